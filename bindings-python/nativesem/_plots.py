"""Pictures in matplotlib, which is optional and imported on first use."""
from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from ._errors import NativeSemError
from ._tables import Doubles

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_BLUE, _ORANGE, _GREY, _PALE = "#0072B2", "#D55E00", "#666666", "#D6E6F0"
_MOST_PATTERNS = 30
_MOST_NUMBERED = 16
_MOST_CATEGORIES = 10


class Draws(NamedTuple):
    """A variable's observed values, its imputed values in each imputation, and its levels if it has any."""

    observed: Doubles
    imputed: list[Doubles]
    levels: Sequence[str]


def choose(given: str, *choices: str) -> str:
    if given not in choices:
        raise NativeSemError(f"Cannot draw {given!r}: choose from {', '.join(map(repr, choices))}.")
    return given


def index_table(measures: pd.Series) -> pd.DataFrame:
    """A row for each kind of index that the fit has."""
    names = ["rmsea", "rmsea.ci.lower", "rmsea.ci.upper", "cfi", "tli"]
    kinds = {"usual": "", "scaled": ".scaled", "corrected": ".corrected"}
    rows = [[measures.get(name + suffix, np.nan) for name in names] for suffix in kinds.values()]
    return pd.DataFrame(rows, index=list(kinds), columns=names).dropna(how="all")


def indices(measures: pd.Series) -> Figure:
    table = index_table(measures)
    if table.empty:
        raise NativeSemError("This fit has no fit indices to draw: see its warnings.")
    figure, panels = _figure(9, 1.2 + 0.6 * len(table), ncols=3, sharey=True, width_ratios=[2, 1, 1])
    for panel, name, title in zip(panels.flat, ["rmsea", "cfi", "tli"], ["RMSEA and its interval", "CFI", "TLI"]):
        for y, (kind, row) in enumerate(table.iterrows()):
            colour = _BLUE if kind == "corrected" else _GREY
            if name == "rmsea":
                panel.plot([row["rmsea.ci.lower"], row["rmsea.ci.upper"]], [y, y], "|-", color=colour)
            panel.plot(row[name], y, "o", color=colour, clip_on=False)
            panel.annotate(f"{row[name]:.3f}", (row[name], y), (0, 7), textcoords="offset points", ha="center")
        panel.set_title(title)
        panel.margins(x=0.2)
        panel.update_datalim([(0.0 if name == "rmsea" else 1.0, 0), (0.05 if name == "rmsea" else 0.95, 0)])
        panel.grid(axis="x", color="0.92")
    panels[0, 0].set_xlim(left=0)
    panels[0, 0].set_yticks(range(len(table)), table.index)
    panels[0, 0].set_ylim(len(table) - 0.5, -0.7)
    return figure


def patterns(observed: pd.DataFrame, counts: pd.Series) -> Figure:
    shown, (total, width) = observed.iloc[:_MOST_PATTERNS], observed.shape
    grid = max(2.5, 0.25 * width)
    figure, panels = _figure(grid + 2.5, 2 + 0.22 * len(shown), ncols=2, sharey=True, width_ratios=[grid, 2])
    cells, bars = panels.flat
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch
    cells.pcolormesh(
        np.arange(width + 1) - 0.5, np.arange(len(shown) + 1) - 0.5, shown.to_numpy(),
        cmap=ListedColormap([_ORANGE, _PALE]), vmin=0, vmax=1, edgecolors="white", linewidth=0.5)
    cells.set_xticks(range(width), _literal(shown.columns), rotation=90)
    cells.set(yticks=[], ylim=(len(shown) - 0.5, -0.5))
    cells.set_title("Missing patterns" if len(shown) == total else f"The {len(shown)} commonest of {total} patterns")
    bars.bar_label(bars.barh(range(len(shown)), counts.iloc[:len(shown)], color=_GREY), fmt="%d", padding=2, size=8)
    bars.set_title("Rows")
    bars.margins(x=0.35)
    bars.axis("off")
    handles = [Patch(color=_PALE, label="observed"), Patch(color=_ORANGE, label="missing")]
    bars.legend(handles=handles, loc="upper left", bbox_to_anchor=(0, 0), frameon=False, fontsize=8)
    return figure


def coverage(shares: pd.DataFrame) -> Figure:
    size = len(shares)
    side = max(4.0, 1.5 + size * (0.45 if size <= _MOST_NUMBERED else 0.2))
    figure, panels = _figure(side + 1, side)
    panel = panels[0, 0]
    image = panel.imshow(shares.to_numpy(), cmap="viridis", vmin=0, vmax=1)
    panel.set_xticks(range(size), _literal(shares.columns), rotation=90)
    panel.set_yticks(range(size), _literal(shares.index))
    panel.set_title("Coverage")
    if size <= _MOST_NUMBERED:
        for (row, column), share in np.ndenumerate(shares.to_numpy()):
            panel.text(column, row, f"{share:.2f}", ha="center", va="center", size=8, color="k" if share > 0.6 else "w")
    figure.colorbar(image, ax=panel, shrink=0.8, label="Share of rows with both observed")
    return figure


