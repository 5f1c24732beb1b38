"""How often the usual and the calibrated test reject, with two factors and 15% of the values missing.

Each sample gets one draw, and the draws of a cell together give the critical value
(Giacomini, Politis and White, 2013).
"""
import itertools
import warnings
from concurrent.futures import ProcessPoolExecutor

import nativesem
import numpy as np
import numpy.typing as npt
import pandas as pd
from common import factor, names, run_options, show
from nativesem._operations import call

Values = npt.NDArray[np.float64]
Cell = tuple[str, str, str, int, int]
ROWS = (100, 300, 1000)
METHODS: dict[str, dict[str, str]] = {
    "ML": {}, "MLR": {"estimator": "MLR"}, "two-stage": {"missing": "two.stage"}}
DESIGNS = [("normal", "ML"), ("normal", "two-stage"), ("t", "MLR"), ("skewed", "MLR"), ("Likert", "MLR")]


def sample(cell: Cell, seed: int, cross: float) -> pd.DataFrame:
    kind, _, mechanism, items, rows = cell
    random = np.random.default_rng([seed, items, rows])
    size = (rows, items + 2)
    parts = (random.chisquare(3, size) - 3) / 6 ** 0.5 if kind == "skewed" else random.normal(size=size)
    loadings = np.kron(np.eye(2), np.full(items // 2, 0.7))
    loadings[1, 1] = cross
    x = parts[:, :2] @ np.linalg.cholesky([[1, 0.4], [0.4, 1]]).T @ loadings + 0.7 * parts[:, 2:]
    if kind == "t":
        x *= np.sqrt(5 / random.chisquare(7, (rows, 1)))
    if kind == "Likert":
        x = np.digitize(x, [-1.6, -1.0, -0.4, 0.4]).astype(float)
    tilt = 0.1 if mechanism == "MAR" else 0
    rate = 0.15 + np.where(x[:, :1] >= np.median(x[:, 0]), tilt, -tilt)
    x[:, 1:][random.random((rows, items - 1)) < rate] = np.nan
    return pd.DataFrame(x, columns=names(range(1, items + 1)))


def replicate(cell: Cell, seed: int, cross: float) -> list[float]:
    """The usual p value, the statistic, and that of one draw; NaN if there are none."""
    items = cell[3]
    model = [factor("f", range(1, items // 2 + 1)), factor("g", range(items // 2 + 1, items + 1))]
    try:
        fit = nativesem.cfa(model, sample(cell, seed, cross), se="none", threads=1, **METHODS[cell[1]])
        result = call("calibrate", {"draws": 1, "seed": seed, "threads": 1}, fit._inputs(1))
        measures = fit.measures()
        return [measures.get("pvalue.scaled", measures["pvalue"]), result["calibrate"].to_dict()["chisq"],
                result["statistics"].to_pandas()["chisq"].mean()]
    except nativesem.NativeSemError:
        return [np.nan] * 3


def run(cell: Cell, count: int, cross: float = 0) -> Values:
    warnings.simplefilter("ignore")
    results = (replicate(cell, seed, cross) for seed in range(count))
    return np.array([row for row in results if not np.isnan(row).any()])


def rejected(statistics: Values, reference: Values) -> str:
    return f"{100 * np.mean(statistics > np.quantile(reference, 0.95)):.1f}"


def level(cell: Cell, count: int) -> str:
    found = run(cell, count)
    if len(found) < count / 10:
        return f"{count - len(found)} failed"
    failed = f" ({count - len(found)} failed)" if len(found) < count else ""
    return f"{100 * np.mean(found[:, 0] < 0.05):.0f} / {rejected(found[:, 1], found[:, 2])}{failed}"


def power(design: tuple[str, str], count: int) -> list[str]:
    cell = (*design, "MAR", 12, 200)
    true, wrong = run(cell, count), run(cell, count, cross=0.35)
    return [*design, rejected(wrong[:, 1], true[:, 1]), rejected(wrong[:, 1], wrong[:, 2])]


if __name__ == "__main__":
    counts = itertools.repeat(run_options("calibration", 1000)["replications"])
    lines = [(*design, mechanism, items) for design in DESIGNS for mechanism in ("MCAR", "MAR") for items in (12, 24)]
    with ProcessPoolExecutor() as pool:
        cells = pool.map(level, [(*line, rows) for line in lines for rows in ROWS], counts)
        show(["Data", "Method", "Missing", "Items", *(f"N = {rows}" for rows in ROWS)],
             ([*line, *itertools.islice(cells, len(ROWS))] for line in lines))
        show(["Data", "Method", "Size-corrected", "Calibrated"], pool.map(power, DESIGNS, counts))
