"""Files that are truncated, damaged or absurd get a clear refusal, under a cap on the memory."""
import random
import resource
import struct
import zipfile

import h5py
import numpy as np
import pytest
import tifffile

from tools.program import CELLS
from writers import (SLICES, hdf5, imagej, is_read_as, metaimage, netcdf, numpy_file, pillow,
                     read_fields, slices, tiff)

IMAGE = np.random.default_rng(0).integers(0, 100, (5, 6, 7))
WRITERS = {
    "tiff": tiff(), "tiles": tiff("u2", tile=(16, 16), compression="zlib", metadata=None),
    "imagej": tiff(imagej=True, truncate=True, metadata=SLICES),
    "calibrated": imagej("unit=nm zunit=micron spacing=2 cf=0 c0=0 c1=1", resolution=(2, 2)),
    "ome": tiff(ome=True, metadata={**SLICES, "PhysicalSizeX": 2, "PhysicalSizeZUnit": "nm"}),
    "lzw": pillow(compression="tiff_lzw"),
    "cdf1": netcdf("NETCDF3_CLASSIC", unlimited=True, second=True, falling="y"),
    "cdf5": netcdf("NETCDF3_64BIT_DATA", falling="x"), "npy": numpy_file(np.save),
    "npz": numpy_file(np.savez, edges=True), "deflated": numpy_file(np.savez_compressed),
    "mha": metaimage("u2", local=True, more="ElementSpacing = 1 2 3\r\nOffset = 4 5 6\r\n"),
    "packed": metaimage(local=True, packed=True)}


def read_capped(dim, locations):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (2**29, 2**29))
    return read_fields(dim, locations, preexec_fn=cap)


def read_contents(folder, contents, dim=3):
    paths = [folder / f"variant{number}" for number in range(len(contents))]
    for path, content in zip(paths, contents):
        path.write_bytes(content)
    return read_capped(dim, paths)


