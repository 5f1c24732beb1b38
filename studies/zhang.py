"""Zhang (2020): the examples of chapter 3, Table 4.2, and conditions of chapter 6 for all ten versions."""
from typing import Any

import nativesem
import pandas as pd
from common import factor, names, run_options, show

# Table 4.2. Study 1: RMSEA and CFI at factor correlations 0, 0.4 and 0.8, by residual covariances (count, size).
STUDY_1 = {
    (1, 0.1): [.022, .994, .022, .994, .023, .994], (1, 0.2): [.044, .977, .045, .977, .048, .976],
    (1, 0.3): [.067, .950, .069, .948, .076, .943], (1, 0.4): [.086, .927, .089, .923, .105, .902],
    (2, 0.1): [.033, .987, .033, .987, .034, .988], (2, 0.2): [.069, .947, .069, .948, .071, .951],
    (2, 0.3): [.113, .874, .113, .876, .115, .882], (2, 0.4): [.166, .773, .168, .773, .175, .769]}
STUDY_2 = {
    0.9: [.045, .979], 0.8: [.078, .932], 0.7: [.106, .872], 0.6: [.129, .803], 0.5: [.149, .730], 0.4: [.167, .654],
    0.3: [.182, .586], 0.2: [.192, .538]}
TWO_FACTORS = [factor("f", range(1, 7)), factor("g", range(7, 13))]
ONE_FACTOR = factor("f", range(1, 13))


def truth(correlation: float, count: int = 0, size: float = 0) -> list[str]:
    residuals = [f"x1 ~~ {size}*x2", f"x3 ~~ {size}*x4"][:count]
    return [factor("f", range(1, 7), [0.7]), factor("g", range(7, 13), [0.7]), f"f ~~ {correlation}*g", *residuals]


def limits(*arguments: Any, **options: Any) -> pd.DataFrame:
    return nativesem.population(*arguments, **options).set_index("method")


def chapter_3() -> None:
    factors = [factor("f", [1, 2, 3], [0.7]), factor("g", [4, 5, 6], [0.7])]
    model = [*factors, "f ~~ 1*f + 0*g; g ~~ 1*g", *(f"x{i} ~~ 0.51*x{i}; x{i} ~ 0*1" for i in range(1, 7))]
    cases: list[tuple[str, dict[str, Any], str]] = [
        ("MCAR on x6", {"variables": "x6"}, ".812, .173"), ("MCAR on x1", {"variables": "x1"}, ".650, .155"),
        ("MAR on x1", {"variables": "x1", "mechanism": "strong", "on": "x2"}, ".594, .148")]
    rows = []
    for name, rule, published in cases:
        found = limits([*factors, "x1 ~~ 0.4*x2"], model, {**rule, "rate": 0.2}, standardized=True).loc["FIML"]
        rows.append((f"3.1, {name}: F, RMSEA", f"{found.F:.4f}, {found.rmsea:.4f}", published))
    pair = ("x ~~ 0.5*x; y ~~ 0.5*y", "y ~ 1*x; x ~~ 0.5*x", {"variables": "x", "rate": 0.5})
    psi = nativesem.population(*pair, estimates=True).query("lhs == 'y' and op == '~~'")["FIML"].item()
    rows.append(("3.2.2: ψ", f"{psi:.4f}", ".7378"))
    rows.append(("3.2.2 and 5.1.2: RMSEA complete, FIML, FIML-C, two-stage",
                 ", ".join(f"{value:.4f}" for value in limits(*pair).rmsea), ".5887, .5135, .6101, .5887"))
    show(["Example", "Ours", "Published"], rows)


def table_4_2() -> None:
    cells = [(f"{count} of size {size}, correlation {r}", truth(r, count, size), TWO_FACTORS, row[2 * i:2 * i + 2])
             for (count, size), row in STUDY_1.items() for i, r in enumerate([0, 0.4, 0.8])]
    cells += [(f"One factor, correlation {r}", truth(r), [ONE_FACTOR], row) for r, row in STUDY_2.items()]
    found = [(name, limits(lines, model, standardized=True).loc["complete", ["rmsea", "cfi"]].tolist(), published)
             for name, lines, model, published in cells]
    apart = [row for row in found if max(abs(ours - theirs) for ours, theirs in zip(row[1], row[2])) > 0.0015]
    print(f"\n{len(found) - len(apart)} of {len(found)} cells of Table 4.2 agree to 0.0015 in both indices.")
    for name, ours, theirs in apart:
        print(f"{name}: {ours[0]:.4f}, {ours[1]:.4f} against {theirs}")


def chapter_6() -> None:
    strong = {"rate": 0.5, "mechanism": "strong"}
    failing = limits(truth(0.2), ONE_FACTOR, {"variables": names(range(7, 13)), "on": "x1", "jointly": True, **strong},
                     standardized=True)
    print("\nStrong MAR on six variables at once, factor correlation 0.2:\n", failing[["rmsea", "cfi"]].round(3))
    designs = {
        "A": (truth(0, 2, 0.1), TWO_FACTORS, {"variables": names(range(1, 5)), "rate": 0.5, "jointly": True}),
        "B": (truth(0, 2, 0.3), TWO_FACTORS, {"variables": names(range(1, 5)), "on": "x5", "jointly": True, **strong}),
        "C": (truth(0.6), [ONE_FACTOR], {"variables": names([1, 2, 3, 7, 8, 9]), "on": names([4, 5, 6, 10, 11, 12]),
                                         "rate": 0.5, "mechanism": "weak"})}
    results = nativesem.study(
        [{"population": lines, "model": model, "ampute": rule, "n": n, "labels": {"design": name}}
         for name, (lines, model, rule) in designs.items() for n in (200, 500)],
        analyses={"FIML-C": {"measures": ["rmsea", "cfi"]}, "TS": {"missing": "two.stage", "measures": []}},
        standardized=True, estimates=False, corrections=True, **run_options("zhang", 1000))
    summary = nativesem.summarize(results).query("term != ''")
    print("\nFailed:", summary.groupby(["design", "n", "analysis"]).failed.max().to_dict())
    for index in ("rmsea", "cfi"):
        part = summary[summary.term.str.startswith(index)]
        suffix = part.term.str[len(index):].str.replace(".", " ", regex=False)
        version = (part.analysis + suffix).replace("FIML-C", "FIML")
        cells = part.assign(version=version, cell=[f"{row.bias:+.3f} ({row.rmse:.3f})" for row in part.itertuples()])
        table = cells.pivot(index="version", columns=["design", "n"], values="cell")
        print(f"\n{index}: truth {part.groupby('design').truth.first().round(3).to_dict()}, "
              f"median error of a bias {part['bias.mcse'].median():.4f}, largest {part['bias.mcse'].max():.4f}")
        show([index.upper(), *(f"{design}, N = {n}" for design, n in table.columns)], table.itertuples())


if __name__ == "__main__":
    chapter_3()
    table_4_2()
    chapter_6()
