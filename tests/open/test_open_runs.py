"""Open walls and the axis in the program, and on several ranks."""
import h5py
import numpy as np
import pytest

from tools.program import CELLS, CORNER, DEGREE, FORMATS

LOWER, TYPE, SOURCE = "Mesh/Lower corner", "Boundary/Type", "Problem/Source"
BOX = {LOWER: -1, CELLS: 6, DEGREE: 5, TYPE: "open", FORMATS: "hdf5",
       SOURCE: "max(0, 4/9 - x^2)^2 * max(0, 4/9 - y^2)^2 * max(0, 4/9 - z^2)^2 * (1 + x + y)"}
REVOLVED = {"Dimension": 2, "Mesh/Coordinates": "axisymmetric", LOWER: "0, -1", CELLS: "6, 12",
            DEGREE: 6, TYPE: "open", FORMATS: "hdf5", SOURCE: "exp(-40*(x^2 + y^2))"}
SPHERE = {"Boundary/Solid 1/Shape": "(x - 0.1)^2 + y^2 + z^2 < 0.6", "Boundary/Solid 1/Value": 1}


@pytest.mark.parametrize("settings", [
    BOX, {**BOX, CELLS: "24, 6, 6", DEGREE: 8}, {**BOX, **SPHERE, DEGREE: 3},
    {**BOX, CELLS: 1, SOURCE: 0, "Problem/Point sources": "0, 0, 0: 1"},
    {**BOX, "Boundary/Z lower/Type": "periodic", "Boundary/Z upper/Type": "periodic",
     "Boundary/X lower/Type": "Neumann", "Problem/Diffusivity": "1 + (x^2 + y^2 < 0.2)*0.01",
     DEGREE: 2},
    REVOLVED, {**REVOLVED, CELLS: "40, 2", "Boundary/X upper/Type": "Dirichlet"},
    {**REVOLVED, "Boundary/Solid 1/Shape": "x^2 + y^2 < 0.3", "Boundary/Solid 1/Value": 1}])
def test_the_ranks_agree(app, settings):
    fields, fluxes = [], []
    for ranks in 1, 3, 4:
        fluxes.append(app.solve(None, settings, ranks)["fluxes"])
        with h5py.File(app.output / "solution.h5") as file:
            fields.append(file["values"][:])
    for u, flux in zip(fields[1:], fluxes[1:]):
        assert np.abs(u - fields[0]).max() < 2e-8 * np.abs(u).max()
        assert flux == pytest.approx(fluxes[0], abs=1e-7 * max(map(abs, flux.values())))


def test_the_summary_of_a_body_of_revolution(app):
    summary = app.solve(None, REVOLVED)
    assert (summary["coordinates"], summary["wall_steps"], summary["warnings"]) \
        == ("axisymmetric", 1, [])
    assert summary["volume"] == pytest.approx(2 * np.pi)
    assert set(summary["fluxes"]) == {"X upper", "Y lower", "Y upper"}
    assert sum(summary["fluxes"].values()) == pytest.approx(-(np.pi / 40)**1.5, rel=1e-8)


def test_a_cut_off_source_draws_a_warning(app):
    (warning,) = app.solve(None, {**REVOLVED, SOURCE: "exp(-9*(x^2 + (y - 0.3)^2))"})["warnings"]
    assert "Problem/Source" in warning and "cut off by the open wall Y upper" in warning


@pytest.mark.parametrize("options", [(), ("--validate",)])
@pytest.mark.parametrize("settings, words", [
    ({LOWER: "-0.5, 0"}, ["Mesh/Coordinates", "starts at x = -0.5"]),
    ({"Dimension": 3, LOWER: 0, CELLS: 2}, ["Mesh/Coordinates", "Dimension 2"]),
    ({TYPE: "periodic"}, ["radius", "cannot be periodic"]),
    ({TYPE: "periodic", LOWER: 0.5}, ["radius", "cannot be periodic"]),
    ({"Boundary/X lower/Type": "Neumann"}, ["Boundary/X lower/Type", "is the axis"]),
    ({"Boundary/X lower/Value": 0}, ["Boundary/X lower/Value", "is the axis"]),
    ({"Boundary/Patch 1/Wall": "X lower", "Boundary/Patch 1/Where": "y < 0"},
     ["is the axis", "Patch 1"]),
    ({"Boundary/Value": 2}, ["Boundary/Value", "is open"]),
    ({"Boundary/Solid 1/Where": "y > 0.5"}, ["Solid 1 touches"]),
    ({"Problem/Diffusivity": "1 + x"}, ["diffusivity varies"]),
    ({"Boundary/X upper/Type": "Neumann"}, ["no potential exists"]),
    ({TYPE: "Dirichlet", "Boundary/X lower/Type": "open", LOWER: 0.5, CORNER: 2},
     ["only open wall"]),
    ({"Problem/Model": "paper", SOURCE: 0}, ["Problem/Model", "Cartesian"]),
    ({"Study/Capacitance": "true"}, ["Study/Capacitance", "needs an electrode"])])
def test_refusals(app, settings, words, options):
    app.refuse(None, {**REVOLVED, **settings}, *words, options=options)
