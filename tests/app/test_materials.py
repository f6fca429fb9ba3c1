"""Materials, in the program and in Python."""
import numpy as np
import pytest

from schwarzmg import Material, Solver, SolverWarning
from tools.program import CELLS, DEGREE

FIRST, SECOND = "Problem/Material 1/", "Problem/Material 5/"
SLAB = {"Dimension": 2, CELLS: 4, DEGREE: 4, "Boundary/Y lower/Type": "Neumann",
        "Boundary/Y upper/Type": "Neumann", "Boundary/X upper/Value": 1}
EDGES = [np.linspace(0, 1, 5)] * 2
ENDS = {"y_lower": "neumann", "y_upper": "neumann"}


@pytest.mark.parametrize("ranks", [1, 3])
def test_layers_in_series(app, ranks):
    """The later material wins, a solid wins over both, and a formula holds in its cells alone."""
    np.save(app.folder / "labels.npy", [[0, 0, 7, 0]])
    summary = app.solve(None, {
        **SLAB, DEGREE: 8, "Mesh/Label file": "labels.npy",
        "Problem/X diffusivity": "x < 0.25 ? 2 : -1",
        FIRST + "Where": "x > 0.25", FIRST + "Diffusivity": "x < 0.25 ? 0/0 : 1/x",
        SECOND + "Label": 7, SECOND + "Where": "x > 0.75", SECOND + "Diffusivity": 10,
        "Boundary/Solid 1/Where": "y > 0.75", "Boundary/Solid 1/Type": "Neumann"}, ranks)
    resistance = 0.25 / 2 + (0.5**2 - 0.25**2) / 2 + 0.5 / 10
    assert summary["fluxes"]["X upper"] == pytest.approx(0.75 / resistance, rel=1e-8)
    assert summary["material_volumes"] \
        == pytest.approx({"Material 1": 3 / 16, "Material 5": 6 / 16})
    assert summary["warnings"] == []


@pytest.mark.parametrize("basis, ranks", [("GLL", 1), ("GL", 3)])
def test_they_equal_formulas_with_conditions(app, basis, ranks):
    common = {CELLS: 4, DEGREE: 3, "Discretization/Basis": basis,
              "Output/Probe points": "0.3, 0.6, 0.4"}
    inside = "x < 0.5 && z > 0.25"
    expected = app.solve(None, {**common, "Problem/Diffusivity": f"{inside} ? 5 + y : 1 + x",
                                "Problem/Reaction": f"{inside} ? 30 : 2",
                                "Problem/Source": f"y > 0.75 ? 3 : {inside} ? z : 1"})
    summary = app.solve(None, {
        **common, "Problem/Diffusivity": "1 + x", "Problem/Reaction": 2, "Problem/Source": 1,
        **{f"Problem/Material {number}/{key}": value for number, values in enumerate([
            {"Where": "y > 0.75", "Source": 3},
            {"Where": inside, "Diffusivity": "5 + y", "Reaction": 30,
             "Source": "y > 0.75 ? 3 : z"}], 1)
           for key, value in values.items()}}, ranks)
    assert summary["probes"] == pytest.approx(expected["probes"], rel=1e-8)


def test_bad_materials(app):
    app.refuse(None, {**SLAB, FIRST + "Diffusivity": 2}, "Material 1", "no Where and no Label")
    app.refuse(None, {**SLAB, FIRST + "Label": 2}, "Label file")
    app.refuse(None, {**SLAB, SECOND + "Where": "x > 2"}, "Material 5", "selects no cell")
    app.refuse(None, {**SLAB, SECOND + "Where": "x > 0.5", SECOND + "Diffusivity": "y - 0.5"},
               "Material 5/Diffusivity", "positive")
    covered, = app.solve(None, {
        **SLAB, FIRST + "Where": "x < 0.25", SECOND + "Where": "x < 0.4"})["warnings"]
    assert "Material 1 has no effect" in covered


def test_python_keeps_the_rest_and_the_materials_apart():
    left, top = np.array([[1, 1, 0, 0]]), np.array([[0], [0], [0], [1]])
    rest = np.random.default_rng(0).uniform(1, 9, (4, 4))

    def check(solver, nu, reaction):
        assert solver.solve(1) == pytest.approx(Solver(EDGES, 3, nu, reaction).solve(1), abs=1e-9)

    given = rest.copy()
    solver = Solver(EDGES, 3, given, lambda x, y: 1 + 0 * x)
    given[:] = -1
    solver.set_materials([Material(left, (20, lambda x, y: 30 + 0 * y)),
                          Material(top, reaction=50)])
    inner = left * (1 - top)
    check(solver, (np.where(inner, 20, rest), np.where(inner, 30, rest)), np.where(top, 50, 1))
    assert solver.material_volumes == {"material_1": 3 / 8, "material_2": 1 / 4}
    solver.set_diffusivity(2 * rest)
    solver.set_reaction(4)
    with pytest.raises(ValueError, match="materials: The diffusivity of Material 1"):
        solver.set_materials([Material(top, -1)])
    check(solver, (np.where(inner, 20, 2 * rest), np.where(inner, 30, 2 * rest)),
          np.where(top, 50, 4))
    solver.set_materials([])
    check(solver, 2 * rest, 4)


def test_python_takes_a_source_per_material():
    solver = Solver(EDGES, 4, walls=ENDS, materials=[Material(lambda x, y: x > 0.75)])
    assert solver.evaluate(solver.solve({1: 8}), [0.5, 0.3]) == pytest.approx(0.125)
    assert solver.solve({0: 2, 1: lambda x, y: 2 + 0 * x}) == pytest.approx(solver.solve(2))
    with pytest.raises(ValueError, match="source has the key 2"):
        solver.solve({2: 1})
    with pytest.warns(SolverWarning, match="source of Material 1 is not resolved"):
        solver.solve({1: lambda x, y: np.sin(300 * x)})
