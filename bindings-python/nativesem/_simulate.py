"""Populations: data from them, missing data by design, and the limits of the fit indices."""
from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Union

import numpy as np
import pandas as pd

from ._errors import NativeSemError
from ._frames import Frame, as_frame, column_names, whole_table
from ._operations import call
from ._options import with_own

Syntax = Union[str, Sequence[str]]
Rules = Union[Mapping[str, Any], Sequence[Mapping[str, Any]]]


def with_moments(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options with `cov` and `mean` as the maps that the core takes. Arrays get the names x1, x2 and so on."""
    plain = dict(options)
    cov, mean = plain.get("cov"), plain.get("mean")
    if cov is not None and not isinstance(cov, Mapping):
        matrix = cov.loc[cov.columns] if isinstance(cov, pd.DataFrame) and set(cov.index) == set(cov.columns) else cov
        rows = np.atleast_2d(np.asarray(matrix, dtype=float)).tolist()
        names = column_names(cov) if isinstance(cov, pd.DataFrame) else [f"x{j + 1}" for j in range(len(rows))]
        if len(set(names)) != len(rows):
            raise NativeSemError("cov must be square, with a name of its own for each variable.")
        plain["cov"] = dict(zip(names, rows))
    if isinstance(mean, pd.Series):
        plain["mean"] = {str(name): float(value) for name, value in mean.items()}
    elif mean is not None and not isinstance(mean, Mapping):
        if np.size(mean) != len(plain.get("cov") or ()):
            raise NativeSemError("mean must have a value for each variable of cov.")
        plain["mean"] = dict(zip(plain["cov"], np.ravel(mean).tolist()))
    return plain


def simulate(
    population: Syntax | pd.DataFrame | None = None, n: int | Sequence[int] | None = None, *,
    seed: int | None = None, **options: Any,
) -> pd.DataFrame:
    """Draws `n` rows, or that many for each group, from a population. The frame's `attrs` hold the seed.

    Args:
        population: lavaan syntax with a value for each parameter that it names, or a fitted parameter table.
        **options: `cov` and `mean` in place of a model; `standardized` for unit variances; `skewness` and `kurtosis`,
            or `t_df`, for shape; `thresholds` or `categories` to cut variables. A dict gives them by variable.
    """
    tables = [whole_table("population", population)] if isinstance(population, pd.DataFrame) else []
    request = {**with_moments(options), "population": None if tables else population, "n": n, "seed": seed}
    result = call("simulate", request, tables)
    frame = result["data"].to_pandas()
    frame.attrs["seed"] = int(result["seed"].to_dict()["seed"])
    return frame


def ampute(data: Frame, rules: Rules | None = None, *, seed: int | None = None, **rule: Any) -> pd.DataFrame:
    """A copy of the data with values removed, by a list of rules or by one rule given as keywords.

    A rule has `variables` and a `rate`. For MAR it adds a `mechanism` ("weak", "strong", "linear" or "nonlinear") and
    the conditioning variables `on`; `jointly=True` removes its variables together. For planned missingness it has
    `forms`, the variables that each form omits.
    """
    if rules is not None and rule:
        raise NativeSemError(f"Give either a list of rules or the keywords of one, such as '{next(iter(rule))}'.")
    frame = as_frame(data)
    result = call("ampute", {"rules": rule or rules, "seed": seed}, [whole_table("data", frame)])
    amputed = frame.copy()
    for column in result["data"].columns:
        place = column_names(frame).index(column.name)
        amputed.isetitem(place, frame.iloc[:, place].mask(np.isnan(column.values)))
    amputed.attrs["seed"] = int(result["seed"].to_dict()["seed"])
    return amputed


def population(
    population: Syntax | None = None, model: Syntax | None = None, ampute: Rules | None = None, *,
    estimates: bool = False, **options: Any,
) -> pd.DataFrame:
    """What RMSEA and CFI tend to in large samples: with complete data, and under FIML, FIML-C and two-stage.

    Args:
        population: As in `simulate`, whose options it takes too.
        model: The model that is fitted. Options such as `std_lv` apply to it.
        ampute: The missing-data rules, as in `ampute`.
        estimates: Give what the parameters tend to instead.

    Returns:
        `method F df baseline.F rmsea cfi`, a row for each method.
    """
    request = with_own(with_moments(options), population=population, model=model, ampute=ampute)
    return call("population", request)["estimates" if estimates else "population"].to_pandas()
