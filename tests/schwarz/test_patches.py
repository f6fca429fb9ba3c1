"""With a constant ν, the cycle stays quick beside a patch on any wall of stretched cells."""
import itertools
import random

import numpy as np
import pytest

from schwarzmg import Patch, Solver
from tools.program import CELLS, CORNER


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_strip_on_the_floor_of_a_flat_box(app, ranks):
    summary = app.solve(None, {
        "Dimension": 2, "Mesh/Lower corner": "-4, 0", CORNER: "4, 0.5", CELLS: "16, 2",
        "Boundary/Y lower/Type": "Neumann", "Boundary/Patch 1/Wall": "Y lower",
        "Boundary/Patch 1/Where": "abs(x) < 0.5", "Boundary/Patch 1/Value": 1}, ranks)
    assert summary["iterations"] <= 12 and not summary["changes"]


def draw_case(seed):
    draw = random.Random(seed)
    dim = draw.choice([2, 2, 2, 3])
    degree = draw.randint(2, 16) if dim == 2 else draw.choice([2, 3, 4, 5, 6, 8, 12, 16])
    widths = [draw.choice([1, 1, 1.5, 2, 3, 4, 4]) for _ in range(dim)]
    counts = [draw.choice([2, 4, 7, 16] if dim == 2 else [2, 3, 5]) for _ in range(dim)]
    walls, patches = {}, []
    for d, side in draw.sample(list(itertools.product(range(dim), ["lower", "upper"])),
                               draw.choice([1, 1, 2])):
        ends = [[width * end for end in sorted(draw.sample(range(count), 2))]
                for width, count in zip(widths, counts)]
        name = f"{'xyz'[d]}_{side}"
        walls[name], kind = draw.choice([("neumann", "dirichlet"), ("neumann", "dirichlet"),
                                         ("dirichlet", "neumann"), ("neumann", "robin")])

        def where(*x, d=d, ends=ends):
            return np.prod([(lower < x[e]) & (x[e] < upper) | (e == d)
                            for e, (lower, upper) in enumerate(ends)], axis=0) > 0
        patches.append(Patch(name, where, kind, *[10.**draw.randint(-1, 4)] * (kind == "robin")))
    return Solver([width * np.arange(count + 1) for width, count in zip(widths, counts)], degree,
                  walls=walls, patches=patches, basis=draw.choice(["GLL", "GLL", "GL"]))


@pytest.mark.filterwarnings("ignore:.*(balance|floating|constant)")
@pytest.mark.parametrize("seeds", [range(150), pytest.param(range(2000), marks=pytest.mark.slow)])
def test_the_course_never_changes(seeds):
    counts = {}
    for seed in seeds:
        solver = draw_case(seed)
        solver.solve(0.01, patch_values=1)
        counts[seed] = solver.report.iterations
        assert not solver.report.changes and counts[seed] <= 15, seed
    print("The most cycles:", max(counts.values()))
