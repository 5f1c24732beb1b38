"""What the study scripts share: model text, the command line, and tables for docs/studies.md."""
import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any


def factor(name: str, items: Iterable[int], loadings: Sequence[float] = (), prefix: str = "x") -> str:
    """A line of syntax. The loadings, if any, are used in turn."""
    terms = [f"{loadings[i % len(loadings)]}*{prefix}{item}" if loadings else f"{prefix}{item}"
             for i, item in enumerate(items)]
    return f"{name} =~ {' + '.join(terms)}"


def names(items: Iterable[int]) -> list[str]:
    return [f"x{item}" for item in items]


def run_options(name: str, replications: int) -> dict[str, Any]:
    """The arguments of `study` that the command line sets."""
    parser = argparse.ArgumentParser()
    parser.add_argument("--replications", type=int, default=replications)
    parser.add_argument("--checkpoints", type=Path, help="a folder in which to keep finished replications")
    given = parser.parse_args()
    checkpoint = None
    if given.checkpoints is not None:
        given.checkpoints.mkdir(parents=True, exist_ok=True)
        checkpoint = given.checkpoints / f"{name}.jsonl"
    return {"replications": given.replications, "checkpoint": checkpoint, "seed": 1}


def show(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("\n| " + " | ".join(header) + " |\n|" + "---|" * len(header))
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |")


def beside(ours: float, published: float, replications: int, theirs: int) -> str:
    """Two percentages, marked if they differ by more than 2.58 Monte Carlo errors of their difference."""
    share = (ours * replications + published * theirs) / (replications + theirs) / 100
    error = 100 * (share * (1 - share) * (1 / replications + 1 / theirs)) ** 0.5
    return f"{ours:.1f} ({published:.1f}){' †' if abs(ours - published) > 2.58 * error else ''}"
