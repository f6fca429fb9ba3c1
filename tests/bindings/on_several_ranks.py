"""Run by test_examples.py under mpirun."""
import numpy as np
import pytest
from mpi4py import MPI

from schwarzmg import Material, Shape, Solid, Solver

world = MPI.COMM_WORLD
edges = [np.linspace(0, 1, 7)] * 2
nu = 100**np.random.default_rng(0).random((6, 6))
labels = np.zeros((6, 6), int)
labels[0, 0], labels[5, 5] = 3, 8
alone = Solver(edges, 3, nu, solids=labels)
expected = alone.solve(1, solid_values={8: 2})

# The solver cuts the box, or the caller does, here in the reverse order of the ranks.
ends = np.linspace(6, 0, world.size + 1).astype(int)
own = np.s_[0:6, ends[world.rank + 1]:ends[world.rank]]
for solver in (Solver(edges, 3, nu, solids=labels, comm=world),
               Solver(edges, 3, nu[own], solids=labels[own], comm=world, brick=own)):
    solver.set_diffusivity(nu[solver.brick])
    u = solver.solve(np.ones(solver.shape), solid_values={8: 2})
    nodes = tuple(slice(4 * cells.start, 4 * cells.stop) for cells in solver.brick)
    assert u == pytest.approx(expected[nodes], abs=1e-7)
    assert solver.integrate(u) == pytest.approx(alone.integrate(expected))
    for bad in 1j, np.nan, np.ones((5, 5)), lambda x, y: np.log(x - 2):
        with pytest.raises(ValueError, match="source"), np.errstate(invalid="ignore"):
            solver.solve(bad if world.rank == 1 else 1)
assert solver.brick == own


# Surfaces that move, from arrays on each rank's brick. The solid ends on a cut between ranks.
results = []
for comm, brick in (None, None), (world, own):
    solver = Solver(edges, 3, lambda x, y: 1 + x, comm=comm, brick=brick,
                    walls={"x_lower": "robin", "y_lower": "periodic", "y_upper": "periodic"},
                    robin_coefficient={"x_lower": lambda x, y: 1 + y})
    x, y = solver.points
    solver.set_solids([Solid(Shape(2 / 3 - x), "robin", 1 + x + y)])
    u = solver.solve(1)
    for centre in 0.45, 0.5:
        solver.set_materials([Material(Shape((x - centre)**2 + (y - 0.2)**2 - 0.09), 5 + x),
                              Material(Shape(x - 1 / 3) & Shape(0.7 - y), 0.1)])
        u = solver.solve(u, guess=u, jumps=y, surface_sources=x)
    results.append([solver.integrate(u), *solver.fluxes(u).values()])
assert results[1] == pytest.approx(results[0], rel=1e-7)


# A projection and the effective diffusivity, with shapes across the cuts and the periodic walls.
results = []
for comm, brick in (None, None), (world, own), (world, None):
    solver = Solver(edges, 3, nu, walls="periodic", basis="GL", comm=comm, brick=brick,
                    solids=[Solid(Shape(lambda x, y: (x - 0.6)**2 + y**2 - 0.05), "neumann")],
                    materials=[Material(Shape(lambda x, y: x**2 + (y - 0.5)**2 - 0.14), 7)])
    x, y = solver.points
    velocity, p = solver.project((x * y, lambda x, y: np.cos(x)), mean_gradient=(1, 2))
    results.append([*map(solver.integrate, [*velocity**2, p**2]),
                    *solver.mean_flux(p, vector_source=(x * y, 1), mean_gradient=(1, 2)),
                    *solver.effective_diffusivity().flat])
    assert results[-1] == pytest.approx(results[0], rel=1e-7)
