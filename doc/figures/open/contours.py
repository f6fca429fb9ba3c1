"""Runs the cookbooks with open walls, and draws them next to this script.

Usage, after scripts/run: PYTHONPATH=scripts /usr/bin/python3 doc/figures/open/contours.py
"""
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from tools.figures import new_figure
from tools.outline import triangles_from_vtu
from tools.program import FORMATS, cookbook, solve


def draw(name: str, folder: Path) -> None:
    """Contour lines of u on its colours. A body of revolution lies along the page."""
    run = solve(cookbook(f"open/{name}"), {FORMATS: "vtu"}, folder)
    u = triangles_from_vtu(folder / "solution.pvtu")
    is_revolved = run["coordinates"] == "axisymmetric"
    halves = [(u.mesh.y, sign * u.mesh.x) for sign in (1, -1)] if is_revolved \
        else [(u.mesh.x, u.mesh.y)]
    figure, (axes,) = new_figure(width=7 if is_revolved else 4.7)
    levels = np.linspace(u.values.min(), u.values.max(), 21)[1:-1]
    for x, y in halves:
        picture = axes.tripcolor(x, y, u.mesh.triangles, u.values, shading="gouraud")
        axes.tricontour(x, y, u.mesh.triangles, u.values, levels, colors="white", linewidths=0.4,
                        linestyles="solid")
    axes.set(xlabel="y" if is_revolved else "x", ylabel="radius x" if is_revolved else "y",
             aspect="equal", facecolor="0.6")
    axes.margins(0)
    figure.colorbar(picture, ax=axes, label="u")
    figure.savefig(Path(__file__).with_name(f"{name}.png"))


with TemporaryDirectory() as scratch:
    for title in "two-spheres", "lens", "plummer":
        draw(title, Path(scratch))
