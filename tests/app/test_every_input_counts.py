"""Each parameter and each Python keyword changes a result, draws a warning or is refused."""
import dataclasses
import inspect
import json
import random
import re
import subprocess
import warnings

import numpy as np
import pytest

import schwarzmg
from schwarzmg import Material, Patch, Solid, Solver
from tools.program import CELLS, DEGREE, FORMATS, METHOD, PROGRAM

# These may leave all results as they are.
EXEMPT = {
    "Problem/Constants": "It defines names, and a file may hold more than it uses.",
    "Mesh/Triangulation": "It chooses between two ways to the same result.",
    "Solver/Threads": "Any number gives the same result.",
    "threads": "Any number gives the same result.",
    "keep_solutions": "It acts from the second solve on.",
    "comm": "Any communicator gives the same result.",
    "brick": "So does any partition.",
}
CHANGES_OFTEN = {"seconds", "peak_memory_bytes", "profile", "tau10_us", "warnings", "threads"}

# In the plain problem, most input has nothing to act on. The other has a cycle and a z.
PLAIN = {"Dimension": 2, CELLS: 3, DEGREE: 4, "Problem/Source": "1 + x", FORMATS: "hdf5",
         "Boundary/Y lower/Type": "periodic", "Boundary/Y upper/Type": "periodic"}
WITH_CYCLE = {**PLAIN, "Dimension": 3, METHOD: "MG-CG"}


def parameter_paths():
    """With one seeded number for each parameter of a numbered section."""
    def walk(tree, prefix):
        for key, entry in tree.items():
            name = re.sub("_([0-9a-f]{2})", lambda match: chr(int(match[1], 16)), key)
            yield from [prefix + name] if "value" in entry else walk(entry, prefix + name + "/")

    listing = subprocess.run([PROGRAM, "--print-parameters", "json"], capture_output=True).stdout
    return [re.sub(" 1/", f" {random.Random(path).randint(1, 16)}/", path)
            for path in walk(json.loads(listing), "") if not re.search(r" (1\d|[2-9])/", path)]


def other_value(path, generator):
    number, count = round(generator.uniform(1.2, 1.9), 2), generator.randint(2, 3)
    for pattern, value in {
            "file$": "field.npy", "Effective": "walls", "^Dimension": 3, "directory": "elsewhere",
            "Lower corner": -number,
            "Cells|Degrees?$": count + 3, "grading": "s^2", "edges": "0, 0.3, 1", "Basis": "GL",
            "Triangulation": "none", "Model": "paper", "Constants": "k=1", "Where": "x < 1/3",
            "Shape$|Domain$": "x < 0.3", "scale": number, "offset": f"{number}, 0",
            "Point sources": "0.3, 0.4: 1", "Probe points": "0.3, 0.4", "Wall$": "X upper",
            "Type": generator.choice(["Neumann", "Robin"]), "Method": "LOR-CG",
            "Relative tolerance": 1e-17, "Absolute tolerance": 10, "Maximum iterations": 1,
            "guess": "random", "Precision": "mixed" if generator.random() < 0.5 else "double",
            "/Overlap$": generator.choice(["nodes", "relative", "maximum"]), "width": 0.3,
            "Weight": generator.choice(["cubic", "linear", "mean", "top hat"]),
            "Coarse solver": generator.choice(["CG", "AMG"]), "Formats": "vtu", "Fields": "flux",
            "Label|Threads|seed|nodes|steps|growth|Refinements": count,
            "corner|size|factor|[Dd]iffusivity|Reaction|Source|solution|Value|coefficient": number,
            "Jump|Surface source": number, "Coordinates": "axisymmetric", "Capacitance": "true",
            "vector source": "x", "Mean gradient": f"0, {number}",
    }.items():
        if re.search(pattern, path):
            return value
    raise KeyError(f"There is no value to try for {path}.")


def test_each_parameter(app):
    np.save(app.folder / "field.npy", np.arange(1, 10).reshape(1, 3, 3))

    def outcome(settings):
        (app.output / "summary.json").unlink(missing_ok=True)
        result = app.run(None, settings)
        assert result.returncode in (0, 1, 2)
        if result.stderr or not (app.output / "summary.json").exists():
            return None
        return {key: value for key, value in app.summary().items() if key not in CHANGES_OFTEN}, \
            (app.output / "solution.h5").stat().st_size

    plain, with_cycle = outcome(PLAIN), outcome(WITH_CYCLE)
    assert plain and with_cycle and plain == outcome(PLAIN)
    silent = set()
    for path in parameter_paths():
        change = {path: other_value(path, random.Random(path))}
        needs_cycle = re.search("Multigrid|Precision|tolerance|iterations", path)
        if outcome({**WITH_CYCLE, **change}) == with_cycle if needs_cycle \
                else outcome({**PLAIN, **change}) == plain:
            silent.add(path)
    assert silent == {name for name in EXEMPT if "/" in name}


