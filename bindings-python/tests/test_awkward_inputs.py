"""Inputs that must give a plain warning or a clear error."""
import numpy as np
import pandas as pd
import pytest
from support import ONE_FACTOR, assert_same_fit, one_factor

import nativesem
from nativesem import NativeSemError, NativeSemWarning


def with_cell(data, value):
    cells = data["x2"].to_numpy(dtype=object)
    cells[4] = value
    return data.assign(x2=pd.Series(cells, dtype=object))


def test_a_pair_never_observed_together_is_named_and_left_out_of_df():
    data = one_factor(400, items=5)
    data.loc[:199, "x4"] = data.loc[200:, "x5"] = np.nan
    with pytest.warns(NativeSemWarning, match="x4.*x5"):
        fit = nativesem.cfa(ONE_FACTOR + " + x5", data)
    assert fit.measures()["df"] == 4 and np.isnan(fit.measures()["rmsea.corrected"])
    with pytest.raises(NativeSemError, match="x4.*x5"):
        nativesem.cfa(ONE_FACTOR + " + x5", data, missing="two.stage")


def test_low_coverage_is_named():
    data = one_factor(2000)
    data.loc[60:, "x4"] = np.nan
    with pytest.warns(NativeSemWarning, match="x4"):
        assert nativesem.cfa(ONE_FACTOR, data).converged


def test_a_negative_variance_is_a_field_and_a_warning_at_the_callers_line():
    names = ["x1", "x2", "x3"]
    correlations = pd.DataFrame([[1, 0.8, 0.8], [0.8, 1, 0.4], [0.8, 0.4, 1]], index=names, columns=names)
    with pytest.warns(NativeSemWarning, match="x1") as raised:
        fit = nativesem.cfa("f =~ x1 + x2 + x3", sample_cov=correlations, sample_nobs=200)
    assert fit.converged and not fit.admissible
    assert fit.warnings == [str(warning.message) for warning in raised]
    assert raised[0].filename == __file__


def test_no_convergence_is_a_field_and_a_warning_that_names_parameters():
    with pytest.warns(NativeSemWarning, match="did not converge.*Still moving: .*x"):
        fit = nativesem.cfa(ONE_FACTOR, one_factor(), iter_max=1)
    assert not fit.converged and np.isnan(fit.measures()["rmsea"])


def test_a_factor_correlation_above_one_is_named(bfi):
    with pytest.warns(NativeSemWarning, match="f ~~ g is above 1"):
        assert not nativesem.cfa("f =~ N1 + N3; g =~ N2 + N4", bfi).admissible


def test_a_negative_d3_is_said_and_has_no_p():
    data = one_factor(missing=0)
    with pytest.warns(NativeSemWarning, match="D3 statistic of the model is negative"):
        fit = nativesem.sem("x1 ~ 0*1", [data - 3, data + 3], pool_test="D3")
    assert fit.measures()[["pvalue", "rmsea"]].isna().all()


def test_imputations_that_do_not_converge_are_counted():
    frames = [one_factor(seed=seed, missing=0) for seed in (1, 2)]
    with pytest.warns(NativeSemWarning):
        fit = nativesem.cfa(ONE_FACTOR, frames, iter_max=1)
    assert not fit.converged and any("in 2 of 2 imputations" in warning for warning in fit.warnings)


def test_a_category_that_one_group_lacks_is_named():
    data = (one_factor(400, missing=0) > 0).astype(int).assign(g=["a", "b"] * 200)
    data.loc[0, "x2"] = 2
    with pytest.warns(NativeSemWarning, match="'x2' has no rows in the category '2' in group 'b'"):
        fit = nativesem.cfa(ONE_FACTOR, data, ordered=True, group="g")
    assert list(fit.estimates().query("lhs == 'x2' and op == '|'")["group"]) == [1, 2]


def test_an_unidentified_model_has_no_errors_that_look_valid():
    with pytest.warns(NativeSemWarning, match="identif.*f ?(=~|~~)"):
        fit = nativesem.cfa("f =~ NA*x1 + x2 + x3 + x4", one_factor())
    assert fit.estimates().query("op == '=~'")["se"].isna().all()


@pytest.mark.parametrize("estimator", ["ML", "MLR"])
def test_a_model_without_df_has_errors_and_a_statistic_of_zero(estimator):
    fit = nativesem.sem("x2 ~ a*x1\nx3 ~ b*x2 + x1\nab := a*b", one_factor(), estimator=estimator)
    assert list(fit.measures()[["df", "chisq"]]) == [0, 0]
    assert fit.estimates().query("op == ':='")["se"].item() > 0


