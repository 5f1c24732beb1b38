"""The tables that the core takes and gives (docs/operations.md), and their forms in pandas."""
from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ._errors import NativeSemError

Doubles = np.ndarray[Any, np.dtype[np.float64]]

NUMBER, WHOLE, TEXT, FACTOR, ORDERED = range(5)
FRAME, MATRIX, VALUES, TEXTS = range(4)


class Text(str):
    """A string that shows as itself at the prompt."""

    def __repr__(self) -> str:
        return str(self)


class Column(NamedTuple):
    """Contiguous doubles, in which NaN is missing. From TEXT on, they are positions in the levels, from 1."""

    name: str
    values: Doubles
    kind: int = NUMBER
    levels: Sequence[str] = ()

    def texts(self) -> list[Any]:
        levels = self.levels
        return [levels[int(code) - 1] if code == code else None for code in self.values.tolist()]

    def to_array(self) -> Any:
        """A fresh array, which the user may change."""
        if self.kind == TEXT:
            return np.array(self.texts(), dtype=object)
        if self.kind > TEXT:
            codes = np.nan_to_num(self.values).astype(np.int64) - 1
            return pd.Categorical.from_codes(codes, list(self.levels), ordered=self.kind == ORDERED)
        if self.kind == WHOLE and np.isfinite(self.values).all():
            return self.values.astype(np.int64)
        return self.values.copy()


class Table(NamedTuple):
    name: str
    columns: Sequence[Column]
    shape: int = FRAME

    def texts(self) -> list[str]:
        """The strings of a table of texts, or the names of the rows."""
        return self.columns[0].texts() if self.columns else []

    def to_dict(self) -> dict[str, Any]:
        return dict(zip(self.texts(), self.columns[1].to_array().tolist()))

    def to_pandas(self) -> Any:
        """A DataFrame for a frame or a matrix, a Series for values, and a list for texts."""
        if self.shape == TEXTS:
            return self.texts()
        if self.shape == VALUES:
            return pd.Series(self.columns[1].to_array(), index=_labels(self.texts()), copy=False)
        if self.shape == MATRIX:
            rows, columns = self.texts(), self.columns[1:]
            numbers = np.array([column.values for column in columns]).reshape(len(columns), len(rows)).T
            return pd.DataFrame(numbers, index=_labels(rows), columns=_labels([column.name for column in columns]))
        named = {column.name: column.to_array() for column in self.columns}
        if len(named) < len(self.columns):
            return pd.concat([pd.Series(column.to_array(), name=column.name) for column in self.columns], axis=1)
        # Copying joins the columns into blocks. That is slow, but pandas warns of a frame in many pieces.
        return pd.DataFrame(named, copy=len(named) > 50)


class Tables:
    """The tables of a result, found by name and read only when they are asked for. Several may share a name."""

    def __init__(self, names: list[str], read: Callable[[int], Table]) -> None:
        self._names = names
        self._read = read

    @staticmethod
    def of(tables: Sequence[Table]) -> Tables:
        return Tables([table.name for table in tables], tables.__getitem__)

    def __iter__(self) -> Iterator[Table]:
        return map(self._read, range(len(self._names)))

    def __contains__(self, name: str) -> bool:
        return name in self._names

    def __getitem__(self, name: str) -> Table:
        if name not in self._names:
            raise NativeSemError(f"The result has no table '{name}'. It has: {', '.join(dict.fromkeys(self._names))}.")
        return self._read(self._names.index(name))

    def all(self, name: str) -> list[Table]:
        return [self._read(place) for place, candidate in enumerate(self._names) if candidate == name]

    def texts(self, name: str) -> list[str]:
        return self[name].texts() if name in self._names else []

    def text(self, name: str) -> Text:
        return Text("\n".join(self[name].texts()))

    def each(self, name: str) -> list[Any]:
        """Every table of that name, in its pandas form."""
        return [table.to_pandas() for table in self.all(name)]

    def by_group(self, items: Sequence[Any]) -> Any:
        """None for no item, the item for one, and a dict by group label for several."""
        if len(items) < 2:
            return items[0] if items else None
        return dict(zip(self["groups"].texts(), items))


def _labels(texts: list[str]) -> pd.Index:
    # Naming the type that pandas would infer is several times faster than the inference.
    return pd.Index(np.array(texts, dtype=object), dtype=_LABEL_TYPE)


_LABEL_TYPE = pd.Index([""]).dtype
