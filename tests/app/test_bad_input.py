"""Each refusal is one line that names its cause, and leaves earlier results alone."""
import resource
import subprocess

import pytest

from tools.program import CELLS, COARSE, CORNER, DEGREE, DIFFUSIVITY, METHOD, PROGRAM

SMALL = {CELLS: 2, DEGREE: 2}

BEFORE_SET_UP = [
    ({"Problem/Reaction": "0,5"}, ["Reaction", '"0,5"', "decimal comma"]),
    ({"Problem/Source": "0,5*x"}, ["Source", "decimal comma"]),
    ({"Problem/Constants": "a=0,5"}, ["Constants", "decimal comma"]),
    ({"Mesh/X edges": "0, 0,5, 1"}, ["X edges", "decimal comma"]),
    ({"Dimension": 2, CORNER: "1,5, 2"}, ["Upper corner", "decimal comma"]),
    ({"Problem/Source": "sinn(x)"}, ['"sinn"', '"sin"']),
    ({"Problem/Source": "2x"}, ['"*"']),
    ({"Problem/Source": "(x"}, ["parenthesis"]),
    ({"Mesh/X edges": "0, 0.6, 0.5, 1"}, ["X edges", "0.6 and 0.5", "rise"]),
    ({"Mesh/Y edges": "0, 0.3, 0.1 + 0.2, 1"}, ["Y edges", "round-off"]),
    ({"Mesh/Z grading": "2*s"}, ["Z grading", "[0, 1]"]),
    ({CORNER: "1, -1, 1"}, ["Upper corner", "above"]),
    ({CELLS: 0}, ["Cells", "whole number"]),
    ({CELLS: 2.5}, ["Cells", "whole number"]),
    ({CELLS: "2, 2"}, ["Cells", "3"]),
    ({DEGREE: 33}, ["Degree", "1 to 32"]),
    ({"Dimension": 1}, ["Dimension", "2 to 3"]),
    ({"Boundary/X lower/Type": "periodic"}, ["X lower", "X upper", "periodic"]),
    ({"Boundary/Robin coefficient": -1}, ["Robin coefficient", "negative"]),
    ({"Problem/Reaction": -1}, ["Reaction", "negative"]),
    ({"Discretization/Penalty factor": 1}, ["Penalty factor", "greater than 1"]),
    ({"Solver/Relative tolerance": -1}, ["Relative tolerance"]),
    ({"Solver/Multigrid/Overlap width": 8}, ["Overlap width", "0.08"]),
    ({"Output/Formats": "vtk"}, ['"vtk"', '"vtu"']),
    ({"Output/Probe points": "0.5, 0.5"}, ["Probe points", "3 coordinates"]),
    ({"Problem/Model": "paper", "Problem/Source": "x"}, ["Model"]),
    ({"Problem/Source": "x", "Problem/Source file": "f.h5"}, ["Source file", "Remove one"]),
]

ON_THE_MESH = [
    ({"Problem/Source": "1/(x - 0.5)"}, ['"1/(x - 0.5)"', "Inf", "(0.5, 0, 0)"]),
    ({"Boundary/Z upper/Value": "sqrt(x - 2)"}, ["Z upper/Value", "NaN", "(0, 0, 1)"]),
    ({"Problem/Exact solution": "log(x - 0.9)"}, ["Exact solution", "NaN", "point"]),
    ({DIFFUSIVITY: "0.6 - y"}, ['"0.6 - y"', "-0.15", "0.75", "positive"]),
    ({DIFFUSIVITY: "0"}, ["Diffusivity", "positive"]),
    ({DIFFUSIVITY: "1 + x", METHOD: "direct"}, ["direct", "constant diffusivity"]),
    ({DIFFUSIVITY: "1 + x", COARSE: "direct"}, ["Coarse solver", "constant diffusivity"]),
    ({"Mesh/X grading": "s + sin(2*pi*s)", CELLS: 4}, ["X grading", "rise"]),
    ({"Output/Probe points": "0.5, 0.5, 1.1"}, ["(0.5, 0.5, 1.1)", "outside"]),
]


@pytest.mark.parametrize("settings, words", BEFORE_SET_UP)
def test_bad_values(app, settings, words):
    app.refuse(None, {**SMALL, **settings}, *words)
    assert not app.output.exists()


def test_runs_and_validation_refuse_alike_and_keep_results(app):
    app.solve("robin")
    for settings, words in ON_THE_MESH:
        app.refuse(None, {**SMALL, **settings}, *words)
        app.refuse(None, {**SMALL, **settings}, *words, options=["--validate"])


def test_validate_solves_and_writes_nothing(app):
    result = app.run("paper", options=["--validate"])
    assert result.returncode == 0
    assert "2515456 unknowns" in result.stdout and "MB" in result.stdout
    assert not app.output.exists()


def test_an_error_on_one_rank_is_printed_once(app):
    result = app.run(None, {CELLS: 3, "Problem/Source": "sqrt(0.9 - z)"}, ranks=3)
    assert result.returncode == 2
    assert result.stderr.count("NaN") == 1


def test_too_much_memory_is_refused_before_allocating(app):
    app.refuse(None, {CELLS: 2_000_000_000}, "memory", "indices", status=3)
    app.refuse(None, {"Study/Refinements": 12}, "memory", status=3)


@pytest.mark.skipif(b"__asan_init" in PROGRAM.read_bytes(), reason="the sanitizer maps terabytes")
def test_the_limit_of_the_process_counts(app):
    app.refuse(None, {CELLS: 64}, "memory", status=3,
               preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30)))


@pytest.mark.parametrize("arguments, status, word", [
    (["--help"], 0, "--validate"),
    (["--version"], 0, "deal.II 9."),
    ([], 2, "Usage"),
    (["--valdate", "a.prm"], 2, "--validate"),
    (["a.prm", "b.prm"], 2, "Two parameter files"),
    (["a.prm", "--set"], 2, "needs a value"),
    (["--print-parameters", "yaml"], 2, "markdown"),
])
def test_usage(arguments, status, word):
    result = subprocess.run([PROGRAM, *arguments], capture_output=True, text=True)
    assert result.returncode == status
    assert word in (result.stderr if status else result.stdout)
