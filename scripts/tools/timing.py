"""What the sections of the benchmark share."""
import contextlib
import mmap
import os
import statistics
from pathlib import Path
from typing import Optional, Sequence, Union

from .program import (BUILD, CELLS, DEGREE, METHOD, PROGRAM, TOLERANCE, Settings, Summary, cookbook,
                      solve)

SIZES = ((4, 32), (8, 16), (16, 8))
NO_ERRORS: Settings = {"Problem/Exact solution": ""}


def warm_memory() -> None:
    """The host of a virtual machine takes free pages away, and the run that touches them next pays.

    That would triple the set-up of every other run, in step with the turns.
    """
    size = min(4 << 30, os.sysconf("SC_AVPHYS_PAGES") // 2 * mmap.PAGESIZE)
    with mmap.mmap(-1, size, mmap.MAP_PRIVATE) as memory:
        with contextlib.suppress(OSError):  # The system has no huge pages.
            memory.madvise(mmap.MADV_HUGEPAGE)
        memory[::mmap.PAGESIZE] = bytes(size // mmap.PAGESIZE)


def attempt(prm: Union[str, Path], settings: Settings, ranks: int = 1,
            program: Path = PROGRAM) -> Summary:
    """A timed run of a cookbook or another file, converged or not."""
    warm_memory()
    path = cookbook(prm) if isinstance(prm, str) else prm
    return solve(path, settings, BUILD / "benchmark", ranks, program)


def measure(name: str, settings: Settings, ranks: int = 1, program: Path = PROGRAM) -> Summary:
    run = attempt(name, settings, ranks, program)
    if not run["converged"]:
        raise RuntimeError(f"{name} did not converge with {settings}")
    return run


def median(runs: Sequence[Summary]) -> Summary:
    """The run with the median solve time, but with the median of each other phase too."""
    run = sorted(runs, key=lambda run: float(run["seconds"]["solve"]))[len(runs) // 2]
    return {**run, "seconds": {phase: statistics.median(each["seconds"][phase] for each in runs)
                               for phase in run["seconds"]}}


def in_turn(name: str, cases: Sequence[Settings], ranks: Optional[Sequence[int]] = None,
            n_rounds: int = 3) -> list[Summary]:
    """The median run of each case. They take turns, so that a slow spell hits all alike."""
    jobs = list(zip(cases, ranks or [1] * len(cases)))
    rounds = [[measure(name, *job) for job in jobs] for _ in range(n_rounds)]
    return [median(runs) for runs in zip(*rounds)]


def step_59(degree: int, cells: int, method: str = "MG-CG") -> Settings:
    return {DEGREE: degree, CELLS: cells, METHOD: method, TOLERANCE: 1e-10}


def idle_bytes(program: Path = PROGRAM) -> float:
    return float(measure("step-59", step_59(1, 1), program=program)["peak_memory_bytes"])


def nanoseconds(run: Summary, phase: str = "solve") -> float:
    return float(1e9 * run["seconds"][phase] / run["unknowns"])


def total(run: Summary) -> float:
    return float(run["seconds"]["setup"] + run["seconds"]["solve"])


def table(title: str, header: Sequence[object], rows: Sequence[Sequence[object]]) -> None:
    print(f"\n### {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(str(entry) for entry in row) + " |", flush=True)
