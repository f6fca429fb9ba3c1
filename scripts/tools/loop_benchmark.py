"""The section of the benchmark for time loops, which calls the Python package."""
import importlib
import statistics
import sys
import time
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np

from .program import BUILD
from .timing import table


def seconds_of(task: Callable[[], object]) -> float:
    start = time.perf_counter()
    task()
    return time.perf_counter() - start


def resident_pages() -> int:
    return int(Path("/proc/self/statm").read_text().split()[1])


def distance(height: float, *x: Any) -> Any:
    """From the surface of a ball."""
    return np.sqrt(sum((axis - 0.5)**2 for axis in x[1:]) + (x[0] - height)**2) - 0.25


def profile(height: float, *x: Any) -> Any:
    return 1000**((1 - np.tanh(distance(height, *x) / 0.05)) / 2)


def bubble(solver: Any, height: float) -> Any:
    return profile(height, *solver.points)


def moving_source(solver: Any, step: int) -> Any:
    x, y, z = solver.points
    return np.exp(-30 * ((x - 0.3 - 0.004 * step)**2 + (y - 0.4)**2 + (z - 0.45)**2))


def march(solver: Any, n_kept: int) -> tuple[int, float]:
    """The cycles and the seconds of 50 solves."""
    solver.keep_solutions(n_kept)
    u, cycles, seconds = None, 0, 0.
    for step in range(50):
        u = solver.solve(moving_source(solver, step), guess=None if n_kept else u)
        cycles, seconds = cycles + solver.report.iterations, seconds + solver.report.seconds
    return cycles, seconds


def package() -> Any:
    sys.path.insert(0, str(BUILD / "python"))
    return importlib.import_module("schwarzmg")


def time_loops() -> None:
    solver_class = package().Solver
    solver = solver_class([np.linspace(0, 1, 16)] * 3, degree=6)
    overheads, changes = [], []
    for step in range(7):
        nu, source = bubble(solver, 0.5 + 0.004 * step), moving_source(solver, step)
        change = seconds_of(lambda: solver.set_diffusivity(nu))
        call = seconds_of(lambda: solver.solve(source))
        overheads.append(call / solver.report.seconds)
        changes.append(change / call)
    previous, projected = march(solver, 0), march(solver, 8)

    small = solver_class([np.linspace(0, 1, 9)] * 2, degree=4, keep_solutions=8)
    pages = []
    for step in range(1100):
        small.set_diffusivity(bubble(small, 0.5 + 0.1 * np.sin(step / 50)))
        small.solve(1)
        pages.append(resident_pages())
    table("From Python, with the wide bubble on 15³ cells of degree 6", ["Figure", "Value"], [
        ["A call of solve() ÷ the core's solve", f"{statistics.median(overheads):.2f}"],
        ["set_diffusivity() ÷ the solve that follows", f"{statistics.median(changes):.2f}"],
        ["Cycles for 50 steps of a moving source, from the previous solution", previous[0]],
        ["The same with 8 kept solutions", projected[0]],
        ["Their time ÷ that from the previous solution", f"{projected[1] / previous[1]:.2f}"],
        ["Memory after 1100 steps of a small problem ÷ that after 100",
         f"{pages[-1] / pages[99]:.3f}"]])


def particles() -> None:
    solver = package().Solver([np.linspace(0, 1, 17)] * 3, 4, walls="periodic", method="MG-CG")
    x, y, z = solver.points
    source = np.sin(2 * np.pi * x) * np.cos(4 * np.pi * y) + np.cos(2 * np.pi * z)
    charges = np.random.default_rng(0).random((10**6, 4))
    charges[:, 3] -= charges[:, 3].mean()
    u = solver.solve(source)
    tasks: dict[str, Callable[[], object]] = {
        "Deposit": lambda: solver.right_hand_side(point_sources=charges),
        "Values": lambda: solver.evaluate(u, charges[:, :3]),
        "Gradients": lambda: solver.evaluate_gradient(u, charges[:, :3])}
    turns = [lambda: solver.solve(source), *tasks.values()]
    plain, *times = np.median([list(map(seconds_of, turns)) for _ in range(11)], axis=0)
    table("A million particles in 16³ cells of degree 4: the time ÷ that of an MG-CG solve",
          [*tasks, "All three"], [[f"{seconds / plain:.2f}" for seconds in (*times, sum(times))]])


