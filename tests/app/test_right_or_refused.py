"""Inputs that invite a wrong answer with exit status 0, each against its right value."""
import math
import resource
import subprocess
from xml.etree import ElementTree

import h5py
import meshio
import numpy as np
import pytest

from tools.program import (BASIS, CELLS, DEGREE, DIFFUSIVITY, FORMATS, METHOD, PROGRAM, ROOT,
                           TOLERANCE)

SOURCE, EXACT = "Problem/Source", "Problem/Exact solution"
PROBES, POINTS = "Output/Probe points", "Problem/Point sources"
PLANE = {"Dimension": 2, PROBES: "0.5, 0.5"}
NEUMANN_IN_Y = {"Boundary/Y lower/Type": "Neumann", "Boundary/Y upper/Type": "Neumann"}
GREEN = 0.1216398  # At (0.25, 0.5), of a unit source at the centre of the unit square.

on_any_ranks = pytest.mark.parametrize("ranks", [1, 3])


@on_any_ranks
@pytest.mark.parametrize("method, nu, basis", [
    ("auto", "1 + x", "GLL"), ("MG", "1 + x*y", "GL"), ("MG-CG", 1, "GL"), ("direct", 1, "GLL")])
@pytest.mark.parametrize("settings", [
    {"Mesh/X edges": "0, 1e-8, .25, .5, .75, 1", "Boundary/Value": 1},
    *[{"Boundary/Type": "Robin", "Boundary/Robin coefficient": alpha, "Boundary/Value": alpha}
      for alpha in (1e8, 1e20)],
    {"Boundary/Value": 1, "Problem/Constants": "wall=1e12"}])
def test_a_few_large_rows_do_not_hide_the_rest(app, settings, method, nu, basis, ranks):
    if "Problem/Constants" in settings and method != "direct":
        nu = f"({nu})*(x < 0.125 ? wall : 1)"
    summary = app.solve(None, {**PLANE, **settings, METHOD: method, DIFFUSIVITY: nu, BASIS: basis,
                               EXACT: 1}, ranks)
    assert summary["max_error"] < 1e-7 and summary["probes"] == pytest.approx([1], abs=1e-8)


@on_any_ranks
@pytest.mark.parametrize("jump", ["x < 0.5 ? 1 : 0", "x <= 0.5 ? 1 : 0"])
def test_a_source_that_jumps_on_a_face_is_exact(app, jump, ranks):
    summary = app.solve(None, {**PLANE, **NEUMANN_IN_Y, CELLS: 4, DEGREE: 4, SOURCE: jump}, ranks)
    assert summary["probes"] == pytest.approx([0.0625], abs=1e-12) and summary["warnings"] == []


@on_any_ranks
def test_wall_data_and_exact_solutions_may_jump_on_a_face(app, ranks):
    """u = y in two layers, so the flux through the walls jumps with nu."""
    nu = "(x < 1/3 ? 1 : 5)"
    summary = app.solve(None, {**PLANE, CELLS: 6, DEGREE: 3, DIFFUSIVITY: nu, EXACT: "y",
                               "Boundary/Value": "y", "Boundary/Y upper/Type": "Neumann",
                               "Boundary/Y upper/Value": nu}, ranks)
    assert summary["max_error"] < 1e-9 and summary["warnings"] == []

    step = "x < 0.5 ? 1 : 2"
    app.solve(None, {**PLANE, "Boundary/Type": "Neumann", "Problem/Reaction": 1e16, EXACT: step,
                     SOURCE: f"1e16*({step})", FORMATS: "vtu"}, ranks)
    for piece in app.output.glob("*.vtu"):
        assert abs(meshio.read(piece).point_data["error"]).max() < 1e-6


def test_wall_data_are_read_on_the_wall_itself(app):
    summary = app.solve(None, {**PLANE, "Boundary/Value": "y == 1"})
    assert summary["probes"] == pytest.approx([0.25], abs=1e-9)


@on_any_ranks
def test_a_chained_comparison_is_refused(app, ranks):
    result = app.run(None, {**PLANE, SOURCE: "0.25<x<0.5 ? 1 : 0"}, ranks)
    assert result.returncode == 2 and "&&" in result.stderr


@on_any_ranks
@pytest.mark.parametrize("settings, words", [
    ({SOURCE: "exp(-((x-.5)^2+(y-.5)^2)/1e-5)/(pi*1e-5)"}, ["Source", "0.5", "point source"]),
    ({SOURCE: "1 + 1e4*exp(-((x-.531)^2+(y-.469)^2)/1e-5)"}, ["(0.5, 0.375) to (0.625, 0.5)"]),
    ({SOURCE: "tanh(1e6*(x - 0.3))", CELLS: 64}, ["(0.296875, ", "more cells"]),
    ({"Boundary/X upper/Value": "sin(300*y)"}, ["X upper/Value", "face from (1, "])])
