"""Finds libnativesem and declares the parts of nativesem.h that the package uses."""
from __future__ import annotations

import ctypes
import functools
import os
import sys
from ctypes import POINTER, c_char_p, c_int32, c_int64, c_void_p, py_object
from typing import Any

FILE_NAME = {"win32": "nativesem.dll", "darwin": "libnativesem.dylib"}.get(sys.platform, "libnativesem.so")

OK, REFUSED, CANCELLED, OUT_OF_MEMORY, CANNOT_LOAD = range(5)


class CColumn(ctypes.Structure):
    _fields_ = [
        ("name", c_char_p), ("values", c_void_p), ("levels", POINTER(c_char_p)),
        ("level_count", c_int32), ("kind", c_int32),
    ]


class CTable(ctypes.Structure):
    _fields_ = [
        ("name", c_char_p), ("columns", POINTER(CColumn)), ("rows", c_int64),
        ("column_count", c_int32), ("shape", c_int32),
    ]


CProgress = ctypes.CFUNCTYPE(c_int32, py_object, c_char_p, c_int64, c_int64)


@functools.cache
def library() -> ctypes.CDLL:
    """The library, loaded on first use. A CDLL releases the GIL during each call."""
    loaded = _load()
    signatures: list[tuple[Any, Any, list[Any]]] = [
        (loaded.nsem_call, c_int32,
         [c_char_p, c_char_p, POINTER(CTable), c_int32, CProgress, py_object, POINTER(c_void_p)]),
        (loaded.nsem_result_free, None, [c_void_p]),
        (loaded.nsem_result_message, c_char_p, [c_void_p]),
        (loaded.nsem_result_size, c_int64, [c_void_p]),
        (loaded.nsem_result_tables, c_void_p, [c_void_p]),
        (loaded.nsem_result_table_count, c_int32, [c_void_p]),
    ]
    for function, result, arguments in signatures:
        function.restype, function.argtypes = result, arguments
    return loaded


def _load() -> ctypes.CDLL:
    tried = []
    for folder in filter(None, [os.path.join(os.path.dirname(__file__), "lib"), os.environ.get("NATIVESEM_LIB_DIR")]):
        path = os.path.abspath(os.path.join(folder, FILE_NAME))
        try:
            return ctypes.CDLL(path)
        except OSError as error:
            tried.append(f"\n  {path}: {error if os.path.exists(path) else 'no such file'}")
    raise OSError(
        f"nativesem could not load its native library. It tried:{''.join(tried)}\n"
        f"Install the package again, or set NATIVESEM_LIB_DIR to the folder that holds {FILE_NAME} and its cores.")
