"""Views for notebooks. Every name and message passes through `escape`."""
from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import pandas as pd

from ._plots import index_table

# Keeps a notebook from typesetting what lies between two dollar signs in names.
_OPEN = '<div class="nativesem tex2jax_ignore mathjax_ignore">'


def text(report: str) -> str:
    return f"{_OPEN}<pre>{escape(report)}</pre></div>"


def fit(headline: str, warnings: Sequence[str], measures: pd.Series, estimates: pd.DataFrame, summary: str) -> str:
    parts = [_OPEN, f"<p><strong>NativeSem</strong>: {escape(headline)}</p>"]
    parts += [f"<p><strong>Warning:</strong> {escape(warning)}</p>" for warning in warnings]
    if len(indices := index_table(measures)):
        parts.append(_table("Fit indices", indices.rename_axis("").reset_index()))
    parts.append(_table("Estimates", estimates))
    if summary:
        parts.append(f"<details><summary>Tests and full summary</summary><pre>{escape(summary)}</pre></details>")
    return "\n".join([*parts, "</div>"])


def _table(caption: str, frame: pd.DataFrame) -> str:
    body = "\n".join(_row("td", row) for row in frame.itertuples(index=False, name=None))
    return (f'<table class="dataframe"><caption>{caption}</caption>\n<thead>{_row("th", frame.columns)}</thead>\n'
            f"<tbody>{body}</tbody></table>")


def _row(tag: str, cells: Iterable[Any]) -> str:
    texts = ("" if pd.isna(cell) else f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells)
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in texts)}</tr>"
