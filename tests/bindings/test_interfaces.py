"""Materials with a Shape, and surfaces that move, through Python."""
import operator
import pickle
import random
import warnings
from functools import reduce

import numpy as np
import pytest
from test_cut_cells import CENTRE, ball, box, error, gradient, square

from schwarzmg import Material, Patch, Shape, Solid, Solver, SolverWarning


def in_field(contrast, radius, level=0):
    def exact(*x):
        dim = len(x)
        return level + (x[0] - CENTRE[0]) * (1 + (1 - contrast) / (contrast + dim - 1) * np.minimum(
            1, (radius**2 / square(x, CENTRE))**(dim / 2)))
    return exact


def half(axis, position):
    return Shape(lambda *x: x[axis] - position)


@pytest.mark.parametrize("contrast", [1e-8, 1e-3, 10, 1e4, 1e8])
@pytest.mark.parametrize("dim, degree, model_error", [
    (2, 2, 2e-3), (2, 4, 4e-5), (2, 8, 7e-9), (3, 4, 3e-4)])
def test_a_ball_in_a_uniform_field(contrast, dim, degree, model_error):
    radius, cells = (0.21, 16) if dim == 2 else (0.27, 10)
    solver = Solver(box(cells, dim), degree, materials=[Material(ball(CENTRE, radius), contrast)])
    u = solver.solve(0, in_field(contrast, radius))
    assert solver.report.iterations <= 18 and not solver.report.changes
    assert error(solver, u, in_field(contrast, radius)) <= 3 * model_error
    assert solver.material_volumes["material_1"] == pytest.approx(
        np.pi * radius**dim * (dim + 1) / 3, rel=1e-9)


@pytest.mark.parametrize("contrast", [1e6, 1e9])
def test_a_stiff_body_keeps_its_level(contrast):
    solver = Solver(box(16), 8, materials=[Material(ball(CENTRE, 0.21), contrast)])
    exact = in_field(contrast, 0.21, level=1)
    assert error(solver, solver.solve(0, exact), exact) < 3e-8


@pytest.mark.parametrize("dim, cells", [(2, 16), (3, 10)])
@pytest.mark.parametrize("nu", [1e-3, 1e3])
def test_a_drop_at_rest(dim, cells, nu):
    solver = Solver(box(cells, dim), 4, walls="neumann", relative_tolerance=1e-12,
                    materials=[Material(ball(CENTRE, 0.27), nu)])
    p = solver.solve(jumps=0.3)
    rest = p - solver.interpolate(lambda *x: 0.3 * (square(x, CENTRE) < 0.27**2))
    assert np.ptp(np.append(rest, rest.pieces)) < 1e-9 * 0.3


@pytest.mark.parametrize("degree", [2, 4, 8])
@pytest.mark.parametrize("height, contrast", [(0.5, 1e4), (0.47, 1e8)])
def test_two_stiff_discs_that_nearly_touch(degree, height, contrast):
    middle, apart = 0.51, 0.2 + 0.005 / 16
    discs = ball((middle - apart, height), 0.2) | ball((middle + apart, height), 0.2)
    solver = Solver(box(16), degree, materials=[Material(discs, contrast)])
    u = solver.solve(0, lambda x, y: x)
    assert solver.report.iterations <= 25 and not solver.report.changes
    left, right = solver.evaluate(u, [(middle - apart, height), (middle + apart, height)])
    assert right - left > 0.02  # Joined, they would have one level.


@pytest.mark.filterwarnings("ignore:.*a feature that the mesh misses")
def test_fifty_stiff_balls():
    draw = np.random.default_rng(1)
    balls = reduce(operator.or_, map(ball, draw.random((50, 3)), draw.uniform(0.06, 0.12, 50)))
    solver = Solver(box(12, 3), 2, materials=[Material(balls, 1e4)])
    fluxes = solver.fluxes(solver.solve(1))
    assert solver.report.iterations <= 25 and not solver.report.changes
    assert sum(fluxes.values()) == pytest.approx(-1, rel=1e-7)


