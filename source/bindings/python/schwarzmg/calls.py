"""The way of a call into the compiled layer: threads take turns, and ranks agree on errors."""
from __future__ import annotations

import threading
from contextlib import contextmanager
from typing import Any, Iterator, Mapping, Optional

from . import _core
from .fields import INTERRUPTED, Fields, message_of

# For all solvers, if MPI has been started in a way that allows one thread at a time.
_ONE_FOR_ALL = threading.RLock()


class Calls:
    """Those of one solver."""

    def __init__(self, comm: Any) -> None:
        if comm is not None and not hasattr(comm, "py2f"):
            raise ValueError("comm must be an mpi4py communicator or None.")
        self._lock = threading.RLock() if _core.mpi_allows_threads() else _ONE_FOR_ALL
        self.fields = Fields()
        with self._lock:
            try:
                self.ranks = _core.Ranks(None if comm is None else comm.py2f())
            except _core.InvalidInput as refusal:
                raise self._error_for(refusal, {}) from None

    @contextmanager
    def checking(self, changes: bool = True) -> Iterator[None]:
        """What one rank refuses inside this, all refuse. `changes` tells of the call ahead."""
        with self._lock:
            if changes and self.fields.depth > 0:  # The other ranks may not be in this call.
                raise ValueError(_core.nested_call_refusal)
            message = ""
            try:
                yield
            except BaseException as error:
                message = message_of(error)
                if not isinstance(error, (ValueError, TypeError)):
                    self.fields.error = self.fields.error or error
            try:
                self.ranks.agree(message)
            except _core.InvalidInput as refusal:
                raise self._error_for(refusal, {}) from None

    @contextmanager
    def calling(self, points: str = "point_sources", function: str = "field") -> Iterator[None]:
        """The arguments are the keywords by which the caller knows these two."""
        with self._lock:
            try:
                yield
            except _core.InvalidInput as refusal:
                raise self._error_for(refusal, {"points": points, "function": function}) from None
            finally:
                _core.raise_signal_error()
            self.fields.masked.clear()

    def raise_interrupts(self) -> None:
        """The solver's checks pass over a function that fails off the nodes, but not Ctrl-C."""
        with self.checking():
            error, self.fields.error = self.fields.error, None
            if error is not None and not isinstance(error, Exception):
                raise error

    def _error_for(self, refusal: _core.InvalidInput, keywords: Mapping[str, str]) -> BaseException:
        """The exception of a caller's function, or else one that names the keyword."""
        own: Optional[BaseException] = self.fields.error
        message, argument = refusal.args
        keyword = keywords.get(argument, argument)
        if keyword in self.fields.masked:
            message += " A masked entry counts as NaN, and may lie only in a solid."
        self.fields.error = None
        self.fields.masked.clear()
        if own is None and message == INTERRUPTED:
            return KeyboardInterrupt()
        return own or ValueError(message if keyword is None else f"{keyword}: {message}")
