import numpy as np
import pandas as pd
import pytest

import nativesem as ns

MODEL = "f =~ a + b + c"


@pytest.fixture
def items():
    random = np.random.default_rng(1)
    values = np.clip(np.round(3 + random.normal(size=(300, 1)) + random.normal(size=(300, 3))), 1, 5)
    return pd.DataFrame(values, columns=list("abc"))


def test_a_warning_shows_the_option_as_python_writes_it(items):
    items.loc[:19, "b"] = 9
    with pytest.warns(ns.NativeSemWarning, match=r"na_values=\{'b': 9\}"):
        ns.cfa(MODEL, items)
    assert ns.cfa(MODEL, items, na_values={"b": 9}).warnings == []


def test_a_category_is_declared_by_its_label(items):
    items.loc[:19, "b"] = 6
    names = ["Never", "Rarely", "Sometimes", "Often", "Always", "Don't know"]
    labelled = items.apply(lambda column: pd.Categorical.from_codes(column.astype(int) - 1, names, ordered=True))
    with pytest.warns(ns.NativeSemWarning, match="Don't know"):
        ns.cfa(MODEL, labelled)
    fit = ns.cfa(MODEL, labelled, na_values="Don't know", missing="pairwise")
    np.testing.assert_allclose(fit.coef(), ns.cfa(MODEL, items, na_values=6, ordered=True, missing="pairwise").coef())


def test_numbers_beside_a_dot_are_imputed_as_numbers(items):
    text = items.assign(a=items["a"].astype(str).mask(items.index < 30, "."))
    plain = items.assign(a=items["a"].mask(items.index < 30))
    pd.testing.assert_frame_equal(ns.impute(text, 1, seed=1, na_values=".")[0], ns.impute(plain, 1, seed=1)[0])


def test_a_fit_knows_how_its_imputations_were_made(items):
    items.loc[:19, "a"] = np.nan
    assert "imputed as ordinal" in " ".join(ns.cfa(MODEL, ns.impute(items, 2, seed=1, ordered=True)).table("notes"))


def test_a_table_of_another_library_is_one_frame(items):
    class Arrow:
        def __iter__(self):
            return iter(items)

        def to_pandas(self):
            return items

    pd.testing.assert_series_equal(ns.cfa(MODEL, Arrow()).coef(), ns.cfa(MODEL, items).coef())
