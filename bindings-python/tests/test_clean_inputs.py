"""Inputs that must give the same result as the clean one."""
import io
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from support import ITEMS, MODEL, ONE_FACTOR, STORED, assert_matches, assert_same_fit, keyed, lavaan, one_factor

import nativesem


def objects(data, convert, missing):
    return pd.DataFrame({
        name: pd.Series([missing if np.isnan(cell) else convert(cell) for cell in data[name]], dtype=object)
        for name in ITEMS})


def with_clutter(data):
    rows = len(data)
    clutter = pd.DataFrame({
        "text": pd.Series(["a\0b\ud800"] * rows, dtype=object),
        "day": pd.date_range("2020", periods=rows, tz="UTC"), "empty": np.nan,
        "list": [[1, 2]] * rows, "complex": 1j, "infinite": np.inf, 7: 1, "nul\0": 0, ("a", "b"): 2})
    return pd.concat([clutter, data, clutter], axis=1)


FRAMES = {
    "Int64": lambda data: data.astype("Int64"),
    "UInt8": lambda data: data.astype("UInt8"),
    "Float64": lambda data: data.astype("Float64"),
    "float32": lambda data: data.astype("float32"),
    "float16": lambda data: data.astype("float16"),
    "sparse": lambda data: data.astype(pd.SparseDtype(float)),
    "objects and NaN": lambda data: data.astype(object),
    "objects and None": lambda data: objects(data, int, None),
    "objects and NA": lambda data: objects(data, np.float32, pd.NA),
    "decimals": lambda data: objects(data, Decimal, Decimal("NaN")),
    "repeated text index": lambda data: data.set_axis(["same"] * len(data)),
    "two-level index": lambda data: data.set_index(["gender", "age"]),
    "row-major array": lambda data: pd.DataFrame(np.ascontiguousarray(data.to_numpy()), columns=data.columns),
    "every other row": lambda data: data.loc[data.index.repeat(2)].iloc[::2],
    "reversed rows and columns": lambda data: data.iloc[::-1, ::-1],
    "shuffled rows": lambda data: data.sample(frac=1, random_state=1),
    "dict of lists": lambda data: {name: [None if np.isnan(x) else x for x in data[name]] for name in data},
    "dict of masked arrays": lambda data: {x: np.ma.masked_equal(data[x].fillna(-9).values, -9) for x in data},
    "record array": lambda data: data.to_records(),
    "big-endian structured array": lambda data: data.to_records(index=False).astype([(name, ">f8") for name in data]),
    "columns outside the model": with_clutter,
}


@pytest.mark.parametrize("kind", FRAMES)
@pytest.mark.parametrize("borrowed", [False, True])
def test_each_kind_of_frame_gives_the_clean_result(kind, borrowed, bfi, fit, monkeypatch):
    if borrowed:
        monkeypatch.setattr(nativesem._fitting, "_MOST_CELLS_COPIED", 0)
    assert_same_fit(nativesem.cfa(MODEL, FRAMES[kind](bfi)), fit)


def test_frames_are_read_without_the_private_shortcut_of_pandas(bfi, fit):
    class Future(pd.DataFrame):
        _get_column_array = None

    assert_same_fit(nativesem.cfa(MODEL, Future(bfi.astype({"A2": "Int64", "A3": object}))), fit)


@pytest.mark.parametrize("dtype, first", [("boolean", 0), (object, 0), ("category", 1)])
def test_logical_columns_count_from_zero_and_two_categories_from_one_as_in_lavaan(dtype, first):
    data = one_factor()
    data["x4"] = (data["x4"] > 0).astype(float).where(data["x4"].notna())
    logical = data.assign(x4=data["x4"].astype("boolean").astype(dtype))
    assert_same_fit(nativesem.cfa(ONE_FACTOR, logical), nativesem.cfa(ONE_FACTOR, data.assign(x4=data["x4"] + first)))


def test_wholly_empty_rows_move_nothing_and_are_counted(bfi, fit):
    padded = nativesem.cfa(MODEL, bfi.reindex(range(-700, 600)))
    assert_same_fit(padded, fit)
    assert padded.table("fit")["rows.empty"] == 700 and "700" in padded.summary()


def test_units_change_only_their_estimates(bfi, fit):
    scaled = nativesem.cfa(MODEL, bfi.assign(A4=bfi["A4"] * 1e-6, N3=bfi["N3"] * 1e7, N4=bfi["N4"] + 1e9))
    assert_matches(scaled.measures(), fit.measures()[["chisq", "cfi", "rmsea.corrected", "srmr"]], 1e-5)
    assert scaled.coef()["b"] == pytest.approx(fit.coef()["b"] * 1e-6, rel=1e-5)
    assert scaled.coef()["N3~~N3"] == pytest.approx(fit.coef()["N3~~N3"] * 1e14, rel=1e-5)


@pytest.mark.parametrize("name, written", [
    ("a.b_c", "a.b_c"), ("größe", "größe"), ("身長", "身長"), ("item 2", "`item 2`"), ("2nd", "`2nd`"), (2, "`2`")])
def test_any_name_can_be_used(name, written, bfi, fit):
    renamed = nativesem.cfa(MODEL.replace("A5", written), bfi.rename(columns={"A5": name}))
    assert renamed.coef()[f"agree=~{name}"] == pytest.approx(fit.coef()["agree=~A5"])


@pytest.mark.parametrize("model", [
    "\ufeff" + MODEL.replace("\n", "\r\n").replace(" + ", "\t+\u00a0"),
    "# it's a \"model\n" + MODEL.replace("\n", " ! don't\n"),
    MODEL.replace("\n", "; "),
    MODEL.replace("+ ", "+\n").replace("=~", "=~\n"),
    MODEL.replace("~", "\u02dc") + "\nagree ~ ~ neuro",
    MODEL.replace("a*", "start(\u22121)*a*"),
    "twice := 2*sum\nsum := a + b\n" + MODEL,
    MODEL.splitlines(),
    pd.Series(MODEL.splitlines()),
])
def test_model_text_may_be_untidy(model, bfi, fit):
    assert_same_fit(nativesem.cfa(model, bfi), fit, 1e-4)


def test_a_parameter_table_survives_a_csv_file(bfi, fit):
    assert_same_fit(nativesem.cfa(fit.partable(), bfi), fit, 1e-4)
    again = nativesem.cfa(pd.read_csv(io.StringIO(fit.partable().to_csv())), bfi)
    assert_same_fit(again, fit, 1e-4)
    assert_matches(again.wald("a == b"), lavaan("fiml", "wald"))


def test_a_parameter_table_from_lavaan_is_fitted(bfi):
    fit = nativesem.cfa(pd.read_csv(STORED / "partable.csv"), bfi)
    assert_matches(keyed(fit.estimates(), "se"), lavaan("fiml", "se"))


@pytest.mark.parametrize("convert", [
    lambda gender: gender.map({1: "m", 2: "f"}),
    lambda gender: gender.map({1: "m", 2: "f"}).astype("string"),
    lambda gender: pd.Categorical(gender, categories=[3, 2, 1]),
    lambda gender: gender == 2,
])
def test_groups_of_any_type_count_in_order_of_appearance(convert, bfi):
    model = MODEL.replace("a*", "").replace("b*", "")
    fit = nativesem.cfa(model, bfi.assign(gender=convert(bfi["gender"])), group="gender", group_equal="loadings")
    assert_matches(keyed(fit.estimates(), "est"), lavaan("groups", "est"))
