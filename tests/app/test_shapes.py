"""Solids and materials with a Shape as a user of the program states and reads them."""
import math

import h5py
import matplotlib.image
import numpy as np
import pytest

from tools import outline, plot
from tools.program import CELLS, DEGREE, FORMATS

SHAPE, FILE = "Boundary/Solid 1/Shape", "Boundary/Solid 1/Shape file"
R2 = "(x - 0.5)^2 + (y - 0.5)^2"
QUADRATIC = {"Dimension": 2, CELLS: 7, DEGREE: 3, "Problem/Source": -2,
             **dict.fromkeys(["Boundary/Value", "Boundary/Solid 1/Value", "Problem/Exact solution"],
                             "x^2 + 3*y")}
DISC = {**QUADRATIC, SHAPE: f"{R2} < 0.09"}
BALL = {**DISC, "Dimension": 3, CELLS: 5, SHAPE: f"{R2} + (z - 0.5)^2 < 0.09"}
MATERIAL = "Problem/Material 1/"
CHARGED = {"Dimension": 2, CELLS: 7, DEGREE: 2, MATERIAL + "Shape": f"{R2} < 0.09",
           MATERIAL + "Diffusivity": 5, MATERIAL + "Source": -20, MATERIAL + "Jump": 1.09,
           MATERIAL + "Surface source": 3, "Problem/Exact solution": f"{R2} < 0.09 ? 1 + {R2} : 0"}


@pytest.mark.parametrize("settings, volume, ranks", [
    (DISC, 0.09 * math.pi, 1), (DISC, 0.09 * math.pi, 3), (BALL, 0.036 * math.pi, 8)])
def test_every_result_knows_the_pieces(app, settings, volume, ranks):
    probe = "0.81, 0.5" + ", 0.5" * (settings["Dimension"] - 2)
    summary = app.solve(None, {**settings, "Output/Probe points": probe, FORMATS: "vtu, hdf5"},
                        ranks)
    assert summary["cut_cells"] > 0 and not summary["warnings"]
    assert summary["l2_error"] < 1e-9
    assert summary["volume"] == pytest.approx(1 - volume, rel=1e-10)
    assert summary["fluxes"]["Solid 1"] == pytest.approx(-2 * volume)
    assert summary["probes"] == pytest.approx([0.81**2 + 1.5])
    assert summary["largest_surface_gradients"] == pytest.approx(
        {"Solid 1": math.hypot(1.6, 3)}, rel=1e-3)

    plane = outline.triangles_from_vtu(app.output / "solution.pvtu")
    x, y = plane.mesh.x, plane.mesh.y
    assert np.hypot(x - 0.5, y - 0.5).min() == pytest.approx(0.3, abs=0.004)
    assert plane.values == pytest.approx(x**2 + 3 * y, abs=0.003)
    nodal = plot.slice_from_hdf5(app.output / "solution.h5")
    assert np.nanmax(abs(nodal.u - nodal.x**2 - 3 * nodal.y[:, None])) < 1e-7
    assert matplotlib.image.imread(plot.draw_all(app.output)[-1]).std() > 0.01


def test_a_solution_serves_as_a_guess(app):
    first = app.solve(None, {**DISC, FORMATS: "hdf5"}, ranks=2)
    (app.output / "solution.h5").rename(app.folder / "old.h5")
    guess = {"Solver/Initial guess file": "old.h5"}
    for change in {}, {DEGREE: 4}, {CELLS: 9}:
        again = app.solve(None, {**DISC, **guess, **change}, ranks=3)
        assert again["residuals"][0] < 1e-7 * first["residuals"][0], change


@pytest.mark.parametrize("formula, area", [
    ("abs(x - 0.5) < 0.2 && abs(y - 0.5) < 0.1", 0.08),
    ("max(abs(x - 0.5), abs(y - 0.5)) < 0.2", 0.16), ("abs(x - 0.5) + abs(y - 0.5) <= 0.3", 0.18),
    ("!(x > 0.1 && y > 0.2)", 0.28), ("x < 0.1 || min(y, 1 - y) < 0.2", 0.46),
    (f"sqrt({R2}) < 0.3 && x > y", 0.045 * math.pi), ("y < if(x < 0.45, 0.2, 0.6)", 0.42)])
def test_formulas_keep_their_corners(app, formula, area):
    summary = app.solve(None, {**QUADRATIC, SHAPE: formula})
    assert summary["volume"] == pytest.approx(1 - area, abs=1e-9)
    assert summary["l2_error"] < 1e-9


