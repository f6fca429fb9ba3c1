"""What a file's names, coordinates and marks mean, and how it lies in the mesh."""
import shutil

import h5py
import netCDF4
import numpy as np
import pytest

from tools.program import CELLS, CORNER, DEGREE
from writers import is_read_as, metaimage, read_fields, tiff

NU, SOURCE, SIZE = "Problem/Diffusivity file", "Problem/Source file", "Mesh/Voxel size"
SLAB = {"Dimension": 2, CELLS: 4, "Boundary/Y lower/Type": "Neumann",
        "Boundary/Y upper/Type": "Neumann"}
DRIVEN = {**SLAB, "Boundary/X upper/Value": 1}
VOXELS = {**DRIVEN, CELLS: "from file", DEGREE: 2}
STEP, WALL = np.tile([0., 0, 0, 8], (4, 1)), np.tile([9., 1, 1, 1], (4, 1))

on_any_ranks = pytest.mark.parametrize("ranks", [1, 3])


def write_netcdf(path, values, dimensions, axes=None, dtype="f8", kind="NETCDF4", fill=None,
                 **attributes):
    """`axes` has, by name, the coordinates or a pair of them and their attributes."""
    with netCDF4.Dataset(path, "w", format=kind) as file:
        for name, size in dict(zip(dimensions, np.shape(values))).items():
            file.createDimension(name, size)
        file.createDimension("ends", 2)
        for name, entry in (axes or {}).items():
            data, more = entry if isinstance(entry, tuple) else (entry, {})
            variable = file.createVariable(name, "f8", (name[0], "ends")[:np.ndim(data)])
            variable[:] = data
            variable.setncatts(more)
        variable = file.createVariable("values", dtype, tuple(dimensions), fill_value=fill)
        variable.setncatts(attributes)
        variable.set_auto_maskandscale(np.ma.is_masked(values))
        variable[:] = values
    return path


@on_any_ranks
@pytest.mark.parametrize("name, usual, thin, more", [
    (NU, 1, 1e-6, {}), (SOURCE, 1, 1e6, {}), ("Problem/Reaction file", 0, 1e6, {}),
    ("Mesh/Label file", 0, 1, {"Boundary/Solid 1/Label": 1})])
def test_a_mesh_that_skips_voxels_draws_a_warning(app, name, usual, thin, more, ranks):
    image = np.full((100, 100), float(usual))
    image[:, 53] = thin
    if more:
        image[:25, :25] = thin
    np.save(app.folder / "a.npy", image)
    warnings = app.solve(None, {**DRIVEN, CELLS: 8, name: "a.npy", **more}, ranks)["warnings"]
    assert any("skips" in text and ", 53]" in text and "Cells = from file" in text
               for text in warnings)


def test_only_marked_jumps_inside_open_cells_draw_it(app):
    x = (np.arange(96) + 0.5) / 96
    barrier = np.tile(np.where(np.arange(96) == 53, 1e-6, 1), (2, 1))
    np.savez(app.folder / "a.npz", smooth=2 + np.sin(6 * x) * x[:, None], barrier=barrier,
             blocks=np.kron(WALL, np.ones((24, 24))))
    np.savez(app.folder / "points.npz", values=barrier, x=np.linspace(0, 1, 96), y=[0, 1])
    assert app.solve(None, {**DRIVEN, NU: "a.npz:blocks", SOURCE: "a.npz:smooth"})["warnings"] == []
    assert app.solve(None, {**SLAB, NU: "a.npz:barrier",
                            "Boundary/Solid 1/Where": "x > 0.5"})["warnings"] == []
    assert "skips" in app.solve(None, {**DRIVEN, NU: "points.npz"})["warnings"][0]
    summary = app.solve(None, {**VOXELS, NU: "a.npz:barrier", "Solver/Relative tolerance": 1e-13})
    assert summary["fluxes"]["X upper"] == pytest.approx(96 / (1e6 + 95), rel=1e-6)
    assert summary["warnings"] == []


@on_any_ranks
def test_the_coordinates_set_the_box(app, ranks):
    np.savez(app.folder / "a.npz", values=WALL, x=np.arange(5), y=np.arange(5))
    summary = app.solve(None, {**VOXELS, NU: "a.npz"}, ranks)
    assert (summary["cells"], summary["volume"], summary["warnings"]) == (16, pytest.approx(16), [])
    assert summary["fluxes"]["X upper"] == pytest.approx(9 / 7)
    again = app.solve(shutil.copy(app.output / "parameters.prm", app.folder / "again.prm"))
    assert again["fluxes"] == pytest.approx(summary["fluxes"], abs=1e-8)


