"""The package inside a larger program: processes, threads, memory and the exit."""
import gc
import multiprocessing
import pickle
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from processes import MPIEXEC, output_of, run_python

from schwarzmg import Material, Solver
from tools.program import cache_entry

EDGES = [np.linspace(0, 1, 9)] * 2


class Model:
    def __init__(self, slope):
        self.slope = slope
        self.solver = Solver(EDGES, 3, self.nu, robin_coefficient=self.nu, walls="robin",
                             materials=[Material(np.eye(8), reaction=self.nu)])

    def nu(self, x, y):
        return 1 + self.slope * x * y


def solve_model(model):
    return model.solver.solve(model.nu)


def test_mpi_starts_only_for_the_twin_and_never_spoils_a_child():
    run_python(f"""
import subprocess
import mpi4py
mpi4py.rc.initialize = False
from mpi4py import MPI
before = subprocess.check_output("env")
for make, needs_mpi in ((lambda: Solver([range(9)] * 2, 4), False), (with_amg, False),
                        (lambda: with_amg(method="LOR-CG"), True)):
    make().solve(1)
    assert MPI.Is_initialized() == needs_mpi
    assert subprocess.check_output("env") == before
    assert subprocess.check_output([{MPIEXEC!r}, "-n", "2", "echo", "a"]) == b"a\\na\\n"
""")


def test_a_solver_goes_on_after_mpi_has_ended():
    run_python("""
import pytest
from mpi4py import MPI
alone, shared, twin = with_amg(), with_amg(comm=MPI.COMM_WORLD), with_amg(method="LOR-CG")
explicit = with_amg(multigrid={"coarse_solver": "AMG"})
expected = alone.solve(1)
MPI.Finalize()
for solver in alone, twin, explicit, with_amg(), with_amg(method="LOR-CG"):
    assert solver.solve(1) == pytest.approx(expected, abs=1e-7)
with pytest.raises(ValueError, match="MPI"):
    shared.solve(1)
""", ranks=2)


def test_an_owner_that_passes_its_own_methods_is_freed():
    model = Model(2)
    solve_model(model)
    with pytest.raises(ZeroDivisionError):
        model.solver.solve(lambda x, y, keep=model: 1 / 0)
    reference = weakref.ref(model)
    del model
    gc.collect()
    assert reference() is None


def test_a_pickle_has_the_present_problem():
    nu = np.random.default_rng(0).uniform(1, 9, (8, 8))
    solver = Solver(EDGES, 3, solids=np.eye(8, dtype=int), solid_types="robin", basis="GL")
    solver.set_diffusivity(nu)
    solver.set_reaction(3)
    solver.set_materials([Material(np.tri(8), reaction=7)])
    expected = solver.solve(1)
    nu[:] = 1
    copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(solver))))
    assert copy.report == solver.report and copy.shape == solver.shape
    assert copy.solve(1) == pytest.approx(expected, abs=1e-10)
    with pytest.raises((pickle.PicklingError, AttributeError)):
        pickle.dumps(Solver(EDGES, 1, lambda x, y: 1 + x))


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_multiprocessing(start):
    models = [Model(slope) for slope in (1, 50)]
    with multiprocessing.get_context(start).Pool(2) as pool:
        results = pool.map_async(solve_model, models).get(120)
    for model, u in zip(models, results):
        assert u == pytest.approx(solve_model(model), abs=1e-9)


def test_solvers_in_two_threads_do_not_wait_for_each_other():
    both_inside = threading.Barrier(2, timeout=60)

    def solve(nu):
        def source(x, y, waits=iter([True])):
            if next(waits, False):
                both_inside.wait()
            return 1 + 0 * x
        return Solver(EDGES, 4, nu).solve(source)

    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(solve, [1, 2])
    assert first == pytest.approx(2 * second)


def test_threads_take_turns_in_amg_and_hdf5(tmp_path):
    def work(number):
        solver = Solver(EDGES, 3, lambda x, y: 1 + x * y, method=["auto", "LOR-CG"][number % 2])
        u = solver.solve(1)
        solver.write_hdf5(u, tmp_path / str(number))
        return u

    expected = [work(0), work(1)]
    with ThreadPoolExecutor(4) as pool:
        for number, u in enumerate(pool.map(work, range(24))):
            assert (u == expected[number % 2]).all()


def test_threads_with_a_communicator_each():
    """The ranks start them in opposite orders."""
    run_python("""
import threading, time
from mpi4py import MPI
results = []
def work(comm, method):
    for _ in range(3):
        solver = with_amg(comm=comm, method=method)
        results.append(solver.integrate(solver.solve(1)))
threads = [threading.Thread(target=work, args=(MPI.COMM_WORLD.Dup(), method))
           for method in ("auto", "LOR-CG")]
for thread in threads[::1 - 2 * MPI.COMM_WORLD.rank]:
    thread.start()
    time.sleep(0.1)
for thread in threads:
    thread.join()
assert len(results) == 6 and max(results) - min(results) < 1e-7 * max(results)
""", ranks=2)


@pytest.mark.parametrize("source", ["1", "lambda x, y: sum(range(10**5)) + x"])
def test_a_daemon_thread_does_not_abort_the_exit(source):
    run_python(f"""
import threading, time
started = threading.Event()
def work():
    solver = with_amg()
    while True:
        solver.solve({source})
        started.set()
threading.Thread(target=work, daemon=True).start()
started.wait()
time.sleep(0.05)
""")


def test_a_change_that_runs_out_of_memory_leaves_the_solver_as_it_was():
    run_python("""
import resource, numpy as np
solver = Solver([range(17)] * 3, 4, method="MG-CG", multigrid={"coarse_solver": "CG"})
nu = 100**np.random.default_rng(0).random((16,) * 3)
expected = solver.solve(1)
unlimited = resource.getrlimit(resource.RLIMIT_AS)
for n_failures in range(100):
    in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (in_use + n_failures * 2**20, unlimited[1]))
    try:
        solver.set_diffusivity(nu)
        break
    except (MemoryError, OSError):
        resource.setrlimit(resource.RLIMIT_AS, unlimited)
        assert abs(solver.solve(1) - expected).max() < 1e-8
assert 2 < n_failures < 99
""")


def test_a_pybind11_that_misreads_numpy_2_is_refused_at_import():
    header = Path(cache_entry("SCHWARZMG_PYBIND11_INCLUDE"), "pybind11/detail/common.h")
    macros = header.read_text().split()
    version = [int(macros[macros.index(f"PYBIND11_VERSION_{part}") + 1])
               for part in ("MAJOR", "MINOR")]
    text = output_of(sys.executable, "-c", """
import numpy
numpy.__version__ = "2.1.0"
try:
    import schwarzmg
except ImportError as error:
    print(error)
""")
    assert ("pybind11 2.12" in text) == (version < [2, 12])
