"""The solver as a Python class."""
from __future__ import annotations

import inspect
import os
import textwrap
from dataclasses import replace
from typing import Any, Mapping, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike

from . import description
from .cut_array import CutArray, carrying
from .description import Material, Patch, Solid
from .fields import Array, Diffusivity, Field, choice, whole_number
from .pickling import snapshot
from .report import Fluxes, Report
from .shape import Shape
from .solver_state import LOADS, Load, PerPart, PerWall, SolverState, VectorField, warn

Solids = Union[Field, Shape, Sequence[Solid], Mapping[str, Solid]]
Patches = Union[Sequence[Patch], Mapping[str, Patch]]
Materials = Union[Sequence[Material], Mapping[str, Material]]


class Solver(SolverState):
    """Solves div(F - nu grad u) + lambda u = f on a box, less its solids.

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
        A list of `Solid`, numbered from 1, or a dict of them by name. It may also be a `Shape`, a
        function, a boolean array or an array of whole numbers, which is 0 in the domain. Then
        `solid_types` is one type for all, or a dict by number. Where a shape cuts cells, each
        result at the nodes is a `CutArray`.
    patches
        A list of `Patch`, numbered from 1, or a dict of them by name.
    materials
        A list of `Material`, numbered from 1, or a dict of them by name. Number 0 is the rest of
        the box.
    method, relative_tolerance, absolute_tolerance, maximum_iterations, precision, multigrid
        The program's section Solver. `multigrid` is a dict such as {"coarse_solver": "AMG"}.
    threads
        Per rank. With None they follow OMP_NUM_THREADS, or else share the cores that the process
        may use among the ranks of its machine. Only the caller's thread calls a function.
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

    def __init__(self, edges: Sequence[ArrayLike], degree: int = 8, diffusivity: Diffusivity = 1,
                 reaction: Field = 0, walls: Union[str, Mapping[str, str]] = "dirichlet",
                 method: str = "auto", relative_tolerance: float = 1e-10, comm: Any = None, *,
                 robin_coefficient: PerWall = 1, solids: Solids = (),
                 solid_types: Union[str, Mapping[int, str]] = "dirichlet",
                 patches: Patches = (), basis: str = "GLL", penalty_factor: float = 2,
                 absolute_tolerance: float = 0, maximum_iterations: int = 200,
                 precision: str = "auto", multigrid: Optional[Mapping[str, object]] = None,
                 keep_solutions: int = 0, brick: Optional[Sequence[slice]] = None,
                 materials: Materials = (), coordinates: str = "cartesian",
                 threads: Optional[int] = None) -> None:
        """Sets up for any number of solves."""
        arguments = dict(
            edges=list(edges) if np.iterable(edges) else edges, degree=degree,
            diffusivity=diffusivity, reaction=reaction, walls=walls, comm=comm,
            robin_coefficient=robin_coefficient, solids=solids, solid_types=solid_types,
            basis=basis, patches=list(patches) if np.iterable(patches)
            and not isinstance(patches, Mapping) else patches,
            penalty_factor=penalty_factor, multigrid=multigrid, keep_solutions=keep_solutions,
            brick=brick, materials=materials, coordinates=coordinates,
            settings=dict(method=method, relative_tolerance=relative_tolerance,
                          absolute_tolerance=absolute_tolerance,
                          maximum_iterations=maximum_iterations, precision=precision,
                          threads="auto" if threads is None else threads))
        self._build(arguments)
        self._arguments = snapshot(arguments)
        warn(description.idle_type_warnings(solids, solid_types, self._labels))

    def solve(self, source: PerPart = 0, wall_values: PerWall = 0, guess: Optional[Field] = None,
              **loads: Load) -> Array:
        """Returns u at the nodes, or raises NoConvergence.

        The g of a boundary is that of u = g, nu du/dn = g or nu du/dn + alpha u = g. A load that
        belongs to walls, patches, solids or materials is one field for all, or a dict by wall,
        number or name. `source` may be a dict by material. What a dict leaves out is 0.

        In a region that nothing fixes, f is shifted so that a solution exists, and u has the
        integral zero.

        Loads
        -----
        point_sources
            Rows of x, y[, z] and the strength.
        exact_point_sources
            If true, their singular part is taken out, so that u is right close to them too.
        mean_gradient
            A vector E along the periodic axes. Then u - E.x is periodic in place of u.
        """
        u = self._start(guess)
        data = self._loads(dict(loads, source=source, wall_values=wall_values))
        with self._solving(u):
            self._core.assemble(self._b, data)
            self._calls.raise_interrupts()
            self._calls.fields.earlier_pieces = self._pieces
            self._core.solve(u, self._b)
        warn(self.report.warnings)
        return self._filled(u)

    def project(self, velocity: VectorField, wall_values: PerWall = 0,
                guess: Optional[Field] = None, *, out: Optional[tuple[Array, Array]] = None,
                **loads: Load) -> tuple[Array, Array]:
        """Returns the velocity less nu Gp, with x, y[, z] along the first axis, and p.

        p solves the problem with the velocity as its vector source, and G is the gradient with the
        jumps between cells. So with lambda = 0, the divergence of the result is `source`. The value
        of a Neumann boundary is the speed of the inflow, so 0 closes it. The value of a Dirichlet
        boundary is p.

        The loads are those of `solve`. `out` is an earlier result, whose arrays are used again. It
        may hold the velocity.
        """
        components = self._components(velocity)
        data = self._loads(dict(loads, wall_values=wall_values))
        if out is None:
            result, p = self._array(np.empty, len(self.shape)), self._start(guess)
        else:
            result, p = self._reused(out)
            if guess is not out[1] or isinstance(p, CutArray) or self._has_history:
                p[...] = 0 if guess is None else self._start(guess)
        with self._solving(p):
            self._core.project(list(result), p, components, data)
            self._calls.raise_interrupts()
            self._calls.fields.earlier_pieces = self._pieces
        result, p = (carrying(array, written._pieces, self._pieces)
                     if isinstance(written, CutArray) and written._pieces is not None else written
                     for array, written in zip(out or (result, p), (result, p)))
        warn(self.report.warnings)
        return result, p

    def effective_diffusivity(self, kind: str = "periodic") -> Array:
        """The matrix that takes a mean gradient to minus the mean flux, solids included.

        "periodic" needs periodic walls. "walls" allows none, and gives the diagonal, with
        u = 0 and 1 on two opposite walls and the others closed. Solids must be "neumann". The
        `report` then has the porosity and the tortuosity.
        """
        with self._calls.checking():
            number = choice(kind, "kind", ("periodic", "walls"))
        with self._solving(np.empty(0)):
            matrix, porosity, tortuosity = self._core.effective_diffusivity(number)
        self._report = replace(self.report, porosity=porosity, tortuosity=tortuosity or None)
        warn(self.report.warnings)
        return np.array(matrix)

    def capacitance(self) -> Array:
        """Entry [i, j] is the flux of `electrodes[i]` when j is at 1, and all other data are 0."""
        with self._solving(np.empty(0)):
            matrix = self._core.capacitance()
        warn(self.report.warnings)
        return np.array(matrix)

    @property
    def electrodes(self) -> list[str]:
        """The Dirichlet solids and then the Dirichlet patches, by the keys of `fluxes`."""
        return list(map(Fluxes.key, self._core.electrodes()))

    @property
    def report(self) -> Report:
        """The `Report` of the latest solve, also of one that failed."""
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
        """Changes lambda where no material has its own."""
        with self._calls.checking():
            field = self._calls.fields.convert(reaction, "reaction")
        with self._calls.calling():
            self._core.set_reaction(field)
            self._arguments["reaction"] = snapshot(reaction)

    def set_materials(self, materials: Materials) -> None:
        """Replaces all materials. A shape may move, as `set_solids` describes."""
        with self._calls.checking():
            converted = description.core_materials(materials, self._calls.fields)
        with self._calls.calling():
            self._core.set_materials(converted)
            if any(isinstance(entry.where, Shape)
                   for parts in (materials, self._arguments["materials"])
                   for entry in description.by_label(parts, Material, "materials").values()):
                self._follow_pieces()
            self._arguments["materials"] = snapshot(materials)
        self._calls.raise_interrupts()

    def set_solids(self, solids: Solids,
                   solid_types: Union[str, Mapping[int, str], None] = None) -> None:
        """Replaces all solids. Without `solid_types`, those that are not a list keep the types.

        The nodes stay, the pieces of cut cells change, and kept solutions are forgotten. Until the
        next solve, arrays with the pieces of the latest one serve as any field, and `interpolate`
        puts them on the new pieces. Any earlier solution is a valid guess.
        """
        labels = self._number_solids(solids)
        types = self._arguments["solid_types"] if solid_types is None else solid_types
        with self._calls.checking():
            converted = description.core_solids(solids, types, labels, self._calls.fields)
            description.check_names(*converted, *self._patch_walls)
        with self._calls.calling():
            self._core.set_solids(list(converted.values()))
            self._labels = list(converted)
            self._follow_pieces()
            self._arguments.update(solids=snapshot(solids), solid_types=snapshot(types))
        self._calls.raise_interrupts()
        warn(description.idle_type_warnings(solids, solid_types or {}, labels))

    @property
    def material_volumes(self) -> dict[str, float]:
        """The volume of each material outside the solids, by keys like "material_1"."""
        return Fluxes.of(self._core.material_volumes())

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
        """u at the rows x, y[, z] of `points`, which all ranks pass alike.

        Beyond a periodic wall u repeats itself, and rises by the mean gradient of the latest solve.
        """
        return self._probe(u, points, False)[..., 0]

    def evaluate_gradient(self, u: ArrayLike, points: ArrayLike) -> Array:
        """The gradient of u at `points`, with its components along the last axis."""
        return self._probe(u, points, True)

    def gradient(self, u: ArrayLike) -> Array:
        """The derivatives by x, y[, z] at the nodes, along the first axis."""
        values, result = self._nodal(u), self._array(np.zeros, len(self.shape))
        with self._calls.calling():
            for direction, component in enumerate(list(result)):
                self._core.derivative(component, values, direction)
        return self._filled(result)

    def integrate(self, u: Field) -> float:
        """The integral over the domain. `integrate(1)` is the volume of the domain."""
        values = self._interpolate(u, "u")
        with self._calls.calling():
            return self._core.integral(values)

    def reaction_energy(self, u: ArrayLike) -> float:
        """Half the sum of each point source's strength times u there, less all Coulomb potentials.

        u must be the latest solution, and its solve must have had `exact_point_sources=True`.
        """
        values = self._nodal(u)
        with self._calls.calling():
            return self._core.reaction_energy(values)

    def fluxes(self, u: ArrayLike, wall_values: Optional[PerWall] = None,
               **loads: Load) -> dict[str, float]:
        """The integrals of nu du/dn - F.n with the outer normal.

        It takes the loads of `solve`. If some are given, the others are 0. If none is given, they
        are those of the latest solve or projection, and u must be its result. The keys are like
        "x_lower", "patch_1" and "solid_1", or the name of a part. "X lower" works too.
        """
        values, loads["wall_values"] = self._nodal(u), wall_values
        has_data = any(value is not None for value in loads.values())
        data = self._loads(loads, changes=False) if has_data else None
        with self._calls.calling():
            fluxes = self._core.fluxes(values, data)
            warn(self._core.take_warnings())
        return Fluxes.of(fluxes)

    def mean_flux(self, u: ArrayLike, wall_values: Optional[PerWall] = None,
                  **loads: Load) -> Array:
        """The integral of F - nu grad u divided by the volume of the box. Pass the loads of u."""
        values, loads["wall_values"] = self._nodal(u), wall_values
        with self._calls.checking(changes=False):
            if all(value is None for value in loads.values()):
                raise ValueError("mean_flux needs the data of u, such as its mean_gradient. If it "
                                 "has none, pass wall_values=0.")
        data = self._loads(loads, changes=False)
        with self._calls.calling():
            return np.array(self._core.mean_flux(values, data)[:len(self.shape)])

    def largest_surface_gradients(self, u: ArrayLike) -> dict[str, float]:
        """The largest |grad u| on each solid with a `Shape`, by the keys of `fluxes`."""
        values = self._nodal(u)
        with self._calls.calling():
            return Fluxes.of(self._core.largest_surface_gradients(values))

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

    def right_hand_side(self, source: PerPart = 0, wall_values: PerWall = 0,
                        **loads: Load) -> Array:
        """The flat b for `operator`, from the arguments of `solve`. Any pieces follow the nodes."""
        data = self._loads(dict(loads, source=source, wall_values=wall_values))
        b = self._array()
        with self._calls.calling():
            self._core.assemble(b, data)
            self._calls.raise_interrupts()
            warn(self._core.take_warnings())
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
        """One V-cycle, or one step of the twin, as a LinearOperator. It does not suit cg."""
        return self._linear_operator(self._core.apply_preconditioner, is_symmetric=False)


Solver.solve.__doc__ = inspect.cleandoc(Solver.solve.__doc__ or "") + "".join(
    f"\n{keyword}\n" + textwrap.indent(textwrap.fill(f"The field for {meaning}.", 90), " " * 4)
    for keyword, (_, meaning) in LOADS.items())