def test_corners_that_are_given_still_hold(app):
    np.savez(app.folder / "a.npz", values=WALL, x=np.arange(5), y=np.arange(5))
    summary = app.solve(None, {**VOXELS, NU: "a.npz", CORNER: "2, 3"})
    assert (summary["cells"], summary["warnings"]) == (6, [])
    for settings in {CELLS: 4}, {CORNER: "1, 1, 1"}:
        warning, = app.solve(None, {**VOXELS, NU: "a.npz", **settings})["warnings"]
        assert "spans 0 to 4" in warning


def box_of(app, settings, ranks=1):
    """The lower and the upper corner, and the flux of WALL over that of its shape."""
    summary = app.solve(None, {**VOXELS, "Output/Formats": "hdf5", **settings}, ranks)
    assert summary["warnings"] == []
    with h5py.File(app.output / "solution.h5") as file:
        x, y = file["x"][:], file["y"][:]
    return [x[0], y[0], x[-1], y[-1], summary["fluxes"]["X upper"] * np.ptp(x) / np.ptp(y)]


def test_centres_spacing_and_voxel_size_set_the_box(app):
    folder = app.folder
    np.savez(folder / "centres.npz", values=WALL[:, ::-1], x=[17, 15, 13, 11], y=[-7, -5, -3, -1])
    np.save(folder / "bare.npy", WALL)
    metaimage(more="ElementSpacing = 2 0.5\nOffset = 11 1.25\n")(folder / "a.mhd", WALL)
    metaimage(more="ElementSpacing = 2 0.5\nOffset = 0 0\n")(folder / "b.mhd", WALL)
    tiff(imagej=True, resolution=(4, 2), metadata={"unit": "um"})(folder / "a.tif", WALL)
    tiff(resolution=(72, 72))(folder / "b.tif", WALL)
    for settings, box in [
            ({NU: "centres.npz"}, [10, -8, 18, 0]), ({NU: "a.mhd"}, [10, 1, 18, 3]),
            ({NU: "b.mhd"}, [0, 0, 8, 2]), ({NU: "a.tif"}, [0, 0, 1, 2]),
            ({NU: "b.tif"}, [0, 0, 1, 1]),
            ({NU: "b.mhd", SIZE: "4e-6, 1e-6"}, [0, 0, 16e-6, 4e-6]),
            ({NU: "bare.npy", SIZE: 3, "Mesh/Lower corner": "5, 2"}, [5, 2, 17, 14])]:
        assert box_of(app, settings) == pytest.approx([*box, 9 / 7]), settings

    assert "stretched" in app.solve(None, {**DRIVEN, NU: "b.mhd"})["warnings"][0]
    app.refuse(None, {**VOXELS, NU: "centres.npz", SIZE: 3}, "Voxel size", "coordinates")
    app.refuse(None, {**VOXELS, NU: "bare.npy", SIZE: 3, CORNER: 5}, "Upper corner", "12")
    app.refuse(None, {**VOXELS, NU: "bare.npy", SIZE: "1, 0"}, "Voxel size", "positive")
    app.refuse(None, {**DRIVEN, NU: "bare.npy", SIZE: 3}, "Voxel size", "from file")


@on_any_ranks
def test_bounds_and_falling_coordinates(app, ranks):
    """The points are not the centres of their cells, so only the bounds give the layers."""
    axes = {"x": ([9, 4, 2.5, 1], {"bounds": "x_bounds"}), "y": [3, 2, 1, 0],
            "x_bounds": [[10, 5], [5, 3], [3, 2], [2, 0]]}
    path = write_netcdf(app.folder / "a.nc", WALL[:, ::-1], "yx", axes, kind="NETCDF3_CLASSIC")
    assert box_of(app, {NU: path}, ranks) == pytest.approx([0, -0.5, 10, 3.5, 10 / (2 / 9 + 8)])


def test_doubtful_coordinates_draw_a_warning(app):
    centers = np.arange(4) + 0.5
    for axes, word in [
            ({"x": (centers, {"units": "km"}), "y": (centers, {"units": "m"})}, "in km"),
            ({"x": (centers, {"units": "metres"}), "y": (centers, {"units": "m"})}, None),
            ({"x": (centers, {"bounds": "x_bounds"}), "x_bounds": centers[:, None] + [-2, 2]},
             "adjacent")]:
        path = write_netcdf(app.folder / "a.nc", WALL, "yx", axes)
        warnings = app.solve(None, {**VOXELS, NU: path})["warnings"]
        assert [word in text for text in warnings] == [True] * (word is not None)


