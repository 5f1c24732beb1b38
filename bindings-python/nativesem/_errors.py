"""The package's error and warning."""
from __future__ import annotations

import sys
import warnings


class NativeSemError(ValueError):
    """Input that is refused. The message names the cause and says what to do."""

    def __str__(self) -> str:
        return "".join(c if c.isprintable() else f"\\u{ord(c):04x}" for c in super().__str__())


class NativeSemWarning(UserWarning):
    """Something about a result that its reader should know."""


def warn(message: str) -> None:
    """Warns at the line that called into the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, NativeSemWarning, stacklevel=level)