def test_a_level_set_from_a_file(app):
    x = np.linspace(0, 1, 401)
    with h5py.File(app.folder / "disc.h5", "w") as file:
        file["x"], file["y"], file["values"] = x, x, np.hypot(x - 0.5, x[:, None] - 0.5) - 0.3
    summary = app.solve(None, {**QUADRATIC, FILE: "disc.h5"}, ranks=2)
    assert summary["volume"] == pytest.approx(1 - 0.09 * math.pi, abs=1e-4)
    assert summary["l2_error"] < 1e-9
    summary = app.solve(None, {**CHARGED, MATERIAL + "Shape": "",
                               MATERIAL + "Shape file": "disc.h5"}, ranks=2)
    assert summary["material_volumes"]["Material 1"] == pytest.approx(0.09 * math.pi, abs=1e-3)

    np.save(app.folder / "mask.npy", np.eye(7) - 0.5)
    app.refuse(None, {**QUADRATIC, FILE: "mask.npy"}, "cell data", "Label file")


@pytest.mark.parametrize("formula, words", [
    (f"{R2} < -1", ["no point in the box"]), ("x < 2", ["fill the whole box"]),
    ("sqrt(x - 0.5) < 0.3", ["Shape", "NaN"]), (f"{R2} - 0.09", ["... < 0"]),
    ("x == 0.5", ["Compare with"]), ("x < ", ["Shape"])])
def test_a_bad_shape_is_refused(app, formula, words):
    app.refuse(None, {**QUADRATIC, SHAPE: formula}, *words)


@pytest.mark.parametrize("formula, words", [
    (f"{R2} < 0.02^2", "a radius of under half a cell, in the cell around (0.5, 0.5)"),
    ("abs(y - 0.5) < 0.001 && x < 0.5", "ends inside a cell, in the cell around (0.5, 0.5)"),
    ("(x - 0.5)^3 < 0", "without a slope on its surface in the cell around (0.5,"),
    ("y < 0.5 + 0.01 * sin(900 * x)", "Shape")])
def test_a_doubtful_shape_draws_a_warning(app, formula, words):
    app.run(None, {**QUADRATIC, SHAPE: formula})
    assert any(words in text for text in app.summary()["warnings"])


@pytest.mark.parametrize("ranks", [1, 4])
def test_every_result_knows_both_sides(app, ranks):
    summary = app.solve(None, {**CHARGED, FORMATS: "vtu, hdf5", "Output/Fields": "u, diffusivity",
                               "Output/Probe points": "0.79, 0.5; 0.81, 0.5"}, ranks)
    assert summary["l2_error"] < 1e-9 and summary["max_error"] < 1e-8 and not summary["warnings"]
    assert summary["probes"] == pytest.approx([1 + 0.29**2, 0], abs=1e-8)
    assert summary["material_volumes"] == pytest.approx({"Material 1": 0.09 * math.pi})
    assert summary["volume"] == pytest.approx(1)
    assert summary["integral"] == pytest.approx(math.pi * (0.09 + 0.09**2 / 2))
    nu = outline.triangles_from_vtu(app.output / "solution.pvtu", lambda data: data["diffusivity"])
    radii = np.hypot(nu.mesh.x - 0.5, nu.mesh.y - 0.5)
    assert radii[nu.values > 4].max() == pytest.approx(0.3, abs=1e-6)
    assert radii[nu.values < 2].min() == pytest.approx(0.3, abs=0.004)
    nodal = plot.slice_from_hdf5(app.output / "solution.h5")
    r2 = (nodal.x - 0.5)**2 + (nodal.y[:, None] - 0.5)**2
    assert nodal.u == pytest.approx((1 + r2) * (r2 < 0.09), abs=1e-8)


def test_a_jump_needs_a_shape(app):
    result = app.run(None, {**CHARGED, MATERIAL + "Shape": "", MATERIAL + "Where": "x < 3/7"})
    assert result.returncode == 2 and "Give it a Shape" in result.stderr


@pytest.mark.parametrize("formula, jumps", [
    (f"500.5 + 499.5*tanh(1e12*({R2} - 0.09))", True), ("y < 0.31 ? 1 + x : 1.5 + x", False),
    ("x < 3/7 ? 1000 : 1", False), (f"2 + tanh(({R2} - 0.09)/0.001)", False), ("x + 1e-9", False)])
