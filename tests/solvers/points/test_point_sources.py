"""u close to point sources, and their reaction energy, against closed forms."""
import math

import meshio
import numpy as np
import pytest
from scipy.special import ellipk, eval_legendre, k0, kve

from schwarzmg import Material, Shape, Solid, Solver
from tools.program import CELLS, CORNER, DEGREE, DIFFUSIVITY, FORMATS, THREADS

pytestmark = pytest.mark.filterwarnings("error")
SOURCES, PROBES = "Problem/Point sources", "Output/Probe points"
OPEN = {"Boundary/Type": "open", CELLS: 6, DEGREE: 4}
EDGES = np.linspace(0, 1, 7)
OTHER_WALLS = "x_lower", "x_upper", "y_lower", "y_upper", "z_upper"


def listed(rows, strengths=None):
    words = [", ".join(map(str, row)) for row in rows]
    return "; ".join(words if strengths is None else map("{}: {}".format, words, strengths))


def around(centre, seed=0):
    """Points in the unit box, from 10⁻⁴ to 0.5 away."""
    steps = np.random.default_rng(seed).normal(size=(60, len(centre)))
    steps *= (np.geomspace(1e-4, 0.5, 60) / np.linalg.norm(steps, axis=1))[:, None]
    points = centre + steps
    return points[((points > 0) & (points < 1)).all(axis=1)]


def coulomb(points, centre):
    return 1 / (4 * np.pi * np.linalg.norm(points - np.array(centre), axis=1))


def exactly(solver, *sources):
    return solver.solve(point_sources=np.array(sources, float), exact_point_sources=True)


def kirkwood_energy(sources, radius, inside, outside, screening=0):
    """For rows of x, y, z and the charge, in a ball at the origin."""
    points, charges = np.asarray(sources)[:, :3] / radius, np.asarray(sources)[:, 3]
    products = np.outer(*[np.linalg.norm(points, axis=1)] * 2)
    cosines = np.clip(points @ points.T / np.maximum(products, 1e-300), -1, 1)
    x, total = screening * radius, 0
    for n in range(60):
        slope = -(n + 1) - (x * kve(n - 0.5, x) / kve(n + 0.5, x) if x > 0 else 0)
        total += (((n + 1) * inside + outside * slope) / (n * inside - outside * slope)
                  * charges @ (products**n * eval_legendre(n, cosines)) @ charges)
    return total / (8 * np.pi * inside * radius)


def in_a_ball(sources, radius, half_width, inside, outside):
    sources = np.asarray(sources)
    return {"Boundary/Type": "open", "Mesh/Lower corner": -half_width, CORNER: half_width,
            DIFFUSIVITY: outside, SOURCES: listed(sources[:, :3], sources[:, 3]),
            "Problem/Material 1/Shape": f"x^2 + y^2 + z^2 < {radius}^2",
            "Problem/Material 1/Diffusivity": inside}


@pytest.mark.parametrize("ranks, threads", [(1, 1), (1, 2), (3, 1)])
@pytest.mark.parametrize("centre", [(0.5, 0.5, 0.5), (0.41, 0.5, 0.63)])
def test_a_probe_near_a_charge(app, centre, ranks, threads):
    points = np.add(centre, [[0.1, 0, 0], [0.05, 0, 0], [0, 1e-6, 0], [0.2, -0.3, 0.1]])
    summary = app.solve(None, {**OPEN, SOURCES: listed([centre], [1]), THREADS: threads,
                               PROBES: listed([*points, centre])}, ranks)
    assert summary["probes"][:4] == pytest.approx(list(coulomb(points, centre)), abs=1e-6)
    assert summary["probe_gradients"][0] == pytest.approx([-25 / math.pi, 0, 0], abs=1e-6)
    assert (summary["probes"][4], summary["reaction_energy"]) == pytest.approx((0, 0), abs=1e-6)
    assert sum(summary["fluxes"].values()) == pytest.approx(-1, rel=1e-8)


@pytest.mark.parametrize("dim, nu, reaction", [
    (2, 3, 0), (2, 3, 20), (3, 3, 20), (3, (1, 2, 4), 0), (3, (1, 2, 4), 5)])
@pytest.mark.parametrize("basis", ["GLL", "GL"])
def test_the_potential_of_each_medium(dim, nu, reaction, basis):
    centre, nus = [0.43, 0.5, 0.58][:dim], np.broadcast_to(nu, dim)
    solver = Solver([EDGES] * dim, 4, basis=basis, walls="open", diffusivity=nu, reaction=reaction)
    points = around(centre)
    r = np.linalg.norm((points - centre) / np.sqrt(nus), axis=1)
    exact = (np.exp(-reaction**0.5 * r) / (2 * r) if dim == 3
             else k0(reaction**0.5 * r) if reaction else -np.log(r * nu**0.5))
    assert solver.evaluate(exactly(solver, [*centre, 2]), points) == pytest.approx(
        exact / (np.pi * nus.prod()**0.5), abs=2e-6)


