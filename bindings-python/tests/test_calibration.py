from pathlib import Path

import matplotlib
import nativesem
import numpy as np
import pandas as pd
import pytest

matplotlib.use("Agg")
DATA = pd.read_csv(Path(__file__).parents[2] / "examples/data/bfi.csv")[["N1", "N2", "N3", "N4", "gender"]][:400]
MODEL = "f =~ N1 + N2 + N3 + N4; f ~ b * gender"


def test_a_calibration_repeats_with_its_seed():
    fit = nativesem.sem(MODEL, DATA)
    found = fit.calibrate(draws=50, seed=1)
    assert found["chisq"] == pytest.approx(fit.measures()["chisq"])
    assert found.equals(fit.calibrate(50, 1, threads=1))


def test_a_shift_of_zero_is_plain_pooling():
    found = nativesem.sensitivity(MODEL, DATA, {"N4": np.linspace(-1, 1, 3)}, shift_group={"gender": 2}, m=5, seed=1)
    plain = nativesem.sem(MODEL, nativesem.impute(DATA, 5, seed=1)).estimates()
    assert found.estimates.query("shift == 0")["est"].tolist() == pytest.approx(plain["est"].tolist())
    assert "tips.above" in repr(found)
    assert [panel.get_title() for panel in found.plot("b").axes] == ["b"]
