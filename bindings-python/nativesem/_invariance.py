"""Measurement invariance across groups."""
from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ._fit import Fit
from ._fitting import Data, gather
from ._operations import call
from ._tables import Tables


class Invariance(pd.DataFrame):  # type: ignore[misc]
    """A frame with a row for each step. `fits` holds their fits by name, and `notes` says why a step has no test."""

    _metadata = ["fits", "notes"]
    fits: dict[str, Fit]
    notes: list[str]

    def __repr__(self) -> str:
        return "\n".join([self.to_string(index=False, float_format="{:.3f}".format), *getattr(self, "notes", [])])


def invariance(
    model: str | Sequence[str], data: Data = None, group: str | None = None, *, method: str | None = None,
    **options: Any,
) -> Invariance:
    """Fits the models of equal loadings, intercepts and residuals in turn, and tests each against the one before.

    Args:
        model: lavaan syntax of the factors.
        data: As for `cfa`, imputations too. Ordinal items add a step for their thresholds.
        group: The column that holds the groups.
        method: The difference test, as in `compare`.
        **options: Those of `cfa`. `group_partial` names the parameters that stay free.
    """
    options, given, index = gather("cfa", model, data, {**options, "group": group})
    result = call("invariance", {**options, "method": method}, given, quiet=options.get("warn") is False)
    table = Invariance(result["invariance"].to_pandas())
    table.notes = result.texts("notes")
    table.fits = {}
    tables = list(result)
    for number, name in enumerate(table["model"], 1):
        prefix = f"fit{number}/"
        own = [one._replace(name=one.name.removeprefix(prefix)) for one in tables if one.name.startswith(prefix)]
        table.fits[name] = Fit(Tables.of(own), given, index)
    return table
