"""The vector source and the mean gradient, against exact solutions and an assembled gradient."""
import h5py
import numpy as np
import pytest
from numpy.polynomial import legendre

from schwarzmg import Material, Patch, Shape, Solid, Solver, SolverWarning
from tools.program import CELLS, DEGREE, DIFFUSIVITY, FORMATS

UNIT = np.linspace(0, 1, 5)


def lifted_load(widths, nu, flux, walls):
    """The integrals of F Gv along one line of GLL nodes. `nu` and `flux` are [cell, node]."""
    n = nu.shape[1]
    nodes = np.r_[-1, legendre.Legendre.basis(n - 1).deriv().roots(), 1]
    to_modes = np.linalg.inv(legendre.legvander(nodes, n - 1))
    derivative = legendre.legval(nodes, legendre.legder(np.eye(n))).T @ to_modes
    load = (2 * to_modes[0] * flux) @ derivative
    for cell in range(-(walls[0] == "periodic"), len(widths) - 1):
        below, above = nu[cell, -1], nu[cell + 1, 0]
        mean = (above * flux[cell, -1] + below * flux[cell + 1, 0]) / (below + above)
        load[cell, -1] -= mean
        load[cell + 1, 0] += mean
    load[0, 0] += flux[0, 0] * (walls[0] == "dirichlet")
    load[-1, -1] -= flux[-1, -1] * (walls[1] == "dirichlet")
    return load.ravel(), np.outer(widths, to_modes[0]).ravel()


@pytest.mark.filterwarnings("ignore::schwarzmg.SolverWarning")
@pytest.mark.parametrize("seed", range(6))
def test_the_load_is_that_of_the_lifted_gradient(seed):
    random, n = np.random.default_rng(seed), 2 + seed
    widths = random.uniform(0.3, 3, (2, 3))
    walls = [["periodic"] * 2, random.choice(["dirichlet", "neumann", "robin"], 2)][::(-1)**seed]
    nu, flux = 100**random.random((3 * n, 3 * n)), random.standard_normal((2, 3 * n, 3 * n))
    solver = Solver([np.cumsum([0, *row]) for row in widths], n - 1, nu, walls=dict(
        zip(["x_lower", "x_upper", "y_lower", "y_upper"], np.ravel(walls))))
    loads, masses = zip(*(
        map(np.array, zip(*(lifted_load(widths[d], a.reshape(3, n), f.reshape(3, n), walls[d])
                            for a, f in zip(*((nu, flux[0]), (nu.T, flux[1].T))[d]))))
        for d in range(2)))
    assert solver.right_hand_side(vector_source=flux) == pytest.approx(
        (loads[0] * masses[1].T + loads[1].T * masses[0]).ravel(), abs=1e-11)


@pytest.mark.parametrize("basis", ["GLL", "GL"])
@pytest.mark.parametrize("coordinates", ["cartesian", "axisymmetric"])
@pytest.mark.parametrize("solid_type", ["dirichlet", "neumann", "robin"])
def test_a_source_that_is_nu_times_a_gradient(basis, coordinates, solid_type):
    """Then F - nu grad u is 0 for that u, also where nu jumps."""
    def exact(x, y):
        return x * x * y + y

    def nu(x, y):
        return np.where(x**2 + (y - 0.3)**2 < 0.05, 30, np.where(y < 0.75, 1, 5))

    solver = Solver([UNIT**1.2, UNIT], 4, lambda x, y: np.where(y < 0.75, 1, 5), 2, basis=basis,
                    coordinates=coordinates, walls={"x_upper": "robin", "y_lower": "neumann"},
                    materials=[Material(Shape(lambda x, y: x**2 + (y - 0.3)**2 - 0.05), 30)],
                    patches=[Patch("y_upper", lambda x, y: x > 0.4, "robin")],
                    solids=[Solid(Shape(lambda x, y: (x - 0.7)**2 + (y - 0.5)**2 - 0.04),
                                  solid_type),
                            Solid(lambda x, y: (x > 0.75**1.2) & (y < 0.25), solid_type)])
    source = (lambda x, y: nu(x, y) * 2 * x * y, lambda x, y: nu(x, y) * (x * x + 1))
    data = dict(wall_values={wall: exact for wall in ["x_upper", "y_upper"]
                             + ["x_lower"] * (coordinates == "cartesian")}, patch_values=exact,
                solid_values=0 if solid_type == "neumann" else exact, vector_source=source)
    u = solver.solve(lambda x, y: 2 * exact(x, y), **data)
    assert solver.integrate((u - solver.interpolate(exact))**2) < 1e-16
    for fluxes in solver.fluxes(u), solver.fluxes(u, **data):
        assert list(fluxes.values()) == pytest.approx([0] * len(fluxes), abs=1e-7)
    assert solver.mean_flux(u, **data) == pytest.approx([0, 0], abs=1e-7)


