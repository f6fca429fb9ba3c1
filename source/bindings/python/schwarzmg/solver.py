"""The solver as a Python class."""
from __future__ import annotations

import os
import threading
import warnings
from contextlib import contextmanager
from typing import Any, Callable, Iterator, Mapping, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core, description
from .description import WALLS, Patch, Solid
from .fields import Array, Field, Fields, choice, real_array, spread, whole_number
from .report import Fluxes, NoConvergence, Report, SolverWarning

PerWall = Union[Field, Mapping[str, Field]]
PerNumber = Union[Field, Mapping[int, Field]]
Diffusivity = Union[Field, tuple[Field, ...]]

# Trilinos has global state, so solvers take turns. Threads that do anything else run on.
_TURN = threading.RLock()


class Solver:
    """Solves -div(nu grad u) + lambda u = f on a box, less its solids.

    Arrays are indexed [z, y, x] or [y, x]. A *field* is a number, a vectorized function of
    x, y[, z], or an array with one value per node or per cell. Under MPI all calls are collective,
    and each rank passes and gets its own brick; a field may also cover the whole box. Bad input
    raises ValueError on all ranks.

    Parameters
    ----------
    edges
        The rising cell boundaries of x, y and, in 3D, z.
    degree, basis, penalty_factor
        The degree is from 1 to 32, and the nodes are "GLL" or "GL".
    diffusivity, reaction
        The fields nu > 0 and lambda >= 0. A tuple gives nu per direction, starting with x.
    walls, robin_coefficient
        "dirichlet", "neumann", "robin" or "periodic", and the field alpha. Each is one value for
        all walls, or a dict with the keys "x_lower", "x_upper" and so on.
    solids, solid_types
        A list of `Solid`, numbered from 1. Or a function, a boolean array or an array of whole
        numbers, which is 0 in open cells; their types are then one for all, or a dict by number.
    patches
        A list of `Patch`, numbered from 1.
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
    """

    def __init__(self, edges: Sequence[ArrayLike], degree: int = 8, diffusivity: Diffusivity = 1,
                 reaction: Field = 0, walls: Union[str, Mapping[str, str]] = "dirichlet",
                 method: str = "auto", relative_tolerance: float = 1e-10, comm: Any = None, *,
                 robin_coefficient: PerWall = 1, solids: Union[Field, Sequence[Solid]] = (),
                 solid_types: Union[str, Mapping[int, str]] = "dirichlet",
                 patches: Sequence[Patch] = (), basis: str = "GLL", penalty_factor: float = 2,
                 absolute_tolerance: float = 0, maximum_iterations: int = 200,
                 precision: str = "auto", multigrid: Optional[Mapping[str, object]] = None,
                 keep_solutions: int = 0, brick: Optional[Sequence[slice]] = None) -> None:
        if comm is not None and not hasattr(comm, "py2f"):
            raise ValueError("comm must be an mpi4py communicator or None.")
        with _TURN:
            try:
                self._ranks = _core.Ranks(None if comm is None else comm.py2f())
            except _core.InvalidInput as refusal:
                raise description.as_value_error(refusal, {}) from None
        with self._checking():
            axes = description.edge_lists(edges)
            labels = description.own_labels(solids)
        self._fields = fields = Fields(len(axes))
        self._labels = sorted({int(label) for label in self._ranks.gather(labels)})
        with self._checking():
            element = whole_number(degree, "degree", 1, 32), choice(basis, "basis", ("gll", "gl"))
            self._problem = problem = _core.Problem(
                axes, fields.diffusivity(diffusivity), fields.convert(reaction, "reaction"),
                float(real_array(penalty_factor, "penalty_factor")),
                description.brick_extents(brick, fields.dim))
            description.set_walls(problem, fields, walls, robin_coefficient)
            for solid in description.solid_list(solids, solid_types, self._labels):
                description.add_solid(problem, fields, solid)
            for patch in patches:
                description.add_patch(problem, fields, patch)
            settings = description.solver_parameters(
                multigrid or {}, method=method, relative_tolerance=relative_tolerance,
                absolute_tolerance=absolute_tolerance, maximum_iterations=maximum_iterations,
                precision=precision)
        with self._calling():
            self._core = _core.Solver(self._ranks, problem, *element, settings)
        self.keep_solutions(keep_solutions)

        self.axes = tuple(np.array(self._core.points(d)) for d in range(fields.dim))
        self.shape = tuple(len(axis) for axis in reversed(self.axes))
        self.points = tuple(np.broadcast_to(axis[(..., *[None] * d)], self.shape)
                            for d, axis in enumerate(self.axes))
        first, count = self._core.brick()
        self.brick = tuple(slice(first[d], first[d] + count[d]) for d in range(fields.dim))[::-1]
        self._b = np.empty(self.shape)
        self._report: Optional[Report] = None

    def solve(self, source: Field = 0, wall_values: PerWall = 0, guess: Optional[Field] = None, *,
              solid_values: PerNumber = 0, patch_values: PerNumber = 0,
              point_sources: ArrayLike = ()) -> Array:
        """Returns u at the nodes, or raises NoConvergence.

        The values are the g of u = g, nu du/dn = g or nu du/dn + alpha u = g: one field for all,
        or a dict by wall or by number. `point_sources` has rows x, y[, z], strength. In a region
        that nothing fixes, f is shifted so that a solution exists, and u has integral zero.
        """
        loads = self._loads(source, wall_values, solid_values, patch_values, point_sources)
        u = np.zeros(self.shape) if guess is None else self._interpolate(guess, "guess")
        with self._calling():
            self._core.assemble(self._b, loads)
            try:
                self._core.solve(u, self._b)
            except _core.SolveFailed as failure:
                self._report = Report.of(self._core.report())
                raise NoConvergence(str(failure), self._report, u) from None
            self._report = Report.of(self._core.report())
        for text in self._report.warnings:
            warnings.warn(text, SolverWarning, stacklevel=2)
        return u

    @property
    def report(self) -> Report:
        """That of the latest solve, also of one that failed."""
        if self._report is None:
            raise AttributeError("There is no report before the first solve.")
        return self._report

    def set_diffusivity(self, diffusivity: Diffusivity) -> None:
        """Changes nu, and keeps all that depends on the mesh alone."""
        with self._checking():
            fields = self._fields.diffusivity(diffusivity)
        with self._calling():
            self._core.set_diffusivity(fields)

    def set_reaction(self, reaction: Field) -> None:
        """Changes lambda."""
        with self._checking():
            field = self._fields.convert(reaction, "reaction")
        with self._calling():
            self._core.set_reaction(field)

    def keep_solutions(self, count: int) -> None:
        """Forgets the earlier solutions, and keeps this many from now on."""
        with self._checking():
            count = whole_number(count, "keep_solutions", 0, 50)
        with self._calling():
            self._core.keep_solutions(count)

    def interpolate(self, field: Field) -> Array:
        """The values at the nodes, read just inside each cell. They are 0 in solids."""
        return self._interpolate(field, "field")

    def evaluate(self, u: ArrayLike, points: ArrayLike) -> Array:
        """u at the rows x, y[, z] of `points`, which all ranks pass alike."""
        return self._probe(u, points)[..., 0]

    def evaluate_gradient(self, u: ArrayLike, points: ArrayLike) -> Array:
        """The same for the gradient, whose components are the last axis."""
        return self._probe(u, points)[..., 1:1 + self._fields.dim]

    def gradient(self, u: ArrayLike) -> Array:
        """The derivatives by x, y[, z] at the nodes, along the first axis."""
        values, result = self._nodal(u), np.empty((self._fields.dim, *self.shape))
        with self._calling():
            for direction, component in enumerate(result):
                self._core.derivative(component, values, direction)
        return result

    def integrate(self, u: Field) -> float:
        """The integral over the open cells. That of 1 is their volume."""
        values = self._interpolate(u, "u")
        with self._calling():
            return self._core.integral(values)

    def fluxes(self, u: ArrayLike, wall_values: PerWall = 0, *, solid_values: PerNumber = 0,
               patch_values: PerNumber = 0) -> dict[str, float]:
        """The integrals of nu du/dn with the outer normal, given the boundary data of the solve.

        The keys are like "x_lower", "patch_1" and "solid_1". The program's names, like "X lower",
        may be used to look them up too.
        """
        values, loads = self._nodal(u), self._loads(0, wall_values, solid_values, patch_values, ())
        with self._calling():
            fluxes = self._core.fluxes(values, loads)
        labels = {f"Solid {i + 1}": f"Solid {label}" for i, label in enumerate(self._labels)}
        return Fluxes({Fluxes.key(labels.get(name, name)): flux for name, flux in fluxes.items()})

    @property
    def floating_regions(self) -> int:
        """How many connected regions have a u that is fixed only up to a constant."""
        return self._core.n_floating_regions()

    def write_vtu(self, u: ArrayLike, directory: Union[str, os.PathLike[str]]) -> None:
        """Writes solution.pvtu for ParaView."""
        values = self._nodal(u)
        with self._calling():
            self._core.write_vtu(values, os.fspath(directory))

    def write_hdf5(self, u: ArrayLike, directory: Union[str, os.PathLike[str]]) -> None:
        """Writes solution.h5 as the program does."""
        values = self._nodal(u)
        with self._calling():
            self._core.write_hdf5(values, os.fspath(directory))

    def right_hand_side(self, source: Field = 0, wall_values: PerWall = 0, *,
                        solid_values: PerNumber = 0, patch_values: PerNumber = 0,
                        point_sources: ArrayLike = ()) -> Array:
        """The flat b for `operator`, from the arguments of `solve`."""
        loads = self._loads(source, wall_values, solid_values, patch_values, point_sources)
        b = np.empty(self.shape)
        with self._calling():
            self._core.assemble(b, loads)
        return b.ravel()

    @property
    def operator(self) -> Any:
        """The symmetric matrix A, as a SciPy LinearOperator on flat arrays."""
        return self._linear_operator(self._core.apply_system, is_symmetric=True)

    @property
    def preconditioner(self) -> Any:
        """One V-cycle, likewise. It is not symmetric, so it does not suit SciPy's cg.

        Once the solver has taken the low-order twin, it is one application of that instead.
        """
        return self._linear_operator(self._core.apply_preconditioner, is_symmetric=False)

    @contextmanager
    def _checking(self) -> Iterator[None]:
        """What one rank refuses inside this, all refuse."""
        message = ""
        try:
            yield
        except (ValueError, TypeError) as error:
            message = str(error)
        try:
            self._ranks.agree(message)
        except _core.InvalidInput as refusal:
            raise description.as_value_error(refusal, {}) from None

    @contextmanager
    def _calling(self, points: str = "point_sources", function: str = "field") -> Iterator[None]:
        """Takes a turn. If a caller's function has failed, its own exception comes out."""
        with _TURN:
            try:
                yield
            except _core.InvalidInput as refusal:
                error, self._fields.error = self._fields.error, None
                raise error or description.as_value_error(
                    refusal, {"points": points, "function": function}) from None

    def _loads(self, source: Field, walls: PerWall, solids: PerNumber, patches: PerNumber,
               points: ArrayLike) -> _core.Loads:
        convert, dim, places = self._fields.convert, self._fields.dim, self._problem.patch_walls()
        with self._checking():
            loads = _core.Loads(
                convert(source, "source"),
                [convert(value, "wall_values", wall)
                 for wall, value in enumerate(spread(walls, "wall_values", WALLS[:2 * dim], 0))],
                [convert(value, "solid_values")
                 for value in spread(solids, "solid_values", self._labels, 0)],
                [convert(value, "patch_values", wall) for wall, value
                 in zip(places, spread(patches, "patch_values", range(1, len(places) + 1), 0))],
                description.point_rows(points, "point_sources", dim, 1))
        return loads

    def _nodal(self, u: ArrayLike) -> Array:
        with self._checking():
            values = real_array(u, "u")
            if values.shape != self.shape:
                raise ValueError(f"u has the shape {values.shape}, but needs {self.shape}.")
        return values

    def _interpolate(self, field: Field, name: str) -> Array:
        with self._checking():
            converted = self._fields.convert(field, name)
        u = np.empty(self.shape)
        with self._calling(function=name):
            self._core.interpolate(u, converted)
        return u

    def _probe(self, u: ArrayLike, points: ArrayLike) -> Array:
        values = self._nodal(u)
        with self._checking():
            rows = description.point_rows(points, "points", self._fields.dim)
        with self._calling(points="points"):
            found = np.array(self._core.evaluate(values, rows))
        return found.reshape((*np.shape(points)[:-1], 4) if rows else (0, 4))

    def _linear_operator(self, apply: Callable[[Array, Array], None], is_symmetric: bool) -> Any:
        from scipy.sparse.linalg import LinearOperator

        def multiply(vector: ArrayLike) -> Array:
            values, result = self._nodal(np.reshape(vector, self.shape)), np.empty(self.shape)
            with self._calling():
                apply(result, values)
            return result.ravel()

        return LinearOperator((self._b.size,) * 2, multiply, multiply if is_symmetric else None,
                              dtype=np.float64)
