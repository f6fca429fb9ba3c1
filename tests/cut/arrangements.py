"""Shapes in the round numbers that users type, each with a check that needs no reference run.

A family takes a Draw, and a function that solves some settings and returns their summary.
"""
import math
import random

import numpy as np
import pytest

from tools.program import BASIS, CELLS, DEGREE

STUDY, K = "Study/Effective diffusivity", "effective_diffusivity"
SOLID, MATERIAL = "Boundary/Solid 1/", "Problem/Material 1/"
EPSILON = np.finfo(float).eps


class Draw(random.Random):
    """The mesh of one arrangement in the unit box, and the places on it."""

    def __init__(self, seed):
        super().__init__(seed)
        self.dim = self.choice([2] * 7 + [3])
        self.n = self.choice([4, 5, 7, 8, 9, 10, 16] if self.dim == 2 else [3, 4, 5])
        self.axes = "xyz"[:self.dim]
        self.mesh = {"Dimension": self.dim, CELLS: self.n, BASIS: self.choice(["GLL", "GLL", "GL"]),
                     DEGREE: self.choice([2, 3, 4, 6, 8] if self.dim == 2 else [2, 3])}

    def thickness(self):
        """From 1e-9 of a cell to one cell. It is round in cells or in the user's units."""
        size = self.choice([1, 2, 5]) * 10.**-self.randint(0, 9)
        return min(size / self.choice([self.n, 10 * self.n, 10]), 1 / self.n) \
            if size > 1e-8 else size / self.n

    def layer(self, may_wrap=False):
        """Its two ends: around a face, on one or beside one, or anywhere."""
        width = self.thickness()
        face = self.randint(0, self.n) if may_wrap else self.randint(1, self.n - 1)
        start = face / self.n + self.choice([
            -width / 2, -width / 2, 0, -width, width, -2 * width, self.thickness(), 0.5 / self.n])
        if not may_wrap and not 0 < start < 1 - width - 1e-10:
            return self.layer()
        return start, start + width

    def nu(self):
        return self.choice([1e-6, 1e-3, 0.01, 0.1, 0.5, 2, 3, 10, 100, 1e3, 1e6])

    def mild_nu(self):
        """For loads that make u smooth across the surface, and so all but cancel."""
        return self.choice([0.01, 0.1, 3, 10, 100])

    def body(self, shape):
        """As an insulating solid or as a material."""
        if self.random() < 0.5:
            return {SOLID + "Shape": shape}
        return {MATERIAL + "Shape": shape, MATERIAL + "Diffusivity": self.nu()}

    def squared_distance(self, centre):
        return "+".join(f"({x} - {c!r})^2" for x, c in zip(self.axes, centre))


def between(x, lower, upper):
    return f"({x} > {lower!r} && {x} < {upper!r})"


def near(expected, width=1., least=0.):
    """Round-off in the coordinates blurs the width of a thin layer."""
    return pytest.approx(expected, rel=1e-6 + 10 * EPSILON / width, abs=least)


def film(draw, solve):
    """One or two layers of a material give the two means of ν."""
    kind, axis = draw.choice(["periodic", "walls"]), draw.randrange(draw.dim)
    lower, upper = draw.layer(may_wrap=kind == "periodic")
    layers = [(lower, upper, draw.nu())]
    if draw.random() < 0.3 and upper < 1 - 2 / draw.n:
        start = upper + draw.choice([0, draw.thickness()])
        layers.append((start, start + draw.thickness(), draw.nu()))
    settings = {STUDY: kind}
    for number, (lower, upper, nu) in enumerate(layers, 1):
        settings[f"Problem/Material {number}/Shape"] = between(draw.axes[axis], lower, upper)
        settings[f"Problem/Material {number}/Diffusivity"] = nu
    expected = np.full(draw.dim, 1 + sum((b - a) * (nu - 1) for a, b, nu in layers))
    expected[axis] = 1 / (1 + sum((b - a) * (1 / nu - 1) for a, b, nu in layers))
    assert np.diag(solve(settings)[K]) == near(expected)


