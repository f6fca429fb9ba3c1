"""Solids, patches and fluxes as a user states and reads them."""
import h5py
import meshio
import numpy as np
import pytest

from tools import plot
from tools.program import CELLS, COARSE, DEGREE, FORMATS

WHERE, PROBES = "Boundary/Solid 1/Where", "Output/Probe points"
STEP = {"Dimension": 2, CELLS: 4, DEGREE: 3, WHERE: "x > 0.5 && y > 0.5"}
QUADRATIC = {"Boundary/Value": "x^2 + 3*y", "Boundary/Solid 1/Value": "x^2 + 3*y",
             "Problem/Source": -4, "Problem/Diffusivity": 2}


@pytest.mark.parametrize("ranks", [1, 3])
def test_results_on_a_step(app, ranks):
    summary = app.solve(None, {
        **STEP, **QUADRATIC, "Boundary/Patch 1/Wall": "Y lower", "Boundary/Patch 1/Where": "x<.25",
        "Boundary/Patch 1/Type": "Neumann", "Boundary/Patch 1/Value": -6, PROBES: "0.3, 0.9",
        "Problem/Exact solution": "x^2 + 3*y", FORMATS: "vtu, hdf5",
        "Output/Fields": "u, gradient, flux"}, ranks)
    assert summary["fluxes"] == pytest.approx({
        "X lower": 0, "X upper": 2, "Y lower": -4.5, "Y upper": 3, "Patch 1": -1.5, "Solid 1": 4},
        abs=1e-7)
    assert (summary["cells"], summary["unknowns"], summary["floating_regions"]) == (12, 192, 0)
    assert (summary["volume"], summary["integral"]) == pytest.approx((0.75, 1.125))
    assert summary["probe_gradients"][0] == pytest.approx([0.6, 3])
    assert summary["l2_error"] < 1e-9

    with h5py.File(app.output / "solution.h5") as file:
        assert file["solid"][:].tolist() == [[0] * 4] * 2 + [[0, 0, 1, 1]] * 2
        assert not file["values"][8:, 8:].any()
        assert file["gradient_x"][0] == pytest.approx(2 * file["x"][:], abs=1e-7)
        assert file["flux_y"][:8] == pytest.approx(-6)
    for piece in map(meshio.read, app.output.glob("*.vtu")):
        assert piece.points[:, :2].min(axis=1).max() <= 0.5
        assert piece.point_data["flux"][:, 0] == pytest.approx(-4 * piece.points[:, 0], abs=1e-5)
    for read, name in (plot.slice_from_hdf5, "solution.h5"), (plot.slice_from_vtu, "solution.pvtu"):
        plane = read(app.output / name)
        assert np.isnan(plane.u[-1, -1]) and plane.u[-1, 0] == pytest.approx(3)
    assert len(plot.draw_all(app.output)) == 2


def test_ranks_agree_on_a_porous_sample(app):
    labels = np.random.default_rng(5).choice([0, 1, 7], (10, 10, 10), p=[0.45, 0.53, 0.02])
    labels[5:, 5:, 5:] = 1
    np.save(app.folder / "labels.npy", labels.astype("uint8"))
    settings = {"Mesh/Label file": "labels.npy", CELLS: "from file", DEGREE: 2,
                "Boundary/Solid 1/Label": 1, "Boundary/Solid 1/Type": "Neumann",
                "Boundary/Solid 4/Label": 7, "Boundary/Solid 4/Value": 1,
                "Boundary/Y lower/Type": "periodic", "Boundary/Y upper/Type": "periodic"}
    one, *others = (app.solve(None, {**settings, COARSE: coarse}, ranks)
                    for ranks, coarse in ((1, "auto"), (3, "AMG"), (8, "auto")))
    assert one["floating_regions"] > 1 and one["fluxes"]["Solid 4"] > 1
    for other in others:
        assert other["floating_regions"] == one["floating_regions"]
        assert other["fluxes"] == pytest.approx(one["fluxes"], abs=1e-8)


@pytest.mark.parametrize("settings, words", [
    ({WHERE: "x > 2"}, ["Solid 1", "no cell"]), ({WHERE: "1"}, ["solids fill the whole box"]),
    ({PROBES: "0.8, 0.8"}, ["Probe points", "inside a solid"]),
    ({"Problem/Point sources": "0.8, 0.8: 1"}, ["point source", "inside a solid"]),
    ({"Boundary/Solid 2/Label": 3}, ["Label file"]),
    ({"Boundary/Solid 2/Label": 3, "Mesh/Label file": "labels.npy"}, ["Solid 2", "3"]),
    ({"Boundary/Solid 1/Type": "periodic"}, ["Solid 1", "periodic"]),
    ({"Boundary/Patch 1/Wall": "X lower", "Boundary/Patch 1/Where": "y > 2"}, ["Patch 1", "no"]),
    ({"Boundary/Patch 1/Where": "y > 0.5"}, ["Patch 1", "Wall"]),
    ({"Boundary/Patch 1/Wall": "Z lower", "Boundary/Patch 1/Where": "1"}, ["Patch 1", "Z lower"]),
    ({"Boundary/Type": "periodic", "Boundary/Patch 1/Wall": "X lower",
      "Boundary/Patch 1/Where": "1"}, ["Patch 1", "periodic"]),
    ({"Solver/Method": "direct"}, ["direct", "solid"])])
def test_bad_input(app, settings, words):
    np.save(app.folder / "labels.npy", np.eye(4, dtype=int))
    app.refuse(None, {**STEP, **settings}, *words)
