"""Every comparison in a formula is a surface, wherever the formula stands."""
import math

import pytest

from tools.program import CELLS, DEGREE

SOLID, MATERIAL, PATCH = "Boundary/Solid 1/", "Problem/Material 1/", "Boundary/Patch 1/"
R2 = "(x - 0.5)^2 + (y - 0.5)^2"
DISC = f"{R2} < 0.09"
PLANE = {"Dimension": 2}
ACROSS = {**PLANE, "Study/Effective diffusivity": "walls"}
PROBE = {"Output/Probe points": "0.9, 0.45"}


def heater(where, dim=2):
    return {"Dimension": dim, "Boundary/Y upper/Type": "Neumann", PATCH + "Wall": "Y upper",
            PATCH + "Where": where, PATCH + "Type": "Neumann", PATCH + "Value": 5}


def results(summary):
    return [summary["integral"], *summary["fluxes"].values(), *summary["probes"]]


@pytest.mark.parametrize("where, dim, area, ranks", [
    ("abs(x-.5)<.1", 2, 0.2, 1), ("abs(x-.5)<.1 && y == 1", 2, 0.2, 3),
    ("y >= 1 && abs(x - 0.55) < 1e-4", 2, 2e-4, 1), ("x < 0.3 ? 0 : 2", 2, 0.7, 1),
    ("(x-.5)^2 + (z-.5)^2 < .01", 3, 0.01 * math.pi, 1),
    ("(x-.4)^2 + (y-.9)^2 + (z-.5)^2 < .05", 3, 0.04 * math.pi, 4)])
def test_a_patch_ends_inside_a_face(app, where, dim, area, ranks):
    fluxes = app.solve(None, {**heater(where, dim), DEGREE: 3}, ranks)["fluxes"]
    assert fluxes["Patch 1"] == pytest.approx(5 * area, rel=1e-8)
    assert sum(fluxes.values()) == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("kind", ["Dirichlet", "Robin"])
def test_a_patch_inside_a_face_holds_its_condition(app, kind):
    u = "x^2 + 3*y"
    summary = app.solve(None, {
        **heater("abs(x - 0.43) < 0.2"), PATCH + "Type": kind, "Boundary/Y upper/Value": 3,
        PATCH + "Value": u + (" + 3" if kind == "Robin" else ""), "Boundary/Value": u,
        "Problem/Source": -2, "Problem/Exact solution": u})
    assert summary["l2_error"] < 1e-9
    assert summary["fluxes"]["Patch 1"] == pytest.approx(1.2)


def test_a_value_jumps_inside_a_face(app):
    patch = app.solve(None, heater("abs(x-.5)<.1"))
    value = app.solve(None, {**PLANE, "Boundary/Y upper/Type": "Neumann",
                             "Boundary/Y upper/Value": "abs(x-.5)<.1 ? 5 : 0"})
    assert value["fluxes"]["Y upper"] == pytest.approx(1, rel=1e-10) and not value["warnings"]
    assert value["integral"] == pytest.approx(patch["integral"], rel=1e-9)


@pytest.mark.parametrize("ranks", [1, 4])
def test_a_value_jumps_on_a_solid(app, ranks):
    summary = app.solve(None, {**PLANE, SOLID + "Shape": DISC, SOLID + "Type": "Neumann",
                               SOLID + "Value": "abs(y-.55)<.005"}, ranks)
    arcs = 0.6 * (math.asin(0.055 / 0.3) - math.asin(0.045 / 0.3))
    assert summary["fluxes"]["Solid 1"] == pytest.approx(arcs, rel=1e-9)


@pytest.mark.parametrize("where, shape", [
    (DISC, DISC), ("abs(x - 0.4) < 0.21 && y < 0.33",) * 2, (f"{DISC} ? 3 : 0", DISC),
    ("(x < 0.3) * (y < 0.7)", "x < 0.3 && y < 0.7"), (f"max(0, 0.09 - ({R2}))", DISC),
    ("floor(3*x) == 1", "x > 1/3 && x < 2/3"),
    ("mod(x, 0.4) < 0.1", "x < 0.1 || abs(x - 0.45) < 0.05 || abs(x - 0.85) < 0.05")])
@pytest.mark.parametrize("body", [SOLID, MATERIAL])
def test_where_is_the_same_as_shape(app, body, where, shape):
    problem = {**PLANE, "Problem/Source": 1, "Output/Probe points": "0.95, 0.8",
               body + ("Value" if body == SOLID else "Diffusivity"): 7}
    found = app.solve(None, {**problem, body + "Where": where})
    assert not found["warnings"] and found["cut_cells"] > 0
    assert results(found) == pytest.approx(
        results(app.solve(None, {**problem, body + "Shape": shape})), rel=1e-7)


