"""What becomes of the conclusions if values are missing not at random."""
from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from . import _plots
from ._frames import Frame, as_frame, whole_table
from ._operations import call

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class Sensitivity:
    """The pooled `estimates` at each `shift`, and in `tipping` the shifts at which each conclusion changes."""

    estimates: pd.DataFrame
    tipping: pd.DataFrame
    m: int
    seed: int

    def plot(self, terms: Sequence[str] | None = None) -> Figure:
        """Draws estimates and intervals against the shift, for labels or terms such as "y ~ x". Needs matplotlib."""
        tables = [whole_table("sensitivity", self.estimates), whole_table("tipping", self.tipping)]
        return _plots.draw("sensitivity", tables, {"terms": terms})

    def __repr__(self) -> str:
        rows = self.tipping.dropna(subset=["pvalue"]).to_string(index=False, float_format="{:.3f}".format)
        return f"The shifts at which an interval starts or ceases to hold zero (NaN: nowhere in the grid):\n{rows}"


def sensitivity(model: str | Sequence[str], data: Frame, shift: Any = None, **options: Any) -> Sensitivity:
    """Imputes the data, shifts the imputed values of some columns, and pools the model at each shift.

    Args:
        model: lavaan syntax.
        data: The incomplete data.
        shift: A dict of each column's shifts in standard deviations, or one list for all of `shift_variables`.
        **options: `shift_group`, `level`, and the options of `impute` and `sem`.
    """
    result = call("sensitivity", {**options, "model": model, "shift": shift}, [whole_table("data", as_frame(data))])
    drawn = result["impute"].to_dict()
    return Sensitivity(
        result["sensitivity"].to_pandas(), result["tipping"].to_pandas(), int(drawn["m"]), int(drawn["seed"]))
