"""A fast high-order solver for -div(nu grad u) + lambda u = f on Cartesian meshes."""
from ._core import version as __version__
from .description import Material, Patch, Solid
from .fields import Field, PerCell, PerNode
from .report import Change, NoConvergence, Report, SolverWarning
from .solver import Solver

__all__ = ["Change", "Field", "Material", "NoConvergence", "Patch", "PerCell", "PerNode", "Report",
           "Solid", "Solver", "SolverWarning", "__version__"]
