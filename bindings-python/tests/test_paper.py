"""Invariance, score tests, reliability and reports reach Python whole. R's tests hold their numbers to lavaan."""
import pickle
from xml.etree import ElementTree

import numpy as np
import pytest
from support import bfi

import nativesem

ITEMS = ["N1", "N2", "N3", "N4", "N5"]
MODEL = "neurotic =~ " + " + ".join(ITEMS)


def test_the_steps_of_invariance_are_the_fits_that_cfa_gives():
    found = nativesem.invariance(MODEL, bfi(), group="gender", aux=["age"])
    assert list(found["model"]) == list(found.fits) == ["configural", "loadings", "intercepts", "residuals"]
    alone = nativesem.cfa(MODEL, bfi(), group="gender", aux=["age"], group_equal=["loadings", "intercepts"])
    assert found["chisq"][2] == alone.measures()["chisq"]
    assert found["cfi.diff"][2] == alone.measures()["cfi.corrected"] - found["cfi.corrected"][1]
    stored = pickle.loads(pickle.dumps(found))
    np.testing.assert_allclose(stored.fits["intercepts"].score()["chisq"], alone.score()["chisq"], rtol=1e-9)
    assert "intercepts" in repr(found) and "intercepts" in repr(found[["model"]])


@pytest.mark.parametrize("pool", ["estimates", "moments"])
def test_ordinal_imputations_go_from_invariance_to_a_report(pool):
    imputed = nativesem.impute(bfi()[[*ITEMS, "gender"]], m=5, ordered=ITEMS, group="gender", seed=1)
    found = nativesem.invariance(MODEL, imputed, "gender", ordered=ITEMS, pool=pool)
    assert list(found["df"]) == [10, 25, 29, 33, 38] and found["test"][1:].str.startswith("scaled").all()
    fit = found.fits["intercepts"]
    score = fit.score()
    assert score["lhs"][score["chisq"].idxmax()].startswith("N")
    assert fit.reliability()["omega"].between(0.75, 0.9).all()
    assert f"CFI = {fit.measures()['cfi.robust']:.3f}" in fit.report()


def test_the_prompt_and_the_notebook_lead_with_the_same_indices(fit):
    rmsea = f"{fit.measures()['rmsea.corrected']:.3f}"
    assert repr(fit).splitlines()[1].startswith(f"  rmsea.corrected = {rmsea}")
    page = ElementTree.fromstring(fit._repr_html_())
    assert [cell.text for cell in page.iter("td")][:2] == ["corrected", rmsea]
    assert any(rmsea.lstrip("0") in text.text for text in page.iter("{http://www.w3.org/2000/svg}text"))
