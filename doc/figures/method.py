#!/usr/bin/python3
"""Draws cycle.png, fit.png and twin.png, figures of method.md, next to this script."""
from pathlib import Path

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

HERE = Path(__file__).parent


def draw_cycle() -> None:
    figure = Figure(figsize=(7, 2.6), dpi=100, layout="constrained")
    axes = figure.subplots()
    heights = [3, 2, 1, 0, 1, 2, 3]
    axes.plot(heights, color="gray", zorder=0)
    for step, height in enumerate(heights):
        axes.text(step, height, "smooth" if height else "solve", ha="center", va="center",
                  bbox={"boxstyle": "round", "facecolor": "lightblue" if height else "orange"})
    axes.text(1.25, 1.4, "restrict the residual", ha="right")
    axes.text(4.75, 1.4, "interpolate the correction")
    axes.set(xlim=(-1, 7.5), ylim=(-0.4, 3.4), xticks=[], yticks=range(4),
             yticklabels=[f"degree {2**level}" for level in range(4)], frame_on=False)
    figure.savefig(HERE / "cycle.png")


def draw_fit() -> None:
    nu = np.array([[300., 2, 20], [10, 30, 500], [1, 100, 3]])
    fit = np.outer(nu[:, 1], nu[1]) / nu[1, 1]
    edges = [-1.6, -1, 1, 1.6]
    centres = [-1.3, 0, 1.3]
    figure = Figure(figsize=(7, 4), dpi=100, layout="constrained")
    for axes, values, title in zip(figure.subplots(1, 2), (nu, fit),
                                   ("ν on a subdomain", "Its fit a(x) b(y)")):
        axes.pcolormesh(edges, edges, values, norm=LogNorm(0.3, 1e7), cmap="Blues",
                        edgecolors="black", linewidth=0.5)
        for (j, i), value in np.ndenumerate(values):
            axes.text(centres[i], centres[j], f"{value:.{0 if value >= 1 else 1}f}", ha="center",
                      va="center", color="black" if values[j, i] == nu[j, i] else "red")
        axes.set(aspect="equal", xticks=[], yticks=[], title=title)
    figure.savefig(HERE / "fit.png")


def draw_twin() -> None:
    lobatto = np.array([-1, -(3 / 7)**0.5, 0, (3 / 7)**0.5, 1])
    x = np.concatenate([lobatto - 1.15, 2 * lobatto + 2.15])
    figure = Figure(figsize=(8, 3), dpi=100, layout="constrained")
    axes = figure.subplots()
    for cell in x[:5], x[5:]:
        axes.vlines(cell, -1, 1, color="gray")
        inside = axes.hlines(lobatto, cell[0], cell[-1], color="gray")
    across = axes.hlines(lobatto, x[4], x[5], color="C1", linewidth=4)
    wall = axes.hlines(lobatto, x[0] - 0.3, x[0], color="C2", linewidth=4)
    axes.vlines(x[0] - 0.3, -1.1, 1.1, color="black", linewidth=3)
    axes.scatter(*np.meshgrid(x, lobatto), color="C0", s=25, zorder=3)
    axes.legend([wall, across, inside], ["to a fixed wall", "across a face", "inside a cell"],
                loc="upper center", bbox_to_anchor=(0.5, 0), ncol=3, frameon=False)
    axes.set(aspect="equal", xticks=[], yticks=[], frame_on=False)
    figure.savefig(HERE / "twin.png")


draw_cycle()
draw_fit()
draw_twin()
