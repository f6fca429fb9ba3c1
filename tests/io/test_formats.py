"""One image gives the same result from every format."""
import netCDF4
import numpy as np
import pytest
import tifffile

import schwarzmg
from tools.program import CELLS, DEGREE
from writers import (SLICES, grey_tiff, hdf5, is_read_as, metaimage, netcdf, numpy_file, pillow,
                     read_fields, slices, tiff)

# Its 12 slices sort wrongly as text, and its rows fill no whole byte and no whole tile.
IMAGE = np.random.default_rng(0).choice(3, (12, 18, 19), p=[0.5, 0.3, 0.2])
SCAN = {CELLS: "from file", DEGREE: 1, "Boundary/Type": "Neumann",
        "Boundary/X lower/Type": "Dirichlet", "Boundary/X lower/Value": "1 + y + 2*z",
        "Boundary/X upper/Type": "Dirichlet", "Problem/Material 1/Label": 1,
        "Problem/Material 1/Diffusivity": 0.1, "Boundary/Solid 1/Label": 2,
        "Boundary/Solid 1/Type": "Neumann"}

SOLVED = {
    "8 bits": tiff(), "16 bits, big-endian": tiff(">u2", byteorder=">"),
    "32 bits, tiles, deflate": tiff("i4", tile=(16, 16), compression="zlib"),
    "float, strips": tiff("f4", rowsperstrip=5), "BigTIFF": tiff("u8", bigtiff=True),
    "ImageJ": tiff(imagej=True, metadata=SLICES),
    "Pillow, LZW": pillow(compression="tiff_lzw"),
    "palette": pillow(mode="P"), "folder": slices(), "pattern": slices("slice_*.tif"),
    "CDF-1": netcdf("NETCDF3_CLASSIC", "i1"), "CDF-2": netcdf("NETCDF3_64BIT_OFFSET", "i2"),
    "CDF-5": netcdf("NETCDF3_64BIT_DATA", "u4"), "NetCDF-4": netcdf("NETCDF4", falling="zy"),
    ".npy": numpy_file(np.save), ".npz": numpy_file(np.savez, edges=True),
    ".npz, deflated": numpy_file(np.savez_compressed), "HDF5, LZF": hdf5(compression="lzf"),
    ".mhd": metaimage(">u2"), ".mha": metaimage(local=True, packed=True)}
ON_THREE_RANKS = ["32 bits, tiles, deflate", "folder", "CDF-2", "NetCDF-4", ".npz, deflated",
                  ".mhd", "HDF5, LZF"]

READ = [
    *(tiff(order + kind, byteorder=order, **options) for order in "<>"
      for kind in ("u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8")
      for options in ({"rowsperstrip": 4}, {"tile": (16, 16), "compression": "zlib"})),
    tiff("u2", compression="zlib", predictor=True), tiff(compression="lzma"),
    tiff(photometric="miniswhite"), tiff(metadata=None), tiff(ome=True, metadata=SLICES),
    tiff("u2", truncate=True),
    tiff(">f4", imagej=True, truncate=True, byteorder=">", metadata=SLICES),
    tiff(photometric="palette", colormap=np.arange(768, dtype="u2").reshape(3, 256)),
    grey_tiff(), grey_tiff(planes=True), grey_tiff(alpha=True), pillow(mode="RGB"),
    pillow(mode="LA"), pillow(">u2"),
    *(pillow(kind, compression=codec) for kind in ("u1", "u2", "i4", "f4")
      for codec in ("raw", "tiff_lzw", "tiff_adobe_deflate", "packbits")),
    *(netcdf(kind, dtype, names, unlimited, second, falling)
      for kind in ("NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4")
      for dtype, names, unlimited, second, falling in (
          ("i1", "zyx", True, False, ""), ("i1", "zyx", True, True, ""),
          ("f8", "xzy", False, True, "x"),
          ("i2", "yxz", True, False, "xyz"), ("i4", "zyx", False, False, "y"))),
    *(numpy_file(save, dtype, order) for save in (np.save, np.savez, np.savez_compressed)
      for dtype in (">i4", "f2", "f8") for order in "CF"),
    hdf5("f8", compression="lzf", shuffle=True, chunks=(5, 7, 4)), hdf5(">i2", compression="gzip"),
    *(metaimage(dtype, **options) for dtype in ("u1", ">i2", "<u4", ">i8", ">f4", "<f8")
      for options in ({}, {"local": True}, {"packed": True}, {"skip": 1}, {"skip": -1}))]


def expected_flux(image):
    """From arrays, and so through no reader."""
    solver = schwarzmg.Solver([np.linspace(0, 1, n + 1) for n in image.shape[::-1]], 1,
                              np.where(image == 1, 0.1, 1), solids=image == 2,
                              solid_types="neumann",
                              walls={f"{axis}_{side}": "neumann" for axis in "yz"
                                     for side in ("lower", "upper")})
    u = solver.solve(0, {"x_lower": lambda x, y, z: 1 + y + 2 * z})
    return solver.fluxes(u)["x_lower"]


@pytest.mark.parametrize("name, ranks", [*((name, 1) for name in SOLVED),
                                         *((name, 3) for name in ON_THREE_RANKS)])
def test_three_phases_give_the_same_flux(app, name, ranks):
    location = SOLVED[name](app.folder / "scan", IMAGE)  # No extension tells the format.
    summary = app.solve(None, {**SCAN, "Mesh/Label file": location}, ranks)
    assert summary["fluxes"]["X lower"] == pytest.approx(expected_flux(IMAGE), rel=1e-7)
    assert summary["material_volumes"] == {"Material 1": pytest.approx(np.mean(IMAGE == 1))}
    assert summary["warnings"] == []


