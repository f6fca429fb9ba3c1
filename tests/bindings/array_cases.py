"""Checks that hold on any number of ranks. test_arrays.py runs each alone and under mpirun."""
import itertools
import warnings

import numpy as np
import pytest

from schwarzmg import Material, PerCell, PerNode, Shape, Solid, Solver, SolverWarning

E = np.linspace(0, 1, 5)
ENDS = {"y_lower": "neumann", "y_upper": "neumann"}


def values_on_a_solid_are_in_its_own_cells(comm):
    for edges, turn in ([E, [0, 1]], np.array), ([[0, 1], E], np.transpose):
        for basis in "GLL", "GL":
            solver = Solver(edges, 2, walls="neumann", solids=turn([[1, 0, 0, 1]]), basis=basis,
                            comm=comm)
            cells = turn([[10, 0, 0, 20]])
            for values in cells, cells[solver.brick], np.kron(cells[solver.brick], np.ones((3, 3))):
                assert solver.evaluate(solver.solve(solid_values=values), [0.5, 0.5]) \
                    == pytest.approx(15)
            with pytest.warns(SolverWarning, match="own cells"):
                solver.solve(solid_values=turn([[0, 10, 0, 20]]))


def that_holds_across_bricks_and_periodic_walls(comm):
    rng = np.random.default_rng(0)
    solid = rng.random((5, 6, 7)) < 0.3
    g, alpha = (np.where(solid, rng.uniform(1, 2, solid.shape), 0) for _ in range(2))
    edges = [np.arange(n + 1) for n in solid.shape[::-1]]
    one_each = Solver(edges, 1, walls="periodic", solids=[
        Solid(g == value, "robin", coefficient)
        for value, coefficient in zip(g[solid], alpha[solid])])
    expected = one_each.integrate(one_each.solve(solid_values=dict(enumerate(g[solid], 1))))
    brick = Solver(edges, 1, walls="periodic", comm=comm).brick
    solver = Solver(edges, 1, walls="periodic", comm=comm, brick=brick,
                    solids=[Solid(solid[brick], "robin", alpha[brick])])
    assert solver.integrate(solver.solve(solid_values=g[brick])) \
        == pytest.approx(expected, rel=1e-8)


def a_shape_that_fits_cells_and_nodes(comm):
    size, rank = (comm.size, comm.rank) if comm else (1, 0)
    n = max(size, 2)  # A brick then has as many nodes in y as the box has cells.
    edges, cells = [E, np.linspace(0, 1, 2 * n + 1)], np.array([[0]] * (2 * n - 1) + [[8]])
    alone = Solver(edges, n - 1)
    brick = np.s_[2 * rank:2 * rank + 2, 0:4] if size > 1 else None
    solver = Solver(edges, n - 1, comm=comm, brick=brick)

    def probe(source, of=solver):
        return float(of.evaluate(of.solve(source), [0.5, 0.3]))

    nodes = solver.points[1][:, :1]
    expected = [probe(cells, alone), probe(alone.points[1], alone)]
    assert [probe(PerCell(cells)), probe(PerNode(nodes))] == pytest.approx(expected)
    assert probe(np.ones(nodes.shape)) == pytest.approx(probe(1))
    if n == 2:
        assert expected[0] == pytest.approx(0.0318, abs=5e-5)
    if size > 1:
        for values, result, word in zip((cells, nodes), expected, ("per cell", "per node")):
            with pytest.warns(SolverWarning, match="so it was read " + word):
                assert probe(values) == pytest.approx(result)
    with pytest.raises(ValueError, match="one per node"):
        solver.solve(PerNode(np.ones((1, 4))))


def a_function_may_read_its_solver_but_not_solve(comm):
    solver = Solver([E, E], 4, comm=comm)
    for inner in solver.solve, solver.right_hand_side, solver.set_reaction:
        with pytest.raises(ValueError, match="second solver"):
            solver.solve(1, lambda x, y: 0 * x + 0 * np.sum(inner(5)))
    other = Solver([E, E], 4)
    u = solver.solve(1, lambda x, y: 0 * x + 0 * other.solve(5).sum())
    assert solver.evaluate(u, [0.5, 0.5]) == pytest.approx(0.07367, abs=1e-5)
    if comm is None:
        assert solver.interpolate(lambda x, y: x * solver.integrate(2)) \
            == pytest.approx(2 * solver.points[0])
        assert solver.solve(lambda x, y: solver.evaluate(u, np.stack([x, y], -1))) \
            == pytest.approx(solver.solve(u))


def fluxes_take_the_data_of_their_solve(comm):
    solver = Solver([E, E], 3, walls=ENDS, comm=comm)
    solutions = {}
    for g in 0, -3, 1, 1 + 1e-9:
        solutions[g] = solver.solve(0, {"x_upper": g})
        assert solver.fluxes(solutions[g].copy())["x_upper"] == pytest.approx(g, abs=1e-10)
    for other in solutions[-3], solutions[1], 2 * solutions[1 + 1e-9]:
        with pytest.raises(ValueError, match="Pass the data"):
            solver.fluxes(other)
    assert solver.fluxes(2 * solutions[1], {"x_upper": 2})["x_upper"] == pytest.approx(2)

    solver = Solver([E, E], 3, 5, walls="neumann", solids=[[1, 0, 0, 0]], comm=comm,
                    keep_solutions=2)
    for g in 1, 2:
        fluxes = solver.fluxes(solver.solve(0, {"x_upper": g}, solid_values=lambda x, y: y))
        assert (fluxes["x_upper"], fluxes["solid_1"]) == pytest.approx((g, -g))


