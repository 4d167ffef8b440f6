"""From parsed JSON to dataclasses, holding every value to the type that its field declares."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import is_dataclass
from difflib import get_close_matches
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from referral_core.errors import DataError
from referral_core.reading.cells import quote

_SCALARS = {str: "text", float: "a number", int: "a whole number", bool: "true or false", NoneType: "null"}
# Whole numbers beyond this lose digits in a browser.
_LARGEST = 2**53 - 1


def damaged(reason: str) -> DataError:
    return DataError(f"The saved analysis cannot be used: {reason.rstrip('.')}.")


def as_type(value: Any, hint: Any, path: str = "") -> Any:
    """`value` as an instance of `hint`. Errors name the setting by its `path`, such as "model.nu"."""
    origin, parts = get_origin(hint), get_args(hint)
    options = parts if origin in (Union, UnionType) else (hint,)
    chosen = next((option for option in options if _has_form(value, option)), None)
    if chosen is None:
        raise damaged(f"{quote(path)} must be {' or '.join(map(_describe, options))}")
    if chosen is not hint:
        return as_type(value, chosen, path)
    if is_dataclass(hint):
        return _as_dataclass(value, hint, path)
    if origin in (dict, Mapping):
        return {as_type(k, str, path): as_type(item, parts[1], f"{path}.{k}") for k, item in value.items()}
    if origin in (tuple, Sequence):
        hints = parts if _length(hint) else parts[:1] * len(value)
        return tuple(as_type(item, hints[n], f"{path}[{n}]") for n, item in enumerate(value))
    return float(value) if hint is float else value


def _as_dataclass(values: dict[str, Any], kind: Any, path: str) -> Any:
    hints, prefix = get_type_hints(kind), f"{path}." if path else ""
    for name in values:
        if name not in hints:
            near = "".join(f". Did you mean {quote(n)}?" for n in get_close_matches(name, list(hints), 1))
            unknown = quote(prefix + name.encode(errors="replace").decode())
            raise DataError(f"The saved analysis has an unknown setting, {unknown}{near or '.'}")
    # A default in place of a lost setting would quietly give another analysis.
    for name in hints:
        if name not in values:
            raise damaged(f"{quote(prefix + name)} is missing")
    return kind(**{name: as_type(value, hints[name], prefix + name) for name, value in values.items()})


def _has_form(value: Any, hint: Any) -> bool:
    """Whether the value is of the right kind, whatever it holds."""
    origin = get_origin(hint)
    if origin is Literal:
        return value in get_args(hint)
    if is_dataclass(hint) or origin in (dict, Mapping):
        return isinstance(value, dict)
    if origin in (tuple, Sequence):
        return isinstance(value, list) and _length(hint) in (None, len(value))
    if type(value) is int:
        return hint in (int, float) and abs(value) <= _LARGEST
    if type(value) is float:
        return hint is float and math.isfinite(value)
    if type(value) is str:
        # JSON can spell half of a surrogate pair, which no file or page could then hold.
        return hint is str and not any("\ud800" <= letter <= "\udfff" for letter in value)
    return type(value) is hint


def _length(hint: Any) -> int | None:
    parts = get_args(hint)
    return len(parts) if get_origin(hint) is tuple and Ellipsis not in parts else None


def _describe(hint: Any) -> str:
    if get_origin(hint) is Literal:
        return f"one of {', '.join(map(quote, get_args(hint)))}"
    if get_origin(hint) in (tuple, Sequence):
        return f"a list of {_length(hint)}" if _length(hint) else "a list"
    return _SCALARS.get(hint, "a group of settings in { }")
