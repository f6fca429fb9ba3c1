#!/usr/bin/python3
"""Writes scan.tif, the image of scan.prm, into the folder above."""
from pathlib import Path

import numpy as np
import tifffile

SHAPE, RADIUS, COAT, PARTICLE_SHARE = (32, 40, 48), 6, 1.5, 0.4
PORE, BINDER, PARTICLE = 0, 128, 255

# Overlapping spheres at random places. Binder fills the gaps where two of them come close.
random = np.random.default_rng(2)
points = np.moveaxis(np.indices(SHAPE), 0, -1) + 0.5
image = np.full(SHAPE, PORE, dtype=np.uint8)
n_near = np.zeros(SHAPE, dtype=int)
while np.mean(image == PARTICLE) < PARTICLE_SHARE:
    distance = np.linalg.norm(points - random.uniform(0, SHAPE), axis=-1)
    image[distance < RADIUS] = PARTICLE
    n_near += distance < RADIUS + COAT
image[(n_near > 1) & (image == PORE)] = BINDER

# One page per slice, as [z][y][x].
tifffile.imwrite(Path(__file__).resolve().parents[1] / "scan.tif", image, compression="zlib",
                 photometric="minisblack")
