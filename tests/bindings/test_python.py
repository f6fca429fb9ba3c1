"""The Python package, within this process."""
import gc
import pickle
import pydoc
import signal
import threading
import time

import h5py
import numpy as np
import pytest
from scipy.sparse.linalg import gcrotmk, gmres

import schwarzmg
from schwarzmg import Patch, Solid, Solver

EDGES = [np.array([0, 0.2, 0.5, 0.7, 1]), np.linspace(0, 2, 4)]


def exact(x, y):
    return x**2 - x * y + 3 * y


def test_a_polynomial_with_every_kind_of_wall():
    solver = Solver(EDGES, 3, (2, lambda x, y: 1 + x), 5, basis="GL", robin_coefficient=4,
                    walls={"x_lower": "Neumann", "y_upper": "robin"})
    x, y = solver.points
    values = {"x_lower": 2 * solver.axes[1], "x_upper": exact, "y_lower": exact,
              "y_upper": lambda x, y: (1 + x) * (3 - x) + 4 * exact(x, y)}
    u = solver.solve(5 * exact(x, y) - 4, values)
    assert (u.shape, u.dtype, solver.report.converged) == ((12, 16), np.float64, True)
    assert u == pytest.approx(exact(x, y), abs=1e-7)
    assert solver.gradient(u) == pytest.approx(np.array([2 * x - y, 3 - x]), abs=1e-6)
    assert solver.evaluate(u, [[0.3, 1], [1, 2]]) == pytest.approx([2.79, 5])
    assert solver.evaluate_gradient(u, [0.3, 1]) == pytest.approx([-0.4, 2.7])
    assert (solver.integrate(u), solver.integrate(1)) == pytest.approx((17 / 3, 2))
    fluxes = solver.fluxes(u, values)
    assert fluxes["x_lower"] == fluxes["X lower"] == pytest.approx(4)
    assert sum(fluxes.values()) == pytest.approx(8)
    solver.solve(5 * exact(x, y) - 4, values, guess=u)
    assert solver.report.iterations <= 1


@pytest.mark.parametrize("form", [
    np.asfortranarray, np.ndarray.tolist, lambda a: a.astype("float32"), lambda a: a.astype(">i2"),
    lambda a: a[::-1, ::-1].copy()[::-1, ::-1], lambda a: np.repeat(a, 2, 1)[:, ::2],
    lambda a: np.kron(a, np.ones((3, 3))),
    lambda a: np.rec.fromarrays([a.astype("i1"), a], "i1,f8")["f1"]])
def test_any_memory_order_and_real_type(form):
    cells = np.random.default_rng(0).integers(1, 100, (3, 4)).astype(float)
    expected = Solver(EDGES, 2, cells).solve(cells)
    assert Solver(EDGES, 2, form(cells)).solve(form(cells)) == pytest.approx(expected, abs=1e-12)


def test_solids_in_each_form(tmp_path):
    labels = np.array([[0, 0, 0, 0], [7, 0, 0, 2], [0, 0, 0, 0]])
    by_label = Solver(EDGES, 4, solids=labels, solid_types={2: "neumann"})
    u = by_label.solve(1, solid_values={7: 3})
    listed = Solver(EDGES, 4, solids=[Solid(labels == 2, "neumann"), Solid(labels == 7)])
    assert listed.solve(1, solid_values={2: 3}) == pytest.approx(u)
    fluxes = by_label.fluxes(u, solid_values={7: 3})
    assert fluxes["solid_2"] == 0 and fluxes["solid_7"] > 1
    assert sum(fluxes.values()) == pytest.approx(-by_label.integrate(1))
    assert Solver(EDGES, 4, solids=labels > 0).solve(1) \
        == pytest.approx(Solver(EDGES, 4, solids=labels).solve(1))

    by_label.write_hdf5(u, tmp_path)
    assert (h5py.File(tmp_path / "solution.h5")["values"][:] == u).all()


def test_a_point_source_leaves_through_a_patch():
    solver = Solver(EDGES, 4, walls="neumann", patches=[Patch("y_upper", [1, 0, 0, 0])])
    u = solver.solve(point_sources=[[0.6, 0.5, 2]], patch_values=1)
    assert solver.fluxes(u, patch_values=1)["patch_1"] == pytest.approx(-2)
    assert solver.floating_regions == 0


def test_new_coefficients_give_the_result_of_a_new_solver():
    solver = Solver(EDGES, 4, walls="robin", robin_coefficient=lambda x, y: 1 + y, keep_solutions=3)
    gc.collect()
    for nu, reaction in (lambda x, y: 1 + 50 * x, 0), ((1, 9), 4), (3, lambda x, y: y):
        solver.set_diffusivity(nu)
        solver.set_reaction(reaction)
        fresh = Solver(EDGES, 4, nu, reaction, "robin", robin_coefficient=lambda x, y: 1 + y)
        assert solver.solve(1) == pytest.approx(fresh.solve(1), abs=1e-8)


@pytest.mark.parametrize("krylov", [gmres, gcrotmk])
@pytest.mark.parametrize("nu", [1, lambda x, y: 1 + 99 * x * y])
def test_scipy(krylov, nu):
    solver = Solver(EDGES, 6, nu)
    b = solver.right_hand_side(1, exact)
    u, info = krylov(solver.operator, b, M=solver.preconditioner, atol=1e-9, tol=1e-10, maxiter=5)
    assert info == 0
    assert u.reshape(solver.shape) == pytest.approx(solver.solve(1, exact), abs=1e-6)


