"""A light bubble starts to rise in a closed tank: a projection loop with a variable density.

The flow is slow and inviscid, and the bubble stays a circle. Usage: rising_bubble.py [picture.png]
"""
import sys

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

import schwarzmg

GRAVITY, RADIUS, TIME_STEP, N_STEPS = 9.81, 0.15, 0.005, 40

solver = schwarzmg.Solver([np.linspace(0, 1, 17), np.linspace(0, 1.5, 25)], degree=6,
                          walls="neumann", relative_tolerance=1e-8, keep_solutions=8)
x, y = solver.points


def gas_fraction(height: float) -> NDArray[np.float64]:
    return np.array((1 - np.tanh((np.hypot(x - 0.5, y - height) - RADIUS) / 0.01)) / 2)


height, speed, cycles = 0.5, 0., []
for step in range(N_STEPS):
    gas = gas_fraction(height)
    density = 1 - 0.999 * gas

    # The pressure makes the acceleration g - grad(p) / density free of divergence, and 0 across
    # the walls. The values of Neumann walls are along the outer normal.
    solver.set_diffusivity(1 / density)
    pressure = solver.solve(0, {"y_lower": GRAVITY, "y_upper": -GRAVITY})
    cycles.append(solver.report.iterations)
    acceleration = -solver.gradient(pressure) / density
    acceleration[1] -= GRAVITY

    speed += TIME_STEP * solver.integrate(gas * acceleration[1]) / solver.integrate(gas)
    height += TIME_STEP * speed

print(f"{np.mean(cycles):.1f} cycles per step")
print(f"Mean acceleration over gravity: {speed / (N_STEPS * TIME_STEP * GRAVITY):.3f}")

figure = Figure(figsize=(3.6, 4.4), layout="constrained")
axes = figure.subplots()
figure.colorbar(axes.pcolormesh(x, y, pressure, shading="gouraud"), label="pressure")
axes.contour(x, y, gas, [0.5], colors="white")
coarse = np.s_[3::7, 3::7]
axes.quiver(x[coarse], y[coarse], acceleration[0][coarse], acceleration[1][coarse])
axes.set(aspect="equal", xlabel="x", ylabel="y")
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "rising_bubble.png")
