"""A fast high-order solver for -div(nu grad u) + lambda u = f on Cartesian meshes."""
from ._core import version as __version__
from .cut_array import CutArray
from .description import Material, Patch, Solid
from .fields import Field, PerCell, PerNode
from .report import Change, NoConvergence, Report, SolverWarning
from .shape import Shape
from .solver import Solver

__all__ = ["Change", "CutArray", "Field", "Material", "NoConvergence", "Patch", "PerCell",
           "PerNode", "Report", "Shape", "Solid", "Solver", "SolverWarning", "__version__"]
