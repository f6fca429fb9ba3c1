"""Fields as NumPy, h5py and netCDF4 write them: voxels, packed numbers, and damaged files."""
import struct

import h5py
import netCDF4
import numpy as np
import pytest

from tools.program import CELLS, CORNER, DEGREE, FORMATS

NU_FILE = "Problem/Diffusivity file"
VOXELS = np.random.default_rng(3).integers(1, 100, (4, 5))
BOX = {"Dimension": 2, DEGREE: 2, CORNER: "5, 2", "Problem/Source": 1, CELLS: "from file",
       "Output/Fields": "diffusivity", FORMATS: "hdf5"}
X_CENTERS, Y_CENTERS = np.arange(5) + 0.5, np.arange(4) / 2 + 0.25

on_any_ranks = pytest.mark.parametrize("ranks", [1, 3])


def seen(app, location, settings=None, ranks=1):
    """The diffusivity that the solver has at its nodes, and their coordinates."""
    app.solve(None, {**BOX, NU_FILE: location, **(settings or {})}, ranks)
    with h5py.File(app.output / "solution.h5") as file:
        return file["diffusivity"][:], file["x"][:], file["y"][:]


def per_node(voxels):
    return np.kron(voxels, np.ones((3,) * voxels.ndim))


def write_hdf5(path, **datasets):
    with h5py.File(path, "w") as file:
        for name, data in datasets.items():
            file[name] = data
    return path


def write_netcdf(path, values, dimensions, coordinates=None, dtype="f8", attributes=None,
                 **keywords):
    with netCDF4.Dataset(path, "w") as file:
        for name, size in zip(dimensions, values.shape):
            file.createDimension(name, size)
        for name, data in (coordinates or {}).items():
            file.createVariable(name, "f4", (name,))[:] = data
        variable = file.createVariable("values", dtype, dimensions, **keywords)
        variable.setncatts(attributes or {})
        variable[:] = values
    return path


@pytest.mark.parametrize("dtype", ["<f8", ">f8", "<f4", ">f2", "longdouble", "u1", "i1", ">i2",
                                   "<u4", "<i8"])
def test_any_type_and_order(app, dtype):
    for order in "CF":
        np.save(app.folder / "nu.npy", VOXELS.astype(dtype, order=order))
        assert seen(app, "nu.npy")[0] == pytest.approx(per_node(VOXELS), rel=1e-14)
    write_hdf5(app.folder / "nu.h5", values=VOXELS.astype(dtype))
    assert seen(app, "nu.h5")[0] == pytest.approx(per_node(VOXELS), rel=1e-14)


@on_any_ranks
def test_voxels_in_three_dimensions(app, ranks):
    voxels = np.random.default_rng(0).uniform(1, 9, (3, 4, 5))
    np.save(app.folder / "c.npy", voxels)
    np.save(app.folder / "f.npy", np.asfortranarray(voxels))
    write_netcdf(app.folder / "n.nc", voxels.transpose(1, 2, 0)[None], ("time", "y", "x", "z"))
    for name in "c.npy", "f.npy", "n.nc":
        assert seen(app, name, {"Dimension": 3, CORNER: 1}, ranks)[0] \
            == pytest.approx(per_node(voxels))
    assert "cell data, 5 x 4 x 3" in (app.output / "log.txt").read_text()


@on_any_ranks
def test_packed_numbers_are_unpacked(app, ranks):
    write_netcdf(app.folder / "nu.nc", 1000 + VOXELS / 4, ("y", "x"), dtype="i2",
                 attributes={"scale_factor": 0.25, "add_offset": 1010.})
    assert seen(app, "nu.nc", ranks=ranks)[0] == pytest.approx(per_node(1000 + VOXELS / 4))


@on_any_ranks
def test_named_dimensions_decide_the_order(app, ranks):
    square = VOXELS[:, :4]
    centers = (np.arange(4) + 0.5) / 4
    write_netcdf(app.folder / "a.nc", square.T, ("x", "y"), {"x": centers, "y": centers})
    write_netcdf(app.folder / "b.nc", square.T, ("lon", "lat"))
    with h5py.File(write_hdf5(app.folder / "c.h5", values=square.T), "r+") as file:
        file["values"].dims[0].label, file["values"].dims[1].label = "x", "y"
    for name in "a.nc", "b.nc", "c.h5":
        assert seen(app, name, {CORNER: 1}, ranks)[0] == pytest.approx(per_node(square))


@on_any_ranks
@pytest.mark.parametrize("mark", ["_FillValue", "missing_value", "default", "chunk"])
def test_missing_entries_are_refused_with_their_index(app, mark, ranks):
    path, gap = app.folder / "nu.nc", np.zeros((40, 50), bool)
    gap[22, 34] = True
    values = np.ma.array(np.ones(gap.shape), mask=gap)
    if mark == "chunk":
        with h5py.File(path, "w") as file:
            dataset = file.create_dataset("values", gap.shape, chunks=(2, 2), fillvalue=1)
            dataset[:22], dataset[24:], dataset[22:24, :34] = 1, 1, 1
    else:
        write_netcdf(path, values, ("y", "x"), fill_value=7. if mark == "_FillValue" else None,
                     attributes={mark: 7.} if mark == "missing_value" else None)
    result = app.run(None, {**BOX, CELLS: 3, NU_FILE: path}, ranks)
    assert result.returncode == 2 and "[22, 34]" in result.stderr