@pytest.mark.parametrize("nu", [1e-4, 1e2])
@pytest.mark.parametrize("is_shell", [False, True])
def test_a_coating_has_its_resistance(nu, is_shell):
    a, b, c = 0.2, 0.2 + 0.1 / 16, 0.45
    coating = ball(CENTRE, b) & ~ball(CENTRE, a) if is_shell else ball(CENTRE, b)
    solver = Solver(box(16), 4, solids=[Solid(ball(CENTRE, a)), Solid(~ball(CENTRE, c))],
                    materials=[Material(coating, nu)])
    flux = solver.fluxes(solver.solve(solid_values={1: 1}))["solid_1"]
    assert 2 * np.pi / flux == pytest.approx(np.log(b / a) / nu + np.log(c / b), rel=1e-6)
    assert solver.report.iterations <= 25


@pytest.mark.parametrize("thickness", [0.1, 1e-4, 1e-8])
@pytest.mark.parametrize("start", [0.5, 0.53])
def test_a_film_has_its_resistance(thickness, start):
    film = ~half(0, start) & half(0, start + thickness / 8)
    solver = Solver(box(8), 3, walls={"y_lower": "neumann", "y_upper": "neumann"},
                    materials=[Material(film, thickness)])
    flux = solver.fluxes(solver.solve(0, {"x_upper": 1}))["x_upper"]
    assert 1 / flux == pytest.approx(1 + (1 - thickness) / 8, rel=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_three_materials_and_a_solid_that_meet(seed):
    """Each has a polynomial of its own, so that u and the flux both jump."""
    draw = random.Random(seed)
    dim, degree = draw.choice([(2, 2), (2, 3), (2, 5), (3, 2)])
    edges = [np.linspace(0, 1, draw.randint(6, 8) + 1)**draw.choice([1, 1.3]) for _ in range(dim)]
    centres = [[draw.uniform(0.35, 0.65) for _ in range(dim)] for _ in range(3)]
    centres[2][0] = 0.85
    radii = [0.3, 0.25, 0.2]
    nus = [[10**draw.uniform(-1, 1) for _ in range(dim)] for _ in range(3)]
    lambdas = [draw.choice([0, 4]) for _ in range(3)]
    slopes = [[draw.uniform(-1, 1) for _ in range(dim)] for _ in range(3)]

    def u(m):
        return lambda *x: m + sum(a * b for a, b in zip(slopes[m], x))**2

    def below(m, x, of):
        """By what lies there beneath material m."""
        return reduce(lambda result, n: np.where(square(x, centres[n - 1]) < radii[n - 1]**2,
                                                 of(n), result), range(1, m), of(0))

    def flux(m, x, centre, radius):
        return sum(nu * slope * (a - b) / radius
                   for nu, slope, a, b in zip(nus[m], gradient(u(m), x), x, centre))

    def exact(*x):
        return below(3, x, lambda n: u(n)(*x))

    def sigma(m):
        return lambda *x: flux(m, x, centres[m - 1], radii[m - 1]) - below(
            m, x, lambda n: flux(n, x, centres[m - 1], radii[m - 1]))

    kind = draw.choice(["dirichlet", "neumann"])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        solver = Solver(
            edges, degree, tuple(nus[0]), lambdas[0], basis=draw.choice(["GLL", "GL"]),
            solids=[Solid(ball(centres[2], radii[2]), kind)],
            materials=[Material(ball(centres[m - 1], radii[m - 1]), tuple(nus[m]), lambdas[m])
                       for m in (1, 2)])
        found = solver.solve(
            {m: lambda *x, m=m: lambdas[m] * u(m)(*x) - 2 * np.dot(nus[m], np.square(slopes[m]))
             for m in range(3)}, exact,
            solid_values=exact if kind == "dirichlet" else lambda *x: -below(
                3, x, lambda n: flux(n, x, centres[2], radii[2])),
            jumps={m: lambda *x, m=m: u(m)(*x) - below(m, x, lambda n: u(n)(*x)) for m in (1, 2)},
            surface_sources={m: sigma(m) for m in (1, 2)})
    assert solver.integrate((found - solver.interpolate(exact))**2)**0.5 < 1e-7


@pytest.mark.parametrize("depth", [1e-9, 1e-8, 1e-6])
def test_a_thin_cap_that_a_face_divides(depth):
    cap = ball((0.41, 0.5, 0.5), 0.25 + depth)
    solver = Solver(box(8, 3), 4, materials=[Material(cap, 1e3)])
    solver.solve(1)
    assert solver.report.iterations <= 14 and not solver.report.changes


@pytest.mark.parametrize("degree", [4, 8])
@pytest.mark.parametrize("gap", [0, 1e-5])
def test_a_stiff_disc_that_touches_a_wall(degree, gap):
    solver = Solver(box(8), degree, materials=[Material(ball((0.4, 0.75 - gap), 0.25), 1e4)])
    solver.solve(1)
    assert solver.report.iterations <= 25 and not solver.report.changes


@pytest.mark.parametrize("position", [0.5, 0.5 + 1e-13, 0.55])
def test_a_flat_surface_on_a_periodic_axis(position):
    solver = Solver(box(4), 2, walls="periodic", materials=[Material(half(1, position), 1000)])
    u = solver.solve(jumps=2)
    assert solver.evaluate(u, [(0.3, 0.01), (0.6, 0.49), (0.1, 0.99)]) == pytest.approx(
        [2 - 2 * position] * 2 + [-2 * position])


def test_whole_cells_beside_a_shape():
    def flux(materials):
        solver = Solver(box(8), 2, walls={"y_lower": "neumann", "y_upper": "neumann"},
                        materials=materials)
        return solver.fluxes(solver.solve(0, {"x_upper": 1}))["x_upper"]
    cells, shape = Material(lambda x, y: x > 0.5, 4), Material(half(0, 0.7), 100)
    assert 1 / flux([cells, shape]) == pytest.approx(0.7 / 100 + 0.3 / 4)
    assert 1 / flux([shape, cells]) == pytest.approx(0.5 / 100 + 0.5 / 4)


def test_the_operator_is_symmetric_and_definite():
    solver = Solver(box(5), 3, penalty_factor=1.05, solids=[Solid(half(1, 0.33), "neumann")],
                    materials=[Material(ball(CENTRE, 0.3), 30), Material(half(0, 0.41), 0.1)])
    matrix = solver.operator @ np.eye(solver.operator.shape[0])
    used = matrix.diagonal() != 0
    matrix = matrix[used][:, used] / np.sqrt(np.outer(*[matrix.diagonal()[used]] * 2))
    assert abs(matrix - matrix.T).max() < 1e-10
    assert np.linalg.eigvalsh(matrix)[0] > 0


def test_data_without_a_surface():
    solver = Solver(box(8), 2, materials=[Material(lambda x, y: x < 0.25)])
    with pytest.raises(ValueError, match="jumps: The jump of Material 1 needs a surface"):
        solver.solve(jumps=1)
    solver.set_materials([Material(ball(CENTRE, 0.2)),
                          Material(ball(CENTRE, 0.3) & ~ball(CENTRE, 0.2))])
    with pytest.warns(SolverWarning, match="source of Material 1 has no effect.*the later one"):
        solver.solve(surface_sources={1: 1})
    with pytest.warns(SolverWarning, match="jumps has no effect"):
        Solver(box(2), 2).solve(jumps=1)


def test_a_surface_source_counts_in_the_balance():
    solver = Solver(box(8), 4, walls="neumann", materials=[Material(ball(CENTRE, 0.3), 5)])
    solver.solve(lambda x, y: -0.6 * np.pi + 0 * x, surface_sources=1)
    with pytest.warns(SolverWarning, match="do not balance"):
        solver.solve(surface_sources=1)


@pytest.mark.filterwarnings("ignore:.*staircase", "ignore:.*has no effect")
@pytest.mark.parametrize("seed", range(6))
def test_a_moved_solver_is_a_new_one(seed):
    """Its functions are of the solver's degree, so the values that it keeps are exact."""
    draw, calls = random.Random(seed), []

    def linear(x, y):
        calls.append(x)
        return 1 + x + 2 * y

    def bodies():
        def where(radius):
            centre = draw.uniform(0.3, 0.7), draw.uniform(0.3, 0.7)
            return draw.choice([ball(centre, radius)] * 3
                               + [lambda *x: square(x, centre) < radius**2])
        return dict(solids=[Solid(where(0.17), draw.choice(["dirichlet", "robin"]), linear)],
                    materials=[Material(where(0.28), draw.choice([50, linear]), linear)])

    rest = dict(diffusivity=linear, reaction=linear, walls={"x_lower": "robin"},
                robin_coefficient={"x_lower": linear}, keep_solutions=seed % 2 * 3,
                patches=[Patch("y_upper", lambda x, y: x > 0.5, "robin", linear)])
    now = bodies() if seed > 1 else {}
    solver = Solver(box(10), 3, **rest, **now)
    u = solver.solve(1)
    for key in ["materials", "solids"] * 2:
        now[key] = bodies()[key]
        getattr(solver, "set_" + key)(now[key])
        u, fresh = solver.solve(1, guess=u), Solver(box(10), 3, **rest, **now)
        difference = u - fresh.solve(1)
        assert abs(np.append(difference, getattr(difference, "pieces", []))).max() < 1e-8
        assert solver.material_volumes == fresh.material_volumes
    calls.clear()
    solver.set_materials([Material(ball(CENTRE, 0.4), 3)])
    solver.set_solids([])
    assert not calls


def test_a_level_set_at_the_nodes_moves():
    solver, u = Solver(box(12), 4, walls="neumann"), None
    for centre in (0.4, 0.5), (0.42, 0.51), (0.44, 0.52):
        solver.set_materials([Material(Shape(square(solver.points, centre) - 0.09), 1000)])
        u = solver.solve(jumps=np.full(solver.shape, 2.), guess=u)
        inside, outside = solver.evaluate(u, [(centre[0] + 0.299, centre[1]), (0.01, 0.01)])
        assert inside - outside == pytest.approx(2, abs=1e-8)
    solver.set_solids(Shape(solver.points[0] - 0.05), "neumann")
    copy = pickle.loads(pickle.dumps(solver))
    assert copy.solve(jumps=1).pieces == pytest.approx(solver.solve(jumps=1).pieces, abs=1e-8)


def test_arrays_from_before_a_move():
    def move(x):
        solver.set_materials([Material(ball((x, 0.5), 0.3), 20)])
    solver = Solver(box(12), 4)
    move(0.5)
    first = solver.solve(1)
    points = np.random.default_rng(0).uniform(0.05, 0.95, (200, 2))
    before = solver.evaluate(first, points)
    move(0.49)
    move(0.5001)
    with pytest.raises(ValueError, match="interpolate"):
        solver.evaluate(first, points)
    carried = solver.interpolate(first)
    assert abs(solver.evaluate(carried, points) - before).max() < 1e-4 * before.max()
    assert abs(solver.evaluate(solver.interpolate(np.asarray(first)), points) - before).max() \
        > 1e-3 * before.max()
    assert np.asarray(solver.right_hand_side(2 * first)) == pytest.approx(
        solver.right_hand_side(2 * carried), abs=1e-12)

    second = solver.solve(1, guess=first)
    with pytest.raises(ValueError, match="interpolate"):
        solver.solve(first)
    assert np.asarray(solver.solve(1, guess=first)) == pytest.approx(np.asarray(second), abs=1e-8)


def test_a_refused_move_changes_nothing():
    solver = Solver(box(8), 3, lambda x, y: np.where(x < 0.1, np.nan, 1 + x), solids=half(0, 0.3),
                    materials=[Material(ball(CENTRE, 0.3), 5)])
    u = solver.solve(1)
    for move, words in [(lambda: solver.set_solids(half(0, 0.05)), "diffusivity gives NaN"),
                        (lambda: solver.set_solids(half(0, 2)), "fill the whole box"),
                        (lambda: solver.set_materials([Material(half(0, -1))]), "no point"),
                        (lambda: solver.set_materials([Material(half(0, 0.7), -1)]), "positive")]:
        with pytest.raises(ValueError, match=words):
            move()
        assert abs((solver.solve(1) - u).pieces).max() < 1e-12
