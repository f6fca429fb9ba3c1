"""The experiments of Stiller's paper (arXiv 1612.04796), as overrides of prm/paper.prm."""
import csv
import math
from dataclasses import dataclass

from .program import BASIS, CELLS, CORNER, DEGREE, METHOD, OVERLAP, ROOT, Settings

GROWTH = "Solver/Multigrid/Smoothing growth"
AUTOMATIC: Settings = {METHOD: "MG-CG", OVERLAP: "auto"}
ASPECT_RATIOS = (1, 2, 4, 8, 12, 16, 24, 32, 48)
ANISOTROPIC_METHODS: dict[str, Settings] = {
    "relative, fixed": {OVERLAP: "relative"},
    "relative, growth 3": {OVERLAP: "relative", GROWTH: 3},
    "maximum, growth 3": {OVERLAP: "maximum", GROWTH: 3},
    "auto": AUTOMATIC,
}


@dataclass(frozen=True)
class TableEntry:
    """One rate of Table 1, as printed and as an independent NumPy model gives it."""

    case: int
    degree: int
    label: str
    settings: Settings
    paper_rate: float
    model_rate: float

    @property
    def is_misprint(self) -> bool:
        """At degree 4, case 7 is the same method as case 13, whose rate is printed as 1.36."""
        return (self.case, self.degree) == (7, 4)

    @property
    def is_quick(self) -> bool:
        """Fourteen entries that cover every case and every degree."""
        return self.degree == (32, 4, 8, 16)[self.case % 4]

    def agrees_with_paper(self, rate: float) -> bool:
        """Degree 32 has only 4^3 cells, so the random guess moves its rate much more."""
        published = 1.36 if self.is_misprint else self.paper_rate
        return abs(rate - published) <= (0.2 if self.degree == 32 else 0.08)


def table1() -> list[TableEntry]:
    entries = []
    with open(ROOT / "doc/data/table1.csv", newline="") as file:
        for row in csv.DictReader(file):
            amount = f"{OVERLAP} {'nodes' if row['overlap'] == 'nodes' else 'width'}"
            settings = {BASIS: row["basis"], METHOD: row["method"], OVERLAP: row["overlap"],
                        amount: row["amount"], DEGREE: row["degree"], CELLS: row["cells"],
                        "Solver/Multigrid/Minimum overlap nodes": row["minimum_nodes"]}
            overlap = "1 node" if row["overlap"] == "nodes" else f"width {row['amount']}"
            label = f"{row['basis']}, {row['method']}, {overlap}"
            entries.append(TableEntry(int(row["case"]), int(row["degree"]), label, settings,
                                      float(row["paper_rate"]), float(row["model_rate"])))
    return entries


def anisotropic_box(ratio: float, degree: int = 16) -> Settings:
    return {CORNER: f"2*pi*{ratio}, 2*pi*{math.ceil(ratio / 2)}, 2*pi", CELLS: 8, DEGREE: degree,
            METHOD: "MG-CG", "Solver/Maximum iterations": 60}


@dataclass(frozen=True)
class Point:
    """One run of an experiment: a point on one of its curves."""

    curve: str
    x: int
    settings: Settings


def against_degree(quick: bool) -> list[Point]:
    methods = {entry.label: entry.settings for entry in table1() if entry.case <= 6}
    methods["GLL, MG-CG, auto"] = AUTOMATIC
    return [Point(label, p, {**settings, DEGREE: p, CELLS: round((32 if quick else 128) / p)})
            for label, settings in methods.items()
            for p in ((4, 8) if quick else (4, 6, 8, 12, 16, 24, 32))]


def against_mesh(quick: bool) -> list[Point]:
    return [Point(f"P = {p}", cells, {DEGREE: p, CELLS: cells})
            for p in (4, 8, 16, 32) for cells in (4, 6, 8, 12, 16, 24, 32)
            if (cells * (p + 1)) ** 3 < (2e5 if quick else 2.5e7)]


def against_aspect_ratio(quick: bool) -> list[Point]:
    return [Point(label, ratio, {**anisotropic_box(ratio, 4 if quick else 16), **settings})
            for label, settings in ANISOTROPIC_METHODS.items()
            for ratio in ((1, 8) if quick else ASPECT_RATIOS)]
