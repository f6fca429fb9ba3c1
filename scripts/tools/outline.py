"""A plane through a VTU result as triangles, which follow the surfaces of shapes."""
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Optional
from xml.etree import ElementTree

import meshio
import numpy as np
from matplotlib.tri import Triangulation


@dataclass(frozen=True)
class Triangles:
    mesh: Triangulation
    values: Any
    z: Optional[float]


def read_pieces(path: Path) -> list[meshio.Mesh]:
    return [meshio.read(path.parent / piece.attrib["Source"])
            for piece in ElementTree.parse(path).iter("Piece")]


def has_cut_cells(path: Path) -> bool:
    return any(block.type in ("triangle", "tetra")
               for piece in read_pieces(path) for block in piece.cells)


def between(a: Any, b: Any, z: float) -> Any:
    """Where segments cross the plane. Each end is x, y, z and a value."""
    return a + (b - a) * ((z - a[..., 2]) / (b[..., 2] - a[..., 2]))[..., None]


def halves(quadrilaterals: Any) -> Any:
    return np.concatenate([quadrilaterals[:, [0, 1, 2]], quadrilaterals[:, [0, 2, 3]]])


def cut(kind: str, corners: Any, z: float) -> Any:
    """The triangles in which cells of one kind meet the plane."""
    if kind in ("triangle", "quad"):
        return corners if kind == "triangle" else halves(corners)
    n_below = (corners[..., 2] <= z).sum(axis=1)
    if kind == "hexahedron":
        crossing = corners[n_below == 4]
        return halves(between(crossing[:, :4], crossing[:, 4:], z))
    rising = np.take_along_axis(corners, corners[..., 2:3].argsort(axis=1), axis=1)
    one, two, three = (rising[n_below == n] for n in (1, 2, 3))
    return np.concatenate([between(one[:, :1], one[:, 1:], z),
                           halves(between(two[:, [0, 0, 1, 1]], two[:, [2, 3, 3, 2]], z)),
                           between(three[:, :3], three[:, 3:], z)])


def triangles_from_vtu(path: Path,
                       field: Callable[[Any], Any] = lambda data: data["u"]) -> Triangles:
    """Through the middle of what is open. `field` gets the point data by name."""
    pieces = read_pieces(path)
    heights = np.concatenate([piece.points[:, 2] for piece in pieces])
    z = float(heights.min() + heights.max()) / 2
    found = []
    for piece in pieces:
        points = np.column_stack([piece.points, field(piece.point_data).ravel()])
        found += [cut(block.type, points[block.data], z) for block in piece.cells]
    corners = np.concatenate(found).reshape(-1, 4)
    if len(corners) == 0:
        raise ValueError(f"the plane z = {z:g} lies in solids")
    mesh = Triangulation(corners[:, 0], corners[:, 1], np.arange(len(corners)).reshape(-1, 3))
    return Triangles(mesh, corners[:, 3], z if np.ptp(heights) > 0 else None)
