"""A bubble rises in a closed tank: two-phase flow with viscosity and surface tension.

This is case 1 of Hysing et al., Int. J. Numer. Meth. Fluids 60 (2009) 1259. There the speed peaks
at 0.2417, and the centre ends at the height 1.081. Usage: rising_bubble.py [picture.png]
"""
import sys

import numpy as np
from contourpy import contour_generator
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.interpolate import RectBivariateSpline
from scipy.spatial import KDTree

import schwarzmg

Array = NDArray[np.float64]
GRAVITY, TENSION, RADIUS = 0.98, 24.5, 0.25
THICKNESS, TIME_STEP, N_STEPS, N_PICTURES = 0.02, 0.01, 300, 5


def make_solver(sides: str, lids: str) -> schwarzmg.Solver:
    return schwarzmg.Solver([np.linspace(0, 1, 11), np.linspace(0, 2, 21)], degree=4, basis="GL",
                            walls=dict(x_lower=sides, x_upper=sides, y_lower=lids, y_upper=lids),
                            relative_tolerance=1e-6)


# The fluid sticks to the lids, and slips along the sides.
solver = make_solver("neumann", "neumann")
friction = make_solver("dirichlet", "dirichlet"), make_solver("neumann", "dirichlet")
points = np.array(solver.points)


def spline(field: Array) -> RectBivariateSpline:
    return RectBivariateSpline(*solver.axes, field.T)


def as_distance(level: Array) -> Array:
    """The level set with the same zeros and the slope 1."""
    x, y = np.linspace(0, 1, 400), np.linspace(0, 2, 800)
    surface = np.vstack(contour_generator(x, y, spline(level)(x, y).T).lines(0))
    return np.array(np.sign(level) * KDTree(surface).query(points.T)[0].T)


level = np.hypot(points[0] - 0.5, points[1] - 0.5) - RADIUS
velocity, impulse, speeds = np.zeros(points.shape), np.zeros(solver.shape), []
figure = Figure(figsize=(8, 3.3), layout="constrained")
pictures = iter(figure.subplots(1, N_PICTURES, sharey=True))
for step in range(N_STEPS + 1):
    gas = (1 - np.tanh(level / THICKNESS)) / 2
    density, viscosity = 1000 - 900 * gas, 10 - 9 * gas
    speeds.append(solver.integrate(gas * velocity[1]) / solver.integrate(gas))
    if step % (N_STEPS // (N_PICTURES - 1)) == 0:
        axes = next(pictures)
        axes.contourf(*points, level, [-1, 0], colors="lightsteelblue")
        axes.quiver(*points[:, 2::5, 2::5], *velocity[:, 2::5, 2::5], scale=3)
        axes.set(aspect="equal", title=f"t = {step * TIME_STEP:g}")
    if step == N_STEPS:
        break

    # Advection: each node takes the values from where its fluid was a step ago.
    midway = points - TIME_STEP / 2 * velocity
    start = points - TIME_STEP * np.array([spline(part).ev(*midway) for part in velocity])
    velocity = np.array([spline(part).ev(*start) for part in velocity])

    # Friction is implicit. Surface tension and the rest of the stress are its vector source.
    slope = np.array([spline(level).ev(*points, dx=1), spline(level).ev(*points, dy=1)])
    tangent = np.array([slope[1], -slope[0]]) / np.sqrt(np.hypot(*slope) + 1e-12)
    tension = TENSION * 2 * gas * (1 - gas) / THICKNESS * tangent * tangent[:, None]
    stress = viscosity * np.stack([solver.gradient(part) for part in velocity], 1) + tension
    for d in 0, 1:
        friction[d].set_diffusivity(viscosity)
        friction[d].set_reaction(density / TIME_STEP)
        velocity[d] = friction[d].solve(density / TIME_STEP * velocity[d], guess=velocity[d],
                                        vector_source=-stress[d])

    # The projection's p is the pressure times the time step.
    velocity[1] -= TIME_STEP * GRAVITY
    solver.set_diffusivity(1 / density)
    solver.project(velocity, guess=impulse, out=(velocity, impulse))

    # A shift of the level set gives back the area that the steps lose.
    level = spline(level).ev(*start) + (solver.integrate(gas) - np.pi * RADIUS**2) / (8 * RADIUS)
    if step % 20 == 19:
        level = as_distance(level)

print(f"Largest speed: {max(speeds):.4f}")
print(f"Final height: {solver.integrate(gas * points[1]) / solver.integrate(gas):.4f}")
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "rising_bubble.png")
