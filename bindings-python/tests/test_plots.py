"""Each picture draws the numbers of its result, and renders."""
import io
import sys

import numpy as np
import pytest
from support import one_factor

import nativesem

pyplot = pytest.importorskip("matplotlib.pyplot")

# Not a valid formula: rendering fails if matplotlib reads it as one.
DOLLARS = r"cost $\nothing$"


@pytest.fixture
def data():
    yield one_factor().rename(columns={"x2": DOLLARS}).assign(x4=lambda frame: frame["x4"].clip(-1, 1).round())
    pyplot.close("all")


def rendered(figure):
    figure.savefig(io.BytesIO(), format="png", dpi=40)
    return figure.axes


def test_the_indices_are_drawn_with_their_intervals(fit):
    measures = fit.measures()
    drawn = [list(line.get_xdata()) for line in rendered(fit.plot())[0].lines]
    for suffix in ("", ".corrected"):
        assert [measures[f"rmsea.ci.lower{suffix}"], measures[f"rmsea.ci.upper{suffix}"]] in drawn
        assert [measures[f"rmsea{suffix}"]] in drawn


def test_patterns_and_coverage_are_drawn(data):
    report = nativesem.missingness(data)
    cells, bars = rendered(report.plot())
    np.testing.assert_array_equal(cells.collections[0].get_array().ravel(), report.patterns.to_numpy().ravel())
    assert [bar.get_width() for bar in bars.patches] == list(report.counts)
    np.testing.assert_array_equal(rendered(report.plot("coverage"))[0].images[0].get_array(), report.coverage)
    with pytest.raises(nativesem.NativeSemError, match="'patterns', 'coverage'"):
        report.plot("pie")


def test_traces_and_densities_have_a_line_for_each_imputation(data):
    imputations = nativesem.impute(data, m=3, method="pmm", seed=1)
    assert [len(panel.lines) for panel in rendered(imputations.plot())] == [3] * 6
    smooth, shares = rendered(imputations.plot("density", [DOLLARS, "x4"]))
    for line in smooth.lines:
        assert line.get_ydata().sum() * np.diff(line.get_xdata())[0] == pytest.approx(1, abs=0.02)
    np.testing.assert_allclose(shares.lines[3].get_ydata(), data["x4"].value_counts(normalize=True).sort_index())


def test_a_plot_without_matplotlib_says_what_to_install(fit, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        fit.plot()
