"""The solver as a Python class."""
from __future__ import annotations

import os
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
from .solver_state import PerNumber, PerWall, SolverState, VectorField, warn


def _given(**keywords: object) -> dict[str, Any]:
    return {name: value for name, value in keywords.items() if value is not None}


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
        A list of `Solid`, numbered from 1. Or a `Shape`, a function, a boolean array or an array
        of whole numbers, which is 0 in open cells; their types are then one for all, or a dict by
        number. Where a shape cuts cells, each result at the nodes is a `CutArray`.
    patches
        A list of `Patch`, numbered from 1.
    materials
        A list of `Material`, numbered from 1. Number 0 is the rest of the box.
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
                 robin_coefficient: PerWall = 1, solids: Union[Field, Shape, Sequence[Solid]] = (),
                 solid_types: Union[str, Mapping[int, str]] = "dirichlet",
                 patches: Sequence[Patch] = (), basis: str = "GLL", penalty_factor: float = 2,
                 absolute_tolerance: float = 0, maximum_iterations: int = 200,
                 precision: str = "auto", multigrid: Optional[Mapping[str, object]] = None,
                 keep_solutions: int = 0, brick: Optional[Sequence[slice]] = None,
                 materials: Sequence[Material] = (), coordinates: str = "cartesian",
                 threads: Optional[int] = None) -> None:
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
                          maximum_iterations=maximum_iterations, precision=precision,
                          threads="auto" if threads is None else threads))
        self._build(arguments)
        self._arguments = snapshot(arguments)
        warn(description.idle_type_warnings(solids, solid_types, self._labels))

    def solve(self, source: PerNumber = 0, wall_values: PerWall = 0, guess: Optional[Field] = None,
              *, solid_values: PerNumber = 0, patch_values: PerNumber = 0,
              point_sources: ArrayLike = (), jumps: PerNumber = 0,
              surface_sources: PerNumber = 0, vector_source: Optional[VectorField] = None,
              mean_gradient: Optional[ArrayLike] = None) -> Array:
        """Returns u at the nodes, or raises NoConvergence.

        The values are the g of u = g, nu du/dn = g or nu du/dn + alpha u = g: one field for all,
        or a dict by wall or by number. The source may be a dict by material. What a dict leaves
        out is 0. `point_sources` has rows x, y[, z], strength. In a region that nothing fixes, f is
        shifted so that a solution exists, and u has integral zero.

        On the surface of a material with a `Shape`, `jumps` is u inside less u outside, and
        `surface_sources` is a source per area. Each is one field for all, or a dict by number.

        With a `vector_source` F, the g of a Neumann or Robin condition is that of nu du/dn - F.n.
        With a `mean_gradient` E along periodic axes, u - E.x is periodic in place of u.
        """
        u = self._start(guess)
        loads = self._loads(source, wall_values, solid_values, patch_values, point_sources, jumps,
                            surface_sources, vector_source, mean_gradient)
        with self._solving(u):
            self._core.assemble(self._b, loads)
            self._calls.raise_interrupts()
            self._calls.fields.earlier_pieces = self._pieces
            self._core.solve(u, self._b)
        warn(self.report.warnings)
        return self._filled(u)

    def project(self, velocity: VectorField, wall_values: PerWall = 0,
                guess: Optional[Field] = None, *, source: PerNumber = 0,
                solid_values: PerNumber = 0, patch_values: PerNumber = 0,
                point_sources: ArrayLike = (), jumps: PerNumber = 0, surface_sources: PerNumber = 0,
                mean_gradient: Optional[ArrayLike] = None,
                out: Optional[tuple[Array, Array]] = None) -> tuple[Array, Array]:
        """Returns the velocity less nu Gp, with x, y[, z] along the first axis, and p.

        p solves the problem with the velocity as its vector source, and G is the gradient with the
        jumps between cells. So with lambda = 0, the divergence of the result is `source`. The value
        of a Neumann boundary is the speed of the inflow, so 0 closes it. That of a Dirichlet one
        is p.

        `out` is an earlier result, whose arrays are used again. It may hold the velocity.
        """
        components = self._components(velocity)
        loads = self._loads(source, wall_values, solid_values, patch_values, point_sources, jumps,
                            surface_sources, None, mean_gradient)
        if out is None:
            result, p = self._array(np.empty, len(self.shape)), self._start(guess)
        else:
            result, p = self._reused(out)
            if guess is not out[1] or self.cut_cells > 0 or self._has_history:
                p[...] = 0 if guess is None else self._start(guess)
        with self._solving(p):
            self._core.project(list(result), p, components, loads)
            self._calls.raise_interrupts()
            self._calls.fields.earlier_pieces = self._pieces
        result, p = (carrying(array, written._pieces, self._pieces)
                     if isinstance(written, CutArray) and written._pieces is not None else written
                     for array, written in zip(out or (result, p), (result, p)))
        warn(self.report.warnings)
        return result, p

    def effective_diffusivity(self, kind: str = "periodic") -> Array:
        """The matrix that takes a mean gradient to minus the mean flux, solids included.

        "periodic" needs periodic walls. "walls" needs none of those, and gives the diagonal, with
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
        warn(description.idle_type_warnings(solids, solid_types or {}, labels))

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
        """u at the rows x, y[, z] of `points`, which all ranks pass alike.

        Beyond a periodic wall u repeats itself, and rises by the mean gradient of its solve.
        """
        return self._probe(u, points, False)[..., 0]

    def evaluate_gradient(self, u: ArrayLike, points: ArrayLike) -> Array:
        """The same for the gradient, whose components are the last axis."""
        return self._probe(u, points, True)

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
               surface_sources: Optional[PerNumber] = None,
               vector_source: Optional[VectorField] = None,
               mean_gradient: Optional[ArrayLike] = None) -> dict[str, float]:
        """The integrals of nu du/dn - F.n with the outer normal.

        Without data it takes those of the recent solve or projection that gave u. If some are
        given, the others are 0. The keys are like "x_lower", "patch_1" and "solid_1". "X lower"
        works too.
        """
        values = self._nodal(u)
        data = _given(walls=wall_values, solids=solid_values, patches=patch_values, jumps=jumps,
                      surface_sources=surface_sources, vector_source=vector_source,
                      mean_gradient=mean_gradient)
        loads = self._loads(**data, changes=False) if data else None
        with self._calls.calling():
            fluxes = self._core.fluxes(values, loads)
            warn(self._core.take_warnings())
        return self._by_key(fluxes)

    def mean_flux(self, u: ArrayLike, wall_values: Optional[PerWall] = None, *,
                  solid_values: Optional[PerNumber] = None,
                  patch_values: Optional[PerNumber] = None, jumps: Optional[PerNumber] = None,
                  vector_source: Optional[VectorField] = None,
                  mean_gradient: Optional[ArrayLike] = None) -> Array:
        """The integral of F - nu grad u over the volume of the whole box, given the data of u."""
        values = self._nodal(u)
        data = _given(walls=wall_values, solids=solid_values, patches=patch_values, jumps=jumps,
                      vector_source=vector_source, mean_gradient=mean_gradient)
        with self._calls.checking(changes=False):
            if not data:
                raise ValueError("mean_flux needs the data of u, such as its mean_gradient. If it "
                                 "has none, pass wall_values=0.")
        loads = self._loads(**data, changes=False)
        with self._calls.calling():
            return np.array(self._core.mean_flux(values, loads)[:len(self.shape)])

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
                        surface_sources: PerNumber = 0, vector_source: Optional[VectorField] = None,
                        mean_gradient: Optional[ArrayLike] = None) -> Array:
        """The flat b for `operator`, from the arguments of `solve`. Any pieces follow the nodes."""
        loads = self._loads(source, wall_values, solid_values, patch_values, point_sources, jumps,
                            surface_sources, vector_source, mean_gradient)
        b = self._array()
        with self._calls.calling():
            self._core.assemble(b, loads)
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
        """Likewise one V-cycle (not symmetric, so not for cg), or the low-order twin once taken."""
        return self._linear_operator(self._core.apply_preconditioner, is_symmetric=False)
