#!/usr/bin/python3
"""Writes permeability.npy, the log-normal field of permeability.prm, into the folder above."""
from pathlib import Path

import numpy as np

CELLS, CORRELATION_CELLS, SIGMA = 96, 1.5, 2.5

# White noise under a Gaussian filter. Its logarithm has mean 0, so its geometric mean is 1.
noise = np.random.default_rng(7).standard_normal((CELLS, CELLS))
k = 2 * np.pi * np.fft.fftfreq(CELLS, 1)
kernel = np.exp(-CORRELATION_CELLS**2 * np.add.outer(k**2, k**2) / 2)
field = np.fft.ifft2(kernel * np.fft.fft2(noise)).real
field = SIGMA * (field - field.mean()) / field.std()

# The order is [y][x]. An array without coordinates holds one value per cell.
np.save(Path(__file__).resolve().parents[1] / "permeability.npy", np.exp(field).astype("float32"))
