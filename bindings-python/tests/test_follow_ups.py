"""What a fit is asked afterwards."""
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from support import ITEMS, MODEL, UNLABELLED, assert_matches, keyed, lavaan, one_factor

import nativesem
from nativesem import NativeSemError


def test_the_summary_is_text_that_shows_as_itself(fit):
    summary = fit.summary()
    assert isinstance(summary, str) and repr(summary) == summary
    assert f"{lavaan('fiml', 'measures')['chisq']:.3f}" in summary
    assert f"{fit.measures()['rmsea.corrected']:.3f}" in summary
    assert "Std.all" in fit.summary(standardized=True) and "Std.all" not in summary


def test_estimates_take_a_level_and_further_columns(fit):
    table = fit.estimates(standardized=True, fmi=True, level=0.8)
    np.testing.assert_allclose(table["ci.upper"], table["est"] + NormalDist().inv_cdf(0.9) * table["se"])
    assert_matches(keyed(table, "std.all"), lavaan("fiml", "std"))
    assert keyed(table, "fmi")["A3~1@1"] > 0.1 > keyed(table, "fmi")["A2~1@1"]
    pd.testing.assert_frame_equal(fit.estimates(), fit.estimates(level=0.95))


def test_the_headline_indices_are_version_3_of_the_corrections(fit):
    versions = fit.corrections().set_index("version")
    assert list(versions.index) == [f"V{number}" for number in range(7)]
    assert versions.loc["V3", "rmsea"] == pytest.approx(fit.measures()["rmsea.corrected"])


def test_the_standardised_solution_and_r_squared_agree_with_lavaan(fit):
    assert_matches(keyed(fit.standardized(), "est.std"), lavaan("fiml", "std"))
    assert_matches(keyed(fit.standardized("std.all"), "se"), lavaan("fiml", "std.se"))
    assert_matches(fit.rsquare().set_index("variable")["r2"], lavaan("fiml", "r2"))


def test_coef_and_vcov_share_their_names(fit):
    assert list(fit.coef().index) == list(fit.vcov().index) == list(fit.vcov().columns)
    assert fit.coef()["neuro=~N2"] == pytest.approx(lavaan("fiml", "est")["neuro=~N2@1"], rel=1e-3)
    assert fit.vcov().loc["a", "a"] ** 0.5 == pytest.approx(lavaan("fiml", "se")["agree=~A3@1"], rel=1e-3)


def test_implied_moments_and_residuals_agree_with_lavaan(fit):
    assert_matches(fit.fitted().cov["A2"], lavaan("fiml", "implied"))
    assert_matches(fit.residuals("raw").cov["A2"], lavaan("fiml", "residual"))


def test_moments_of_groups_come_by_label_in_order_of_appearance(bfi):
    bfi = bfi.dropna(subset=ITEMS).assign(gender=lambda data: data["gender"].map({1: "male", 2: "female"}))
    fit = nativesem.cfa(UNLABELLED, bfi, group="gender")
    assert list(fit.fitted()) == list(fit.residuals()) == list(bfi["gender"].unique())
    assert_matches(fit.fitted()["female"].mean, bfi.loc[bfi["gender"] == "female", ITEMS].mean(), 1e-5)


def test_modification_indices_agree_with_lavaan(fit):
    best = keyed(fit.modindices(sort=True, maximum_number=5), "mi")
    assert list(best.index) == list(lavaan("fiml", "mi").index)
    assert_matches(best, lavaan("fiml", "mi"))


def test_scores_carry_the_index_of_their_rows(bfi):
    bfi.index = pd.Index([f"p{row % 500}" for row in range(600)], name="person")
    bfi.iloc[5] = np.nan
    fit = nativesem.cfa(MODEL, bfi)
    scores = fit.predict()
    pd.testing.assert_index_equal(scores.index, bfi.index)
    assert scores.iloc[5].isna().all() and scores.iloc[6].notna().all()
    new = bfi.iloc[[9, 0], ::-1].assign(day=pd.Timestamp("2020-01-01"))
    pd.testing.assert_frame_equal(fit.predict(new), scores.iloc[[9, 0]])
    with pytest.raises(NativeSemError, match="'N4'"):
        fit.predict(bfi.drop(columns="N4"))


def test_scores_agree_with_lavaan(fit):
    assert_matches(fit.predict().iloc[0], lavaan("fiml", "scores"))


def test_wald_and_likelihood_ratio_tests_agree_with_lavaan(fit, bfi):
    assert_matches(fit.wald("a == b"), lavaan("fiml", "wald"))
    table = nativesem.compare(nativesem.cfa(MODEL.replace("b*", "a*"), bfi), fit, names=["equal", "free"])
    assert list(table["model"]) == ["free", "equal"]
    assert_matches(table.iloc[-1], lavaan("fiml", "compare"))


def test_only_fits_of_the_same_rows_are_compared(fit, bfi):
    with pytest.raises(NativeSemError, match="rows|data"):
        nativesem.compare(fit, nativesem.cfa(MODEL.replace("b*", "a*"), bfi.iloc[1:]))
    with pytest.raises(NativeSemError, match="argument 2 is str"):
        nativesem.compare(fit, MODEL)


@pytest.mark.parametrize("method", ["monte.carlo", "bootstrap"])
def test_intervals_are_seeded_and_near_the_normal_ones(method, fit):
    table = fit.intervals(method, draws=300, seed=7, threads=1)
    assert table.attrs == {"requested": 300, "failed": 0, "seed": 7}
    pd.testing.assert_frame_equal(table, fit.intervals(method, draws=300, seed=7, threads=2), check_exact=True)
    expected = lavaan("fiml", "est")["N1~1@1"] + 1.96 * lavaan("fiml", "se")["N1~1@1"]
    assert keyed(table, "ci.upper")["N1~1@1"] == pytest.approx(expected, abs=0.04)


def test_the_diagram_is_dot_text(fit):
    assert fit.diagram().startswith("digraph") and '"agree"' in fit.diagram(standardized=True)


def test_names_stay_text_in_html():
    name = "<script>alert(1)</script>"
    data = one_factor().rename(columns={"x2": name})
    page = nativesem.cfa(f"f =~ x1 + `{name}` + x3 + x4", data)._repr_html_()
    assert "<table" in page and "corrected" in page
    for html in (page, nativesem.missingness(data)._repr_html_(), nativesem.impute(data, 2, seed=1)._repr_html_()):
        assert "<script" not in html and "&lt;script&gt;" in html
