"""Runs the cookbooks with rough media and solids, and draws them next to this script.

Usage, after scripts/run: PYTHONPATH=scripts /usr/bin/python3 doc/figures/cookbooks.py
"""
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import h5py
import numpy as np
from matplotlib.colors import LogNorm

from tools.figures import new_figure
from tools.plot import Slice, middle_index, slice_from_hdf5
from tools.program import FORMATS, cookbook, solve


def flux_magnitude(path: Path, plane: Slice) -> Any:
    with h5py.File(path) as file:
        where = middle_index(file["z"][:]) if "z" in file else ()
        squares = sum(file[name][where]**2 for name in file if name.startswith("flux_"))
    return np.where(np.isnan(plane.u), np.nan, np.sqrt(squares))


def draw(name: str, folder: Path, flux_range: tuple[float, ...] = ()) -> None:
    """Contour lines of u, on the colours of u or of the magnitude of the flux."""
    solve(cookbook(name), {FORMATS: "hdf5", "Output/Fields": "u, flux"}, folder)
    plane = slice_from_hdf5(folder / "solution.h5")
    u = plane.u
    figure, (axes,) = new_figure(width=7 if np.ptp(plane.x) > 1.5 * np.ptp(plane.y) else 4.7)
    if flux_range:
        flux = flux_magnitude(folder / "solution.h5", plane).clip(*flux_range)
        picture = axes.pcolormesh(plane.x, plane.y, flux, shading="gouraud", cmap="magma",
                                  norm=LogNorm(*flux_range))
    else:
        picture = axes.pcolormesh(plane.x, plane.y, u, shading="gouraud")
    axes.contour(plane.x, plane.y, u, 16, colors="white", linewidths=0.4, linestyles="solid")
    figure.colorbar(picture, ax=axes, label="|flux|" if flux_range else "u")
    axes.set(xlabel="x", ylabel="y", aspect="equal", facecolor="0.6")
    figure.savefig(Path(__file__).with_name(f"{name}.png"))


with TemporaryDirectory() as scratch:
    for title in "sharp-bubble", "capacitance", "nafems-t4":
        draw(title, Path(scratch))
    draw("permeability", Path(scratch), (0.02, 20))
    draw("block", Path(scratch), (0.1, 3))
    draw("voxels", Path(scratch), (0.1, 3))
    draw("scan", Path(scratch), (0.002, 0.2))
