import os

import pytest
import support

import nativesem

os.environ["MPLBACKEND"] = "Agg"


@pytest.fixture
def bfi():
    return support.bfi()


@pytest.fixture(scope="session")
def fit():
    return nativesem.cfa(support.MODEL, support.bfi())
