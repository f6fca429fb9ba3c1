"""What ImageJ, OME, TIFF and the CF conventions say about an array, by their own rules."""
import h5py
import netCDF4
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

from tools.program import CELLS, DEGREE, FORMATS
from writers import imagej, is_read_as, read_fields, tiff

IMAGE = np.random.default_rng(0).integers(1, 100, (4, 3, 5))
FROM_FILE = {CELLS: "from file", DEGREE: 1, FORMATS: "hdf5"}

on_any_ranks = pytest.mark.parametrize("ranks", [1, 3])


def edges_of(app, path, ranks=1):
    """The ends of the cells in x, y and z. The file must be read as IMAGE, with no warning."""
    assert is_read_as(read_fields(3, [path])[0], IMAGE)
    assert app.solve(None, {**FROM_FILE, "Problem/Source file": path}, ranks)["warnings"] == []
    with h5py.File(app.output / "solution.h5") as file:
        return [np.append(file[name][::2], file[name][-1]) for name in "xyz"]


def voxel_of(app, path, ranks=1):
    return [np.diff(edges).mean() for edges in edges_of(app, path, ranks)]


@on_any_ranks
def test_an_image_sequence_is_as_deep_as_its_pixels_are_wide(app, ranks):
    (app.folder / "scan").mkdir()
    for number, page in enumerate(IMAGE):
        imagej("unit=mm", resolution=(200, 200))(app.folder / f"scan/{number:04}.tif", page)
    assert voxel_of(app, app.folder / "scan", ranks) == pytest.approx([0.005] * 3)


@on_any_ranks
@pytest.mark.parametrize("write, voxel", [
    (imagej("unit=nm zunit=micron spacing=0.05", resolution=(0.02, 0.02)), [50] * 3),
    (imagej("unit=\\u00B5m yunit=nm spacing=2", resolution=(2, 0.002)), [0.5, 0.5, 2]),
    (imagej("unit=mm spacing=-0.005", resolution=(200, 200)), [0.005] * 3),
    (imagej("unit=um spacing=0.5", resolution=(20000, 20000), resolutionunit=3), [0.5] * 3),
    (tiff(ome=True, metadata={"axes": "ZYX", "PhysicalSizeX": 0.5, "PhysicalSizeY": 0.5,
                              "PhysicalSizeZ": 2}), [0.5, 0.5, 2]),
    (tiff(ome=True, metadata={"axes": "ZYX", "PhysicalSizeX": 0.5, "PhysicalSizeY": 0.25,
                              "PhysicalSizeZ": 400, "PhysicalSizeZUnit": "nm"}), [0.5, 0.25, 0.4])])
def test_all_sizes_of_a_voxel_come_in_the_unit_of_its_width(app, write, voxel, ranks):
    assert voxel_of(app, write(app.folder / "a.tif", IMAGE), ranks) == pytest.approx(voxel)


def test_a_calibration_gives_the_values(tmp_path):
    signed, line, curved = read_fields(3, [
        imagej("cf=0 c0=-32768.0 c1=1.0", "u2")(tmp_path / "a", IMAGE - 50 + 32768),
        imagej("cf=0 c0=0.5 c1=0.01")(tmp_path / "b", IMAGE),
        imagej("cf=1 c0=0.5 c1=0.01 c2=3")(tmp_path / "c", IMAGE)])
    assert is_read_as(signed, IMAGE - 50) and is_read_as(line, 0.5 + 0.01 * IMAGE)
    assert curved.startswith("refused") and "calibration" in curved


@pytest.mark.parametrize("orientation", range(1, 9))
def test_an_orientation_turns_the_image_as_pillow_does(tmp_path, orientation):
    path = tiff(extratags=[(274, "H", 1, orientation)])(tmp_path / "a.tif", IMAGE[0])
    upright = Image.fromarray(IMAGE[0].astype("u1"))
    upright.getexif()[274] = orientation
    assert is_read_as(read_fields(2, [path])[0], np.array(ImageOps.exif_transpose(upright)))


def test_a_grey_stack_in_colour_draws_no_warning(app):
    tifffile.imwrite(app.folder / "a.ome.tif", np.stack([IMAGE] * 3, -1).astype("u1"),
                     photometric="rgb", metadata={"axes": "ZYXS"})
    assert voxel_of(app, app.folder / "a.ome.tif") == pytest.approx([1 / 5, 1 / 3, 1 / 4])


