"""A solver is pickled as its arguments, and built again when it is first used."""
from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any, Mapping

import numpy as np

from .description import Material, Patch, Solid
from .fields import PerCell, PerNode
from .shape import Shape


def snapshot(value: Any) -> Any:
    """A copy that later changes to the caller's arrays do not reach. Functions are shared."""
    if isinstance(value, np.ndarray):
        return value.copy()
    if isinstance(value, (list, tuple)):
        return (list if isinstance(value, list) else tuple)(map(snapshot, value))
    if isinstance(value, Mapping):
        return {key: snapshot(entry) for key, entry in value.items()}
    if isinstance(value, (Material, Patch, PerCell, PerNode, Shape, Solid)):
        return dataclasses.replace(value, **{field.name: snapshot(getattr(value, field.name))
                                             for field in dataclasses.fields(value)})
    return value


class PickledAsArguments:
    """For a class whose `_build` makes the attributes `_BUILT` from `_arguments`."""

    _BUILT: tuple[str, ...] = ()
    _arguments: dict[str, Any]

    def _build(self, given: dict[str, Any]) -> None:
        raise NotImplementedError

    def __getstate__(self) -> dict[str, Any]:
        return {name: dict(value) if name == "_arguments" else value
                for name, value in vars(self).items() if name not in self._BUILT}

    if not TYPE_CHECKING:
        def __getattr__(self, name: str) -> Any:
            # Not during unpickling: a bound method among the arguments may lack its object yet.
            if name in self._BUILT and "_arguments" in vars(self) and "_calls" not in vars(self):
                try:
                    self._build(self._arguments)
                except BaseException:
                    vars(self).pop("_calls", None)
                    raise
            return object.__getattribute__(self, name)
