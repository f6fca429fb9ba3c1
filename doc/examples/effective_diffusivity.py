"""The effective diffusivity of a voxel array, in each direction.

The array is a cubic lattice of insulating spheres, for which Maxwell's formula is close.
"""
import numpy as np

import schwarzmg

N = 24
centres = (np.indices((N, N, N)) + 0.5) / N
grain = np.linalg.norm(centres - 0.5, axis=0) < 0.3

for axis in "xyz":
    walls = {f"{name}_{side}": "dirichlet" if name == axis else "neumann"
             for name in "xyz" for side in ("lower", "upper")}
    solver = schwarzmg.Solver([np.linspace(0, 1, N + 1)] * 3, degree=2, walls=walls,
                              solids=grain, solid_types="neumann")
    drop = {f"{axis}_lower": 1}
    u = solver.solve(0, drop)
    print(f"In {axis}: {solver.fluxes(u, drop)[f'{axis}_lower']:.4f}")

porosity = solver.integrate(1)
print(f"Maxwell: {2 * porosity / (3 - porosity):.4f}")