@pytest.mark.parametrize("radius", [0, 0.4])
def test_a_ring(radius):
    solver = Solver([EDGES] * 2, 5, walls="open", coordinates="axisymmetric")
    points = around([radius, 0.45])
    far = (points[:, 0] + radius)**2 + (points[:, 1] - 0.45)**2
    assert solver.evaluate(exactly(solver, [radius, 0.45, 1]), points) == pytest.approx(
        ellipk(4 * radius * points[:, 0] / far) / (2 * np.pi**2 * far**0.5), rel=1e-6)


@pytest.mark.parametrize("wall, sign", [("dirichlet", -1), ("neumann", 1)])
@pytest.mark.parametrize("height", [1e-3, 0.1, 0.4])
def test_the_image_in_a_wall(wall, sign, height):
    solver = Solver([EDGES] * 3, 6, walls=dict.fromkeys(OTHER_WALLS, "open") | {"z_lower": wall})
    centre = [0.5, 0.45, height]
    u, points = exactly(solver, [*centre, 1]), around(centre)
    assert solver.evaluate(u, points) == pytest.approx(
        coulomb(points, centre) + sign * coulomb(points, [0.5, 0.45, -height]), abs=1e-6)
    assert solver.reaction_energy(u) == pytest.approx(sign / (16 * np.pi * height), rel=1e-6)


@pytest.mark.parametrize("height", [0.003, 0.03, 0.1])
def test_a_screened_source_above_a_grounded_plane(height):
    solver = Solver([EDGES] * 3, 4, reaction=5,
                    walls=dict.fromkeys(OTHER_WALLS[:4], "periodic") | {"z_upper": "neumann",
                                                                        "z_lower": "dirichlet"})
    assert solver.fluxes(exactly(solver, [0.8, 0.84, height, 1]))["z_lower"] == pytest.approx(
        -math.cosh(5**0.5 * (1 - height)) / math.cosh(5**0.5), rel=1e-3)


def test_the_centre_of_a_grounded_square(app):
    summary = app.solve(None, {"Dimension": 2, "Boundary/Type": "Dirichlet", CELLS: 4, DEGREE: 6,
                               SOURCES: "0.5, 0.5: 1", PROBES: "0.25, 0.5"})
    assert summary["probes"] == pytest.approx([0.1216398], abs=1e-7)

    # By reciprocity, the integral is the value at the centre for f = 1.
    assert summary["integral"] == pytest.approx(0.07367135, rel=1e-6)


@pytest.mark.parametrize("ranks", [1, 4])
def test_the_constant_of_madelung(app, ranks):
    corners = np.array(list(np.ndindex(2, 2, 2)))
    summary = app.solve(None, {"Boundary/Type": "periodic", CORNER: 2, CELLS: 6, DEGREE: 6,
                               SOURCES: listed(corners, (-1)**corners.sum(axis=1))}, ranks)
    pairs = sum((-1)**(a + b).sum() / np.linalg.norm(a - b) for a in corners for b in corners
                if (a != b).any())
    assert 8 * np.pi * summary["reaction_energy"] + pairs == pytest.approx(-8 * 1.747564595, 1e-6)


@pytest.mark.parametrize("cells, degree, centre", [(4, 4, 0), (5, 4, 0), (3, 8, 0), (5, 4, 0.7)])
def test_born_in_a_cut_cell(app, cells, degree, centre):
    settings = in_a_ball([[0, 0, 0, 1]], 2.27, 8, 1, 78.54)
    summary = app.solve(None, {**settings, CELLS: cells, DEGREE: degree,
                               "Mesh/Lower corner": centre - 8, CORNER: centre + 8})
    assert summary["reaction_energy"] == pytest.approx((1 / 78.54 - 1) / (8 * np.pi * 2.27), 1e-3)


@pytest.mark.slow_on_ranks
@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("direction, inside, outside, screening", [
    ((1, 0, 0), 2, 78.54, 0), ((0.48, 0.6, -0.64), 2, 78.54, 0.5), ((0, 0.6, 0.8), 10, 1, 0)])
def test_kirkwood(app, direction, inside, outside, screening, ranks):
    sources = [[*(0.6 * np.array(direction)), 1]]
    summary = app.solve(None, {**in_a_ball(sources, 1, 1.6, inside, outside), CELLS: 8, DEGREE: 5,
                               "Problem/Reaction": outside * screening**2,
                               "Problem/Material 1/Reaction": 0}, ranks)
    assert summary["reaction_energy"] == pytest.approx(
        kirkwood_energy(sources, 1, inside, outside, screening), rel=1e-4)


