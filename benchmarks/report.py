"""Prints the median seconds of the whole report on a workload, and its chi-square.

Usage: python report.py PATH_WITHOUT_EXTENSION [OPTION=VALUE...]
"""
import statistics
import sys
import time
from pathlib import Path
from typing import Any

import nativesem
import pandas as pd


def main(path: str, settings: list[str]) -> None:
    model = Path(path + ".lav").read_text(encoding="utf-8")
    data = pd.read_csv(path + ".csv", dtype=float)
    pairs = (setting.split("=") for setting in settings)
    options: dict[str, Any] = {name: value == "true" or value for name, value in pairs}
    times: list[float] = []
    while len(times) < 3 or sum(times) < 1:
        start = time.perf_counter()
        fit = nativesem.cfa(model, data, threads=1, **options)
        fit.estimates()
        measures = fit.measures()
        times.append(time.perf_counter() - start)
    print(statistics.median(times), measures["chisq"])


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
