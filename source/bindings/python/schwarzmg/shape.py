"""Exact shapes."""
from __future__ import annotations

import operator
from dataclasses import dataclass
from functools import reduce
from typing import TYPE_CHECKING, Any, Callable

from . import _core

if TYPE_CHECKING:
    from .fields import CoreField, Field


@dataclass(frozen=True, eq=False)
class Shape:
    """The points at which a smooth level set is negative: a function, or an array per node.

    `a & b`, `a | b` and `~a` combine shapes, and the edges between them are exact. As the `where`
    of a `Solid` or a `Material` it cuts through the cells, and u keeps its order of accuracy.
    """

    level_set: Field

    def __and__(self, other: Shape) -> Shape:
        return _combine(operator.and_, self, other)

    def __or__(self, other: Shape) -> Shape:
        return _combine(operator.or_, self, other)

    def __invert__(self) -> Shape:
        return Combination(0, operator.invert, (self,))

    def __bool__(self) -> bool:
        raise TypeError("Combine shapes with &, | and ~, not with and, or and not.")


@dataclass(frozen=True, eq=False)
class Combination(Shape):
    """It has no level set of its own."""

    operation: Callable[..., Any]
    operands: tuple[Shape, ...]


def _combine(operation: Callable[..., Any], *shapes: Shape) -> Shape:
    """A long chain stays one list, which no limit on recursion stops."""
    operands: list[Shape] = []
    for shape in shapes:
        if not isinstance(shape, Shape):
            raise TypeError("A Shape can be combined with another Shape only.")
        if isinstance(shape, Combination) and shape.operation is operation:
            operands += shape.operands
        else:
            operands.append(shape)
    return Combination(0, operation, tuple(operands))


def core_shape(shape: Shape, convert: Callable[[Any], CoreField]) -> _core.Shape:
    if not isinstance(shape, Combination):
        return _core.Shape(convert(shape.level_set))
    parts = [core_shape(operand, convert) for operand in shape.operands]
    return ~parts[0] if shape.operation is operator.invert else reduce(shape.operation, parts)
