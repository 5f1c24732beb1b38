"""impute, and fits to imputed frames."""
import pickle

import numpy as np
import pandas as pd
import pytest
from support import ONE_FACTOR, one_factor

import nativesem
from nativesem import NativeSemError, NativeSemWarning


@pytest.fixture(scope="module")
def imputations():
    return nativesem.impute(one_factor(), m=5, seed=1)


def mixed():
    data = one_factor(300, items=7)
    return pd.DataFrame({
        "float": data["x1"],
        "single": data["x2"].astype("float32"),
        "count": (data["x3"] * 5).round().astype("Int16"),
        "flag": (data["x4"].astype("Float64") > 0),
        "grade": pd.cut(data["x5"], [-99, -1, 1, 99], labels=["low", "mid", "high"]),
        "side": pd.Categorical(np.sign(data["x6"]).map({-1: "left", 1: "right"})),
        8: data["x7"].astype(object),
    }).set_axis(pd.Index([f"p{row // 2}" for row in range(300)], name="person"))


def test_imputed_frames_keep_observed_values_dtypes_other_columns_and_the_index():
    data = mixed()
    variables = [str(name) for name in data]
    data = data.assign(day=pd.date_range("2020", periods=300), note=[None, "text"] * 150)
    before = data.copy()
    method = {"single": "pmm", "count": "pmm", "8": "pmm"}
    frames = nativesem.impute(data, m=2, seed=1, variables=variables, method=method)
    pd.testing.assert_frame_equal(data, before)
    assert len(frames) == 2 and not frames[0].equals(frames[1])
    for frame in frames:
        assert frame.drop(columns="note").notna().all(axis=None)
        pd.testing.assert_index_equal(frame.index, data.index)
        for name in data:
            seen = data[name].notna().to_numpy()
            pd.testing.assert_series_equal(frame[name][seen], data[name][seen], check_exact=True)
        assert frame["note"].isna().sum() == 150


def test_a_column_of_integers_is_widened_for_normal_draws():
    data = (one_factor() * 10).round().astype({"x2": "Int64", "x3": object})
    data["x4"] = data["x4"].fillna(-999).astype(int)
    frame = nativesem.impute(data, m=1, method="norm", seed=1, na_values=-999)[0]
    assert [str(dtype) for dtype in frame.dtypes] == ["float64", "Float64", "object", "float64"]
    assert (frame["x2"][data["x2"].isna()] % 1 != 0).all() and frame["x4"].min() > -100
    assert (frame["x4"] == data["x4"])[data["x4"] != -999].all()


def test_imputations_are_seeded_whatever_the_threads(imputations):
    again = nativesem.impute(one_factor(), m=5, seed=imputations.seed, threads=1)
    assert all(first.equals(second) for first, second in zip(imputations, again))
    assert pickle.loads(pickle.dumps(imputations))[-1].equals(imputations[4])


def test_the_trace_ends_at_the_imputed_values(imputations):
    assert set(imputations.rhat["variable"]) == {"x2", "x3", "x4"} <= set(imputations.methods)
    last = imputations.trace.query("variable == 'x3' and imputation == 2").iloc[-1]
    assert last["mean"] == pytest.approx(imputations[1]["x3"][one_factor()["x3"].isna()].mean())


def test_pooling_follows_rubins_rules(imputations):
    fits = [nativesem.cfa(ONE_FACTOR, frame, missing="listwise") for frame in imputations]
    estimates = np.array([fit.coef()["f=~x2"] for fit in fits])
    within = np.mean([fit.vcov().loc["f=~x2", "f=~x2"] for fit in fits])
    for data in (imputations, imputations[:], tuple(imputations), (frame for frame in imputations)):
        row = nativesem.cfa(ONE_FACTOR, data).estimates().query("op == '=~' and rhs == 'x2'").iloc[0]
        assert row["est"] == pytest.approx(estimates.mean(), rel=1e-5)
        assert row["se"] ** 2 == pytest.approx(within + 1.2 * estimates.var(ddof=1), rel=1e-4)
        assert 0 < row["fmi"] < 1


def test_pooled_fits_are_tested_by_f(imputations):
    free = nativesem.cfa("f =~ x1 + a*x2 + b*x3 + x4", imputations)
    equal = nativesem.cfa("f =~ x1 + a*x2 + a*x3 + x4", imputations)
    wald, ratio = free.wald("a == b"), nativesem.compare(free, equal).iloc[-1]
    assert list(wald.index) == ["F", "df", "df2", "pvalue"]
    assert ratio["F"] == pytest.approx(wald["F"], rel=0.2, abs=0.05)


def test_identical_imputations_give_the_complete_data_test():
    data = one_factor(missing=0)
    with pytest.warns(NativeSemWarning):
        pooled = nativesem.cfa(ONE_FACTOR, [data] * 3).measures()
    complete = nativesem.cfa(ONE_FACTOR, data).measures()
    np.testing.assert_allclose(pooled[["chisq", "pvalue"]], complete[["chisq", "pvalue"]], rtol=1e-5)


@pytest.mark.parametrize("spoil", [
    lambda frame: frame.iloc[1:], lambda frame: frame.drop(columns="x3"), lambda frame: one_factor(), lambda frame: 3])
def test_a_bad_imputation_is_named(spoil, imputations):
    with pytest.raises(NativeSemError, match="[Ii]mputation 2"):
        nativesem.cfa(ONE_FACTOR, [imputations[0], spoil(imputations[1]), imputations[2]])
