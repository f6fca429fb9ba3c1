"""Effective diffusivities against closed forms, published values and Keller's duality."""
import numpy as np
import pytest
import tifffile

from schwarzmg import Material, Shape, Solid, Solver, SolverWarning
from tools.program import CELLS, DEGREE, DIFFUSIVITY, FORMATS

STUDY = "Study/Effective diffusivity"
KINDS = pytest.mark.parametrize("kind", ["periodic", "walls"])


def cell(kind, edges, *arguments, **keywords):
    return Solver(edges, *arguments, walls="periodic" if kind == "periodic" else "dirichlet",
                  **keywords)


def square(cells):
    return [np.linspace(0, 1, cells + 1)] * 2


@KINDS
@pytest.mark.parametrize("seed", range(8))
def test_layers_give_both_means(kind, seed):
    random = np.random.default_rng(seed)
    dim = 2 + seed % 2
    axis, widths = random.integers(dim), random.uniform(0.2, 2, (dim, 5))
    nu = 1e4**random.uniform(-0.5, 0.5, 5)
    solver = cell(kind, [np.cumsum([-1, *row]) for row in widths], 1 + seed // 2,
                  np.expand_dims(nu, [dim - 1 - d for d in range(dim) if d != axis]),
                  basis=random.choice(["GLL", "GL"]))
    expected = np.full(dim, np.average(nu, weights=widths[axis]))
    expected[axis] = 1 / np.average(1 / nu, weights=widths[axis])
    assert solver.effective_diffusivity(kind) == pytest.approx(np.diag(expected), rel=1e-13,
                                                               abs=1e-14)
    assert solver.report.porosity == pytest.approx(1) and solver.report.tortuosity is None


@KINDS
@pytest.mark.parametrize("lower, upper", [(0.1, 0.4), (-0.2, 0.3), (0.5, 0.97)])
def test_layers_between_cell_faces(kind, lower, upper):
    layer = Shape(lambda x, y: lower - x) & Shape(lambda x, y: x - upper)
    share = upper - (lower if kind == "periodic" else max(lower, 0))
    found = cell(kind, square(4), 3, materials=[Material(layer, 50)]).effective_diffusivity(kind)
    assert found == pytest.approx(np.diag([1 / (1 - share + share / 50), 1 + 49 * share]),
                                  rel=1e-12, abs=1e-13)


@pytest.mark.parametrize("ranks", [1, 3])
def test_oblique_smooth_layers(app, ranks):
    summary = app.solve(None, {"Dimension": 2, CELLS: 8, DEGREE: 8, STUDY: "periodic",
                               DIFFUSIVITY: "2 + sin(2*pi*(x + 2*y))"}, ranks)
    expected = 2 * np.eye(2) + (3**0.5 - 2) * np.outer([1, 2], [1, 2]) / 5
    assert summary["effective_diffusivity"] == pytest.approx(expected, abs=1e-8)
    assert summary["mean_flux"] == pytest.approx(-expected[0], abs=1e-7)
    assert summary["warnings"] == [] and "tortuosity" not in summary


@pytest.mark.parametrize("kind, centre", [("periodic", 0.5), ("walls", 0.5), ("periodic", 0),
                                          ("periodic", 0.23)])
@pytest.mark.parametrize("nu, expected", [(10, 2.4154673802), (0, 0.3246544724),
                                          (1e9, 3.0801978262)])
@pytest.mark.filterwarnings("ignore:.*digits.* u:schwarzmg.SolverWarning")
def test_square_arrays_of_discs(kind, centre, nu, expected):
    def disc(a, b):
        return Shape(lambda x, y: (x - a)**2 + (y - b)**2 - 0.5 / np.pi)

    discs = disc(centre, centre) | disc(centre + 1, centre) | disc(centre, centre + 1) \
        | disc(centre + 1, centre + 1)
    solver = cell(kind, square(16), 6, **{"materials": [Material(discs, nu)]} if nu
                  else {"solids": [Solid(discs, "neumann")]})
    assert solver.effective_diffusivity(kind) == pytest.approx(expected * np.eye(2), abs=1e-7)
    assert solver.report.porosity == pytest.approx(1 if nu else 0.5)
    assert solver.report.tortuosity == (None if nu else pytest.approx([0.5 / expected] * 2))


