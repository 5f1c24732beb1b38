"""Options as JSON. The core checks their names and values."""
from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
import pandas as pd

from ._errors import NativeSemError

_encode = json.JSONEncoder(allow_nan=False, separators=(",", ":")).encode


def to_json(options: Mapping[str, Any]) -> bytes:
    try:
        return _encode(options).encode()
    except (TypeError, ValueError, RecursionError):
        return ("{" + ",".join(_member(name, value) for name, value in options.items()) + "}").encode()


def with_own(options: Mapping[str, Any], **own: Any) -> dict[str, Any]:
    """Adds the options that the package sets itself."""
    for name in own.keys() & options.keys():
        raise NativeSemError(f"The option '{name}' is unknown or not supported.")
    return {**options, **own}


def _member(name: str, value: Any) -> str:
    try:
        return f"{_encode(name)}:{_encode(_plain(value, nested=False))}"
    except (TypeError, ValueError, RecursionError):
        raise NativeSemError(
            f"The option '{name}' must be made of strings, finite numbers, booleans, lists and dicts, "
            f"not this {type(value).__name__}.") from None


def _plain(value: Any, nested: bool) -> Any:
    if isinstance(value, (np.generic, np.ndarray)) and value.ndim == 0:
        return value.item()
    # Inside a dict, numbers labelled by strings are a map: a composite's weights by item.
    weights = nested and isinstance(value, pd.Series) and value.dtype.kind in "fiu"
    if isinstance(value, Mapping) or (weights and value.index.inferred_type == "string"):
        return {str(key): _plain(item, nested=True) for key, item in value.items()}
    if isinstance(value, (str, bytes, pd.DataFrame)) or not isinstance(value, Iterable):
        return value
    items = [_plain(item, nested) for item in value]
    # A set's order changes from run to run, and a seeded result must not.
    return sorted(items) if isinstance(value, Set) and not isinstance(value, type({}.keys())) else items
