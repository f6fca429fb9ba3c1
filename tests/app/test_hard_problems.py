"""Valid input at the edges: singular, scaled, tiny, or beyond the solver."""
import pytest

from tools.program import (CELLS, COARSE, CORNER, DEGREE, DIFFUSIVITY, GUESS, METHOD, OVERLAP,
                           PRECISION, TOLERANCE, cache_entry)

METHODS = ["MG", "MG-CG", "direct"]
SMALL = {CELLS: 3, DEGREE: 4}
SOURCE = "Problem/Source"


@pytest.mark.parametrize("walls", ["Dirichlet", "periodic"])
def test_zero_data_take_no_iteration(app, walls):
    summary = app.solve(None, {**SMALL, "Boundary/Type": walls, "Output/Probe points": ".3,.3,.3"})
    assert (summary["iterations"], summary["probes"], summary["rate"]) == (0, [0], 0)


@pytest.mark.parametrize("method", METHODS)
def test_an_unbalanced_source_is_shifted_with_a_warning(app, method):
    result = app.run(None, {CELLS: 3, METHOD: method, "Boundary/Type": "Neumann", SOURCE:
                            "2 + pi^2*cos(pi*x)", "Problem/Exact solution": "cos(pi*x) + 7"})
    assert result.returncode == 0 and "do not balance" in result.stderr
    assert app.summary()["source_shift"] == pytest.approx(2)
    assert app.summary()["l2_error"] < 1e-8


def test_a_constant_source_is_shifted_away(app):
    summary = app.solve(None, {**SMALL, METHOD: "MG-CG", "Boundary/Type": "periodic", SOURCE: 3})
    assert (summary["source_shift"], summary["iterations"]) == (pytest.approx(3), 0)


def test_quadrature_error_is_no_imbalance(app):
    result = app.run(None, {CELLS: 2, DEGREE: 2, "Boundary/Type": "Neumann",
                            SOURCE: "-9*exp(3*x)", "Boundary/X lower/Value": -3,
                            "Boundary/X upper/Value": "3*exp(3)"})
    assert (result.returncode, result.stderr) == (0, "")
    assert abs(app.summary()["source_shift"]) > 0.01


@pytest.mark.parametrize("method, nu", [("MG-CG", "1"), ("direct", "1"), ("auto", "(1 + x/L)")])
def test_scaled_problems_give_scaled_solutions(app, method, nu):
    def solve(length=1., diffusivity=1., source=1.):
        summary = app.solve(None, {
            **SMALL, METHOD: method, "Problem/Constants": f"L={length}", CORNER: "L",
            DIFFUSIVITY: f"{diffusivity}*{nu}", SOURCE: f"{source}*exp(x/L)*sin(4*y/L)",
            "Output/Probe points": "0.4*L, 0.3*L, 0.6*L"})
        return summary["iterations"], summary["probes"][0] * diffusivity / (source * length**2)

    iterations, value = solve()
    for name, factor in ("length", 1e9), ("diffusivity", 1e9), ("source", 1e30):
        for scale in factor, 1 / factor:
            assert solve(**{name: scale}) == (iterations, pytest.approx(value, rel=1e-9))


@pytest.mark.parametrize("prm, settings", [
    *[("robin", {METHOD: method}) for method in METHODS],
    ("channel", {METHOD: "MG-CG", DEGREE: 4}), ("layered-wall", {})])
def test_a_tolerance_below_round_off_stops_at_the_floor(app, prm, settings):
    result = app.run(prm, {**settings, TOLERANCE: 1e-25})
    assert result.returncode == 0 and "round-off floor" in result.stdout
    residuals = app.summary()["residuals"]
    assert residuals[-1] < 1e-12 * residuals[0] and len(residuals) < 25


def test_the_absolute_tolerance_ends_a_run(app):
    residuals = app.solve("robin", {METHOD: "MG", "Solver/Absolute tolerance": 1e-3})["residuals"]
    assert residuals[-1] <= 1e-3 < residuals[-2]


@pytest.mark.parametrize("settings, outcome", [
    ({"Solver/Maximum iterations": 2}, "iteration limit"),
    ({CORNER: "1000, 1000, 1", METHOD: "MG-CG"}, "stalled"),
    ({DEGREE: 8, "Discretization/Basis": "GL", OVERLAP: "nodes",
      "Solver/Multigrid/Overlap nodes": 0, "Discretization/Penalty factor": 1.001}, "diverged")])