def sheet(draw, solve):
    """An insulating layer blocks one direction."""
    kind, axis = draw.choice(["periodic", "walls"]), draw.randrange(draw.dim)
    lower, upper = draw.layer(may_wrap=kind == "periodic")
    expected = np.where(np.arange(draw.dim) == axis, 0, 1 - upper + lower)
    summary = solve({STUDY: kind, SOLID + "Shape": between(draw.axes[axis], lower, upper)})
    assert np.diag(summary[K]) == near(expected, least=1e-9)


def channel(draw, solve):
    """The flux along it is its width. With a source the profile is a parabola."""
    across, along = draw.sample(draw.axes, 2)
    lower, upper = draw.layer()
    width, source = upper - lower, draw.choice([0, 2])
    u = f"{along} + {source / 2} * {along} * (1 - {along})"
    summary = solve({SOLID + "Shape": "!" + between(across, lower, upper), "Boundary/Value": u,
                     SOLID + "Type": "Neumann", "Problem/Source": source,
                     "Problem/Exact solution": u})
    assert summary["max_error"] < 1e-6
    assert summary["fluxes"][f"{along.upper()} lower"] == near(-(1 + source / 2) * width, width)


def network(draw, solve):
    """Thin channels that cross, turn or open into a wide space conduct as their lengths say."""
    width = min(draw.thickness(), 1e-3)
    x, y = draw.sample(draw.axes, 2)
    a, b, c = draw.sample([0.2, 0.25, 0.4, 0.5, 0.63, 0.75], 3)
    shift = draw.choice([0, -width / 2, -width / 2, -width])

    def strip(axis, place):
        return between(axis, place + shift, place + shift + width)

    def span(axis, first, second):
        return between(axis, min(first, second) + shift, max(first, second) + shift + width)

    shape, length = draw.choice([
        (f"{strip(y, a)} || {strip(x, b)}", 1),
        (f"{strip(y, a)} && {span(x, -1, c)} || {strip(x, c)} && {span(y, a, b)} || "
         f"{strip(y, b)} && {span(x, c, 2)}", 1 + abs(a - b)),
        (f"{strip(y, c)} || !{between(x, min(a, b), max(a, b))}", abs(a - b))])
    summary = solve({SOLID + "Shape": f"!({shape})", STUDY: "walls"})
    # A corner or a mouth changes the length by a few widths.
    slack = 1e-5 + (10 * EPSILON / width + width * math.log(10 / width)) / length
    assert np.diag(summary[K])[draw.axes.index(x)] == pytest.approx(width / length, rel=slack)


def gap(draw, solve):
    """A plate capacitor, which a dielectric may fill in part."""
    x, (lower, upper) = draw.choice(draw.axes), draw.layer()
    settings = {"Boundary/Type": "Neumann", SOLID + "Shape": f"{x} < {lower!r}", SOLID + "Value": 1,
                "Boundary/Solid 2/Shape": f"{x} > {upper!r}"}
    width = resistance = upper - lower
    if draw.random() < 0.3:
        middle, nu = lower + width / 2, draw.choice([0.1, 2, 4, 80])
        settings.update({MATERIAL + "Shape": f"{x} < {middle!r}", MATERIAL + "Diffusivity": nu})
        resistance = (middle - lower) / nu + upper - middle
    fluxes = solve(settings)["fluxes"]
    assert [fluxes["Solid 1"], -fluxes["Solid 2"]] == near([1 / resistance] * 2, width)


