"""Runs the four experiments of the paper. An interrupted call resumes where it stopped."""
import argparse
import csv
import hashlib
import sys
from pathlib import Path
from typing import Mapping, Sequence

from . import experiments
from .experiments import Point, TableEntry
from .figures import Panel, draw_curves, new_figure
from .program import BUILD, PROGRAM, Settings, Summary, cookbook, read_summary, solve

Row = Mapping[str, object]
LABELS = {"rho": "convergence factor ρ", "n10": "cycles for ten orders, n₁₀",
          "tau10_us": "τ₁₀ in µs per unknown"}


class Runs:
    """Keeps each run in a folder named after its settings and the program that made it."""

    def __init__(self, directory: Path, total: int) -> None:
        self.directory, self.total, self.done = directory, total, 0
        parts = [PROGRAM, BUILD / "source/libschwarzmg.so", cookbook("paper")]
        self.program = hashlib.sha256(b"".join(part.read_bytes() for part in parts)).hexdigest()

    def get(self, title: str, settings: Settings) -> Summary:
        key = repr((self.program, sorted((name, str(value)) for name, value in settings.items())))
        folder = self.directory / hashlib.sha256(key.encode()).hexdigest()[:16]
        kept = (folder / "summary.json").exists()
        summary = read_summary(folder) if kept else solve(cookbook("paper"), settings, folder)
        self.done += 1
        print(f"[{self.done}/{self.total}] {title}: rate {summary['rate']:.2f}"
              f"{' (kept)' if kept else ''}", flush=True)
        return summary


def write_csv(path: Path, rows: Sequence[Row]) -> None:
    with open(path, "w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def run_table(entries: Sequence[TableEntry], runs: Runs, output: Path) -> list[str]:
    """Returns a line for each rate that departs from the published one."""
    rates = [runs.get(f"Table 1, case {e.case}, P = {e.degree}", e.settings)["rate"]
             for e in entries]
    write_csv(output / "table1.csv", [
        {"case": e.case, "method": e.label, "degree": e.degree, "paper_rate": e.paper_rate,
         "rate": f"{rate:.3f}", "agrees": e.agrees_with_paper(rate)}
        for e, rate in zip(entries, rates)])

    figure, (axes,) = new_figure()
    axes.axline((0, 0), slope=1, color="gray", linewidth=0.8)
    for degree in sorted({e.degree for e in entries}):
        pairs = [(e.paper_rate, rate) for e, rate in zip(entries, rates) if e.degree == degree]
        axes.plot(*zip(*pairs), "o", ms=4, label=f"P = {degree}")
    for e, rate in zip(entries, rates):
        if e.is_misprint:
            axes.annotate("misprint", (e.paper_rate, rate + 0.1), ha="center")
    axes.set(xlabel="published rate", ylabel="measured rate")
    axes.legend()
    figure.savefig(output / "table1.png")
    return [f"case {e.case}, P = {e.degree}: measured {rate:.2f}, published {e.paper_rate}"
            for e, rate in zip(entries, rates) if not e.agrees_with_paper(rate)]


def run_curves(path: Path, x_label: str, points: Sequence[Point], keys: Sequence[str],
               runs: Runs) -> None:
    results = [runs.get(f"{p.curve}, {x_label} {p.x}", p.settings) for p in points]
    for result in results:
        result["rho"] = 10 ** -result["rate"]
    write_csv(path.with_suffix(".csv"), [
        {"curve": point.curve, path.name: point.x, "converged": result["converged"],
         **{key: f"{result[key]:.4g}" for key in ("iterations", "rate", *LABELS)}}
        for point, result in zip(points, results)])

    panels = []
    for key in keys:
        curves: dict[str, list[tuple[float, float]]] = {point.curve: [] for point in points}
        for point, result in zip(points, results):
            if result["converged"] or key == "rho":
                curves[point.curve].append((point.x, result[key]))
        panels.append(Panel(LABELS[key], curves))
    draw_curves(path.with_suffix(".png"), x_label, panels)


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/reproduce", description=__doc__)
    parser.add_argument("--quick", action="store_true",
                        help="14 entries of Table 1, and small versions of the other experiments")
    parser.add_argument("--output", type=Path, default=Path("reproduction"), metavar="DIRECTORY")
    arguments = parser.parse_args()
    quick, output = arguments.quick, arguments.output

    entries = [entry for entry in experiments.table1() if entry.is_quick or not quick]
    plots = [("degree", "degree P", experiments.against_degree(quick), ["n10", "tau10_us"]),
             ("cells", "cells per direction", experiments.against_mesh(quick), ["rho"]),
             ("aspect_ratio", "aspect ratio", experiments.against_aspect_ratio(quick), [*LABELS])]
    runs = Runs(output / "runs", len(entries) + sum(len(plot[2]) for plot in plots))
    departures = run_table(entries, runs, output)
    for name, x_label, points, keys in plots:
        run_curves(output / name, x_label, points, keys, runs)

    print(f"Tables and figures are in {output}.")
    for departure in departures:
        print(f"Departs from Table 1: {departure}", file=sys.stderr)
    if not departures:
        print(f"All {len(entries)} rates agree with Table 1 to 0.08, or 0.2 at degree 32.")
    return 1 if departures else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit("Interrupted. Run the same command again to resume.")
    except (RuntimeError, OSError) as error:
        sys.exit(f"Error: {error}")
