"""One array in each format, written with what users write it with. Each returns the location."""
import subprocess
import zlib

import h5py
import netCDF4
import numpy as np
import tifffile
from PIL import Image

from tools.program import BUILD

META_TYPES = {"u1": "MET_UCHAR", "i2": "MET_SHORT", "u2": "MET_USHORT", "u4": "MET_UINT",
              "i8": "MET_LONG_LONG", "f4": "MET_FLOAT", "f8": "MET_DOUBLE"}
SLICES = {"axes": "ZYX"}


def tiff(dtype="u1", **options):
    def write(path, image):
        tifffile.imwrite(path, image.astype(dtype), **{"photometric": "minisblack", **options})
        return path
    return write


def imagej(entries, dtype="u1", **options):
    """With a description as ImageJ itself writes it. Spaces separate the further entries."""
    def write(path, image):
        stack = [f"images={len(image)}", f"slices={len(image)}"] * (image.ndim == 3)
        description = "\n".join(["ImageJ=1.53t", *stack, *entries.split()])
        return tiff(dtype, description=description, metadata=None,
                    **{"resolutionunit": 1, **options})(path, image)
    return write


def grey_tiff(planes=False, alpha=False):
    def write(path, image):
        colours = [image] * 3 + [np.full_like(image, 255)] * alpha
        tifffile.imwrite(path, np.stack(colours, 1 if planes else -1).astype("u1"),
                         photometric="rgb", planarconfig="separate" if planes else "contig")
        return path
    return write


def pillow(dtype="u1", mode=None, **options):
    def write(path, image):
        first, *rest = (Image.fromarray(page.astype(dtype)) for page in image)
        for page in [first, *rest] * (mode == "P"):
            page.putpalette(list(range(255, -1, -1)) * 3)
        if mode not in (None, "P"):
            first, *rest = (page.convert(mode) for page in (first, *rest))
        first.save(path, format="TIFF", save_all=True, append_images=rest, **options)
        return path
    return write


def slices(pattern=""):
    def write(path, image):
        path.mkdir()
        for number, page in enumerate(image, 1):
            tifffile.imwrite(path / f"slice_{number}.tif", page.astype("u1"))
        (path / "scanner.log").write_text("exposure = 2 s")
        (path / "._slice_1.tif").write_bytes(b"\0\5\26\7")
        return path / pattern
    return write


def netcdf(kind, dtype="f4", names="zyx", unlimited=False, second=False, falling=""):
    def write(path, image):
        with netCDF4.Dataset(path, "w", format=kind) as file:
            file.history = "odd length"
            for name, size in zip("zyx", image.shape):
                file.createDimension(name, None if unlimited and name == names[0] else size)
                centers = (np.arange(size) + 0.5) / size
                if falling:
                    file.createVariable(name, "f4", (name,))[:] = \
                        centers[::-1 if name in falling else 1]
            if second:
                file.createVariable("flag", "i1", (names[0],))[:] = \
                    np.ones(image.shape["zyx".index(names[0])])
            turned = np.flip(image, ["zyx".index(name) for name in falling])
            file.createVariable("phase", dtype, tuple(names))[:] = \
                turned.transpose(["zyx".index(name) for name in names])
        return path
    return write


def numpy_file(save, dtype="u1", order="C", edges=False):
    def write(path, image):
        axes = {name: np.linspace(0, 1, n + 1) for name, n in zip("zyx", image.shape) if edges}
        with open(path, "wb") as file:
            save(file, image.astype(dtype, order=order), **axes)
        return path
    return write


def hdf5(dtype="u1", **options):
    def write(path, image):
        with h5py.File(path, "w") as file:
            file.create_dataset("scan/phases", data=image.astype(dtype), **options)
            file["scan/operator"] = "text"
        return path
    return write


def metaimage(dtype="u1", local=False, packed=False, skip=0, more=""):
    def write(path, image):
        data = image.astype(dtype).tobytes()
        data = bytes(abs(skip) * 7) + (zlib.compress(data) if packed else data)
        header = (f"ObjectType = Image\r\nNDims = {image.ndim}\r\nCompressedData = {packed}\r\n"
                  f"BinaryDataByteOrderMSB = {dtype[0] == '>'}\r\n{more}"
                  + f"HeaderSize = {7 if skip > 0 else -1}\r\n" * (skip != 0)
                  + f"DimSize = {' '.join(map(str, image.shape[::-1]))}\r\n"
                  f"ElementType = {META_TYPES[dtype.lstrip('<>')]}\r\n"
                  f"ElementDataFile = {'LOCAL' if local else path.name + ' data.raw'}\r\n").encode()
        path.write_bytes(header + data * local)
        if not local:
            path.with_name(path.name + " data.raw").write_bytes(data)
        return path
    return write


def read_fields(dim, locations, **keywords):
    """The line that tests/benchmark/read_field.cc prints for each."""
    result = subprocess.run([BUILD / "tests/read_field", str(dim), *locations], capture_output=True,
                            text=True, errors="replace", timeout=300, **keywords)
    lines = result.stdout.splitlines()
    assert (result.returncode, result.stderr) == (0, ""), locations[len(lines):][:1]
    assert len(lines) == len(locations)
    return lines


def is_read_as(line, image):
    """Whether such a line is that of this array."""
    word, _, *extents, total = line.split()
    expected = np.sum(image.ravel() * (1. + np.arange(image.size) % 97))
    return word == "read" and [int(n) for n in extents[:image.ndim]] == list(image.shape[::-1]) \
        and abs(float(total) - expected) <= 1e-12 * abs(expected)
