"""A hot steel ball cools in air: implicit time steps, against the series for its centre."""
import numpy as np
from scipy.optimize import brentq

import schwarzmg

RADIUS, CONDUCTIVITY, CAPACITY, TRANSFER, EXCESS = 0.05, 15., 3.8e6, 300., 500.  # SI units
DURATION, N_STEPS = 300., 200
STEP = DURATION / N_STEPS

# By symmetry, a quarter of its cross-section is enough.
ball = schwarzmg.Shape(lambda r, z: np.asarray(r**2 + z**2 - RADIUS**2))
air = schwarzmg.Solid(~ball, "robin", TRANSFER)
solver = schwarzmg.Solver([np.linspace(0, 1.1 * RADIUS, 7)] * 2, degree=4, diffusivity=CONDUCTIVITY,
                          reaction=CAPACITY / STEP, walls="neumann", solids=[air],
                          coordinates="axisymmetric", keep_solutions=8)

# One step of backward Euler starts the backward differences of second order.
earlier = solver.interpolate(EXCESS)
excess = solver.solve(CAPACITY / STEP * earlier)
solver.set_reaction(1.5 * CAPACITY / STEP)
for _ in range(N_STEPS - 1):
    earlier, excess = excess, solver.solve(CAPACITY / STEP * (2 * excess - earlier / 2))

biot, fourier = TRANSFER * RADIUS / CONDUCTIVITY, CONDUCTIVITY * DURATION / CAPACITY / RADIUS**2
k = np.array([brentq(lambda k: (1 - biot) * np.sin(k) - k * np.cos(k), n * np.pi + 0.01,
                     (n + 1) * np.pi) for n in range(10)])
terms = 4 * (np.sin(k) - k * np.cos(k)) / (2 * k - np.sin(2 * k)) * np.exp(-k**2 * fourier)
print(f"The centre is warmer than the air by {solver.evaluate(excess, [0, 0]):.4f} K")
print(f"The series gives {EXCESS * terms.sum():.4f} K")