@pytest.mark.parametrize("ranks", [1, 3])
def test_what_other_input_leaves_without_effect(app, ranks):
    np.save(app.folder / "labels.npy", np.ones((3, 3)))
    idle = {"Mesh/Label file": "labels.npy", "Boundary/Y lower/Value": 1, "Mesh/X grading": "s^2",
            "Problem/Diffusivity": 2, "Boundary/Value": 3, "Boundary/Robin coefficient": 4,
            DEGREE: 3, "Output/Fields": "flux", "Boundary/Patch 1/Value": 6}
    reasons = {"Mesh/X edges": "0, 0.25, 0.5, 1", "Problem/X diffusivity": 1, "Study/Degrees": 2,
               "Problem/Y diffusivity": 1, "Boundary/X lower/Value": 0, "Boundary/X upper/Value": 0,
               **{f"Boundary/Patch {n}/{key}": value for n in (1, 2)
                  for key, value in (("Wall", "X lower"), ("Where", "y < 1/3"))},
               FORMATS: "none", METHOD: "LOR-CG", "Solver/Multigrid/Weight": "cubic",
               "Solver/Precision": "mixed"}
    texts = app.solve(None, {**PLAIN, **idle, **reasons}, ranks)["warnings"]
    for word in *idle, "Weight", "Precision = mixed", "Patch 1 has no face":
        assert any(word in text and "no effect" in text for text in texts), word
    assert app.solve(None, {**PLAIN, "Boundary/Value": 1}, ranks)["warnings"] == []


def python_outcome(arguments, data):
    with warnings.catch_warnings():
        warnings.simplefilter("error", schwarzmg.SolverWarning)
        try:
            solver = Solver(**arguments)
            u = solver.solve(**data)
        except (ValueError, schwarzmg.SolverWarning, schwarzmg.NoConvergence):
            return None
    return u.tolist(), solver.report.residuals


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("method", ["auto", "MG-CG"])
def test_each_python_keyword(method, seed):
    generator = random.Random(seed)
    number, count = generator.uniform(1.2, 1.9), generator.randint(2, 3)
    cells = np.eye(3) * [1, 0, 0]
    arguments = {"edges": [np.linspace(0, 1, 4)] * 2, "degree": 6, "method": method,
                 "walls": {"y_lower": "periodic", "y_upper": "periodic"}}
    values = {
        "edges": [[0, number]] * 2, "degree": count, "diffusivity": number, "reaction": number,
        "walls": "robin", "method": "LOR-CG", "relative_tolerance": 1, "robin_coefficient": number,
        "solids": cells, "solid_types": "neumann",
        "patches": [Patch("x_lower", [1, 0, 0], "neumann")],
        "basis": "GL", "penalty_factor": 2 + number, "absolute_tolerance": 10,
        "maximum_iterations": int(method != "auto"),
        "precision": "mixed" if method == "auto" else "double",
        "multigrid": {"weight": "linear"}, "materials": [Material(cells, number)], "source": number,
        "wall_values": {generator.choice(["x_lower", "y_lower"]): number}, "guess": number,
        "solid_values": number, "patch_values": number, "point_sources": [[0.3, 0.4, number]],
        "jumps": number, "surface_sources": number, "coordinates": "axisymmetric",
        "vector_source": (lambda x, y: x, 0), "mean_gradient": (0, number)}
    expected = python_outcome(arguments, {"source": 1})
    assert expected and expected == python_outcome(arguments, {"source": 1})
    for name in inspect.signature(Solver).parameters.keys() - EXEMPT.keys():
        assert python_outcome({**arguments, name: values[name]}, {"source": 1}) != expected, name
    for name in [*schwarzmg.solver_state.LOADS, "guess", "point_sources", "mean_gradient"]:
        assert python_outcome(arguments, {"source": 1, name: values[name]}) != expected, name
    for key, value in dict(overlap="nodes", overlap_nodes=count, overlap_width=0.3, weight="cubic",
                           minimum_overlap_nodes=count, pre_smoothing_steps=count,
                           post_smoothing_steps=count, smoothing_growth=count,
                           coarse_solver="AMG").items():
        assert python_outcome({**arguments, "multigrid": {key: value}},
                              {"source": 1}) != expected, key

    for keyword, part in (("solids", Solid(cells)),
                          ("patches", Patch("x_lower", [1, 0, 0], "neumann")),
                          ("materials", Material(cells, 7))):
        other = {"where": cells[::-1, ::-1] if keyword != "patches" else [0, 1, 0],
                 "wall": "x_upper", "type": "robin", "robin_coefficient": number,
                 "diffusivity": number, "reaction": number}
        with_part = python_outcome({**arguments, keyword: [part]}, {"source": 1})
        assert with_part
        for field in dataclasses.fields(part):
            changed = dataclasses.replace(part, **{field.name: other[field.name]})
            assert python_outcome({**arguments, keyword: [changed]},
                                  {"source": 1}) != with_part, field