@on_any_ranks
def test_numbered_dimensions_keep_their_order(app, ranks):
    path = write_netcdf(app.folder / "f.nc", STEP, ("x2", "x1"))
    summary = app.solve(None, {**SLAB, SOURCE: path, "Output/Probe points": "0.5, 0.3"}, ranks)
    assert summary["probes"] == pytest.approx([0.125])


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_only_names_without_doubt_reorder(tmp_path, kind):
    for names, order in [
            (("x2", "x1"), (0, 1)), (("nx", "nx"), (0, 1)), (("depth", "lat"), (0, 1)),
            (("x2", "n"), (0, 1)), (("x3", "x2", "x1"), (0, 1, 2)), (("nz", "nx", "nx"), (0, 1, 2)),
            (("x", "z"), (1, 0)), (("x0", "y0"), (1, 0)), (("lon", "lat", "depth"), (2, 1, 0))]:
        image = np.random.default_rng(0).random((4,) * len(names))
        line, = read_fields(len(names), [write_netcdf(tmp_path / "a", image, names, kind=kind)])
        assert is_read_as(line, image.transpose(order)), names


@pytest.mark.parametrize("kind, dtype, ranks", [
    ("NETCDF4", "f8", 1), ("NETCDF4", "f4", 3), ("NETCDF4", "i2", 1), ("NETCDF3_CLASSIC", "i4", 1)])
def test_the_default_fill_value_is_a_gap_without_prefilling(app, kind, dtype, ranks):
    values = STEP.copy()
    values[1, 2] = netCDF4.default_fillvals[dtype]
    path = write_netcdf(app.folder / "f.nc", values, "yx", None, dtype, kind, fill=False)
    result = app.run(None, {**SLAB, SOURCE: path}, ranks)
    assert result.returncode == 2 and "[1, 2]" in result.stderr


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_marks_of_unsigned_numbers(tmp_path, kind):
    image = np.array([[1, 130], [200, 250]], "u1")

    def read(**keywords):
        path = write_netcdf(tmp_path / "a", image.view("i1"), "yx", None, "i1", kind,
                            _Unsigned="true", **keywords)
        return read_fields(2, [path])[0]

    assert is_read_as(read(valid_range=np.array([0, 250], "u1").view("i1"), fill=-1), image)
    for keywords in {"valid_max": np.int8(-7)}, {"fill": -6}, {"missing_value": np.int16(250)}:
        assert read(**keywords).endswith("nan")


@pytest.mark.parametrize("other", ["y", "other"])
def test_a_variable_that_is_shorter_than_its_unlimited_dimension(tmp_path, other):
    with netCDF4.Dataset(tmp_path / "a", "w") as file:
        file.createDimension("y", None)
        file.createDimension("x", 4)
        file.createVariable("values", "f8", ("y", "x"))[:4] = STEP
        file.createVariable(other, "f8", ("y",))[:5] = np.arange(5) / 4
    assert "[4, 0] was never written" in read_fields(2, [tmp_path / "a"])[0]


@on_any_ranks
def test_gaps_may_lie_in_solids(app, ranks):
    land = np.zeros((4, 4), bool)
    land[3], land[0, 0] = True, True
    np.save(app.folder / "land.npy", land)
    np.save(app.folder / "nu.npy", WALL)
    np.save(app.folder / "f.npy", STEP)
    ocean = {**VOXELS, "Mesh/Label file": "land.npy", "Boundary/Solid 1/Label": 1}
    expected = app.solve(None, {**ocean, NU: "nu.npy", SOURCE: "f.npy"})["fluxes"]
    files = {NU: write_netcdf(app.folder / "nu.nc", np.ma.array(WALL, mask=land), "yx", fill=-9.),
             SOURCE: tiff("f4", extratags=[(42113, "s", 0, "-9999")])(
                 app.folder / "f.tif", np.where(land, -9999, STEP))}
    summary = app.solve(None, {**ocean, **files}, ranks)
    assert summary["fluxes"] == pytest.approx(expected) and summary["warnings"] == []

    result = app.run(None, {**VOXELS, SOURCE: files[SOURCE], "Boundary/Solid 1/Where": "y > 0.75"},
                     ranks)
    assert result.returncode == 2 and "[0, 0]" in result.stderr
