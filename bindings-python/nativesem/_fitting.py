"""cfa, sem and growth: gathers the inputs of a fit."""
from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Union

import pandas as pd

from ._errors import NativeSemError
from ._fit import Fit
from ._frames import Frame, as_frame, column_names, is_frame, used_table, whole_table
from ._impute import Imputations
from ._operations import call
from ._options import with_own
from ._tables import Table

Model = Union[str, Sequence[str], pd.DataFrame]
Data = Union[Frame, Sequence[Frame], None]

# Up to 16 MB, a fit keeps its own copy of the data. Beyond that it borrows them, and the core's fingerprint guards it.
_MOST_CELLS_COPIED = 2_000_000


def sem(model: Model, data: Data = None, **options: Any) -> Fit:
    """Fits a structural equation model, by full-information maximum likelihood unless told otherwise.

    Args:
        model: lavaan syntax, a list of its lines, or a lavaan parameter table.
        data: A DataFrame, a dict of columns or a structured array; or a sequence of imputed frames, to be pooled.
        **options: lavaan's options with underscores for dots, such as `missing`, `estimator`, `group`, `group_equal`,
            `ordered` and `std_lv`; and `aux`, `composites`, `pool`, `na_values`, `seed` and `threads`.
            `sample_cov` (a DataFrame), `sample_mean` and `sample_nobs` stand in for the data, as lists for groups.
            `progress` is True, False, or a function of (step, done, total) that may raise to cancel.

    Raises:
        NativeSemError: The model, the data or an option is refused. No convergence is a warning, not an error.
    """
    return _fit("sem", model, data, options)


def cfa(model: Model, data: Data = None, **options: Any) -> Fit:
    """Fits a confirmatory factor model. The arguments are those of `sem`."""
    return _fit("cfa", model, data, options)


def growth(model: Model, data: Data = None, **options: Any) -> Fit:
    """Fits a growth curve: observed intercepts are zero and latent means are free. The arguments are those of `sem`."""
    return _fit("growth", model, data, options)


def lavaan(model: Model, data: Data = None, **options: Any) -> Fit:
    """Fits a model with no automatic parameters, as lavaan() does. The arguments are those of `sem`."""
    return _fit("lavaan", model, data, options)


def _fit(kind: str, model: Model, data: Data, options: dict[str, Any]) -> Fit:
    options, tables, index = gather(kind, model, data, options)
    return Fit(call("fit", options, tables, quiet=options.get("warn") is False), tables, index)


def gather(
    kind: str, model: Model, data: Data, options: dict[str, Any],
) -> tuple[dict[str, Any], list[Table], pd.Index | None]:
    """The options and the tables that the core takes for a fit, and the index of the rows."""
    moments = _moment_tables(options.pop("sample_cov", None), options.pop("sample_mean", None))
    imputed = not is_frame(data) and not isinstance(data, (pd.Series, str)) and isinstance(data, Iterable)
    options = with_own(options, type=kind, imputed=imputed or None)
    if options.get("group") is not None and "vcov.compact" not in options:
        options.setdefault("vcov_compact", True)
    tables = []
    if isinstance(model, str) or not isinstance(model, (pd.DataFrame, Mapping)):
        options["model"] = model
    else:
        tables.append(whole_table("model", as_frame(model, "The parameter table").copy()))
    frames = _imputed_frames(data) if imputed else [] if data is None else [as_frame(data)]
    if frames:
        asked = with_own(options, available=column_names(frames[0]))
        used = call("columns", asked, tables, quiet=True).texts("columns")
        copy = len(frames[0].index) * len(used) * len(frames) <= _MOST_CELLS_COPIED
        tables += [used_table("data", frame, used, copy) for frame in frames]
    if isinstance(data, Imputations) and data._roles is not None:
        tables.append(data._roles)
    return options, tables + moments, frames[0].index if frames else None


def _imputed_frames(data: Any) -> list[pd.DataFrame]:
    frames = [as_frame(frame, f"Imputation {number}") for number, frame in enumerate(data, 1)]
    if not frames:
        raise NativeSemError("The list of imputed frames is empty.")
    return frames


def _moment_tables(covariances: Any, means: Any) -> list[Table]:
    if covariances is None:
        if means is not None:
            raise NativeSemError("sample_mean needs sample_cov.")
        return []
    if not isinstance(covariances, (list, tuple)):
        covariances, means = [covariances], None if means is None else [means]
    matrices = [_covariance_frame(matrix) for matrix in covariances]
    tables = [whole_table("sample.cov", matrix) for matrix in matrices]
    if means is None:
        return tables
    if not isinstance(means, (list, tuple)) or len(means) != len(matrices):
        raise NativeSemError(f"sample_cov is a list of {len(matrices)} groups, so sample_mean must be one too.")
    return tables + [whole_table("sample.mean", _mean_row(*group)) for group in zip(means, matrices)]


def _covariance_frame(given: Any) -> pd.DataFrame:
    """The core reads rows by position, so labelled rows are put in the order of the columns."""
    matrix = as_frame(given, "sample_cov")
    rows, columns = [str(label) for label in matrix.index], column_names(matrix)
    if sorted(rows) == sorted(columns):
        return matrix.iloc[[rows.index(name) for name in columns]].copy()
    if set(rows) & set(columns):
        raise NativeSemError("The rows and the columns of sample_cov must name the same variables.")
    return matrix.copy()


def _mean_row(given: Any, matrix: pd.DataFrame) -> pd.DataFrame:
    if isinstance(given, pd.DataFrame):
        return given.copy()
    if isinstance(given, Mapping) or (isinstance(given, pd.Series) and not isinstance(given.index, pd.RangeIndex)):
        return pd.Series(given).to_frame().T.copy()
    values = list(given) if isinstance(given, Iterable) else [given]
    if len(values) != len(matrix.columns):
        raise NativeSemError(f"sample_mean has {len(values)} values for {len(matrix.columns)} variables.")
    return pd.DataFrame([values], columns=matrix.columns)
