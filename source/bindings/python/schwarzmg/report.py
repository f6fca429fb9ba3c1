"""What a solve tells about itself."""
from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from typing import Any, Mapping, Optional

from .fields import Array


class Change(dict[str, Any]):
    """A change of course during a solve: a dict as in summary.json, with its keys as attributes."""

    @property
    def iteration(self) -> int:
        """The iterations before the change. At 0 the solver started with the twin."""
        return int(self["iteration"])

    @property
    def to(self) -> str:
        """Either "LOR-CG" or "double"."""
        return str(self["to"])

    @property
    def reason(self) -> str:
        """Why the solver changed course, in one sentence."""
        return str(self["reason"])


@dataclass(frozen=True)
class Report:
    """The figures of one solve. They have the names and meanings of the program's summary.json."""

    converged: bool
    outcome: str
    method: str
    iterations: int
    check_cycles: int
    residuals: list[float]
    rate: float
    error_estimate: float
    source_shift: float
    seconds: float
    warnings: list[str]
    changes: list[Change] = field(default_factory=list)
    wall_steps: int = 0
    porosity: Optional[float] = None
    tortuosity: Optional[list[float]] = None

    @staticmethod
    def of(figures: dict[str, Any]) -> Report:
        """From a dict with these keys."""
        return replace(Report(**figures), changes=list(map(Change, figures["changes"])))


class Fluxes(dict[str, float]):
    """Figures by keys such as "x_lower", "solid_1" and "anode", and by the program's names too."""

    @staticmethod
    def key(name: str) -> str:
        named = re.fullmatch(r"(?:Solid|Patch|Material) (?!-?\d+$)(.+)", name, re.DOTALL)
        return named[1] if named else name.lower().replace(" ", "_")

    @staticmethod
    def of(by_name: Mapping[str, float]) -> Fluxes:
        return Fluxes({Fluxes.key(name): figure for name, figure in by_name.items()})

    def __missing__(self, name: str) -> float:
        if self.key(name) not in self:
            raise KeyError(name)
        return self[self.key(name)]


class NoConvergence(RuntimeError):
    """A solve without success. It holds the `report`, and the last iterate as `u`."""

    def __init__(self, message: str, report: Report, u: Array) -> None:
        super().__init__(message, report, u)
        self.report, self.u = report, u

    def __str__(self) -> str:
        return str(self.args[0])


class SolverWarning(UserWarning):
    """The discrete problem was solved, but may be far from the one that was meant."""
