"""The forms in which people save and type parameter files."""
import json
import os
import subprocess

import h5py
import pytest

from tools.program import CELLS, DEGREE, PROGRAM, ROOT

CLEAN = """# café
subsection Mesh
  set Upper corner = 0.5, 1, 1
  set Cells = 2, 1, 3
end
subsection Discretization
  set Degree = 3
  set Basis = GL
end
subsection Problem
  set Constants = k=2*pi
  set Source = k*x^2 - 1
end
subsection Boundary
  subsection X lower
    set Type = Neumann
  end
end
"""

JSON = """{"Mesh": {"Upper_20corner": {"value": "0.5, 1, 1"}, "Cells": [2, 1, 3]},
"Discretization": {"Degree": 3, "Basis": "gl"}, "Boundary": {"X lower": {"Type": "Neumann"}},
"Problem": {"Constants": "k=2*pi", "Source": "k*x^2 - 1"}}"""

XML = """<?xml version="1.0" encoding="utf-8"?><ParameterHandler><!-- a comment -->
<Mesh><Upper_20corner><value>0.5, 1, 1</value></Upper_20corner><Cells>2, 1, 3</Cells></Mesh>
<Discretization><Degree><value>3</value></Degree><Basis>GL</Basis></Discretization>
<Problem><Constants>k=2*pi</Constants><Source>k*x^2 - 1</Source></Problem>
<Boundary><X_20lower><Type>Neumann</Type></X_20lower></Boundary></ParameterHandler>"""

FORMS = {
    "bom.prm": CLEAN.encode("utf-8-sig"),
    "utf16.prm": CLEAN.encode("utf-16"),
    "utf16be.prm": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "utf32.prm": CLEAN.encode("utf-32"),
    "latin1.prm": CLEAN.encode("latin-1"),
    "crlf.prm": CLEAN.replace("\n", "\r\n"),
    "cr.prm": CLEAN.replace("\n", "\r"),
    "tabs.prm": CLEAN.replace(" ", "\t"),
    "no-break-spaces.prm": CLEAN.replace(" ", "\u00a0").replace("-", "\u2212"),
    "no-newline.prm": CLEAN.rstrip(),
    "case.prm": CLEAN.lower().replace("subsection mesh", "SUBSECTION MESH"),
    "stars.prm": CLEAN.replace("^", "**"),
    "continued.prm": CLEAN.replace("x^2 ", "x^2 \\\n   "),
    "quoted.prm": CLEAN.replace("GL", '"GL"  # Gauss'),
    "other extension.txt": CLEAN,
    "none": CLEAN,
    "case.json": JSON,
    "utf16.json": JSON.encode("utf-16"),
    "json.prm": JSON,
    "case.xml": XML,
}


def fingerprint(summary):
    return summary["unknowns"], summary["basis"], summary["residuals"]


def test_every_form_reads_as_the_clean_file(app):
    expected = fingerprint(app.solve(app.write(CLEAN)))
    assert expected[0] == 384
    for name, content in FORMS.items():
        assert fingerprint(app.solve(app.write(content, name))) == expected, name


def test_include_starts_at_the_including_file(app):
    app.write("set Cells = 3", "cases/parts/cells.prm")
    app.write("subsection Mesh\n  include cells.prm\nend", "cases/parts/mesh.prm")
    assert app.solve(app.write("include parts/mesh.prm", "cases/main.prm"))["cells"] == 27


def test_include_cycle_is_refused(app):
    app.write("include ./a.prm", "b.prm")
    app.refuse(app.write("\ninclude b.prm", "a.prm"), {}, "b.prm, line 1", "cycle")


@pytest.mark.parametrize("content, words", [
    ("subsection Mesh\n set Cels = 4\nend", ["case.prm, line 2", '"Cels"', '"Cells"']),
    ("set Degree = 4", ["line 1", "in Discretization"]),
    ("subsection Solvr\nend", ['"Solvr"', '"Solver"']),
    ("subsection Boundary\nset Type = Neuman\nend", ["line 2", '"Neuman"', '"Neumann"']),
    ("subsection Mesh\nset Cells = 4", ["not closed"]),
    ("subsection Mesh\nsubsection Solver\nend", ["line 2", "top level"]),
    ("end", ["line 1", "closes no subsection"]),
    ("Dimension = 2", ["line 1", "set Name = value"]),
    ("include absent.prm", ["line 1", "absent.prm"]),
    ('{"Mesh": {"Cells": 4,}}', ["JSON", "line 1"]),
    ('{"Mesh": {"Cells": null}}', ['"Cells"']),
    ('{"Mesh": {"Cell": 4}}', ['"Cells"']),
    ("<ParameterHandler><Mesh>", ["XML"]),
    ("subsection Solver\nsubsection Solid 1\nend\nend", ["line 2", "belongs in Boundary"]),
    ("subsection Boundary\nsubsection Solid1\nend\nend", ["line 2", '"Solid 1"']),
    ("subsection Boundary\nsubsection Solid a/b\nend\nend", ["line 2", '"a/b"']),
    ("\nset Output directory = café".encode("latin-1"), ["line 2", "UTF-8"]),
    (CLEAN.encode("utf-16-le"), ["UTF-8"]),
    (b"\x89HDF\r\n\x1a\n\0\0\0\x08", ["not a text file"]),
])
def test_mistakes_are_named(app, content, words):
    app.refuse(app.write(content), {}, *words)


