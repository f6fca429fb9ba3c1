"""Primitives, and bodies by the thousand."""
import itertools
import math
import pickle

import numpy as np
import pytest
import schwarzmg
from schwarzmg import Patch, Shape, Solid

from tools.program import CELLS, DEGREE

LATTICES = {"simple": [[0, 0, 0]], "body-centred": [[0, 0, 0], [0.5, 0.5, 0.5]],
            "face-centred": [[0, 0, 0], [0, 0.5, 0.5], [0.5, 0, 0.5], [0.5, 0.5, 0]]}


def volume_of(shape, dim=3, cells=5, **keywords):
    solver = schwarzmg.Solver([np.linspace(0, 1, cells + 1)] * dim, 2,
                              materials=[schwarzmg.Material(shape, 2)], **keywords)
    return solver.material_volumes["material_1"]


@pytest.mark.parametrize("shape, dim, volume", [
    (Shape.balls([0.5, 0.4, 0.45], 0.3), 3, 0.036 * math.pi),
    (Shape.balls([[0.3, 0.3], [0.7, 0.75]], [0.25, 0.2]), 2, 0.1025 * math.pi),
    (Shape.box([0.1, 0.2, 0.35], [0.7, np.inf, 0.5]), 3, 0.072),
    (Shape.box([0.1, 0.25], [0.7, 0.5]) & ~Shape.balls([0.1, 0.25], 0.2), 2, 0.15 - math.pi / 100),
    (Shape.cylinder([0.3, 0.3, 0.3], [0.7, 0.6, 0.7], 0.22), 3, 0.0484 * math.pi * 0.41**0.5)])
def test_a_primitive_has_its_volume(shape, dim, volume):
    assert volume_of(pickle.loads(pickle.dumps(shape)), dim) == pytest.approx(volume, rel=1e-7)


@pytest.mark.parametrize("make, words", [
    (lambda: Shape.balls([[0.5, 0.5, 0.5]], -1), "radius -1"),
    (lambda: Shape.balls([[0.5, np.nan, 0.5]], 1), "finite"),
    (lambda: Shape.balls(np.ones((3, 3)), [1, 2]), "3 centres"),
    (lambda: Shape.balls([[0.5, 0.5]], 0.3), "2 coordinates"),
    (lambda: Shape.box([0, 0, 1], [1, 1, 0]), "corner"),
    (lambda: Shape.cylinder([0, 0, 1], [0, 0, 1], 0.1), "two different"),
    (lambda: Shape.from_file("absent.csv"), "absent.csv was not found")])
def test_a_bad_primitive_is_refused(make, words):
    with pytest.raises(ValueError, match=words):
        volume_of(make())


def test_balls_come_back_from_any_period_and_count_once():
    centres = np.array([[0.05, 0.95, 0.5], [1.05, -0.05, 0.5], [7.5, -3.5, 0]])
    assert volume_of(Shape.balls(centres, 0.25), walls="periodic") == pytest.approx(math.pi / 24)


def test_a_patch_with_a_shape_is_exact_on_a_wall_and_on_a_solid():
    edges = [np.linspace(0, 1, 8)] * 2
    rod = Shape.balls([0.5, 0.5], 0.25)
    strip = Patch("y_upper", Shape(lambda x, y: (x - 0.5)**2 - 0.01), "neumann")
    solver = schwarzmg.Solver(edges, 3, solids=rod, patches=[strip])
    for centre in 0.5, 0.4:
        solver.set_solids(Shape.balls([centre, 0.5], 0.25))
        assert solver.fluxes(solver.solve(patch_values=5))["patch_1"] == pytest.approx(1)

    half = Patch("rod", Shape.box([0.5, 0], [1, 1]), "neumann")
    solver = schwarzmg.Solver(edges, 3, solids={"rod": Solid(rod)}, patches={"half": half})
    assert solver.fluxes(solver.solve(patch_values=4))["half"] == pytest.approx(math.pi)
    with pytest.raises(ValueError, match="lies on a solid"):
        solver.set_solids({"rod": Solid(rod)})


