#!/usr/bin/python3
"""Writes source.h5, the source of source-file.prm, into the folder above."""
from pathlib import Path

import h5py
import numpy as np

x, y, z = np.linspace(0, 1, 25), np.linspace(0, 1, 21), np.linspace(0, 1, 17)

# The order is values[z][y][x]. Float and double are both read.
Z, Y, X = np.meshgrid(z, y, x, indexing="ij")
values = 3 * np.pi**2 * np.sin(np.pi * X) * np.sin(np.pi * Y) * np.sin(np.pi * Z)

with h5py.File(Path(__file__).resolve().parents[1] / "source.h5", "w") as file:
    file["x"], file["y"], file["z"] = x, y, z
    file.create_dataset("values", data=values, dtype="float32", compression="gzip")
