"""Tables to and from the C structures of nativesem.h."""
from __future__ import annotations

import ctypes
import struct
from collections.abc import Sequence
from ctypes import c_char, c_char_p, c_void_p
from typing import Any

import numpy as np

from ._errors import NativeSemError
from ._library import CColumn, CTable, library
from ._tables import Column, Table, Tables

_COLUMN = struct.Struct("PPPii")
_TABLE = struct.Struct("PPqii")


def pack(tables: Sequence[Table]) -> ctypes.Array[CTable]:
    """The structures borrow the columns' values, so the tables must outlive them."""
    packed = (CTable * len(tables))()
    for place, (name, columns, shape) in enumerate(tables):
        rows = len(columns[0].values) if columns else 0
        fields = [_column_fields(column, rows) for column in columns]
        packed[place] = CTable(name.encode(), (CColumn * len(fields))(*fields), rows, len(fields), shape)
    return packed


def unpack(result: c_void_p) -> Tables:
    """Copies a result's block. Its tables are decoded from the copy when they are asked for."""
    native = library()
    base = result.value or 0
    block = bytearray(native.nsem_result_size(result))
    ctypes.memmove(ctypes.byref(c_char.from_buffer(block)), result, len(block))

    def strings(addresses: Sequence[int]) -> list[str]:
        end = block.index
        return [block[address - base:end(0, address - base)].decode() for address in addresses]

    def records(layout: struct.Struct, address: int, count: int) -> list[tuple[int, ...]]:
        return list(layout.iter_unpack(block[address - base:address - base + count * layout.size])) if count else []

    def column(rows: int, name: int, values: int, levels: int, level_count: int, kind: int) -> Column:
        addresses = struct.unpack_from(f"{level_count}P", block, levels - base) if level_count else ()
        numbers = np.frombuffer(block, np.float64, rows, values - base if rows else 0)
        return Column(strings([name])[0], numbers, kind, strings(addresses))

    def table(place: int) -> Table:
        _, columns, rows, count, shape = heads[place]
        return Table(names[place], [column(rows, *fields) for fields in records(_COLUMN, columns, count)], shape)

    heads = records(_TABLE, native.nsem_result_tables(result), native.nsem_result_table_count(result))
    names = strings([head[0] for head in heads])
    return Tables(names, table)


def _column_fields(column: Column, rows: int) -> Any:
    """The fields of a CColumn: an array of them is filled faster from tuples than from structures."""
    name, values, kind, levels = column
    if len(values) != rows:
        raise NativeSemError(f"The column {name!r} has {len(values)} rows, but its table has {rows}.")
    texts = (c_char_p * len(levels))(*[_c_string(level, name) for level in levels]) if levels else None
    return _c_string(name, name), values.ctypes.data, texts, len(levels), kind


def _c_string(text: str, column: str) -> bytes:
    # C would cut the text at a NUL, and could so merge two groups or two columns.
    if "\0" not in text:
        try:
            return text.encode()
        except UnicodeEncodeError:
            pass
    raise NativeSemError(
        f"The column {column!r} has the name or value {text!r}, which holds a NUL character or is not valid Unicode. "
        "Remove that character, or read the data again with the right encoding.")
