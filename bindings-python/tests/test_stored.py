"""A fit is a value: it can be stored, and later changes to the frame never give a wrong number."""
import io
import pickle
import shutil
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import MODEL, ONE_FACTOR, STORED, assert_matches, keyed, lavaan, one_factor, run

import nativesem
from nativesem import NativeSemError


class OnlyFit(pickle.Unpickler):
    def find_class(self, module, name):
        assert (module, name) == ("nativesem", "Fit")
        return nativesem.Fit


def reopened(fit):
    return OnlyFit(io.BytesIO(pickle.dumps(fit))).load()


def test_follow_ups_work_in_another_process(fit, tmp_path):
    (tmp_path / "fit.pickle").write_bytes(pickle.dumps(fit))
    done = run("""
        import pickle
        fit = pickle.loads(Path("fit.pickle").read_bytes())
        print(fit.summary(standardized=True), fit.predict().to_csv(), sep="")
    """, cwd=tmp_path)
    assert done.stdout.split() == (fit.summary(standardized=True) + fit.predict().to_csv()).split()


def test_a_fit_stores_only_the_columns_that_it_used(bfi):
    assert b"secret" not in pickle.dumps(nativesem.cfa(MODEL, bfi.assign(secret="secret")))


DAYS = pd.date_range("2020-03-01", periods=200)


@pytest.mark.parametrize("index", [
    pd.RangeIndex(400, 0, -2, name="row"),
    pd.Index(np.arange(200) * 3, name=np.int64(1)),
    pd.Index(["a", None, 2.5, ("b", np.int64(1))] * 50),
    pd.Index(pd.array([1, None] * 100, dtype="Int64")),
    pd.Index(pd.array(["a", None] * 100, dtype="string")),
    DAYS.insert(0, pd.NaT)[:200],
    DAYS.tz_localize("Europe/Paris"),
    DAYS - DAYS[0],
    DAYS.to_period("M"),
    pd.interval_range(0, 200),
    pd.CategoricalIndex(["b", "a", None, "b"] * 50, categories=["b", "a"], ordered=True),
    pd.MultiIndex.from_product([["a", "b"], DAYS[:100]], names=["site", "day"]),
], ids=lambda index: str(index.dtype))
def test_any_index_is_stored_in_built_in_types(index):
    fit = reopened(nativesem.cfa(ONE_FACTOR, one_factor().set_axis(index)))
    pd.testing.assert_index_equal(fit.predict().index, index)


@pytest.mark.parametrize("form, kind, first", [
    ("periods", "A-DEC", "2020"), ("periods", "Y-DEC", "2020"), ("periods", "unheard of", "2020-03-01 00:00:00"),
    ("labels", "int64[pyarrow]", "0"), ("labels", "dictionary<values=int64, indices=int8, ordered=0>[pyarrow]", "0"),
])
def test_an_index_that_another_pandas_named_does_not_lose_the_fit(form, kind, first):
    state = nativesem.cfa(ONE_FACTOR, one_factor().set_axis(DAYS)).__getstate__()
    state["index"] = (form, "row", state["index"] if form == "periods" else list(range(200)), kind)
    fit = nativesem.Fit.__new__(nativesem.Fit)
    fit.__setstate__(state)
    assert (str(fit.predict().index[0]), fit.predict().index.name) == (first, "row")


def test_a_fit_stored_in_format_1_still_opens():
    # Written by version 0.1.0 from nativesem.cfa(MODEL, bfi()), with protocol 4. Never write it again.
    fit = pickle.loads((STORED / "fit-format-1.pickle").read_bytes())
    assert_matches(fit.measures(), lavaan("fiml", "measures"))
    assert_matches(keyed(fit.standardized(), "se"), lavaan("fiml", "std.se"))
    assert_matches(keyed(fit.modindices(), "mi"), lavaan("fiml", "mi"))
    assert_matches(fit.predict().iloc[0], lavaan("fiml", "scores"))
    assert "agree =~" in fit.summary()


def test_a_later_format_is_refused(fit):
    with pytest.raises(NativeSemError, match="format 99.*Upgrade"):
        nativesem.Fit.__new__(nativesem.Fit).__setstate__({**fit.__getstate__(), "format": 99})


def test_a_small_fit_outlives_changes_to_its_inputs(bfi, fit):
    table = fit.partable()
    kept = nativesem.cfa(table, bfi)
    scores, indices = kept.predict(), kept.modindices()
    bfi.iloc[:300] = 1
    table.loc[:, "ustart"] = 5.0
    pd.testing.assert_frame_equal(kept.predict(), scores)
    pd.testing.assert_frame_equal(kept.modindices(), indices)


def test_a_large_frame_is_borrowed_and_a_change_to_it_is_noticed():
    columns = {name: column.to_numpy(copy=True) for name, column in one_factor(600_000).items()}
    data = pd.DataFrame(columns, copy=False)
    tracemalloc.start()
    fit = nativesem.cfa(ONE_FACTOR, data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < columns["x1"].nbytes
    assert len(fit.predict()) == 600_000
    columns["x1"][345_678] += 1
    for follow_up in (fit.predict, fit.modindices, fit.corrections, reopened(fit).predict):
        with pytest.raises(NativeSemError, match="data"):
            follow_up()
    assert fit.estimates()["est"].notna().all() and "<table" in fit._repr_html_()


def test_the_fits_that_version_0_1_0_pickled_give_what_they_gave_then():
    # Each is stored with its measures and its standardised errors. Never write the file again.
    stored = pickle.loads((STORED / "fits-0.1.0.pickle").read_bytes())
    for fit, measures, errors in stored.values():
        np.testing.assert_equal(fit.measures().to_dict(), measures)
        np.testing.assert_allclose(fit.standardized()["se"], errors, atol=1e-6)
        assert "NativeSem 0.1.0" in fit.report() and "<svg" in fit._repr_html_()
        assert fit.reliability()["omega"].between(0.5, 1).all()
    assert str(stored["yearly"][0].predict().index[0]) == "1900"
    assert stored["groups"][0].score()["pvalue"].between(0, 1).all()


def test_a_checkpoint_of_version_0_1_0_is_resumed(tmp_path):
    checkpoint = shutil.copy(STORED / "checkpoint-0.1.0.jsonl", tmp_path)
    design = dict(
        replications=3, seed=3, population="f =~ 0.7*x1 + 0.7*x2 + 0.7*x3", model="f =~ x1 + x2 + x3",
        ampute={"variables": "x1", "rate": 0.3, "mechanism": "strong", "on": "x3"},
        analyses={"fiml": {}, "imputed": {"impute": {"m": 3}}})
    resumed, anew = (nativesem.study([{"n": 80}], checkpoint=path, **design) for path in (checkpoint, None))
    assert Path(checkpoint).read_text().startswith((STORED / "checkpoint-0.1.0.jsonl").read_text())
    np.testing.assert_allclose(resumed["est"], anew["est"], atol=1e-5)
