"""Sources in empty space, between all kinds of walls."""
import itertools

import numpy as np
import pytest
from free_space import (CENTRE, GRADED, OTHER_CENTRE, UNIFORM, WIDTH, coulomb, distance, gaussian,
                        logarithmic, padded, relative_error, separable_potential, walls_of)

from schwarzmg import Solver

pytestmark = pytest.mark.filterwarnings("error")
BOUND = 2e-7
PAIRS = ["OO", "NO", "ON", "DO", "OD", "PP", "NN", "DN", "ND", "DD"]


def hardly_varying(*x):
    """A ν that changes no result, but takes the box for one that is not empty."""
    return 1 + 1e-11 * np.exp(-40 * distance(x, (0, 0, 0))**2)


def check_gaussians(ends, edges, reaction, **keywords):
    letters = "".join(ends)
    decays = reaction > 0 or "D" in letters or sum("O" in pair for pair in ends) == 3
    charges = [(1, CENTRE)] + [(-1, OTHER_CENTRE)] * (not decays)
    solver = Solver([edges] * len(ends), 8, reaction=reaction, walls=walls_of(ends), **keywords)
    u = solver.solve(lambda *x: sum(q * gaussian(centre)(*x) for q, centre in charges))
    assert relative_error(u, separable_potential(ends, solver.axes, charges, reaction)) < BOUND
    return solver.report


@pytest.mark.parametrize("ends", [
    pytest.param((x, y), marks=pytest.mark.slow if x < y else ())  # The same with x and y swapped.
    for x, y in itertools.product(PAIRS, repeat=2) if "O" in x + y], ids="-".join)
def test_all_planar_walls(ends):
    for edges, reaction in (UNIFORM, 0), (GRADED, 0), (GRADED, 3):
        report = check_gaussians(ends, edges, reaction)
        assert (report.wall_steps, report.iterations) == (1, 1)
    assert 1 < check_gaussians(ends, GRADED, 0, diffusivity=hardly_varying).iterations < 25


@pytest.mark.parametrize("ends, edges, reaction", [
    ("OO OO OO", UNIFORM, 0), ("OO OO OO", GRADED, 3), ("PP OO OO", GRADED, 0),
    ("OO PP PP", GRADED, 0), ("PP PP NO", UNIFORM, 3), ("OO OD NO", UNIFORM, 0),
    ("DN NN OO", GRADED, 0), ("PP DO PP", UNIFORM, 0)])
def test_walls_in_3d(ends, edges, reaction):
    assert check_gaussians(ends.split(), edges, reaction).wall_steps == 1


@pytest.mark.parametrize("reaction", [0, 1e-9, 3, 400])
def test_closed_form_and_moved_walls(reaction):
    solver = Solver([UNIFORM] * 3, 8, reaction=reaction, walls="open")
    u = solver.solve(gaussian())
    assert relative_error(u, coulomb(distance(solver.points, CENTRE), reaction)) < BOUND
    moved = Solver([[*UNIFORM, 1.2, 1.5], UNIFORM[1:], UNIFORM], 8, reaction=reaction, walls="open")
    assert relative_error(moved.solve(gaussian())[:, :, :-18], u[:, 9:]) < 1e-8


@pytest.mark.parametrize("basis", ["GLL", "GL"])
@pytest.mark.parametrize("method", ["direct", "MG", "MG-CG", "LOR-CG"])
def test_a_net_source_in_the_plane_has_the_logarithm(method, basis):
    scale, nu = 1e3, 7
    solver = Solver([scale * (UNIFORM + 5)] * 2, 8, nu, walls="open", method=method, basis=basis)
    u = solver.solve(lambda x, y: gaussian()(x / scale - 5, y / scale - 5) / scale**2)
    r = distance([x / scale - 5 for x in solver.points], CENTRE)
    assert relative_error(u, (logarithmic(r) - np.log(scale) / (2 * np.pi)) / nu) < BOUND
    assert sum(solver.fluxes(u).values()) == pytest.approx(-1, rel=1e-7)


def test_a_wire_in_3d_is_the_planar_problem():
    solver = Solver([GRADED, [0, 0.3], GRADED], 8, walls=walls_of(["OO", "PP", "OO"]))
    x, _, z = solver.points
    u = solver.solve(gaussian()(x, z))
    assert relative_error(u, logarithmic(distance((x, z), CENTRE))) < BOUND


@pytest.mark.parametrize("degree, cells", [(1, 64), (2, 32), (3, 24), (16, 4), (3, 400)])
def test_the_walls_keep_the_accuracy_of_any_degree(degree, cells):
    edges = [np.linspace(-1, 1, cells + 1)] * 2
    errors = []
    for walls in "dirichlet", "open":
        solver = Solver(edges, degree, walls=walls)
        exact = lambda x, y: logarithmic(distance((x, y), CENTRE) + 1e-100)  # noqa: E731
        u = solver.solve(gaussian(), exact if walls == "dirichlet" else 0)
        errors.append(relative_error(u, solver.interpolate(exact)))
    assert errors[1] < 1.5 * errors[0] + 3e-9


