"""Runs a program or a piece of Python in a process of its own."""
import os
import subprocess
import sys

from tools.program import BUILD

MPIEXEC = os.environ.get("SCHWARZMG_MPIEXEC", "mpirun")


def output_of(*command, ranks=1, cwd=None):
    launcher = [MPIEXEC, "-n", str(ranks)] * (ranks > 1)
    result = subprocess.run([*launcher, *command], cwd=cwd, capture_output=True, text=True,
                            timeout=600, env={**os.environ, "PYTHONPATH": str(BUILD / "python")})
    assert (result.returncode, result.stderr) == (0, ""), result.stdout + result.stderr
    return result.stdout


def run_python(code, ranks=1):
    """It has `Solver`, and `with_amg`, which makes one whose coarse level has AMG."""
    return output_of(sys.executable, *["-m", "mpi4py"] * (ranks > 1), "-c", """
from schwarzmg import Solver
def with_amg(**keywords):
    return Solver([range(17)] * 2, 2, lambda x, y: 1 + x * y, **keywords)
""" + code, ranks=ranks)