def write_cf(path, values, dimensions, axes=(), kind="NETCDF4", **attributes):
    """An axis is its name, its dimension, its coordinates and its attributes."""
    with netCDF4.Dataset(path, "w", format=kind) as file:
        for name, size in zip(dimensions, values.shape):
            file.createDimension(name, size)
        for name, dimension, coordinates, more in axes:
            file.createVariable(name, "f8", (dimension,))[:] = coordinates
            file[name].setncatts(more)
        variable = file.createVariable("field", values.dtype, tuple(dimensions))
        variable.setncatts(attributes)
        variable.set_auto_maskandscale(False)
        variable[:] = values
    return path


KINDS = pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
VALUES = IMAGE.astype("f4")


@KINDS
@pytest.mark.parametrize("marks", [
    [{"axis": "X"}, {"axis": "Y"}, {"axis": "Z"}],
    [{"standard_name": "projection_x_coordinate"}, {"standard_name": "projection_y_coordinate"},
     {"positive": "up"}]])
def test_attributes_name_the_axes(app, kind, marks):
    names = ["first", "second", "third"]
    axes = [(name, name, size * (np.arange(n) + 0.5), more)
            for name, size, n, more in zip(names, [1, 2, 3], VALUES.T.shape, marks)]
    path = write_cf(app.folder / "a.nc", VALUES.T, names, axes, kind)
    assert voxel_of(app, path, ranks=3) == pytest.approx([1, 2, 3])


@KINDS
def test_the_height_of_an_image_is_y(tmp_path, kind):
    path = write_cf(tmp_path / "a.nc", VALUES, ["slice", "height", "width"], kind=kind)
    assert is_read_as(read_fields(3, [path])[0], IMAGE)


@KINDS
@on_any_ranks
def test_auxiliary_coordinates_count_like_others(app, kind, ranks):
    graded = [(np.arange(n) + 1.)**1.5 for n in IMAGE.shape]
    names = ["zc", "yc", "xc"]
    plain = write_cf(app.folder / "a.nc", VALUES, names, zip(names, names, graded, [{}] * 3), kind)
    auxiliary = write_cf(app.folder / "b.nc", VALUES, "kji", zip(names, "kji", graded, [{}] * 3),
                         kind, coordinates="xc yc zc")
    expected = np.concatenate(edges_of(app, plain))
    assert np.ptp(np.diff(expected[:6])) > 0.5
    assert np.concatenate(edges_of(app, auxiliary, ranks)) == pytest.approx(expected)


@KINDS
def test_a_curved_grid_is_refused(tmp_path, kind):
    path = write_cf(tmp_path / "a.nc", VALUES, "kji", kind=kind, coordinates="lon")
    with netCDF4.Dataset(path, "a") as file:
        longitude = file.createVariable("lon", "f8", ("j", "i"))
        longitude[:], longitude.units = VALUES[0], "degrees_east"
    assert "curved grid" in read_fields(3, [path])[0]


@KINDS
def test_a_valid_range_of_the_unpacked_type_is_for_the_unpacked_values(tmp_path, kind):
    def read(least):
        return read_fields(3, [write_cf(
            tmp_path / "a.nc", IMAGE.astype("i2"), "zyx", kind=kind, scale_factor=0.25,
            add_offset=300., valid_range=np.array([least, 330], "f4"))])[0]

    assert is_read_as(read(185), 300 + IMAGE / 4)
    assert read(310).endswith("nan")


def test_the_format_version_of_another_program_means_nothing(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["values"], file.attrs["format_version"] = IMAGE, 7
    assert is_read_as(read_fields(3, [tmp_path / "a.h5"])[0], IMAGE)


def test_pages_that_are_no_slices_are_refused(app):
    folder = app.folder
    (folder / "scan").mkdir()
    for number in range(4):
        tiff(imagej=True, metadata={"axes": "CYX"})(folder / f"scan/{number}.tif", IMAGE[:2])
    with tifffile.TiffWriter(folder / "two.ome.tif") as file:
        for _ in range(2):
            file.write(VALUES, photometric="minisblack", metadata={"axes": "ZYX"})
    days = [("step", "step", range(4), {"units": "days since 2000-01-01"})]
    causes = {folder / "scan": "channels", folder / "two.ome.tif": "2 images",
              write_cf(folder / "a.nc", VALUES, ["time", "lat", "lon"]): "time",
              write_cf(folder / "b.nc", VALUES, ["step", "y", "x"], days): "time"}
    for axes, cause in ("CYX", "channels"), ("TYX", "time"):
        for form in "imagej", "ome", "bigtiff":
            write = tiff(metadata={"axes": axes}, **{form: True})
            causes[write(folder / f"{form}{axes}.tif", IMAGE)] = cause
    for path, cause in causes.items():
        app.refuse(None, {**FROM_FILE, "Problem/Source file": path}, cause)
