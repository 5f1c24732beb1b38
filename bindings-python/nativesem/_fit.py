"""A fitted model and its follow-ups."""
from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from . import _html, _plots, _stored
from ._errors import NativeSemError
from ._frames import Frame, as_frame, used_table
from ._operations import call
from ._tables import Table, Tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A notebook shows no diagram of a larger model unasked.
_MOST_PARAMETERS_DRAWN = 300


class Moments(NamedTuple):
    """Means (None without a mean structure) and covariances, or their residuals."""

    mean: pd.Series | None
    cov: pd.DataFrame


class Fit:
    """A fitted model, from `cfa`, `sem` or `growth`. It never changes, and `pickle` keeps it whole.

    An argument left as None takes the core's default. Methods with `**options` also take `threads` and `progress`.
    """

    def __init__(self, tables: Tables, given: Sequence[Table], index: pd.Index | None) -> None:
        self._tables = tables
        self._given = given
        self._index = index

    @property
    def converged(self) -> bool:
        return bool(self._state("converged"))

    @property
    def admissible(self) -> bool:
        """False if a variance is negative or a covariance matrix is not positive definite."""
        return bool(self._state("admissible"))

    @property
    def nobs(self) -> int:
        """The number of rows used."""
        return int(self._state("nobs"))

    @property
    def settings(self) -> dict[str, str]:
        """The options in force, defaults included."""
        return self._tables["settings"].to_dict()

    @property
    def warnings(self) -> list[str]:
        """The warnings that fitting raised."""
        return self._tables.texts("warnings")

    def summary(self, *, standardized: bool | None = None, fmi: bool | None = None, **options: Any) -> str:
        """The report as text. Further options: `ci`, `rsquare` and `fit_measures`."""
        return self._follow_up("summary", options, standardized=standardized, fmi=fmi).text("summary")

    def estimates(
        self, *, standardized: bool | None = None, fmi: bool | None = None, level: float | None = None, **options: Any,
    ) -> pd.DataFrame:
        """`lhs op rhs group label est se z pvalue ci.lower ci.upper`, with `std.lv std.all` and `fmi` on request."""
        if standardized is None and fmi is None and level is None and not options:
            return self._tables["estimates"].to_pandas()
        return self._ask("estimates", options, standardized=standardized, fmi=fmi, level=level)

    def measures(self, *, baseline_model: Fit | None = None) -> pd.Series:
        """Fit measures by lavaan's names, with `rmsea.corrected`, `cfi.corrected` and `tli.corrected`."""
        if baseline_model is not None:
            return call("measures", {}, self._inputs(1) + baseline_model._inputs(2))["measures"].to_pandas()
        return self._tables["measures"].to_pandas()

    def inspect(self, what: str = "est") -> Any:
        """As lavaan's `lavInspect`: "est" and "std" as a dict of model matrices, "cov.lv", "r2", "sampstat" and more.

        With groups, a dict of those by label.
        """
        result = self._follow_up("inspect", {}, what=what)
        parts = {name: result.each(name) for name in dict.fromkeys(table.name for table in result)}
        whole = len(parts) > 1 or what.lower() in ("sampstat", "implied", "fitted")
        return self._tables.by_group([dict(zip(parts, group)) if whole else group[0] for group in zip(*parts.values())])

    def corrections(self, **options: Any) -> pd.DataFrame:
        """Every version of the corrected indices: `version k k.baseline rmsea cfi` and more."""
        return self._ask("corrections", options)

    def standardized(self, type: str | None = None, *, level: float | None = None, **options: Any) -> pd.DataFrame:
        """The standardised solution with its errors. `type` is "std.all", "std.lv" or "std.nox"."""
        return self._ask("standardized", options, type=type, level=level)

    def rsquare(self) -> pd.DataFrame:
        """The explained variance of each dependent variable: `variable group r2`."""
        return self._ask("rsquare", {})

    def partable(self) -> pd.DataFrame:
        """lavaan's parameter table, which can be edited and fitted again."""
        return self._tables["partable"].to_pandas()

    def coef(self) -> pd.Series:
        """The free parameters."""
        return self._tables["coef"].to_pandas()

    def vcov(self) -> pd.DataFrame:
        """The covariance matrix of the free parameters."""
        return self._tables["vcov"].to_pandas() if "vcov" in self._tables else self._ask("vcov", {})

    def fitted(self) -> Any:
        """The implied `Moments`; for several groups, a dict of them by label."""
        return self._moments(self._tables, "implied.")

    def residuals(self, type: str | None = None, **options: Any) -> Any:
        """Residual `Moments`, as `fitted` gives them. `type` is "raw", "cor", "normalized" or "standardized"."""
        return self._moments(self._follow_up("residuals", options, type=type), "")

    def modindices(self, **options: Any) -> pd.DataFrame:
        """`lhs op rhs group mi epc sepc.lv sepc.all`. Options: `sort`, `minimum_value` and `maximum_number`."""
        return self._ask("modindices", options)

    def predict(self, data: Frame | None = None, *, method: str | None = None, **options: Any) -> pd.DataFrame:
        """Factor scores for the fitted rows or for `data`, with their index. `method` is "regression" or "bartlett"."""
        index, tables = self._index, []
        if data is not None:
            frame = as_frame(data)
            used = [column.name for table in self._given if table.name != "model" for column in table.columns]
            index, tables = frame.index, [used_table("data", frame, used)]
        scores = call("predict", {**options, "method": method}, self._inputs(1) + tables)["scores"].to_pandas()
        if index is not None:
            scores.index = index.copy()
        return scores

    def wald(self, constraints: str | Sequence[str], **options: Any) -> pd.Series:
        """Tests constraints on labels, such as "a == b": `chisq df pvalue`, or `F df df2 pvalue` if pooled."""
        return self._ask("wald", options, constraints=constraints)

    def intervals(
        self, method: str | None = None, *, draws: int | None = None, level: float | None = None,
        seed: int | None = None, **options: Any,
    ) -> pd.DataFrame:
        """Intervals by "monte.carlo" or "bootstrap". The frame's `attrs` hold `requested`, `failed` and `seed`."""
        result = self._follow_up("intervals", options, method=method, draws=draws, level=level, seed=seed)
        frame = result["intervals"].to_pandas()
        frame.attrs.update({name: int(value) for name, value in result["draws"].to_dict().items()})
        return frame

    def calibrate(self, draws: int | None = None, seed: int | None = None, **options: Any) -> pd.Series:
        """The test and indices by simulation from the fitted model: `chisq df pvalue rmsea cfi draws failed seed`."""
        return self._ask("calibrate", options, draws=draws, seed=seed)

    def diagram(self, *, standardized: bool | None = None) -> str:
        """The path diagram, in Graphviz's DOT language."""
        return self._follow_up("diagram", {}, standardized=standardized).text("diagram")

    def score(self, **options: Any) -> pd.DataFrame:
        """Which equality to release: a score test of each, `lhs op rhs chisq df pvalue difference`."""
        return self._ask("score", options)

    def reliability(self, *, reverse: bool | None = None, **options: Any) -> pd.DataFrame:
        """`factor group alpha omega ave` of each factor's sum score. `reverse` turns items that load negatively."""
        return self._ask("reliability", options, reverse=reverse)

    def report(self, format: str | None = None, **options: Any) -> str:
        """A methods paragraph, the estimates and the references, as "markdown", "html" or "latex".

        Options: `standardized`, `level` and `digits`.
        """
        return self._follow_up("report", options, format=format).text("report")

    def plot(self, kind: str | None = None, **options: Any) -> Figure:
        """Draws the fit "indices", or the path "diagram". Needs matplotlib.

        The diagram's options are `standardized`, `residuals`, `stars`, `direction`, `groups` and `digits`. Giving any
        of them chooses it.
        """
        kind = _plots.choose(kind or ("diagram" if options else "indices"), "indices", "diagram")
        return _plots.draw(kind, self._inputs(1), options)

    def table(self, name: str) -> Any:
        """Any table of the fit, such as "groups", "sample.cov" or "bootstrap"; a dict by label if each group has it."""
        if name == "vcov":
            return self.vcov()
        return self._tables.by_group(self._tables.each(name)) if name in self._tables else self._tables[name]

    def __repr__(self) -> str:
        first, *rest = self._follow_up("headline", {}).texts("headline")
        return "\n".join([f"<nativesem.Fit: {first}>", *rest])

    def _repr_html_(self) -> str:
        warnings, summary, diagram = self.warnings, "", ""
        try:
            summary = self._follow_up("summary", {}, quiet=True).text("summary")
            if self.converged and self._state("npar") <= _MOST_PARAMETERS_DRAWN:
                diagram = self._follow_up("plot", {}, kind="diagram", format="svg").text("svg")
        except NativeSemError as error:
            warnings += [] if summary else [str(error)]
        return _html.fit(self._follow_up("headline", {}), warnings, diagram, self.estimates(), summary)

    def __getstate__(self) -> dict[str, Any]:
        return _stored.store(self._tables, self._given, self._index)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._tables, self._given, self._index = _stored.restore(state)

    def _state(self, name: str) -> float:
        return float(self._tables["fit"].to_dict()[name])

    def _inputs(self, number: int) -> list[Table]:
        """The fit as a follow-up takes it."""
        given = [table if table.name == "data" else table._replace(name=f"given.{table.name}") for table in self._given]
        return [table._replace(name=f"fit{number}/{table.name}") for table in [*self._tables, *given]]

    def _follow_up(self, operation: str, options: dict[str, Any], quiet: bool = False, **named: Any) -> Tables:
        return call(operation, {**options, **named}, self._inputs(1), quiet=quiet)

    def _ask(self, operation: str, options: dict[str, Any], **named: Any) -> Any:
        return self._follow_up(operation, options, **named)[operation].to_pandas()

    def _moments(self, result: Tables, prefix: str) -> Any:
        groups = zip_longest(result.each(f"{prefix}mean"), result.each(f"{prefix}cov"))
        return self._tables.by_group([Moments(*group) for group in groups])


def compare(*fits: Fit, names: Sequence[str] | None = None, method: str | None = None, **options: Any) -> pd.DataFrame:
    """Tests nested models of the same data against each other. `calibrate=True` adds `pvalue.calibrated`.

    Returns:
        A row for each fit, ordered by df, with `chisq.diff df.diff pvalue`; if pooled, `F df.diff df2 pvalue`.
        The RMSEA and CFI to report follow, with `rmsea.diff cfi.diff`, and `test` says whether it is scaled.
    """
    tables = []
    for number, fit in enumerate(fits, 1):
        if not isinstance(fit, Fit):
            raise NativeSemError(f"compare takes fits, as in compare(a, b); argument {number} is {type(fit).__name__}.")
        tables += fit._inputs(number)
    return call("compare", {**options, "names": names, "method": method}, tables)["compare"].to_pandas()
