"""saturated and missingness."""
import numpy as np
import pandas as pd
import pytest
from support import ITEMS, assert_matches, lavaan, one_factor

import nativesem


def test_saturated_moments_agree_with_lavaan(bfi):
    moments = nativesem.saturated(bfi.assign(day=pd.Timestamp("2020"), note="a\0b"), variables=ITEMS)
    assert (moments.converged, moments.nobs, moments.acov) == (True, 600, None)
    assert_matches(moments.mean, lavaan("fiml", "saturated.mean"), 1e-4)
    assert_matches(moments.cov["A3"], lavaan("fiml", "saturated.cov"), 1e-4)


def test_saturated_moments_of_complete_groups_are_their_sample_moments():
    data = one_factor(missing=0).assign(site=["north", "south"] * 100)
    moments = nativesem.saturated(data, group="site", acov=True, fmi=True)
    south = data.iloc[1::2, :4]
    np.testing.assert_allclose(moments.mean["south"], south.mean())
    np.testing.assert_allclose(moments.cov["south"], np.cov(south.T, bias=True))
    np.testing.assert_allclose(moments.fmi_mean["south"], 0, atol=1e-8)
    assert moments.acov["south"].shape == (14, 14)


def test_a_date_that_would_be_used_is_refused():
    with pytest.raises(nativesem.NativeSemError, match="'day'.*2020-01-01"):
        nativesem.saturated(one_factor().assign(day=pd.date_range("2020", periods=200)))


def test_patterns_and_coverage_are_those_of_the_data():
    data = one_factor()
    report = nativesem.missingness(data)
    seen = data.notna().astype(int)
    assert dict(zip(map(tuple, report.patterns.to_numpy()), report.counts)) == seen.value_counts().to_dict()
    assert report.counts.is_monotonic_decreasing
    np.testing.assert_allclose(report.coverage, seen.T @ seen / len(data))
    assert repr(report) == report.summary() and "MCAR" in report.summary()


def test_littles_test_is_its_formula():
    data = one_factor()
    moments, statistic, df = nativesem.saturated(data), 0.0, -4
    for _, rows in data.groupby([data[name].notna() for name in data]):
        gap = (rows.mean() - moments.mean).dropna()
        statistic += len(rows) * gap @ np.linalg.solve(moments.cov.loc[gap.index, gap.index], gap)
        df += len(gap)
    mcar = nativesem.missingness(data).mcar
    assert (mcar["chisq"], mcar["df"]) == (pytest.approx(statistic, rel=1e-4), df)


def test_the_cause_of_missingness_is_the_best_auxiliary():
    data = one_factor(500, missing=0).assign(noise=np.random.default_rng(2).normal(size=500))
    data.loc[data["x4"] > 0.5, "x2"] = np.nan
    report = nativesem.missingness(data, variables=["x1", "x2", "x3"], aux=["noise", "x4"])
    assert list(report.auxiliaries.iloc[:, 0]) == ["x4", "noise"]
