"""Multiple imputation: puts the core's draws back into the user's frame."""
from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, overload

import numpy as np
import pandas as pd

from . import _html, _plots
from ._errors import NativeSemError
from ._frames import Frame, as_frame, plain_cells, whole_table
from ._operations import call
from ._tables import TEXT, Column, Doubles, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Imputations(Sequence[pd.DataFrame]):
    """A sequence of completed frames, which `cfa`, `sem` and `growth` take as their data.

    Attributes:
        methods: How each variable was imputed.
        trace: `variable imputation iteration mean sd` of the imputed values.
        rhat: `variable mean sd`: R-hat of those two. Values near 1 say that the chains have mixed.
        seed: The seed that gives these imputations again.
    """

    methods: dict[str, str]
    trace: pd.DataFrame
    rhat: pd.DataFrame
    seed: int
    _frames: list[pd.DataFrame]
    _draws: dict[str, _plots.Draws]
    _summary: str
    _roles: Table | None = None

    def __len__(self) -> int:
        return len(self._frames)

    @overload
    def __getitem__(self, which: int) -> pd.DataFrame: ...

    @overload
    def __getitem__(self, which: slice) -> list[pd.DataFrame]: ...

    def __getitem__(self, which: int | slice) -> pd.DataFrame | list[pd.DataFrame]:
        return self._frames[which]

    def summary(self) -> str:
        """The report as text."""
        return self._summary

    def plot(self, kind: str = "trace", variables: str | Sequence[str] | None = None) -> Figure:
        """Draws each chain's "trace", or the "density" or shares of imputed and observed values. Needs matplotlib."""
        names = list(self._draws) if variables is None else [variables] if isinstance(variables, str) else variables
        if not self._draws or len(names) == 0:
            raise NativeSemError("There is no imputed variable to draw.")
        chosen = [_plots.choose(name, *self._draws) for name in names]
        if _plots.choose(kind, "trace", "density") == "trace":
            return _plots.draw(kind, [whole_table("trace", self.trace)], {"variables": chosen})
        return _plots.draw(kind, [self._draws[name].table(name) for name in chosen], {})

    def __repr__(self) -> str:
        return self._summary

    def _repr_html_(self) -> str:
        return _html.text(self._summary)


def impute(
    data: Frame, m: int | None = None, *, method: Any = None, seed: int | None = None, **options: Any,
) -> Imputations:
    """Draws `m` imputations. Observed values, other columns and the index are kept, and dtypes where they can be.

    By default the method follows each column's type. Further options: `variables` (by default every column), `aux`,
    `group`, `ordered`, `iterations`, `donors`, `na_values`, `threads` and `progress`.
    """
    frame = as_frame(data)
    given = whole_table("data", frame)
    result = call("impute", {**options, "m": m, "method": method, "seed": seed}, [given])
    draws: dict[str, _plots.Draws] = {}
    frames = [_completed(frame, given, imputed, draws) for imputed in result.all("imputed")]
    return Imputations(
        result["methods"].to_dict(), result["trace"].to_pandas(), result["rhat"].to_pandas(),
        int(result["impute"].to_dict()["seed"]), frames, draws, result.text("summary"), result["imputed.as"])


def _completed(frame: pd.DataFrame, given: Table, imputed: Table, draws: dict[str, _plots.Draws]) -> pd.DataFrame:
    """One full frame. Adds the values that were drawn for it to `draws`."""
    places = {column.name: place for place, column in enumerate(given.columns)}
    completed = frame.copy()
    for column in imputed.columns:
        place = places[column.name]
        before = given.columns[place]
        series = frame.iloc[:, place]
        if column.kind < TEXT <= before.kind:  # Numbers as text, beside a code such as "."
            series = pd.to_numeric(series, errors="coerce").astype(np.float64)
            before = Column(before.name, series.to_numpy())
        after = _recoded(column, before)
        drawn = after != before.values
        completed.isetitem(place, _filled(series, before, after, drawn))
        if column.name not in draws:
            draws[column.name] = _plots.Draws(after[~drawn], [], before.levels)
        draws[column.name].imputed.append(after[drawn & ~np.isnan(after)])
    return completed


def _recoded(column: Column, before: Column) -> Doubles:
    """The column's values, with the codes that the input used."""
    if column.kind < TEXT:
        return column.values
    codes = {level: code for code, level in enumerate(before.levels, 1)}
    table = np.array([np.nan] + [codes.get(level, np.nan) for level in column.levels])
    recoded: Doubles = table[np.nan_to_num(column.values).astype(np.intp)]
    return recoded


def _filled(series: pd.Series, before: Column, after: Doubles, drawn: Any) -> Any:
    dtype = series.dtype
    if before.kind > TEXT:
        codes = np.nan_to_num(after).astype(np.intp) - 1
        return pd.Categorical.from_codes(codes, dtype=plain_cells(series.array).dtype)
    if dtype.kind == "f":
        return pd.Series(after, index=series.index).astype(dtype)
    # Where each drawn value is one that the column already holds, taking those cells keeps any dtype.
    values, first_rows = np.unique(before.values, return_index=True)
    found = np.minimum(np.searchsorted(values, after[drawn]), len(values) - 1)
    if np.array_equal(values[found], after[drawn], equal_nan=True):
        rows = np.arange(len(after))
        rows[drawn] = first_rows[found]
        return series.iloc[rows].set_axis(series.index)
    if before.kind == TEXT or dtype == object:
        numbers = after if before.kind < TEXT else np.full(len(after), np.nan)
        return series.astype(object).where(~drawn, numbers)
    return pd.Series(after, index=series.index).astype(np.float64 if isinstance(dtype, np.dtype) else "Float64")
