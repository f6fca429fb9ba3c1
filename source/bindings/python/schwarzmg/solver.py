"""The solver as a Python class."""
from __future__ import annotations

import os
import warnings
from typing import Any, Callable, Iterable, Mapping, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core, description
from .calls import Calls
from .cut_array import CutArray, Pieces, carrying
from .description import Material, Patch, Solid
from .fields import Array, Diffusivity, Field, choice, real_array, spread, whole_number
from .pickling import PickledAsArguments, snapshot
from .report import Fluxes, NoConvergence, Report, SolverWarning
from .shape import Shape

PerWall = Union[Field, Mapping[str, Field]]
PerNumber = Union[Field, Mapping[int, Field]]


def _warn(texts: Iterable[str], depth: int = 1) -> None:
    """Blames the line that is `depth` calls above the caller."""
    for text in texts:
        warnings.warn(text, SolverWarning, stacklevel=2 + depth)


class Solver(PickledAsArguments):
    """Solves -div(nu grad u) + lambda u = f on a box, less its solids.

    Arrays are indexed [z, y, x] or [y, x]. A *field* is a number, a vectorized function of
    x, y[, z], or an array with one value per node or per cell. Under MPI all calls are collective,
    and each rank passes and gets its own brick; a field may also cover the whole box. Bad input
    raises ValueError on all ranks. A solver can be pickled if its arguments can.

    Parameters
    ----------
    edges
        The rising cell boundaries of x, y and, in 3D, z.
    degree, basis, penalty_factor
        The degree is from 1 to 32, and the nodes are "GLL" or "GL".
    diffusivity, reaction
        The fields nu > 0 and lambda >= 0. A tuple gives nu per direction, starting with x.
    walls, robin_coefficient
        "dirichlet", "neumann", "robin", "periodic" or "open", and the field alpha. Each is one
        value for all walls, or a dict with the keys "x_lower", "x_upper" and so on.
    coordinates
        "cartesian", or in 2D "axisymmetric": a body of revolution about x = 0, which is no wall.
    solids, solid_types
        A list of `Solid`, numbered from 1. Or a `Shape`, a function, a boolean array or an array
        of whole numbers, which is 0 in open cells; their types are then one for all, or a dict by
        number. Where a shape cuts cells, each result at the nodes is a `CutArray`.
    patches
        A list of `Patch`, numbered from 1.
    materials
        A list of `Material`, numbered from 1. Number 0 is the rest of the box.
    method, relative_tolerance, absolute_tolerance, maximum_iterations, precision, multigrid
        The program's section Solver. `multigrid` is a dict such as {"coarse_solver": "AMG"}.
    keep_solutions
        If not 0, a solve starts from the best combination of this many earlier solutions.
    comm, brick
        An mpi4py communicator, or None for this process alone. `brick` dictates this rank's cells.

    Attributes
    ----------
    shape, brick
        The nodes of this rank, and the slices that cut its cells out of those of the box.
    axes, points
        The coordinates x, y[, z] of those nodes: per axis, and as read-only arrays of `shape`.
    cut_cells, piece_points
        How many cells a `Shape` cuts on all ranks, and the x, y[, z] at which this rank's pieces of
        them have their values, each as [piece, point].
    """

    _BUILT = ("_calls", "_core", "_labels", "_patch_walls", "_b", "_has_history", "axes", "shape",
              "points", "brick", "cut_cells", "piece_points", "_pieces", "_edges", "_degree",
              "_has_axis")

    def __init__(self, edges: Sequence[ArrayLike], degree: int = 8, diffusivity: Diffusivity = 1,
                 reaction: Field = 0, walls: Union[str, Mapping[str, str]] = "dirichlet",
                 method: str = "auto", relative_tolerance: float = 1e-10, comm: Any = None, *,
                 robin_coefficient: PerWall = 1, solids: Union[Field, Shape, Sequence[Solid]] = (),
                 solid_types: Union[str, Mapping[int, str]] = "dirichlet",
                 patches: Sequence[Patch] = (), basis: str = "GLL", penalty_factor: float = 2,
                 absolute_tolerance: float = 0, maximum_iterations: int = 200,
                 precision: str = "auto", multigrid: Optional[Mapping[str, object]] = None,
                 keep_solutions: int = 0, brick: Optional[Sequence[slice]] = None,
                 materials: Sequence[Material] = (), coordinates: str = "cartesian") -> None:
        """Sets up for any number of solves."""
        arguments = dict(
            edges=list(edges) if np.iterable(edges) else edges, degree=degree,
            diffusivity=diffusivity, reaction=reaction, walls=walls, comm=comm,
            robin_coefficient=robin_coefficient, solids=solids, solid_types=solid_types,
            patches=list(patches) if np.iterable(patches) else patches, basis=basis,
            penalty_factor=penalty_factor, multigrid=multigrid, keep_solutions=keep_solutions,
            brick=brick, materials=materials, coordinates=coordinates,
            settings=dict(method=method, relative_tolerance=relative_tolerance,
                          absolute_tolerance=absolute_tolerance,
                          maximum_iterations=maximum_iterations, precision=precision))
        self._build(arguments)
        self._arguments = snapshot(arguments)
        self._report: Optional[Report] = None
        _warn(description.idle_type_warnings(solids, solid_types, self._labels))

    def _build(self, given: dict[str, Any]) -> None:
        self._calls = calls = Calls(given["comm"])
        fields, solids = calls.fields, given["solids"]
        with calls.checking():
            self._edges = axes = description.edge_lists(given["edges"])
            fields.dim = len(axes)
        self._labels = self._number_solids(solids)
        with calls.checking():
            self._degree = degree = whole_number(given["degree"], "degree", 1, 32)
            basis = choice(given["basis"], "basis", ("gll", "gl"))
            problem = _core.Problem(
                axes, fields.diffusivity(given["diffusivity"]),
                fields.convert(given["reaction"], "reaction"),
                description.material_list(given["materials"], fields),
                float(real_array(given["penalty_factor"], "penalty_factor")),
                description.brick_extents(given["brick"], fields.dim))
            is_radial = choice(given.get("coordinates", "cartesian"), "coordinates",
                               ("cartesian", "axisymmetric")) == 1
            if is_radial:
                problem.make_axisymmetric()
            self._has_axis = is_radial and fields.dim == 2 and axes[0][:1] == [0]
            description.set_walls(problem, fields, given["walls"], given["robin_coefficient"],
                                  self._has_axis)
            problem.set_solids(description.core_solids(
                description.solid_list(solids, given["solid_types"], self._labels), fields))
            for patch in given["patches"]:
                description.add_patch(problem, fields, patch)
            settings = description.solver_parameters(given["multigrid"] or {}, **given["settings"])
            n_kept = whole_number(given["keep_solutions"], "keep_solutions", 0, 50)
        with calls.calling():
            self._core = _core.Solver(calls.ranks, problem, degree, basis, settings)
            self._core.keep_solutions(n_kept)
        calls.raise_interrupts()

        self._patch_walls = problem.patch_walls()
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
        self.cut_cells, cells, points = self._core.cut_cells()
        self._calls.fields.pieces = self._pieces = Pieces(self.axes, self._degree, cells, points)
        self.piece_points = self._pieces.points
        self._b = self._array()
        self._has_history = False

    def solve(self, source: PerNumber = 0, wall_values: PerWall = 0, guess: Optional[Field] = None,
              *, solid_values: PerNumber = 0, patch_values: PerNumber = 0,
              point_sources: ArrayLike = (), jumps: PerNumber = 0,
              surface_sources: PerNumber = 0) -> Array:
        """Returns u at the nodes, or raises NoConvergence.

        The values are the g of u = g, nu du/dn = g or nu du/dn + alpha u = g: one field for all,
        or a dict by wall or by number. The source may be a dict by material. What a dict leaves
        out is 0. `point_sources` has rows x, y[, z], strength. In a region that nothing fixes, f is
        shifted so that a solution exists, and u has integral zero.

        On the surface of a material with a `Shape`, `jumps` is u inside less u outside, and
        `surface_sources` is a source per area. Each is one field for all, or a dict by number.
        """
        if self._calls.fields.is_foreign(guess) and not self._calls.fields.is_earlier(guess):
            guess = np.asarray(guess)
        u = self._array(np.zeros) if guess is None else self._interpolate(guess, "guess")
        loads = self._loads(source, wall_values, solid_values, patch_values, point_sources, jumps,
                            surface_sources)
        if guess is not None and self._has_history:
            _warn(["guess has no effect, because keep_solutions gives the start."])
        with self._calls.calling():
            self._core.assemble(self._b, loads)
            self._calls.raise_interrupts()
            self._calls.fields.earlier_pieces = self._pieces
            try:
                self._core.solve(u, self._b)
            except _core.SolveFailed as failure:
                self._report = Report.of(self._core.report())
                raise NoConvergence(str(failure), self._report, self._filled(u)) from None
            self._report = report = Report.of(self._core.report())
            self._has_history = self._arguments["keep_solutions"] > 0
        _warn(report.warnings)
        return self._filled(u)

    def capacitance(self) -> Array:
        """Entry [i, j] is the flux of `electrodes[i]` when j is at 1, and all other data are 0."""
        with self._calls.calling():
            try:
                matrix = self._core.capacitance()
            except _core.SolveFailed as failure:
                self._report = Report.of(self._core.report())
                raise NoConvergence(str(failure), self._report, np.empty(0)) from None
            self._report = report = Report.of(self._core.report())
            self._has_history = self._arguments["keep_solutions"] > 0
        _warn(report.warnings)
        return np.array(matrix)

    @property
    def electrodes(self) -> list[str]:
        """The Dirichlet solids and then the Dirichlet patches, by the keys of `fluxes`."""
        return list(self._by_key(dict.fromkeys(self._core.electrodes(), 0.)))

    @property
    def report(self) -> Report:
        """That of the latest solve, also of one that failed."""
        if self._report is None:
            raise AttributeError("There is no report before the first solve.")
        return self._report

    def set_diffusivity(self, diffusivity: Diffusivity) -> None:
        """Changes nu where no material has its own. What depends only on the mesh stays."""
        with self._calls.checking():
            fields = self._calls.fields.diffusivity(diffusivity)
        with self._calls.calling():
            self._core.set_diffusivity(fields)
            self._arguments["diffusivity"] = snapshot(diffusivity)

    def set_reaction(self, reaction: Field) -> None:
        """Changes lambda likewise."""
        with self._calls.checking():
            field = self._calls.fields.convert(reaction, "reaction")
        with self._calls.calling():
            self._core.set_reaction(field)
            self._arguments["reaction"] = snapshot(reaction)

    def set_materials(self, materials: Sequence[Material]) -> None:
        """Replaces all materials. If a shape moves, it is as with `set_solids`."""
        with self._calls.checking():
            converted = description.material_list(materials, self._calls.fields)
        with self._calls.calling():
            self._core.set_materials(converted)
            if any(isinstance(entry.where, Shape)
                   for entry in [*materials, *self._arguments["materials"]]):
                self._follow_pieces()
            self._arguments["materials"] = snapshot(materials)
        self._calls.raise_interrupts()

    def set_solids(self, solids: Union[Field, Shape, Sequence[Solid]],
                   solid_types: Union[str, Mapping[int, str], None] = None) -> None:
        """Replaces all solids. Without `solid_types`, those that are not a list keep the types.

        The nodes stay, the pieces of cut cells change, and kept solutions are forgotten. Until the
        next solve, arrays with the pieces of the latest one serve as any field, and `interpolate`
        puts them on the new pieces. Any earlier solution is a valid guess.
        """
        labels = self._number_solids(solids)
        types = self._arguments["solid_types"] if solid_types is None else solid_types
        with self._calls.checking():
            converted = description.core_solids(description.solid_list(solids, types, labels),
                                                self._calls.fields)
        with self._calls.calling():
            self._core.set_solids(converted)
            self._labels = labels
            self._follow_pieces()
            self._arguments.update(solids=snapshot(solids), solid_types=snapshot(types))
        self._calls.raise_interrupts()
        _warn(description.idle_type_warnings(solids, solid_types or {}, labels))

    @property
    def material_volumes(self) -> dict[str, float]:
        """That of what is open of each material, by keys like "material_1" or "Material 1"."""
        return Fluxes({Fluxes.key(name): volume
                       for name, volume in self._core.material_volumes().items()})

    def keep_solutions(self, count: int) -> None:
        """Forgets the earlier solutions, and keeps this many from now on."""
        with self._calls.checking():
            count = whole_number(count, "keep_solutions", 0, 50)
        with self._calls.calling():
            self._core.keep_solutions(count)
            self._arguments["keep_solutions"], self._has_history = count, False

    def interpolate(self, field: Field) -> Array:
        """The values at the nodes, read just inside each cell. They are 0 in solids."""
        return self._interpolate(field, "field")

    def evaluate(self, u: ArrayLike, points: ArrayLike) -> Array:
        """u at the rows x, y[, z] of `points`, which all ranks pass alike."""
        return self._probe(u, points)[..., 0]

    def evaluate_gradient(self, u: ArrayLike, points: ArrayLike) -> Array:
        """The same for the gradient, whose components are the last axis."""
        return self._probe(u, points)[..., 1:1 + len(self.shape)]

    def gradient(self, u: ArrayLike) -> Array:
        """The derivatives by x, y[, z] at the nodes, along the first axis."""
        values, result = self._nodal(u), self._array(np.zeros, len(self.shape))
        with self._calls.calling():
            for direction, component in enumerate(list(result)):
                self._core.derivative(component, values, direction)
        return self._filled(result)

    def integrate(self, u: Field) -> float:
        """The integral over all that is open. That of 1 is its volume."""
        values = self._interpolate(u, "u")
        with self._calls.calling():
            return self._core.integral(values)

    def fluxes(self, u: ArrayLike, wall_values: Optional[PerWall] = None, *,
               solid_values: Optional[PerNumber] = None,
               patch_values: Optional[PerNumber] = None, jumps: Optional[PerNumber] = None,
               surface_sources: Optional[PerNumber] = None) -> dict[str, float]:
        """The integrals of nu du/dn with the outer normal.

        Without boundary data it takes those of the recent solve that gave u. If some are given,
        the others are 0. The keys are like "x_lower", "patch_1" and "solid_1". "X lower" works too.
        """
        values = self._nodal(u)
        data: list[Any] = [wall_values, solid_values, patch_values, jumps, surface_sources]
        walls, solids, patches, steps, sigmas = (0 if entry is None else entry for entry in data)
        loads = None if all(entry is None for entry in data) \
            else self._loads(0, walls, solids, patches, (), steps, sigmas, changes=False)
        with self._calls.calling():
            fluxes = self._core.fluxes(values, loads)
            _warn(self._core.take_warnings())
        return self._by_key(fluxes)

    def largest_surface_gradients(self, u: ArrayLike) -> dict[str, float]:
        """The largest |grad u| on each solid with a `Shape`, by the keys of `fluxes`."""
        values = self._nodal(u)
        with self._calls.calling():
            return self._by_key(self._core.largest_surface_gradients(values))

    @property
    def floating_regions(self) -> int:
        """How many connected regions have a u that is fixed only up to a constant."""
        return self._core.n_floating_regions()

    def write_vtu(self, u: ArrayLike, directory: Union[str, os.PathLike[str]]) -> None:
        """Writes solution.pvtu for ParaView."""
        values = self._nodal(u)
        with self._calls.calling():
            self._core.write_vtu(values, os.fspath(directory))

    def write_hdf5(self, u: ArrayLike, directory: Union[str, os.PathLike[str]]) -> None:
        """Writes solution.h5 as the program does."""
        values = self._nodal(u)
        with self._calls.calling():
            self._core.write_hdf5(values, os.fspath(directory))

    def right_hand_side(self, source: PerNumber = 0, wall_values: PerWall = 0, *,
                        solid_values: PerNumber = 0, patch_values: PerNumber = 0,
                        point_sources: ArrayLike = (), jumps: PerNumber = 0,
                        surface_sources: PerNumber = 0) -> Array:
        """The flat b for `operator`, from the arguments of `solve`. Any pieces follow the nodes."""
        loads = self._loads(source, wall_values, solid_values, patch_values, point_sources, jumps,
                            surface_sources)
        b = self._array()
        with self._calls.calling():
            self._core.assemble(b, loads)
            self._calls.raise_interrupts()
            _warn(self._core.take_warnings())
        return self._flat(b)

    def from_flat(self, vector: ArrayLike) -> Array:
        """The nodal array of a flat one, such as a solution for `operator`."""
        values = self._unflat(vector)
        return self._interpolate(values, "vector")

    @property
    def operator(self) -> Any:
        """The symmetric A, as a SciPy LinearOperator on flat arrays. Open walls have none."""
        return self._linear_operator(self._core.apply_system, is_symmetric=True)

    @property
    def preconditioner(self) -> Any:
        """Likewise one V-cycle (not symmetric, so not for cg), or the low-order twin once taken."""
        return self._linear_operator(self._core.apply_preconditioner, is_symmetric=False)

    def _array(self, make: Callable[..., Array] = np.empty, *leading: int) -> Array:
        """One for the compiled layer to write to."""
        values = make((*leading, *self.shape))
        if self.cut_cells == 0:
            return values
        return carrying(values, make((*leading, *self.piece_points[0].shape)), self._pieces)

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
        values = flat[:n_nodes].reshape(self.shape)
        if self.cut_cells == 0:
            return values
        return carrying(values, flat[n_nodes:].reshape(self.piece_points[0].shape), self._pieces)

    def _by_key(self, by_name: Mapping[str, float]) -> dict[str, float]:
        labels = {f"Solid {i + 1}": f"Solid {label}" for i, label in enumerate(self._labels)}
        return Fluxes({Fluxes.key(labels.get(name, name)): x for name, x in by_name.items()})

    def _loads(self, source: PerNumber, walls: PerWall, solids: PerNumber, patches: PerNumber,
               points: ArrayLike, jumps: PerNumber, surface_sources: PerNumber,
               changes: bool = True) -> _core.Loads:
        fields, places = self._calls.fields, self._patch_walls
        convert, dim = fields.convert, fields.dim
        with self._calls.checking(changes):
            materials = self._arguments["materials"]
            numbers = range(len(materials) + 1)
            sources = spread(source, "source", numbers if isinstance(source, Mapping) else [0], 0)
            loads = _core.Loads(
                [convert(value, "source") for value in sources],
                [convert(value, "wall_values", wall) for wall, value
                 in enumerate(description.per_wall(walls, "wall_values", dim, self._has_axis, 0))],
                [convert(value, "solid_values")
                 for value in spread(solids, "solid_values", self._labels, 0)],
                [convert(value, "patch_values", wall) for wall, value
                 in zip(places, spread(patches, "patch_values", range(1, len(places) + 1), 0))],
                description.point_rows(points, "point_sources", dim, 1),
                *([convert(value, name) for value in description.per_surface(data, name, materials)]
                  for name, data in (("jumps", jumps), ("surface_sources", surface_sources))))
        idle = description.idle_value_warnings
        _warn(idle(solids, "solid_values", "solid", len(self._labels))
              + idle(patches, "patch_values", "patch", len(places))
              + idle(jumps, "jumps", "material", len(materials))
              + idle(surface_sources, "surface_sources", "material", len(materials)), depth=2)
        return loads

    def _nodal(self, u: ArrayLike) -> Array:
        with self._calls.checking(changes=False):
            values = real_array(u, "u")
            if values.shape != self.shape:
                raise ValueError(f"u has the shape {values.shape}, but needs {self.shape}.")
            self._calls.fields.check_pieces(values, "u")
        return values

    def _interpolate(self, field: Field, name: str) -> Array:
        with self._calls.checking(changes=False):
            converted = self._calls.fields.convert(field, name)
        u = self._array()
        with self._calls.calling(function=name):
            self._core.interpolate(u, converted)
        return self._filled(u)

    def _probe(self, u: ArrayLike, points: ArrayLike) -> Array:
        values = self._nodal(u)
        with self._calls.checking(changes=False):
            rows = description.point_rows(points, "points", len(self.shape))
        with self._calls.calling(points="points"):
            found = np.array(self._core.evaluate(values, rows))
        return found.reshape((*np.shape(points)[:-1], 4) if rows else (0, 4))

    def _linear_operator(self, apply: Callable[[Array, Array], None], is_symmetric: bool) -> Any:
        from scipy.sparse.linalg import LinearOperator

        def multiply(vector: ArrayLike) -> Array:
            values, result = self._unflat(vector), self._array()
            with self._calls.calling():
                apply(result, values)
            return self._flat(result)

        return LinearOperator((self._b.size + self.piece_points[0].size,) * 2, multiply,
                              multiply if is_symmetric else None, dtype=np.float64)
