"""Chung (2019), Tables 5.4 to 5.9 at N = 250 and 1,000, and Table 6.1 at N = 1,000: tests on pooled polychorics."""
from typing import Any

import nativesem
import numpy as np
from common import beside, factor, names, run_options, show

# Each design's rule, if any, and its number of imputations.
LAST = {"variables": names([7, 8, 9]), "jointly": True}
DESIGNS: dict[str, tuple[dict[str, Any] | None, int]] = {
    "none": (None, 0), "MCAR low": ({**LAST, "rate": 1 / 6}, 20), "MCAR high": ({**LAST, "rate": 1 / 3}, 60),
    "MAR low": ({**LAST, "on": names(range(1, 7)), "probabilities": [0.5, 0.2, 0.075, 0.025]}, 20),
    "MAR high": ({**LAST, "on": names(range(1, 7)), "probabilities": [1, 0.4, 0.15, 0.05]}, 60)}

# By categories and N, for each design: the mean of T_B, and the percent that T_B and T_YB reject at 5%.
CALIBRATION = {
    (2, 250): [(26.8, 12.7, 4.7), (26.5, 11.6, 5.0), (26.1, 10.3, 4.5), (26.6, 12.1, 5.4), (27.0, 12.3, 6.3)],
    (2, 1000): [(24.6, 5.7, 4.7), (24.6, 6.1, 4.7), (24.8, 6.5, 4.7), (25.0, 7.0, 5.5), (25.2, 7.2, 5.9)],
    (3, 250): [(26.2, 9.4, 2.8), (25.9, 9.8, 2.8), (24.9, 6.6, 2.6), (25.9, 9.6, 1.8), (24.5, 6.2, 1.4)],
    (3, 1000): [(24.1, 5.6, 4.4), (24.3, 6.4, 5.0), (24.3, 5.6, 4.2), (24.4, 5.4, 4.2), (24.4, 5.4, 4.0)],
    (5, 250): [(26.8, 12.3, 4.5), (26.1, 9.8, 2.6), (25.5, 10.2, 2.4), (25.7, 7.9, 2.6), (24.6, 6.3, 1.9)],
    (5, 1000): [(24.8, 6.8, 6.0), (24.7, 6.8, 4.6), (24.7, 7.0, 4.8), (25.0, 8.0, 6.2), (24.6, 7.4, 6.2)]}
POWER = {2: [(14.4, 10.6), (15.6, 11.6), (16.4, 13.4)], 3: [(34.6, 30.6), (29.2, 24.6), (31.2, 26.6)],
         5: [(63.0, 58.6), (59.0, 53.6), (55.6, 51.6)]}

# Table 5.1: three sets of thresholds, and the set of each item.
THRESHOLDS: dict[int, list[list[float]]] = {
    2: [[-0.5], [0], [0.5]], 3: [[-1, 0], [-0.5, 0.5], [0, 1]],
    5: [[-1.5, -0.7, 0.2, 1], [-1, -0.3, 0.3, 1], [-1, -0.2, 0.7, 1.5]]}
SETS = [0, 1, 2, 2, 1, 0, 0, 1, 2]

LOADINGS = np.kron(np.eye(3), np.ones((3, 1))) * np.array([0.7, 0.8, 0.9, 0.7, 0.8, 0.9, 0.8, 0.8, 0.8])[:, None]
COMMON = LOADINGS @ [[1, 0.4, 0.3], [0.4, 1, 0.5], [0.3, 0.5, 1]] @ LOADINGS.T
SHARED: dict[str, Any] = {
    "model": [factor(f"f{k}", range(3 * k - 2, 3 * k + 1)) for k in (1, 2, 3)], "estimates": False,
    "measures": ["chisq.residual", "chisq.residual.yb"]}


def correlations(minor_seed: int | None = None) -> Any:
    """With a seed, 50 ever smaller minor factors take 10% of the unique variance (Tucker, Koopman and Linn, 1969)."""
    matrix = COMMON.copy()
    if minor_seed is not None:
        minor = np.random.default_rng(minor_seed).normal(size=(9, 50)) * 0.8 ** np.arange(50)
        minor *= np.sqrt(0.1 * (1 - np.diag(COMMON)) / (minor ** 2).sum(axis=1))[:, None]
        matrix += minor @ minor.T
    np.fill_diagonal(matrix, 1)
    return matrix


def condition(categories: int, n: int, design: str, minor_seed: int | None = None) -> dict[str, Any]:
    rule, m = DESIGNS[design]
    imputation = {"impute": {"m": m, "ordered": True, "iterations": 20}, "pool": "moments"} if m else {}
    return {
        "n": n, "cov": correlations(minor_seed), "ampute": rule,
        "thresholds": {f"x{i + 1}": THRESHOLDS[categories][chosen] for i, chosen in enumerate(SETS)},
        "analyses": {"ULS": {"estimator": "ULS", "ordered": True, "std_lv": True, **imputation}}}


def run(conditions: list[dict[str, Any]], **options: Any) -> list[Any]:
    summary = nativesem.summarize(nativesem.study(conditions, **SHARED, **options), admissible=True)
    return [cell.set_index("term") for _, cell in summary.groupby("condition")]


def rejected(cell: Any, published: tuple[float, ...]) -> list[str]:
    return [beside(100 * ours, theirs, cell.used.min(), 500) for ours, theirs in zip(cell.rejection, published)]


cells = [(k, n, design, row) for (k, n), rows in CALIBRATION.items() for design, row in zip(DESIGNS, rows)]
found = run([condition(*cell[:3]) for cell in cells], **run_options("chung", 500))
show(["Categories", "N", "Missing", "Valid", "Mean T_B", "T_B rejects", "T_YB rejects"], [
    [*cell[:3], ours.used.min(), f"{ours['mean'].iloc[0]:.1f} ({cell[3][0]})", *rejected(ours, cell[3][1:])]
    for cell, ours in zip(cells, found)])

# The thesis does not give its minor factors. Of 20 draws, take the one nearest its power for complete five-point items.
pilots = [cell.rejection.iloc[0] for cell in run([condition(5, 1000, "none", seed) for seed in range(20)],
                                                 replications=200, seed=2)]
nearest = int(np.argmin(np.abs(np.array(pilots) - 0.63)))
print(f"\nPower of the 20 draws: {min(pilots):.2f} to {max(pilots):.2f}; draw {nearest} has {pilots[nearest]:.2f}.")
powers = [(k, design, row) for k, rows in POWER.items() for design, row in zip(["none", "MCAR low", "MAR low"], rows)]
found = run([condition(k, 1000, design, nearest) for k, design, _ in powers], **run_options("chung-power", 500))
show(["Categories", "Missing", "T_B rejects", "T_YB rejects"],
     [[*cell[:2], *rejected(ours, cell[2])] for cell, ours in zip(powers, found)])
