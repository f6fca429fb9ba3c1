"""The examples and the manual's code, each in a process of its own."""
import os
import re
import subprocess
import sys
from pathlib import Path

import matplotlib.image
import numpy as np
import pytest
from processes import output_of

import schwarzmg
from tools.program import BUILD, CELLS, DEGREE, DIFFUSIVITY, ROOT

EXAMPLES = ROOT / "doc/examples"


def numbers_in(text):
    return [float(word) for word in re.findall(r"-?\d*\.\d+", text)]


def test_all_languages_agree_with_the_program(app):
    summary = app.solve(None, {
        CELLS: 8, DEGREE: 4, DIFFUSIVITY: "1 + 9*x*y", "Problem/Reaction": 2, "Problem/Source": 10,
        "Boundary/X lower/Type": "Neumann", "Boundary/Z upper/Value": 1,
        "Output/Probe points": "0.3, 0.4, 0.7"})
    expected = pytest.approx(
        [*summary["probes"], summary["integral"], summary["fluxes"]["Z lower"]], rel=1e-8)

    solver = schwarzmg.Solver([np.linspace(0, 1, 9)] * 3, 4, lambda x, y, z: 1 + 9 * x * y, 2,
                              {"x_lower": "neumann"})
    u = solver.solve(10, {"z_upper": 1})
    assert [*solver.evaluate(u, [[0.3, 0.4, 0.7]]), solver.integrate(u),
            solver.fluxes(u, {"z_upper": 1})["z_lower"]] == expected
    for language in "c", "fortran":
        for ranks in 1, 2:
            program = BUILD / f"doc/examples/time_loop_{language}"
            assert numbers_in(output_of(program, ranks=ranks)) == expected


def test_fortran_reads_a_change_of_course():
    assert "aspect ratio of 100" in output_of(BUILD / "tests/fortran_changes")


@pytest.mark.parametrize("ranks", [1, 3])
def test_fortran_with_traps_components_and_materials(ranks):
    assert "do not balance" in output_of(BUILD / "tests/fortran_guest", ranks=ranks)


@pytest.mark.parametrize("ranks", [1, 3])
def test_fortran_with_shapes(ranks):
    assert "schwarzmg_attach_pieces" in output_of(BUILD / "tests/fortran_shapes", ranks=ranks)


@pytest.mark.parametrize("ranks", [1, 3])
def test_fortran_in_free_space(ranks):
    assert "right" in output_of(BUILD / "tests/fortran_spheres", ranks=ranks)


@pytest.mark.parametrize("ranks", [1, 3])
def test_fortran_with_surfaces_that_move(ranks):
    assert "follows" in output_of(BUILD / "tests/fortran_drop", ranks=ranks)


@pytest.mark.parametrize("ranks", [1, 3])
def test_fortran_projects(ranks):
    assert "right" in output_of(BUILD / "tests/fortran_flow", ranks=ranks)


def test_rising_bubble(tmp_path):
    text = output_of(sys.executable, EXAMPLES / "rising_bubble.py", cwd=tmp_path)
    assert numbers_in(text) == pytest.approx([0.2417, 1.081], rel=0.02)  # Hysing et al.
    assert matplotlib.image.imread(tmp_path / "rising_bubble.png").std() > 0.01


def test_plasma_oscillation():
    frequency, = numbers_in(output_of(sys.executable, EXAMPLES / "plasma_oscillation.py"))
    assert frequency == pytest.approx(1, abs=2e-3)  # The time step adds 4e-4.


def test_heat_conduction():
    found, series = numbers_in(output_of(sys.executable, EXAMPLES / "heat_conduction.py"))
    assert found == pytest.approx(series, rel=2e-5)


def test_effective_diffusivity():
    *found, maxwell = numbers_in(output_of(sys.executable, EXAMPLES / "effective_diffusivity.py"))
    assert len(set(found)) == 1 and 0.97 * maxwell < found[0] < maxwell


@pytest.mark.parametrize("page", ["README.md", "doc/python.md"])
def test_the_code_of_the_manual_runs_without_mpi4py(page):
    code = "".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.S))
    text = output_of(sys.executable, "-c", "import sys\nsys.modules['mpi4py'] = None\n" + code)
    assert numbers_in(text)[-1] == pytest.approx(0.0736713, abs=1e-5)


def test_solvers_outlive_mpi():
    output_of(sys.executable, "-c", """
import schwarzmg
first = schwarzmg.Solver([range(9)] * 2, 2, lambda x, y: 1 + x)
from mpi4py import MPI
second = schwarzmg.Solver([range(9)] * 2, 2, lambda x, y: 1 + x, comm=MPI.COMM_WORLD)
assert (first.solve(1) == second.solve(1)).all()
MPI.Finalize()""")


@pytest.mark.parametrize("ranks", [2, 3])
def test_several_ranks(ranks):
    output_of(sys.executable, "-m", "mpi4py", Path(__file__).with_name("on_several_ranks.py"),
              ranks=ranks)


def test_mypy_reads_the_hints_of_the_built_package(tmp_path):
    (tmp_path / "wrong.py").write_text("import schwarzmg\nschwarzmg.Solver([[0, 1]], degree='8')\n")
    result = subprocess.run(
        [sys.executable, "-m", "mypy", "--strict", "--ignore-missing-imports", "wrong.py",
         EXAMPLES / "effective_diffusivity.py"], cwd=tmp_path, capture_output=True, text=True,
        env={**os.environ, "PYTHONPATH": str(BUILD / "python")})
    assert "Found 1 error" in result.stdout and 'Argument "degree"' in result.stdout, result.stdout