def test_a_diffusivity_per_direction_stretches_space():
    nu = np.array([1, 4, 0.25])
    solver = Solver([UNIFORM * root for root in np.sqrt(nu)], 8, tuple(3 * nu), walls="open")
    x = [points / root for points, root in zip(solver.points, np.sqrt(nu))]
    assert relative_error(solver.solve(3 * gaussian()(*x)), coulomb(distance(x, CENTRE))) < BOUND


def test_a_source_that_fills_the_box():
    edges = [np.linspace(0, 1, 5)] * 3
    solver = Solver(edges, 8, walls="open")
    with pytest.warns(UserWarning, match="cut off by the open wall"):
        u = solver.solve(1)
    at_centre = (3 * np.log(2 + np.sqrt(3)) - np.pi / 2) / (4 * np.pi)
    assert solver.evaluate(u, [0.5] * 3) == pytest.approx(at_centre, rel=1e-8)


def test_point_sources():
    solver = Solver([np.linspace(-1, 1, 9)] * 3, 6, walls="open")
    u = solver.solve(point_sources=[[0.1, 0, -0.3, 2]])
    point = np.array([-0.9, 0.8, 1])
    assert solver.evaluate(u, point) == pytest.approx(
        2 / (4 * np.pi * distance(point, (0.1, 0, -0.3))), rel=1e-6)


@pytest.mark.parametrize("basis", ["GLL", "GL"])
@pytest.mark.parametrize("reaction", [0, 3])
def test_a_charge_on_the_axis(reaction, basis):
    for radii in np.linspace(0, 1, 9), GRADED[8:]:
        solver = Solver([radii, GRADED], 8, reaction=reaction, walls="open", basis=basis,
                        coordinates="axisymmetric")
        u = solver.solve(gaussian((0, 0.1), 3))
        assert relative_error(u, coulomb(distance(solver.points, (0, 0.1)), reaction)) < BOUND


RADIAL = [(0, "AO"), (0, "AD"), (0, "AN"), (0.3, "OO"), (0.3, "DO"), (0.3, "NO"), (0.3, "OD"),
          (0.3, "ON"), (0.3, "DD"), (0.3, "ND"), (0.3, "NN"), (1e-3, "DO"), (1e-3, "DN"),
          (40, "OO"), (40, "DN")]


@pytest.mark.parametrize("inner, radial, axial", [
    pytest.param(inner, radial, axial, marks=pytest.mark.slow if axial in ("NO", "OD") else ())
    for inner, radial in RADIAL for axial in ("OO", "NO", "OD", "PP", "DN")
    if "O" in radial[1] + axial])
@pytest.mark.parametrize("reaction", [0, pytest.param(2, marks=pytest.mark.slow)])
def test_rings_against_a_huge_closed_box(inner, radial, axial, reaction):
    start = [*np.geomspace(inner, 0.125, 8)[:-1]] if inner == 1e-3 else [inner]
    radii = np.array([*start, *(round(inner, 2) + np.linspace(0.125, 2, 16))])
    ends, centre = (radial, axial), radii[-1] - 1
    charges = gaussian((centre + 0.1, 0.2)), gaussian((centre - 0.15, -0.25))
    keywords = dict(reaction=reaction, coordinates="axisymmetric", method="direct")

    # Where nothing decays, the charges sum to 0, and the closed box has another level.
    is_sealed = reaction == 0 and "D" not in radial + axial and (radial[1] != "O" or axial == "PP")
    solver = Solver([radii, UNIFORM], 8, walls=walls_of(ends), **keywords)
    share = solver.integrate(charges[0]) / solver.integrate(charges[1]) if is_sealed else 0.3

    def source(r, z):
        return charges[0](r, z) - share * charges[1](r, z)

    u = solver.solve(source)
    far = ("neumann", 8) if radial[1] != "O" or ends == ("DO", "PP") else ("dirichlet", 27)
    closed, nodes = padded([radii, UNIFORM], ends, 8, *far, **keywords)
    expected = closed.solve(source)[nodes]
    if is_sealed:
        expected += np.mean(u - expected)
    assert relative_error(u, expected) < BOUND

    keywords.update(method="auto", diffusivity=lambda r, z: hardly_varying(r - centre, z))
    assert relative_error(Solver([radii, UNIFORM], 8, walls=walls_of(ends), **keywords)
                          .solve(source), u) < BOUND


def test_a_line_charge_on_the_axis_has_the_logarithm():
    solver = Solver([np.linspace(0, 1, 9), [0, 3]], 8, coordinates="axisymmetric",
                    walls=walls_of(["AO", "PP"]))
    r = np.maximum(solver.points[0], 1e-6)
    u = solver.solve(np.exp(-(r / WIDTH)**2) / (np.pi * WIDTH**2))
    assert relative_error(u, logarithmic(r)) < BOUND
