"""A fast high-order solver for -div(nu grad u) + lambda u = f on Cartesian meshes."""
from ._core import version as __version__
from .description import Patch, Solid
from .fields import Field
from .report import Change, NoConvergence, Report, SolverWarning
from .solver import Solver

__all__ = ["Change", "Field", "NoConvergence", "Patch", "Report", "Solid", "Solver",
           "SolverWarning", "__version__"]
