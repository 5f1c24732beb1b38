"""Runs the operations of docs/operations.md."""
from __future__ import annotations

import ctypes
from collections.abc import Mapping, Sequence
from typing import Any

from ._errors import NativeSemError, warn
from ._library import CANNOT_LOAD, OK, OUT_OF_MEMORY, library
from ._memory import pack, unpack
from ._options import to_json
from ._progress import REPORT, Watch
from ._tables import Table, Tables

_ERRORS: dict[int, type[Exception]] = {OUT_OF_MEMORY: MemoryError, CANNOT_LOAD: OSError}


def call(operation: str, options: Mapping[str, Any], tables: Sequence[Table] = (), *, quiet: bool = False) -> Tables:
    """Runs an operation, and raises its warnings unless `quiet`. The option `progress` is handled here."""
    native = library()
    options = dict(options)
    watch = Watch(options.pop("progress", None))
    if not operation.startswith("study"):  # A checkpoint knows its study by the options.
        options["spelling"] = "python"
    arguments = operation.encode(), to_json(options), pack(tables), len(tables), REPORT, watch
    handle = ctypes.c_void_p()
    try:
        with watch:
            status = native.nsem_call(*arguments, handle)
        if status != OK:
            raise _ERRORS.get(status, NativeSemError)(native.nsem_result_message(handle).decode(errors="replace"))
        result = unpack(handle)
    finally:
        native.nsem_result_free(handle)
    for message in [] if quiet else result.texts("warnings"):
        warn(message)
    return result


def build_info() -> dict[str, str]:
    """The core that was loaded for this CPU: its `version`, `vector.bits` and `fma`, and the library's `path`."""
    return {**call("build", {})["build"].to_dict(), "path": library()._name}
