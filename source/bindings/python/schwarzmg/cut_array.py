"""Nodal arrays that also carry the pieces of cut cells."""
from __future__ import annotations

from typing import Any, Iterable, Mapping, Optional, Sequence

import numpy as np
from numpy.typing import NDArray


class Pieces:
    """Where the pieces of one rank lie. Directions are in the order of an array's axes."""

    def __init__(self, axes: Sequence[NDArray[np.float64]], degree: int, cells: NDArray[np.intp],
                 points: NDArray[np.float64], solid_nodes: NDArray[np.bool_]) -> None:
        """The arguments have their directions in the order x, y, z."""
        dim, n = len(axes), degree + 1
        self.shape = tuple(len(axis) for axis in reversed(axes))
        self.points = tuple(points[..., d] for d in range(dim))
        nodes = [n * cells[:, d, None] + np.arange(n) for d in range(dim)]
        self._nodes = tuple(nodes[d].reshape(-1, *[1] * (dim - 1 - d), n, *[1] * d)
                            for d in reversed(range(dim)))
        self._is_solid = solid_nodes.reshape(-1, *[n] * dim)
        self._coordinates = [axes[d][nodes[d]] for d in range(dim)]

    def equals(self, other: Optional[Pieces]) -> bool:
        return other is self or other is not None and np.array_equal(other.points, self.points)

    def of_cells(self, values: Any) -> NDArray[Any]:
        """The nodal values in the cell of each piece."""
        index: Any = (..., *self._nodes)
        result: NDArray[Any] = np.asarray(values)[index]
        return result

    def lacks_data(self, values: NDArray[Any]) -> bool:
        """Whether the solid nodes of cut cells hold just one number, as those of a result do."""
        if values.dtype.kind == "b" or values.shape[-len(self.shape):] != self.shape:
            return False
        in_cells = self.of_cells(values)
        in_solids = in_cells[..., self._is_solid]
        return in_solids.size > 0 and bool(
            np.all((in_solids == in_solids.flat[0]) | (in_solids != in_solids))
            and np.any(in_cells != in_solids.flat[0]))

    def interpolate(self, values: NDArray[Any]) -> NDArray[Any]:
        """Each cell's polynomial at the points of its pieces. A mask gives the nearest node's."""
        dim, is_mask = len(self.shape), values.dtype.kind == "b"
        full = np.broadcast_to(values, np.broadcast_shapes(values.shape, self.shape))
        factors = [self._weights(d, is_mask) for d in reversed(range(dim))]
        rule = "pqj,pqi,...pji->...pq" if dim == 2 else "pqk,pqj,pqi,...pkji->...pq"
        result: NDArray[Any] = np.einsum(rule, *factors, self.of_cells(full))
        return result > 0 if is_mask else result

    def _weights(self, d: int, takes_nearest: bool) -> NDArray[np.float64]:
        nodes = self._coordinates[d][:, None, :]
        gaps = self.points[d][:, :, None] - nodes
        n = nodes.shape[-1]
        if takes_nearest:
            nearest: NDArray[np.float64] = np.eye(n)[np.abs(gaps).argmin(-1)]
            return nearest
        others = [np.arange(n) != i for i in range(n)]
        return np.stack([(gaps[..., rest] / (nodes[..., [i]] - nodes[..., rest])).prod(-1)
                         for i, rest in enumerate(others)], -1)