@pytest.mark.parametrize("settings", [
    {SOLID + "Where": "abs(x - 0.5) < 0.2 && y < 0.3"}, {MATERIAL + "Where": "x^2 < 0.49"},
    {MATERIAL + "Shape": "x > 0.3 || y > 0.9"},
    {MATERIAL + "Where": "mod(floor(10*x) + floor(5*y), 2)"},
    {SOLID + "Where": "(floor(10*x) - 4.5)^2 + (floor(10*y) - 4.5)^2 < 9"},
    {"Problem/Diffusivity": "x < 0.3 ? 1 : 1 + floor(10*y)"}, {"Problem/Source": "y > 0.7"},
    {"Boundary/Value": "x < 0.2 ? 1 : 0"}, heater("abs(x - 0.5) < 0.1")])
def test_a_surface_on_cell_faces_leaves_the_cells_whole(app, settings):
    if MATERIAL in next(iter(settings)):
        settings = {**settings, MATERIAL + "Diffusivity": 5}
    summary = app.solve(None, {**PLANE, CELLS: 10, "Problem/Source": 1, **settings})
    assert summary["cut_cells"] == 0 and not summary["warnings"]


def test_steps_that_cannot_be_split_are_refused(app):
    app.refuse(None, {**PLANE, SOLID + "Where": "mod(floor(1000*x), 2)"}, "Where", "cell faces")


@pytest.mark.parametrize("nu, width", [
    ("abs(x-.55)<.002?1e-4:1", 0.004), ("1 - 0.9999*(abs(x - 0.5) < 1e-6)", 2e-6),
    ("if(x > 0.3, if(x < 0.31, 1e-4, 1), 1)", 0.01),
    ("exp(-((x - 0.55)/1e-4)^2) > exp(-1) ? 1e-4 : 1", 2e-4),
    ("x > 0.4 ? (sqrt(x - 0.4) < 0.5 && x > 0.64 ? 1e-4 : 1) : 1", 0.01)])
def test_a_thin_barrier_in_a_diffusivity_resists(app, nu, width):
    summary = app.solve(None, {**ACROSS, "Problem/Diffusivity": nu})
    assert summary["effective_diffusivity"][0][0] == pytest.approx(1 / (1 + 9999 * width), rel=1e-8)
    assert not summary["warnings"]


@pytest.mark.parametrize("shape", [DISC, "abs(x - 0.4) < 0.21 && abs(y - 0.5) < 0.07"])
@pytest.mark.parametrize("name, inside, outside",
                         [("Source", 9, 1), ("Diffusivity", 30, 1), ("Reaction", "50*x", 0)])
def test_a_jump_in_a_formula_is_as_a_material(app, shape, name, inside, outside):
    problem = {**PLANE, **PROBE, "Problem/Source": 1}
    found = app.solve(None, {**problem, "Problem/" + name: f"{shape} ? {inside} : {outside}"}, 2)
    assert not found["warnings"]
    assert results(found) == pytest.approx(results(app.solve(
        None, {**problem, MATERIAL + "Shape": shape, MATERIAL + name: inside})), rel=1e-6)


def test_jumps_share_a_surface_with_each_other_and_with_a_body(app):
    ball = f"{R2} + (z - 0.5)^2"
    summary = app.solve(None, {
        CELLS: 5, DEGREE: 2, MATERIAL + "Shape": f"{ball} < 0.09", MATERIAL + "Reaction": 0,
        "Problem/Diffusivity": f"sqrt({ball}) > 0.3 ? 1 : 5", "Problem/Source": -6,
        **dict.fromkeys(["Boundary/Value", "Problem/Exact solution"],
                        f"{ball} < 0.09 ? ({ball} + 0.36)/5 : {ball}")})
    assert summary["l2_error"] < 1e-9


def test_the_direct_method_still_takes_a_source_that_jumps(app):
    summary = app.solve(None, {**PLANE, "Problem/Source": DISC, "Solver/Method": "direct"})
    assert summary["cut_cells"] == 0 and "not resolved" in summary["warnings"][0]


def test_a_ball_of_charge_in_free_space(app):
    summary = app.solve(None, {**PLANE, "Mesh/Coordinates": "axisymmetric", "Boundary/Type": "open",
                               "Problem/Source": "x^2 + (y - 0.5)^2 < 0.16",
                               "Output/Probe points": "0, 0.5; 0.8, 0.5"})
    assert summary["probes"] == pytest.approx([0.08, 0.4**3 / 2.4], rel=1e-6)


@pytest.mark.parametrize("shape", [
    "(x - 0.513)^2 + (y - 0.477)^2 < 1e-8", "exp(-((x - 0.513)^2 + (y - 0.477)^2)/1e-8) > exp(-1)",
    "tanh((sqrt((x - 0.513)^2 + (y - 0.477)^2) - 1e-4)/1e-6) < 0"])
