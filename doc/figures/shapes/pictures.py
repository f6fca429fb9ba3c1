"""Runs the cookbooks with shapes, and draws them next to this script.

Usage, after scripts/run: PYTHONPATH=scripts /usr/bin/python3 doc/figures/shapes/pictures.py
"""
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from tools.figures import new_figure
from tools.outline import triangles_from_vtu
from tools.program import Settings, cookbook, solve
from tools.shape_benchmark import CAPACITANCE, staircase_spheres


def draw(name: str, cases: dict[str, Settings], folder: Path, slope: str = "",
         top: float = np.inf) -> None:
    """Contour lines of u, on the colours of u or of the magnitude of its gradient, `slope`."""
    figure, panels = new_figure(len(cases), 4.5)
    for axes, (title, settings) in zip(panels, cases.items()):
        run = solve(cookbook(f"shapes/{name}"), {**settings, "Output/Formats": "vtu"}, folder)
        path = folder / "solution.pvtu"
        u = triangles_from_vtu(path)
        shown = triangles_from_vtu(
            path, lambda data: np.linalg.norm(data["gradient"], axis=1)) if slope else u
        picture = axes.tripcolor(u.mesh, np.clip(shown.values, -top, top), shading="gouraud",
                                 cmap="magma" if slope else "viridis")
        lowest, highest = np.clip([u.values.min(), u.values.max()], -top, top)
        levels = np.linspace(lowest, highest, 24 if slope else 11)[1:-1]
        axes.tricontour(u.mesh, u.values, levels, colors="white", linewidths=0.4,
                        linestyles="solid")
        if title:
            error = abs(run["fluxes"]["Solid 1"] / CAPACITANCE - 1)
            axes.set_title(f"{title}: error {100 * error:.2g} %")
            axes.set(xlim=(-0.5, 0.5), ylim=(-0.5, 0.5))
        axes.set(xlabel="x", ylabel="y", aspect="equal", facecolor="0.6")
    figure.colorbar(picture, ax=panels, label=slope or "u")
    figure.savefig(Path(__file__).with_name(f"{name}.png"))


with TemporaryDirectory() as scratch:
    draw("coax", {"": {}}, Path(scratch))
    draw("ball-flow", {"": {}}, Path(scratch), slope="speed")
    draw("spheres", {"Shape": {}, "Staircase": staircase_spheres(12)}, Path(scratch))
    draw("dielectric", {"": {}}, Path(scratch), slope="field strength")
    draw("born", {"": {}}, Path(scratch), top=1)
    draw("kirkwood", {"": {}}, Path(scratch), top=400)
    draw("drop", {"": {}}, Path(scratch))
    draw("packed-bed", {"": {}}, Path(scratch), slope="size of the gradient")