def near_contact(draw, solve):
    """Two balls that all but touch, around which the solution is a polynomial."""
    axis, radius = draw.randrange(draw.dim), draw.choice([0.1, 0.15, 0.2, 0.25])
    lower, upper = draw.layer()
    centres = [[draw.choice([0.5, 0.4, 0.25, 0.53])] * draw.dim] * 2
    centres = [[c if d != axis else place for d, c in enumerate(centre)]
               for centre, place in zip(centres, (lower - radius, upper + radius))]
    squares = [draw.squared_distance(centre) for centre in centres]
    shape = " || ".join(f"{square} < {radius}^2" for square in squares)
    u, kind = "x^2 + 3*x*y - y", draw.choice(["Dirichlet", "Neumann", "material"])
    nearest = [f"({draw.axes[axis]} < {(lower + upper) / 2!r} ? {first!r} : {second!r})"
               for first, second in zip(*centres)]
    slope = f"((2*x + 3*y) * (x - {nearest[0]}) + (3*x - 1) * (y - {nearest[1]})) / {radius}"
    settings = {"Boundary/Value": u, "Problem/Exact solution": u, "Problem/Source": -2}
    if kind == "material":
        nu = draw.mild_nu()
        settings.update({MATERIAL + "Shape": shape, MATERIAL + "Diffusivity": nu,
                         MATERIAL + "Source": -2 * nu,
                         MATERIAL + "Surface source": f"{nu - 1} * {slope}"})
    else:
        settings.update({SOLID + "Shape": shape, SOLID + "Type": kind,
                         SOLID + "Value": u if kind == "Dirichlet" else f"-{slope}"})
    assert solve(settings)["l2_error"] < 1e-6


def shell(draw, solve):
    """A curved film, with the sources on its surfaces that make u a polynomial."""
    radius, width, nu = draw.choice([0.25, 0.3, 0.375, 0.4]), draw.thickness() / 2, draw.mild_nu()
    square = draw.squared_distance([draw.choice([0.5, 0.5, 0.45]) for _ in draw.axes])
    shape = f"{square} < {radius}^2 && {square} > {radius - width!r}^2"
    summary = solve({MATERIAL + "Shape": shape,
                     MATERIAL + "Diffusivity": nu, MATERIAL + "Source": -2 * draw.dim * nu,
                     MATERIAL + "Surface source": f"{2 * (nu - 1)} * sqrt({square}) * "
                                                  f"({square} > {radius - width / 2!r}^2 ? 1 : -1)",
                     "Problem/Source": -2 * draw.dim, "Boundary/Value": square,
                     "Problem/Exact solution": square})
    assert summary["l2_error"] < 1e-6


def moved_body(draw, solve):
    """In a periodic box, a move by whole cells changes neither its volume nor the result."""
    size = draw.choice([0.2, 0.25, 0.3, 0.4, 0.45, 0.48, 0.5 - draw.thickness() / 4])
    form = draw.choice(["ball", "ball", "cube", "diamond"])
    volume = {"ball": math.pi * (1, 4 / 3)[draw.dim - 2], "cube": 2**draw.dim,
              "diamond": 2**draw.dim / math.factorial(draw.dim)}[form] * size**draw.dim

    def shape(centre):
        distances = [f"abs({x} - {c!r})" for x, c in zip(draw.axes, centre)]
        return {"ball": f"{draw.squared_distance(centre)} < {size!r}^2",
                "cube": " && ".join(f"{distance} < {size!r}" for distance in distances),
                "diamond": f"{' + '.join(distances)} < {size!r}"}[form]

    centre = [draw.choice([0, 0, 1, 0.1, 0.25, 0.5]) for _ in draw.axes]
    moved = [(c + draw.randrange(draw.n) / draw.n) % 1 for c in centre]
    body = draw.body("")
    first, second = (solve({**body, next(iter(body)): shape(place), STUDY: "periodic"})
                     for place in (centre, moved))
    for summary in first, second:
        inside = summary.get("material_volumes", {}).get("Material 1", 1 - summary["volume"])
        assert inside == pytest.approx(volume, rel=1e-6)
    scale = abs(np.array(first[K])).max()
    assert np.array(second[K]) == pytest.approx(np.array(first[K]), abs=1e-6 * scale)


FAMILIES = [network, film, sheet, channel, gap, near_contact, moved_body, moved_body, shell]
