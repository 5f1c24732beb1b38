"""Progress and cancellation of one call."""
from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable
from typing import Any, Union

import numpy as np

from ._errors import NativeSemError
from ._library import CProgress

Progress = Union[bool, Callable[[str, int, int], object], None]

_QUIET_SECONDS = 0.5
_BAR_WIDTH = 30


class Watch:
    """Shows the core's progress, and keeps an exception raised meanwhile until the core has stopped.

    Python runs a signal's handler at the first instruction of the callback, before any `try` can begin, and ctypes
    hands the KeyboardInterrupt to `sys.unraisablehook`. It is caught there, which leaves signal handlers alone.
    """

    def __init__(self, progress: Progress) -> None:
        if not (progress is None or isinstance(progress, (bool, np.bool_)) or callable(progress)):
            raise NativeSemError(
                f"The option 'progress' must be True, False or a function of (step, done, total), not {progress!r}.")
        self.error: BaseException | None = None
        self._progress = progress
        self._start = time.monotonic()
        self._drawn = 0
        self._hook: Callable[[Any], object] | None = None

    def __enter__(self) -> Watch:
        if threading.get_ident() == threading.main_thread().ident:
            self._hook, sys.unraisablehook = sys.unraisablehook, self._catch
        return self

    def __exit__(self, *_: object) -> None:
        if self._hook is not None and sys.unraisablehook == self._catch:
            sys.unraisablehook = self._hook
        if self._drawn:
            print(file=sys.stderr, flush=True)
        if self.error is not None:
            raise self.error

    def show(self, step: str, done: int, total: int) -> None:
        seconds = time.monotonic() - self._start
        if callable(self._progress):
            self._progress(step, done, total)
        elif self._progress or (self._progress is None and seconds >= _QUIET_SECONDS and _on_terminal()):
            bar = f" [{'#' * (_BAR_WIDTH * done // total):<{_BAR_WIDTH}}] {done}/{total}" if total else ""
            line = f"{step or 'working'}{bar} {seconds:.0f} s"
            print(f"\r{line:<{self._drawn}}", end="", file=sys.stderr, flush=True)
            self._drawn = len(line)

    def _catch(self, unraisable: Any) -> None:
        traceback = unraisable.exc_traceback
        if traceback is not None and traceback.tb_frame.f_code is _report.__code__:
            self.error = unraisable.exc_value
        elif self._hook is not None:
            self._hook(unraisable)


def _on_terminal() -> bool:
    return hasattr(sys.stderr, "isatty") and not sys.stderr.closed and sys.stderr.isatty()


def _report(watch: Watch, step: bytes, done: int, total: int) -> bool:
    try:
        if watch.error is None:
            watch.show(step.decode(), done, total)
    except BaseException as error:
        watch.error = error
    return watch.error is not None


REPORT = CProgress(_report)
