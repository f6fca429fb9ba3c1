"""Many points at once, against polynomials and against the transpose."""
import tracemalloc

import numpy as np
import pytest

from schwarzmg import Shape, Solid, Solver


def random_solver(random, dim, degree, **keywords):
    edges = [np.cumsum(random.uniform(0.3, 1, random.integers(3, 6))) for _ in range(dim)]
    return edges, Solver(edges, degree, basis=random.choice(["GLL", "GL"]), **keywords)


def random_points(random, edges, count):
    """A fifth of the coordinates are on faces."""
    return np.column_stack([np.where(random.random(count) < 0.2, random.choice(axis, count),
                                     random.uniform(axis[0], axis[-1], count)) for axis in edges])


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("degree", [1, 2, 4, 6, 7, 12])
@pytest.mark.parametrize("count", [1, 40000])
def test_a_polynomial_is_read_exactly(dim, degree, count):
    random = np.random.default_rng(degree)
    edges, solver = random_solver(random, dim, degree, threads=3)
    factors = [np.polynomial.Chebyshev(random.normal(size=degree + 1), axis[[0, -1]])
               for axis in edges]

    def product(x, derived=None):
        return np.prod([(f.deriv() if d == derived else f)(x[d]) for d, f in enumerate(factors)], 0)

    u, points = product(solver.points), random_points(random, edges, count)
    assert solver.evaluate(u, points) == pytest.approx(product(points.T), abs=1e-10)
    np.testing.assert_allclose(solver.evaluate_gradient(u, np.asfortranarray(points)).T,
                               [product(points.T, d) for d in range(dim)], atol=1e-8)


@pytest.mark.parametrize("dim, degree", [(2, 1), (2, 9), (3, 2), (3, 4)])
@pytest.mark.parametrize("has_shape", [False, True])
def test_a_deposit_is_the_transpose_of_reading(dim, degree, has_shape):
    random = np.random.default_rng(dim)
    solids = [Solid(Shape(lambda *x: x[0] + 0.3 * x[1] - 1.7))] if has_shape else []
    edges, solver = random_solver(random, dim, degree, solids=solids, threads=2)
    points = random_points(random, edges, 30000)
    points = points[points[:, 0] + 0.3 * points[:, 1] > 1.71]
    charges = random.normal(size=len(points))
    v = solver.interpolate(lambda *x: 1 + x[0] - 2 * x[-1])
    b = solver.right_hand_side(point_sources=np.column_stack([points, charges]))
    flat = np.append(np.asarray(v), v.pieces) if has_shape else v.ravel()
    assert b @ flat == pytest.approx(charges @ (1 + points[:, 0] - 2 * points[:, -1]), rel=1e-8)


def test_points_are_wrapped_on_periodic_axes_only():
    random = np.random.default_rng(0)
    edges, solver = random_solver(random, 2, 3, walls={"x_lower": "periodic",
                                                       "x_upper": "periodic"})
    inside = np.column_stack([random.uniform(*axis[[0, -1]], 5000) for axis in edges])
    moved = inside + np.outer(random.integers(-3, 4, 5000), [np.ptp(edges[0]), 0])
    u, other = (solver.solve(point_sources=np.column_stack([points, np.ones(5000)]))
                for points in (inside, moved))
    np.testing.assert_allclose(other, u, atol=1e-10 * u.max())
    for read in solver.evaluate, solver.evaluate_gradient:
        np.testing.assert_allclose(read(u, moved), read(u, inside), atol=1e-10 * u.max())
    for point in [1, 100], [np.inf, edges[1][1]], [np.nan, edges[1][1]]:
        with pytest.raises(ValueError, match="points.*outside the box"):
            solver.evaluate(u, np.vstack([inside, point]))


def test_points_are_not_copied():
    solver = Solver([np.linspace(0, 1, 5)] * 3, 2)
    particles = np.random.default_rng(0).random((300000, 4))
    tracemalloc.start()
    u = solver.solve(point_sources=particles)
    values = solver.evaluate(u, particles[:, :3])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.2 * values.nbytes