def test_unresolved_data_draw_a_warning(app, settings, words, ranks):
    result = app.run(None, {**PLANE, **settings}, ranks)
    warning, = app.summary()["warnings"]
    assert result.returncode == 0 and result.stderr.count(warning) == 1
    for word in "not resolved", *words:
        assert word in warning


@pytest.mark.parametrize("name", [path.stem for path in sorted(ROOT.glob("prm/*.prm"))])
def test_no_cookbook_draws_a_warning(app, name):
    result = app.run(name, options=["--validate"])
    assert (result.returncode, result.stderr) == (0, "")


@on_any_ranks
@pytest.mark.parametrize("cells, basis", [(32, "GLL"), (32, "GL"), ("33, 32", "GLL")])
def test_a_point_source_gives_greens_function(app, cells, basis, ranks):
    summary = app.solve(None, {**PLANE, CELLS: cells, BASIS: basis, POINTS: "0.5, 0.5: 1",
                               PROBES: "0.25, 0.5"}, ranks)
    assert summary["probes"] == pytest.approx([GREEN], abs=1e-7)


def test_point_sources_are_shared_across_periodic_walls_and_balance(app):
    def solve(first, second, probe):
        return app.solve(None, {"Boundary/Type": "periodic", CELLS: 4, DEGREE: 4, PROBES: probe,
                                POINTS: f"{first}: 2*pi; {second}: -2*pi"})

    inside = solve("0.25, 0.25, 0.25", "0.75, 0.6, 0.75", "0.4, 0.45, 0.3")
    on_walls = solve("0, 1, 0", "0.5, 0.35, 0.5", "0.15, 0.2, 0.05")
    assert on_walls["probes"] == pytest.approx(inside["probes"], rel=1e-9)
    assert abs(inside["source_shift"]) < 1e-12 and inside["warnings"] == []


@pytest.mark.parametrize("value, word", [
    ("0.5, 0.5", "x, y: q"), ("0.5: 1", "2 coordinates"), ("0.5, 1.5: 1", "outside"),
    ("0.5, 0.5: 1,5", "decimal comma"), ("0.5, 0.5: 1/0", "Inf")])
def test_bad_point_sources(app, value, word):
    app.refuse(None, {**PLANE, POINTS: value}, "Point sources", word)


@on_any_ranks
def test_a_box_far_from_the_origin_has_distinct_points(app, ranks):
    app.solve(None, {"Dimension": 2, "Mesh/Lower corner": "0, 5.8e6", FORMATS: "vtu",
                     "Mesh/Upper corner": "10, 5.8e6 + 10", SOURCE: 1}, ranks)
    record = ElementTree.parse(app.output / "solution.pvtu")
    y = np.concatenate([meshio.read(app.output / piece.attrib["Source"]).points[:, 1]
                        for piece in record.iter("Piece")])
    assert np.unique(y) - 5.8e6 == pytest.approx(np.linspace(0, 10, 65), abs=1e-8)
    assert record.find(".//PPoints/PDataArray").attrib["type"] == "Float64"


@on_any_ranks
@pytest.mark.parametrize("method, nu", [("auto", "1 + x"), ("MG", "1 + x*y"), ("direct", "1")])
@pytest.mark.parametrize("hold", [
    {"Boundary/Type": "Neumann", "Problem/Reaction": 1e-13},
    {"Boundary/Type": "Robin", "Boundary/Robin coefficient": 0.25e-13}])
def test_a_barely_held_constant(app, hold, method, nu, ranks):
    summary = app.solve(None, {**PLANE, **hold, METHOD: method, DIFFUSIVITY: nu,
                               SOURCE: "1e-13*(1 + cos(pi*x))"}, ranks)
    assert summary["probes"] == pytest.approx([1], abs=1e-10)


def test_what_round_off_forbids_is_no_success(app):
    """The constant in u is the mean of f over 1e-13, and that mean is 0 only up to round-off."""
    settings = {**PLANE, "Boundary/Type": "Neumann", "Problem/Reaction": 1e-11,
                SOURCE: "pi^2*cos(pi*x)", EXACT: "cos(pi*x)"}
    result = app.run(None, settings)
    summary = app.summary()
    assert (result.returncode, summary["outcome"]) == (1, "ill-conditioned")
    assert "Round-off leaves about 3 digits" in summary["warnings"][0]

    advice = result.stderr.split("Relative tolerance = ")[1].strip().rstrip(".")
    accepted = app.solve(None, {**settings, TOLERANCE: advice})
    assert accepted["max_error"] < accepted["error_estimate"] < 1e-3


@on_any_ranks
@pytest.mark.parametrize("basis", ["GLL", "GL"])
def test_a_stored_solution_serves_as_a_guess(app, basis, ranks):
    problem = {CELLS: 4, BASIS: basis, DEGREE: 7, DIFFUSIVITY: "1 + x*y", SOURCE: "sin(3*x + y*z)",
               "Boundary/Value": "x*y", FORMATS: "hdf5", PROBES: "0.3, 0.4, 0.6"}
    guess = {"Solver/Initial guess file": "output/solution.h5"}
    cold = app.solve(None, problem, ranks)
    assert app.solve(None, {**problem, **guess}, ranks)["iterations"] <= 1
    for other in {DEGREE: 4}, {DEGREE: 5, CELLS: 3, BASIS: "GL"}:
        app.solve(None, {**problem, **other})
        warm = app.solve(None, {**problem, **guess}, ranks)
        assert warm["iterations"] < cold["iterations"]
        assert warm["probes"] == pytest.approx(cold["probes"], rel=1e-8)