def trace(chains: pd.DataFrame, variables: Sequence[str]) -> Figure:
    figure, panels = _grid(2 * len(variables), columns=2 if len(variables) < 4 else 4)
    for panel, (variable, statistic) in zip(panels, ((name, part) for name in variables for part in ("mean", "sd"))):
        for _, chain in chains[chains["variable"] == variable].groupby("imputation"):
            panel.plot(chain["iteration"].to_numpy(), chain[statistic].to_numpy(), linewidth=0.8)
        panel.set_title(f"{_literal([variable])[0]}: {statistic}", size=10)
        panel.locator_params(axis="x", integer=True, nbins=5)
    figure.supxlabel("Iteration", size=10)
    figure.suptitle("Imputed values, a line for each chain")
    return figure


def density(variables: Mapping[str, Draws]) -> Figure:
    figure, panels = _grid(len(variables), columns=min(4, len(variables)))
    for panel, name, draws in zip(panels, _literal(variables), variables.values()):
        values = np.unique(np.concatenate([draws.observed, *draws.imputed]))
        discrete = bool(draws.levels) or len(values) <= _MOST_CATEGORIES
        # One bandwidth (Silverman's) for all curves, so that they differ only by their data.
        width = 1.06 * (np.std(draws.observed) or 1.0) * max(1, min(len(draws.observed), 200)) ** -0.2
        x = values if discrete else np.linspace(values[0] - 2 * width, values[-1] + 2 * width, 200)
        samples = [(sample, _ORANGE, 0.7) for sample in draws.imputed] + [(draws.observed, _BLUE, 2.0)]
        for sample, colour, thickness in samples:
            if len(sample):
                y = np.array([np.mean(sample == value) for value in x]) if discrete else _smooth(sample, x, width)
                panel.plot(x, y, ".-" if discrete else "-", color=colour, linewidth=thickness)
        if discrete:
            labels = [draws.levels[int(value) - 1] if draws.levels else f"{value:g}" for value in values]
            panel.set_xticks(values, _literal(labels))
        panel.set_title(name, size=10)
        panel.set(ylabel="Share" if discrete else "Density", ylim=(0, None))
    figure.suptitle("Observed (blue) and imputed (orange)")
    return figure


def _smooth(sample: Doubles, x: Doubles, width: float) -> Any:
    """A normal kernel density over fine bins, so that its cost does not grow with the rows."""
    counts, edges = np.histogram(sample, bins=512, range=(x[0], x[-1]))
    distances = (x[:, None] - (edges[:-1] + edges[1:]) / 2) / width
    return np.exp(-0.5 * distances ** 2) @ counts / (len(sample) * width * math.sqrt(2 * math.pi))


def _literal(names: Iterable[str]) -> list[str]:
    """matplotlib would read what lies between two dollar signs as a formula."""
    return [name.replace("$", r"\$") for name in names]


def _grid(count: int, columns: int) -> tuple[Figure, Any]:
    rows = math.ceil(count / columns)
    figure, panels = _figure(max(4.5, 2.9 * columns), 0.8 + 1.9 * rows, nrows=rows, ncols=columns)
    for spare in panels.flat[count:]:
        spare.remove()
    return figure, panels.flat[:count]


def sensitivity(estimates: pd.DataFrame, tipping: pd.DataFrame, terms: Sequence[str] | None) -> Figure:
    keys = tipping.dropna(subset=["pvalue"])
    names = {i: row.label if row.label[:1] not in ("", ".") else f"{row.lhs} {row.op} {row.rhs}".strip()
             for i, row in zip(keys.index, keys.itertuples())}
    first = sorted(names, key=lambda i: keys["op"][i] not in ("~", ":="))[:6]
    shown = first if terms is None else [i for i in names if names[i] in terms]
    if not shown:
        raise NativeSemError(f"There is no such term. Choose from {', '.join(names.values())}.")
    columns = min(len(shown), 3)
    lines = math.ceil(len(shown) / columns)
    figure, panels = _figure(3.2 * columns, 2.8 * lines, nrows=lines, ncols=columns)
    for panel in panels.flat[len(shown):]:
        panel.remove()
    for i, panel in zip(shown, panels.flat):
        rows = estimates.iloc[i::len(tipping)]
        panel.fill_between(rows["shift"], rows["ci.lower"], rows["ci.upper"], color=_PALE)
        panel.plot(rows["shift"], rows["est"], color=_BLUE)
        panel.axhline(0, color=_GREY, linewidth=0.8)
        for tip in keys.loc[i, ["tips.below", "tips.above"]].dropna():
            panel.axvline(tip, color=_ORANGE, linestyle="--")
        group = f", group {keys['group'][i]}" if keys["group"].max() > 1 else ""
        panel.set(title=names[i].replace("$", r"\$") + group, xlabel="Shift (SD)", ylabel="Estimate")
    return figure


def _figure(width: float, height: float, **layout: Any) -> tuple[Figure, Any]:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("Plots need matplotlib: pip install matplotlib") from error
    figure, panels = pyplot.subplots(figsize=(width, height), layout="constrained", squeeze=False, **layout)
    return figure, panels
