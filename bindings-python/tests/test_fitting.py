"""cfa, sem and growth: each way to call them, against lavaan."""
import numpy as np
import pandas as pd
import pytest
from support import ITEMS, MODEL, UNLABELLED, assert_matches, assert_same_fit, keyed, lavaan

import nativesem
from nativesem import NativeSemError

GROWTH = "i =~ 1*N1 + 1*N2 + 1*N3 + 1*N4\ns =~ 0*N1 + 1*N2 + 2*N3 + 3*N4"
CASES = {
    "fiml": (nativesem.cfa, MODEL, {}),
    "mlr": (nativesem.cfa, MODEL, {"estimator": "MLR"}),
    "listwise": (nativesem.cfa, MODEL, {"missing": "listwise", "std_lv": True}),
    "two.stage": (nativesem.cfa, MODEL, {"missing": "two.stage"}),
    "groups": (nativesem.cfa, UNLABELLED, {"group": "gender", "group_equal": ["loadings"]}),
    "growth": (nativesem.growth, GROWTH, {}),
    "regression": (nativesem.sem, "N2 ~ c*N1 + age\nA3 ~ d*N2\nindirect := c*d", {"fixed_x": False}),
    "ordinal": (nativesem.cfa, MODEL, {"ordered": ITEMS, "missing": "listwise"}),
}


@pytest.mark.parametrize("case", CASES)
def test_a_fit_agrees_with_lavaan(case, bfi):
    function, model, options = CASES[case]
    fit = function(model, bfi, **options)
    assert fit.converged is True
    assert_matches(keyed(fit.estimates(), "est"), lavaan(case, "est"))
    assert_matches(keyed(fit.estimates(), "se"), lavaan(case, "se"))
    assert_matches(fit.measures(), lavaan(case, "measures"))


def test_ordered_categoricals_are_ordinal_in_the_order_of_their_categories(bfi):
    words = ["never", "rarely", "at times", "often", "mostly", "always"]
    for item in ITEMS:
        bfi[item] = pd.Categorical.from_codes(bfi[item].fillna(0).astype(int) - 1, words, ordered=True)
    assert_matches(keyed(nativesem.cfa(MODEL, bfi, missing="listwise").estimates(), "est"), lavaan("ordinal", "est"))
    with pytest.raises(NativeSemError, match="pairwise"):
        nativesem.cfa(MODEL, bfi)


def test_a_fit_describes_itself(fit):
    assert (fit.nobs, fit.admissible, fit.warnings, fit.settings["estimator"]) == (600, True, [], "ML")
    assert "600 rows, 25 parameters, converged" in repr(fit)
    assert list(fit.estimates()) == "lhs op rhs group label est se z pvalue ci.lower ci.upper".split()
    assert fit.estimates()["group"].dtype == np.int64
    assert list(fit.table("groups")["nobs"]) == [600]
    with pytest.raises(NativeSemError, match="no table 'nothing'.*measures"):
        fit.table("nothing")


def test_changing_what_a_fit_returned_leaves_the_fit_alone(fit):
    for method in (fit.measures, fit.coef, fit.vcov, fit.estimates):
        before, changed = method().copy(deep=True), method()
        changed.iloc[:] = np.nan if changed.ndim == 1 else changed.iloc[::-1].to_numpy()
        assert method().equals(before)


@pytest.mark.parametrize("spelling", [
    {"group_equal": ("loadings",), "std_lv": np.False_, "threads": np.int32(1)},
    {"group_equal": pd.Index(["loadings"]), "estimator": np.str_("ML"), "aux": None},
    {"group_equal": pd.Series(["loadings"])},
    {"group_equal": np.array(["loadings"])},
    {"group_equal": {"loadings"}},
    {"group.equal": "loadings"},
])
def test_options_may_be_numpy_and_pandas_values(spelling, bfi):
    fit = nativesem.cfa(UNLABELLED, bfi, group="gender", **spelling)
    assert_matches(fit.measures(), lavaan("groups", "measures"))


