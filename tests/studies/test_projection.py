"""Projections: their norm, their balance in each cell, their order, and water at rest."""
import tracemalloc

import numpy as np
import pytest
from numpy.polynomial import legendre

from schwarzmg import Material, NoConvergence, Shape, Solid, Solver

UNIT = np.linspace(0, 1, 5)


def norm(solver, vector, nu):
    return sum(solver.integrate(component**2 / nu) for component in vector)


class RandomCase:
    """Graded cells with a diffusivity each, Neumann solids, and walls without data."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        self.dim = dim = 2 + (seed % 3 == 0)
        self.degree = int(random.integers(1, 12 if dim == 2 else 4))
        cells = random.integers(1, 7 if dim == 2 else 5, dim)
        self.widths = [random.choice([1, 3, 30, 300])**random.random(n) for n in cells]
        self.walls = {}
        for axis in "xyz"[:dim]:
            types = random.choice(["neumann", "neumann", "dirichlet", "robin"], 2)
            self.walls.update(zip([f"{axis}_lower", f"{axis}_upper"],
                                  types if random.random() < 0.7 else ["periodic"] * 2))
        self.nu = (10.**random.integers(0, 7))**random.choice([0, 1, random.random()], cells[::-1])
        self.solid = random.random(self.nu.shape) < random.choice([0, 0.25])
        self.solid.flat[0] = False
        self.solver = Solver([np.cumsum([0, *widths]) for widths in self.widths], self.degree,
                             self.nu, walls=self.walls, basis=random.choice(["GLL", "GL"]),
                             relative_tolerance=1e-12,
                             solids=[Solid(self.solid, "neumann")] if self.solid.any() else ())

    def at_nodes(self, per_cell):
        return np.kron(per_cell, np.ones([self.degree + 1] * self.dim))

    def legendre_values(self, d):
        """As [node, mode]."""
        nodes = 2 * self.solver.axes[d][:self.degree + 1] / self.widths[d][0] - 1
        return legendre.legvander(nodes, self.degree)

    def without_top_mode(self, d, field):
        """In direction d, with GL nodes. Their face flux may damp that mode."""
        values = self.legendre_values(d)
        if self.solver.axes[d][0] == 0:
            return field
        keep = np.kron(np.eye(len(self.widths[d])), values[:, :-1] @ np.linalg.inv(values)[:-1])
        return np.moveaxis(np.tensordot(keep, field, (1, self.dim - 1 - d)), 0, self.dim - 1 - d)

    def outflows(self, d, given, p):
        """Of each cell in direction d, and their size, by the formulas of doc/method.md."""
        n, widths, name = self.degree + 1, self.widths[d], "xyz"[d]
        to_modes = np.linalg.inv(self.legendre_values(d))
        value = legendre.legvander([-1, 1], n - 1) @ to_modes
        slope = legendre.legval([-1, 1], legendre.legder(np.eye(n))).T @ to_modes

        def lines(array):
            """As [..., cell, node]."""
            moved = np.moveaxis(array, self.dim - 1 - d, -1)
            return moved.reshape(*moved.shape[:-1], -1, n)

        nu = lines(self.at_nodes(self.nu * ~self.solid))[..., 0]
        ends = lines(p) @ value.T
        drive = lines(given / self.at_nodes(self.nu)) @ value.T \
            - lines(p) @ slope.T * 2 / widths[:, None]
        penalty = 2 * n * (n - 1) / widths
        above = np.roll(nu, -1, -1)
        upper = 2 * nu * above / np.maximum(nu + above, 1e-300) * (
            (drive[..., 1] + np.roll(drive[..., 0], -1, -1)) / 2
            + (penalty + np.roll(penalty, -1)) / 4 * (ends[..., 1] - np.roll(ends[..., 0], -1, -1)))
        lower = -np.roll(upper, 1, -1)
        for flux, side, sign, cell in (lower, "lower", -1, 0), (upper, "upper", 1, -1):
            u, own = ends[..., cell, cell], nu[..., cell]
            flux[..., cell] = {
                "periodic": flux[..., cell], "neumann": 0, "robin": u * (own > 0),
                "dirichlet": own * (sign * drive[..., cell, cell] + penalty[cell] * u)
            }[self.walls[f"{name}_{side}"]]

        sums = np.moveaxis(np.stack([lower + upper, abs(lower) + abs(upper)]), -1, self.dim - d)
        for e in set(range(self.dim)) - {d}:
            weights = np.kron(np.diag(self.widths[e]), to_modes[:1])
            sums = np.moveaxis(np.tensordot(weights, sums, (1, self.dim - e)), 0, self.dim - e)
        return sums


@pytest.mark.parametrize("seed", range(60))
def test_a_projection_never_amplifies_and_balances_each_cell(seed):
    case = RandomCase(seed)
    solver, nu = case.solver, case.at_nodes(case.nu)
    given = np.sqrt(nu) * case.random.standard_normal((case.dim, *solver.shape))
    lower = [case.without_top_mode(d, given[d]) for d in range(case.dim)]
    p = solver.project(lower)[1]
    balance, size = sum(case.outflows(d, lower[d], p) for d in range(case.dim))
    assert abs(balance).max() <= 1e-8 * max(size.max(), abs(given).max())
    velocity, _ = solver.project(given)
    assert (velocity[:, case.at_nodes(case.solid) > 0] == 0).all()

    # What a projection takes away is a gradient, and repeating that finds the one it harms most.
    for _ in range(8):
        assert norm(solver, velocity, nu) <= norm(solver, given, nu) * (1 + 1e-9)
        if norm(solver, given - velocity, nu) < 1e-12 * norm(solver, given, nu):
            break
        given = given - velocity
        velocity, _ = solver.project(given)


@pytest.mark.parametrize("seed", range(16))
def test_nor_does_it_amplify_with_shapes(seed):
    random = np.random.default_rng(seed)
    (a, b, c, d), inner = random.uniform(0.2, 0.8, 4), 1e6**random.uniform(-1, 1)
    solver = Solver([np.linspace(0, 1, 8)**random.uniform(1, 1.5)] * 2, 1 + seed % 5,
                    walls=random.choice(["neumann", "dirichlet"]), basis=["GLL", "GL"][seed % 2],
                    coordinates="cartesian" if seed % 4 else "axisymmetric",
                    relative_tolerance=1e-12,
                    solids=[Solid(Shape(lambda x, y: (x - a)**2 + (y - b)**2 - 0.03), "neumann")],
                    materials=[Material(Shape(lambda x, y: (x - c)**2 + (y - d)**2 - 0.07), inner)])
    nu = solver.interpolate(lambda x, y: np.where((x - c)**2 + (y - d)**2 < 0.07, inner, 1))
    nu = np.where(nu > 0, nu, 1)
    given = [np.sqrt(nu) * solver.interpolate(lambda x, y: np.sin(k * x + 30 * x * y))
             for k in (40, 70)]
    for _ in range(12):
        velocity, _ = solver.project(given)
        assert norm(solver, velocity, nu) <= norm(solver, given, nu)
        given = [given[0] - velocity[0], given[1] - velocity[1]]


@pytest.mark.parametrize("degree", [2, 3, 5])
@pytest.mark.parametrize("basis", ["GLL", "GL"])
@pytest.mark.parametrize("has_hole", [False, True])
def test_a_smooth_field_converges_at_the_order_of_the_degree(degree, basis, has_hole):
    def nu(x, y):
        return 2 + np.sin(x + 2 * y)

    free = (lambda x, y: np.sin(2 * x) * np.cos(y), lambda x, y: -2 * np.cos(2 * x) * np.sin(y))
    given = (lambda x, y: free[0](x, y) + nu(x, y) * np.exp(x) * np.sin(y),
             lambda x, y: free[1](x, y) + nu(x, y) * np.exp(x) * np.cos(y))
    hole = [Solid(Shape(lambda x, y: (x - 0.47)**2 + (y - 0.52)**2 - 0.06), "neumann")] * has_hole
    inflow = {"x_upper": lambda x, y: -free[0](x, y), "y_upper": lambda x, y: -free[1](x, y),
              "y_lower": 0, "x_lower": lambda x, y: np.sin(y)}
    out_of_hole = {1: lambda x, y: (free[0](x, y) * (x - 0.47) + free[1](x, y) * (y - 0.52))
                   / 0.06**0.5} if has_hole else 0
    errors = []
    for cells in 4, 16:
        solver = Solver([np.linspace(0, 1, cells + 1)] * 2, degree, nu, basis=basis, solids=hole,
                        walls=dict.fromkeys(["x_upper", "y_lower", "y_upper"], "neumann"),
                        relative_tolerance=1e-13)
        velocity, p = solver.project(given, inflow, solid_values=out_of_hole)
        errors.append(norm(solver, [velocity[d] - solver.interpolate(free[d]) for d in (0, 1)], 1))
    assert np.log(errors[0] / errors[1]) / np.log(16) > degree - 0.3
    assert solver.fluxes(p)["x_lower"] == pytest.approx(0, abs=1e-6)
    assert solver.fluxes(p)["x_upper"] == pytest.approx(-np.sin(2) * np.sin(1))


@pytest.mark.parametrize("level", [0.5, 0.5 + 1e-7, 0.5 - 1e-9, 0.499, 0.43, 0.74])
@pytest.mark.parametrize("dim, degree, basis", [(2, 4, "GLL"), (2, 3, "GL"), (3, 2, "GLL")])
def test_water_beneath_air_stays_at_rest(level, dim, degree, basis):
    solver = Solver([UNIT] * dim, degree, walls="neumann", basis=basis,
                    materials=[Material(Shape(lambda *x: x[-1] - level), 1e-3)])
    gravity = np.reshape([0] * (dim - 1) + [-9.81], (dim, *[1] * dim))
    velocity, p = solver.project([0] * dim)
    for _ in range(100):
        velocity += 0.01 * gravity
        solver.project(velocity, guess=p, out=(velocity, p))
        assert max(abs(velocity).max(), abs(velocity[-1].pieces).max(initial=0)
                   if solver.cut_cells else 0) < 1e-9
    bottom, top = solver.evaluate(p, [[0.3] * (dim - 1) + [height] for height in (0, 1)])
    assert (bottom - top) / 0.01 == pytest.approx(9.81 * (1000 * level + 1 - level), rel=1e-9)


def test_a_source_and_a_mean_gradient_drive_the_result():
    solver = Solver([UNIT] * 2, 3, 2, walls={"x_lower": "periodic", "x_upper": "periodic",
                                             "y_lower": "neumann"})
    (vx, vy), p = solver.project((1, 5), {"y_lower": 0.5, "y_upper": lambda x, y: 3 * x}, source=4,
                                 mean_gradient=(3, 0))
    assert vx == pytest.approx(1 - 2 * 3)
    assert vy == pytest.approx(0.5 + 4 * solver.points[1])


def test_a_step_with_out_allocates_no_array():
    solver = Solver([np.linspace(0, 1, 33)] * 2, 7, walls="neumann")
    given = np.random.default_rng(0).random((2, *solver.shape))
    expected = solver.project(given)
    out = given, np.ones(solver.shape)
    tracemalloc.start()
    found = solver.project(given, guess=out[1], out=out)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < out[1].nbytes / 10 and found[0] is given and found[1] is out[1]
    np.testing.assert_allclose(found[0], expected[0], atol=1e-6)


def test_out_leaves_the_pieces_of_a_copy_alone():
    solver = Solver([UNIT] * 2, 3, solids=Shape(lambda x, y: x + y - 0.6))
    out = solver.project((1, lambda x, y: y))
    copy, before = out[0].copy(), out[0].pieces.copy()
    solver.project((lambda x, y: x * x, 0), out=out)
    assert (copy.pieces == before).all()
    assert out[0].pieces == pytest.approx(solver.project((lambda x, y: x * x, 0))[0].pieces)


def test_out_follows_a_surface_that_appears_moves_and_leaves():
    solver = Solver([UNIT] * 2, 3, walls={"x_lower": "periodic", "x_upper": "periodic",
                                          "y_lower": "neumann", "y_upper": "neumann"})
    out = solver.project((0, 0))
    for height in 0.3, 0.6, None:
        solver.set_materials([Material(Shape(lambda x, y: y - height), 5)] if height else [])
        out = solver.project((2, 1), guess=out[1], out=out)
        assert [solver.integrate(part**2) for part in out[0]] == pytest.approx([4, 0], abs=1e-9)


def test_what_lies_in_a_solid_does_not_count():
    solid = np.eye(4, dtype=bool)[::-1] & np.eye(4, k=1, dtype=bool)
    solver = Solver([UNIT] * 2, 2, solids=solid, solid_types="neumann")
    clean = np.ones((2, *solver.shape)) * solver.points[0]
    dirty = np.where(np.kron(solid, np.ones((3, 3))), np.nan, clean)
    assert solid.any() and (solver.project(dirty)[0] == solver.project(clean)[0]).all()


def test_bad_input_is_refused_and_a_failure_leaves_the_velocity():
    solver = Solver([UNIT] * 2, 2, lambda x, y: 1 + x * y, maximum_iterations=1)
    given = np.random.default_rng(0).random((2, *solver.shape))
    for velocity in 1, (1,), (1, 2, 3), given[0], (1, np.nan), given * [[[1]], [[np.inf]]], \
            (1, np.ones((5, 5))), (1j, 0):
        with pytest.raises(ValueError, match="velocity"):
            solver.project(velocity)
    for out in given, (given,), (given, given), (given, np.zeros(solver.shape, int)):
        with pytest.raises(ValueError, match="out must be"):
            solver.project(given, out=out)
    with pytest.raises(ValueError, match="of their own"):
        solver.project(given[::-1], out=(given, np.zeros(solver.shape)))
    before = given.copy()
    with pytest.raises(NoConvergence):
        solver.project(given, out=(given, np.zeros(solver.shape)))
    assert (given == before).all()