@pytest.mark.parametrize("write", [tiff("?"), pillow("?", compression="group4")])
def test_an_image_of_one_bit_gives_that_flux_too(app, write):
    """It holds the solid, and a second file the other two phases."""
    settings = {**SCAN, "Mesh/Label file": write(app.folder / "scan", IMAGE == 2),
                "Boundary/Solid 1/Label": 1, "Problem/Material 1/Label": "",
                "Problem/Material 1/Diffusivity": "",
                "Problem/Diffusivity file": tiff("f8")(app.folder / "nu",
                                                       np.where(IMAGE == 1, 0.1, 1))}
    assert app.solve(None, settings)["fluxes"]["X lower"] \
        == pytest.approx(expected_flux(IMAGE), rel=1e-7)


def test_every_variant_is_read_exactly(tmp_path):
    image = np.random.default_rng(1).integers(0, 127, IMAGE.shape)
    locations = [write(tmp_path / str(number), image) for number, write in enumerate(READ)]
    for number, line in enumerate(read_fields(3, locations)):
        assert is_read_as(line, image), (number, line)


def test_signs_and_single_bits(tmp_path):
    bits, signed = IMAGE == 1, IMAGE - 2
    cases = [*((write, bits) for write in (
        tiff("?"), tiff("?", photometric="miniswhite"), tiff("?", tile=(16, 16)), pillow("?"),
        pillow("?", compression="tiff_lzw"), pillow("?", compression="group3"), hdf5("?"))),
        *((write, signed) for write in (tiff("i1"), tiff(">i8", byteorder=">"), metaimage("<i2"),
                                        netcdf("NETCDF3_CLASSIC", "i1")))]
    lines = read_fields(3, [write(tmp_path / str(i), image)
                            for i, (write, image) in enumerate(cases)])
    for line, (_, image) in zip(lines, cases):
        assert is_read_as(line, image), line


@pytest.mark.parametrize("bits", [2, 4, 12, 24])
def test_odd_widths(tmp_path, bits):
    """The rows are packed here, and the tags of a file of bytes are then set to suit them."""
    image = np.random.default_rng(bits).integers(0, 2**bits, (6, 7))
    rows = np.packbits((image[..., None] >> np.arange(bits)[::-1] & 1).reshape(6, -1), axis=1)
    tifffile.imwrite(tmp_path / "a", rows, byteorder=">", metadata=None)
    with tifffile.TiffFile(tmp_path / "a", mode="r+b") as file:
        file.pages[0].tags["ImageWidth"].overwrite(7)
        file.pages[0].tags["BitsPerSample"].overwrite(bits)
    assert is_read_as(read_fields(2, [tmp_path / "a"])[0], image)


def test_files_that_are_larger_than_one_read(tmp_path):
    image = np.random.default_rng(2).integers(0, 200, (1500, 1100))
    writers = [tiff("f4"), tiff(tile=(256, 512), compression="zlib"),
               numpy_file(np.save, "f8", "F"),
               numpy_file(np.savez_compressed), metaimage("u2", packed=True)]
    for line in read_fields(2, [write(tmp_path / str(i), image)
                                for i, write in enumerate(writers)]):
        assert is_read_as(line, image)


def test_a_part_of_a_row_may_start_at_any_bit(app):
    """The file is too large to be read whole, so each rank reads from its own first column."""
    image = np.random.default_rng(3).integers(0, 2, (1100, 1003))
    of_bits, of_numbers = (
        app.solve(None, {"Dimension": 2, CELLS: "30, 2", "Problem/Source file": location},
                  3)["integral"]
        for location in (tiff("?")(app.folder / "a", image),
                         numpy_file(np.save)(app.folder / "b", image)))
    assert of_bits == pytest.approx(of_numbers, rel=1e-12) and of_bits > 0.01


def test_a_header_as_people_type_it(tmp_path):
    IMAGE.astype("u1").tofile(tmp_path / "a.raw")
    (tmp_path / "a.mhd").write_text("\ufeffndims=3\n\n dimsize = 19, 18, 12 \n"
                                    "elementtype=met_uchar\nelementdatafile = a.raw", "utf-8")
    assert is_read_as(read_fields(3, [tmp_path / "a.mhd"])[0], IMAGE)


def test_thumbnails_are_no_slices(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a") as file:
        file.write(IMAGE[0, ::2, ::2].astype("u1"), subfiletype=1)
        file.write(IMAGE[0].astype("u1"))
    assert is_read_as(read_fields(2, [tmp_path / "a"])[0], IMAGE[0])


def test_the_one_array_of_the_right_rank_needs_no_name(tmp_path):
    with netCDF4.Dataset(tmp_path / "a", "w", format="NETCDF3_CLASSIC") as file:
        for name, size in ("lat", 18), ("lon", 19), ("ends", 2):
            file.createDimension(name, size)
        file.createVariable("lon", "f8", ("lon",))[:] = np.arange(19)
        file["lon"].bounds = "lon_bounds"
        file.createVariable("lon_bounds", "f8", ("lon", "ends"))[:] = \
            np.arange(19)[:, None] + [-0.5, 0.5]
        file.createVariable("depth", "f4", ("lat", "lon"))[:] = IMAGE[0]
    np.savez(tmp_path / "b.npz", first=IMAGE[0], second=IMAGE[1])
    one, neither, second = read_fields(2, [tmp_path / "a", tmp_path / "b.npz",
                                           f"{tmp_path}/b.npz:second"])
    assert is_read_as(one, IMAGE[0]) and is_read_as(second, IMAGE[1])
    assert "path:dataset" in neither and "first, second" in neither