def test_composites_of_complete_items_equal_their_sums(bfi):
    bfi = bfi.dropna(subset=ITEMS)
    composites = {"agree": pd.Index(ITEMS[:4]), "neuro": pd.Series({"N1": 0.5, "N2": -2.0})}
    fit = nativesem.sem("agree ~ neuro", bfi, missing="two.stage", composites=composites)
    slope = np.polyfit(0.5 * bfi["N1"] - 2 * bfi["N2"], bfi[ITEMS[:4]].sum(axis=1), 1)[0]
    assert fit.coef()["agree~neuro"] == pytest.approx(slope, rel=1e-5)


@pytest.mark.parametrize("options, message", [
    ({"std_lvv": True}, "Did you mean 'std.lv'"),
    ({"std_lv": "yes"}, "true or false"),
    ({"cluster": "gender", "se": "standard"}, "sampling design"),
    ({"sampling_weights": "wait"}, "'wait'"),
    ({"type": "growth"}, "'type'"),
    ({"aux": object()}, "'aux' must be made of"),
    ({"na_values": [np.inf]}, "'na_values' must be made of"),
    ({"progress": "yes"}, "'progress' must be"),
    ({"sample_mean": [1.0]}, "needs sample_cov"),
])
def test_a_bad_option_is_refused_by_name(options, message, bfi):
    with pytest.raises(NativeSemError, match=message):
        nativesem.cfa(MODEL, bfi, **options)


def test_sample_moments_give_the_fit_of_their_data(bfi):
    data = bfi[ITEMS].dropna()
    shuffled_rows = data.cov().iloc[::-1]
    fit = nativesem.cfa(MODEL, sample_cov=shuffled_rows, sample_nobs=np.int64(len(data)), std_lv=True)
    assert_matches(keyed(fit.estimates(), "se"), lavaan("listwise", "se"))
    assert_matches(fit.measures(), lavaan("listwise", "measures"))
    assert len(fit.modindices()) > 0
    for mean in (data.mean()[::-1], data.mean().to_dict(), data.mean().to_numpy()):
        fit = nativesem.cfa(MODEL, sample_cov=data.cov(), sample_mean=mean, sample_nobs=len(data))
        assert_matches(fit.fitted().mean, data.mean(), 1e-6)


def test_sample_moments_come_as_lists_for_groups(bfi):
    data = bfi[[*ITEMS, "gender"]].dropna()
    parts = [part[ITEMS] for _, part in data.groupby("gender", sort=False)]
    fit = nativesem.cfa(
        UNLABELLED, sample_cov=[part.cov() for part in parts], sample_mean=[part.mean() for part in parts],
        sample_nobs=[len(part) for part in parts])
    assert_same_fit(fit, nativesem.cfa(UNLABELLED, data, group="gender", missing="listwise"), 1e-4)


def test_sample_moments_need_names(bfi):
    with pytest.raises(NativeSemError, match="sample_cov must have column names"):
        nativesem.cfa(MODEL, sample_cov=bfi[ITEMS].cov().to_numpy(), sample_nobs=600)
    with pytest.raises(NativeSemError, match="same variables"):
        nativesem.cfa(MODEL, sample_cov=bfi[ITEMS].cov().rename(index={"A2": "A9"}), sample_nobs=600)


def test_the_package_and_its_core_have_one_version():
    assert nativesem.build_info()["version"] == nativesem.__version__


def test_lavaan_adds_no_parameters_and_inspect_gives_the_matrices():
    data = pd.DataFrame(np.random.default_rng(1).normal(size=(200, 4)) @ (np.eye(4) + 1), columns=list("abcd"))
    plain = nativesem.cfa("f =~ a + b + c + d", data, missing="listwise")
    bare = nativesem.lavaan("f =~ 1*a + b + c + d", data, auto_var=True)
    pd.testing.assert_series_equal(bare.coef(), plain.coef())
    parts = bare.inspect("est")
    implied = parts["lambda"] @ parts["psi"] @ parts["lambda"].T + parts["theta"]
    np.testing.assert_allclose(implied, bare.inspect("implied")["cov"])
    independent = nativesem.sem("a ~~ a; b ~~ b; c ~~ c; d ~~ d", data, missing="listwise")
    pd.testing.assert_series_equal(plain.measures(baseline_model=independent), plain.measures())