def test_no_speck_is_missed(app, shape):
    summary = app.solve(None, {**PLANE, MATERIAL + "Shape": shape, MATERIAL + "Source": 1e8})
    assert summary["material_volumes"]["Material 1"] == pytest.approx(math.pi * 1e-8, rel=1e-6)


def test_a_speck_that_no_fit_follows_is_refused_with_its_place(app):
    bump = "exp(-((x - 0.513)^2 + (y - 0.477)^2)/1e-8)"
    app.refuse(None, {**PLANE, SOLID + "Shape": f"{bump} + x > 0.9"}, "speck", "(0.51", "0.47")


@pytest.mark.parametrize("ranks", [1, 3])
def test_the_domain_takes_the_condition_of_the_boundary(app, ranks):
    summary = app.solve(None, {**PLANE, "Mesh/Domain": DISC, "Problem/Source": 4,
                               "Boundary/Type": "Robin", "Boundary/Robin coefficient": 2,
                               "Problem/Exact solution": f"0.39 - ({R2})"}, ranks)
    assert summary["l2_error"] < 1e-10 and not summary["warnings"]
    assert summary["fluxes"]["Domain"] == pytest.approx(-0.36 * math.pi)


def test_the_domain_is_the_ground_of_a_capacitance(app):
    study = app.solve(None, {**PLANE, CELLS: 16, "Mesh/Domain": f"{R2} < 0.25",
                             SOLID + "Shape": f"{R2} < 0.04", "Study/Capacitance": "true"})
    assert study["capacitance"]["names"] == ["Solid 1"]
    assert study["capacitance"]["matrix"] == [pytest.approx([2 * math.pi / math.log(2.5)])]


def test_a_domain_wraps_around_a_periodic_axis(app):
    periodic = {f"Boundary/X {end}/Type": "periodic" for end in ("lower", "upper")}
    summary = app.solve(None, {**PLANE, **periodic, "Problem/Source": 4,
                               "Mesh/Domain": "(x - 0.1)^2 + (y - 0.5)^2 < 0.09"})
    assert summary["integral"] == pytest.approx(math.pi * 0.3**4 / 2)


@pytest.mark.parametrize("body, wall, where, area", [
    ({"Mesh/Domain": DISC}, "Domain", "y > 0.65", 0.2 * math.pi),
    ({"Boundary/Solid rod/Shape": DISC}, "solid ROD", "x < 0.5", 0.3 * math.pi),
    ({"Boundary/Solid rod/Where": "y < 0.25"}, "rod", "x < 0.3", 0.3),
    ({SOLID + "Where": "y < 0.25 && x < 0.5"}, "Solid 1", "y >= 0.25 && x < 0.3", 0.3),
    ({SOLID + "Where": "y < 0.25 && x < 0.5"}, "1", "x > 0.5", 0.25),
    ({"Mesh/Domain": "y < 0.7 && x < 0.9"}, "domain", "y >= 0.7 && x < 0.3", 0.3),
    ({"Mesh/Domain": "y < 0.75"}, "Domain", "y >= 0.75 && x < 0.3", 0.3)])
@pytest.mark.parametrize("ranks", [1, 4])
def test_a_patch_lies_on_a_solid(app, body, wall, where, area, ranks):
    fluxes = app.solve(None, {**PLANE, **body, PATCH + "Wall": wall, PATCH + "Where": where,
                              PATCH + "Type": "Neumann", PATCH + "Value": 2}, ranks)["fluxes"]
    assert fluxes["Patch 1"] == pytest.approx(2 * area, rel=1e-8)
    assert sum(fluxes.values()) == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("settings, words", [
    ({"Mesh/Domain": "x > 2"}, ["Mesh/Domain", "no point in the box"]),
    ({"Mesh/Domain": DISC, "Boundary/Type": "periodic"}, ["Type", "Domain"]),
    ({"Mesh/Domain": DISC, "Mesh/Domain scale": 2}, ["Domain scale", "table"]),
    ({PATCH + "Wall": "Domain", PATCH + "Where": "x < 1"}, ["no Domain"]),
    ({PATCH + "Wall": "Solid 2", PATCH + "Where": "x < 1", SOLID + "Shape": DISC}, ["Solid 1"]),
    ({PATCH + "Wall": "Solid 1", PATCH + "Where": "x < 0.1", SOLID + "Shape": DISC},
     ["selects no face", "Solid 1"]),
    ({"Problem/Diffusivity": "abs(x - 0.55) < 1e-13 ? 1e-15 : 1"}, ["Diffusivity", "too thin"]),
    ({SOLID + "Where": DISC, "Mesh/Triangulation": "p4est"}, ["Triangulation"])])
def test_bad_geometry_is_refused(app, settings, words):
    app.refuse(None, {**PLANE, **settings}, *words)
