"""Open walls around solids and materials, in time loops, and what they refuse."""
import pickle

import numpy as np
import pytest
from free_space import (CENTRE, UNIFORM, coulomb, distance, gaussian, padded, relative_error,
                        walls_of)

from schwarzmg import Material, NoConvergence, Patch, Shape, Solid, Solver, SolverWarning

pytestmark = pytest.mark.filterwarnings("error")
SQUARE = [np.linspace(-1, 1, 9)] * 2
HALF = [np.linspace(0, 1, 5), np.linspace(-1, 1, 9)]


def ball(radius, centre=(0, 0, 0)):
    return Shape(lambda *x: distance(x, centre)**2 - radius**2)


def block(*x):
    return np.max(np.abs(np.broadcast_arrays(*x)), 0) < 0.5


@pytest.mark.parametrize("method", ["MG", "MG-CG", "LOR-CG"])
@pytest.mark.parametrize("basis", ["GLL", "GL"])
def test_a_charged_sphere(basis, method):
    solver = Solver(HALF, 6 if method == "LOR-CG" else 8, solids=ball(0.6), walls="open",
                    coordinates="axisymmetric", basis=basis, method=method, maximum_iterations=999)
    u = solver.solve(solid_values=1)
    points = np.array([[0, 0.7], [0.9, 0.2], [1, 1]])
    assert solver.evaluate(u, points) == pytest.approx(0.6 / np.hypot(*points.T), rel=3e-5)
    fluxes = solver.fluxes(u)
    assert fluxes["solid_1"] == pytest.approx(4 * np.pi * 0.6, rel=1e-7)
    assert sum(fluxes.values()) == pytest.approx(0, abs=1e-7)
    assert fluxes["y_upper"] == pytest.approx(-2 * np.pi * 0.6 * (1 - 0.5**0.5), rel=1e-6)
    assert solver.fluxes(u, solid_values=1) == pytest.approx(fluxes, rel=1e-9)
    assert solver.fluxes(2 * u, solid_values=2)["y_upper"] \
        == pytest.approx(2 * fluxes["y_upper"], rel=1e-4)
    report = solver.report
    assert 1 < report.wall_steps <= report.iterations == len(report.residuals) - 1
    assert report.iterations <= 25 or method == "LOR-CG"


@pytest.mark.parametrize("radius", [0.8, 0.97])
def test_a_sphere_in_the_cells_along_the_walls(radius):
    solver = Solver([np.linspace(-1, 1, 9)] * 3, 4, solids=ball(radius), walls="open")
    assert solver.capacitance()[0, 0] == pytest.approx(4 * np.pi * radius, rel=1e-5)


