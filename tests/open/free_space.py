"""Problems with open walls, and solutions of them that use nothing of the open walls' code."""
import numpy as np
from scipy.special import erf, erfc, erfcx, exp1

from schwarzmg import Solver

WIDTH = 0.13
CENTRE, OTHER_CENTRE = (0.25, -0.1, 0.15), (-0.2, 0.2, -0.1)
TYPES = {"O": "open", "N": "neumann", "D": "dirichlet", "P": "periodic"}
UNIFORM = np.linspace(-1, 1, 15)
GRADED = np.polyval([0.4, 0, 0.6, 0], np.linspace(-1, 1, 17))


def walls_of(ends):
    """From two letters per axis. A is the axis of revolution."""
    return {f"{axis}_{side}": TYPES[letter] for axis, pair in zip("xyz", ends)
            for side, letter in zip(("lower", "upper"), pair) if letter != "A"}


def distance(points, centre):
    return np.sqrt(sum((x - c)**2 for x, c in zip(points, centre)))


def gaussian(centre=CENTRE, dim=None):
    """A unit charge."""
    return lambda *x: (np.exp(-(distance(x, centre) / WIDTH)**2)
                       / (WIDTH * np.sqrt(np.pi))**(dim or len(x)))


def coulomb(r, reaction=0):
    """The potential of that charge in 3D."""
    r = np.maximum(r, 1e-6)
    if reaction == 0:
        return erf(r / WIDTH) / (4 * np.pi * r)
    a, k = np.sqrt(reaction) * WIDTH / 2, np.sqrt(reaction)
    return (np.exp(a * a - k * r) * erfc(a - r / WIDTH)
            - np.exp(-(r / WIDTH)**2) * erfcx(a + r / WIDTH)) / (8 * np.pi * r)


def logarithmic(r):
    """The same in 2D."""
    return -(np.log(r) + exp1((r / WIDTH)**2) / 2) / (2 * np.pi)


def spread_line(pair, x, centre, t):
    """What heat makes of a point on an axis from -1 to 1."""
    def bell(d):
        return np.exp(-d * d / (4 * t)) / np.sqrt(4 * np.pi * t)

    if "O" in pair:
        low, high = ({"O": 0, "N": 1, "D": -1}[letter] for letter in pair)
        return bell(x - centre) + low * bell(x + 2 + centre) + high * bell(x - 2 + centre)
    if pair == "PP":
        k = np.pi * np.arange(1, 30)[:, None]
        return 0.5 + (np.cos(k * (x - centre)) * np.exp(-k * k * t)).sum(0)
    k = np.pi / 2 * (np.arange(1, 60)[:, None] - (pair[0] != pair[1]) / 2)
    mode = np.cos if pair[0] == "N" else np.sin
    return (pair == "NN") / 2 + (mode(k * (x + 1)) * mode(k * (centre + 1))
                                 * np.exp(-k * k * t)).sum(0)


def separable_potential(ends, axes, charges, reaction):
    """That of Gaussians between any walls, by the closed form of their heat flow."""
    step = 0.3
    times = np.exp(np.arange(-28, 19, step))
    weights = step * times * np.exp(-reaction * times)
    weights[-1] /= 1 - np.exp(-step / 2)  # The rest falls like t^(-3/2), or is negligible.
    total = 0
    for charge, centre in charges:
        x, *others = (np.array([spread_line(pair, axis, c, t + WIDTH**2 / 4) for t in times])
                      for pair, axis, c in zip(ends, axes, centre))
        plane = x if len(others) == 1 else others[0][:, :, None] * x[:, None, :]
        total = total + charge * np.tensordot(weights[:, None] * others[-1], plane, (0, 0))
    return total


def relative_error(u, exact):
    return np.abs(np.asarray(u) - exact).max() / np.abs(exact).max()


def padded(edges, ends, degree, far_wall, n_cells, **keywords):
    """A closed box with growing cells beyond each open wall, and the slices of the inner nodes."""
    wide, inner, walls = [], [], walls_of(ends)
    for axis, (own, pair) in enumerate(zip(edges, ends)):
        steps = np.cumsum(0.1 * 2.5**np.arange(n_cells))
        is_radius = axis == 0 and keywords.get("coordinates") == "axisymmetric"
        below = own[0] - steps[::-1]
        below = np.array([0, *below[below > 0]]) if is_radius else below
        below, above = below[:99 * (pair[0] == "O")], (own[-1] + steps)[:99 * (pair[1] == "O")]
        wide.append(np.concatenate([below, own, above]))
        inner.append(slice(len(below) * (degree + 1), (len(below) + len(own) - 1) * (degree + 1)))
        if is_radius and pair[0] == "O":
            del walls["x_lower"]
    walls = {name: far_wall if kind == "open" else kind for name, kind in walls.items()}
    return Solver(wide, degree, walls=walls, **keywords), tuple(inner[::-1])
