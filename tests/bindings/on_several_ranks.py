"""Run by test_examples.py under mpirun."""
import numpy as np
import pytest
from mpi4py import MPI

from schwarzmg import Solver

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
