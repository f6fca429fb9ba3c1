#!/usr/bin/python3
"""Writes voxels.h5, the image of voxels.prm, into the folder above."""
from pathlib import Path

import h5py
import numpy as np

VOXELS, RADIUS, POROSITY = 48, 4.5, 0.6

# Overlapping spheres at random places in a periodic box, until the porosity is reached.
random = np.random.default_rng(1)
points = np.indices((VOXELS,) * 3).T
grain = np.zeros((VOXELS,) * 3, dtype=bool)
while 1 - grain.mean() > POROSITY:
    offset = (points - random.uniform(0, VOXELS, 3) + VOXELS / 2) % VOXELS - VOXELS / 2
    grain |= np.linalg.norm(offset, axis=-1) < RADIUS

# 1 is grain and 0 is pore, as [z][y][x].
with h5py.File(Path(__file__).resolve().parents[1] / "voxels.h5", "w") as file:
    file.create_dataset("values", data=grain, dtype="uint8", compression="gzip")
