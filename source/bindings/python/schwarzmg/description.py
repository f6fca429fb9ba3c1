"""Solids, patches and materials as a caller states them, and their way into the core."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Collection, Mapping, Optional, Sequence, TypeVar, Union

import numpy as np
from numpy.typing import NDArray

from . import _core
from .fields import (Array, CoreField, CoreMaterial, CoreSolid, Diffusivity, Field, Fields, PerCell,
                     PerNode, choice, real_array, spread, whole_number)
from .shape import Shape

WALLS = ("x_lower", "x_upper", "y_lower", "y_upper", "z_lower", "z_upper")
MOST_SOLIDS = 255  # In an array of labels. With more, it is most likely not one.
Label = Union[int, str]


@dataclass(frozen=True)
class Solid:
    """A `Shape`, or the cells at whose centre `where` is not 0, and the condition on it."""

    where: Union[Field, Shape]
    type: str = "dirichlet"
    robin_coefficient: Field = 1.


@dataclass(frozen=True)
class Patch:
    """A part of a `wall`, such as "x_lower", or of the solid with that name or number.

    `where` is a `Shape`, or selects the cell faces at whose centre it is not 0.
    """

    wall: Label
    where: Union[Field, Shape]
    type: str = "dirichlet"
    robin_coefficient: Field = 1.


@dataclass(frozen=True)
class Material:
    """A `Shape`, or the cells at whose centre `where` is not 0, and the nu and lambda there."""

    where: Union[Field, Shape]
    diffusivity: Optional[Diffusivity] = None
    reaction: Optional[Field] = None


Part = TypeVar("Part", Solid, Patch, Material)


def by_label(parts: Any, kind: type[Part], name: str) -> dict[Label, Part]:
    """The entries of a list by their numbers from 1, or those of a dict by their names."""
    labelled = dict(enumerate(parts, 1)) if isinstance(parts, (list, tuple)) else parts
    if not isinstance(labelled, Mapping) or not all(
            isinstance(entry, kind) and isinstance(label, (int, str)) and label
            for label, entry in labelled.items()):
        raise ValueError(f"{name} must be a list of schwarzmg.{kind.__name__}, or a dict of them "
                         "by name.")
    return dict(labelled)


def check_names(*labels: Label) -> None:
    """Those of the solids and the patches are keys of one dict of fluxes, beside the walls."""
    names = [*WALLS, *(label for label in labels if isinstance(label, str))]
    if len(set(names)) < len(names):
        raise ValueError("solids and patches need names that differ from each other and from "
                         "those of the walls.")


def edge_lists(edges: Any) -> list[list[float]]:
    axes = [real_array(axis, "edges") for axis in edges] if np.iterable(edges) else []
    if len(axes) not in (2, 3) or any(axis.ndim != 1 for axis in axes):
        raise ValueError("edges must hold 2 or 3 lists of numbers, one per axis.")
    return [axis.tolist() for axis in axes]


def point_rows(points: Any, name: str, dim: int, n_more: int = 0) -> Array:
    """Rows of `dim` coordinates and `n_more` other numbers. A table of doubles is not copied."""
    array = real_array(points, name)
    if array.size > 0 and array.shape[-1:] != (dim + n_more,):
        raise ValueError(f"{name} has the shape {array.shape}, but each row needs {dim + n_more} "
                         "numbers.")
    return np.asarray(array).reshape(-1, dim + n_more)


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


def per_wall(value: Any, name: str, dim: int, has_axis: bool, default: Any) -> list[Any]:
    """One entry per wall. The axis takes none."""
    entries = spread(value, name, WALLS[:2 * dim], default)
    if has_axis and isinstance(value, Mapping) and WALLS[0] in value:
        raise ValueError(f"{name} has the key {WALLS[0]!r}, but that wall is the axis, x = 0, "
                         "which takes no condition. Leave it out.")
    return entries


def core_walls(fields: Fields, walls: Any, robin_coefficient: Any,
               has_axis: bool) -> list[tuple[int, CoreField]]:
    kinds = per_wall(walls, "walls", fields.dim, has_axis, "dirichlet")
    alphas = per_wall(robin_coefficient, "robin_coefficient", fields.dim, has_axis, 1)
    return [(wall_type(kind, "An entry of walls"), fields.convert(alpha, "robin_coefficient", wall))
            for wall, (kind, alpha) in enumerate(zip(kinds, alphas))]


def core_part(label: Label, part: Union[Solid, Patch], name: str, fields: Fields,
              wall: Optional[int] = None) -> CoreSolid:
    return (str(label), fields.convert(part.where, name, wall),
            wall_type(part.type, f"The type of one of the {name}", of_part=True),
            fields.convert(part.robin_coefficient, "robin_coefficient", wall))


def patch_walls(patches: Mapping[Label, Patch], solids: Collection[Label],
                dim: int) -> dict[Label, Optional[int]]:
    """None for a patch on a solid."""
    return {label: None if patch.wall in solids
            else choice(patch.wall, "The wall of one of the patches", WALLS[:2 * dim])
            for label, patch in patches.items()}


def per_surface(values: Any, name: str, materials: Mapping[Label, Material]) -> list[Any]:
    """One entry per material. A value for all goes to those with a shape, if there are any."""
    entries = spread(values, name, list(materials), 0)
    has_shape = [isinstance(material.where, Shape) for material in materials.values()]
    if isinstance(values, Mapping) or not any(has_shape):
        return entries
    return [values if own else 0 for own in has_shape]


def core_materials(materials: Any, fields: Fields) -> list[CoreMaterial]:
    def coefficients(material: Material) -> dict[str, list[CoreField]]:
        own = {name: [fields.convert(getattr(material, name), "materials")]
               for name in _core.coefficients if getattr(material, name) is not None}
        if material.diffusivity is not None:
            own["diffusivity"] = fields.diffusivity(material.diffusivity, "materials")
        return own

    return [(str(label), fields.convert(material.where, "materials"), coefficients(material))
            for label, material in by_label(materials, Material, "materials").items()]


def is_list_of_solids(solids: Any) -> bool:
    return isinstance(solids, Mapping) or (
        isinstance(solids, (list, tuple)) and all(isinstance(entry, Solid) for entry in solids))


def own_labels(solids: Any, fields: Fields, edges: list[list[float]],
               share: tuple[int, int]) -> list[float]:
    """The numbers of the solids that this rank knows of. NaN stands for values that are none."""
    if is_list_of_solids(solids):
        return list(range(1, len(solids) + 1))
    if isinstance(solids, Shape):
        return [1]
    if callable(solids):
        centers = [np.array(axis[1:]) - np.diff(axis) / 2 for axis in edges]
        centers[-1] = np.array_split(centers[-1], share[1])[share[0]]
        if any(len(axis) == 0 or not np.isfinite(axis).all() for axis in centers):
            return []
        values = fields.sample(solids, "solids", *[*centers, np.zeros(1)][:3])
    else:
        values = label_array(solids)
    labels = np.unique(values)
    if (np.isfinite(labels) & (labels == np.rint(labels))).all() and len(labels) <= MOST_SOLIDS + 1:
        return [float(label) for label in labels if label != 0]
    if callable(solids):
        return [np.nan]
    raise ValueError(
        f"solids must be boolean, or hold up to {MOST_SOLIDS} different whole numbers.")


def label_array(solids: Any) -> Array:
    return real_array(solids.values if isinstance(solids, (PerCell, PerNode)) else solids, "solids")


def solid_numbers(solids: Any, labels: Sequence[float]) -> list[int]:
    """From the labels of all ranks. A function is one solid, unless it numbers several."""
    if callable(solids) and not (np.isfinite(labels).all() and 1 < len(set(labels)) <= MOST_SOLIDS):
        return [1]
    return sorted({int(label) for label in labels})


def core_solids(solids: Any, types: Any, numbers: Sequence[int],
                fields: Fields) -> dict[Label, CoreSolid]:
    labelled = (by_label(solids, Solid, "solids") if is_list_of_solids(solids)
                else numbered_solids(solids, types, numbers))
    return {label: core_part(label, solid, "solids", fields) for label, solid in labelled.items()}


def numbered_solids(solids: Any, types: Any, numbers: Sequence[int]) -> dict[Label, Solid]:
    labels = None if callable(solids) or isinstance(solids, Shape) else label_array(solids)

    def where(number: int) -> Union[Field, Shape]:
        if labels is None:
            return solids if len(numbers) == 1 else lambda *x: np.equal(solids(*x), number)
        mask: NDArray[np.bool_] = labels == number
        return type(solids)(mask) if isinstance(solids, (PerCell, PerNode)) else mask

    return {number: Solid(where(number), kind)
            for number, kind in zip(numbers, spread(types, "solid_types", numbers, "dirichlet"))}


def idle_type_warnings(solids: Any, types: Any, numbers: Sequence[Label]) -> list[str]:
    if (isinstance(types, str) and types.lower() == "dirichlet") or types == {}:
        return []
    if not numbers:
        return ["solid_types has no effect, because there are no solids."]
    if is_list_of_solids(solids):
        return ["solid_types has no effect, because each Solid of a list has its own type."]
    return []


def idle_value_warnings(values: Any, keyword: str, owner: str, count: int) -> list[str]:
    if count > 0 or isinstance(values, (int, float)) and values == 0 or isinstance(values, Mapping):
        return []
    return [f"{keyword} has no effect, because there is no {owner.replace('surface', 'material')}."]


def solver_parameters(multigrid: Mapping[str, object],
                      **keywords: object) -> dict[str, tuple[str, str]]:
    """The values of the program's section Solver by path, each with its keyword."""
    return {f"{section}/{key.replace('_', ' ').replace(' smoothing', '-smoothing')}":
            (str(value), key)
            for section, values in (("Solver", keywords), ("Solver/Multigrid", multigrid))
            for key, value in values.items()}


def components(vector: Any, name: str, dim: int) -> list[Any]:
    """The fields of a vector field, starting with x."""
    is_stack = isinstance(vector, np.ndarray) and vector.ndim in (1, dim + 1)
    if not (is_stack or isinstance(vector, (tuple, list))) or len(vector) != dim:
        raise ValueError(f"{name} needs {dim} fields, one per direction: as a tuple, or along the "
                         "first axis of an array.")
    return [vector[d] for d in range(dim)]


def mean_gradient(value: Any, dim: int) -> list[float]:
    """With three entries."""
    numbers = np.zeros(dim) if value is None else real_array(value, "mean_gradient")
    if numbers.shape != (dim,):
        raise ValueError(f"mean_gradient needs {dim} numbers, one per direction.")
    return [*map(float, numbers), 0.][:3]
