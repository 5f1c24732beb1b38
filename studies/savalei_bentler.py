"""Savalei and Bentler (2007), Table 2: how often four tests reject a true model, with 15% of the values MCAR."""
import nativesem
import numpy as np
from common import beside, factor, names, run_options, show

# Percent rejected by direct ML and by the unscaled, scaled and residual-based tests; mean coverage of 7 parameters.
PUBLISHED = {
    ("none", 200): [15.6, 97.1, 25.7, 10.6, 93.9], ("none", 400): [8.7, 94.3, 11.9, 8.1, 94.4],
    ("none", 600): [8.7, 92.6, 11.7, 7.7, 95.2], ("six", 200): [19.5, 97.9, 35.8, 17.6, 94.9],
    ("six", 400): [10.2, 94.6, 14.7, 8.9, 95.4], ("six", 600): [8.1, 93.2, 10.9, 7.6, 95.0]}
COVERED = [f"f=~x{item}" for item in (1, 4, 7)] + [f"g=~x{item}" for item in (10, 13, 16)] + ["f~~g"]

loadings = np.kron(np.eye(2), np.repeat([0.6, 0.65, 0.7], 3)).T
cov = np.zeros((24, 24))
cov[:18, :18] = loadings @ [[1, 0.4], [0.4, 1]] @ loadings.T

# The paper gives the auxiliaries' correlations with the items, 0.1 and 0.3, but not with one another.
with_items = np.repeat([0.1, 0.3], 3)
cov[18:, :18] = with_items[:, None]
cov[:18, 18:] = with_items
cov[18:, 18:] = 0.3
np.fill_diagonal(cov, 1)

two_stage = {"missing": "two.stage", "information": "expected", "h1_information": "structured",
             "stage1_information": "structured", "std_lv": True}
results = nativesem.study(
    [{"n": n, "labels": {"aux": aux}, "analyses": {
        "fiml": {"aux": names(range(19, 25)) if aux == "six" else [], "std_lv": True, "estimates": False, "se": "none"},
        "two.stage": {"aux": names(range(19, 25)) if aux == "six" else [], **two_stage}}} for aux, n in PUBLISHED],
    cov=cov, model=[factor("f", range(1, 10)), factor("g", range(10, 19))],
    ampute={"variables": names(range(1, 19)), "rate": 0.15}, **run_options("savalei-bentler", 1000))

# The unscaled statistic is no test and has no p value. This is the 95% point of a chi-square on its 134 df.
unscaled = (results["analysis"] == "two.stage") & (results["term"] == "chisq")
results.loc[unscaled, "pvalue"] = np.where(results.loc[unscaled, "est"] > 162.0156, 0.0, 1.0)

rows = []
for (aux, n), cell in nativesem.summarize(results).groupby(["aux", "n"]):
    cell = cell.set_index(["analysis", "term"])
    tests = [("fiml", "chisq"), *(("two.stage", test) for test in ("chisq", "chisq.scaled", "chisq.residual"))]
    ours = [*cell.rejection[tests], cell.coverage["two.stage"][COVERED].mean()]
    rows.append([aux, n, *(beside(100 * a, b, cell.used.min(), 1000) for a, b in zip(ours, PUBLISHED[aux, n])),
                 cell.failed.max()])
show(["Auxiliaries", "N", "FIML", "Unscaled", "Scaled", "Residual", "Coverage", "Failed"], rows)
