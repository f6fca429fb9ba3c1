"""The capacitance matrix against known values."""
import numpy as np
import pytest

from schwarzmg import Material, NoConvergence, Patch, Shape, Solid, Solver

pytestmark = pytest.mark.filterwarnings("error")
TWO_SPHERES = 4 * np.pi * np.array([[1.14628744194, -0.38908306690],
                                    [-0.38908306690, 1.14628744194]])


def sphere(radius, centre):
    return Solid(Shape(lambda *x: sum((s - c)**2 for s, c in zip(x, centre)) - radius**2))


def towards(point, end, n_layers):
    """Edges from 0 to `end` that close in on a point from both sides."""
    shares = 0.2**np.arange(n_layers + 1)
    return np.unique([*(point - point * shares), point, *(point + (end - point) * shares)])


def test_two_spheres_as_a_body_of_revolution():
    solver = Solver([np.linspace(0, 1.5, 7), np.linspace(-3, 3, 25)], 6, walls="open",
                    coordinates="axisymmetric", solids=[sphere(1, (0, z)) for z in (-1.5, 1.5)])
    assert solver.capacitance() == pytest.approx(TWO_SPHERES, rel=1e-7)


def test_two_spheres_in_3d():
    solver = Solver([np.linspace(-1.6, 1.6, 9)] * 2 + [np.linspace(-3.2, 3.2, 17)], 4, walls="open",
                    solids=[sphere(1, (0, 0, z)) for z in (-1.5, 1.5)])
    assert solver.capacitance() == pytest.approx(TWO_SPHERES, rel=1e-4)
    assert solver.report.iterations <= 24


def test_an_octant_of_the_unit_cube():
    walls = {f"{axis}_{side}": kind for axis in "xyz"
             for side, kind in (("lower", "neumann"), ("upper", "open"))}
    solver = Solver([towards(0.5, 1, 4)] * 3, 4, walls=walls,
                    solids=lambda x, y, z: (x < 0.5) & (y < 0.5) & (z < 0.5))
    assert 8 * solver.capacitance()[0, 0] / (4 * np.pi) == pytest.approx(0.66067815, rel=1e-5)


@pytest.mark.parametrize("basis", ["GLL", "GL"])
def test_a_thin_disc_on_a_mirror_plane(basis):
    solver = Solver([towards(1, 2, 5), towards(0, 1, 5)], 5, coordinates="axisymmetric",
                    walls={"x_upper": "open", "y_lower": "neumann", "y_upper": "open"},
                    patches=[Patch("y_lower", lambda r, z: r < 1)], basis=basis)
    assert 2 * solver.capacitance()[0, 0] == pytest.approx(8, rel=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_the_matrix_is_symmetric_and_is_that_of_the_fluxes(seed):
    random = np.random.default_rng(seed)
    kinds = ["dirichlet", "neumann", "dirichlet", "robin"]
    solids = [Solid(sphere(random.uniform(0.3, 0.4), centre + random.uniform(-0.1, 0.1, 3)).where,
                    kind) for centre, kind in zip([(-.5, -.5, 1), (.5, -.5, 1), (.5, .5, 1.4)],
                                                  kinds[seed % 2 * 3:] + kinds)]
    solver = Solver([np.linspace(-1.2, 1.2, 9)] * 2 + [np.linspace(0, 2.1, 8)], 3 + seed % 2,
                    walls={**dict.fromkeys(["x_lower", "x_upper", "y_lower", "y_upper", "z_upper"],
                                           "open" if seed < 4 else "dirichlet"),
                           "z_lower": "neumann"}, reaction=seed // 2, solids=solids,
                    patches=[Patch("z_lower", lambda x, y, z: (abs(x) < 0.6) & (abs(y) < 0.3))],
                    materials=[Material(lambda x, y, z: (abs(x) < 0.3) & (abs(y) < 0.3) & (z < 0.3),
                                        10)])
    matrix = solver.capacitance()
    assert solver.electrodes == (["solid_2", "patch_1"] if seed % 2 else
                                 ["solid_1", "solid_3", "patch_1"])
    assert matrix == pytest.approx(matrix.T, rel=1e-6)
    fluxes = solver.fluxes(solver.solve(patch_values=1))
    assert matrix[:, -1] == pytest.approx([fluxes[name] for name in solver.electrodes], rel=1e-9)


def test_failures():
    edges = [np.linspace(-1, 1, 9)] * 2
    with pytest.raises(ValueError, match="needs an electrode"):
        Solver(edges, 2).capacitance()
    with pytest.raises(NoConvergence):
        Solver(edges, 2, solids=[sphere(0.5, (0, 0))], maximum_iterations=1).capacitance()


@pytest.mark.parametrize("ranks", [1, 3])
def test_the_study_beside_a_problem_of_its_own(app, ranks):
    alone = app.solve("capacitance", {}, ranks)
    matrix = np.array(alone["capacitance"]["matrix"])
    assert alone["capacitance"]["names"] == ["Solid 1", "Solid 2"]
    assert [alone["fluxes"][f"Solid {i}"] for i in (1, 2)] == pytest.approx(matrix[:, 0])

    both = app.solve("capacitance", {"Boundary/Solid 1/Value": 2, "Boundary/Solid 2/Value": -3})
    assert both["capacitance"]["matrix"] == pytest.approx(matrix, rel=1e-7)
    assert [both["fluxes"][f"Solid {i}"] for i in (1, 2)] == pytest.approx(matrix @ [2, -3])
    assert app.run("capacitance", {"Solver/Maximum iterations": 2}).returncode == 1
    assert "capacitance" not in app.summary()


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("study, body", [
    ({"Study/Capacitance": "true"}, {}), ({"Study/Effective diffusivity": "periodic"}, {}),
    ({"Study/Effective diffusivity": "walls"}, {"Boundary/Solid 1/Type": "Neumann"})])
def test_a_guess_changes_no_result_of_a_study(app, study, body, ranks):
    disc = {"Dimension": 2, "Boundary/Solid 1/Shape": "(x - 0.5)^2 + (y - 0.5)^2 < 0.09", **body}
    np.save(app.folder / "guess.npy", np.eye(8))
    expected = app.solve(None, {**disc, **study})
    if "capacitance" in expected:
        assert expected["fluxes"]["Solid 1"] == pytest.approx(10.718, abs=1e-3)
    for guess in {"Solver/Initial guess": "random"}, {"Solver/Initial guess file": "guess.npy"}:
        found = app.solve(None, {**disc, **study, **guess}, ranks)
        for key in "fluxes", "mean_flux", "integral":
            assert found.get(key) == pytest.approx(expected.get(key), abs=1e-5)


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("second", [
    {"Shape": "(x - 0.6)^2 + (y - 0.5)^2 < 0.04"}, {"Where": "x > 0.5 && abs(y - 0.5) < 0.25"}])
@pytest.mark.parametrize("first", [
    {"Shape": "(x - 0.4)^2 + (y - 0.5)^2 < 0.04"},
    {"Where": "abs(x - 0.5) < 0.125 && abs(y - 0.5) < 0.375"}])
def test_electrodes_that_overlap_are_refused(app, first, second, ranks):
    result = app.run(None, {"Dimension": 2, "Study/Capacitance": "true", **{
        f"Boundary/Solid {number}/{name}": formula
        for number, solid in enumerate([first, second], 1) for name, formula in solid.items()}},
        ranks)
    assert result.returncode == 2
    assert all(word in result.stderr for word in ("Solid 1", "Solid 2", "(0."))
