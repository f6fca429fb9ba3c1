"""Exact shapes."""
from __future__ import annotations

import os
from dataclasses import dataclass
from enum import IntEnum
from typing import TYPE_CHECKING, Any, Callable, Literal, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

if TYPE_CHECKING:
    from .fields import CoreField, Field

# The compiled layer walks a shape by recursion, which takes its stack.
MOST_STEPS = 40000


@dataclass(frozen=True, eq=False)
class Shape:
    """The points at which a smooth level set is negative: a function, or an array per node.

    `a & b`, `a | b` and `~a` combine shapes, and the edges between them are exact. As the `where`
    of a `Solid` or a `Material` it cuts through the cells, and u keeps its order of accuracy.
    """

    level_set: Field

    @staticmethod
    def balls(centres: ArrayLike, radii: ArrayLike) -> Shape:
        """The union of any number of balls: one row per centre, and one radius each or for all."""
        points = np.atleast_2d(_points(centres, "centres", 2))
        sizes = np.asarray(radii, dtype=float)
        if sizes.shape not in ((), (len(points),)):
            raise ValueError(f"radii has the shape {sizes.shape}, but there are {len(points)} "
                             "centres.")
        rows = np.column_stack([_in_space(points), np.broadcast_to(sizes, len(points))])
        return Primitive(0, Kind.BALLS, rows, points.shape[1])

    @staticmethod
    def box(lower: ArrayLike, upper: ArrayLike) -> Shape:
        """The box between two corners, which may be infinite."""
        corners = _two_points(lower, upper, "lower", "upper")
        return Primitive(0, Kind.BOX, _in_space(corners), corners.shape[1])

    @staticmethod
    def cylinder(start: ArrayLike, end: ArrayLike, radius: float) -> Shape:
        """The cylinder with flat ends around the line from `start` to `end`."""
        ends = _two_points(start, end, "start", "end")
        return Primitive(0, Kind.CYLINDER, np.append(_in_space(ends), float(radius)), ends.shape[1])

    @staticmethod
    def from_file(path: Union[str, os.PathLike[str]], scale: float = 1,
                  offset: Optional[ArrayLike] = None) -> Shape:
        """The balls of a table or a PQR file, which the solver reads.

        The file's lengths are multiplied by `scale`, and `offset` is added to its points.
        """
        shift = np.zeros(3) if offset is None else _points(offset, "offset", 1)
        return Primitive(0, Kind.FILE, np.append(float(scale), _in_space(shift)), len(shift),
                         os.path.abspath(path))

    def __and__(self, other: Shape) -> Shape:
        return _combine("&", self, other)

    def __or__(self, other: Shape) -> Shape:
        return _combine("|", self, other)

    def __invert__(self) -> Shape:
        return _combine("~", self)

    def __bool__(self) -> bool:
        raise TypeError("Combine shapes with &, | and ~, not with and, or and not.")


Operation = Literal["&", "|", "~"]
Step = Union[Shape, Operation]


@dataclass(frozen=True, eq=False)
class Combination(Shape):
    """Plain shapes, and each operation after its operands. No limit on recursion stops a list."""

    steps: tuple[Step, ...]


class Kind(IntEnum):
    """As in the C++ interface."""

    BALLS = 0
    BOX = 1
    CYLINDER = 2
    FILE = 3


@dataclass(frozen=True, eq=False)
class Primitive(Shape):
    """A shape that is given by numbers. Its points were given with `dim` coordinates."""

    kind: Kind
    numbers: NDArray[np.float64]
    dim: int
    path: str = ""


def _points(given: ArrayLike, name: str, most_axes: int) -> NDArray[np.float64]:
    points = np.asarray(given, dtype=float)
    if not 1 <= points.ndim <= most_axes or points.shape[-1] not in (2, 3):
        raise ValueError(f"{name} has the shape {points.shape}, but a point needs 2 or 3 numbers.")
    return points


def _two_points(first: ArrayLike, second: ArrayLike, *names: str) -> NDArray[np.float64]:
    points = [_points(point, name, 1) for point, name in zip((first, second), names)]
    if points[0].shape != points[1].shape:
        raise ValueError(f"{' and '.join(names)} need equally many numbers.")
    return np.array(points)


def _in_space(points: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.concatenate([points, np.zeros((*points.shape[:-1], 3 - points.shape[-1]))], axis=-1)


def _steps_of(shape: Shape) -> tuple[Step, ...]:
    if not isinstance(shape, Shape):
        raise TypeError("A Shape can be combined with another Shape only.")
    return shape.steps if isinstance(shape, Combination) else (shape,)


def _combine(operation: Operation, *shapes: Shape) -> Shape:
    steps: tuple[Step, ...] = (*sum(map(_steps_of, shapes), ()), operation)
    if len(steps) > MOST_STEPS:
        raise ValueError(f"A Shape may have {MOST_STEPS} level sets and operations in all. Give "
                         "some parts as one level set, or as further solids or materials.")
    return Combination(0, steps)


def core_shape(shape: Shape, dim: int, convert: Callable[[Any], CoreField]) -> _core.Shape:
    stack: list[_core.Shape] = []
    for step in _steps_of(shape):
        if isinstance(step, Primitive):
            if step.dim < dim:
                raise ValueError(f"A Shape has points with {step.dim} coordinates, but the solver "
                                 f"has {dim} axes.")
            stack.append(_core.Shape(int(step.kind), step.numbers.ravel().tolist(),
                                     os.fsencode(step.path)))
        elif isinstance(step, Shape):
            stack.append(_core.Shape(convert(step.level_set)))
        elif step == "~":
            stack[-1] = ~stack[-1]
        else:
            last = stack.pop()
            stack[-1] = stack[-1] & last if step == "&" else stack[-1] | last
    return stack[0]
