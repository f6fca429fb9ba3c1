"""Solids and patches as a caller states them, and their way into the core's description."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Mapping, Optional, Sequence

import numpy as np

from . import _core
from .fields import Field, Fields, choice, real_array, spread, whole_number

WALLS = ("x_lower", "x_upper", "y_lower", "y_upper", "z_lower", "z_upper")


@dataclass(frozen=True)
class Solid:
    """The cells at whose centre `where` is not 0, and the condition on their surface."""

    where: Field
    type: str = "dirichlet"
    robin_coefficient: Field = 1.


@dataclass(frozen=True)
class Patch:
    """The faces of a `wall`, such as "x_lower", at whose centre `where` is not 0."""

    wall: str
    where: Field
    type: str = "dirichlet"
    robin_coefficient: Field = 1.


def edge_lists(edges: Any) -> list[list[float]]:
    axes = [real_array(axis, "edges") for axis in edges] if np.iterable(edges) else []
    if len(axes) not in (2, 3) or any(axis.ndim != 1 for axis in axes):
        raise ValueError("edges must hold 2 or 3 lists of numbers, one per axis.")
    return [axis.tolist() for axis in axes]


def point_rows(points: Any, name: str, dim: int, n_more: int = 0) -> list[list[float]]:
    """Rows of `dim` coordinates and `n_more` other numbers, with z = 0 put in for 2D."""
    array = real_array(points, name)
    if array.size > 0 and array.shape[-1:] != (dim + n_more,):
        raise ValueError(f"{name} has the shape {array.shape}, but each row needs {dim + n_more} "
                         "numbers.")
    return [[*row[:dim], *[0.] * (3 - dim), *row[dim:]]
            for row in array.reshape(-1, dim + n_more).tolist()]


def brick_extents(brick: Any, dim: int) -> Optional[tuple[list[int], list[int]]]:
    if brick is None:
        return None
    if len(brick) != dim or not all(isinstance(axis, (range, slice)) for axis in brick):
        raise ValueError(f"brick must hold {dim} slices of cells, in the order of an array's axes.")
    ends = [[whole_number(end, "An end of brick", 0, 2**31) for end in (axis.start, axis.stop)]
            for axis in reversed(brick)] + [[0, 1]] * (3 - dim)
    return [first for first, _ in ends], [last - first for first, last in ends]


def wall_type(value: Any, name: str, of_part: bool = False) -> int:
    types = {kind.lower(): number for kind, number, suits_parts in _core.wall_types
             if suits_parts or not of_part}
    return list(types.values())[choice(value, name, list(types))]


def set_walls(problem: _core.Problem, fields: Fields, walls: Any, robin_coefficient: Any) -> None:
    names = WALLS[:2 * fields.dim]
    for wall, (kind, alpha) in enumerate(zip(
            spread(walls, "walls", names, "dirichlet"),
            spread(robin_coefficient, "robin_coefficient", names, 1))):
        problem.set_wall(wall, wall_type(kind, "An entry of walls"),
                         fields.convert(alpha, "robin_coefficient", wall))


def add_patch(problem: _core.Problem, fields: Fields, patch: Any) -> None:
    if not isinstance(patch, Patch):
        raise ValueError("patches must be a list of schwarzmg.Patch.")
    wall = choice(patch.wall, "The wall of one of the patches", WALLS[:2 * fields.dim])
    problem.add_patch(wall, fields.convert(patch.where, "patches", wall),
                      wall_type(patch.type, "The type of one of the patches", of_part=True),
                      fields.convert(patch.robin_coefficient, "robin_coefficient", wall))


def add_solid(problem: _core.Problem, fields: Fields, solid: Solid) -> None:
    problem.add_solid(fields.convert(solid.where, "solids"),
                      wall_type(solid.type, "The type of one of the solids", of_part=True),
                      fields.convert(solid.robin_coefficient, "robin_coefficient"))


def is_list_of_solids(solids: Any) -> bool:
    return isinstance(solids, (list, tuple)) and all(isinstance(entry, Solid) for entry in solids)


def own_labels(solids: Any) -> list[float]:
    """The numbers of the solids that this rank knows of."""
    if is_list_of_solids(solids):
        return list(range(1, len(solids) + 1))
    if callable(solids):
        return [1]
    labels = np.unique(real_array(solids, "solids"))
    if not (np.isfinite(labels) & (labels == np.rint(labels))).all() or len(labels) > 256:
        raise ValueError("solids must be boolean, or hold up to 255 different whole numbers.")
    return [float(label) for label in labels if label != 0]


def solid_list(solids: Any, types: Any, labels: Sequence[int]) -> list[Solid]:
    if is_list_of_solids(solids):
        return list(solids)
    return [Solid(solids if callable(solids) else np.asarray(solids) == label, kind)
            for label, kind in zip(labels, spread(types, "solid_types", labels, "dirichlet"))]


def as_value_error(refusal: _core.InvalidInput, keywords: Mapping[str, str]) -> ValueError:
    """Names the keyword that it is about. `keywords` has those that the core calls otherwise."""
    message, argument = refusal.args
    keyword = keywords.get(argument, argument)
    return ValueError(message if keyword is None else f"{keyword}: {message}")


def solver_parameters(multigrid: Mapping[str, object],
                      **keywords: object) -> dict[str, tuple[str, str]]:
    """The values of the program's section Solver by path, each with its keyword."""
    return {f"{section}/{key.replace('_', ' ').replace(' smoothing', '-smoothing')}":
            (str(value), key)
            for section, values in (("Solver", keywords), ("Solver/Multigrid", multigrid))
            for key, value in values.items()}