def types_beside_a_list_of_solids_draw_a_warning(comm):
    with pytest.warns(SolverWarning, match="solid_types has no effect"):
        Solver([E, E], 2, solids=[Solid(lambda x, y: y > 0.5)], solid_types="neumann", comm=comm)


def a_function_may_number_several_solids(comm):
    def solver_for(solids):
        return Solver([E, E], 2, walls="neumann", solids=solids, comm=comm)

    solver = solver_for(lambda x, y: 1 * (x < 0.25) + 2 * (x > 0.75))
    fluxes = solver.fluxes(solver.solve(solid_values={2: 1}))
    assert (fluxes["solid_1"], fluxes["solid_2"]) == pytest.approx((-2, 2))
    for one in lambda x, y: 255 * (x > 0.5), lambda x, y: np.maximum(0, x - 0.5):
        solver = solver_for(one)
        assert solver.integrate(solver.solve(solid_values={1: 3})) == pytest.approx(1.5)


def an_inflow_into_a_sealed_region_draws_a_warning(comm):
    solver = Solver([E, E], 3, walls={**ENDS, "x_lower": "neumann"}, solids=[[0, 1, 0, 0]],
                    solid_types="neumann", comm=comm)
    for inflow in 1, np.ones(4), lambda x, y: 2 * y:
        with pytest.warns(SolverWarning, match="do not balance.*shifted by 4"):
            solver.solve(0, {"x_lower": inflow})
    solver.solve(lambda x, y: np.cos(np.pi * y) - 4, {"x_lower": 1})


def masks_may_cover_solids(comm):
    rng = np.random.default_rng(1)
    land, nu = rng.random((4, 4)) < 0.3, rng.uniform(1, 9, (4, 4))
    masked = np.ma.array(np.where(land, -1, nu), mask=land)
    solver = Solver([E, E], 2, masked, masked, solids=land, comm=comm,
                    materials=[Material(np.eye(4), 2 * masked)])
    plain = Solver([E, E], 2, nu * (1 + np.eye(4)), nu, solids=land)
    assert solver.integrate(solver.solve(masked, guess=masked)) \
        == pytest.approx(plain.integrate(plain.solve(nu)))
    with pytest.raises(ValueError, match="source.*masked entry"):
        solver.solve(np.ma.array(nu, mask=~land))


def an_interrupt_in_a_function_comes_out(comm):
    for fatal_call in range(1, 5):
        calls = []

        def shape(x, y):
            calls.append(x)
            if len(calls) == fatal_call:
                raise KeyboardInterrupt
            return x > 0.75

        with pytest.raises(KeyboardInterrupt):
            Solver([E, E], 2, solids=shape, comm=comm)


def the_zeros_in_a_solid_are_no_data(comm):
    disc = Shape(lambda x, y: np.hypot(x - 0.503, y - 0.489) - 0.3)
    solver = Solver([np.linspace(0, 1, 7)] * 2, 3, reaction=50, walls="neumann", comm=comm,
                    solids=[Solid(disc, "neumann")])
    u = solver.solve(50 * np.array(solver.solve(50)))
    angles = np.linspace(0, 2 * np.pi, 40)
    surface = np.transpose([0.503 + 0.3 * np.cos(angles), 0.489 + 0.3 * np.sin(angles)])
    assert solver.evaluate(u, surface) == pytest.approx(1, abs=1e-7)


def a_thin_wall_or_gap_in_nodal_values_holds_or_is_refused(comm):
    edges = [np.linspace(0, 1, 9)] * 2
    for degree, (place, slope) in itertools.product(
            [3] if comm else [2, 3, 4, 8, 12], [(0.25, 0), (0.1875, 0), (0.2, 0.1), (0.1, 0.25)]):
        layout = Solver(edges, degree, comm=comm)
        x, y = layout.points
        across, disc = x - place - slope * y, np.hypot(x - 0.7, y - 0.5) - 0.2

        def flux(axis, **bodies):
            ends = {f"{axis}_lower": "dirichlet", f"{axis}_upper": "dirichlet"}
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", SolverWarning)
                solver = Solver(edges, degree, comm=comm, brick=layout.brick, **bodies,
                                walls={"x_lower": "neumann", "x_upper": "neumann", **ENDS, **ends})
                return solver.fluxes(solver.solve(0, {f"{axis}_lower": 1}))[f"{axis}_upper"]

        def holds(shape, role):
            if role == "gap":
                return -flux("y", solids=[Solid(~shape, "neumann")]) > 0.005
            if role == "film":
                return -flux("x", materials=[Material(shape, 1e-5)]) < 0.002
            return abs(flux("x", solids=[Solid(shape, "neumann")])) < 1e-7

        for role in "wall", "film", "gap":
            assert holds(Shape(across - 0.005) & Shape(-across - 0.005) | Shape(disc), role)
            try:
                assert holds(Shape(np.minimum(abs(across) - 0.005, disc)), role)
            except ValueError as refusal:
                assert "too thin" in str(refusal) and "cell around (0." in str(refusal)


CASES = [value for value in list(globals().values())
         if getattr(value, "__module__", None) == __name__ and callable(value)]

if __name__ == "__main__":
    from mpi4py import MPI
    for case in CASES:
        case(MPI.COMM_WORLD)
