"""Particle in cell: cold electrons on a fixed background of ions swing at the plasma frequency.

With the density, the charge, the mass and the permittivity all 1, that frequency is 1.
"""
import numpy as np

import schwarzmg

length, n_per_axis, step = 2 * np.pi, 120, 0.1
solver = schwarzmg.Solver([np.linspace(0, length, 9)] * 2, degree=4, walls="periodic")

# Each row is x, y and the charge of one particle. A small wave displaces them from a lattice.
line = (np.arange(n_per_axis) + 0.5) * length / n_per_axis
lattice = np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2)
wave = np.sin(lattice.sum(axis=1))
particles = np.column_stack([lattice + 0.05 * wave[:, None],
                             np.full(len(lattice), -length**2 / len(lattice))])
positions, velocities = particles[:, :2], np.zeros_like(lattice)

# Leapfrog. The solver wraps the positions that leave the box.
amplitudes = []
for n in range(200):
    amplitudes.append(wave @ (positions - lattice).sum(axis=1))
    potential = solver.solve(source=1, point_sources=particles)
    velocities += (step if n > 0 else step / 2) * solver.evaluate_gradient(potential, positions)
    positions += step * velocities

a = np.array(amplitudes)
before = np.flatnonzero(a[:-1] * a[1:] < 0)
zeros = step * (before + a[before] / (a[before] - a[before + 1]))
print(f"The frequency is {np.pi / np.diff(zeros).mean():.4f}, and should be 1.")
