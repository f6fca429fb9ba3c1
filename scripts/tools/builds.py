"""The sections of the benchmark that compare with other builds of this project."""
import os
import subprocess
from pathlib import Path
from typing import Mapping, Union
from unittest import mock

from . import media_benchmark
from .media_benchmark import cube, white_noise
from .program import BUILD, DIFFUSIVITY, PROGRAM, ROOT, Settings, cache_entry
from .shape_benchmark import BALL, SPHERES, solid
from .timing import NO_ERRORS, SIZES, attempt, idle_bytes, median, step_59, table, total

RELEASE = "4c9ec66"

CASES: dict[str, tuple[str, Settings]] = {
    **{f"step-59, degree {p}, {method}": ("step-59", {**step_59(p, n, method), **NO_ERRORS})
       for method in ("MG-CG", "auto") for p, n in SIZES},
    "step-59, degree 2 on 48³, MG-CG": ("step-59", {**step_59(2, 48), **NO_ERRORS}),
    **media_benchmark.CASES,
    "Ball as a solid": (SPHERES, solid(BALL, 32)),
    "Ball as a material": ("bubble", {
        **cube(4, 24), DIFFUSIVITY: 1, "Problem/Material 1/Diffusivity": 1000,
        "Problem/Material 1/Shape": "(x - 0.503)^2 + (y - 0.489)^2 + (z - 0.511)^2 < 0.3^2"})}


def call(*command: Union[str, Path]) -> str:
    step = subprocess.run(command, capture_output=True, text=True, check=False)
    if step.returncode != 0:
        raise RuntimeError(f"{command[0]} failed:\n{step.stdout[-2000:]}{step.stderr}")
    return step.stdout.strip()


def build(source: Path, folder: Path, *options: str) -> Path:
    """The program alone, with this build's compiler, CPU and deal.II unless the options differ."""
    inherited = "CMAKE_CXX_COMPILER", "CMAKE_CXX_COMPILER_LAUNCHER", "SCHWARZMG_CPU", "deal.II_DIR"
    call("cmake", "-S", source, "-B", folder, "-DSCHWARZMG_TESTS=OFF",
         *(f"-D{name}={cache_entry(name)}" for name in inherited), *options)
    call("cmake", "--build", folder, "--target", "schwarzmg", "-j",
         str(min(len(os.sched_getaffinity(0)), 8)))
    return folder / "schwarzmg"


def build_commit(commit: str) -> Path:
    name = call("git", "-C", ROOT, "rev-parse", "--short", "--verify", f"{commit}^{{commit}}")
    source = BUILD / "peers" / name
    if not (source / "CMakeLists.txt").exists():
        source.mkdir(parents=True, exist_ok=True)
        call("git", "-C", ROOT, "archive", "--output", source / "source.tar", name)
        call("tar", "-xf", source / "source.tar", "-C", source)
    return build(source, source / "build")


def against(other: Path, name: str, cases: Mapping[str, tuple[str, Settings]] = CASES) -> None:
    idles = idle_bytes(other), idle_bytes()
    rows = []
    for title, (prm, settings) in cases.items():
        rounds = [[attempt(prm, settings, program=program) for program in (other, PROGRAM)]
                  for _ in range(7)]
        theirs, ours = runs = list(map(median, zip(*rounds)))
        rows.append([
            title,
            ", ".join(f"{run['iterations']}{'' if run['converged'] else ' (failed)'}"
                      for run in runs),
            f"{theirs['seconds']['solve'] / ours['seconds']['solve']:.2f}",
            f"{total(theirs) / total(ours):.2f}",
            ", ".join(f"{(run['peak_memory_bytes'] - base) / run['unknowns']:.0f}"
                      for run, base in zip(runs, idles))])
    table(f"Against {name}", ["Case", "Cycles: its, ours", "Its solve ÷ ours", "With set-up",
                              "Bytes per unknown: its, ours"], rows)


def low_degrees() -> None:
    cases = {f"Pores, 96³, degree {p}": ("bubble", media_benchmark.scan(p, 96)) for p in (1, 2)}
    for p, n in (2, 42), (3, 32):
        noisy: Settings = {**cube(p, n), DIFFUSIVITY: f"1e3^{white_noise(n)}"}
        cases[f"Random, 10³, {n}³, degree {p}"] = "bubble", noisy
    against(build_commit(RELEASE), RELEASE, cases)


def portable() -> None:
    program = build(ROOT, BUILD / "peers/portable", "-DSCHWARZMG_CPU=portable")
    widest = attempt("step-59", step_59(1, 1), program=program)
    widths = [bits for bits in (512, 256, 128) if bits <= widest["simd_bits"]]
    rows = []
    for title in (*list(CASES)[:3], "step-59, degree 8, auto", "Wide bubble", "Random, 10³"):
        prm, settings = CASES[title]
        rounds = []
        for _ in range(5):
            rounds.append([attempt(prm, settings)])
            for bits in widths:
                with mock.patch.dict(os.environ, SCHWARZMG_SIMD_BITS=str(bits)):
                    rounds[-1].append(attempt(prm, settings, program=program))
        own, *others = map(median, zip(*rounds))
        rows.append([title, *(f"{run['seconds']['solve'] / own['seconds']['solve']:.2f}, "
                              f"{total(run) / total(own):.2f}" for run in others)])
    table("The portable build's time ÷ this build's: the solve, and with set-up",
          ["Case", *(f"{bits} bits" for bits in widths)], rows)
