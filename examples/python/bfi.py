"""Fits the Big Five to incomplete questionnaire data by FIML, and reports the corrected fit indices.

The data are psych's bfi (William Revelle, SAPA project).
"""
from pathlib import Path

import pandas as pd

import nativesem

MODEL = """
agreeable     =~ A1 + A2 + A3 + A4 + A5
conscientious =~ C1 + C2 + C3 + C4 + C5
extraverted   =~ E1 + E2 + E3 + E4 + E5
neurotic      =~ N1 + N2 + N3 + N4 + N5
open          =~ O1 + O2 + O3 + O4 + O5
"""

bfi = pd.read_csv(Path(__file__).resolve().parent.parent / "data" / "bfi.csv")
fit = nativesem.cfa(MODEL, bfi, std_lv=True)
print(fit.summary())
print(fit.measures()[["rmsea", "rmsea.corrected", "cfi", "cfi.corrected"]].round(4).to_string())
