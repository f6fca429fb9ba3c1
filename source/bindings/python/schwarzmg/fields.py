"""Turns a caller's numbers, arrays and functions into what the compiled layer takes."""
from typing import Any, Callable, Mapping, Optional, Sequence, TypeVar, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Field = Union[ArrayLike, Callable[..., ArrayLike]]
CoreField = Union[float, Array, Callable[[Array, Array, Array], Array]]
Key = TypeVar("Key")


def real_array(values: Any, name: str) -> Array:
    """An array of aligned doubles. It is a copy only if `values` is not one already."""
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} is not an array: {error}") from None
    if array.dtype.kind not in "biuf":
        kind = "complex" if array.dtype.kind == "c" else f"of the type {array.dtype}"
        raise ValueError(f"{name} is {kind}, but must hold real numbers.")
    if np.ma.is_masked(values):  # type: ignore[no-untyped-call]
        raise ValueError(f"{name} has masked entries. Fill them in first.")
    result: Array = np.require(array, np.float64, ["ALIGNED"])
    return result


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


class Fields:
    """Converts the fields of one solver, and keeps the first exception of a caller's function."""

    def __init__(self, dim: int) -> None:
        self.dim = dim
        self.error: Optional[BaseException] = None

    def convert(self, field: Any, name: str, wall: Optional[int] = None) -> CoreField:
        """On a wall, an array may also leave out the axis across that wall."""
        if callable(field):
            return lambda x, y, z: self._sample(field, name, x, y, z)
        array = real_array(field, name)
        if array.ndim == 0:
            return float(array)
        if wall is not None and array.ndim == self.dim - 1:
            return np.expand_dims(array, self.dim - 1 - wall // 2)
        if array.ndim != self.dim:
            raise ValueError(f"{name} has the shape {array.shape}, but needs {self.dim} axes.")
        return array

    def diffusivity(self, value: Any) -> list[CoreField]:
        is_flat_list = isinstance(value, list) and not any(
            isinstance(entry, list) or 0 < np.ndim(entry) < self.dim for entry in value)
        if not isinstance(value, tuple) and not is_flat_list:
            return [self.convert(value, "diffusivity")]
        if len(value) != self.dim:
            raise ValueError(f"diffusivity has {len(value)} entries, but there are {self.dim} "
                             "directions.")
        return [self.convert(entry, "diffusivity") for entry in value]

    def _sample(self, function: Callable[..., Any], name: str, x: Array, y: Array,
                z: Array) -> Array:
        # Full views, so that a function may index with a mask. They take no memory.
        shape = (len(z), len(y), len(x))[-self.dim:]
        axes = x, y[:, None], z[:, None, None]
        try:
            points = (np.broadcast_to(axis, shape) for axis in axes[:self.dim])
            values = real_array(function(*points), f"The result of {name}")
            if values.shape not in ((), shape):
                raise ValueError(f"The result of {name} has the shape {values.shape}, but its "
                                 f"arguments have {shape}.")
            return np.ascontiguousarray(np.broadcast_to(values, shape))
        except BaseException as error:
            self.error = self.error or error
            raise
