"""Problems that defeat the Schwarz cycle or nearly do, for the benchmark and the tests."""
from dataclasses import dataclass
from pathlib import Path
from typing import Optional, Sequence

import h5py
import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

from .program import DEGREE, DIFFUSIVITY, Settings

Array = NDArray[np.float64]


@dataclass(frozen=True)
class HardCase:
    """No source. u is 1 on the first of the fixed walls and 0 on the others; the rest insulate."""

    edges: Sequence[Array]
    degree: int
    fixed_walls: Sequence[str]
    diffusivity: Optional[Array] = None  # Per cell, like the other two.
    z_diffusivity: Optional[Array] = None
    solid: Optional[NDArray[np.bool_]] = None
    solid_type: str = "Neumann"

    def settings(self, folder: Path) -> Settings:
        """What turns the default parameters into this case. It writes a file into the folder."""
        folder.mkdir(parents=True, exist_ok=True)
        path = folder / "hard-case.h5"
        settings: dict[str, object] = {
            "Dimension": len(self.edges), DEGREE: self.degree, "Mesh/Triangulation": "none",
            "Boundary/Type": "Neumann", f"Boundary/{self.fixed_walls[0]}/Value": 1,
            **{f"Boundary/{wall}/Type": "Dirichlet" for wall in self.fixed_walls}}
        with h5py.File(path, "w") as file:
            for axis, edges in zip("xyz", self.edges):
                file[axis] = edges
                settings[f"Mesh/{axis.upper()} edges"] = ", ".join(map(str, edges))
            for name, parameter, values in (("nu", DIFFUSIVITY, self.diffusivity),
                                            ("nu_z", "Problem/Z diffusivity", self.z_diffusivity),
                                            ("labels", "Mesh/Label", self.solid)):
                if values is not None:
                    file[name] = 1 * values
                    settings[f"{parameter} file"] = f"{path}:{name}"
        if self.solid is not None:
            settings.update({"Boundary/Solid 1/Label": 1, "Boundary/Solid 1/Type": self.solid_type})
        return settings


def centres(edges: Array) -> Sequence[Array]:
    """The coordinates of the cells of a cube with these edges on each axis."""
    return np.meshgrid(*[(edges[:-1] + edges[1:]) / 2] * 3)


def make_cases() -> dict[str, HardCase]:
    """By title."""
    random = np.random.default_rng(0)
    unit = np.linspace(0, 16, 17)
    cases = {}

    grains = gaussian_filter(random.standard_normal((16, 16, 16)), sigma=1.2) > 0
    for length, degree in (1, 2), (10, 2), (100, 2), (100, 4):
        cases[f"Pores, voxels 1:1:{length}, degree {degree}"] = HardCase(
            (unit, unit, length * unit), degree, ("Z lower", "Z upper"), solid=grains)

    is_shale = gaussian_filter(random.standard_normal((4, 16, 16)), sigma=(0, 1, 1)) <= 0
    rock = 10 ** random.uniform(-3, 3, is_shale.shape)
    cases["Reservoir, 10⁶, vertical ν 1 or 10⁻⁴ of that"] = HardCase(
        (20 * unit, 10 * unit, 2 * unit[:5]), 3, ("Y lower", "Y upper"), rock,
        np.where(is_shale, 1e-4 * rock, rock))

    # An eighth of a body in open space.
    far_walls = ("X upper", "Y upper", "Z upper")
    stretched = np.concatenate([unit[:9] / 2, [6, 12, 40, 200, 2000]])
    is_outside = np.linalg.norm(centres(stretched), axis=0) >= 3
    cases["Ball, far field stretched to 2000"] = HardCase(
        [stretched] * 3, 3, far_walls, 1. + 79 * is_outside)
    gaps = 0.5 / 5. ** np.arange(5)
    graded = np.concatenate([0.5 - gaps, [0.5], 0.5 + gaps[::-1], [2.5, 8, 30]])
    cases["Fixed cube, graded to its edges"] = HardCase(
        [graded] * 3, 4, far_walls, solid=np.max(centres(graded), axis=0) < 0.5,
        solid_type="Dirichlet")

    board = 1e6 ** (np.indices((16, 16)).sum(axis=0) % 2)
    for degree in 4, 12:
        cases[f"Graded 2D checkerboard, 10⁶, degree {degree}"] = HardCase(
            [(unit / 16) ** 3] * 2, degree, ("X lower", "X upper"), board)
    return cases


CASES = make_cases()