def test_a_thousand_discs_fit_in_one_formula(app):
    random = np.random.default_rng(1)
    centres = (np.array(list(itertools.product(range(32), repeat=2)))
               + random.uniform(0.4, 0.6, (1024, 2))) / 32
    discs = " || ".join(f"(x - {x!r})^2 + (y - {y!r})^2 < 1e-4" for x, y in centres.tolist())
    case = app.write(f"subsection Mesh\nset Domain = !({discs}) && x > -1\nend")
    summary = app.solve(case, {"Dimension": 2, CELLS: 48, DEGREE: 1, "Problem/Source": 1})
    assert summary["volume"] == pytest.approx(1 - 0.1024 * math.pi, rel=1e-8)


@pytest.mark.filterwarnings("ignore:.*the mesh misses")
def test_any_number_of_surfaces_meet_in_a_cell():
    # Only neighbours on the ring overlap, each pair in a lens.
    count, radius, ring = 40, 0.03, 0.3
    angles = 2 * np.pi * np.arange(count) / count
    centres = 0.5 + ring * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    gap = 2 * ring * math.sin(math.pi / count)
    lens = math.pi * (4 * radius + gap) * (2 * radius - gap)**2 / 12
    volume = volume_of(Shape.balls(centres, radius), cells=1)
    assert volume == pytest.approx(count * (4 / 3 * math.pi * radius**3 - lens), rel=1e-8)


@pytest.mark.parametrize("degree", [2, 3, 4, 6])
@pytest.mark.parametrize("cells", [4, 5, 10])
def test_no_node_lies_where_a_ball_touches_a_face(app, degree, cells):
    ball = "(x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2"
    square = (0.5 - 1 / min(cells, 5))**2
    exact = f"{ball} < {square} ? ({ball} + {4 * square})/5 : {ball}"
    summary = app.solve(None, {CELLS: cells, DEGREE: degree, "Problem/Source": -6,
                               "Problem/Diffusivity": f"{ball} > {square} ? 1 : 5",
                               "Boundary/Value": exact, "Problem/Exact solution": exact})
    assert summary["l2_error"] < 1e-8


@pytest.mark.filterwarnings("ignore:.*the mesh misses")
def test_a_molecule_of_overlapping_balls():
    # A chain of atoms, whose grooves and pockets make pieces of every size.
    random = np.random.default_rng(2)
    steps = random.normal(size=(120, 3))
    centres = np.cumsum(1.4 * steps / np.linalg.norm(steps, axis=1)[:, None], axis=0)
    centres = abs(centres % 16 - 8) - 4
    atoms = Shape.balls(centres, random.choice([0.2245, 1.32, 1.7, 2], 120))
    solver = schwarzmg.Solver([np.linspace(-7, 7, 9)] * 3, 2, walls="dirichlet", diffusivity=80,
                              materials=[schwarzmg.Material(atoms, 2)])
    solver.solve(1)
    assert solver.report.iterations <= 15 and not solver.report.changes
    finer = schwarzmg.Solver([np.linspace(-7, 7, 14)] * 3, 1,
                             materials=[schwarzmg.Material(atoms, 2)])
    assert solver.material_volumes == pytest.approx(finer.material_volumes, rel=1e-8)


@pytest.mark.parametrize("lattice, conducts, value", [
    ("simple", True, 2.3328845), ("body-centred", False, 0.6082724),
    *(pytest.param(*case, marks=pytest.mark.slow) for case in [
        ("simple", False, 0.6056612), ("body-centred", True, 2.2919694),
        ("face-centred", True, 2.2897868), ("face-centred", False, 0.6083900)])])
def test_cubic_arrays_have_the_conductivity_of_rayleighs_multipoles(app, lattice, conducts, value):
    centres = LATTICES[lattice]
    radius = (0.225 / math.pi / len(centres))**(1 / 3)
    np.savetxt(app.folder / "cell.txt", [[*centre, radius] for centre in centres])
    body = "Problem/Material 1/" if conducts else "Boundary/Solid 1/"
    summary = app.solve(None, {
        CELLS: 8 if len(centres) < 4 else 12, DEGREE: 5, "Boundary/Type": "periodic",
        "Study/Effective diffusivity": "periodic", body + "Shape file": "cell.txt",
        **({body + "Diffusivity": 1e7} if conducts else {body + "Type": "Neumann"})})
    assert np.diag(summary["effective_diffusivity"]) == pytest.approx(value, rel=1e-5)
