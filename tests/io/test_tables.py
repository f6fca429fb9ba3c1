"""Tables of balls and of point sources, as users save them."""
import math

import numpy as np
import pytest
import schwarzmg

from tools.program import CELLS, DEGREE

FILE, SOURCES = "Boundary/Solid 1/Shape file", "Problem/Point sources file"
ROUGH = {CELLS: 4, DEGREE: 1, "Problem/Source": 1}
TWO_BALLS = 1 - 4 / 3 * math.pi * (0.2**3 + 0.15**3)
ATOMS = """REMARK   1 PQR file, made with a radius and a diameter of 1.0
ATOM      1  N   PRO A   1      -1.700  -1.700  -1.700 -0.5000 0.2000
HETATM10002  O   HOH     2      -1.250-001.300  -1.400  1.5000 0.1500  O
ATOM      3  H   PRO A   1      -1.700  -1.700  -1.100  0.0000 0.0000
TER
END
"""


@pytest.mark.parametrize("content", [
    "0.3 0.3 0.3 0.2\n0.75 0.7 0.6 0.15",
    "0.3,0.3,0.3,0.2\r\n,,,\r\n\r\n+0.75, 0.7, 6e-1, 1.5D-1,\r\n",
    "Packing of 2 balls\n\nX;Y;Z;Radius\n0,3;0,3;0,3;0,2\n0,75;0,7;0,6;0,15\n",
    "# x y z diameter\n0.3\t0.3\t0.3\t0.4  # the large one\n0,75\t0,7\t0,6\t0,3\n",
    '"id","Diameter [m]","pos_z","pos_y","pos_x","kind"\n1,"0,4",.3,.3,.3,a\n2,.3,.6,.7,.75,b\n',
    "x (m)  y (m)  z (m)  d (m)\n.3 .3 .3 .4\n.75 .7 .6 .3\n.3 .3 .3 .4\n.9 .1 .1 0\n",
    "\ufeffcx,cy,cz,diameter\n.3,.3,.3,.4\n.75,.7,.6,.3\n",
    "x\ty\tz\tr\r\n.3\t.3\t.3\t.2\r\n.75\t.7\t.6\t.15\r\n".encode("utf-16")], ids=range(8))
def test_every_way_to_save_a_table_gives_the_same_balls(app, content):
    app.write(content, "balls.csv")
    assert app.solve(None, {**ROUGH, FILE: "balls.csv"})["volume"] == pytest.approx(TWO_BALLS)


def test_an_array_is_scaled_and_moved(app):
    np.save(app.folder / "balls.npy", np.array([[2, 3, 3, 2], [6.5, 7, 6, 1.5]], order="F"))
    summary = app.solve(None, {**ROUGH, FILE: "balls.npy", "Boundary/Solid 1/Shape scale": 0.1,
                               "Boundary/Solid 1/Shape offset": "0.1, 0, 0"}, ranks=2)
    assert summary["volume"] == pytest.approx(TWO_BALLS)


def test_a_pqr_file_serves_as_balls_and_as_sources(app):
    app.write(ATOMS, "atoms.pqr")
    summary = app.solve(None, {
        CELLS: 4, DEGREE: 2, "Problem/Material 1/Shape file": "atoms.pqr", SOURCES: "atoms.pqr",
        "Problem/Material 1/Diffusivity": 2, "Problem/Material 1/Shape offset": "2, 2, 2",
        "Problem/Point sources offset": "2, 2, 2"})
    assert summary["material_volumes"]["Material 1"] == pytest.approx(1 - TWO_BALLS)
    assert sum(summary["fluxes"].values()) == pytest.approx(-1)


def test_sources_from_a_table_add_to_typed_ones(app):
    app.write("charge, x, y\n2, 0.3, 0.4\n", "q.csv")
    problem = {"Dimension": 2, "Output/Probe points": "0.6, 0.1"}
    listed = app.solve(None, {**problem, SOURCES: "q.csv", "Problem/Point sources": "0.7, 0.7: -1"})
    typed = app.solve(None, {**problem, "Problem/Point sources": "0.3, 0.4: 2; 0.7, 0.7: -1"})
    assert listed["probes"] == pytest.approx(typed["probes"], rel=1e-9)


def test_a_domain_file_sets_the_corners(app):
    app.write("5 -3 2\n", "disc.txt")
    summary = app.solve(None, {"Dimension": 2, "Mesh/Domain file": "disc.txt", "Problem/Source": 4})
    assert summary["integral"] == pytest.approx(8 * math.pi)
    assert "3, -5" in (app.output / "parameters.prm").read_text()


@pytest.mark.parametrize("content, words", [
    (".3 .3 .3 .2\n\n.5 .5 .1\n", ["line 3", "3 columns"]),
    (".3 .3 O.3 .2\n.5 .5 .5 .1\n", ["line 1", '"O.3"']),
    ("x,y,z,r\n.3,,.3,.2\n", ["line 2", "not a number"]),
    (".3 .3 .3 .2\nend of data\n", ["line 2"]),
    (".3 .3 .3 -.2\n", ["line 1", "negative"]), ("nan .3 .3 .2\n", ["line 1", "finite"]),
    (".3 .3 .3 1e999\n", ["line 1"]), ("1 .3 .3 .3 .2\n", ["line 1", "header"]),
    ("Centres and diameters of the beads\n.3 .3 .3 .2\n", ["diameter", "line 1"]),
    ("x y z r\n", ["no rows"]), (".3 .3 .3 0\n", ["radius 0"]),
    (ATOMS.replace("-0.5000 0.2000", ""), ["line 2"]),
    ("MODEL 1\n" + ATOMS + "MODEL 2\n", ["MODEL", "line 8"])], ids=range(13))
def test_a_bad_row_is_refused_with_its_line(app, content, words):
    app.write(content, "balls.txt")
    app.refuse(None, {**ROUGH, FILE: "balls.txt"}, "balls.txt", *words)


def test_a_table_of_another_dimension_is_refused(app):
    app.write("x y z r\n.3 .3 .3 .2\n", "balls.txt")
    app.refuse(None, {"Dimension": 2, FILE: "balls.txt"}, "Dimension 2")
    np.save(app.folder / "discs.npy", np.ones((5, 3)))
    app.refuse(None, {FILE: "discs.npy"}, "(5, 3)", "4 columns")


def test_damaged_tables_are_read_or_refused(tmp_path):
    random = np.random.default_rng(5)
    clean = b'# Beads\n"x";"y";"diameter"\n0,3;0,3;0,4\n0.75;0.7;0.3\n'
    n_read = 0
    for trial in range(300):
        content = bytearray(ATOMS.encode() if trial % 5 == 0 else clean)
        for place in random.integers(len(content), size=random.integers(1, 5)):
            content[place] = random.choice(list(b'\0\t\n "#(),-.0;[dex\xff'))
        (tmp_path / "table").write_bytes(content)
        shape = schwarzmg.Shape.from_file(tmp_path / "table") & schwarzmg.Shape.box([2, 2], [3, 3])
        with pytest.raises(ValueError, match="table|no point in the box") as refusal:
            schwarzmg.Solver([[0, 1]] * 2, 1, solids=shape)
        n_read += "no point" in str(refusal.value)
    assert 10 < n_read < 290
