"""Draws residuals.png, slice.png and convergence.png into the output directory of a run."""
import argparse
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional, Union
from xml.etree import ElementTree

import h5py
import numpy as np

from .figures import Panel, draw_curves, new_figure
from .outline import Triangles, has_cut_cells, read_pieces, triangles_from_vtu
from .program import Summary, read_summary


@dataclass(frozen=True)
class Slice:
    """u[y][x] on the stored plane nearest to the middle of the box. It is NaN in solids."""

    x: Any
    y: Any
    u: Any
    z: Optional[float]


def middle_index(z: Any) -> int:
    return int(np.argmin(abs(z - (z.min() + z.max()) / 2)))


def solid_nodes_of_cut_cells(file: Any, k: Optional[int]) -> Any:
    """A mask on the plane `k`, or in 2D on all nodes."""
    n = int(file.attrs["degree"]) + 1
    axes = [file[name][:] for name in "xyz" if name in file]
    centres = file["pieces/corners"][:].mean(1)
    cells = np.transpose([np.searchsorted(axis[::n], centres[:, d]) - 1
                          for d, axis in enumerate(axes)])
    values = file["values"][() if k is None else k]
    is_cut, is_held = np.zeros((2, *values.shape), bool)
    for piece in np.arange(len(cells)) if k is None else np.flatnonzero(cells[:, 2] == k // n):
        nodes = tuple(slice(n * i, n * i + n) for i in cells[piece, 1::-1])
        is_cut[nodes] = True
        if "holds" in file["pieces"]:
            is_held[nodes] |= file["pieces/holds"][piece].reshape(-1, n, n)[(k or 0) % n] > 0
    # An older file tells the solid nodes only by their value, which is exactly 0.
    return is_cut & ~is_held & (values == 0)


def slice_from_hdf5(path: Path) -> Slice:
    with h5py.File(path, "r") as file:
        k = middle_index(file["z"][:]) if "z" in file else None
        u = file["values"][() if k is None else k]
        if "solid" in file:
            n = u.shape[-1] // file["solid"].shape[-1]
            solid = file["solid"][() if k is None else k // n]
            u[solid.repeat(n, 0).repeat(n, 1) > 0] = np.nan
        if "pieces" in file:
            u[solid_nodes_of_cut_cells(file, k)] = np.nan
        return Slice(file["x"][:], file["y"][:], u, None if k is None else file["z"][k])


def slice_from_vtu(path: Path) -> Slice:
    pieces = read_pieces(path)
    points = np.concatenate([piece.points for piece in pieces])
    values = np.concatenate([piece.point_data["u"].ravel() for piece in pieces])
    z = points[middle_index(points[:, 2]), 2]
    in_plane = points[:, 2] == z
    x, column = np.unique(points[in_plane, 0], return_inverse=True)
    y, row = np.unique(points[in_plane, 1], return_inverse=True)
    u = np.full((len(y), len(x)), np.nan)
    u[row, column] = values[in_plane]
    return Slice(x, y, u, z if np.ptp(points[:, 2]) > 0 else None)


def draw_slice(plane: Union[Slice, Triangles], path: Path, is_revolved: bool) -> None:
    """Of a body of revolution it shows both halves."""
    figure, (axes,) = new_figure()
    u = plane.u if isinstance(plane, Slice) else plane.values
    limit = np.nanmax(abs(u))
    signed = min(np.nanmax(u), -np.nanmin(u)) > 0.05 * limit
    colors = {"cmap": "RdBu_r", "vmin": -limit, "vmax": limit} if signed else {"cmap": "viridis"}
    for sign in (1, -1) if is_revolved else (1,):
        if isinstance(plane, Slice):
            picture = axes.pcolormesh(sign * plane.x, plane.y, u, shading="gouraud", **colors)
        else:
            picture = axes.tripcolor(sign * plane.mesh.x, plane.mesh.y, plane.mesh.triangles, u,
                                     shading="gouraud", **colors)
    axes.set_facecolor("0.6")
    figure.colorbar(picture, ax=axes)
    axes.set(xlabel="x", ylabel="y", title="u" if plane.z is None else f"u at z = {plane.z:.4g}")
    if 1 / 3 < axes.dataLim.width / axes.dataLim.height < 3:
        axes.set_aspect("equal")
    figure.savefig(path)


def is_axisymmetric(summary: Summary, hdf5: Optional[Path]) -> bool:
    if hdf5:
        with h5py.File(hdf5, "r") as file:
            return "axisymmetric" in file.attrs
    return summary.get("coordinates") == "axisymmetric"


def draw_convergence(runs: list[Summary], path: Path) -> None:
    curves: dict[str, list[tuple[float, float]]] = {}
    refined = len({run["cells"] for run in runs}) > 1
    for run in runs:
        x = run["cells_per_direction"][0] if refined else run["degree"]
        curves.setdefault(f"P = {run['degree']}" if refined else "", []).append(
            (x, run["l2_error"]))
    draw_curves(path, "cells in x" if refined else "degree P", [Panel("L2 error", curves)], refined)


def draw_all(directory: Path) -> list[Path]:
    summary = read_summary(directory) if (directory / "summary.json").exists() else {}
    drawn = []
    if any(summary.get("residuals", [])):
        drawn.append(directory / "residuals.png")
        history = [(cycle, norm) for cycle, norm in enumerate(summary["residuals"]) if norm > 0]
        draw_curves(drawn[-1], "cycle", [Panel("residual", {"": history})], log_x=False)

    # A field that the summary does not list is left from an earlier run.
    hdf5, vtu = (directory / name if (directory / name).exists()
                 and name in summary.get("files", [name]) else None
                 for name in ("solution.h5", "solution.pvtu"))
    plane: Union[Slice, Triangles, None] = None
    if vtu and (not hdf5 or summary.get("cut_cells")):
        plane = triangles_from_vtu(vtu) if has_cut_cells(vtu) else slice_from_vtu(vtu)
    elif hdf5:
        plane = slice_from_hdf5(hdf5)
    if plane:
        drawn.append(directory / "slice.png")
        draw_slice(plane, drawn[-1], is_axisymmetric(summary, hdf5))

    runs = [run for run in summary.get("runs", []) if run.get("l2_error", 0) > 0]
    if runs:
        drawn.append(directory / "convergence.png")
        draw_convergence(runs, drawn[-1])
    return drawn


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/plot", description=__doc__)
    parser.add_argument("directory", type=Path, metavar="OUTPUT_DIRECTORY")
    directory = parser.parse_args().directory
    try:
        drawn = draw_all(directory)
    except (OSError, ValueError, KeyError, ElementTree.ParseError) as error:
        parser.error(f"cannot plot {directory}: {error}")
    if not drawn:
        parser.error(f"{directory} holds no result of schwarzmg to plot")
    print(*drawn, sep="\n")
    return 0


if __name__ == "__main__":
    sys.exit(main())