@pytest.mark.parametrize("seed", range(3))
def test_kellers_duality(seed):
    """K(nu) is K(1/nu) over its determinant."""
    nu = 10**np.random.default_rng(seed).random((6, 6))
    gaps, tensors = [], []
    for degree in 2, 8:
        tensor, dual = (cell("periodic", square(6), degree, medium).effective_diffusivity()
                        for medium in (nu, 1 / nu))
        gaps.append(abs(tensor - dual / np.linalg.det(dual)).max())
        tensors.append(tensor)
    assert abs(tensor[0, 1]) > 10 * gaps[1]
    assert gaps[1] < gaps[0] / 20 and gaps[0] < 3 * abs(tensors[0] - tensors[1]).max()


def test_obnosovs_squares():
    nu = np.kron([[10, 1], [1, 1]], np.ones((2, 2)))
    found = [cell("periodic", square(4), degree, nu).effective_diffusivity()[0, 0]
             for degree in (2, 4, 8)]
    assert found == pytest.approx([1.54692, 1.544501, 1.544258], abs=5e-6)


@KINDS
@pytest.mark.parametrize("as_shape", [False, True])
@pytest.mark.parametrize("tolerance", [1e-3, 1e-10])
def test_a_direction_without_a_path(kind, as_shape, tolerance):
    plate = Shape(lambda x, y: (x - 0.4)**2 - 0.01) if as_shape \
        else lambda x, y: abs(x - 0.4) < 0.1
    solver = cell(kind, square(10 - 3 * as_shape), 3, 4, solids=[Solid(plate, "neumann")],
                  relative_tolerance=tolerance)
    with pytest.warns(SolverWarning, match="No path leads through the box in x"):
        tensor = solver.effective_diffusivity(kind)
    assert tensor.tolist() == [[0, 0], [0, pytest.approx(3.2, rel=tolerance)]]
    assert solver.report.tortuosity == [np.inf, pytest.approx(1, rel=tolerance)]


def test_a_diagonal_channel_conducts_along_itself_alone():
    solid = np.roll(np.eye(6) + np.roll(np.eye(6), 1, 1), 2, 1) == 0
    tensor = cell("periodic", square(6), 3, solids=solid,
                  solid_types="neumann").effective_diffusivity()
    assert tensor[0, 0] > 0.1 and tensor == pytest.approx(np.full((2, 2), tensor[0, 0]))


@pytest.mark.parametrize("seed", range(4))
def test_the_energy_agrees_with_the_flux_and_the_solver_stays_as_it_was(seed):
    random = np.random.default_rng(seed)
    edges = [np.cumsum([0, *random.uniform(0.5, 2, 4)]) for _ in range(3)]
    medium = dict(diffusivity=tuple(100**random.random((3, 4, 4, 4))), solid_types="neumann",
                  solids=random.random((4, 4, 4)) < 0.2, basis=["GLL", "GL"][seed % 2])
    periodic = Solver(edges, 2, walls="periodic", **medium)
    tensor, slope = periodic.effective_diffusivity(), random.standard_normal(3)
    assert periodic.mean_flux(periodic.solve(mean_gradient=slope), mean_gradient=slope) \
        == pytest.approx(-tensor @ slope, rel=1e-6)

    walls = dict.fromkeys(["x_lower", "x_upper", "z_lower", "z_upper"], "neumann")
    solver = Solver(edges, 2, walls=walls, **medium)
    u = solver.solve(0, {"y_upper": 1})
    flux = solver.fluxes(u)["y_upper"] * edges[1][-1] / edges[0][-1] / edges[2][-1]
    assert solver.effective_diffusivity("walls")[1, 1] == pytest.approx(flux, rel=1e-7)
    assert solver.solve(0, {"y_upper": 1}) == pytest.approx(u, abs=1e-7)


def test_a_study_between_other_walls_passes_on_the_warnings_of_the_set_up():
    solver = Solver(square(8), 2, solids=lambda x, y: np.hypot(x - 0.5, y - 0.5) < 0.3,
                    solid_types="neumann")
    with pytest.warns(SolverWarning, match="staircase"):
        solver.effective_diffusivity("walls")