class CutArray(np.ndarray[Any, Any]):
    """Values at the nodes that also carry those on the pieces of the cells that a `Shape` cuts.

    A node in such a cell shows the piece that holds it. Elementwise arithmetic, `np.where`, copies
    and pickles keep the pieces, and so do indexing and reducing the first axis of a gradient.
    Anything else gives a plain array, which has one polynomial per cut cell.
    """

    _layout: Optional[Pieces] = None
    _pieces: Optional[NDArray[Any]] = None
    _shown: Optional[NDArray[Any]] = None  # The nodal values that belong to these pieces.

    @property
    def pieces(self) -> NDArray[Any]:
        """The values at `Solver.piece_points`, as [piece, point]."""
        if self._layout is None or self._pieces is None or self._shown is None:
            raise ValueError("This array has lost its values on the pieces of cut cells.")
        now = self._layout.of_cells(self)
        if not np.all((now == self._shown) | (now != now)):
            raise ValueError("An array was changed in cut cells, but not on their pieces. Change "
                             "it by arithmetic or np.where, or mean the plain np.asarray of it.")
        return self._pieces

    def __array_finalize__(self, parent: Any) -> None:
        if isinstance(parent, CutArray) and parent.shape == self.shape:
            vars(self).update(vars(parent))

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **keywords: Any) -> Any:
        targets = keywords.get("out", ())
        layout = _layout_of([*inputs, *targets])
        on_pieces = None
        if layout is not None and ufunc.signature is None and "where" not in keywords:
            axis, first = keywords.get("axis"), inputs[0]
            if method == "__call__" or (method == "reduce" and isinstance(axis, int)
                                        and axis % first.ndim < first.ndim - len(layout.shape)):
                own = {key: value for key, value in keywords.items() if key != "out"}
                if method == "reduce":
                    own["axis"] %= first.ndim
                on_pieces = getattr(ufunc, method)(*[_on(layout, x) for x in inputs], **own)
        if targets:
            keywords["out"] = tuple(map(_plain, targets))
        results = getattr(ufunc, method)(*map(_plain, inputs), **keywords)
        if layout is None or on_pieces is None:
            for target in targets if layout is None else ():
                _forget_pieces(target)
            return targets[0] if len(targets) == 1 else results
        if ufunc.nout > 1:
            return tuple(carrying(*pair, layout) for pair in zip(results, on_pieces))
        return carrying(targets[0] if targets else results, on_pieces, layout)

    def __array_function__(self, function: Any, types: Iterable[type], args: Iterable[Any],
                           kwargs: Mapping[str, Any]) -> Any:
        given = list(args)
        layout = _layout_of(given)
        if layout is not None and (function is np.copy or function is np.where and len(given) == 3):
            return carrying(function(*map(_plain, given), **kwargs),
                            function(*[_on(layout, x) for x in given]), layout)
        if function in (np.empty_like, np.zeros_like, np.ones_like, np.full_like):
            return function(*map(_plain, given), **kwargs)
        return super().__array_function__(function, types, tuple(given), kwargs)

    def __getitem__(self, key: Any) -> Any:
        part = np.asarray(self)[key]
        if self._layout is not None and self.ndim > len(self._layout.shape) \
                and isinstance(key, (int, np.integer, slice)):
            return carrying(part, self.pieces[key], self._layout)
        return self.view() if _is_everything(key) else part

    def __setitem__(self, key: Any, value: Any) -> None:
        layout = self._layout if _is_everything(key) else None
        if layout is not None and type(value) is np.ndarray and layout.lacks_data(value):
            layout = None
            _forget_pieces(self)
        on_pieces = None if layout is None else _on(layout, value)
        np.asarray(self)[key] = value
        if layout is not None and self._pieces is not None:
            carrying(self, np.full(self._pieces.shape, on_pieces, self.dtype), layout)

    def __reduce__(self) -> tuple[Any, ...]:
        if self._layout is None:
            return np.array, (np.asarray(self),)
        return carrying, (np.asarray(self), self.pieces, self._layout)


def carrying(values: NDArray[Any], pieces: NDArray[Any], layout: Pieces) -> CutArray:
    """These nodal values with these pieces. It copies neither."""
    result = values if isinstance(values, CutArray) else values.view(CutArray)
    result._layout, result._pieces, result._shown = layout, pieces, layout.of_cells(values)
    return result


def like(array: NDArray[np.float64], given: Any) -> NDArray[np.float64]:
    """The array of doubles that was made of `given`, with any pieces of that."""
    if not isinstance(given, CutArray) or given._layout is None:
        return array
    return carrying(array, np.ascontiguousarray(given.pieces, np.float64), given._layout)


def _forget_pieces(array: Any) -> None:
    if isinstance(array, CutArray):
        array._layout = array._pieces = array._shown = None


def _is_everything(key: Any) -> bool:
    return key is Ellipsis or isinstance(key, slice) and key == slice(None)


def _layout_of(operands: Sequence[Any]) -> Optional[Pieces]:
    """That of the pieces which a result of these operands carries."""
    layouts = [x._layout for x in operands if isinstance(x, CutArray) and x._layout is not None]
    for other in layouts[1:]:
        if not other.equals(layouts[0]):
            raise ValueError("The arrays carry the pieces of different meshes, degrees or shapes. "
                             "After a move, pass the older one through Solver.interpolate().")
    # The cell's polynomial of such an operand is spoilt. The solver can mend a plain result.
    if not layouts or any(type(x) is np.ndarray and layouts[0].lacks_data(x) for x in operands):
        return None
    return layouts[0]


def _plain(operand: Any) -> Any:
    return np.asarray(operand) if isinstance(operand, CutArray) else operand


def _on(layout: Pieces, operand: Any) -> Any:
    """An operand at the points of the pieces."""
    if isinstance(operand, CutArray) and operand._layout is not None:
        return operand.pieces
    return operand if np.ndim(operand) == 0 else layout.interpolate(np.asarray(operand))