def test_a_diffusivity_that_jumps_inside_cells_names_the_remedy(app, formula, jumps):
    summary = app.solve(None, {"Dimension": 2, CELLS: 7, DEGREE: 4, "Problem/Source": 1,
                               "Problem/Diffusivity": formula})
    assert ["Material with a Shape" in text for text in summary["warnings"]] == [True] * jumps


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("change", [{DEGREE: 5}, {DEGREE: 3, CELLS: 9}])
def test_a_solution_as_a_source_keeps_both_sides(app, change, ranks):
    """With λ = 1 and a tiny ν, u is the source."""
    sides = {**CHARGED, MATERIAL + "Diffusivity": 0.001, MATERIAL + "Source": 0,
             MATERIAL + "Surface source": 0, "Problem/Exact solution": f"{R2} < 0.09 ? 1.09 : 0"}
    assert app.solve(None, {**sides, FORMATS: "hdf5"}, 4 - ranks)["max_error"] < 1e-6
    (app.output / "solution.h5").rename(app.folder / "old.h5")
    summary = app.solve(None, {
        "Dimension": 2, CELLS: 7, **change, "Problem/Source file": "old.h5", "Problem/Reaction": 1,
        "Problem/Diffusivity": 1e-14, "Boundary/Type": "Neumann",
        **{name: sides[name] for name in (MATERIAL + "Shape", "Problem/Exact solution")}}, ranks)
    assert summary["max_error"] < 1e-5


def test_a_solution_as_a_source_keeps_a_channel_apart_from_its_mouths(app):
    slit = {"Dimension": 2, CELLS: 7, "Boundary/Type": "Neumann",
            "Boundary/Solid 1/Shape": "abs(x - 0.5) < 0.2 && abs(y - 0.45) > 1e-7",
            "Problem/Exact solution": "max(0, min(1, (0.7 - x) / 0.4))"}
    assert app.solve(None, {
        **slit, FORMATS: "hdf5, vtu", "Boundary/X lower/Type": "Dirichlet",
        "Boundary/X lower/Value": 1, "Boundary/X upper/Type": "Dirichlet",
        "Boundary/Solid 1/Type": "Neumann"}, 3)["max_error"] < 1e-4
    (app.output / "solution.h5").rename(app.folder / "old.h5")
    assert app.solve(None, {
        **slit, DEGREE: 3, "Problem/Source file": "old.h5", "Problem/Reaction": 1,
        "Problem/Diffusivity": 1e-24, "Boundary/Solid 1/Type": "Neumann"})["max_error"] < 1e-4


def test_stored_surfaces_may_be_absent_or_damaged(app):
    first = app.solve(None, {**CHARGED, FORMATS: "hdf5"})
    path = (app.output / "solution.h5").rename(app.folder / "old.h5")
    again = {**CHARGED, "Solver/Initial guess file": path, DEGREE: 3, FORMATS: "none"}
    with h5py.File(path) as file:
        good = file["pieces/shapes"][:]
    random = np.random.default_rng(0)
    for _ in range(20):
        damaged = good.copy()
        damaged[random.integers(0, 40, 2)] = random.choice([-1, 0, 1, 2, 5, 17, 1e18, np.nan], 2)
        with h5py.File(path, "r+") as file:
            file["pieces/shapes"][:] = damaged
        result = app.run(None, again)
        assert result.returncode == 0 or result.returncode == 2 and "old.h5" in result.stderr

    with h5py.File(path, "r+") as file:
        for name in "shapes", "holds", "material":
            del file["pieces"][name]
    assert app.solve(None, again)["integral"] == pytest.approx(first["integral"])
    assert np.nanmax(plot.slice_from_hdf5(path).u) == pytest.approx(1.09, abs=0.01)


def test_the_plot_shows_open_nodes_whose_value_is_0(app):
    app.solve(None, {"Dimension": 2, SHAPE: DISC[SHAPE], FORMATS: "hdf5"})
    nodal = plot.slice_from_hdf5(app.output / "solution.h5")
    assert (np.isnan(nodal.u) == (np.hypot(nodal.x - 0.5, nodal.y[:, None] - 0.5) < 0.3)).all()


@pytest.mark.own_process
def test_deep_nesting_takes_little_memory(app):
    formula = f"{R2} - 0.09"
    for i in range(1000):
        formula = f"min({formula},x+{i + 1})"
    summary = app.solve(None, {**QUADRATIC, SHAPE: formula + " < 0"})
    assert summary["volume"] == pytest.approx(1 - 0.09 * math.pi)
    assert summary["peak_memory_bytes"] < 3e8
