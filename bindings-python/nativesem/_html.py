"""Views for notebooks. Every name and message passes through `escape`."""
from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import pandas as pd

from ._tables import Tables

# Keeps a notebook from typesetting what lies between two dollar signs in names.
_OPEN = '<div class="nativesem tex2jax_ignore mathjax_ignore" style="overflow-x:auto">'


def text(report: str) -> str:
    return f"{_OPEN}<pre>{escape(report)}</pre></div>"


def fit(headline: Tables, warnings: Sequence[str], diagram: str, estimates: pd.DataFrame, summary: str) -> str:
    """The diagram is the core's SVG, in which it has escaped the names."""
    parts = [_OPEN, f"<p><strong>NativeSem</strong>: {escape(headline.texts('headline')[0])}</p>"]
    parts += [f"<p><strong>Warning:</strong> {escape(warning)}</p>" for warning in warnings]
    if len(indices := headline["indices"].to_pandas()):
        parts.append(_table("Fit indices", indices))
    parts += [f"<p>{escape(line)}</p>" for line in headline.texts("remarks")]
    parts += [f"<div>{diagram}</div>", _table("Estimates", estimates)]
    if summary:
        parts.append(f"<details><summary>Tests and full summary</summary><pre>{escape(summary)}</pre></details>")
    return "\n".join([*parts, "</div>"])


def _table(caption: str, frame: pd.DataFrame) -> str:
    body = "\n".join(_row("td", row) for row in frame.itertuples(index=False, name=None))
    return (f'<table class="dataframe"><caption>{caption}</caption>\n<thead>{_row("th", frame.columns)}</thead>\n'
            f"<tbody>{body}</tbody></table>")


def _row(tag: str, cells: Iterable[Any]) -> str:
    texts = ("" if pd.isna(cell) else f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells)
    style = 'style="text-align:right;padding:2px 8px;white-space:nowrap"'
    return f"<tr>{''.join(f'<{tag} {style}>{escape(cell)}</{tag}>' for cell in texts)}</tr>"
