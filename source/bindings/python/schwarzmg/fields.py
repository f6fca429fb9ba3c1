"""Turns a caller's numbers, arrays and functions into what the compiled layer takes."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable, Mapping, Optional, Sequence, TypeVar, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from .cut_array import CutArray, Pieces, like
from .shape import Shape, core_shape


@dataclass(frozen=True)
class PerCell:
    """An array with one value per cell, for where its shape would fit a brick's nodes too."""

    values: ArrayLike


@dataclass(frozen=True)
class PerNode:
    """An array with one value per node, for where its shape would fit the box's cells too."""

    values: ArrayLike


Array = NDArray[np.float64]
Field = Union[ArrayLike, PerCell, PerNode, Callable[..., ArrayLike]]
Diffusivity = Union[Field, tuple[Field, ...]]
CoreField = Union[float, Array, tuple[Array, _core.Holds],
                  Callable[[Array, Array, Array, bool], Array], _core.Shape]
CoreMaterial = tuple[str, CoreField, dict[str, list[CoreField]]]
CoreSolid = tuple[str, CoreField, int, CoreField]
Key = TypeVar("Key")

# How Ctrl-C on one rank travels to the others.
INTERRUPTED = _core.interrupted


def message_of(error: BaseException) -> str:
    """What the other ranks are told."""
    if isinstance(error, KeyboardInterrupt):
        return INTERRUPTED
    return str(error) or type(error).__name__


def is_masked(values: Any) -> bool:
    return isinstance(values, np.ma.MaskedArray) and bool(values.mask.any())


def real_array(values: Any, name: str) -> Array:
    """An array of aligned doubles. It is a copy only if `values` is not one already."""
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} is not an array: {error}") from None
    if array.dtype.kind not in "biuf":
        kind = "complex" if array.dtype.kind == "c" else f"of the type {array.dtype}"
        raise ValueError(f"{name} is {kind}, but must hold real numbers.")
    if is_masked(values):
        raise ValueError(f"{name} has masked entries. Fill them in first.")
    result: Array = np.require(array, np.float64, ["ALIGNED"])
    return like(result, values)


def whole_number(value: Any, name: str, least: int, most: int) -> int:
    if not isinstance(value, (int, np.integer)) or not least <= value <= most:
        raise ValueError(f"{name} is {value!r}, but must be a whole number from {least} to {most}.")
    return int(value)


def choice(value: Any, name: str, choices: Sequence[str]) -> int:
    """The position of `value` among the choices, in any letter case."""
    if not isinstance(value, str) or value.lower() not in choices:
        raise ValueError(f"{name} is {value!r}, but must be one of {', '.join(choices)}.")
    return choices.index(value.lower())


def spread(value: Any, name: str, keys: Sequence[Key], default: Any) -> list[Any]:
    """One entry per key, from a dict or from one value for all."""
    if not isinstance(value, Mapping):
        return [value] * len(keys)
    for key in value:
        if key not in keys:
            raise ValueError(f"{name} has the key {key!r}, which is not one of {list(keys)}.")
    return [value.get(key, default) for key in keys]


def _nodes_of(level_set: Any) -> Any:
    return np.asarray(level_set) if isinstance(level_set, CutArray) else level_set


class Fields:
    """Converts the fields of one solver, and keeps the latest exception of a caller's function."""

    def __init__(self) -> None:
        self.dim = 3
        self.error: Optional[BaseException] = None
        self.depth = 0  # How many of the caller's functions are running.
        self.masked: set[str] = set()  # The keywords of the present call that have masked entries.
        self.pieces: Optional[Pieces] = None
        self.earlier_pieces: Optional[Pieces] = None  # Those of the latest solve.

    def convert(self, field: Any, name: str, wall: Optional[int] = None) -> CoreField:
        """On a wall, an array may also leave out the axis across that wall."""
        if type(field) in (int, float):  # Most are, in each step of a time loop.
            return float(field)
        if isinstance(field, Shape):
            return core_shape(field, self.dim,
                              lambda level_set: self.convert(_nodes_of(level_set), name))
        if callable(field):
            return lambda x, y, z, is_grid: self.sample(field, name, x, y, z, is_grid)
        is_tagged = isinstance(field, (PerCell, PerNode))
        array = self._with_gaps(field.values if is_tagged else field, name, name)
        if array.ndim == 0:
            return float(array)
        if wall is not None and array.ndim == self.dim - 1:
            array = np.expand_dims(array, self.dim - 1 - wall // 2)
        if array.ndim != self.dim:
            raise ValueError(f"{name} has the shape {array.shape}, but needs {self.dim} axes.")
        if self.is_earlier(array):
            return array, _core.Holds.before_move
        self.check_pieces(array, name)
        holds = _core.Holds.per_cell if isinstance(field, PerCell) else _core.Holds.per_node
        return (array, holds) if is_tagged else array

    def is_foreign(self, values: Any) -> bool:
        """Whether an array carries other pieces than the solver has now."""
        return isinstance(values, CutArray) and values._layout is not None \
            and self.pieces is not None and not values._layout.equals(self.pieces)

    def is_earlier(self, values: Any) -> bool:
        """Whether they are those of the latest solve, and a surface has moved since."""
        return self.is_foreign(values) and values._layout.equals(self.earlier_pieces)

    def check_pieces(self, values: Any, name: str) -> None:
        if self.is_foreign(values):
            raise ValueError(f"{name} belongs to another mesh, degree or shape. After a move, pass "
                             "an array through interpolate() before the next solve.")

    def diffusivity(self, value: Any, name: str = "diffusivity") -> list[CoreField]:
        is_flat_list = isinstance(value, list) and not any(
            isinstance(entry, list) or 0 < np.ndim(entry) < self.dim for entry in value)
        if not isinstance(value, tuple) and not is_flat_list:
            return [self.convert(value, name)]
        if len(value) != self.dim:
            raise ValueError(f"{name} has {len(value)} values of nu, but there are {self.dim} "
                             "directions.")
        return [self.convert(entry, name) for entry in value]

    def sample(self, function: Callable[..., Any], name: str, x: Array, y: Array, z: Array,
               is_grid: bool = True) -> Array:
        """Its values on a tensor-product grid, or at a list of points."""
        if self.error is not None and not isinstance(self.error, Exception):
            raise RuntimeError(INTERRUPTED)
        # Full views, so that a function may index with a mask. They take no memory.
        shape = (len(z), len(y), len(x))[-self.dim:] if is_grid else x.shape
        axes = (x, y[:, None], z[:, None, None]) if is_grid else (x, y, z)
        self.depth += 1
        try:
            points = (np.broadcast_to(axis, shape) for axis in axes[:self.dim])
            values = self._with_gaps(function(*points), name, f"The result of {name}")
            if values.shape not in ((), shape):
                raise ValueError(f"The result of {name} has the shape {values.shape}, but its "
                                 f"arguments have {shape}.")
            return np.ascontiguousarray(np.broadcast_to(values, shape))
        except BaseException as error:
            self.error = error
            raise RuntimeError(message_of(error)) from None
        finally:
            self.depth -= 1

    def _with_gaps(self, values: Any, keyword: str, name: str) -> Array:
        """Masked entries become NaN, which the solver refuses outside the solids."""
        if not is_masked(values):
            return real_array(values, name)
        self.masked.add(keyword)
        return np.where(values.mask, np.nan, real_array(values.data, name))
