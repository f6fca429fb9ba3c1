"""The effective diffusivity of a periodic voxel array.

The array is a cubic lattice of insulating spheres, for which Maxwell's formula is close.
"""
import numpy as np

import schwarzmg

N = 24
centres = (np.indices((N, N, N)) + 0.5) / N
grain = np.linalg.norm(centres - 0.5, axis=0) < 0.3

solver = schwarzmg.Solver([np.linspace(0, 1, N + 1)] * 3, degree=2, walls="periodic",
                          solids=grain, solid_types="neumann")
for axis, value in zip("xyz", solver.effective_diffusivity("periodic").diagonal()):
    print(f"In {axis}: {value:.4f}")

porosity = 1 - grain.mean()
print(f"Maxwell: {2 * porosity / (3 - porosity):.4f}")
