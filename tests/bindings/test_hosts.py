"""The program and the package in a batch job, beside another OpenMP library, and under Ctrl-C."""
import os
import sys

import pytest
from processes import output_of, run_python

from tools.program import CELLS, DEGREE, METHOD

SHELL_OF_A_JOB = {"SLURM_NODELIST": "node1", "SLURM_JOBID": "7", "SLURM_STEP_ID": "0"}
SHELLS = [SHELL_OF_A_JOB, {**SHELL_OF_A_JOB, "SLURM_STEP_NUM_TASKS": "1", "SLURM_NTASKS": "4"}]


@pytest.mark.own_process
@pytest.mark.parametrize("variables", SHELLS)
def test_a_slurm_job_without_a_launcher_runs_on_one_process(app, monkeypatch, variables):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert app.solve("robin", {CELLS: 3, DEGREE: 3, METHOD: "LOR-CG"})["ranks"] == 1
    run_python("""
import subprocess
assert with_amg(method="LOR-CG").solve(1).max() > 0
assert b"SLURM_JOBID=7" in subprocess.check_output("env")
""")


def test_one_rank_alone_does_not_start_mpi_under_a_launcher():
    assert output_of(sys.executable, "-c", """
import os
from schwarzmg import Solver
if os.environ["OMPI_COMM_WORLD_RANK"] == "0":
    for method in "auto", "LOR-CG":
        solver = Solver([range(17), range(0, 68, 4)], 4, lambda x, y: 1 + x * y, method=method)
        solver.solve(1)
os.write(1, b"done ")
""", ranks=2) == "done done "


@pytest.mark.parametrize("imports_first", [True, False])
def test_a_fork_after_another_library_has_used_openmp(imports_first):
    output_of(sys.executable, "-c", "import schwarzmg" * imports_first + """
import ctypes, os, signal
nothing = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(lambda data: None)
ctypes.CDLL("libgomp.so.1").GOMP_parallel(nothing, None, 2, 0)
child = os.fork()
if child == 0:
    signal.alarm(120)
    from schwarzmg import Solver
    Solver([range(17)] * 3, 4, method="MG-CG", threads=2).solve(1)
    os._exit(0)
assert os.waitpid(child, 0)[1] == 0
""")


def test_a_pool_worker_leaves_no_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.delenv("OMPI_MCA_orte_tmpdir_base", raising=False)
    run_python("""
import multiprocessing
def work(_):
    return with_amg(method="LOR-CG").solve(1).max()
with multiprocessing.get_context("fork").Pool(2) as pool:
    assert min(pool.map(work, range(4))) > 0
""")
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize("threads", [1, 2])
def test_a_signal_reaches_python_all_through_the_set_up_of_a_shape(threads):
    """The handler runs only when the set-up asks for it. The level set is an array, so no other
    Python code runs meanwhile."""
    run_python(f"""
import numpy as np, pytest, signal
from schwarzmg import Shape
edges = [np.linspace(0, 2 * np.pi, 17)] * 3
gyroid = Solver(edges, 4).interpolate(
    lambda x, y, z: np.sin(x) * np.cos(y) + np.sin(y) * np.cos(z) + np.sin(z) * np.cos(x) - 0.1)
calls = []
def interrupt(number, frame):
    calls.append(frame.f_lasti)
    if calls[-3:] == calls[-1:] * 3:
        signal.setitimer(signal.ITIMER_REAL, 0)
        raise KeyboardInterrupt
signal.signal(signal.SIGALRM, interrupt)
signal.setitimer(signal.ITIMER_REAL, 0.05, 0.05)
with pytest.raises(KeyboardInterrupt):
    Solver(edges, 4, solids=Shape(gyroid), threads={threads})
assert with_amg().solve(1).max() > 0
""")
