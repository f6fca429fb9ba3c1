"""The sections of the benchmark against hypre, on the unit cube with f = 1 and u = 0 outside."""
import json
import os
import subprocess
from dataclasses import dataclass
from typing import Optional, Sequence

from .figures import new_figure
from .media_benchmark import WIDE_BUBBLE, cube, white_noise
from .program import BUILD, DIFFUSIVITY, TOLERANCE, Settings, Summary
from .timing import measure, median, table, total, warm_memory

# The arguments are explained in tests/benchmark/hypre_peer.cc.
CANDIDATES = ("pfmg 2 1 1 1", "pfmg 2 1 0 1", "pfmg 2 1 1 2", "pfmg 1 0 1 1", "pfmg 1 0 0 1",
              "amg 0 0.25", "amg 0 0.5", "amg 1 0.25", "amg 1 0.5")


@dataclass(frozen=True)
class Medium:
    diffusivity: str = "1"
    solid: Optional[str] = None

    def ours(self, degree: int, cells: int, tolerance: float) -> Summary:
        solid: Settings = {"Boundary/Solid 1/Where": self.solid,
                           "Boundary/Solid 1/Type": "Neumann"} if self.solid else {}
        return measure("bubble", {**cube(degree, cells), DIFFUSIVITY: self.diffusivity, **solid,
                                  TOLERANCE: tolerance})

    def hypre(self, cells: int, options: str, tolerance: float) -> Summary:
        """It gets huge pages, as our program does."""
        formula = f"({self.solid}) ? 0 : {self.diffusivity}" if self.solid else self.diffusivity
        environment = {**os.environ, "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1",
                       "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1",
                       "OMPI_MCA_ess_singleton_isolated": "1"}
        warm_memory()
        run: Summary = json.loads(subprocess.run(
            [str(BUILD / "tests/hypre_peer"), str(cells), formula, str(tolerance),
             *options.split()], capture_output=True, env=environment, check=True).stdout)
        return {**run, "options": options}

    def best_options(self, cells: int, tolerance: float) -> list[str]:
        """Those with the quickest solve, and with the least time in all, in a trial."""
        trials = [self.hypre(cells, options, tolerance) for options in CANDIDATES]
        solved = [run for run in trials if run["converged"]]
        return list({min(solved, key=lambda run: float(run["seconds"]["solve"]))["options"],
                     min(solved, key=total)["options"]})

    def hypre_at_best(self, cells: int, options: Sequence[str], tolerance: float) -> list[Summary]:
        """The runs that converge. BoomerAMG steps in if PFMG fails on the finer mesh."""
        for choice in options, ["amg 0 0.25"]:
            runs = [self.hypre(cells, each, tolerance) for each in choice]
            if solved := [run for run in runs if run["converged"]]:
                return solved
        raise RuntimeError(f"hypre did not converge on {cells}³ cells for {self}")


def random_medium(voxels: int) -> Medium:
    return Medium(f"1e3^{white_noise(voxels)}")


def porous_medium(voxels: int) -> Medium:
    """A gyroid with a period of 8 voxels. A third of it is solid, and its pores are connected."""
    x, y, z = (f"pi/4*(floor({voxels}*{axis}) + 0.3)" for axis in "xyz")
    return Medium(solid=f"sin({x})*cos({y}) + sin({y})*cos({z}) + sin({z})*cos({x}) > 0.5")


def name_of(run: Summary) -> str:
    return "BoomerAMG" if run["options"].startswith("amg") else "PFMG"


def equal_unknowns() -> None:
    bubble = Medium(WIDE_BUBBLE)
    rows = []
    for title, medium, degree, cells in (
            ("Wide bubble", bubble, 6, 20), ("Wide bubble", bubble, 1, 64),
            ("Random, 10³", random_medium(32), 3, 32), ("Random, 10³", random_medium(64), 1, 64),
            ("Porous", porous_medium(32), 3, 32), ("Porous", porous_medium(64), 1, 64)):
        n = cells * (degree + 1)
        options = medium.best_options(n // 2, 1e-10)
        rounds = [[medium.ours(degree, cells, 1e-10), *medium.hypre_at_best(n, options, 1e-10)]
                  for _ in range(3)]
        ours, *theirs = map(median, zip(*rounds))
        quickest = min(theirs, key=lambda run: float(run["seconds"]["solve"]))
        rows.append([title, f"{degree}, {cells}³", name_of(quickest),
                     f"{quickest['iterations']}, {ours['iterations']}",
                     f"{quickest['seconds']['solve'] / ours['seconds']['solve']:.2f}",
                     f"{min(map(total, theirs)) / total(ours):.2f}"])
    table("Against hypre at equal unknowns",
          ["Medium", "Our degree, cells", "Its method", "Cycles: its, ours", "Its solve ÷ ours",
           "With set-up"], rows)


def equal_error() -> None:
    tolerance = 1e-6
    studies = (("Wide bubble", Medium(WIDE_BUBBLE), (5, 10), (10, 20)),
               ("Random, 10³, 8³ blocks", random_medium(8), (8, 16), (10, 24)),
               ("Porous, 16³ voxels", porous_medium(16), (16,), (8, 32)))
    figure, panels = new_figure(len(studies), 4)
    rows = []
    for axes, (title, medium, meshes, (degree, cells)) in zip(panels, studies):
        exact, nearly = (medium.ours(p, cells, 1e-8)["integral"] for p in (degree, degree - 2))

        def point(runs: Sequence[Summary]) -> tuple[float, float]:
            return total(median(runs)), abs(runs[0]["integral"] / exact - 1)

        options = medium.best_options(64, tolerance)
        theirs = [point([min(medium.hypre_at_best(n, options, tolerance), key=total)
                         for _ in range(3)]) for n in (16, 32, 64, 128)]
        ours = {
            f"SchwarzMG, {n}³ cells, degree 1 to 6": [
                point([medium.ours(p, n, tolerance) for _ in range(3)]) for p in (1, 2, 3, 4, 6)]
            for n in meshes}
        for label, points in {"hypre, 16³ to 128³ cells": theirs, **ours}.items():
            axes.loglog(*zip(*points), "o-", label=label, ms=4)
        doubt = abs(nearly / exact - 1)
        axes.axhspan(axes.get_ylim()[0], max(doubt, axes.get_ylim()[0]), color="0.9")
        axes.set(title=title, xlabel="Set-up and solve, s", ylabel="Relative error in ∫ u")
        axes.grid(alpha=0.3)
        axes.legend(fontsize=7)

        def ratio(seconds: float, error: float) -> str:
            as_good = [t for points in ours.values() for t, e in points if e <= error]
            return f"{seconds / min(as_good):.2g} ({error:.0e})" if as_good else "not reached"

        rows.append([title, *(ratio(*each) for each in theirs), f"{doubt:.0e}"])
    figure.savefig(BUILD / "hypre.png")
    table("hypre's time ÷ ours for at most its error, which is in brackets; see hypre.png",
          ["hypre's cells", "16³", "32³", "64³", "128³", "Doubt in the reference"], rows)
