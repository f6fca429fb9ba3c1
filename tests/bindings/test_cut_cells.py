"""Solids with a Shape through Python: the model's cases, and shapes beside every other feature."""
import pickle
import random
from functools import reduce

import numpy as np
import pytest

from schwarzmg import Material, Patch, Shape, Solid, Solver

pytestmark = pytest.mark.filterwarnings("ignore:.*has no effect")
CENTRE = (0.503, 0.489, 0.511)
KINDS = ["dirichlet", "neumann", "robin"]


def square(x, centre):
    return sum((a - b)**2 for a, b in zip(x, centre))


def ball(centre, radius):
    return Shape(lambda *x: square(x, centre) - radius**2)


def box(cells, dim=2):
    return [np.linspace(0, 1, cells + 1)] * dim


def gradient(f, x):
    return [f(*(a + 1e-30j * (i == k) for i, a in enumerate(x))).imag * 1e30 for k in range(len(x))]


def error(solver, u, exact):
    """The largest at the domain nodes and on the pieces, over the largest exact value."""
    nodal, expected = np.asarray(u), np.asarray(solver.interpolate(exact))
    is_open = expected != 0
    expected[is_open] = exact(*(x[is_open] for x in solver.points))
    on_pieces = u.pieces - exact(*solver.piece_points)
    return max(abs(nodal - expected).max(), abs(on_pieces).max()) / abs(expected).max()


def check(solver, exact, source, values, cycles, model_error):
    u = solver.solve(source, exact, solid_values=values)
    assert solver.report.iterations <= cycles + 4
    assert error(solver, u, exact) <= 3 * model_error


@pytest.mark.parametrize("kind", KINDS[:2])
@pytest.mark.parametrize("dim, degree, cycles, model_error", [
    (2, 2, 10, 2e-3), (2, 4, 10, 4e-5), (2, 8, 13, 7e-9), (3, 4, 10, 3e-4)])
def test_a_ball_in_a_uniform_field(kind, dim, degree, cycles, model_error):
    radius, cells = (0.21, 16) if dim == 2 else (0.27, 10)
    dipole = -1 if kind == "dirichlet" else 1 / (dim - 1)

    def exact(*x):
        return (x[0] - CENTRE[0]) * (1 + dipole * (radius**2 / square(x, CENTRE))**(dim / 2))
    check(Solver(box(cells, dim), degree, solids=[Solid(ball(CENTRE, radius), kind)]), exact, 0, 0,
          cycles, model_error)


@pytest.mark.filterwarnings("ignore:.*a radius of under half a cell")
@pytest.mark.parametrize("degree, cycles, model_error", [(4, 13, 4.4e-8), (6, 16, 1.36e-9)])
def test_a_star(degree, cycles, model_error):
    def wave(power, n):
        return lambda x, y: np.hypot(x - 0.5, y - 0.5)**power * np.cos(n * np.arctan2(y - 0.5,
                                                                                      x - 0.5))
    star = Shape(lambda x, y: wave(1, 0)(x, y) - 0.3 - 0.15 * wave(0, 6)(x, y))
    check(Solver(box(32), degree, solids=~star), wave(4, 3), lambda x, y: -7 * wave(2, 3)(x, y),
          wave(4, 3), cycles, model_error)


def harmonic(x, y):
    return np.exp(2 * x) * np.sin(2 * y)


@pytest.mark.parametrize("degree, cycles, model_error", [(3, 11, 1.3e-6), (6, 15, 1e-9)])
def test_ten_discs_that_overlap(degree, cycles, model_error):
    draw = np.random.default_rng(1)
    centres, radii = draw.random((10, 2)), draw.uniform(0.08, 0.15, 10)

    def flux(x, y):
        i = np.argmin([abs(square((x, y), c)**0.5 - r) for c, r in zip(centres, radii)], axis=0)
        along_x, along_y = gradient(harmonic, (x, y))
        return (along_x * (centres[i, 0] - x) + along_y * (centres[i, 1] - y)) / radii[i]
    discs = reduce(Shape.__or__, map(ball, centres, radii))
    check(Solver(box(16), degree, solids=[Solid(discs, "neumann")]), harmonic, 0, flux, cycles,
          model_error)


@pytest.mark.parametrize("kind, values, cycles, model_error", [
    ("dirichlet", harmonic, 3, 3.5e-6), ("neumann", lambda x, y: 2 * harmonic(x, y), 17, 3.5e-8)])
def test_slivers(kind, values, cycles, model_error):
    slab = Shape(lambda x, y: 0.5 + 1e-9 / 8 - x)
    check(Solver(box(8), 4, solids=[Solid(slab, kind)]), harmonic, 0, values, cycles, model_error)


