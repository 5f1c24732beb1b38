"""Pictures. The core lays them out, and matplotlib, which is optional, only draws their panels."""
from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from ._errors import NativeSemError
from ._frames import whole_table
from ._operations import call
from ._tables import FACTOR, NUMBER, Column, Doubles, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ALIGNMENTS = {0: "left", 0.5: "center", 1: "right"}


class Draws(NamedTuple):
    """A variable's observed values, its imputed values in each imputation, and its levels if it has any."""

    observed: Doubles
    imputed: list[Doubles]
    levels: Sequence[str]

    def table(self, name: str) -> Table:
        parts = [self.observed, *self.imputed]
        numbers = np.repeat(np.arange(len(parts), dtype=np.float64), [len(part) for part in parts])
        values = Column(name, np.concatenate(parts), FACTOR if self.levels else NUMBER, self.levels)
        return Table("values", [values, Column("imputation", numbers)])


def choose(given: str, *choices: str) -> str:
    if given not in choices:
        raise NativeSemError(f"Cannot draw {given!r}: choose from {', '.join(map(repr, choices))}.")
    return given


def matrix(name: str, frame: pd.DataFrame) -> Table:
    return Table(name, [Column("", np.zeros(len(frame))), *whole_table(name, frame).columns])


def draw(kind: str, tables: Sequence[Table], options: Mapping[str, Any]) -> Figure:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("Plots need matplotlib: pip install matplotlib") from error
    result = call("plot", {**options, "kind": kind, "format": "panels"}, tables)
    width, height = result["figure"].to_dict().values()
    figure = pyplot.figure(figsize=(width / 72, height / 72))
    parts = {name: result[name].to_pandas() for name in ("ticks", "cells", "strokes", "points", "labels")}
    for panel in result["panels"].to_pandas().to_dict("records"):
        own = {name: part[part["panel"] == panel["panel"]] for name, part in parts.items()}
        if (panel["right"] - panel["left"], panel["top"] - panel["bottom"]) == (width, height):
            _write(figure, own["labels"].assign(x=own["labels"]["x"] / width, y=own["labels"]["y"] / height))
            continue
        place = panel["left"], panel["bottom"], panel["right"] - panel["left"], panel["top"] - panel["bottom"]
        axes = figure.add_axes(np.array(place) / [width, height, width, height])
        _fill(axes, own["cells"], own["strokes"], own["points"][["x", "y"]].to_numpy())
        _write(axes, own["labels"])
        _frame(axes, panel, own["ticks"])
    return figure


def _fill(axes: Any, cells: pd.DataFrame, strokes: pd.DataFrame, points: Doubles) -> None:
    from matplotlib.collections import PolyCollection
    if len(cells):
        corners = cells[["left", "bottom", "right", "bottom", "right", "top", "left", "top"]].to_numpy()
        axes.add_collection(PolyCollection(corners.reshape(-1, 4, 2), facecolors=list(cells["fill"]), linewidths=0))
    for stroke, line in zip(strokes.itertuples(), np.split(points, np.cumsum(strokes["points"].to_numpy(int)))):
        if stroke.fill:
            axes.fill(*line.T, facecolor=stroke.fill, linewidth=0, zorder=2, clip_on=False)
        if stroke.colour:
            axes.plot(
                *line.T, color=stroke.colour, linewidth=stroke.width, linestyle=(0, (4, 3)) if stroke.dashed else "-",
                marker="o" if stroke.dots else "", markersize=1 + 2 * stroke.width, zorder=2, clip_on=False)


def _write(target: Any, labels: pd.DataFrame) -> None:
    for label in labels.itertuples():
        target.text(
            label.x, label.y, _literal(label.text), size=label.size, color=label.colour, ha=_ALIGNMENTS[label.align],
            va="center_baseline", rotation=90 * label.upright)


def _frame(axes: Any, panel: Mapping[str, Any], ticks: pd.DataFrame) -> None:
    for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        own = ticks[ticks["axis"] == name]
        axis.set_ticks(list(own["at"]))
        axis.set_ticklabels([_literal(text) for text in own["text"]])
        axis.set_label_text(panel[f"{name}lab"], size=9)
    axes.tick_params(labelsize=8, length=3 * panel["framed"], pad=3)
    axes.tick_params(axis="x", labelrotation=90 * panel["upright"])
    axes.set(xlim=(panel["limit.left"], panel["limit.right"]), ylim=(panel["limit.bottom"], panel["limit.top"]))
    axes.set_frame_on(bool(panel["framed"]))
    axes.set_title(_literal(panel["title"]), size=10)


def _literal(text: str) -> str:
    """matplotlib would read what lies between two dollar signs as a formula."""
    return text.replace("$", r"\$")
