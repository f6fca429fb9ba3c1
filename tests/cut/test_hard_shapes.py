"""Thin, tangent and wrapped shapes, and shapes in stretched cells, under default settings."""
import math

import numpy as np
import pytest
from arrangements import K, MATERIAL, SOLID, STUDY

from tools.program import CELLS, DEGREE, METHOD

pytestmark = pytest.mark.parametrize("ranks", [1, 3])
PLANE = {"Dimension": 2}
DISC = "(x - 0.5)^2 + (y - 0.5)^2 < 0.09"
BODIES = [{SOLID + "Shape": DISC}, {SOLID + "Shape": DISC, SOLID + "Type": "Neumann"},
          {MATERIAL + "Shape": DISC, MATERIAL + "Diffusivity": 10}]


@pytest.mark.slow_on_ranks
def test_a_film_on_a_face(app, ranks):
    summary = app.solve(None, {**PLANE, MATERIAL + "Shape": "abs(y - 0.5) < 0.005",
                               MATERIAL + "Diffusivity": 3, "Boundary/Value": "x",
                               "Problem/Exact solution": "x"}, ranks)
    assert summary["max_error"] < 1e-8 and summary["iterations"] <= 13


def test_discs_that_nearly_touch(app, ranks):
    summary = app.solve(None, {**PLANE, CELLS: 9, STUDY: "periodic",
                               SOLID + "Shape": "(x - 0.5)^2 + (y - 0.5)^2 < 0.48^2"}, ranks)
    assert summary[K] == pytest.approx(0.10938 * np.eye(2), abs=5e-6)


@pytest.mark.slow_on_ranks
def test_a_stall_in_a_channel_is_not_the_floor(app, ranks):
    summary = app.solve(None, {**PLANE, SOLID + "Shape": "abs(y - 0.5) > 5e-9",
                               SOLID + "Type": "Neumann", "Boundary/Value": "x"}, ranks)
    assert summary["fluxes"]["X upper"] == pytest.approx(1e-8, rel=1e-6)


@pytest.mark.parametrize("shape", [
    "x^2 + (y - 0.5)^2 < 0.09", "(x - 1)^2 + y^2 < 0.09", "(x - 1.25)^2 + (y + 0.5)^2 < 0.09",
    "x^2 + (y - 0.5)^2 < 0.09 || (x - 1)^2 + (y - 0.5)^2 < 0.09",
    "min(x, 1 - x)^2 + (y - 0.5)^2 < 0.09 && x > 0 && x < 1"])
@pytest.mark.slow_on_ranks
def test_a_disc_comes_back_through_a_periodic_wall(app, shape, ranks):
    for body in [{SOLID + "Shape": shape},
                 {MATERIAL + "Shape": shape, MATERIAL + "Diffusivity": 1e-8}]:
        summary = app.solve(None, {**PLANE, **body, STUDY: "periodic"}, ranks)
        assert summary[K] == pytest.approx(0.558485 * np.eye(2), abs=1e-6)


@pytest.mark.parametrize("shape, area", [
    ("y < 0.3", 0.3), ("x < 0.3", 0.3), ("y < 0.3 + 0.1 * sin(2*pi*x)", 0.3), ("y < x / 2", 0.25),
    ("cos(2*pi*x) > 0", 0.5), (f"!({DISC})", 1 - 0.09 * math.pi)])
def test_a_shape_without_an_end_stays(app, shape, area, ranks):
    summary = app.solve(None, {**PLANE, DEGREE: 2, STUDY: "periodic", MATERIAL + "Shape": shape,
                               MATERIAL + "Diffusivity": 2}, ranks)
    assert summary["material_volumes"]["Material 1"] == pytest.approx(area, abs=1e-7)


def test_a_shape_with_two_readings_is_refused(app, ranks):
    result = app.run(None, {**PLANE, STUDY: "periodic",
                            SOLID + "Shape": "y < 0.1 || x^2 + (y - 0.5)^2 < 0.04"}, ranks)
    assert result.returncode == 2 and "would come back at" in result.stderr


@pytest.mark.parametrize("shape, more", [
    ("(x > 0.5 && y > 0.5) || (x < 0.5 && y < 0.5)", {}), ("(x - 0.5) * (y - 0.5) > 0", {}),
    ("(x > 0.3 && y > 0.6) || (x < 0.3 && y < 0.6)", {CELLS: 10}),
    ("(x > 0.5 && y > 0.5) || (x < 0.5 && y < 0.5)", {"Dimension": 3, CELLS: 3, DEGREE: 2}),
    ("(x - 0.5)^2 + (y - 0.2)^2 < 0.09 || (x - 0.5)^2 + (y - 0.8)^2 < 0.09", {}),
    ("(x - 0.5)^2 + (y - 0.5)^2 < 0.25", {}), ("sin(2*pi*(x - 0.1)) * sin(2*pi*(y - 0.3)) > 0", {}),
    ("(x - 0.5)^2 + (y - 0.5)^2 < 0.25", {"Dimension": 3, CELLS: 3, DEGREE: 2}),
    ("(x - 0.5)^2 + (y - 0.5)^2 < 0.25", {STUDY: "periodic"})])
def test_nothing_passes_through_a_point(app, shape, more, ranks):
    summary = app.solve(None, {**PLANE, CELLS: 7, STUDY: "walls", SOLID + "Shape": shape, **more},
                        ranks)
    assert summary[K][0][0] == 0


