"""Results as independent readers see them, and what is left when writing fails."""
import json
import resource
import subprocess
import time
from xml.etree import ElementTree

import h5py
import meshio
import numpy as np
import pytest

from tools.program import BASIS, CELLS, CORNER, DEGREE, FORMATS

EXACT = "sin(2*x)*exp(y)*cos(z)"


def exact(x, y, z=0):
    return np.sin(2 * x) * np.exp(y) * np.cos(z)


def problem(dim=3):
    return {"Dimension": dim, DEGREE: 9, CORNER: "1, 0.8, 1.2", "Mesh/X grading": "s^1.5",
            "Problem/Exact solution": EXACT, "Boundary/Value": EXACT,
            "Problem/Source": f"{dim + 1}*{EXACT}", FORMATS: "vtu, hdf5"}


def pieces(directory):
    return [meshio.read(directory / piece.attrib["Source"])
            for piece in ElementTree.parse(directory / "solution.pvtu").iter("Piece")]


@pytest.mark.parametrize("dim, cells, basis", [
    (3, "3, 2, 4", "GLL"), (3, "2, 1, 1", "GL"), (2, "2, 5", "GL"), (2, "1, 2", "GLL")])
def test_readers_find_the_exact_solution_of_a_three_rank_run(app, dim, cells, basis):
    points = np.array([[0.3, 0.7, 0.1], [0, 0, 0], [1, 0.8, 1.2]])[:, :dim]
    summary = app.solve(None, {**problem(dim), CELLS: cells, BASIS: basis, "Output/Probe points":
                               "; ".join(", ".join(map(str, point)) for point in points)}, ranks=3)
    assert summary["probes"] == pytest.approx(exact(*points.T), abs=1e-7)

    assert sum(len(piece.points) for piece in pieces(app.output)) == summary["unknowns"]
    for piece in pieces(app.output):
        assert [block.type for block in piece.cells] == ["hexahedron" if dim == 3 else "quad"]
        assert abs(piece.point_data["u"].ravel() - exact(*piece.points.T)).max() < 2e-6
        assert abs(piece.point_data["error"]).max() < 1e-7

    with h5py.File(app.output / "solution.h5") as file:
        axes = [file[name][:] for name in "xyz"[:dim]]
        assert file.attrs["format_version"] == 1 and file["values"].dtype == np.float64
        assert abs(file["values"][:] - exact(*np.meshgrid(*axes, indexing="ij")).T).max() < 1e-7
        assert (axes[1][0] == 0) == (basis == "GLL")


def test_errors_of_a_known_difference(app):
    summary = app.solve(None, {CELLS: 2, DEGREE: 3, CORNER: "1, 2, 3",
                               "Problem/Exact solution": "x"})
    assert summary["l2_error"] == pytest.approx(2**0.5)
    last_gauss_point = np.polynomial.legendre.leggauss(5)[0][-1]
    assert summary["max_error"] == pytest.approx(0.75 + last_gauss_point / 4)


def test_summary_log_and_quiet(app):
    result = app.run("quickstart", {CELLS: 4, DEGREE: 6})
    assert (app.output / "log.txt").read_text() == result.stdout
    summary = json.loads((app.output / "summary.json").read_text(), parse_constant=pytest.fail)
    n, residuals = summary["iterations"], summary["residuals"]
    assert len(residuals) == n + 1 and summary["converged"] is True
    assert summary["rate"] == pytest.approx(np.log10(residuals[0] / residuals[-1]) / n)
    assert summary["n10"] == np.ceil(10 / summary["rate"])
    assert summary["tau10_us"] == pytest.approx(
        1e7 * summary["seconds"]["solve"] / (n * summary["unknowns"] * summary["rate"]))
    assert [level["degree"] for level in summary["levels"]] == [1, 2, 3, 6]
    assert summary["levels"][-1]["overlap_nodes"] == [2, 2, 2]
    assert [summary[key] for key in ("format_version", "unknowns", "cells", "ranks", "method")] \
        == [2, 28**3, 64, 1, "MG-CG"]
    assert summary["simd_bits"] in (128, 256, 512) and summary["peak_memory_bytes"] > 1e6
    assert set(summary["files"]) == set(app.files()) - {"summary.json"}
    assert app.run("robin", options=["--quiet"]).stdout == ""


def test_a_new_run_replaces_all_pieces(app):
    app.solve(None, {**problem(), CELLS: 3}, ranks=3)
    app.solve(None, {**problem(), CELLS: 2})
    assert len(list(app.output.glob("*.vtu"))) == len(pieces(app.output)) == 1


@pytest.mark.parametrize("formats", ["vtu", "hdf5"])
def test_a_write_that_fails_keeps_the_earlier_results(app, formats):
    app.solve(None, {**problem(), CELLS: 2})
    app.refuse(None, {**problem(), CELLS: 10, FORMATS: formats}, "Cannot write", status=3,
               preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (5 << 20, 5 << 20)))


def test_an_unusable_directory_is_refused_before_the_solve(app):
    for directory in app.write("", "a file") / "output", "/proc":
        result = app.run("robin", {"Output directory": directory})
        assert result.returncode == 3 and str(directory) in result.stderr
        assert "cycle" not in result.stdout


def test_a_kill_during_output_keeps_the_earlier_results(app):
    app.solve(None, {**problem(), CELLS: 2})
    before = app.files()
    with subprocess.Popen(app.command(None, {**problem(), CELLS: 14}), cwd=app.folder,
                          stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and not list(app.output.glob(".solution*")):
            time.sleep(0.005)
        process.kill()
    assert process.returncode == -9
    assert {name: data for name, data in app.files().items() if name[0] != "."} == before

    app.solve(None, {**problem(), CELLS: 2})
    assert not list(app.output.glob(".*"))


@pytest.mark.parametrize("size", [1e-60, 1e60])
def test_a_field_beyond_the_range_of_float_is_written(app, size):
    app.solve(None, {"Dimension": 2, "Boundary/Value": f"{size} * (1 + x)", FORMATS: "vtu"}, 3)
    for piece in pieces(app.output):
        assert piece.point_data["u"].ravel() / size == pytest.approx(1 + piece.points[:, 0], 1e-6)