def wave(*x):
    return reduce(np.multiply, [2 + np.sin(2 * np.pi * a + 1) for a in x])


def nu_of(*x):
    return 1.5 + np.cos(2 * np.pi * x[0]) * np.sin(2 * np.pi * x[1]) / 2


@pytest.mark.filterwarnings("ignore:.*(resolve|rough)")
@pytest.mark.parametrize("seed", range(18))
def test_with_any_walls_cells_and_coefficients(seed):
    """A ball that may cross walls, with a block of cells and a patch. The solution is periodic."""
    draw = random.Random(seed)
    dim, degree, n, tolerance = (3, 5, 5, 2e-3) if seed % 6 == 5 else (2, 7, 6, 2e-5)
    edges = [np.linspace(0, 1, n + 1 + draw.randint(0, 1))**draw.choice([1, 1.2])
             for _ in range(dim)]
    factors = [draw.choice([1, 1, 3]) for _ in range(dim)]
    smooth, reaction = draw.choice([nu_of, lambda *x: 2 + 0 * x[0]]), draw.choice([1, nu_of])
    centre, radius = [draw.uniform(0.2, 0.8) for _ in range(dim)], draw.uniform(0.25, 0.35)
    periodic = [draw.random() < 0.4 and radius < c < 1 - radius for c in centre]

    def flux(x):
        return [k * smooth(*x) * slope for k, slope in zip(factors, gradient(wave, x))]

    def source(*x):
        bends = [-4 * np.pi**2 * wave(*x) * (1 - 2 / wave(a)) for a in x]
        return (reaction(*x) if callable(reaction) else reaction) * wave(*x) - sum(
            k * (smooth(*x) * bend + a * b)
            for k, bend, a, b in zip(factors, bends, gradient(smooth, x), gradient(wave, x)))

    def data(kind, normal):
        return wave if kind == "dirichlet" else lambda *x: sum(
            map(np.multiply, flux(x), normal(x))) + (kind == "robin") * wave(*x)

    walls, values = {}, {}
    for d in range(dim):
        for side, sign in ("lower", -1), ("upper", 1):
            name = f"{'xyz'[d]}_{side}"
            walls[name] = "periodic" if periodic[d] else draw.choice(KINDS)
            if not periodic[d]:
                values[name] = data(walls[name], lambda x, normal=sign * np.eye(dim)[d]: normal)
    kind = KINDS[seed % 3]
    solver = Solver(
        edges, degree, [lambda *x, k=k: k * smooth(*x) for k in factors], reaction, walls,
        basis=draw.choice(["GLL", "GL"]), method=draw.choice(["auto", "auto", "LOR-CG"]),
        solids=[Solid(ball(centre, radius), kind),
                Solid(lambda *x: (x[0] < edges[0][2]) & (x[1] < edges[1][1]))],
        patches=[] if periodic[0] else [Patch("x_upper", lambda *x: x[1] < edges[1][3])])
    inward = data(kind, lambda x: [(c - a) / radius for a, c in zip(x, centre)])
    u = solver.solve(source, values, solid_values={1: inward, 2: wave},
                     patch_values=0 if periodic[0] else wave)
    assert error(solver, u, wave) < tolerance
    absorbed = solver.integrate(u * solver.interpolate(reaction)) - solver.integrate(source)
    assert sum(solver.fluxes(u).values()) == pytest.approx(absorbed, abs=1e-2)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("dim, cells", [(2, 1), (2, 2), (2, 5), (3, 3)])
def test_the_operator_is_symmetric_and_definite(kind, dim, cells):
    solver = Solver(box(cells, dim), 2, nu_of, solids=[Solid(ball((0.2, 0.1, 0.3), 0.6), kind)],
                    walls={"y_lower": "periodic", "y_upper": "periodic"})
    matrix = solver.operator @ np.eye(solver.operator.shape[0])
    used = matrix.any(axis=0)
    matrix = matrix[used][:, used]
    matrix /= np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))
    assert abs(matrix - matrix.T).max() < 1e-11
    assert np.linalg.eigvalsh(matrix).min() > 1e-5


@pytest.mark.parametrize("method", ["auto", "LOR-CG"])
def test_a_thin_plate_parts_a_cell(method):
    plate = Shape(lambda x, y: x + 0.1 * y - 0.561) & ~Shape(lambda x, y: x + 0.1 * y - 0.56)
    solver = Solver(box(5), 3, solids=[Solid(plate, "neumann")], method=method,
                    walls={"y_lower": "neumann", "y_upper": "neumann"})
    u = solver.solve(0, {"x_upper": 1})
    assert solver.evaluate(u, [(0.509, 0.5), (0.512, 0.5)]) == pytest.approx([0, 1], abs=1e-8)


