"""The data, the model and the comparisons that the tests share."""
import functools
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parents[2]
STORED = Path(__file__).resolve().parent / "stored"
MODEL = "agree =~ A2 + a*A3 + b*A4 + A5\nneuro =~ N1 + N2 + N3 + N4"
UNLABELLED = MODEL.replace("a*", "").replace("b*", "")
ITEMS = ["A2", "A3", "A4", "A5", "N1", "N2", "N3", "N4"]
ONE_FACTOR = "f =~ x1 + x2 + x3 + x4"


@functools.cache
def _bfi():
    data = pd.read_csv(ROOT / "examples" / "data" / "bfi.csv", nrows=600)
    data.loc[data.index % 4 == 0, "A3"] = np.nan
    data.loc[(data.index % 3 == 0) & (data["N1"] >= 4), "N2"] = np.nan
    return data


def bfi():
    """600 rows of bfi with more values removed, as in stored/lavaan.R."""
    return _bfi().copy()


def one_factor(rows=200, seed=1, missing=0.15, items=4):
    """Normal data in which x1 is complete."""
    random = np.random.default_rng(seed)
    factor = random.normal(size=rows)
    return pd.DataFrame({
        f"x{item}": np.where(random.random(rows) < missing * (item > 1), np.nan, factor + random.normal(size=rows))
        for item in range(1, items + 1)})


def lavaan(case, what):
    """Expected values, written by stored/lavaan.R."""
    return pd.read_csv(STORED / "lavaan.csv").set_index("name").query("case == @case and what == @what")["value"]


def keyed(table, column):
    """A column of a table of parameters, by the keys of lavaan.csv. Defined parameters count as group 1."""
    keys = table["lhs"] + table["op"] + table["rhs"] + "@" + table["group"].clip(lower=1).astype(str)
    return table[column].set_axis(keys)


def assert_matches(got, expected, tolerance=1e-3):
    assert len(expected) > 0
    np.testing.assert_allclose(got[expected.index].to_numpy(float), expected, rtol=tolerance, atol=tolerance / 10)


def assert_same_fit(got, expected, tolerance=1e-6):
    for column in ("est", "se"):
        assert_matches(keyed(got.estimates(), column), keyed(expected.estimates(), column), tolerance)
    assert_matches(got.measures(), expected.measures()[["chisq", "df", "logl", "ntotal", "cfi", "rmsea"]], tolerance)


def script(code):
    """The command that runs the code in a fresh Python, where this module can be imported."""
    preamble = f"import sys; sys.path.append({str(STORED.parent)!r})\nimport nativesem\nfrom support import *\n"
    return [sys.executable, "-c", preamble + textwrap.dedent(code)]


def run(code, **options):
    done = subprocess.run(script(code), capture_output=True, text=True, timeout=120, **options)
    assert done.returncode == 0, done.stderr
    return done
