"""Bodies of revolution against exact solutions, and against the planar problem's cycles."""
import numpy as np
import pytest
from scipy.special import ellipk, i0, j0, jn_zeros, k0

from schwarzmg import Material, Patch, Shape, Solid, Solver

pytestmark = pytest.mark.filterwarnings("error")
K = jn_zeros(0, 2)[1]
UNIT = np.linspace(0, 1, 17)


def revolved(edges, degree, **keywords):
    return Solver(edges, degree, coordinates="axisymmetric", **keywords)


def mode(r, z):
    return j0(K * r) * np.sin(np.pi * z)


def mode_source(r, z):
    return (K * K + np.pi**2) * mode(r, z)


def ball(radius, r0=0., z0=0.5):
    return Shape(lambda r, z: (r - r0)**2 + (z - z0)**2 - radius**2)


@pytest.mark.parametrize("basis", ["GLL", "GL"])
@pytest.mark.parametrize("degree", [2, 3, 4, 5])
def test_the_order_is_full_on_the_axis_too(degree, basis):
    errors = []
    points = np.linspace([0, 0], [0, 1], 1001)
    for cells in 16, 32:
        solver = revolved([np.linspace(0, 1, cells + 1)] * 2, degree, basis=basis)
        u = solver.solve(mode_source)
        errors.append([np.abs(u - mode(*solver.points)).max(),
                       np.abs(solver.evaluate(u, points) - mode(*points.T)).max()])
    assert min(np.log2(np.divide(*errors))) > degree + 0.6


@pytest.mark.parametrize("basis", ["GLL", "GL"])
@pytest.mark.parametrize("degree", [2, 3, 4, 8, 16])
@pytest.mark.parametrize("radii", [UNIT, UNIT**3, UNIT / 100, 100 * UNIT, 0.1 + UNIT],
                         ids=["uniform", "graded", "thin", "flat", "hollow"])
def test_the_cycles_are_the_planar_ones(radii, degree, basis):
    def source(r, z):
        return mode_source(r / radii[-1], z)

    direct = revolved([radii, UNIT], degree, basis=basis, method="direct").solve(source)
    for method in "MG", "MG-CG":
        solver = revolved([radii, UNIT], degree, basis=basis, method=method)
        planar = Solver([radii, UNIT], degree, basis=basis, method=method)
        assert np.abs(solver.solve(source) - direct).max() < 1e-8 * np.abs(direct).max()
        planar.solve(source)
        assert solver.report.iterations <= planar.report.iterations + 2


@pytest.mark.parametrize("basis, degree", [("GLL", 2), ("GLL", 6), ("GL", 4)])
@pytest.mark.parametrize("keywords", [
    dict(diffusivity=lambda r, z: 1 + r * z, reaction=lambda r, z: 9 * r),
    dict(diffusivity=10**np.random.default_rng(0).uniform(0, 4, (16, 16))),
    dict(diffusivity=lambda r, z: 1 + 499.5 * (1 - np.tanh(100 * np.hypot(r, z - 0.5) - 25))),
    dict(diffusivity=lambda r, z: np.where(r < 0.5, 1, 1e4)),
    dict(solids=lambda r, z: (r < 0.25) & (abs(z - 0.5) < 0.25)),
    dict(solids=ball(0.3)), dict(solids=ball(0.2, 0.5), solid_types="neumann"),
    dict(materials=[Material(ball(0.3), 80)])])
@pytest.mark.filterwarnings("ignore")
def test_so_are_those_of_media_and_solids(keywords, degree, basis):
    solver = revolved([UNIT] * 2, degree, basis=basis, **keywords)
    planar = Solver([UNIT] * 2, degree, basis=basis, walls={"x_lower": "neumann"}, **keywords)
    u = solver.solve(1)
    planar.solve(1)
    assert solver.report.iterations <= planar.report.iterations + 2
    twin = revolved([UNIT] * 2, degree, basis=basis, method="LOR-CG", maximum_iterations=2000,
                    **keywords)
    assert np.abs(twin.solve(1) - u).max() < 1e-7 * u.max()


@pytest.mark.parametrize("reaction", [0, 1e-9, 1e6])
def test_a_wide_spectrum(reaction):
    radii = np.array([0, *np.geomspace(1e-9, 1, 16)])
    solver = revolved([radii, [0, 1]], 8, reaction=reaction, method="direct",
                      walls={"y_lower": "neumann", "y_upper": "neumann"})
    r = solver.points[0]
    assert solver.solve(4 + reaction * (1 - r * r)) == pytest.approx(1 - r * r, abs=1e-9)


def test_a_singular_problem_has_integral_zero():
    for method in "direct", "MG-CG", "LOR-CG":
        solver = revolved([UNIT] * 2, 4, walls="neumann", method=method)
        r, _ = solver.points
        assert solver.solve(-4, {"x_upper": 2}) == pytest.approx(r * r - 0.5, abs=1e-8)