@pytest.mark.parametrize("cells", [7, 8])
@pytest.mark.parametrize("channels, length, more", [
    ("abs(x - 0.5) < 5e-7 || abs(y - 0.5) < 5e-7", 1, {}),
    ("abs(y - 0.2 - 0.75 * abs(x - 0.5)) < 1.25 * 5e-7", 1.25, {}),
    ("abs(y - 0.45) < 5e-7 && abs(x - 0.5) < 0.3 || abs(x - 0.5) > 0.2", 0.4, {}),
    ("abs(y - 0.45) < 5e-7 || abs(x - 0.5) > 0.25", 0.5, {}),
    ("max(abs(y - 0.5), abs(z - 0.4)) < 5e-7 || abs(x - 0.5) > 0.2", 0.4e6,
     {"Dimension": 3, DEGREE: 2})])
def test_channels_that_cross_turn_or_end(app, channels, length, more, cells, ranks):
    summary = app.solve(None, {**PLANE, CELLS: cells, STUDY: "walls", **more,
                               SOLID + "Shape": f"!({channels})"}, ranks)
    assert summary[K][0][0] == pytest.approx(1e-6 / length, rel=1e-4, abs=0)


@pytest.mark.parametrize("nu", [1e-14, 1e-24])
def test_thin_pieces_with_far_more_reaction_than_diffusion(app, nu, ranks):
    summary = app.solve(None, {
        **PLANE, CELLS: 7, DEGREE: 3, "Boundary/Type": "Neumann", SOLID + "Type": "Neumann",
        SOLID + "Shape": "abs(x - 0.5) < 0.2 && abs(y - 0.45) > 0.01", "Problem/Reaction": 1,
        "Problem/Diffusivity": nu, "Problem/Source": "x * y", "Problem/Exact solution": "x * y"},
        ranks)
    assert summary["max_error"] < 1e-8


def test_films_that_cross(app, ranks):
    summary = app.solve(None, {**PLANE, STUDY: "periodic", MATERIAL + "Diffusivity": 1e8,
                               MATERIAL + "Shape": "abs(x - 0.5) < 5e-7 || abs(y - 0.4) < 5e-7"},
                        ranks)
    assert summary[K] == pytest.approx(101 * np.eye(2), abs=1e-3)


def test_a_hole_in_a_thin_plate(app, ranks):
    """A conformal map gives the resistance that the hole adds."""
    summary = app.solve(None, {**PLANE, CELLS: 7, STUDY: "walls",
                               SOLID + "Shape": "abs(x - 0.45) < 1e-6 && abs(y - 0.5) > 0.025"},
                        ranks)
    resistance = 1 - 2 / math.pi * math.log(math.sin(math.pi * 0.025))
    assert summary[K][0][0] == pytest.approx(1 / resistance, rel=5e-3)


@pytest.mark.parametrize("film", ["abs(y - 0.5) < 1e-12", "abs(x - y) < 1e-13", "x < 1e-12"])
def test_a_film_near_round_off_is_refused(app, film, ranks):
    result = app.run(None, {**PLANE, MATERIAL + "Shape": f"{film} || {DISC}",
                            MATERIAL + "Diffusivity": 1e-12}, ranks)
    assert result.returncode == 2 and "too thin" in result.stderr


def test_parts_that_overlap_by_as_little_are_no_film(app, ranks):
    summary = app.solve(None, {**PLANE, STUDY: "walls", MATERIAL + "Diffusivity": 3,
                               MATERIAL + "Shape": "x < 0.3 || x > 0.299999999999 && x < 0.5"},
                        ranks)
    assert np.diag(summary[K]) == pytest.approx([1.5, 2], rel=1e-8)


@pytest.mark.parametrize("depth", [1e-3, 1e-6, 1e-9])
def test_the_gradient_in_a_gap(app, depth, ranks):
    summary = app.solve(None, {**PLANE, SOLID + "Shape": f"x > {depth}", SOLID + "Value": 1,
                               "Boundary/Y lower/Type": "Neumann",
                               "Boundary/Y upper/Type": "Neumann"}, ranks)
    assert summary["largest_surface_gradients"]["Solid 1"] == pytest.approx(1 / depth, rel=1e-5)


@pytest.mark.parametrize("depth", [1e-7, 1e-12, 1e-15])
def test_a_coat_on_a_wall_holds_however_thin_it_is(app, depth, ranks):
    summary = app.solve(None, {**PLANE, SOLID + "Shape": f"x < {depth} || x > 0.75",
                               SOLID + "Value": 1, "Boundary/Type": "Neumann", "Problem/Source": 2,
                               "Problem/Exact solution": "1 + x * (0.75 - x)"}, ranks)
    assert summary["max_error"] < 1e-6


@pytest.mark.parametrize("body", BODIES)
@pytest.mark.parametrize("cells, most", [("8, 80", 25), ("70, 7", 25), ("8, 800", 40)])
@pytest.mark.slow_on_ranks
def test_a_disc_in_stretched_cells(app, body, cells, most, ranks):
    summary = app.solve(None, {**PLANE, **body, CELLS: cells, DEGREE: 3, "Problem/Source": 1},
                        ranks)
    assert summary["iterations"] <= most and not summary["changes"]


@pytest.mark.parametrize("body", BODIES)
@pytest.mark.slow_on_ranks
def test_the_twin_beside_a_disc(app, body, ranks):
    summary = app.solve(None, {**PLANE, **body, CELLS: 16, DEGREE: 8, METHOD: "LOR-CG",
                               "Problem/Source": 1}, ranks)
    assert summary["iterations"] <= 80