def test_many_charges_in_a_ball(app):
    random = np.random.default_rng(3)
    sources = np.column_stack([random.uniform(-0.4, 0.4, (400, 3)), random.normal(size=400)])
    summary = app.solve(None, {**in_a_ball(sources, 1, 1.5, 2, 80), CELLS: 12, DEGREE: 4})
    assert summary["reaction_energy"] == pytest.approx(kirkwood_energy(sources, 1, 2, 80), 2e-4)


def test_a_charge_beside_a_grounded_ball():
    solver = Solver([np.linspace(0, 1, 11)] * 3, 5, walls="open",
                    solids=[Solid(Shape.balls([0.4, 0.5, 0.5], 0.2))])
    u = exactly(solver, [0.72, 0.5, 0.5, 1])
    assert solver.fluxes(u)["solid_1"] == pytest.approx(-0.2 / 0.32, rel=1e-4)
    assert solver.reaction_energy(u) == pytest.approx(-0.2 / (8 * np.pi * (0.32**2 - 0.04)), 1e-4)


@pytest.mark.parametrize("level", [0.5, 0.55])
def test_the_largest_field_beneath_a_charge(level):
    height = 0.06
    solver = Solver([EDGES] * 2, 6, walls="dirichlet",
                    solids=[Solid(Shape.box([-np.inf] * 2, [np.inf, level]))])

    def exact(x, y):
        return np.log(np.hypot(x - 0.5, y - level + height)
                      / np.hypot(x - 0.5, y - level - height)) / (2 * np.pi)

    u = solver.solve(wall_values=exact, point_sources=[[0.5, level + height, 1]],
                     exact_point_sources=True)
    assert solver.largest_surface_gradients(u)["solid_1"] == pytest.approx(1 / (np.pi * height),
                                                                           rel=0.01)


@pytest.mark.parametrize("level", [0.5, 0.55])
def test_a_source_on_a_flat_interface(level):
    centre, contrast = [0.45, level], 5
    exact = lambda x, y: -np.log(np.hypot(x - 0.45, y - level)) / (np.pi * (1 + contrast))  # noqa
    solver = Solver([EDGES] * 2, 6, walls="dirichlet",
                    materials=[Material(Shape.box([-np.inf, level], [np.inf] * 2), contrast)])
    u = solver.solve(wall_values=exact, point_sources=[[*centre, 1]], exact_point_sources=True)
    points = around(centre)
    assert solver.evaluate(u, points) == pytest.approx(exact(*points.T), abs=1e-7)
    with pytest.raises(ValueError, match="lies on a surface"):
        solver.reaction_energy(u)


def test_reciprocity_in_a_smooth_medium_with_robin_walls():
    solver = Solver([EDGES] * 2, 7, walls="robin", reaction=lambda x, y: 3 * y,
                    diffusivity=lambda x, y: np.exp(x + y * y))
    a, b = [0.3, 0.42], [0.37, 0.45]
    at_b = solver.evaluate(exactly(solver, [*a, 1]), [b])
    assert solver.evaluate(exactly(solver, [*b, 1]), [a]) == pytest.approx(at_b, rel=1e-4)


def test_a_source_that_the_cells_cannot_carry_keeps_its_plain_load(app):
    result = app.run(None, {**in_a_ball([[0.9999, 0, 0, 1]], 1, 2, 2, 80), CELLS: 6, DEGREE: 3})
    assert result.returncode == 0 and "too close to a surface" in result.stderr
    assert app.summary()["reaction_energy"] is None
    assert sum(app.summary()["fluxes"].values()) == pytest.approx(-1, rel=1e-6)


def test_a_picture_has_the_potential(app):
    centre = (0.5, 0.43, 0.61)
    app.solve(None, {**OPEN, SOURCES: listed([centre], [1]), FORMATS: "vtu",
                     DIFFUSIVITY: 2, "Output/Fields": "u, gradient, flux"})
    mesh = meshio.read(next(app.output.glob("*.vtu")))
    exact = coulomb(mesh.points, centre)
    assert mesh.point_data["u"].ravel() == pytest.approx(exact / 2, rel=1e-4)
    flux = (mesh.points - centre) * (16 * np.pi**2 * exact**3)[:, None]
    for shown in mesh.point_data["flux"], -2 * mesh.point_data["gradient"]:
        assert (np.linalg.norm(shown - flux, axis=1) < 1e-2 * np.linalg.norm(flux, axis=1)).all()


def test_the_energy_needs_the_latest_exact_solution():
    solver = Solver([EDGES] * 2, 3, walls="dirichlet")
    u = exactly(solver, [0.3, 0.4, 1])
    for other in 2 * u, solver.solve(point_sources=[[0.3, 0.4, 1]]):
        with pytest.raises(ValueError, match="exact_point_sources"):
            solver.reaction_energy(other)
