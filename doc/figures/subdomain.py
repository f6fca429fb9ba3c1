#!/usr/bin/python3
"""Draws subdomain.png, the figure of method.md, next to this script."""
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

DEGREE, LAYERS = 8, 2

# The inner Gauss-Lobatto points are the eigenvalues of the Jacobi matrix for the weight 1 - x².
k = np.arange(1, DEGREE - 1)
jacobi = np.diag(np.sqrt(k * (k + 2) / ((2 * k + 1) * (2 * k + 3))), -1)
XI = np.concatenate([[-1], np.linalg.eigvalsh(jacobi), [1]])


def weight(t: Any) -> Any:
    """The quintic weight of the cell [-1, 1]."""
    s = np.clip(np.array([1 + t, 1 - t]) / (1 + XI[LAYERS]), -1, 1)
    return ((15 * s - 10 * s**3 + 3 * s**5) / 16).sum(axis=0)


# The cells are drawn apart, since each has nodes of its own on a face.
nodes = np.concatenate([XI - 2, XI, XI + 2])
drawn = np.concatenate([XI - 2.15, XI, XI + 2.15])
own = slice(DEGREE + 1 - LAYERS, 2 * (DEGREE + 1) + LAYERS)

figure = Figure(figsize=(10, 3.9), dpi=100, layout="constrained")
plane, line = figure.subplots(1, 2)
plane.scatter(*np.meshgrid(drawn, drawn), s=6, color="silver")
points = plane.scatter(*np.meshgrid(drawn[own], drawn[own]), s=30, vmin=0, vmax=1,
                       c=np.outer(weight(nodes[own]), weight(nodes[own])))
figure.colorbar(points, ax=plane, label="weight")
for face in -1.075, 1.075:
    plane.axvline(face, color="black", linewidth=0.5)
    plane.axhline(face, color="black", linewidth=0.5)
plane.set(xlim=(-2, 2), ylim=(-2, 2))
plane.set(aspect="equal", xticks=[], yticks=[], title="A subdomain and the cells around it")

t = np.linspace(-3, 3, 600)
line.plot(t, weight(t - 2) + weight(t + 2), "--", color="gray", label="its neighbours")
line.plot(t, weight(t), label="the subdomain")
line.plot(nodes[own], weight(nodes[own]), "o", ms=4, color="C0")
line.set(xlim=(-2, 2), xticks=[-1, 1], xticklabels=["face"] * 2, title="The weights on one axis")
line.legend(loc="center")
figure.savefig(Path(__file__).with_name("subdomain.png"))
