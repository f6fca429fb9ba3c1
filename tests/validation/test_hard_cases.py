"""The twin and the change of course, on the problems that they are there for."""
import resource

import h5py
import pytest

from tools.hard_cases import CASES
from tools.program import ALONG_X, CORNER, FORMATS, METHOD, PROGRAM, cache_entry

needs_hypre = pytest.mark.skipif(
    cache_entry("SCHWARZMG_HYPRE") == "OFF" or "NOTFOUND" in cache_entry("SCHWARZMG_HYPRE_INCLUDE"),
    reason="The counts are those of BoomerAMG.")


@needs_hypre
@pytest.mark.parametrize("title", CASES)
@pytest.mark.parametrize("rank_counts", [(1,), pytest.param((1, 3), marks=pytest.mark.slow)])
def test_steps_on_one_and_three_ranks(app, title, rank_counts):
    settings = {**CASES[title].settings(app.folder), FORMATS: "hdf5"}
    fields = []
    for ranks in rank_counts:
        for method, bound in ("LOR-CG", 55 if "checkerboard" in title else 40), ("auto", 70):
            summary = app.solve(None, {**settings, METHOD: method}, ranks)
            assert summary["iterations"] + summary["check_cycles"] <= bound, (method, ranks)
            with h5py.File(app.output / "solution.h5") as file:
                fields.append(file["values"][:])
    assert all(abs(field - fields[0]).max() < 1e-6 for field in fields[1:])


def test_the_log_and_the_summary_tell_of_a_change(app):
    title, = (title for title in CASES if title.startswith("Reservoir"))
    result = app.run(None, {**CASES[title].settings(app.folder), FORMATS: "none"})
    summary = app.summary()
    change, = summary["changes"]
    assert change["to"] == summary["method"] == "LOR-CG"
    assert 0 <= change["iteration"] < summary["iterations"]
    assert f"to LOR-CG. {change['reason']}" in result.stdout
    assert change["reason"] in (app.output / "log.txt").read_text()

    plain = app.solve("robin")
    assert plain["changes"] == []


@pytest.mark.skipif(b"__asan_init" in PROGRAM.read_bytes(), reason="the sanitizer maps terabytes")
def test_without_memory_for_the_twin_the_cycle_goes_on_with_a_warning(app):
    settings = {**ALONG_X, CORNER: "1, 1, 1000", "Discretization/Degree": 3,
                "Solver/Maximum iterations": 1}
    limit = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (2500 << 20,) * 2)}
    result = app.run("voxels", settings, **limit)
    assert result.returncode == 1 and "more memory" in result.stderr
    assert (app.summary()["method"], app.summary()["changes"]) == ("MG-CG", [])
    app.refuse("voxels", {**settings, METHOD: "LOR-CG"}, "memory", status=3, **limit)