@pytest.mark.filterwarnings("ignore:.*(sealed|floating|constant)")
def test_a_sealed_region_has_the_mean_zero():
    solver = Solver(box(8), 4, solids=[Solid(ball(CENTRE, 0.4) & ~ball(CENTRE, 0.3), "neumann")])
    u = solver.solve(lambda *x: np.where(square(x, CENTRE) < 0.35**2, x[0] - CENTRE[0], 0), 1)
    assert solver.floating_regions == 1
    assert solver.evaluate(u, [(0.05, 0.05), (CENTRE[0] + 0.2, CENTRE[1])]) == pytest.approx(
        [1, 0.2 * (3 * 0.3**2 - 0.2**2) / 8], abs=1e-8)


def quadratic(x, y):
    return x * x + 3 * y


def hole(x, y):
    return square((x, y), CENTRE) - 0.07


def test_results_carry_their_pieces():
    solver = Solver(box(6), 3, solids=Shape(hole), keep_solutions=2)
    u = solver.solve(-2, quadratic, solid_values=quadratic)
    near = np.array([CENTRE[0] + 0.27, CENTRE[1]])
    assert solver.evaluate(2 * u + 1, [near]) == pytest.approx(2 * quadratic(*near) + 1)
    assert solver.evaluate(solver.gradient(u)[0], [near]) == pytest.approx(2 * near[0])
    assert solver.fluxes(u)["solid_1"] == pytest.approx(-2 * np.pi * 0.07)
    assert solver.largest_surface_gradients(u)["solid_1"] == pytest.approx(
        np.hypot(3, 2 * (CENTRE[0] + 0.07**0.5)), rel=1e-3)
    copy, same = pickle.loads(pickle.dumps((solver, u)))
    assert copy.integrate(same) == solver.integrate(u)
    with pytest.raises(ValueError, match="pieces"):
        solver.evaluate(np.asarray(u), [near])
    with pytest.raises(ValueError, match="inside a solid"):
        solver.evaluate(u, [near - (0.01, 0)])


def test_a_point_source_in_a_piece_is_reciprocal():
    solver, a, b = Solver(box(6), 3, solids=Shape(hole)), (0.8, 0.45), (0.1, 0.2)
    there, back = (solver.evaluate(solver.solve(point_sources=[(*source, 1)]), [probe])
                   for source, probe in ((a, b), (b, a)))
    assert there == pytest.approx(back, rel=1e-6) and there > 1e-6


def test_new_coefficients_and_materials_reach_the_pieces():
    material = Material(lambda x, y: x < 0.5, diffusivity=50)
    solver = Solver(box(6), 3, solids=Shape(hole))
    solver.set_diffusivity(nu_of)
    solver.set_reaction(4)
    solver.set_materials([material])
    fresh = Solver(box(6), 3, nu_of, 4, solids=Shape(hole), materials=[material])
    assert solver.integrate(solver.solve(1)) == pytest.approx(fresh.integrate(fresh.solve(1)))

    # The jump of nu lies on faces, and u is linear on both its sides.
    def kinked(x, y):
        return (x - 0.5) / np.where(x < 0.5, 50, 1)
    solver = Solver(box(6), 3, solids=Shape(hole), materials=[material])
    assert error(solver, solver.solve(0, kinked, solid_values=kinked), kinked) < 1e-8


def test_nodal_values_as_the_level_set():
    solver = Solver(box(6), 3, solids=Shape(Solver(box(6), 3).interpolate(hole)))
    assert solver.integrate(1) == pytest.approx(1 - np.pi * 0.07, rel=1e-10)


def test_the_degree_of_pieces_is_capped():
    with pytest.warns(UserWarning, match="have degree 12"):
        solver = Solver(box(4), 14, solids=Shape(hole))
        assert error(solver, solver.solve(0, harmonic, solid_values=harmonic), harmonic) < 1e-8


@pytest.mark.parametrize("cells", [3, 5, 7])
@pytest.mark.parametrize("dim, degree", [(2, 2), (2, 3), (2, 4), (2, 5), (3, 2), (3, 3)])
def test_a_surface_that_touches_the_middle_of_faces(dim, degree, cells):
    def exact(x, y, z=0):
        return quadratic(x, y) + z
    for ulps in range(-3, 4):
        inside = ball([0.5] * dim, (0.5 - 1 / cells if cells > 3 else 0.5) + ulps * 5.6e-17)
        solver = Solver(box(cells, dim), degree, solids=~inside if ulps % 2 else inside)
        assert error(solver, solver.solve(-2, exact, solid_values=exact), exact) < 1e-7


