"""Processes without a launcher that run at the same time, as in a parameter sweep."""

import os
import subprocess
import sys
from contextlib import ExitStack

import pytest

from tools import program

# Starts MPI, prints the session folder that a child would inherit, and waits.
WAITING_SOLVER = """
import subprocess, sys, schwarzmg
schwarzmg.Solver([[0, 1], [0, 1]], 1, method="LOR-CG")
subprocess.run('echo "[$OMPI_MCA_orte_top_session_dir]"', shell=True)
sys.stdin.read()
"""


@pytest.mark.own_process
def test_lone_processes_share_no_session_folder(app, monkeypatch):
    sessions = app.folder / "sessions"
    monkeypatch.setenv("OMPI_MCA_orte_tmpdir_base", str(sessions))
    environment = {**os.environ, "PYTHONPATH": str(program.BUILD / "python")}
    with ExitStack() as waiting:
        for _ in range(2):
            solver = waiting.enter_context(subprocess.Popen(
                [sys.executable, "-c", WAITING_SOLVER], env=environment, text=True,
                stdin=subprocess.PIPE, stdout=subprocess.PIPE))
            assert solver.stdout.readline() == "[]\n"
        assert list(sessions.iterdir()) == []
        app.solve(None, {"Dimension": 2})
    assert list(sessions.iterdir()) == []