def test_failure_gives_status_1_and_a_summary(app, settings, outcome):
    result = app.run("paper", {CELLS: 4, DEGREE: 4, **settings})
    summary = app.summary()
    assert (result.returncode, summary["converged"], summary["outcome"]) == (1, False, outcome)
    first, last = summary["residuals"][0], summary["residuals"][-1]
    for word in f"{first:.3e}", f"{last:.3e}", f"{first * 1e-10:.3e}", "Try":
        assert word in result.stderr
    assert not (app.output / "solution.pvtu").exists()


def test_auto_precision_goes_over_to_double(app):
    assert app.solve("robin", {METHOD: "MG-CG"})["precision"] == "mixed"
    thin = {**SMALL, METHOD: "MG-CG", CORNER: "1, 1, 1e-5", SOURCE: 1, PRECISION: "auto"}
    assert app.solve(None, thin)["precision"] == "double"


@pytest.mark.parametrize("cells, ranks", [("1", 1), ("2", 1), ("1, 2, 1", 3), ("1", 2)])
def test_one_or_two_periodic_cells_on_any_ranks(app, cells, ranks):
    for method, coarse in ("MG-CG", "CG"), ("MG-CG", "AMG"), ("MG", "auto"), ("direct", "auto"):
        summary = app.solve(None, {
            CELLS: cells, DEGREE: 14, METHOD: method, COARSE: coarse, "Boundary/Type": "periodic",
            SOURCE: "8*pi^2*sin(2*pi*x)*cos(2*pi*y)",
            "Problem/Exact solution": "sin(2*pi*x)*cos(2*pi*y)"}, ranks)
        assert summary["l2_error"] < 1e-8


def test_the_random_guess_depends_on_the_seed_but_not_on_the_ranks(app):
    def history(seed, ranks):
        return app.solve("paper", {CELLS: "5, 4, 3", DEGREE: 4, GUESS: "random", COARSE: "CG",
                                   "Solver/Random seed": seed}, ranks)["residuals"]

    expected = history(1, 1)
    for ranks in 2, 3, 7:
        assert history(1, ranks) == pytest.approx(expected, rel=1e-3)
    assert history(2, 1)[0] != pytest.approx(expected[0], rel=1e-4)


@pytest.mark.skipif("NOTFOUND" in cache_entry("SCHWARZMG_KISSFFT_INCLUDE"), reason="needs the FFT")
@pytest.mark.own_process
def test_the_direct_method_takes_a_periodic_axis_of_any_length(app):
    summary = app.solve(None, {
        "Dimension": 2, "Mesh/Cells": "20000, 4", "Mesh/Upper corner": "5000, 1",
        "Discretization/Degree": 8, "Solver/Method": "direct", "Boundary/X lower/Type": "periodic",
        "Boundary/X upper/Type": "periodic", "Problem/Exact solution": "cos(pi*x)*sin(pi*y)",
        "Problem/Source": "2*pi^2*cos(pi*x)*sin(pi*y)"})
    assert summary["l2_error"] < 1e-8 and summary["peak_memory_bytes"] < 2e9


@pytest.mark.parametrize("nu, source, settings, ranks", [
    ("x", "4*x", {}, 1), ("x", "4*x", {}, 3), ("x", "4*x", {"Dimension": 3, CELLS: 4}, 1),
    ("x", "4*x", {DEGREE: 3}, 1), ("x^2", "6*x^2", {}, 1), ("x*y", "4*x*y", {}, 1),
    ("x", "4*x", {"Solver/Relative tolerance": 1e-13}, 1), ("x", "4*x", {METHOD: "LOR-CG"}, 1),
    ("x^2", "6*x^2", {"Solver/Relative tolerance": 1e-13}, 1)])
def test_a_diffusivity_that_vanishes_on_a_wall(app, nu, source, settings, ranks):
    """As the radius does in cylindrical and spherical coordinates."""
    summary = app.solve(None, {
        "Dimension": 2, "Problem/Diffusivity": nu, "Problem/Source": source,
        "Boundary/Value": "1 - x^2", "Boundary/X lower/Type": "Neumann",
        "Boundary/X lower/Value": 0,
        "Problem/Exact solution": "1 - x^2", **settings}, ranks)
    assert summary["max_error"] < 1e-7