def test_what_has_no_effective_diffusivity():
    for kind, keywords, word in [
            ("periodic", {}, "not periodic"), ("walls", {"walls": "periodic"}, "are periodic"),
            ("walls", {"reaction": 1}, "reaction"), ("walls", {"solids": np.eye(2)}, "Neumann"),
            ("walls", {"coordinates": "axisymmetric"}, "Cartesian"), ("open", {}, "kind")]:
        with pytest.raises(ValueError, match=word):
            Solver(square(2), 2, **keywords).effective_diffusivity(kind)


@KINDS
@pytest.mark.parametrize("ranks", [1, 3])
def test_the_program_on_a_stack_with_a_plate(app, kind, ranks):
    image = np.zeros((4, 6, 5), np.uint8)
    image[:, 2] = 255
    tifffile.imwrite(app.folder / "stack.tif", image, photometric="minisblack")
    summary = app.solve(None, {"Mesh/Label file": "stack.tif", CELLS: "from file", DEGREE: 2,
                               "Boundary/Solid 1/Label": 255, DIFFUSIVITY: 3, STUDY: kind}, ranks)
    assert summary["effective_diffusivity"] == pytest.approx(np.diag([2.5, 0, 2.5]), abs=1e-12)
    assert summary["porosity"] == pytest.approx(5 / 6)
    assert summary["tortuosity"] == [pytest.approx(1), None, pytest.approx(1)]
    assert len(summary["warnings"]) == 1 and "No path" in summary["warnings"][0]
    assert "no path" in (app.output / "log.txt").read_text()

    again = app.solve(app.write((app.output / "parameters.prm").read_text()))
    assert (again["warnings"], again["tortuosity"]) == (
        summary["warnings"], [pytest.approx(1), None, pytest.approx(1)])


def test_the_study_overrules_walls_and_keeps_the_data_of_the_problem(app):
    summary = app.solve(None, {"Dimension": 2, CELLS: 2, DEGREE: 2, STUDY: "walls", DIFFUSIVITY: 4,
                               "Boundary/Type": "Robin", "Boundary/Y lower/Value": 1,
                               "Problem/Source": 48, FORMATS: "none"})
    assert summary["effective_diffusivity"] == pytest.approx(4 * np.eye(2))
    assert summary["integral"] == pytest.approx(1)
    assert ["sets the walls" in text for text in summary["warnings"]] == [True, True]


@pytest.mark.parametrize("options", [(), ("--validate",)])
@pytest.mark.parametrize("settings, word", [
    ({"Study/Capacitance": "true"}, "Capacitance"), ({"Problem/Reaction": 1}, "reaction"),
    ({"Mesh/Coordinates": "axisymmetric"}, "axisymmetric"),
    ({"Boundary/Patch 2/Wall": "X lower"}, "patch"),
    ({"Boundary/Solid 1/Where": "x < 0.5", "Boundary/Solid 1/Type": "Dirichlet"}, "Neumann")])
def test_the_program_refuses(app, settings, word, options):
    app.refuse(None, {"Dimension": 2, STUDY: "walls", **settings}, STUDY, word, options=options)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_point_beyond_a_periodic_wall_sees_the_mean_gradient(app, ranks):
    summary = app.solve(None, {"Dimension": 2, "Boundary/Type": "periodic",
                               "Problem/Mean gradient": "1, 0",
                               "Output/Probe points": "1.25, 0.5; -2, 7; 1, 0.5"}, ranks)
    assert summary["probes"] == pytest.approx([0.75, -2.5, 0.5])

    solver = Solver(square(4), 3, walls="periodic")
    first = solver.solve(mean_gradient=(1, 0))
    assert solver.evaluate(first, [(1.25, 0.5)]) == pytest.approx(0.75)
    second = solver.solve(mean_gradient=(0, 2))
    assert solver.evaluate(second, [(1.25, 1.5)]) == pytest.approx(2)
    assert solver.evaluate(first + second, [(0.75, 0.5)]) == pytest.approx(0.25)
    for other in first, first + second:
        with pytest.raises(ValueError, match="mean gradient"):
            solver.evaluate(other, [(1.25, 0.5)])