def test_a_guess_far_larger_than_the_solution_leaves_no_trace(app):
    summary = app.solve(None, {**PLANE, METHOD: "MG-CG", "Solver/Initial guess": "random",
                               SOURCE: "2e-18*pi^2*sin(pi*x)*sin(pi*y)"})
    assert summary["probes"][0] * 1e18 == pytest.approx(1, abs=1e-7)


@on_any_ranks
def test_hdf5_needs_no_file_locks(app, ranks, monkeypatch):
    library = app.folder / "no_flock.so"
    code = "#include <errno.h>\nint flock(int file, int how) { errno = ENOLCK; return -1; }\n"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, app.write(code, "no_flock.c")],
                   check=True)
    monkeypatch.setenv("LD_PRELOAD", str(library))
    monkeypatch.setenv("ASAN_OPTIONS", "verify_asan_link_order=0:detect_leaks=0")
    problem = {**PLANE, "Boundary/Value": "x*y", FORMATS: "hdf5"}
    app.solve(None, problem, ranks)
    summary = app.solve(None, {**problem, "Solver/Initial guess file": "output/solution.h5"}, ranks)
    assert summary["iterations"] == 0 and summary["probes"] == pytest.approx([0.25])


@pytest.mark.skipif(b"__asan_init" in PROGRAM.read_bytes(), reason="the sanitizer maps terabytes")
@pytest.mark.parametrize("kilobytes", [620_000, 700_000, 800_000, 1_200_000])
def test_a_tight_address_space_does_not_hang(app, kilobytes, monkeypatch):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    limit = (1024 * kilobytes,) * 2
    result = subprocess.run(app.command(None, {**PLANE, SOURCE: 1}), cwd=app.folder, timeout=120,
                            capture_output=True, text=True,
                            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, limit))
    if result.returncode == 0:
        assert app.summary()["probes"] == pytest.approx([0.0736713], abs=1e-6)
    else:
        assert result.returncode == 3 and "memory" in result.stderr


@on_any_ranks
@pytest.mark.own_process
def test_a_file_far_finer_than_the_mesh_is_read_in_slabs(app, ranks):
    with h5py.File(app.folder / "f.h5", "w") as file:
        file.create_dataset("values", data=np.ones((400, 400, 400), "u1"), compression="gzip")
    problem = {CELLS: 3, DEGREE: 2, PROBES: "0.5, 0.5, 0.5"}
    plain = app.solve(None, {**problem, SOURCE: 1}, ranks)
    summary = app.solve(None, {**problem, "Problem/Source file": "f.h5"}, ranks)
    assert summary["probes"] == pytest.approx(plain["probes"])
    assert summary["peak_memory_bytes"] - plain["peak_memory_bytes"] < 50e6 * ranks


@pytest.mark.parametrize("formula, value", [
    ("if(0.3, 2, 3)", 2), ("0.3 && 1", 1), ("2²³", 2**23), ("asinh(-1e9)", math.asinh(-1e9)),
    ("x < 2 || sqrt(-1) > 0", 1)])
def test_formulas(app, formula, value):
    summary = app.solve(None, {**PLANE, CELLS: 1, DEGREE: 1, "Boundary/Value": formula})
    assert summary["probes"] == pytest.approx([value], rel=1e-12)


def test_the_message_names_the_condition_that_failed(app):
    problem = {**PLANE, DIFFUSIVITY: "x < 0.125 && y < 0.5 ? 1e12 : 1", "Boundary/Value": "x + y"}
    residuals = np.array(app.solve(None, problem)["residuals"])
    enough_for_r = np.argmax(residuals < 1e-10 * residuals[0])
    result = app.run(None, {**problem, "Solver/Maximum iterations": enough_for_r})
    assert result.returncode == 1 and "meets the tolerance, but r/nu" in result.stderr


def test_a_file_that_sets_nothing_draws_a_warning(app):
    result = app.run(app.write("# set Dimension = 2"))
    assert result.returncode == 0 and "sets no parameter" in app.summary()["warnings"][0]


def test_a_missing_file_is_reported_before_a_lack_of_memory(app):
    app.refuse(None, {CELLS: 100000, "Problem/Source file": "absent.h5"}, "absent.h5",
               options=["--validate"])


def test_a_field_of_an_earlier_run_is_pointed_out(app):
    app.solve(None, {**PLANE, FORMATS: "vtu, hdf5"})
    log = app.run(None, {**PLANE, FORMATS: "hdf5"}).stdout
    assert "solution.pvtu is from an earlier run" in log and "solution.h5 is" not in log