@pytest.mark.parametrize("name", WRITERS)
def test_a_truncated_file_is_refused_unless_it_still_has_all(tmp_path, name):
    good = WRITERS[name](tmp_path / "good", IMAGE).read_bytes()
    sizes = range(0, len(good), 1 + len(good) // 300)
    for size, line in zip(sizes, read_contents(tmp_path, [good[:size] for size in sizes])):
        assert line.startswith("refused") or is_read_as(line, IMAGE), (size, line)


@pytest.mark.parametrize("name", WRITERS)
def test_random_damage_never_crashes(tmp_path, name):
    good, generator = WRITERS[name](tmp_path / "good", IMAGE).read_bytes(), random.Random(name)
    contents = []
    for _ in range(600):
        damaged = bytearray(good)
        for _ in range(generator.choice([1, 1, 2, 5])):
            place = generator.randrange(min(len(good), generator.choice([64, 400, len(good)])))
            piece = generator.choice([generator.randbytes(1), b"\0", b"9", b"\xff" * 4,
                                      b"\x7f\xff\xff\xff", b"\0\x10\0\0", b"99999999", b"-"])
            damaged[place:place + len(piece)] = piece
        contents.append(damaged)
    lines = read_contents(tmp_path, contents)
    assert sum(line.startswith("refused") for line in lines) > 100
    assert all(line.isprintable() for line in lines)
    if name == "deflated":  # It has a checksum.
        assert all(line.startswith("refused") or is_read_as(line, IMAGE) for line in lines)


def test_a_wrong_checksum_is_found(tmp_path):
    stored = bytearray(numpy_file(np.savez)(tmp_path / "a", IMAGE).read_bytes())
    stored[stored.index(IMAGE.astype("u1").tobytes()) + 100] ^= 1
    packed = bytearray(metaimage(local=True, packed=True)(tmp_path / "b", IMAGE).read_bytes())
    packed[-2] ^= 1
    assert all("damaged" in line for line in read_contents(tmp_path, [stored, packed]))


def test_absurd_sizes(tmp_path):
    paths = []
    for extent in 60000, 2**31 - 1:
        for compression in None, "zlib", "lzma":
            paths.append(tiff(compression=compression)(tmp_path / f"{extent}{compression}",
                                                       IMAGE[:1]))
            with tifffile.TiffFile(paths[-1], mode="r+b") as file:
                for tag in "ImageWidth", "ImageLength", "RowsPerStrip":
                    file.pages[0].tags[tag].overwrite(extent)
    paths.append(tiff(description="ImageJ=1.5\nimages=9000000\n", metadata=None)(tmp_path / "i",
                                                                                 IMAGE[0]))
    with zipfile.ZipFile(tmp_path / "zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("values.npy", numpy_file(np.save)(tmp_path / "n", IMAGE).read_bytes()
                         .replace(b"(5, 6, 7), }            ", b"(99999, 99999, 99999), }"))
    classic = netcdf("NETCDF3_CLASSIC", unlimited=True)(tmp_path / "cdf", IMAGE).read_bytes()
    contents = [classic[:4] + struct.pack(">i", 9_000_000) + classic[8:], *(
        metaimage(local=True, packed=packed)(tmp_path / "m", IMAGE).read_bytes()
        .replace(b"7 6 5", b"99999 99999 99999") for packed in (False, True))]
    for line in read_capped(3, [*paths, tmp_path / "zip"]) + read_contents(tmp_path, contents):
        assert line.startswith("refused") and "truncated" in line, line


def test_stacks_that_are_none(tmp_path):
    folders = [slices()(tmp_path / name, IMAGE) for name in ("size", "type", "empty")]
    tifffile.imwrite(folders[0] / "slice_4.tif", IMAGE[0, 1:].astype("u1"))
    tifffile.imwrite(folders[1] / "slice_4.tif", IMAGE[0].astype("u2"))
    (folders[2] / "slice_4.tif").write_bytes(b"")
    (tmp_path / "none").mkdir()
    tifffile.imwrite(tmp_path / "colour", IMAGE[:, :, :3].astype("u1"), photometric="rgb")
    tifffile.imwrite(tmp_path / "complex", IMAGE.astype("c8"))
    tifffile.imwrite(tmp_path / "series", np.stack([IMAGE] * 2).astype("u1"), imagej=True)
    tifffile.imwrite(tmp_path / "channels", np.stack([IMAGE] * 2).astype("u1"), ome=True)
    cases = {folders[0]: ["slice_4.tif", "7 x 5", "7 x 6"], folders[1]: ["slice_4.tif", "16 bits"],
             folders[2]: ["slice_4.tif", "damaged"], tmp_path / "none": ["no TIFF"],
             tmp_path / "size/other_*.tif": ["not found"], tmp_path / "complex": ["real numbers"],
             tmp_path / "series": ["5 channels"], tmp_path / "channels": ["5 channels"],
             f"{tmp_path}/size/slice_1.tif:a": ["path alone"]}
    for line, words in zip(read_capped(3, list(cases)), cases.values()):
        assert all(word in line for word in words), line
    assert "not grey" in read_capped(2, [tmp_path / "colour"])[0]


def test_a_missing_slice_draws_a_warning(app):
    folder = slices()(app.folder / "scan", IMAGE + 1)
    (folder / "slice_3.tif").unlink()
    warning, = app.solve(None, {CELLS: "from file", "Discretization/Degree": 1,
                                "Problem/Diffusivity file": folder})["warnings"]
    assert "slice_2.tif, slice_4.tif" in warning


@pytest.mark.parametrize("description", ['<OME><Pixels SizeZ="4"/></OME>', "ImageJ=1\nimages=4"])
def test_so_does_a_set_that_lacks_its_last_slice(app, description):
    for count in range(1, 5):
        tifffile.imwrite(app.folder / f"{count}.tif", np.ones((2, 2), "u1"), metadata=None,
                         description=description)
        if count >= 3:
            summary = app.solve(None, {"Mesh/Cells": "from file", "Discretization/Degree": 1,
                                       "Problem/Diffusivity file": "*.tif", "Problem/Source": 1})
            assert ["set of 4" in text for text in summary["warnings"]] == [True] * (4 - count)


def test_a_bare_raw_file_is_refused_with_a_header_that_works(app):
    image = np.random.default_rng(0).integers(1, 999, (6, 6, 6))
    image.astype("<u2").tofile(app.folder / "rock.raw")
    result = app.run(None, {"Mesh/Label file": "rock.raw"})
    assert result.returncode == 2 and "rock.mhd" in result.stderr
    header = app.write("\n".join(result.stderr.split('"')[1::2]), "rock.mhd")
    assert is_read_as(read_fields(3, [header])[0], image)
    header.write_text(header.read_text().replace("USHORT", "UCHAR"))
    assert "need 216 bytes, but the data have 432" in read_fields(3, [header])[0]


def test_parts_of_hdf5_that_are_elsewhere(tmp_path):
    def virtual(name, source, n_mapped=5):
        layout = h5py.VirtualLayout(IMAGE.shape, "f8")
        layout[:n_mapped] = h5py.VirtualSource(source, "scan/phases", IMAGE.shape)[:n_mapped]
        with h5py.File(tmp_path / name, "w") as file:
            file.create_virtual_dataset("values", layout)
        return tmp_path / name

    hdf5()(tmp_path / "source.h5", IMAGE)
    hdf5()(tmp_path / "small.h5", IMAGE[:2])
    with h5py.File(tmp_path / "external", "w") as file:
        file.create_dataset("values", IMAGE.shape, "u1", external=[(tmp_path / "raw", 0, 210)])
    (tmp_path / "raw").write_bytes(bytes(100))
    with h5py.File(tmp_path / "filter", "w") as file:
        dataset = file.create_dataset("values", IMAGE.shape, "u1", chunks=IMAGE.shape,
                                      compression=32015, allow_unknown_filter=True)
        dataset.id.write_direct_chunk((0, 0, 0), bytes(50))
    beside, moved, gone, small, partial, external, filtered = read_capped(3, [
        virtual("a", "source.h5"), virtual("b", "/moved/source.h5"), virtual("c", "gone.h5"),
        virtual("d", "small.h5"), virtual("e", "source.h5", 4), tmp_path / "external",
        tmp_path / "filter"])
    assert is_read_as(beside, IMAGE) and is_read_as(moved, IMAGE)
    assert "gone.h5" in gone and "small.h5" in small and "168 of its 210" in partial
    assert "truncated" in external and "32015" in filtered and "HDF5_PLUGIN_PATH" in filtered


@pytest.mark.parametrize("ranks", [1, 3])
def test_the_program_refuses_a_virtual_dataset_without_its_source(app, ranks):
    layout = h5py.VirtualLayout((4, 4), "f8")
    layout[:] = h5py.VirtualSource("gone.h5", "values", (4, 4))
    with h5py.File(app.folder / "f.h5", "w") as file:
        file.create_virtual_dataset("values", layout)
    result = app.run(None, {"Dimension": 2, "Problem/Source file": "f.h5"}, ranks)
    assert result.returncode == 2 and "gone.h5" in result.stderr