def test_a_magnet_in_free_space():
    """A uniform F in a ball leaves a third of it as the gradient."""
    solver = Solver([np.linspace(0, 1.5, 7), np.linspace(-1.5, 1.5, 13)], 6, walls="open",
                    coordinates="axisymmetric",
                    materials=[Material(Shape(lambda x, y: x * x + y * y - 0.9), 1)])
    u = solver.solve(vector_source=(0, lambda x, y: 3. * (x * x + y * y < 0.9)))
    assert solver.evaluate(u, [[0.3, 0.5], [0, 1.4]]) \
        == pytest.approx([0.5, 0.9**1.5 / 1.4**2], rel=1e-6)
    with pytest.warns(SolverWarning, match="does not vanish at the open wall Y"):
        solver.solve(vector_source=(0, 1))


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("from_file", [False, True])
def test_the_program_with_a_source_that_jumps(app, ranks, from_file):
    np.save(app.folder / "f.npy", [[3, 3, 0, 0]])
    summary = app.solve(None, {
        "Dimension": 2, CELLS: 4, DEGREE: 3, DIFFUSIVITY: 2, "Boundary/Y lower/Type": "Neumann",
        "Boundary/Y upper/Type": "Neumann", FORMATS: "hdf5", "Output/Fields": "flux",
        "Problem/Exact solution": "0.75*min(x, 1 - x)",
        **({"Problem/X vector source file": "f.npy"} if from_file
           else {"Problem/X vector source": "x < 0.5 ? 3 : 0"})}, ranks)
    assert summary["max_error"] < 1e-12 and summary["warnings"] == []
    assert summary["mean_flux"] == pytest.approx([1.5, 0])
    assert summary["fluxes"] == pytest.approx(
        {"X lower": 1.5, "X upper": -1.5, "Y lower": 0, "Y upper": 0})
    with h5py.File(app.output / "solution.h5") as file:
        assert file["flux_x"][:] == pytest.approx(1.5)


@pytest.mark.parametrize("ranks", [1, 4])
def test_the_program_with_a_mean_gradient(app, ranks):
    summary = app.solve(None, {
        CELLS: 4, DEGREE: 2, "Boundary/Type": "periodic", DIFFUSIVITY: "x < 0.5 ? 1 : 3",
        "Problem/Mean gradient": "1, 2, 0", "Mesh/Upper corner": "1, 2, 1",
        "Problem/Exact solution": "min(1.5*x, 0.5 + x/2) + 2*y"}, ranks)
    assert summary["max_error"] < 1e-9 and summary["warnings"] == []
    assert summary["mean_flux"] == pytest.approx([-1.5, -4, 0], abs=1e-9)


def test_a_value_on_a_periodic_wall_points_to_the_mean_gradient(app):
    summary = app.solve(None, {CELLS: 2, DEGREE: 2, "Boundary/Type": "periodic",
                               "Boundary/X upper/Value": 1})
    assert "Mean gradient" in summary["warnings"][0]


@pytest.mark.parametrize("settings, word", [
    ({"Problem/Mean gradient": "1, 0, 0"}, "not periodic"),
    ({"Problem/Mean gradient": "1, 0, 0", "Boundary/Type": "periodic",
      "Boundary/Z lower/Type": "open", "Boundary/Z upper/Type": "Dirichlet"}, "open walls"),
    ({"Problem/Mean gradient": "1, 0"}, "3 numbers"),
    ({"Problem/Y vector source": "log(x - 2)"}, "Y vector source"),
    ({"Problem/Y vector source": 1, "Problem/Model": "paper"}, "Model")])
def test_the_program_refuses(app, settings, word):
    app.refuse(None, {CELLS: 2, DEGREE: 2, **settings}, word)


def test_python_refuses_and_warns():
    solver = Solver([UNIT] * 2, 4)
    for keyword, values in {"vector_source": [1, (1,), (1, 2, 3), (1, np.nan), np.ones((20, 20))],
                            "mean_gradient": [1, (1, 0), (0, 0, 0), (np.nan, 0)]}.items():
        for value in values:
            with pytest.raises(ValueError, match=keyword):
                solver.solve(**{keyword: value})
    with pytest.raises(ValueError, match="needs the data"):
        solver.mean_flux(solver.solve(1))
    with pytest.warns(SolverWarning, match="X vector source"):
        solver.solve(vector_source=(lambda x, y: 1. * (x < 0.3), 0))
