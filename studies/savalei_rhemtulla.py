"""Savalei and Rhemtulla (2017), Tables 6 and 7 for Model 2: FIGLS and two-stage ML on parcels of incomplete items."""
from itertools import product

import nativesem
from common import beside, factor, names, run_options, show

# For FIGLS and two-stage in turn: coverage of loadings, coverage of regressions, and percent of true models rejected.
PUBLISHED = dict(zip(product([200, 400, 600], ["mcar", "linear", "nonlinear"], [0.05, 0.15, 0.3]), [
    (94.6, 94.0, 97.5, 95.8, 5.7, 5.7), (94.6, 94.0, 97.0, 95.2, 4.8, 5.0), (94.2, 93.6, 96.9, 95.4, 5.1, 5.2),
    (94.7, 94.2, 97.5, 96.3, 4.6, 5.0), (94.3, 93.9, 97.2, 95.6, 6.1, 6.2), (94.3, 93.4, 96.8, 95.3, 6.5, 6.6),
    (94.6, 94.0, 97.5, 96.2, 4.7, 4.6), (94.2, 93.5, 97.0, 95.3, 4.7, 4.7), (94.1, 93.5, 96.4, 94.8, 5.2, 5.3),
    (94.8, 94.7, 96.6, 95.9, 3.1, 3.1), (94.5, 94.6, 96.4, 95.7, 4.9, 4.9), (94.8, 94.7, 96.4, 95.8, 4.3, 4.3),
    (94.6, 94.6, 96.6, 95.8, 3.6, 3.6), (94.7, 94.6, 96.5, 95.4, 4.3, 4.3), (94.4, 94.2, 96.1, 95.2, 3.7, 3.8),
    (94.5, 94.4, 96.2, 95.6, 3.4, 3.4), (94.7, 94.7, 96.7, 95.6, 4.8, 4.9), (94.4, 94.1, 96.2, 95.4, 5.0, 5.0),
    (94.7, 94.5, 95.5, 95.0, 4.2, 4.1), (94.9, 94.7, 95.0, 94.3, 4.6, 4.6), (94.5, 93.9, 94.7, 93.8, 4.9, 4.9),
    (94.7, 94.4, 95.3, 94.5, 3.7, 3.7), (94.7, 94.4, 95.2, 94.3, 4.4, 4.3), (94.5, 94.3, 95.3, 94.6, 4.7, 4.7),
    (94.8, 94.5, 95.2, 94.8, 4.3, 4.3), (94.6, 94.4, 95.4, 94.5, 4.8, 4.8), (94.5, 94.0, 94.2, 93.8, 4.9, 4.9)]))

# The items that go missing together, by the item that decides it.
SETS = {2: [1, 5, 9], 12: [10, 11], 13: [14, 15, 16, 18], 19: [20, 21], 23: [22, 24], 27: [25, 26]}
LOADINGS = [0.6, 0.7, 0.8]


def three(k: int) -> range:
    return range(3 * k - 2, 3 * k + 1)


results = nativesem.study(
    [{"n": n, "labels": {"mechanism": mechanism, "rate": rate}, "ampute": [
        {"variables": names(items), "rate": rate, "jointly": True, "mechanism": mechanism,
         "on": None if mechanism == "mcar" else f"x{on}"} for on, items in SETS.items()]}
     for n, mechanism, rate in PUBLISHED],
    population=[*(factor(f"f{k}", three(k), LOADINGS) for k in range(1, 10)),
                *(factor(f"g{k}", three(k), LOADINGS, "f") for k in range(1, 4)), "g2 ~ 0.6*g1; g3 ~ 0.6*g2"],
    model=[*(factor(f"g{k}", three(k), prefix="c") for k in range(1, 4)),
           "g2 ~ g1; g3 ~ g2; g1 ~~ 1*g1; g2 ~~ 0.64*g2; g3 ~~ 0.64*g3"],
    analyses={name: {"composites": {f"c{k}": names(three(k)) for k in range(1, 10)}, "auto_fix_first": False, **options}
              for name, options in {"FIGLS": {"estimator": "FIGLS"},
                                    "TSML": {"missing": "two.stage", "h1_information": "structured"}}.items()},
    standardized=True, **run_options("savalei-rhemtulla", 1000))

rows = []
summary = nativesem.summarize(results, admissible=True)
for key, cell in summary.groupby(["n", "mechanism", "rate"], sort=False):
    figls, tsml = (cell[cell.analysis == name].set_index("term") for name in ("FIGLS", "TSML"))
    ours = [*(one.coverage[one.index.str.contains("=~")].mean() for one in (figls, tsml)),
            *(one.coverage[["g2~g1", "g3~g2"]].mean() for one in (figls, tsml)),
            figls.rejection["chisq"], tsml.rejection["chisq.residual"]]
    rows.append([*key, *(beside(100 * a, b, cell.used.min(), 1000) for a, b in zip(ours, PUBLISHED[key]))])
show(["N", "Mechanism", "Rate", *(f"{what}, {method}" for what in ("Loadings", "Slopes", "Rejected")
                                  for method in ("FIGLS", "TS"))], rows)
print("\nFewest usable replications:", summary.used.min())