def test_missing_value_codes_are_warned_of_and_can_be_declared():
    data = one_factor()
    with pytest.warns(NativeSemWarning) as raised:
        nativesem.cfa(ONE_FACTOR, data.fillna(-99))
    assert any("-99" in str(warning.message) for warning in raised)
    assert_same_fit(nativesem.cfa(ONE_FACTOR, data.fillna(-99), na_values=[-99]), nativesem.cfa(ONE_FACTOR, data))


BAD_DATA = {
    "absent variable": (lambda data: data.rename(columns={"x2": "X2"}), "'x2'.*Did you mean 'X2'"),
    "constant": (lambda data: data.assign(x2=3.0), "'x2'"),
    "wholly missing": (lambda data: data.assign(x2=None), "'x2'"),
    "collinear": (lambda data: data.assign(x2=2 * data["x1"]), "x1.*x2|x2.*x1"),
    "infinite": (lambda data: with_cell(data, np.inf), "'x2'.*[Ii]nfinit|[Ii]nfinit.*'x2'"),
    "huge": (lambda data: with_cell(data, 10 ** 400), "'x2'.*too large"),
    "text": (lambda data: with_cell(data, "n/a"), "'x2'.*n/a"),
    "decimal comma": (lambda data: with_cell(data, "1,5"), "decimal comma"),
    "NUL": (lambda data: with_cell(data, "1\0x"), "'x2'.*NUL"),
    "lone surrogate": (lambda data: with_cell(data, "\ud800"), "'x2'.*Unicode"),
    "list": (lambda data: with_cell(data, [1, 2]), r"'x2' holds \[1, 2\] \(list\) in row 5"),
    "dates": (lambda data: data.assign(x2=pd.date_range("2020", periods=200)), "'x2' holds 2020-01-01"),
    "durations": (lambda data: data.assign(x2=pd.to_timedelta(range(200), "D")), "'x2'.*not a real number"),
    "complex": (lambda data: data.assign(x2=data["x1"] * 1j), "'x2'.*complex"),
    "unordered categories": (lambda data: data.assign(x2=pd.Categorical(list("abcd") * 50)), "'x2'"),
    "duplicate names": (lambda data: pd.concat([data, data[["x2"]] + 1], axis=1), "'x2'"),
    "two levels of names": (lambda data: pd.concat({"wave": data}, axis=1), "several levels"),
    "no rows": (lambda data: data.iloc[:0], "no rows"),
    "no data": (lambda data: None, "data"),
    "no names": (lambda data: data.to_numpy(), "must have column names"),
    "ragged": (lambda data: {"x1": [1, 2], "x2": [1]}, "one length"),
    "a path": (lambda data: "data.csv", "must be a pandas DataFrame"),
    "no imputations": (lambda data: [], "empty"),
}


@pytest.mark.parametrize("kind", BAD_DATA)
def test_bad_data_are_refused_with_the_cause(kind):
    spoil, message = BAD_DATA[kind]
    with pytest.raises(NativeSemError, match=message):
        nativesem.cfa(ONE_FACTOR, spoil(one_factor()))


def test_collinear_auxiliaries_are_named():
    data = one_factor().assign(a=np.arange(200.0), b=np.arange(200.0) * 2)
    with pytest.raises(NativeSemError, match="'a'.*'b'|'b'.*'a'"):
        nativesem.cfa(ONE_FACTOR, data, missing="two.stage", aux=["a", "b"])


def test_too_few_rows_for_the_saturated_model_are_refused_by_two_stage():
    with pytest.raises(NativeSemError, match="rows"):
        nativesem.cfa(ONE_FACTOR, one_factor(4, missing=0), missing="two.stage")


BAD_MODELS = {
    "cycle": (ONE_FACTOR + "\np := q\nq := p", "'p'|'q'"),
    "levels": ("level: 1\n" + ONE_FACTOR, "level"),
    "efa": ('efa("e")*f =~ x1 + x2 + x3 + x4', "efa"),
    "formative": ("f <~ x1 + x2\nx3 ~ f", "<~"),
    "NUL": (ONE_FACTOR + "\0\nx1 ~~ x2", "[Ll]ine 1"),
    "empty": ("", "model"),
    "none": (None, "model"),
    "number": (3, "model"),
    "deep": (ONE_FACTOR + "\np := " + "(" * 5000 + "1" + ")" * 5000, "200"),
    "long": (ONE_FACTOR + " " * 11_000_000, "10 MB"),
    "not a parameter table": (pd.DataFrame({"a": [1]}), "lhs"),
}


@pytest.mark.parametrize("kind", BAD_MODELS)
def test_bad_models_are_refused_with_the_cause(kind):
    model, message = BAD_MODELS[kind]
    with pytest.raises(NativeSemError, match=message):
        nativesem.cfa(model, one_factor())
