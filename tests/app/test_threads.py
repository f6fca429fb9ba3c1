"""Threads change no result, and take no core that is not theirs."""
import os

import h5py
import numpy as np
import pytest

from tools.media_benchmark import WIDE_BUBBLE, cube, slab, white_noise
from tools.program import BASIS, DIFFUSIVITY, FORMATS, METHOD, THREADS

BALL = "(x - 0.5)^2 + (y - 0.45)^2 + (z - 0.5)^2 < 0.09"
PORES = {"Boundary/Solid 1/Where": f"{white_noise(12)} < 0.3", "Boundary/Solid 1/Type": "Neumann"}
CASES = {
    "box": ("step-59", {"Mesh/Cells": 9, "Discretization/Degree": 4, METHOD: "MG-CG"}),
    "direct": ("step-59", {"Mesh/Cells": "32, 5, 7", "Discretization/Degree": 3, METHOD: "direct"}),
    "2D": ("bubble", {**cube(5, 20), "Dimension": 2, DIFFUSIVITY: "1 + x*y", BASIS: "GL"}),
    "bubble": ("bubble", {**cube(4, 9), DIFFUSIVITY: WIDE_BUBBLE}),
    "slab": ("bubble", slab(3, 8)),
    "random": ("bubble", {**cube(3, 12), DIFFUSIVITY: f"1e6^{white_noise(12)}"}),
    "pores": ("bubble", {**cube(1, 12), **PORES}),
    "twin": ("bubble", {**cube(2, 12), **PORES, METHOD: "LOR-CG"}),
    "pipe": ("bubble", {**cube(2, 12),
                        "Boundary/Solid 1/Where": "abs(floor(12*y) - floor(12*z)) > 3"}),
    "ball": ("bubble", {**cube(2, 14), "Boundary/Solid 1/Shape": BALL}),
    "drop": ("bubble", {**cube(2, 14), "Problem/Material 1/Shape": BALL,
                        "Problem/Material 1/Diffusivity": 100})}
N_CORES = len(os.sched_getaffinity(0))


@pytest.fixture
def unset(monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)


@pytest.mark.parametrize("name", CASES)
def test_any_number_gives_the_same_u_and_repeats_to_the_bit(app, monkeypatch, name):
    monkeypatch.setenv("SCHWARZMG_THREAD_GRAIN", "16")

    def solve(threads, ranks=1):
        summary = app.solve(CASES[name][0], {**CASES[name][1], THREADS: threads, FORMATS: "hdf5"},
                            ranks)
        assert summary["threads"] == threads
        with h5py.File(app.output / "solution.h5") as file:
            return summary["iterations"], np.nan_to_num(file["values"][:])

    n_cycles, alone = solve(1)
    shared = solve(3)
    assert np.array_equal(solve(3)[1], shared[1])
    for count, u in shared, solve(2, ranks=2):
        assert abs(u - alone).max() < 1e-8 * abs(alone).max() and count <= 1.1 * n_cycles + 1


def test_auto_follows_the_environment_or_shares_the_cores(app, monkeypatch, unset):
    assert 1 <= app.solve(None, {"Mesh/Cells": 2})["threads"] <= N_CORES
    assert 2 * app.solve(None, {"Mesh/Cells": 2}, ranks=2)["threads"] <= max(N_CORES, 2)
    app.run(None, {"Mesh/Cells": 2},
            preexec_fn=lambda: os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]))
    assert app.summary()["threads"] == 1
    monkeypatch.setenv("OMP_NUM_THREADS", "5,1")
    assert app.solve(None, {"Mesh/Cells": 2})["threads"] == 5
    assert app.solve(None, {"Mesh/Cells": 2, THREADS: "Auto"})["threads"] == 5
    assert app.solve(None, {"Mesh/Cells": 2, THREADS: 2})["threads"] == 2


@pytest.mark.parametrize("value", [0, -1, 1.5, 257, "all"])
def test_a_bad_number_is_refused(app, value):
    app.refuse(None, {THREADS: value}, "Threads")
