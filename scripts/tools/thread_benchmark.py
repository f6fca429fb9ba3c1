"""The section of the benchmark for the threads of one rank."""
import statistics

from .media_benchmark import cube, scan, white_noise
from .program import DIFFUSIVITY, THREADS, Settings
from .timing import NO_ERRORS, measure, step_59, table, total

N_ROUNDS = 7


def cases() -> dict[str, tuple[str, Settings]]:
    box: Settings = {**NO_ERRORS, "Mesh/Triangulation": "none"}
    return {
        **{f"Box, degree {p}, {method}": ("step-59", {**step_59(p, n, method), **box})
           for method in ("MG-CG", "direct") for p, n in ((4, 40), (8, 22))},
        "Random, 10³, degree 3": ("bubble", {**cube(3, 40), DIFFUSIVITY: f"1e3^{white_noise(40)}"}),
        "Pores, degree 1": ("bubble", scan(1, 96)),
        "Pores, degree 2": ("bubble", scan(2, 64)),
        "Ball, degree 4": ("bubble", {**cube(4, 32), "Boundary/Solid 1/Shape":
                                      "(x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2 < 0.09"})}


def threads() -> None:
    rows = []
    for title, (prm, settings) in cases().items():
        rounds = [(measure(prm, settings), measure(prm, {**settings, THREADS: 2}),
                   measure(prm, settings, ranks=2)) for _ in range(N_ROUNDS)]
        solves = [statistics.median(run["seconds"]["solve"] for run in runs)
                  for runs in zip(*rounds)]
        totals = [statistics.median(map(total, runs)) for runs in zip(*rounds)]
        rows.append([title, f"{rounds[0][0]['unknowns'] / 1e6:.1f}", f"{solves[0] / solves[1]:.2f}",
                     *(f"{totals[0] / seconds:.2f}" for seconds in totals[1:])])
    table("The time on one core ÷ that on two",
          ["Case", "Million unknowns", "Two threads, the solve", "With set-up",
           "Two ranks, with set-up"], rows)
