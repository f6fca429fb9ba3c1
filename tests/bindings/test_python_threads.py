"""Threads inside a Python process."""
import sys

from processes import output_of


def run_python(code):
    output_of(sys.executable, "-c", """
import os, threading
import numpy as np
from schwarzmg import Shape, Solid, Solver
def count_threads():
    return len(os.listdir("/proc/self/task"))
def large(nu=lambda x, y, z: 1 + x * y, **keywords):
    return Solver([np.linspace(0, 1, 17)] * 3, 3, nu, threads=3, **keywords)
""" + code)


def test_a_small_problem_starts_no_thread_and_a_large_one_no_more_than_asked():
    run_python("""
before = count_threads()
Solver([np.linspace(0, 1, 9)] * 2, 4, lambda x, y: 1 + 99 * x * y, threads=3).solve(1)
assert count_threads() == before
large().solve(1)
assert count_threads() == before + 2
""")


def test_a_child_of_fork_solves_with_the_parents_solver_and_its_own():
    run_python("""
import multiprocessing
solver = large()
expected = solver.solve(1)
def agrees(is_new):
    return np.array_equal((large() if is_new else solver).solve(1), expected)
with multiprocessing.get_context("fork").Pool(2) as pool:
    assert all(pool.map(agrees, [False, True]))
assert agrees(False)
""")


def test_only_the_callers_thread_calls_a_function():
    run_python("""
callers = set()
def ball(x, y, z):
    callers.add(threading.get_ident())
    return (x - 0.5)**2 + (y - 0.5)**2 + (z - 0.5)**2 - 0.09
large(lambda *x: 1 + ball(*x), solids=[Solid(Shape(ball))]).solve(ball, ball, solid_values=ball)
assert callers == {threading.get_ident()}
""")
