"""What a solver holds, and the way of its arrays to the compiled layer and back."""
from __future__ import annotations

import warnings
from contextlib import contextmanager
from itertools import repeat
from typing import Any, Callable, Iterable, Iterator, Mapping, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core, description
from .calls import Calls
from .cut_array import CutArray, Pieces, carrying
from .description import Label, Material, Patch
from .fields import Array, CoreField, Field, choice, is_masked, real_array, spread, whole_number
from .pickling import PickledAsArguments
from .report import NoConvergence, Report, SolverWarning

PerWall = Union[Field, Mapping[str, Field]]
PerPart = Union[Field, Mapping[Any, Field]]
VectorField = Union[Array, Sequence[Field]]
Load = Union[PerPart, VectorField, None]

# The owner and the meaning of each load, from the core's table of fields.
LOADS = {keyword: row for keyword, row in _core.loads.items() if row[0] != "material"}


def warn(texts: Iterable[str], depth: int = 1) -> None:
    """Blames the line that is `depth` calls above the caller."""
    for text in texts:
        warnings.warn(text, SolverWarning, stacklevel=2 + depth)


class SolverState(PickledAsArguments):
    """The private half of a Solver."""

    _BUILT = ("_calls", "_core", "_labels", "_patch_walls", "_b", "_has_history", "axes", "shape",
              "points", "brick", "cut_cells", "piece_points", "_pieces", "_edges", "_degree",
              "_has_axis")
    _report: Optional[Report] = None

    def _build(self, given: dict[str, Any]) -> None:
        self._calls = calls = Calls(given["comm"])
        fields, solids = calls.fields, given["solids"]
        with calls.checking():
            self._edges = axes = description.edge_lists(given["edges"])
            fields.dim = len(axes)
        numbers = self._number_solids(solids)
        with calls.checking():
            self._degree = degree = whole_number(given["degree"], "degree", 1, 32)
            basis = choice(given["basis"], "basis", ("gll", "gl"))
            is_radial = choice(given.get("coordinates", "cartesian"), "coordinates",
                               ("cartesian", "axisymmetric")) == 1
            self._has_axis = is_radial and fields.dim == 2 and axes[0][:1] == [0]
            bodies = description.core_solids(solids, given["solid_types"], numbers, fields)
            patches = description.by_label(given["patches"], Patch, "patches")
            self._labels = list(bodies)
            self._patch_walls = description.patch_walls(patches, self._labels, fields.dim)
            description.check_names(*bodies, *patches)
            problem = _core.Problem(axes, {
                "diffusivity": fields.diffusivity(given["diffusivity"]),
                **{name: [fields.convert(given[name], name)] for name in _core.coefficients},
                "materials": description.core_materials(given["materials"], fields),
                "walls": description.core_walls(fields, given["walls"], given["robin_coefficient"],
                                                self._has_axis),
                "solids": list(bodies.values()),
                "patches": [(wall or 0, str(patches[label].wall) if wall is None else "",
                             description.core_part(label, patches[label], "patches", fields, wall))
                            for label, wall in self._patch_walls.items()]},
                float(real_array(given["penalty_factor"], "penalty_factor")), is_radial,
                description.brick_extents(given["brick"], fields.dim))
            settings = description.solver_parameters(given["multigrid"] or {}, **given["settings"])
            n_kept = whole_number(given["keep_solutions"], "keep_solutions", 0, 50)
        with calls.calling():
            self._core = _core.Solver(calls.ranks, problem, degree, basis, settings)
            self._core.keep_solutions(n_kept)
        calls.raise_interrupts()

        self.axes = tuple(np.array(self._core.points(d)) for d in range(fields.dim))
        self.shape = tuple(len(axis) for axis in reversed(self.axes))
        self.points = tuple(np.broadcast_to(axis[(..., *[None] * d)], self.shape)
                            for d, axis in enumerate(self.axes))
        first, count = self._core.brick()
        self.brick = tuple(slice(first[d], first[d] + count[d]) for d in range(fields.dim))[::-1]
        self._follow_pieces()
        fields.earlier_pieces = self._pieces

    def _number_solids(self, solids: Any) -> list[int]:
        calls = self._calls
        with calls.checking():
            labels = description.own_labels(solids, calls.fields, self._edges, calls.ranks.share())
        with calls.calling():
            return description.solid_numbers(solids, calls.ranks.gather(labels))

    def _follow_pieces(self) -> None:
        """After the compiled layer has made a mesh."""
        self.cut_cells, cells, points, solid_nodes = self._core.cut_cells()
        self._calls.fields.pieces = self._pieces = Pieces(self.axes, self._degree, cells, points,
                                                          solid_nodes)
        self.piece_points = self._pieces.points
        self._b = self._array()
        self._has_history = False

    def _start(self, guess: Optional[Field]) -> Array:
        """A new array for a solve to start from."""
        if guess is None:
            return self._array(np.zeros)
        if self._has_history:
            warn(["guess has no effect, because keep_solutions gives the start."], depth=2)
        if self._calls.fields.is_foreign(guess) and not self._calls.fields.is_earlier(guess):
            guess = np.asarray(guess)
        return self._interpolate(guess, "guess")

    @contextmanager
    def _solving(self, u: Array) -> Iterator[None]:
        """Around a call that solves for u. It keeps the report."""
        with self._calls.calling():
            try:
                yield
            except _core.SolveFailed as failure:
                self._report = Report.of(self._core.report())
                raise NoConvergence(str(failure), self._report, self._filled(u)) from None
            self._report = Report.of(self._core.report())
            self._has_history = self._arguments["keep_solutions"] > 0

    def _components(self, velocity: VectorField) -> list[Array]:
        """Those that are nodal arrays already are not copied."""
        with self._calls.checking():
            given = description.components(velocity, "velocity", len(self.shape))
            are_nodal = [isinstance(entry, np.ndarray) and entry.shape == self.shape
                         and not is_masked(entry)
                         and not self._calls.fields.is_foreign(entry) for entry in given]
        with self._calls.calling():
            on_all = np.reshape(self._calls.ranks.gather(are_nodal), (-1, len(given))).all(0)
        return [self._nodal(entry, "velocity") if is_nodal else self._interpolate(entry, "velocity")
                for entry, is_nodal in zip(given, on_all)]

    def _reused(self, out: tuple[Array, Array]) -> tuple[Array, Array]:
        """Views of a velocity and a p, with new room for their pieces, which copies may share."""
        shapes = [(len(self.shape), *self.shape), self.shape]
        with self._calls.checking():
            if not isinstance(out, (tuple, list)) or len(out) != 2 or not all(
                    isinstance(array, np.ndarray) and array.shape == shape
                    and array.dtype == np.float64 and array.flags.behaved
                    for array, shape in zip(out, shapes)):
                raise ValueError("out must be a pair such as project returns, of writable arrays "
                                 f"of float64 with the shapes {shapes[0]} and {shapes[1]}.")
        room = np.empty((len(self.shape), *self.piece_points[0].shape))
        return (self._joined(np.asarray(out[0]), room),
                self._joined(np.asarray(out[1]), room[0].copy()))

    def _joined(self, values: Array, on_pieces: Array) -> Array:
        """A function as the user gets it, which is a plain array unless cells are cut."""
        return values if self.cut_cells == 0 else carrying(values, on_pieces, self._pieces)

    def _array(self, make: Callable[..., Array] = np.empty, *leading: int) -> Array:
        """One for the compiled layer to write to."""
        return self._joined(make((*leading, *self.shape)),
                            make((*leading, *self.piece_points[0].shape)))

    def _filled(self, values: Array) -> Array:
        """The same after that, when its nodes show its pieces."""
        if isinstance(values, CutArray) and values._pieces is not None:
            return carrying(values, values._pieces, self._pieces)
        return values

    def _flat(self, values: Array) -> Array:
        if isinstance(values, CutArray):
            return np.append(np.asarray(values), np.asarray(values._pieces))
        return values.ravel()

    def _unflat(self, vector: ArrayLike) -> Array:
        with self._calls.checking(changes=False):
            flat, n_nodes = real_array(vector, "vector").ravel(), self._b.size
            if flat.size != n_nodes + self.piece_points[0].size:
                raise ValueError(f"vector has {flat.size} entries, but needs "
                                 f"{n_nodes + self.piece_points[0].size}.")
        return self._joined(flat[:n_nodes].reshape(self.shape),
                            flat[n_nodes:].reshape(self.piece_points[0].shape))

    def _loads(self, given: Mapping[str, Any], changes: bool = True) -> _core.Loads:
        """From the keywords of a call. A dict for `source` has the sources of the materials too."""
        given = {keyword: value for keyword, value in given.items() if value is not None}
        points, gradient = given.pop("point_sources", ()), given.pop("mean_gradient", None)
        are_exact = bool(given.pop("exact_point_sources", False))
        for keyword in given:
            if keyword not in LOADS:
                raise TypeError(f"There is no keyword {keyword!r}. The loads are point_sources, "
                                f"exact_point_sources, mean_gradient, {', '.join(LOADS)}.")
        dim, idle = self._calls.fields.dim, []
        with self._calls.checking(changes):
            materials = description.by_label(self._arguments["materials"], Material, "materials")
            own = []
            if isinstance(given.get("source"), Mapping):
                given["source"], *own = spread(given["source"], "source", [0, *materials], 0)
            lists = {keyword: self._per_owner(keyword, value, materials)
                     for keyword, value in given.items()}
            for keyword, fields in lists.items():
                idle += description.idle_value_warnings(given[keyword], keyword,
                                                        LOADS[keyword][0], len(fields))
            lists["material_sources"] = [self._calls.fields.convert(f, "source") for f in own]
            loads = _core.Loads(lists, description.point_rows(points, "point_sources", dim, 1),
                                are_exact, description.mean_gradient(gradient, dim))
        warn(idle, depth=2)
        return loads

    def _per_owner(self, keyword: str, value: Any,
                   materials: Mapping[Label, Material]) -> list[CoreField]:
        """One field for each owner of a load."""
        fields, owner = self._calls.fields, LOADS[keyword][0]
        walls: Iterable[Optional[int]] = repeat(None)
        if owner == "wall":
            values = description.per_wall(value, keyword, fields.dim, self._has_axis, 0)
            walls = range(len(values))
        elif owner == "patch":
            values = spread(value, keyword, list(self._patch_walls), 0)
            walls = self._patch_walls.values()
        elif owner == "solid":
            values = spread(value, keyword, self._labels, 0)
        elif owner == "surface":
            values = description.per_surface(value, keyword, materials)
        elif owner == "direction":
            values = description.components(value, keyword, fields.dim)
        else:
            values = [value]
        return [fields.convert(entry, keyword, wall) for entry, wall in zip(values, walls)]

    def _nodal(self, u: ArrayLike, name: str = "u") -> Array:
        with self._calls.checking(changes=False):
            values = real_array(u, name)
            if values.shape != self.shape:
                raise ValueError(f"{name} has the shape {values.shape}, but needs {self.shape}.")
            self._calls.fields.check_pieces(values, name)
        return values

    def _interpolate(self, field: Field, name: str) -> Array:
        with self._calls.checking(changes=False):
            converted = self._calls.fields.convert(field, name)
        u = self._array()
        with self._calls.calling(function=name):
            self._core.interpolate(u, converted)
        return self._filled(u)

    def _probe(self, u: ArrayLike, points: ArrayLike, of_gradient: bool) -> Array:
        values = self._nodal(u)
        with self._calls.checking(changes=False):
            rows = description.point_rows(points, "points", len(self.shape))
        found = np.empty((len(rows), len(self.shape) if of_gradient else 1))
        with self._calls.calling(points="points"):
            self._core.evaluate(found, values, rows, of_gradient)
        return found.reshape((*np.shape(points)[:-1], -1)) if len(rows) > 0 else found

    def _linear_operator(self, apply: Callable[[Array, Array], None], is_symmetric: bool) -> Any:
        from scipy.sparse.linalg import LinearOperator

        def multiply(vector: ArrayLike) -> Array:
            values, result = self._unflat(vector), self._array()
            with self._calls.calling():
                apply(result, values)
            return self._flat(result)

        return LinearOperator((self._b.size + self.piece_points[0].size,) * 2, multiply,
                              multiply if is_symmetric else None, dtype=np.float64)
