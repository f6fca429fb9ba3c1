"""Exact shapes."""
from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Callable, Literal, Union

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


def core_shape(shape: Shape, convert: Callable[[Any], CoreField]) -> _core.Shape:
    stack: list[_core.Shape] = []
    for step in _steps_of(shape):
        if isinstance(step, Shape):
            stack.append(_core.Shape(convert(step.level_set)))
        elif step == "~":
            stack[-1] = ~stack[-1]
        else:
            last = stack.pop()
            stack[-1] = stack[-1] & last if step == "&" else stack[-1] | last
    return stack[0]