def projections() -> None:
    module = package()
    ball = module.Shape(partial(distance, 0.5))
    media: dict[str, dict[str, Any]] = {
        "Constant ν, direct": {}, "Constant ν, MG-CG": {"method": "MG-CG"},
        "The same with GL nodes": {"method": "MG-CG", "basis": "GL"},
        "Wide bubble": {"diffusivity": partial(profile, 0.5)},
        "A ball as a Shape": {"materials": [module.Material(ball, 1000)]}}
    sizes = (3, 2, 36), (3, 4, 24), (3, 8, 14), (2, 6, 160)
    rows = []
    for name, keywords in media.items():
        rows.append([name])
        for dim, degree, cells in sizes:
            solver = module.Solver([np.linspace(0, 1, cells + 1)] * dim, degree, walls="neumann",
                                   **keywords)
            x = solver.points
            velocity = [solver.interpolate(np.sin(np.pi * x[d]) * np.cos(3 * x[d - 1]))
                        for d in range(dim)]
            source = -sum(solver.gradient(part)[d] for d, part in enumerate(velocity))
            source -= solver.integrate(source)
            out, ratios = solver.project(velocity), []
            for _ in range(7):
                plain = seconds_of(lambda: solver.solve(source))
                ratios.append(seconds_of(lambda: solver.project(velocity, out=out)) / plain)
            rows[-1].append(f"{statistics.median(ratios):.2f}")
    table("project() ÷ solve() with the divergence as its source",
          ["Degree, cells", *(f"{p}, {n}{'²³'[dim - 2]}" for dim, p, n in sizes)], rows)


def moving_ball() -> None:
    module = package()

    def drop(level_set: Any) -> Any:
        return [module.Material(module.Shape(level_set), 1000)]

    # This comes first, since the heap of a large problem would hide its growth.
    small, u, pages = module.Solver([np.linspace(0, 1, 9)] * 3, degree=3), None, []
    for step in range(200):
        small.set_materials(drop(partial(distance, 0.5 + 0.2 * np.sin(step / 4))))
        u = small.solve(1, guess=u)
        pages.append(resident_pages())
    table("200 moves on 8³ cells of degree 3", ["Figure", "Value"],
          [["Most memory in the last 50 ÷ that in the first 50",
            f"{max(pages[-50:]) / max(pages[:50]):.3f}"]])

    def time_step(solver: Any, change: Callable[[], Any], guess: Any) -> tuple[Any, list[float]]:
        start = time.perf_counter()
        change()
        result = solver.solve(1, guess=guess)
        seconds = time.perf_counter() - start
        return result, [seconds - solver.report.seconds, seconds, solver.report.iterations]

    rows = []
    smooth, sharp = (module.Solver([np.linspace(0, 1, 25)] * 3, degree=4) for _ in range(2))
    for form in "Functions", "Nodal arrays":
        u, v, steps = None, None, []
        for step in range(12):
            height = 0.4 + 0.01 * step
            nu: Any = partial(profile, height)
            level_set: Any = lambda x, y, z: (x - height)**2 + (y - 0.5)**2 + (z - 0.5)**2 - 0.25**2
            if form != "Functions":
                nu, level_set = nu(*smooth.points), distance(height, *sharp.points)
            u, peer = time_step(smooth, lambda: smooth.set_diffusivity(nu), u)
            v, ours = time_step(sharp, lambda: sharp.set_materials(drop(level_set)), v)
            steps.append([peer[2], ours[2], ours[0] / ours[1], ours[1] / peer[1]])
        ratios = [each[3] for each in steps[1:]]
        rows.append([form, *(f"{x:.3g}" for x in np.median(steps[1:], axis=0)),
                     f"{min(ratios):.1f} to {max(ratios):.1f}"])
    table("A ball that moves through 24³ cells of degree 4, against the smooth bubble",
          ["Both given as", "The bubble's cycles", "The ball's", "Its set-up's share",
           "Its time per step ÷ the bubble's", "Range"], rows)