def test_missing_and_oversized_files_are_refused(app):
    app.refuse(app.folder / "absent.prm", {}, "absent.prm")
    app.refuse(app.folder, {}, "directory")
    large = app.write("# " + "x" * 100)
    os.truncate(large, 17_000_000)
    app.refuse(large, {}, "16 MB")


def test_parameters_prm_repeats_the_run(app):
    first = app.solve("source-file", {CELLS: "3, 2, 2", "Solver/Method": "mg", "Problem/Constants":
                                      "a=1/3", "Problem/Reaction": "a", "Solver/Random seed": 7,
                                      "Solver/Initial guess": "random"})
    again = app.solve(app.write((app.output / "parameters.prm").read_text(), "else/where.prm"))
    assert (again["residuals"], again["l2_error"]) == (first["residuals"], first["l2_error"])


def listing(*arguments):
    return subprocess.run([PROGRAM, "--print-parameters", *arguments], capture_output=True,
                          text=True, check=True).stdout


def test_printed_parameters_read_back(app):
    for arguments in [], ["prm"], ["json"]:
        assert app.solve(app.write(listing(*arguments)))["unknowns"] == 72**3


def test_the_reference_page_is_current():
    assert (ROOT / "doc/parameters.md").read_text() == listing("markdown")


def test_marks_that_parameter_handler_would_read_stay_in_a_value(app):
    case = app.write("# C:\\\nset Dimension = 2\nset Output directory = output/{a\\#b}")
    assert app.run(case).returncode == 0
    assert json.loads((app.output / "{a#b}/summary.json").read_text())["dimension"] == 2


def strips(names):
    """Electrodes in a row, each one cell wide, with a cell between them."""
    return "".join(f"subsection Solid {name}\n set Where = abs(x - {2 * i + 1.5}) < 0.5\n"
                   f" set Value = {i + 1}\nend\n" for i, name in enumerate(names))


@pytest.mark.parametrize("count", [40, 300])
def test_any_number_of_named_electrodes(app, count):
    names = [f"gate_{i} <µ&{{>" for i in range(count)]
    case = app.write(f"set Dimension = 2\nsubsection Mesh\nset Cells = {2 * count + 1}, 1\n"
                     f"set Upper corner = {2 * count + 1}, 1\nend\nsubsection Boundary\n"
                     f"set Type = Neumann\n{strips(names)}end")
    settings = {DEGREE: 1, "Study/Capacitance": count == 40, "Output/Formats": "hdf5, vtu"}
    summary = app.solve(case, settings)
    fluxes = [summary["fluxes"][f"Solid {name}"] for name in names]
    assert fluxes == pytest.approx([-1, *[0] * (count - 2), 1], abs=1e-6)
    with h5py.File(app.output / "solution.h5") as file:
        assert file["solid"][0, 1::2].tolist() == list(range(1, count + 1))
    if count == 40:
        assert summary["capacitance"]["names"] == [f"Solid {name}" for name in names]
        assert summary["capacitance"]["matrix"][7][6:9] == pytest.approx([-1, 2, -1])
    again = app.solve(app.write((app.output / "parameters.prm").read_text()), settings)
    assert again["fluxes"] == summary["fluxes"]


def test_hundreds_of_bodies_cut_their_cells(app):
    count = 300
    bodies = {f"Boundary/Solid {i + 1}/{entry}": value for i in range(count)
              for entry, value in (("Shape", f"abs(x - {2 * i + 1.5}) < 0.3"), ("Value", i))}
    summary = app.solve(None, {"Dimension": 2, CELLS: f"{2 * count + 1}, 1", DEGREE: 1, **bodies,
                               "Mesh/Upper corner": f"{2 * count + 1}, 1",
                               "Boundary/Type": "Neumann"})
    fluxes = [summary["fluxes"][f"Solid {i + 1}"] for i in range(count)]
    assert fluxes == pytest.approx([-1 / 1.4, *[0] * (count - 2), 1 / 1.4], abs=1e-6)


@pytest.mark.parametrize("form", ["prm", "json"])
def test_higher_numbers_and_later_names_win(app, form):
    reach = {"17": 3, "Core": 2, "2": 4, "tip": 1}
    materials = {f"Material {name}": {"Where": f"x < {cells}/8", "Diffusivity": 2}
                 for name, cells in reach.items()}
    lines = "".join(f"subsection {name}\nset Where = {entries['Where']}\nend\n"
                    for name, entries in materials.items())
    text = {"json": json.dumps({"Problem": materials}),
            "prm": f"subsection Problem\n{lines}end"}[form]
    summary = app.solve(app.write(text), {DEGREE: 1, "problem/material CORE/Diffusivity": 3})
    assert summary["material_volumes"] == pytest.approx({name: 1 / 8 for name in materials})
