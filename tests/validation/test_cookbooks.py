"""Every file in prm/, against published, modelled or exact values."""
import math
import runpy
import shutil

import h5py
import numpy as np
import pytest
import tifffile
from scipy.integrate import quad
from scipy.special import i0

from tools.program import ALONG_X, CELLS, METHOD, ROOT

LARGEST_ERRORS = {"quickstart": 1e-6, "paper": 2e-7, "plate-2d": 1e-10, "source-file": 3e-3,
                  "layered-wall": 1e-9}
WITH_A_TEST_OF_THEIR_OWN = {"step-59", "channel", "robin", "helmholtz", "electrostatics",
                            "convergence", "bubble", "sharp-bubble", "permeability", "block",
                            "capacitance", "nafems-t4", "voxels", "scan", "coax", "spheres",
                            "ball-flow", "dielectric", "born", "drop", "two-spheres", "lens",
                            "plummer", "tortuosity", "packed-bed", "kirkwood"}


def run_as_shipped(app, name):
    result = app.run(name)
    assert (result.returncode, result.stderr) == (0, "")
    return app.summary()


def test_no_cookbook_is_left_out():
    assert {path.stem for path in ROOT.glob("prm/**/*.prm")} \
        == set(LARGEST_ERRORS) | WITH_A_TEST_OF_THEIR_OWN


@pytest.mark.parametrize("name", LARGEST_ERRORS)
def test_exact_solutions(app, name):
    assert run_as_shipped(app, name)["l2_error"] < LARGEST_ERRORS[name]


@pytest.mark.parametrize("ranks, method", [(1, "auto"), (3, "auto"), (1, "MG-CG"), (3, "MG-CG")])
@pytest.mark.parametrize("name, settings, error", [
    ("step-59", {CELLS: 2}, 2.97194e-02), ("step-59", {CELLS: 4}, 9.55733e-05),
    ("step-59", {}, 2.6868e-07), ("step-59", {CELLS: 16}, 4.6918e-10),
    ("channel", {}, 1.066481e-05), ("robin", {}, 4.070058e-05)])
def test_reference_errors(app, name, settings, error, ranks, method):
    summary = app.solve(name, {**settings, METHOD: method}, ranks)
    assert summary["l2_error"] == pytest.approx(error, rel=1e-3)


def test_json(app):
    assert run_as_shipped(app, ROOT / "prm/plate-2d.json")["probes"] == pytest.approx(
        app.solve("plate-2d", {"Output/Probe points": "0.25, 0.5"})["probes"])


def test_helmholtz_matches_free_space(app):
    d, w = 0.2, 0.15
    center = (math.sqrt(2 / math.pi) / w
              - math.exp(w**2 / (2 * d**2)) * math.erfc(w / (d * math.sqrt(2))) / d) / (4 * math.pi)
    assert run_as_shipped(app, "helmholtz")["probes"][0] == pytest.approx(center, rel=1e-3)


def test_electrostatics_matches_a_sine_series(app):
    probe = run_as_shipped(app, "electrostatics")["probes"][0]
    terms, squares = 1, 0
    for length, at in (2, 0.6), (1, 0.4), (1, 0.5):
        k, x = np.arange(1, 60) * np.pi / length, np.linspace(0, length, 4001)
        weights = np.trapz(np.exp(-60 * (x - at)**2) * np.sin(np.outer(k, x)), x) * 2 / length
        terms = np.multiply.outer(terms, weights * np.sin(k * at))
        squares = np.add.outer(squares, k**2)
    decay = np.pi * 1.25**0.5
    lid = np.sin(0.3 * np.pi) * np.sinh(0.4 * decay) / np.sinh(decay)
    assert probe == pytest.approx(lid - 150 * np.sum(terms / squares), rel=1e-5)


def test_convergence_study(app):
    summary = run_as_shipped(app, "convergence")
    runs = summary["runs"]
    assert [(run["degree"], run["cells"]) for run in runs] \
        == [(p, n**3) for p in (2, 3, 4) for n in (2, 4, 8, 16)]
    assert summary["l2_error"] == runs[-1]["l2_error"]
    for coarse, fine in zip(runs[2::4], runs[3::4]):
        order = math.log2(coarse["l2_error"] / fine["l2_error"])
        assert order == pytest.approx(fine["degree"] + 1, abs=0.2)
        assert f"{order:.2f}" in (app.output / "log.txt").read_text()