def test_borns_ion_in_a_screening_medium():
    inner, outer, k, a = 2, 80, 1.5, 0.7
    solver = Solver([np.linspace(0, 1, 9), UNIFORM], 8, outer, outer * k * k, walls="open",
                    coordinates="axisymmetric", materials=[Material(ball(a), inner, 0)])
    u = solver.solve({1: gaussian((0, 0), 3)})
    shift = (1 / (outer * (1 + k * a)) - 1 / inner) / (4 * np.pi * a)
    assert solver.evaluate(u, [0, 0.3]) == pytest.approx(coulomb(0.3) / inner + shift, rel=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_random_media_against_a_huge_closed_box(seed):
    random = np.random.default_rng(seed)
    ends = [["OO", "OD"], ["DO", "OO"], ["NO", "DO"], ["PP", "OD"], ["OO", "DD"], ["OO", "OO"]][
        seed % 6]
    values = 100**random.random((2, 4, 4))

    def inside(table, outside):
        def field(x, y):
            i, j = (np.clip(4 * np.asarray(s) + 2, 0, 3).astype(int) for s in (x, y))
            return np.where(block(x, y), table[j, i], outside)
        return field

    keywords = dict(
        diffusivity=(inside(values[0], 3), inside(values[1], 3 + seed % 2)),
        reaction=inside(values[1], 0.5 * (seed % 6 == 5)), basis=["GLL", "GL"][seed // 6],
        solids=[Solid(lambda x, y: (abs(x - 0.125) < 0.125) & (abs(y) < 0.25),
                      ["dirichlet", "neumann", "robin"][seed % 3])])
    data = dict(source=lambda x, y: block(x, y) * (1 + x), solid_values=0.3)
    edges = [np.linspace(-1.5, 1.5, 13)] * 2
    u = Solver(edges, 6, walls=walls_of(ends), **keywords).solve(**data)
    far_wall, n_cells = ("neumann", 6) if "PP" in ends else ("dirichlet", 25)
    closed, nodes = padded(edges, ends, 6, far_wall, n_cells, method="LOR-CG",
                           relative_tolerance=1e-12, **keywords)
    assert relative_error(u, closed.solve(**data)[nodes]) < 3e-6


def test_a_sealed_cavity_floats():
    def ring(x, y):
        return block(x, y) & ~block(2 * x, 2 * y)

    solver = Solver(SQUARE, 4, reaction=0, solids=ring, solid_types="neumann",
                    walls=walls_of(["OO", "DO"]))
    u = solver.solve(lambda x, y: block(2 * x, 2 * y) * x, point_sources=[[0.7, 0.1, 1]])
    assert solver.floating_regions == 1
    slope = np.diff(solver.evaluate(u, [[-0.25, 0], [0.2499999999, 0]]))
    assert slope == pytest.approx(2 * 0.25**3 / 3, rel=1e-6)


def test_with_one_open_direction_electrodes_take_up_the_net_source():
    plates = [Solid(lambda x, y, c=c: abs(y - c) < 0.125) for c in (-0.375, 0.375)]
    solver = Solver(SQUARE, 3, solids=plates, walls=walls_of(["PP", "OO"]))
    u = solver.solve(solid_values={1: 5, 2: 7}, point_sources=[[0, 0, 1]])
    assert solver.evaluate(u, [[0, -1], [0, 1]]) == pytest.approx([5, 7], rel=1e-8)
    wires = [Solid(ball(0.2, (0, c))) for c in (-0.3, 0.3)]
    solver.set_solids(wires)
    matrix = solver.capacitance()
    assert matrix.sum(0) == pytest.approx([0, 0], abs=1e-7 * matrix[0, 0])


@pytest.mark.parametrize("reaction", [0, 1e-12, 1e-6, 1])
@pytest.mark.parametrize("kind, alpha", [("dirichlet", 1), ("robin", 1), ("robin", 1e-5),
                                         ("neumann", 1)])
def test_the_level_in_a_channel(kind, alpha, reaction):
    # Above a plate at y = -0.5 lies a sheet of charge at y = 0.
    solver = Solver(SQUARE, 5, reaction=reaction, walls=walls_of(["PP", "NO"]), basis="GL",
                    solids=[Solid(lambda x, y: y < -0.5, kind, alpha)])
    weights = np.tile(np.polynomial.legendre.leggauss(6)[1], 8) / 8
    sheet = [[x, 0, weight] for x, weight in zip(solver.axes[0], weights)]
    if kind == "neumann" and reaction == 0:
        with pytest.raises(ValueError, match="no potential exists"):
            solver.solve(point_sources=sheet)
        return
    k = max(np.sqrt(reaction), 1e-30)
    value, slope = {"dirichlet": (0, 1), "robin": (1, alpha), "neumann": (1, 0)}[kind]
    value, slope = (value * np.cosh(k / 2) + slope * np.sinh(k / 2) / k,
                    value * k * np.sinh(k / 2) + slope * np.cosh(k / 2))
    u = solver.solve(point_sources=sheet)
    assert solver.evaluate(u, [0.3, 0.75]) == pytest.approx(
        np.exp(-0.75 * k) / (k + slope / value), rel=1e-6)


def test_the_twin_on_stretched_cells_goes_over_to_rough_solves():
    edges = [np.linspace(-1, 1, 7) * scale for scale in (1, 1, 20)]
    solid = np.pad(np.ones((2, 2, 2)), 2)
    twin, cycle = (Solver(edges, 1, solids=solid, walls="open", method=method, basis="GLL")
                   for method in ("LOR-CG", "MG-CG"))
    assert twin.capacitance() == pytest.approx(cycle.capacitance(), rel=1e-7)
    assert twin.report.iterations > 2 * twin.report.wall_steps


def test_a_time_loop():
    solver = Solver(HALF, 6, solids=ball(0.4), walls="open", coordinates="axisymmetric")
    u = solver.solve(solid_values=1)
    first = solver.report.iterations
    assert relative_error(solver.solve(solid_values=1, guess=u), u) < 1e-8
    assert solver.report.iterations <= 3
    assert relative_error(solver.solve(solid_values=1e120, guess=np.ones(solver.shape)) / 1e120,
                          u) < 1e-8
    assert np.abs(solver.solve(guess=u)).max() < 1e-8
    assert not solver.solve().any()
    solver.keep_solutions(4)
    for value in 1, 1.1, 1.2:
        assert relative_error(solver.solve(solid_values=value), value * u) < 1e-8
    assert solver.report.iterations <= first

    solver.set_reaction(4)
    solver.set_diffusivity(9)
    solver.set_solids(ball(0.5, (0, 0.1)))
    expected = 4 * np.pi * 9 * 0.5 * (1 + 0.5 * 2 / 3)
    assert solver.capacitance()[0, 0] == pytest.approx(expected, rel=1e-6)
    assert pickle.loads(pickle.dumps(Solver(HALF, 2, walls="open", coordinates="axisymmetric"))) \
        .integrate(1) == pytest.approx(2 * np.pi)


def test_an_empty_box_follows_its_coefficients():
    solver = Solver([UNIFORM] * 3, 6, (1, 2, 3), walls="open", keep_solutions=3)
    solver.solve(gaussian())
    solver.set_diffusivity(2)
    solver.set_reaction(6)
    for scale in 1, 2:
        u = solver.solve(scale * solver.interpolate(gaussian()))
        assert relative_error(2 * u / scale, coulomb(distance(solver.points, CENTRE), 3)) < 1e-5


def test_the_limit_counts_all_cycles():
    solver = Solver(SQUARE, 4, solids=block, reaction=1, walls="open", maximum_iterations=5)
    with pytest.raises(NoConvergence, match="maximum of iterations"):
        solver.solve(solid_values=1)
    assert solver.report.iterations == 5


def test_a_conductor_of_the_unit_radius_in_the_plane():
    edges = [np.linspace(-2, 2, 9)] * 2
    solver = Solver(edges, 6, solids=ball(0.5), walls="open")
    with pytest.warns(SolverWarning, match="unit of length"):
        assert solver.capacitance()[0, 0] == pytest.approx(-2 * np.pi / np.log(0.5), rel=1e-6)
    solver.set_solids(ball(1))
    with pytest.raises(NoConvergence, match="Change the unit of length"):
        solver.solve(solid_values=1)


@pytest.mark.parametrize("keywords, words", [
    (dict(diffusivity=lambda x, y: 2 + x), "diffusivity varies from 1 to 3 .* Move the walls"),
    (dict(diffusivity=(1, lambda x, y: 1 + (y > 0.75))), "diffusivity varies"),
    (dict(reaction=lambda x, y: x * x), "reaction varies"),
    (dict(materials=[Material(Shape(lambda x, y: y - 0.1), 2)]), "surface of a material touches"),
    (dict(solids=lambda x, y: x > 0.75), "Solid 1 touches the open wall X upper.* Move the wall"),
    (dict(solids=ball(0.4, (0.1, 0.8))), "Solid 1 touches the open wall Y upper"),
    (dict(solids=ball(0.4, (0.1, 0.6))), "Solid 1 touches the open wall Y upper"),
    (dict(solids=Shape(lambda x, y: 0.9 - x)), "Solid 1 touches"),
    (dict(patches=[Patch("x_lower", lambda x, y: y > 0)]), "Patch 1 is on the wall X lower"),
    (dict(walls=walls_of(["OO", "NO"]), patches=[Patch("y_lower", lambda x, y: x > 0)]),
     "Patch 1 touches the open wall X upper"),
    (dict(walls={"x_lower": "open", "y_lower": "robin"}), "Y lower is of the type Robin"),
    (dict(solids=[Solid(block, "open")]), "must be one of dirichlet, neumann, robin")])
def test_refused_problems(keywords, words):
    with pytest.raises(ValueError, match=words):
        Solver(SQUARE, 3, **{"walls": "open", **keywords})


@pytest.mark.parametrize("ends, data, words", [
    ("OO OO", dict(wall_values=1), "is open, so the solver finds its values"),
    ("OO DO", dict(wall_values={"y_lower": lambda x, y: x}), "Y lower goes on .* patch"),
    ("OO NO", dict(wall_values={"y_lower": 1}), "Y lower goes on"),
    ("PP OO", dict(source=gaussian()), "no potential exists. Balance"),
    ("NN NO", dict(point_sources=[[0, 0, 1]]), "no potential exists")])
def test_refused_loads(ends, data, words):
    solver = Solver([UNIFORM] * 2, 6, walls=walls_of(ends.split()))
    for _ in range(2):
        with pytest.raises(ValueError, match=words):
            solver.solve(**data)
        assert not solver.solve(wall_values=lambda x, y: 0 * x).any()


def test_a_refused_change_changes_nothing():
    solver = Solver(SQUARE, 4, reaction=1, solids=ball(0.4), walls="open")
    u = solver.solve(solid_values=1)
    for change, argument in ((solver.set_diffusivity, lambda x, y: 2 + x),
                             (solver.set_reaction, lambda x, y: 2 + x),
                             (solver.set_solids, ball(1.2))):
        with pytest.raises(ValueError, match="open wall"):
            change(argument)
    assert relative_error(solver.solve(solid_values=1), u) < 1e-12
    for matrix in solver.operator, solver.preconditioner:
        with pytest.raises(ValueError, match="Use solve"):
            matrix @ np.ones(matrix.shape[0])
