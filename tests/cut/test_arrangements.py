"""A seeded sweep of films, gaps, channels, near contacts and bodies across periodic walls."""
from collections import Counter

import pytest
from arrangements import FAMILIES, Draw

MOST_ITERATIONS = 30


def iterations_of(app, seed, ranks=1):
    """Checks one arrangement, and returns the most iterations that one of its runs took."""
    draw, counts = Draw(seed), []

    def solve(settings):
        print(seed, {**draw.mesh, **settings})
        summary = app.solve(None, {**draw.mesh, **settings}, ranks)
        counts.append(summary["iterations"])
        return summary

    FAMILIES[seed % len(FAMILIES)](draw, solve)
    return max(counts)


# The single seeds have crossing channels, a film on the periodic wall, and tangent balls.
@pytest.mark.parametrize("seeds, ranks", [
    ([*range(200), 475, 586, 942, 1438], 1), (range(200, 209), 3),
    pytest.param(range(2000), 1, marks=pytest.mark.slow)])
def test_all_are_right_and_nearly_all_are_quick(app, seeds, ranks):
    counts = [iterations_of(app, seed, ranks) for seed in seeds]
    print("Arrangements by their iterations:", sorted(Counter(counts).items()))
    assert sum(count > MOST_ITERATIONS for count in counts) <= len(counts) // 100
