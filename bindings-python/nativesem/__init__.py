"""Structural equation modelling with missing data.

    fit = nativesem.cfa("f =~ x1 + x2 + x3 + x4", frame)
    print(fit.summary())

Models are written in lavaan's syntax. Options keep lavaan's names, with underscores for dots (`std_lv`).
"""
from ._errors import NativeSemError, NativeSemWarning
from ._explore import Missingness, Saturated, missingness, saturated
from ._fit import Fit, Moments, compare
from ._fitting import cfa, growth, lavaan, sem
from ._impute import Imputations, impute
from ._invariance import Invariance, invariance
from ._operations import build_info
from ._sensitivity import Sensitivity, sensitivity
from ._simulate import ampute, population, simulate
from ._study import study, summarize

__version__ = "0.2.0"

__all__ = [
    "Fit",
    "Imputations",
    "Invariance",
    "Missingness",
    "Moments",
    "NativeSemError",
    "NativeSemWarning",
    "Saturated",
    "Sensitivity",
    "ampute",
    "build_info",
    "cfa",
    "compare",
    "growth",
    "impute",
    "invariance",
    "lavaan",
    "missingness",
    "population",
    "saturated",
    "sem",
    "sensitivity",
    "simulate",
    "study",
    "summarize",
]

# Pickles and tracebacks then name these by their public path, which outlives any private module.
for _public in (
    Fit, Imputations, Invariance, Missingness, Moments, NativeSemError, NativeSemWarning, Saturated, Sensitivity,
):
    _public.__module__ = __name__
