"""What the data say before any model: saturated moments, and the pattern of what is missing."""
from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from . import _html, _plots
from ._frames import Frame, as_frame, whole_table
from ._operations import call

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Saturated:
    """The EM estimates. With several groups, each Series or DataFrame is a dict of them by label.

    `acov`, `fmi_mean` and `fmi_cov` are None unless they were asked for.
    """

    mean: pd.Series
    cov: pd.DataFrame
    loglik: float
    converged: bool
    iterations: int
    nobs: int
    acov: pd.DataFrame = field(repr=False)
    fmi_mean: pd.Series = field(repr=False)
    fmi_cov: pd.DataFrame = field(repr=False)


@dataclass(frozen=True, eq=False, repr=False)
class Missingness:
    """What is missing from a data set.

    Attributes:
        patterns: A row for each pattern, commonest first: 1 where a variable is observed.
        counts: The number of rows with each pattern.
        coverage: The share of rows in which each pair is observed.
        mcar: Little's test: `chisq df pvalue`.
        auxiliaries: Candidate auxiliary variables, best first.
    """

    patterns: pd.DataFrame
    counts: pd.Series
    coverage: pd.DataFrame
    mcar: pd.Series
    auxiliaries: pd.DataFrame
    _summary: str

    def summary(self) -> str:
        """The report as text."""
        return self._summary

    def plot(self, kind: str = "patterns") -> Figure:
        """Draws the commonest "patterns" or the "coverage". Needs matplotlib."""
        cells = self.patterns if _plots.choose(kind, "patterns", "coverage") == "patterns" else self.coverage
        return _plots.draw(kind, [_plots.matrix(kind, cells), whole_table("counts", self.counts.to_frame("count"))], {})

    def __repr__(self) -> str:
        return self._summary

    def _repr_html_(self) -> str:
        return _html.text(self._summary)


def saturated(data: Frame, **options: Any) -> Saturated:
    """Estimates the means and covariances of incomplete data by EM.

    Options: `variables` (by default every column), `aux`, `composites`, `group` and `na_values`; `acov=True` for the
    asymptotic covariance, in lavaan's order, with `information` and `robust`; `fmi=True`; `threads` and `progress`.
    """
    result = call("saturated", options, [whole_table("data", as_frame(data))])
    state = result["saturated"].to_dict()
    moments = {
        name.replace(".", "_"): result.by_group(result.each(name))
        for name in ("mean", "cov", "acov", "fmi.mean", "fmi.cov")}
    return Saturated(
        loglik=state["loglik"], converged=bool(state["converged"]), iterations=int(state["iterations"]),
        nobs=int(state["nobs"]), **moments)


def missingness(data: Frame, **options: Any) -> Missingness:
    """Finds the missing patterns and the coverage, runs Little's MCAR test, and ranks candidate auxiliaries.

    Options: `variables` (by default every column), `aux` (the candidates), `na_values`, `threads` and `progress`.
    """
    result = call("missingness", options, [whole_table("data", as_frame(data))])
    return Missingness(
        patterns=result["patterns"].to_pandas().astype(int).reset_index(drop=True),
        counts=result["counts"].to_pandas()["count"],
        coverage=result["coverage"].to_pandas(),
        mcar=result["mcar"].to_pandas(),
        auxiliaries=result["auxiliaries"].to_pandas(),
        _summary=result.text("summary"))
