"""Sources and diffusivities from HDF5 files, as NumPy users write them."""
import shutil

import h5py
import numpy as np
import pytest

from tools.program import BASIS, CELLS, DEGREE, DIFFUSIVITY, FORMATS, ROOT

SOURCE_FILE = "Problem/Source file"
SMALL = {CELLS: "2, 3, 2", DEGREE: 4, "Output/Probe points": "0.3, 0.6, 0.2; 0.8, 0.1, 0.7"}
X, Y, Z = np.array([-0.5, 0.3, 1]), np.linspace(0, 1, 4), np.array([0, 0.1, 0.2, 0.9, 2])


def write(path, **datasets):
    with h5py.File(path, "w") as file:
        for name, data in datasets.items():
            if data is not None:
                file[name] = data
    return path


def multilinear(x=X, y=Y, z=Z):
    return (2 + x) * (1 + y[:, None]) * (3 - z[:, None, None])


@pytest.mark.parametrize("dtype, ranks", [("<f8", 1), ("<f4", 3), (">f8", 1)])
def test_multilinear_fields_equal_their_formulas(app, dtype, ranks):
    path = write(app.folder / "f.h5", **{name: data.astype(dtype) for name, data in
                                         dict(x=X, y=Y, z=Z, values=multilinear()).items()})
    formula = "(2 + x)*(1 + y)*(3 - z)"
    expected = app.solve(None, {**SMALL, "Problem/Source": formula, DIFFUSIVITY: formula + "/2"})
    write(app.folder / "nu.h5", x=X, y=Y, z=Z, values=multilinear() / 2)
    summary = app.solve(None, {**SMALL, SOURCE_FILE: path, "Problem/Diffusivity file": "nu.h5"},
                        ranks)
    tolerance = 1e-6 if "4" in dtype else 1e-9
    assert summary["probes"] == pytest.approx(expected["probes"], rel=tolerance)


def test_a_field_in_two_dimensions(app):
    settings = {"Dimension": 2, "Output/Probe points": "0.3, 0.6"}
    path = write(app.folder / "f.h5", x=[0, 1], y=[0, 1, 2], values=[[0, 1], [2, 3], [4, 5]])
    assert app.solve(None, {**settings, SOURCE_FILE: path})["probes"] == pytest.approx(
        app.solve(None, {**settings, "Problem/Source": "x + 2*y"})["probes"])


@pytest.mark.parametrize("basis", ["GLL", "GL"])
def test_values_on_the_nodes_are_taken_as_they_are(app, basis):
    """With a huge reaction, u = f / lambda at every node, on both sides of each face."""
    app.solve(None, {**SMALL, BASIS: basis, FORMATS: "hdf5"})
    path = shutil.copy(app.output / "solution.h5", app.folder / "f.h5")
    with h5py.File(path, "r+") as file:
        values = np.random.default_rng(1).uniform(1, 2, file["values"].shape)
        file["values"][:] = values
    app.solve(None, {**SMALL, BASIS: basis, FORMATS: "hdf5", SOURCE_FILE: path,
                     "Problem/Reaction": 1e16}, ranks=2)
    with h5py.File(app.output / "solution.h5") as file:
        assert abs(1e16 * file["values"][:] - values).max() < 1e-10


@pytest.mark.parametrize("basis", ["GLL", "GL"])
def test_a_repeated_coordinate_marks_a_jump(app, basis):
    y = np.array([0, 1 / 3, 1 / 3, 1], dtype="f4")
    path = write(app.folder / "nu.h5", x=[0, 1], y=y, z=[0, 1],
                 values=np.ones((2, 4, 2)) * np.array([1, 1, 50, 50])[:, None])
    settings = {**SMALL, BASIS: basis, "Problem/Source": 1}
    assert app.solve(None, {**settings, "Problem/Diffusivity file": path})["probes"] == \
        pytest.approx(app.solve(None, {**settings, DIFFUSIVITY: "y < 1/3 ? 1 : 50"})["probes"])


def test_a_stored_solution_of_format_1_opens(app):
    summary = app.solve(None, {**SMALL, SOURCE_FILE: ROOT / "tests/io/solution-format-1.h5",
                               "Problem/Reaction": 1e16})
    assert 1e16 * np.array(summary["probes"]) == pytest.approx([0.3 + 1.2 + 0.6, 0.8 + 0.2 + 2.1])


@pytest.mark.parametrize("change, words", [
    ({"values": None}, ['no dataset "values"']),
    ({"z": None}, ['no dataset "z"']),
    ({"values": multilinear().T}, ["(3, 4, 5)", "(5, 4, 3)", "transpose"]),
    ({"values": multilinear()[0]}, ["(4, 3)", "(5, 4, 3)"]),
    ({"values": multilinear() * 1j}, ["real numbers"]),
    ({"values": multilinear() * np.nan}, ["NaN", "point"]),
    ({"x": multilinear()}, ['"x"', "meshgrid"]),
    ({"y": Y[[0, 2, 1, 3]]}, ['"y"', "neither rise nor fall"]),
    ({"y": Y * 0.9}, ["cover", '"y"', "0.9"]),
])
def test_bad_fields_are_refused(app, change, words):
    path = write(app.folder / "f.h5", **{**dict(x=X, y=Y, z=Z, values=multilinear()), **change})
    app.refuse(None, {**SMALL, SOURCE_FILE: path}, "f.h5", *words)


def test_other_files_are_refused(app):
    app.refuse(None, {**SMALL, SOURCE_FILE: "absent.h5"}, "absent.h5", "not found")
    app.refuse(None, {**SMALL, SOURCE_FILE: app.write("1, 2", "f.csv")}, "f.csv", "HDF5")
    path = write(app.folder / "f.h5", x=X, y=Y, z=Z, values=multilinear())
    with h5py.File(path, "r+") as file:
        file.attrs.update(format_version=2, degree=4)
    app.refuse(None, {**SMALL, SOURCE_FILE: path}, "format version 2")
