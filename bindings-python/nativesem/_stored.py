"""The stored form of a fit. It holds only built-in types, since numpy's and pandas' pickles break across versions."""
from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ._errors import NativeSemError
from ._tables import Column, Table, Tables

FORMAT = 1

_RENAMED_FREQUENCIES = {"A": "Y", "H": "h", "T": "min", "S": "s", "L": "ms", "U": "us", "N": "ns"}


def store(tables: Tables, given: Sequence[Table], index: pd.Index | None) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "tables": _store_tables(tables),
        "given": _store_tables(given),
        "index": None if index is None else _store_index(index),
    }


def restore(state: dict[str, Any]) -> tuple[Tables, list[Table], pd.Index | None]:
    if state.get("format") != FORMAT:
        raise NativeSemError(
            f"This fit was stored in format {state.get('format')}, and this version of nativesem reads format "
            f"{FORMAT}. Upgrade nativesem to open it.")
    index = None if state["index"] is None else _restore_index(state["index"])
    return Tables.of(_restore_tables(state["tables"])), _restore_tables(state["given"]), index


def _store_tables(tables: Iterable[Table]) -> list[Any]:
    return [
        (table.name, table.shape, [
            (name, kind, list(levels), values.astype("<f8", copy=False).tobytes())
            for name, values, kind, levels in table.columns])
        for table in tables]


def _restore_tables(stored: list[Any]) -> list[Table]:
    return [
        Table(table, [
            Column(name, np.require(np.frombuffer(values, "<f8"), np.float64, ["C", "A"]), kind, levels)
            for name, kind, levels, values in columns], shape)
        for table, shape, columns in stored]


def _store_index(index: pd.Index) -> tuple[Any, ...]:
    name = _builtin(index.name)
    if isinstance(index, pd.RangeIndex):
        return "range", name, int(index.start), int(index.stop), int(index.step)
    if isinstance(index, pd.MultiIndex):
        return "levels", name, [_store_index(index.get_level_values(level)) for level in range(index.nlevels)]
    if isinstance(index, pd.CategoricalIndex):
        return "categories", name, index.codes.tolist(), _store_index(index.categories), bool(index.ordered)
    if isinstance(index, pd.IntervalIndex):
        return "intervals", name, _store_index(index.left), _store_index(index.right), index.closed
    if isinstance(index, pd.PeriodIndex):
        return "periods", name, _store_index(index.to_timestamp()), index.freqstr
    if isinstance(index, (pd.DatetimeIndex, pd.TimedeltaIndex)):
        return "times", name, index.values.astype(np.int64).tolist(), index.values.dtype.name, _zone(index)
    return "labels", name, [_builtin(label) for label in index.tolist()], index.dtype.name


def _restore_index(stored: tuple[Any, ...]) -> pd.Index:
    form, name, *parts = stored
    if form == "levels":
        return pd.MultiIndex.from_arrays([_restore_index(level) for level in parts[0]])
    if form == "range":
        index = pd.RangeIndex(*parts)
    elif form == "categories":
        index = pd.CategoricalIndex(pd.Categorical.from_codes(parts[0], _restore_index(parts[1]), ordered=parts[2]))
    elif form == "intervals":
        index = pd.IntervalIndex.from_arrays(_restore_index(parts[0]), _restore_index(parts[1]), closed=parts[2])
    elif form == "periods":
        index = _periods(_restore_index(parts[0]), parts[1])
    elif form == "times":
        index = pd.Index(np.array(parts[0], dtype=np.int64).view(parts[1]))
        index = index if parts[2] is None else index.tz_localize("UTC").tz_convert(parts[2])
    else:
        index = _labels(*parts)
    index.name = name
    return index


def _periods(starts: pd.Index, frequency: str) -> pd.Index:
    """pandas 2.2 renamed its frequencies, such as "A-DEC" and "T". If no name is known, the periods' starts serve."""
    changes = [*_RENAMED_FREQUENCIES.items(), *((new, old) for old, new in _RENAMED_FREQUENCIES.items())]
    for name in (frequency, *(re.sub(rf"^(\d*){one}(?=-|$)", rf"\g<1>{other}", frequency) for one, other in changes)):
        try:
            return starts.to_period(name)
        except (TypeError, ValueError):
            pass
    return starts


def _labels(labels: list[Any], dtype: str) -> pd.Index:
    """Plain labels, if this pandas lacks the type or cannot read its name, as with many of Arrow's."""
    try:
        # The "str" of pandas 3 would turn a missing label into the word "None" under earlier versions.
        return pd.Index(labels, dtype=None if dtype == "str" else dtype, tupleize_cols=False)
    except Exception:  # Arrow raises its own, and pandas an ImportError or a NameError without it.
        return pd.Index(labels, dtype=object, tupleize_cols=False)


def _zone(index: pd.Index) -> str | None:
    """The time zone's name, or UTC if it has none that pandas can read back: the instants stay the same."""
    if getattr(index, "tz", None) is None:
        return None
    try:
        index[:0].tz_convert(str(index.tz))
        return str(index.tz)
    except (KeyError, ValueError, OSError):
        return "UTC"


def _builtin(label: Any) -> Any:
    if isinstance(label, tuple):
        return tuple(map(_builtin, label))
    if label is pd.NA or label is pd.NaT:
        return None
    if isinstance(label, pd.Timestamp):
        return label.to_pydatetime(warn=False)
    return label.item() if isinstance(label, np.generic) else label