def test_bubble_pressure_is_flat_inside_and_falls_with_height_outside(app):
    summary = run_as_shipped(app, "bubble")
    inside_low, inside_high, far_low, far_high = summary["probes"]
    assert 0 < inside_low - inside_high < 0.02 * (far_low - far_high)
    assert 0.5 < (far_low - far_high) / (0.2 * 9.81) < 1
    assert summary["iterations"] <= 25


def test_sharp_bubble(app):
    summary = app.solve("sharp-bubble")
    inside_low, inside_high, far_low, far_high = summary["probes"]
    assert 0 < inside_low - inside_high < 0.01 * (far_low - far_high)
    assert summary["iterations"] <= 20


def test_permeability_is_near_the_geometric_mean(app):
    summary = run_as_shipped(app, "permeability")
    assert np.diag(summary["effective_diffusivity"]) == pytest.approx([1, 1], rel=0.25)
    assert summary["fluxes"]["X lower"] == pytest.approx(summary["effective_diffusivity"][0][0])
    assert summary["fluxes"]["X upper"] == pytest.approx(-summary["fluxes"]["X lower"], rel=1e-7)
    assert summary["iterations"] <= 20


def test_block(app):
    assert run_as_shipped(app, "block")["effective_diffusivity"] \
        == pytest.approx(3**-0.5 * np.eye(2), rel=1e-5)


def test_capacitance_matrix(app):
    (own, mutual), (reverse, _) = run_as_shipped(app, "capacitance")["capacitance"]["matrix"]
    assert mutual == pytest.approx(reverse, rel=1e-8)
    assert own - mutual == pytest.approx(10.2340926, rel=1e-4)


def test_two_spheres_in_free_space(app):
    matrix = run_as_shipped(app, "open/two-spheres")["capacitance"]["matrix"]
    assert np.ravel(matrix) / (4 * np.pi) == pytest.approx(
        [1.14628744194, -0.38908306690, -0.38908306690, 1.14628744194], rel=1e-8)


def test_the_field_in_a_lens(app):
    field = quad(lambda k: np.sinc(0.1 * k / np.pi) / i0(k), 0, 50)[0] / np.pi
    summary = run_as_shipped(app, "open/lens")
    assert summary["probes"] == pytest.approx([0.5], abs=1e-7)
    assert summary["probe_gradients"][0] == pytest.approx([0, field], abs=1e-6)


def test_the_gravity_of_a_cloud(app):
    summary = run_as_shipped(app, "open/plummer")
    assert summary["probes"] == pytest.approx([-15 / 8], rel=1e-7)
    assert summary["max_error"] < 1e-6
    assert sum(summary["fluxes"].values()) == pytest.approx(4 * np.pi, rel=1e-6)


def test_nafems_t4(app):
    assert run_as_shipped(app, "nafems-t4")["probes"][0] == pytest.approx(18.2537565, abs=1e-6)


def test_tortuosity_lies_just_above_its_bound(app):
    summary = run_as_shipped(app, "voxels")
    porosity = summary["porosity"]
    assert porosity == pytest.approx(1 - h5py.File(ROOT / "prm/voxels.h5")["values"][:].mean())
    assert summary["tortuosity"][0] == pytest.approx(porosity / summary["fluxes"]["X lower"])
    for tortuosity in summary["tortuosity"]:
        assert 1 < tortuosity / (1 - math.log(porosity) / 2) < 1.35


def test_the_readme_goes_from_a_stack_to_its_tensor_in_15_lines(app):
    text = (ROOT / "prm/studies/tortuosity.prm").read_text()
    assert len(text.splitlines()) <= 15 and text in (ROOT / "README.md").read_text()
    summary = run_as_shipped(app, "studies/tortuosity")
    is_open = tifffile.imread(ROOT / "prm/scan.tif") != 255
    assert summary["porosity"] == pytest.approx(is_open.mean())
    tensor = np.array(summary["effective_diffusivity"])
    assert tensor[0] == pytest.approx(-np.array(summary["mean_flux"]), abs=1e-8)
    for d in range(3):  # Straight fibres carry less.
        assert is_open.all(2 - d).mean() < tensor[d, d] < is_open.mean()
        assert f"{summary['tortuosity'][d]:.7g}" in (ROOT / "README.md").read_text()


