"""The sections of the benchmark that compare the Schwarz cycle, the low-order twin and auto."""
from pathlib import Path
from typing import Iterable

from . import builds, hard_cases, media_benchmark
from .media_benchmark import BOX, cube, white_noise
from .program import BUILD, DIFFUSIVITY, METHOD, PROGRAM, ROOT, Settings, Summary, cookbook
from .timing import NO_ERRORS, attempt, median, step_59, table, total

FOLDER = BUILD / "benchmark"
METHODS = ("MG-CG", "LOR-CG", "auto")

Case = tuple[str, Path, Settings]


def hard() -> Iterable[Case]:
    FOLDER.mkdir(exist_ok=True)
    defaults = FOLDER / "defaults.prm"
    defaults.write_text("")
    for title, case in hard_cases.CASES.items():
        yield title, defaults, case.settings(FOLDER)


def usual() -> Iterable[Case]:
    """Those of the other sections, and one for each treatment of the cycle that they leave out."""
    yield "Box, degree 8", cookbook("step-59"), {**step_59(8, 14), **NO_ERRORS}
    for title, (prm, settings) in media_benchmark.CASES.items():
        yield title, cookbook(prm), settings
    bubble = cookbook("bubble")
    yield "Layers, 10⁶", bubble, {**BOX, DIFFUSIVITY: f"1e6^{white_noise(25, (1, 10**9, 10**9))}"}
    yield "Smooth ν in a slab", bubble, media_benchmark.slab(4, 25)
    yield "Fixed block", bubble, {
        **cube(4, 24), "Boundary/Solid 1/Where": "max(abs(x-0.5), abs(y-0.5), abs(z-0.5)) < 1/6"}
    yield "Jump inside cells, 10³", bubble, {
        **cube(6, 8),
        DIFFUSIVITY: "500.5 - 499.5*tanh(1e12*((x-0.5)^2 + (y-0.5)^2 + (z-0.5)^2 - 0.05))"}


def steps(run: Summary) -> str:
    """With check cycles. A sum shows those before and after a change to the twin."""
    if not run["converged"]:
        return "fails"
    changes = [change["iteration"] for change in run["changes"] if change["to"] == "LOR-CG"]
    before = sum(changes)
    after = run["iterations"] + run["check_cycles"] - before
    return f"{before} + {after}" if changes else str(after)


def compare(title: str, cases: Iterable[Case], n_rounds: int) -> None:
    rows = []
    for name, prm, settings in cases:
        rounds = [[attempt(prm, {**settings, METHOD: method}) for method in METHODS]
                  for _ in range(n_rounds)]
        cycle, twin, automatic = runs = list(map(median, zip(*rounds)))
        best = min(total(run) for run in (cycle, twin) if run["converged"])
        rows.append([name, *map(steps, runs), f"{total(twin) / total(cycle):.2g}",
                     f"{total(automatic) / best:.2f}"])
    table(f"{title}: steps, and times with set-up",
          ["Case", *METHODS, "LOR-CG ÷ MG-CG", "auto ÷ the better"], rows)


def without_hypre() -> None:
    with_ml = builds.build(ROOT, BUILD / "peers/without-hypre", "-DSCHWARZMG_HYPRE=OFF")
    rows = []
    for name, prm, settings in hard():
        rounds = [[attempt(prm, {**settings, METHOD: "LOR-CG"}, program=program)
                   for program in (PROGRAM, with_ml)] for _ in range(5)]
        boomer, ml = map(median, zip(*rounds))
        rows.append([name, steps(boomer), steps(ml), f"{total(ml) / total(boomer):.1f}"])
    table("LOR-CG without hypre",
          ["Case", "Steps with BoomerAMG", "With ML", "ML's time ÷ BoomerAMG's"], rows)