def above(x0, y0, bend=0, slope=0):
    return Shape(lambda x, y: y0 + slope * (x - x0) + bend * (x - x0)**2 - y)


@pytest.mark.filterwarnings("ignore:.*a thin part")
@pytest.mark.parametrize("degree", [2, 3, 5])
@pytest.mark.parametrize("shape", [
    ball((0.6, 0.2), 0.25) & ball((0.35, 0.55), 0.35), ball((0.55, 0.55), 0.3) | above(0, 0.85),
    ball((0.75, 0.8), 0.2) | ~above(0.4, 0.25, 2), ~above(0.8, 0.8, 2) & above(0.7, 0.6, 0, 2),
    ball((0.45, 0.2), 0.2) & ball((0.35, 0.65), 0.35) | ~above(0.25, 0.25, 2)])
def test_surfaces_that_touch_each_other_or_meet_where_they_touch_a_face(shape, degree):
    solver = Solver(box(10), degree, solids=shape)
    assert error(solver, solver.solve(-2, quadratic, solid_values=quadratic), quadratic) < 1e-6


@pytest.mark.parametrize("method", ["auto", "LOR-CG"])
@pytest.mark.parametrize("cells, nu_y, steps", [
    ((6, 60), 1, (25, 65)), ((4, 400), 1, (40, 80)), ((12, 12), 400, (25, 65))])
def test_stretched_cells(cells, nu_y, steps, method):
    solver = Solver([np.linspace(0, 1, n + 1) for n in cells], 3, [1, nu_y], method=method,
                    solids=Shape(hole))
    assert error(solver, solver.solve(-2, quadratic, solid_values=quadratic), quadratic) < 1e-6
    assert solver.report.iterations <= steps[method == "LOR-CG"]


@pytest.mark.parametrize("basis", ["GLL", "GL"])
@pytest.mark.parametrize("dim", [2, 3])
def test_the_zeros_in_a_solid_are_no_data(tmp_path, dim, basis):
    solver = Solver(box(6, dim), 3, reaction=50, walls="neumann", basis=basis,
                    solids=[Solid(ball(CENTRE, 0.3), "neumann")])
    u = solver.solve(50)
    np.save(tmp_path / "u.npy", u)
    for plain in np.array(u), np.stack([u, u])[1], np.load(tmp_path / "u.npy"):
        assert error(solver, solver.solve(50 * plain), lambda *x: 1 + 0 * x[0]) < 1e-7


@pytest.mark.filterwarnings("ignore:The shape of Solid 1")
def test_a_drop_in_nodal_values_may_tear_as_it_moves():
    x, y = Solver(box(8), 3).points
    solver = Solver(box(8), 3, materials=[Material(Shape(abs(x - 0.2) - 0.1), 10)])
    solver.set_materials([Material(Shape(np.minimum(abs(x - 0.1875) - 0.005, 0.75 - y)), 10)])
    assert solver.fluxes(solver.solve(0, lambda x, y: x))["x_upper"] > 3


@pytest.mark.filterwarnings("ignore:The shape of Solid 1", "ignore:.*(sealed|balance)")
@pytest.mark.parametrize("degree", [2, 3, 4, 8])
def test_corners_and_saddles_in_nodal_values_are_no_thin_walls(degree):
    for cells in 6, 8, 11:
        x, y = Solver(box(cells), degree).points
        for values, area in [
                (np.maximum(abs(x - 0.5), abs(y - 0.45)) - 0.3, 0.36),
                (abs(x - 0.5) + abs(y - 0.45) - 0.3, 0.18),
                (np.minimum(*(np.hypot(x - c, y - 0.5) for c in (0.29, 0.71))) - 0.2, 0.08 * np.pi),
                (np.cos(2 * np.pi * x) + np.cos(2 * np.pi * y) + 0.02, 0.49)]:
            solver = Solver(box(cells), degree, solids=Shape(values))
            assert solver.integrate(1) == pytest.approx(1 - area, abs=0.02)


def test_a_shape_of_many_alternating_operations():
    shape = ball(CENTRE, 0.3)
    for i in range(1000):
        shape = shape | ball((3 + i, 3), 0.1) if i % 2 else shape & ball(CENTRE, 2 + i)
    assert Solver(box(6), 2, solids=shape).integrate(1) == pytest.approx(1 - 0.09 * np.pi)
    for i in range(9000):
        shape = Shape(-1) & (shape | Shape(1))
    assert Solver(box(2), 2, solids=shape).integrate(1) == pytest.approx(1 - 0.09 * np.pi)
    with pytest.raises(ValueError, match="40000"):
        shape | shape
