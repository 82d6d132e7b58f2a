"""Exceptions and warnings."""

from __future__ import annotations

import inspect
import warnings
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._result import Result


class IncompleteError(RuntimeError):
    """Something is missing from the results. What was measured is in `result`."""

    def __init__(self, message: str, result: Result) -> None:
        super().__init__(message, result)
        self.result = result

    def __str__(self) -> str:
        return str(self.args[0])


class IncompleteTimeoutError(IncompleteError, TimeoutError):
    """The run timed out after it had measured something."""


class IncompleteConnectionError(IncompleteError, ConnectionError):
    """The device, a generator or the signal was lost after the run had measured something."""


WITH_RESULT: dict[str, type[IncompleteError]] = {
    "incomplete": IncompleteError,
    "incomplete timeout": IncompleteTimeoutError,
    "incomplete connection": IncompleteConnectionError,
}
WITHOUT_RESULT: dict[str, type[Exception]] = {
    "input": ValueError,
    "connection": ConnectionError,
    "timeout": TimeoutError,
    "storage": OSError,
}


def exception(kind: str, message: str, result: Result | None) -> Exception:
    """The exception for a failure of the native module."""
    if kind in WITH_RESULT and result is not None:
        return WITH_RESULT[kind](message, result)
    return WITHOUT_RESULT.get(kind, RuntimeError)(message)


def warn(message: str) -> None:
    """Warns at the line that called this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(
        (f"{__package__}.", "contextlib")
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RuntimeWarning, stacklevel=level)