@pytest.mark.parametrize("keyword, value", [
    ("edges", [[0, 1]]), ("edges", [[0, 1, 0.5], [0, 1]]), ("edges", [[0, np.nan], [0, 1]]),
    ("edges", [0, 1]), ("degree", 0), ("degree", 2.5), ("diffusivity", 0), ("diffusivity", 1j),
    ("diffusivity", np.ones((4, 3))), ("diffusivity", (1, 2, 3)), ("diffusivity", None),
    ("diffusivity", lambda x, y: x - 0.5), ("reaction", -1), ("walls", "leaky"),
    ("walls", {"z_lower": "neumann"}), ("walls", {"x_lower": "periodic"}), ("method", "magic"),
    ("relative_tolerance", -1), ("basis", "modal"), ("solids", np.full((3, 4), 0.5)),
    ("solids", [Solid(0)]), ("patches", [Patch("top", 1)]), ("comm", 3), ("keep_solutions", -1),
    ("penalty_factor", 0.5), ("brick", [slice(0, 2), slice(0, 2)])])
def test_bad_arguments_are_named(keyword, value):
    with pytest.raises(ValueError, match=keyword):
        Solver(**{"edges": EDGES, "degree": 2, keyword: value})


@pytest.mark.parametrize("keyword, value", [
    ("source", np.ones((12, 9))), ("source", np.ones(108)), ("source", np.full((9, 12), np.nan)),
    ("source", np.ones((9, 12), complex)), ("source", "x"), ("source", lambda x, y: [1, 2]),
    ("source", np.ma.masked_all((9, 12))), ("wall_values", {"left": 1}), ("wall_values", np.inf),
    ("guess", np.ones((2, 2))), ("guess", np.nan), ("point_sources", [[5, 5, 1]]),
    ("solid_values", {1: 1})])
def test_bad_data_are_named_and_change_nothing(keyword, value):
    solver = Solver(EDGES, 2)
    expected = solver.solve(1)
    with pytest.raises(ValueError, match=keyword):
        solver.solve(**{keyword: value})
    assert (solver.solve(1) == expected).all()


def test_the_exception_of_a_function_comes_out():
    with pytest.raises(ZeroDivisionError):
        Solver(EDGES).solve(lambda x, y: 1 / 0)


def test_failure_and_warning():
    solver = Solver(EDGES, 4, method="MG", maximum_iterations=1,
                    multigrid={"pre_smoothing_steps": 2, "coarse_solver": "AMG"})
    with pytest.raises(schwarzmg.NoConvergence, match="maximum of iterations") as failure:
        solver.solve(1)
    assert failure.value.report.outcome == solver.report.outcome == "iteration limit"
    assert failure.value.u.max() > 0.1
    with pytest.warns(schwarzmg.SolverWarning, match="source"):
        Solver(EDGES, 2).solve(lambda x, y: np.sin(200 * x))


def test_changes_of_course_are_reported():
    edges = np.arange(7.)
    nu = 100**np.random.default_rng(0).random((6, 6, 6))
    twin = Solver([edges, edges, 100 * edges], 2, nu, method="LOR-CG")
    solver = Solver([edges, edges, 100 * edges], 2, nu)
    assert solver.solve(1) == pytest.approx(twin.solve(1))
    assert (twin.report.method, twin.report.changes) == ("LOR-CG", [])
    change, = solver.report.changes
    assert (change.iteration, change.to, solver.report.method) == (0, "LOR-CG", "LOR-CG")
    assert "aspect ratio of 100" in change.reason == change["reason"]


def test_the_help_shows_type_aliases_by_name():
    text = pydoc.render_doc(Solver, renderer=pydoc.plaintext)
    assert "Field" in text and "_SupportsArray" not in text and "numpy.dtype" not in text


def test_another_thread_can_interrupt_a_solve():
    # Flat cells without overlap take hundreds of cycles.
    edges = [np.linspace(0, 300, 61), np.linspace(0, 1, 61)]
    solver = Solver(edges, 8, method="MG-CG", maximum_iterations=10**6,
                    multigrid={"overlap": "nodes", "overlap_nodes": 0})
    source = np.random.default_rng(0).random(solver.shape)
    threading.Thread(target=lambda: (time.sleep(0.05), signal.raise_signal(signal.SIGINT))).start()
    with pytest.raises(KeyboardInterrupt):
        solver.solve(source)
    with pytest.raises(AttributeError):
        solver.report
    assert not solver.solve(0).any()


def test_parts_by_name():
    solver = schwarzmg.Solver(
        [np.linspace(0, 4, 5), [0, 1]], 2, walls="neumann",
        solids={"Anode": schwarzmg.Solid([[0, 0, 0, 1]])},
        patches={"ground": schwarzmg.Patch("x_lower", 1)},
        materials={"oxide": schwarzmg.Material([[1, 0, 0, 0]], diffusivity=0.5)})
    for one in solver, pickle.loads(pickle.dumps(solver)):
        fluxes = one.fluxes(one.solve({"oxide": 0}, solid_values={"Anode": 8}))
        assert (fluxes["Anode"], fluxes["Patch ground"]) == pytest.approx((2, -2))
    assert solver.electrodes == ["Anode", "ground"]
    assert solver.material_volumes == pytest.approx({"oxide": 1})
    with pytest.raises(ValueError, match="names that differ"):
        solver.set_solids({"ground": schwarzmg.Solid(lambda x, y: x > 3)})
    with pytest.raises(TypeError, match="solid_value'"):
        solver.solve(solid_value=1)