@on_any_ranks
@pytest.mark.parametrize("x, y", [
    (X_CENTERS, Y_CENTERS), (np.arange(6), np.arange(5) / 2), (X_CENTERS[:, None], Y_CENTERS[None]),
    (X_CENTERS.astype("f4"), np.linspace(0, 2, 5, dtype="f4"))])
def test_cell_data_by_centres_or_edges(app, x, y, ranks):
    write_hdf5(app.folder / "nu.h5", x=x, y=y, **{"rock/k": VOXELS})
    assert seen(app, "nu.h5:rock/k", ranks=ranks)[0] == pytest.approx(per_node(VOXELS))
    finer = seen(app, "nu.h5:/rock/k", {CELLS: "10, 4"}, ranks)[0]
    assert finer == pytest.approx(per_node(VOXELS.repeat(2, axis=1)))


@pytest.mark.parametrize("by_centres", [False, True])
def test_graded_voxels_become_graded_cells(app, by_centres):
    edges = np.array([0, 0.01, 0.1, 1, 2, 5])
    write_hdf5(app.folder / "nu.h5", values=VOXELS,
               x=(edges[1:] + edges[:-1]) / 2 if by_centres else edges)
    nu, x, _ = seen(app, "nu.h5")
    assert x[::3] == pytest.approx(edges[:-1]) and nu == pytest.approx(per_node(VOXELS))


@on_any_ranks
@pytest.mark.parametrize("stored_as", ["f4", "f8"])
def test_single_precision_coordinates(app, stored_as, ranks):
    """They miss the walls of this box, and are closer near x = 0 than their precision at 1."""
    x = np.array([0, 1e-8, 2e-8, 4e-8, 1e-4, 1], "f4").astype(stored_as)
    y = np.linspace(0.1, 0.7, 4, dtype="f4").astype(stored_as)
    write_hdf5(app.folder / "nu.h5", x=x, y=y, values=np.outer(1 + y, np.arange(1, 7)))
    nu, at_x, at_y = seen(app, "nu.h5", {"Mesh/Lower corner": "0, 0.1", CORNER: "1, 0.7", CELLS: 3,
                                         "Mesh/X edges": "0, 2e-8, 1e-4, 1"}, ranks)
    assert nu == pytest.approx(np.outer(1 + at_y, np.interp(at_x, x, np.arange(1, 7))), rel=1e-6)


def npy_with(header, size=None):
    return (b"\x93NUMPY\x01\x00" + struct.pack("<H", size or len(header)) + header.encode()
            + bytes(160))


@pytest.mark.parametrize("content, word", [
    (b"\x93NUMPY", "damaged"), (npy_with("{}"), "damaged"), (npy_with("{}", 60000), "damaged"),
    (b"\x93NUMPY\x02\x00\xff\xff\xff\xff", "damaged"),
    *[(npy_with(f"{{'descr': {kind}, 'fortran_order': False, 'shape': {shape}}}"), word)
      for kind, shape, word in [
          ("'<f8'", (5, 5), "truncated"), ("'<f8'", (10**30, 10**30), "truncated"),
          ("'<f8'", (0, 10**12), "extent"), ("'<f8'", (20,), "Dimension 2"),
          ("'<f8'", (-4, 5), "damaged"), ("'<c8'", (4, 5), "real numbers"),
          ("'|O'", (4, 5), "real numbers"), ("[('a', '<f8')]", (4, 5), "real numbers")]],
    (b"PK\x03\x04", "damaged"), (b"CDF\x01", "damaged"), (b"", "not an HDF5")])
def test_bad_headers_are_refused(app, content, word):
    app.refuse(None, {**BOX, NU_FILE: app.write(content, "nu.npy")}, "nu.npy", word)


def test_bad_hdf5_files_are_refused(app):
    path = write_hdf5(app.folder / "nu.h5", permeability=VOXELS, porosity=VOXELS)
    app.refuse(None, {**BOX, NU_FILE: path}, "path:dataset", "permeability")
    path.write_bytes(path.read_bytes()[:-40])
    app.refuse(None, {**BOX, NU_FILE: f"{path}:permeability"}, "truncated")
    for shape, chunks, word in (((10**7,) * 2, True, "never written"),
                                ((10**12,) * 2, (1, 1), "extent"),
                                ((10**5,) * 2, None, "never written")):
        with h5py.File(path, "w") as file:
            file.create_dataset("values", shape, "f8", chunks=chunks)
        app.refuse(None, {**BOX, NU_FILE: path}, word)


def test_cells_from_file_needs_voxels(app):
    app.refuse(None, BOX, "from file", "Diffusivity file")
    write_hdf5(app.folder / "nu.h5", values=VOXELS, x=np.linspace(0, 5, 5), y=np.linspace(0, 2, 4))
    app.refuse(None, {**BOX, NU_FILE: "nu.h5"}, "point data", "cell data")
