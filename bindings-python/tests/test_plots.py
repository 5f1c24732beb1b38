"""Each picture draws the numbers of its result, and renders."""
import io
import itertools
import sys

import numpy as np
import pandas as pd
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


def texts(panel):
    return [text.get_text() for text in panel.texts]


def test_the_indices_lead_with_the_corrected_set_on_axes_that_reach_a_perfect_fit(fit):
    rmsea, cfi, tli = rendered(fit.plot())
    assert [label.get_text() for label in rmsea.get_yticklabels()] == ["Corrected", "Usual"]
    assert texts(cfi)[0] == f"{fit.measures()['cfi.corrected']:.3f}"
    assert rmsea.get_xlim()[0] == 0 and cfi.get_xlim()[0] <= 0.8 and tli.get_xlim()[1] >= 1


WAVES = "y1 + y2 ~ x1 + x2; z1 + z2 ~ y1 + y2; y1 ~~ y2"
THREE = "; ".join(f"{f}_factor =~ {f}1 + {f}2 + {f}3" for f in "xyz")


@pytest.mark.parametrize("kind, model, options", [
    ("cfa", "; ".join(f"{f}_factor =~ " + " + ".join(f"{f}{j}" for j in range(1, 6)) for f in "vwxyz"), {}),
    ("sem", "y1 ~ a*x1; z1 ~ b*y1 + x1; indirect := a*b", {}),
    ("growth", "i =~ 1*x1 + 1*x2 + 1*x3 + 1*x4; s =~ 0*x1 + 1*x2 + 2*x3 + 3*x4", {"warn": False}),
    ("cfa", THREE + "; general =~ x_factor + y_factor + z_factor", {}),
    ("sem", WAVES, {}),
    ("cfa", THREE, {"group": "half", "group_equal": ["loadings", "intercepts"]}),
])
def test_no_two_labels_of_a_diagram_collide_in_the_real_font(data, kind, model, options):
    random = np.random.default_rng(1)
    common = random.normal(size=(400, 1)) + random.normal(size=(400, 5))
    names = [f"{f}{j}" for f in "vwxyz" for j in range(1, 6)]
    frame = pd.DataFrame(np.repeat(common, 5, axis=1) + random.normal(size=(400, 25)), columns=names)
    fit = getattr(nativesem, kind)(model, frame.assign(half=frame.index % 2), **options)
    figure = fit.plot("diagram")
    panels = rendered(figure)
    assert len(panels) == (2 if "group" in options else 1)
    boxes = [text.get_window_extent(figure.canvas.get_renderer()) for panel in panels for text in panel.texts]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_a_diagram_shows_the_estimates_with_their_marks(data):
    fit = nativesem.cfa(f"f =~ x1 + `{DOLLARS}` + x3 + x4", data)
    rows = fit.estimates(standardized=True).iloc[2]
    assert f"{rows['std.all']:.2f}***".lstrip("0") in texts(rendered(fit.plot("diagram"))[0])
    assert f"{rows['est']:.3f}" in texts(rendered(fit.plot(standardized=False, stars=False, digits=3))[0])


def test_patterns_and_coverage_are_drawn(data):
    report = nativesem.missingness(data)
    cells, bars = rendered(report.plot())
    is_blue = cells.collections[0].get_facecolors()[:, 2] > 0.5
    np.testing.assert_array_equal(is_blue, report.patterns.to_numpy().ravel())
    assert texts(bars) == [str(count) for count in report.counts]
    percents = 100 * report.coverage.to_numpy()[np.tril_indices(data.shape[1])]
    assert texts(rendered(report.plot("coverage"))[0]) == [str(int(share + 1e-9)) for share in percents]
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
