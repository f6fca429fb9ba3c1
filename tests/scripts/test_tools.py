"""The Python behind scripts/plot, cookbook, reproduce and benchmark."""
import csv
import subprocess
import sys

import matplotlib.image
import numpy as np
import pytest

from tools import experiments, hypre_benchmark, plot, reproduce
from tools.program import BUILD, FORMATS, ROOT, read_summary


@pytest.mark.parametrize("formats, read, name", [
    ("vtu", plot.slice_from_vtu, "solution.pvtu"), ("hdf5", plot.slice_from_hdf5, "solution.h5")])
def test_plot_draws_a_study(app, formats, read, name):
    app.solve("convergence", {FORMATS: formats, "Study/Refinements": 2}, ranks=2)
    plane = read(app.output / name)
    assert plane.z == 0.5
    expected = np.exp(plane.x) * np.sin(4 * plane.y[:, None]) * np.cos(2.5)
    assert abs(plane.u - expected).max() < 1e-4

    drawn = plot.draw_all(app.output)
    assert [path.name for path in drawn] == ["residuals.png", "slice.png", "convergence.png"]
    assert all(matplotlib.image.imread(path).std() > 0.01 for path in drawn)


@pytest.mark.parametrize("formats", ["vtu", "hdf5"])
def test_plot_shows_both_halves_of_a_body_of_revolution(app, formats, monkeypatch):
    app.solve("open/two-spheres", {FORMATS: formats})
    figure, (axes,) = plot.new_figure()
    monkeypatch.setattr(plot, "new_figure", lambda: (figure, (axes,)))
    (app.output / "summary.json").write_text('{"coordinates": "axisymmetric"}')
    plot.draw_all(app.output)
    assert axes.dataLim.intervalx == pytest.approx([-2, 2])


def test_plot_ignores_the_field_of_an_earlier_run(app):
    app.solve("plate-2d", {FORMATS: "vtu"})
    assert plot.slice_from_vtu(app.output / "solution.pvtu").z is None
    app.solve("robin")
    assert [path.name for path in plot.draw_all(app.output)] == ["residuals.png"]


def test_cookbook_solves_and_draws_in_one_command(tmp_path):
    """In a tree whose scripts/run does not build, since other tests are using the build."""
    (tmp_path / "scripts").mkdir()
    for name in "prm", "scripts/tools", "scripts/cookbook", "scripts/plot", "scripts/setup.sh", \
            "scripts/packages.txt":
        (tmp_path / name).symlink_to(ROOT / name)
    (tmp_path / "scripts/run").symlink_to(BUILD / "schwarzmg")

    def cookbook(*arguments):
        return subprocess.run(["scripts/cookbook", *arguments], cwd=tmp_path, capture_output=True,
                              text=True)

    refusal = cookbook("scam")
    assert refusal.returncode == 2 and " scan " in refusal.stderr
    result = cookbook("scan", "--set", "Discretization/Degree=1")
    assert result.returncode == 0, result.stderr
    assert read_summary(tmp_path / "output/scan")["degree"] == 1
    assert matplotlib.image.imread(tmp_path / "output/scan/slice.png").std() > 0.01


def test_reproduce_resumes_and_fails_on_a_departure(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["reproduce", "--quick", "--output", str(tmp_path)])

    # validation/test_paper.py solves all entries of the quick selection.
    monkeypatch.setattr(experiments.TableEntry, "is_quick",
                        property(lambda entry: entry.case in (1, 3) and entry.degree == 4))
    assert reproduce.main() == 0
    with open(tmp_path / "table1.csv") as file:
        assert [row["agrees"] for row in csv.DictReader(file)] == ["True"] * 2
    assert len(list(tmp_path.glob("*.png"))) == 4

    capsys.readouterr()
    monkeypatch.setattr(reproduce, "solve", pytest.fail)
    monkeypatch.setattr(experiments.TableEntry, "agrees_with_paper", lambda e, _: e.case != 3)
    assert reproduce.main() == 1
    assert "case 3" in capsys.readouterr().err


@pytest.mark.skipif(not (BUILD / "tests/hypre_peer").exists(), reason="hypre is missing")
@pytest.mark.parametrize("medium", [hypre_benchmark.Medium("1 + 9*x*y"),
                                    hypre_benchmark.Medium(solid="x > 0.75")])
@pytest.mark.parametrize("options", ["pfmg 1 0 0 1", "amg 0 0.25"])
def test_the_hypre_peer_converges_to_our_solution_at_second_order(medium, options):
    exact = medium.ours(8, 4, 1e-10)["integral"]
    coarse, fine = (medium.hypre(n, options, 1e-10)["integral"] / exact - 1 for n in (16, 32))
    assert 0 < fine < 0.01 and coarse / fine == pytest.approx(4, rel=0.1)


@pytest.mark.skipif(not (BUILD / "tests/hypre_peer").exists(), reason="hypre is missing")
def test_a_breakdown_of_hypre_does_not_count_as_a_solve():
    medium = hypre_benchmark.porous_medium(32)
    runs = [medium.hypre(64, options, 1e-8) for options in ("amg 1 0.25", "pfmg 2 1 0 1")]
    assert runs[0]["converged"]
    assert not runs[1]["converged"] or runs[1]["integral"] == pytest.approx(runs[0]["integral"])
