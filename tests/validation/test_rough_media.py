"""Cycle counts and known values where the diffusivity is rough."""
import h5py
import numpy as np
import pytest

from tools.program import BASIS, CELLS, DEGREE, DIFFUSIVITY, FORMATS

ACROSS_X = {"Boundary/Type": "Neumann", "Boundary/X lower/Type": "Dirichlet",
            "Boundary/X lower/Value": 1, "Boundary/X upper/Type": "Dirichlet"}


# Each bound is 3 above the count of a NumPy model of the method. The jump's is a round figure.
@pytest.mark.parametrize("profile, bounds", [
    ("1000^((1-tanh(D/0.05))/2)", (12, 13)), ("1+499.5*(1-tanh(D/0.03))", (12, 13)),
    ("1/(1e-3+(1+tanh(D/0.02))/2)", (12, 15)), ("1+499.5*(1-tanh(D/0.01))", (16, 20)),
    ("500.5 - 499.5*tanh(1e12*D)", (40, 40))])
@pytest.mark.parametrize("dim", [2, 3])
def test_bubbles(app, dim, profile, bounds):
    distance = "(sqrt((x-0.5)^2+(y-0.5)^2" + ("+(z-0.5)^2" if dim == 3 else "") + ")-radius)"
    summary = app.solve("bubble", {"Dimension": dim, DEGREE: 8 if dim == 2 else 6,
                                   DIFFUSIVITY: profile.replace("D", distance),
                                   "Output/Probe points": ""})
    assert summary["iterations"] <= bounds[dim - 2]


@pytest.mark.parametrize("basis", ["GLL", "GL"])
def test_layers_give_the_harmonic_and_the_arithmetic_mean(app, basis):
    nu = 1e4**np.random.default_rng(0).random(7)
    across = np.tile(nu, (7, 1))
    for layers, mean in (across, 1 / np.mean(1 / nu)), (across.T, nu.mean()):
        np.save(app.folder / "nu.npy", layers)
        summary = app.solve(None, {"Dimension": 2, CELLS: "from file", DEGREE: 3, BASIS: basis,
                                   "Problem/Diffusivity file": "nu.npy", **ACROSS_X,
                                   "Solver/Relative tolerance": 1e-14})
        assert summary["fluxes"]["X lower"] == pytest.approx(mean, rel=1e-10)


@pytest.mark.parametrize("inner", [100, 0.01])
def test_obnosovs_squares(app, inner):
    half = 0.5 * 0.3**np.arange(9)
    edges = ", ".join(map(str, [*(0.5 - half), 0.5, *(0.5 + half[::-1])]))
    summary = app.solve(None, {"Dimension": 2, "Mesh/X edges": edges, "Mesh/Y edges": edges,
                               DEGREE: 5, DIFFUSIVITY: f"x < 0.5 && y < 0.5 ? {inner} : 1",
                               **ACROSS_X})
    assert summary["fluxes"]["X lower"] \
        == pytest.approx(((1 + 3 * inner) / (3 + inner))**0.5, rel=1e-4)


def test_all_coefficients_vary(app):
    u = "exp(x)*sin(y)"
    summary = app.solve(None, {
        "Dimension": 2, CELLS: 4, "Problem/X diffusivity": "1+x", "Problem/Y diffusivity": "30",
        "Problem/Reaction": "5*y^2", "Problem/Source": f"(28-x+5*y^2)*{u}",
        "Problem/Exact solution": u, "Boundary/Value": u, "Boundary/X upper/Type": "Robin",
        "Boundary/X upper/Robin coefficient": "1+y", "Boundary/X upper/Value": f"(3+y)*{u}",
        FORMATS: "hdf5", "Output/Fields": "u, diffusivity"})
    assert summary["l2_error"] < 1e-8
    with h5py.File(app.output / "solution.h5") as file:
        assert file["diffusivity_x"][3] == pytest.approx(1 + file["x"][:])
        assert file["diffusivity_y"][:] == pytest.approx(30)
