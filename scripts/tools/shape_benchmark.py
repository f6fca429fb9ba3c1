"""The sections of the benchmark on solids with a Shape."""
import json
import math
import random
import re
import statistics
import subprocess

import numpy as np

from .figures import Panel, draw_curves
from .program import BUILD, CELLS, DEGREE, Settings
from .timing import idle_bytes, in_turn, table, total

SPHERES, CAPACITANCE = "shapes/spheres", 4 * math.pi / (1 / 0.2 - 1 / 0.45)
BALL = "(x - 0.003)^2 + (y + 0.011)^2 + (z - 0.011)^2 < 0.3^2"


def solid(formula: str, cells: int, key: str = "Shape", kind: str = "Dirichlet") -> Settings:
    """In place of the spheres, with f = 1."""
    return {CELLS: cells, "Problem/Source": 1, "Boundary/Solid 2/Shape": "",
            "Boundary/Solid 1/Shape": "", f"Boundary/Solid 1/{key}": formula,
            "Boundary/Solid 1/Type": kind}


def staircase(formula: str, cells: int) -> str:
    """The formula at the centre of each cell of the box from -0.5 to 0.5."""
    return re.sub(r"\b[xyz]\b", rf"((floor({cells}*(\g<0> + 0.5)) + 0.5)/{cells} - 0.5)", formula)


def staircase_spheres(cells: int) -> Settings:
    return {CELLS: cells, "Boundary/Solid 1/Shape": "", "Boundary/Solid 2/Shape": "",
            "Boundary/Solid 1/Where": staircase("x^2 + y^2 + z^2 < a^2", cells),
            "Boundary/Solid 2/Where": staircase("x^2 + y^2 + z^2 > b^2", cells)}


def pack() -> str:
    draw = random.Random(1).uniform
    return " || ".join(" + ".join(f"({x} - ({draw(-0.5, 0.5):.4f}))^2" for x in "xyz")
                       + f" < {draw(0.06, 0.1):.4f}^2" for _ in range(100))


def shapes() -> None:
    cases = {"Ball as a staircase, 32³": solid(staircase(BALL, 32), 32, "Where"),
             **{f"Ball, {n}³": solid(BALL, n) for n in (16, 32, 48)},
             **{f"100 balls, {kind}, 32³": solid(pack(), 32, kind=kind)
                for kind in ("Dirichlet", "Neumann")}}
    idle, runs = idle_bytes(), in_turn(SPHERES, list(cases.values()))
    stairs = runs[0]
    table("Shapes at degree 4, with set-up",
          ["Case", "Cut cells", "Cycles", "Time ÷ the staircase's", "Memory ÷ the staircase's",
           "Set-up's share", "ns per unknown", "Bytes per unknown"],
          [[title, run.get("cut_cells", 0), run["iterations"], f"{total(run) / total(stairs):.2f}",
            f"{run['peak_memory_bytes'] / stairs['peak_memory_bytes']:.2f}",
            f"{run['seconds']['setup'] / total(run):.2f}",
            f"{1e9 * total(run) / run['unknowns']:.0f}",
            f"{(run['peak_memory_bytes'] - idle) / run['unknowns']:.0f}"]
           for title, run in zip(cases, runs)])


def bed(per_side: int) -> Settings:
    """Balls near the points of a lattice, each on 2³ cells. Some of them overlap."""
    lattice = np.indices((per_side,) * 3).reshape(3, -1).T
    centres = lattice + np.random.default_rng(1).uniform(0.4, 0.6, lattice.shape)
    path = BUILD / f"benchmark-bed-{per_side}.npy"
    np.save(path, np.column_stack([centres, np.full(len(centres), 0.48)]))
    return {**solid("", 2 * per_side, kind="Neumann"), "Boundary/Solid 1/Shape file": str(path),
            "Mesh/Lower corner": 0, "Mesh/Upper corner": per_side, DEGREE: 2}


def beds() -> None:
    sides = 5, 10, 22
    idle, runs = idle_bytes(), in_turn(SPHERES, [bed(side) for side in sides])
    table("Beds of balls at degree 2, with set-up",
          ["Balls", "Cut cells", "Cycles", "µs per cut cell", "kB per cut cell"],
          [[side**3, run["cut_cells"], run["iterations"],
            f"{1e6 * total(run) / run['cut_cells']:.0f}",
            f"{(run['peak_memory_bytes'] - idle) / 1e3 / run['cut_cells']:.0f}"]
           for side, run in zip(sides, runs)])


def ours(cases: list[Settings]) -> list[tuple[float, float]]:
    runs = in_turn(SPHERES, cases)
    return [(total(run), abs(run["fluxes"]["Solid 1"] / CAPACITANCE - 1)) for run in runs]


def body_fitted(degree: int, refinements: int) -> tuple[float, float]:
    command = [str(BUILD / "tests/shell_peer"), str(degree), str(refinements)]
    runs = [json.loads(subprocess.check_output(command)) for _ in range(3)]
    return (statistics.median(run["seconds"] for run in runs),
            abs(runs[0]["capacitance"] / CAPACITANCE - 1))


def spheres() -> None:
    degrees: list[Settings] = [{CELLS: 8, DEGREE: degree} for degree in (2, 3, 4, 5, 6, 8)]
    stairs: list[Settings] = [{**staircase_spheres(n), DEGREE: 2} for n in (16, 32, 64, 96)]
    curves = {"Shape, 8³ cells, degrees 2 to 8": ours(degrees),
              "Staircase, degree 2, 16³ to 96³ cells": ours(stairs),
              "Body-fitted, degree 2, refined": [body_fitted(2, n) for n in (1, 2, 3, 4)],
              "Body-fitted, 48 cells, degrees 2 to 7": [body_fitted(p, 1) for p in range(2, 8)]}
    path = BUILD / "benchmark/error-and-time.png"
    draw_curves(path, "seconds, with set-up", [Panel("error of the capacitance", curves)])
    table(f"Concentric spheres, drawn in {path}", ["Method", "Seconds: error"],
          [[title, ", ".join(f"{time:.2g}: {error:.0e}" for time, error in points)]
           for title, points in curves.items()])