def test_the_scan_lies_between_the_bounds_of_its_slices_and_its_fibres(app):
    summary = run_as_shipped(app, "scan")
    image = tifffile.imread(ROOT / "prm/scan.tif")
    assert summary["material_volumes"] == pytest.approx(
        {"Material 1": np.sum(image == 0) / 8, "Material 2": np.sum(image == 128) / 8})
    nu = np.select([image == 0, image == 128], [1, 0.12], 1e-300)
    fibres, slices = np.mean(1 / np.mean(1 / nu, 2)), 1 / np.mean(1 / np.mean(nu, (0, 1)))
    assert 0 < fibres < summary["effective_diffusivity"][0][0] < slices
    assert summary["fluxes"]["X upper"] == pytest.approx(-summary["fluxes"]["X lower"], rel=1e-7)


@pytest.mark.slow
def test_voxels_of_1_to_1_to_100(app):
    summary = app.solve("voxels", {**ALONG_X, "Mesh/Upper corner": "1, 1, 100"})
    fluxes = summary["fluxes"]
    assert fluxes["X upper"] == pytest.approx(-fluxes["X lower"], rel=1e-7)

    # The slices hardly exchange any flux, so they carry less than with cubic voxels.
    assert 0 < fluxes["X lower"] / 100 < app.solve("voxels", ALONG_X)["fluxes"]["X lower"]
    assert summary["iterations"] + summary["check_cycles"] <= 70


@pytest.mark.parametrize("script, name, read", [
    ("make_permeability.py", "permeability.npy", np.load),
    ("make_scan.py", "scan.tif", tifffile.imread),
    ("make_voxels.py", "voxels.h5", lambda path: h5py.File(path)["values"][:])])
def test_scripts_make_the_shipped_data(tmp_path, script, name, read):
    shutil.copytree(ROOT / "prm/generators", tmp_path / "generators")
    runpy.run_path(str(tmp_path / "generators" / script))
    np.testing.assert_allclose(read(tmp_path / name), read(ROOT / "prm" / name), rtol=1e-6)


def test_coaxial_cable(app):
    summary, logarithm = run_as_shipped(app, "shapes/coax"), math.log(0.9 / 0.25)
    assert summary["fluxes"]["Solid 1"] == pytest.approx(2 * math.pi / logarithm, rel=1e-8)
    assert summary["largest_surface_gradients"]["Solid 1"] == pytest.approx(4 / logarithm, rel=1e-3)
    assert summary["l2_error"] < 1e-6


def test_concentric_spheres(app):
    summary = run_as_shipped(app, "shapes/spheres")
    assert summary["fluxes"]["Solid 1"] == pytest.approx(1.44 * math.pi, rel=3 * 4e-6)
    assert summary["volume"] == pytest.approx(4 / 3 * math.pi * (0.45**3 - 0.2**3), rel=1e-10)
    assert summary["iterations"] <= 12 + 4


def test_flow_past_a_ball(app):
    summary = run_as_shipped(app, "shapes/ball-flow")
    assert summary["largest_surface_gradients"]["Solid 1"] == pytest.approx(1.5, rel=2e-3)
    assert summary["l2_error"] < 1e-5


def test_dielectric(app):
    field = run_as_shipped(app, "shapes/dielectric")["probe_gradients"][0]
    assert field == pytest.approx([0.25, 0, 0], abs=1e-5)


def test_born(app):
    summary = run_as_shipped(app, "shapes/born")
    alone = app.solve("shapes/born", {"Problem/Constants": "q=1, a=0.25, water=1"})["probes"][0]
    assert [summary["probes"][0], summary["probes"][0] - alone, 2 * summary["reaction_energy"]] \
        == pytest.approx([(1 / 80 - 1) / math.pi] * 3, rel=1e-5)


def test_kirkwood(app):
    assert run_as_shipped(app, "shapes/kirkwood")["reaction_energy"] == pytest.approx(-110.92724,
                                                                                      rel=1e-4)


def test_packed_bed(app):
    summary = run_as_shipped(app, "shapes/packed-bed")
    assert summary["porosity"] == pytest.approx(0.7, rel=1e-6)
    assert summary["effective_diffusivity"] == pytest.approx(0.60839 * np.eye(3), abs=2e-5)


def test_drop(app):
    summary = run_as_shipped(app, "shapes/drop")
    assert summary["probes"][0] - summary["probes"][1] == pytest.approx(144, rel=1e-9)
    assert summary["max_error"] < 1e-9 * 144
