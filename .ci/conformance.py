"""Runs conformance folders on a copy in which the known wrong expected values are put right.

Usage: python conformance.py CONFORMANCE_DIRECTORY FOLDER...

A correction applies only while its case still holds the wrong value. docs/validation.md gives the evidence.
"""
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

Case = dict[str, Any]


def unswap_defined_parameters(case: Case) -> None:
    """lavaan 0.7 exchanges the rows of two definitions when the first uses the second, so `indirect` is not a*b."""
    rows = {(row["lhs"], row["op"], row["rhs"] if row["op"] != ":=" else ""): row for row in case["estimates"]}
    total, indirect = rows["total", ":=", ""], rows["indirect", ":=", ""]
    product = rows["textual", "~", "visual"]["est"] * rows["speed", "~", "textual"]["est"]
    if abs(total["est"] - product) < 1e-8:
        for column in ("est", "se", "std.all"):
            total[column], indirect[column] = indirect[column], total[column]


def use_exact_baseline(case: Case) -> None:
    """The formula at the baseline's closed-form estimates. lavaan's are 3e-5 away, and this k magnifies that."""
    for row in case["corrections"]:
        if row["version"] == "V4" and row["k.baseline"] == -125.517685:
            row["k.baseline"] = -124.161886


CORRECTIONS: dict[str, Callable[[Case], None]] = {
    "workflow/mediation.json": unswap_defined_parameters,
    "fiml/equal-loadings.json": use_exact_baseline,
}


def main(source: Path, folders: list[str]) -> int:
    with tempfile.TemporaryDirectory() as name:
        copy = Path(name)
        for folder in [*folders, "data"]:
            (copy / folder).mkdir()
            for path in (source / folder).iterdir():
                (copy / folder / path.name).write_bytes(path.read_bytes())
        for place, correct in CORRECTIONS.items():
            if (copy / place).exists():
                case = json.loads((copy / place).read_text(encoding="utf-8"))
                correct(case)
                (copy / place).write_text(json.dumps(case), encoding="utf-8")
                print(f"{place}: checked with a corrected expected value", flush=True)
        return subprocess.call([sys.executable, str(source / "check.py"), *(str(copy / folder) for folder in folders)])


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), sys.argv[2:]))