def test_a_pipe_between_a_robin_wall_and_a_patch():
    inner, alpha = 0.5, 3
    solver = revolved([inner + UNIT[::4], [0, 2]], 8, diffusivity=2, reaction=2,
                      walls={"x_lower": "robin", "x_upper": "neumann", "y_lower": "periodic",
                             "y_upper": "periodic"}, robin_coefficient={"x_lower": alpha},
                      patches=[Patch("x_upper", 1)])
    slope = (i0(inner + 1e-6) + k0(inner + 1e-6) - i0(inner - 1e-6) - k0(inner - 1e-6)) / 2e-6
    u = solver.solve(0, {"x_lower": alpha * (i0(inner) + k0(inner)) - 2 * slope},
                     patch_values=i0(1.5) + k0(1.5))
    assert u == pytest.approx(i0(solver.points[0]) + k0(solver.points[0]), rel=1e-8)
    assert solver.fluxes(u)["x_lower"] == pytest.approx(-2 * slope * 2 * np.pi * inner * 2)


def test_volumes_are_those_of_the_bodies():
    solver = revolved([UNIT] * 2, 4, solids=ball(0.2, 0.7), materials=[
        Material(ball(0.3), 2), Material(lambda r, z: z < 0.125, 3)])
    assert solver.integrate(1) == pytest.approx(np.pi - 2 * np.pi**2 * 0.7 * 0.04, rel=1e-10)
    assert solver.material_volumes == pytest.approx(
        {"material_1": 4 / 3 * np.pi * 0.027, "material_2": np.pi / 8}, rel=1e-10)


@pytest.mark.parametrize("kind", ["dirichlet", "neumann", "robin"])
def test_a_sphere_with_each_condition(kind):
    def exact(r, z):
        return 1 / np.hypot(r, z - 0.5)

    solver = revolved([UNIT] * 2, 6, solids=[Solid(ball(0.3), kind, 2 if kind == "robin" else 1)])
    g = {"dirichlet": 1 / 0.3, "neumann": 1 / 0.09, "robin": 1 / 0.09 + 2 / 0.3}[kind]
    u = solver.solve(0, exact, solid_values=g)
    assert np.abs(u - solver.interpolate(exact)).max() < 3e-6
    assert solver.fluxes(u)["solid_1"] == pytest.approx(4 * np.pi, rel=1e-8)


def test_a_charged_dielectric_sphere_with_a_jump():
    k, a, sigma, jump = 5, 0.3, 2, 0.7

    def exact(r, z):
        rho = np.maximum(np.hypot(r, z - 0.5), a)
        return ((z - 0.5) * (1 + (1 - k) / (k + 2) * (a / rho)**3) + sigma * a * a / rho
                + jump * (rho == a))

    solver = revolved([UNIT] * 2, 6, materials=[Material(ball(a), k)])
    u = solver.solve(0, exact, jumps=jump, surface_sources=sigma)
    assert np.abs(u - solver.interpolate(exact)).max() < 1e-6


@pytest.mark.parametrize("basis", ["GLL", "GL"])
@pytest.mark.parametrize("radius", [0, 0.3])
def test_a_point_source_is_a_ring(radius, basis):
    def exact(r, z):
        square = (r + radius)**2 + (z - 0.4)**2
        return 3 * ellipk(4 * r * radius / square) / (2 * np.pi**2 * np.sqrt(square))

    solver = revolved([UNIT] * 2, 6, basis=basis)
    u = solver.solve(0, exact, point_sources=[[radius, 0.4, 3]])
    points = np.array([[0, 0.9], [0.8, 0.5]])
    assert solver.evaluate(u, points) == pytest.approx(exact(*points.T), rel=1e-7)
    assert sum(solver.fluxes(u).values()) == pytest.approx(-3)


@pytest.mark.parametrize("keywords, words", [
    (dict(edges=[UNIT - 0.5, UNIT]), "coordinates: .* starts at x = -0.5"),
    (dict(edges=[UNIT] * 3), "Dimension 2"), (dict(coordinates="polar"), "must be one of"),
    (dict(walls="periodic"), "cannot be periodic"),
    (dict(walls={"x_lower": "dirichlet"}), "is the axis"),
    (dict(robin_coefficient={"x_lower": 2}), "is the axis"),
    (dict(patches=[Patch("x_lower", 1)]), "is the axis")])
def test_refusals(keywords, words):
    with pytest.raises(ValueError, match=words):
        Solver(**{"edges": [UNIT] * 2, "degree": 2, "coordinates": "axisymmetric", **keywords})


def test_the_axis_takes_no_value():
    with pytest.raises(ValueError, match="is the axis"):
        revolved([UNIT] * 2, 2).solve(wall_values={"x_lower": 1})
