"""The user's frames as the core's tables."""
from __future__ import annotations

import decimal
import numbers
from collections.abc import Iterable, Mapping
from typing import Any, Union

import numpy as np
import pandas as pd

from ._errors import NativeSemError
from ._tables import FACTOR, ORDERED, TEXT, Column, Table

Frame = Union[pd.DataFrame, Mapping[Any, Any], np.ndarray[Any, Any]]

_DOUBLE = np.dtype(np.float64)
_REAL = (numbers.Real, decimal.Decimal, np.bool_)


def is_frame(data: Any) -> bool:
    return isinstance(data, (pd.DataFrame, Mapping, np.ndarray)) or hasattr(data, "to_pandas")


def as_frame(data: Any, what: str = "The data") -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    if hasattr(data, "get_columns"):  # polars, whose to_pandas would need pyarrow
        data = {series.name: _from_polars(series) for series in data.get_columns()}
    elif hasattr(data, "to_pandas"):
        return as_frame(data.to_pandas(), what)
    if isinstance(data, np.ndarray):
        if data.dtype.names is None:
            raise NativeSemError(f"{what} must have column names: use pandas.DataFrame(array, columns=[...]).")
        data = {name: data[name] if data[name].ndim < 2 else list(data[name]) for name in data.dtype.names}
    if not isinstance(data, Mapping):
        raise NativeSemError(
            f"{what} must be a pandas DataFrame, a dict of columns or a structured array, not {type(data).__name__}.")
    try:
        return pd.DataFrame(dict(data), copy=False)
    except (TypeError, ValueError) as error:
        raise NativeSemError(f"{what} must hold columns of one length ({error}).") from None


def _from_polars(series: Any) -> Any:
    if type(series.dtype).__name__ == "Enum":
        return pd.Categorical(series.to_list(), list(series.dtype.categories), ordered=True)
    return series.to_numpy()


def plain_cells(cells: Any) -> Any:
    """An Arrow dictionary as a Categorical, which keeps its order. Other arrays stay as they are."""
    is_dictionary = hasattr(getattr(cells.dtype, "pyarrow_dtype", None), "ordered")
    return cells.__arrow_array__().to_pandas().array if is_dictionary else cells


def column_names(frame: pd.DataFrame) -> list[str]:
    if frame.columns.nlevels > 1:
        raise NativeSemError("The columns have several levels of names: give each column one name.")
    return [str(name) for name in frame.columns.tolist()]


def whole_table(name: str, frame: pd.DataFrame) -> Table:
    """Every column, for the core to choose from. Dates and the like go as text, which it refuses if it needs them."""
    return Table(name, [
        _column(label, _cells(frame, place), strict=False) for place, label in enumerate(column_names(frame))])


def used_table(name: str, frame: pd.DataFrame, used: Iterable[str], copy: bool = False) -> Table:
    """The columns of those names, and no others. Unless `copy`, contiguous doubles are borrowed."""
    wanted = set(used)
    return Table(name, [
        _column(label, _cells(frame, place), strict=True, copy=copy)
        for place, label in enumerate(column_names(frame)) if label in wanted])


def _cells(frame: pd.DataFrame, place: int) -> Any:
    """A column as a numpy or an extension array."""
    # The public way builds a Series, and twelve of those cost a third of a small fit.
    if (fetch := getattr(type(frame), "_get_column_array", None)) is not None:
        return fetch(frame, place)
    series = frame.iloc[:, place]
    return series.to_numpy() if isinstance(series.dtype, np.dtype) else series.array


def _column(name: str, cells: Any, strict: bool, copy: bool = False) -> Column:
    if type(cells) is np.ndarray and cells.dtype.kind in "fiub":
        return Column(name, cells.astype(_DOUBLE) if copy else np.require(cells, _DOUBLE, ["C", "A"]))
    cells = plain_cells(cells)
    if isinstance(cells.dtype, pd.CategoricalDtype):
        codes = np.where(cells.codes < 0, np.nan, cells.codes.astype(_DOUBLE) + 1)
        return Column(name, codes, ORDERED if cells.ordered else FACTOR, [_text(level) for level in cells.categories])
    if cells.dtype.kind in "fiub":
        return Column(name, np.array(pd.Series(cells).to_numpy(dtype=_DOUBLE, na_value=np.nan)))
    return _object_column(name, pd.Series(cells, dtype=object).to_numpy(), strict)


def _object_column(name: str, cells: Any, strict: bool) -> Column:
    rows = np.flatnonzero(~pd.isna(cells))
    present = cells[rows]
    values = np.full(len(cells), np.nan)
    types = set(map(type, present))
    if all(map(_is_real, types)):
        try:
            values[rows] = present
            return Column(name, values)
        except OverflowError:
            if strict:
                raise NativeSemError(f"The column '{name}' holds a number too large to compute with.") from None
    others = {kind for kind in types if not _is_real(kind) and not issubclass(kind, (str, bytes))}
    if strict and others:
        row = next(row for row in rows if type(cells[row]) in others)
        raise NativeSemError(
            f"The column '{name}' holds {_text(cells[row])[:60]} ({type(cells[row]).__name__}) in row {row + 1}, "
            "which is not a real number. Convert the column to numbers, or leave it out of the model.")
    # Not pandas.factorize, which takes texts that differ only after a NUL for the same.
    codes: dict[str, int] = {}
    values[rows] = [codes.setdefault(_text(cell), len(codes) + 1) for cell in present]
    return Column(name, values, TEXT, list(codes) if strict else [_escaped(level) for level in codes])


def _is_real(kind: type) -> bool:
    return issubclass(kind, _REAL) and not issubclass(kind, np.timedelta64)


def _text(cell: Any) -> str:
    if isinstance(cell, bytes):
        return cell.decode(errors="backslashreplace")
    return str(cell).removesuffix(".0") if isinstance(cell, (float, np.floating)) else str(cell)


def _escaped(text: str) -> str:
    return text.replace("\0", "\\0").encode(errors="backslashreplace").decode()
