"""Ten orders of magnitude take few cycles, whatever the walls, the cells or the coefficient."""
import h5py
import numpy as np
import pytest

from tools.experiments import AUTOMATIC, anisotropic_box
from tools.media_benchmark import CASES, SMOOTH, cube, slab
from tools.program import (BASIS, CELLS, COARSE, DEGREE, DIFFUSIVITY, GUESS, METHOD, OVERLAP)
from tools.timing import step_59

RANDOM = {GUESS: "random", METHOD: "MG-CG"}


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize("walls", ["Dirichlet", slow("Neumann"), slow("Robin"), "periodic"])
def test_two_layers_at_every_degree(app, walls):
    summary = app.solve(None, {**RANDOM, CELLS: 6, "Boundary/Type": walls, OVERLAP: "nodes",
                               "Solver/Multigrid/Overlap nodes": 2,
                               "Study/Degrees": ", ".join(map(str, range(2, 17)))})
    assert len(summary["runs"]) == 15
    assert max(run["iterations"] for run in summary["runs"]) <= 7


@pytest.mark.parametrize("dim, basis", [(2, "GLL"), (2, "GL"), (3, "GLL"), (3, "GL")])
def test_automatic_overlap_at_every_degree(app, dim, basis):
    summary = app.solve(None, {**RANDOM, "Dimension": dim, BASIS: basis,
                               CELLS: 9 if dim == 2 else 3,
                               "Study/Degrees": ", ".join(map(str, range(1, 33)))})
    assert max(run["iterations"] for run in summary["runs"]) <= 8


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("ratio", [1, 2, 2.5, 3, 8, 48, 1000])
@pytest.mark.slow_on_ranks
def test_any_aspect_ratio(app, ratio, ranks):
    summary = app.solve("paper", {**anisotropic_box(ratio), **AUTOMATIC,
                                  "Study/Degrees": "4, 8, 16"}, ranks)
    assert max(run["iterations"] for run in summary["runs"]) <= 8


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("guess", ["zero", "random"])
def test_strongly_graded_channel(app, guess, ranks):
    grading = {"Mesh/Y grading": "(1 + tanh(3.5*(2*s - 1))/tanh(3.5))/2"}
    assert app.solve("channel", {**AUTOMATIC, **grading, GUESS: guess}, ranks)["iterations"] <= 8


def random_cells(folder):
    values = 1000 ** np.random.default_rng(0).random((6, 6, 6))
    with h5py.File(folder / "nu.h5", "w") as file:
        file["x"] = file["y"] = file["z"] = np.linspace(0, 1, 7).repeat(2)[1:-1]
        file["values"] = np.kron(values.T, np.ones((2, 2, 2)))
    return folder / "nu.h5"


@pytest.mark.parametrize("formula, most", [
    (SMOOTH, 12), slow("x < 0.5 ? 1 : 1e6", 8),
    slow("max(abs(x - 0.5), abs(y - 0.5), abs(z - 0.5)) < 1/6 ? 1e4 : 1", 15), (None, 30)])
def test_variable_diffusivity(app, formula, most):
    nu = ({DIFFUSIVITY: formula} if formula
          else {"Problem/Diffusivity file": random_cells(app.folder)})
    coarse, fine = (app.solve(None, {GUESS: "random", **nu, CELLS: cells}) for cells in (6, 24))
    assert (coarse["method"], coarse["coarse_solver"]) == ("MG-CG", "AMG")
    assert coarse["iterations"] <= most
    assert fine["iterations"] <= 1.25 * coarse["iterations"]


@pytest.mark.parametrize("basis, contrast", [("GL", 1e3), ("GLL", 1e6), ("GL", 1e6)])
def test_a_wild_diffusivity_does_not_stall(app, basis, contrast):
    nu = f"{contrast}^mod(97*sin(floor(6*x) + 6*floor(6*y)), 1)"
    summary = app.solve(None, {"Dimension": 2, CELLS: 6, DEGREE: 9, BASIS: basis, DIFFUSIVITY: nu,
                               "Problem/Source": 1})
    assert summary["iterations"] <= 100


@pytest.mark.parametrize("basis", ["GLL", "GL"])
@pytest.mark.parametrize("left, right", [(1, 1e6), (1e6, 1), (1e-6, 1)])
def test_two_layers_of_contrast_a_million(app, basis, left, right):
    exact = f"(min(x, 0.5)/{left} + max(x - 0.5, 0)/{right})/(0.5/{left} + 0.5/{right})"
    summary = app.solve(None, {BASIS: basis, DIFFUSIVITY: f"x < 0.5 ? {left} : {right}",
                               "Boundary/Value": exact, "Problem/Exact solution": exact})
    assert summary["max_error"] < 1e-8


@pytest.mark.parametrize("walls", [slow("Dirichlet"), "periodic"])
def test_amg_on_more_cells_and_ranks(app, walls):
    counts = [app.solve(None, {**RANDOM, DEGREE: 4, CELLS: cells, COARSE: "AMG",
                               "Boundary/Type": walls}, ranks)["iterations"]
              for cells, ranks in ((8, 1), (32, 1), (32, 8))]
    assert max(counts) <= min(counts[0] + 2, 8)


@pytest.mark.parametrize("basis, most", [("GLL", 8), ("GL", 9)])
def test_the_wide_bubble_of_the_benchmark(app, basis, most):
    prm, settings = CASES["Wide bubble"]
    summary = app.solve(prm, {**settings, BASIS: basis})
    assert summary["iterations"] <= most and summary["precision"] == "mixed"


@pytest.mark.parametrize("basis", ["GLL", "GL"])
@pytest.mark.parametrize("degree, cells", [(4, 8), (3, 24)])
def test_a_smooth_diffusivity_in_a_slab_keeps_the_cycle(app, basis, degree, cells):
    summary = app.solve("bubble", {**slab(degree, cells), BASIS: basis, METHOD: "auto"})
    assert summary["iterations"] <= 13 and summary["changes"] == []


def test_step_59_at_degree_4(app):
    assert app.solve("step-59", step_59(4, 32))["iterations"] <= 6


@pytest.mark.parametrize("method, most", [("MG-CG", 12), ("LOR-CG", 40)])
@pytest.mark.parametrize("nu", ["1", "1 + x*y"])
def test_stiff_robin_walls_end_at_the_floor(app, method, most, nu):
    """u is nearly 0 on them, and the residual's rounding there is above the tolerance."""
    settings = {**cube(4, 8), DIFFUSIVITY: nu, "Output/Probe points": "0.5, 0.5, 0.5"}
    fixed = app.solve("bubble", settings)
    stiff = app.solve("bubble", {**settings, METHOD: method, "Boundary/Type": "Robin",
                                 "Boundary/Robin coefficient": 1e7})
    assert stiff["iterations"] <= most
    assert stiff["probes"] == pytest.approx(fixed["probes"], rel=1e-5)
