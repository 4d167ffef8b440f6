"""From a parsed document to dataclasses, checked by pydantic and refused in plain words."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass
from difflib import get_close_matches
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from referral_core.errors import DataError
from referral_core.reading.cells import quote

T = TypeVar("T")
Place = tuple[str | int, ...]
"""The way to a value in a document, such as ("settings", "model", "nu", 1)."""

_SCALARS = {str: "text", float: "a number", int: "a whole number", bool: "true or false", NoneType: "null"}
# Whole numbers beyond this lose digits in a browser.
_LARGEST = 2**53 - 1
_DEEPEST = 20


def damaged(reason: str) -> DataError:
    return DataError(f"The saved analysis cannot be used: {reason.rstrip('.')}.")


def unknown_setting(place: Place, known: Sequence[str] = ()) -> DataError:
    near = "".join(f". Did you mean {quote(name)}?" for name in get_close_matches(str(place[-1]), known, 1))
    return DataError(f"The saved analysis has an unknown setting, {_named(place)}{near or '.'}")


def validated(document: dict[str, Any], kind: type[T]) -> T:
    """The document as a `kind`, with nothing coerced, nothing unknown and nothing left to a default."""
    # Imported here, so that only those who open a saved analysis wait for it.
    from pydantic import ConfigDict, TypeAdapter, ValidationError

    _check_usable(document, ())
    # pydantic takes no config for a bare dataclass, but passes a tuple's on to all that it holds.
    adapter = TypeAdapter(tuple[kind], config=ConfigDict(strict=True, extra="forbid"))  # type: ignore[valid-type]
    try:
        (result,) = adapter.validate_json(json.dumps([document]))
    except ValidationError as error:
        refusals = [_refusal(found["type"], found["loc"][1:], document, kind) for found in error.errors()]
        # Each member of a union objects in turn. The one that got furthest was the one meant.
        raise max(refusals, key=lambda refusal: refusal[0])[1] from None
    # A default in place of a lost setting would quietly give another analysis.
    for place in _defaulted(result, document, ()):
        raise _missing(place)
    return result


def _check_usable(value: Any, place: Place) -> None:
    """JSON can spell values that no page or file could then hold."""
    if len(place) > _DEEPEST:
        raise damaged(f"{_named(place[:3])} is nested too deeply")
    if isinstance(value, dict | list):
        for step, item in value.items() if isinstance(value, dict) else enumerate(value):
            _check_usable(step, (*place, step))
            _check_usable(item, (*place, step))
    elif isinstance(value, str) and any("\ud800" <= letter <= "\udfff" for letter in value):
        raise damaged(f"{_named(place)} must be text with no broken characters")
    elif isinstance(value, float) and not math.isfinite(value):
        raise damaged(f"{_named(place)} must be a number, not {value}")
    elif isinstance(value, int) and abs(value) > _LARGEST:
        raise damaged(f"{_named(place)} must be a whole number no larger than {_LARGEST:,}")


def _defaulted(result: Any, given: Any, place: Place) -> Iterator[Place]:
    if is_dataclass(result):
        for name in (field.name for field in fields(result)):
            if name in given:
                yield from _defaulted(getattr(result, name), given[name], (*place, name))
            else:
                yield (*place, name)
    elif isinstance(result, tuple):
        for position, item in enumerate(result):
            yield from _defaulted(item, given[position], (*place, position))


def _refusal(error_type: str, steps: Place, value: Any, hint: Any) -> tuple[int, DataError]:
    """One of pydantic's errors in plain words, and how deep in the document it lies."""
    place: Place = ()
    for step in steps:
        if isinstance(value, dict) and step in value:
            group = next(filter(_is_group, _members(hint)))
            known = get_type_hints(group) if is_dataclass(group) else {str(step): get_args(group)[1]}
            if step not in known:
                return len(place) + 1, unknown_setting((*place, step), list(known))
            hint = known[str(step)]
        elif isinstance(value, list) and isinstance(step, int) and step < len(value):
            items = next(filter(_is_list, _members(hint)))
            hint = get_args(items)[step if _length(items) else 0]
        elif error_type == "missing" and isinstance(value, dict) and step == steps[-1]:
            return len(place) + 1, _missing((*place, step))
        else:
            continue  # pydantic's name for a member of a union, which is no step in the document.
        place, value = (*place, step), value[step]
    return len(place), damaged(f"{_named(place)} must be {' or '.join(map(_described, _members(hint)))}")


def _missing(place: Place) -> DataError:
    return damaged(f"{_named(place)} is missing")


def _named(place: Place) -> str:
    path = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in place)
    return quote(path.removeprefix(".").encode(errors="replace").decode())


def _members(hint: Any) -> tuple[Any, ...]:
    return get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)


def _length(hint: Any) -> int | None:
    parts = get_args(hint)
    return len(parts) if get_origin(hint) is tuple and Ellipsis not in parts else None


def _described(hint: Any) -> str:
    if get_origin(hint) is Literal:
        return f"one of {', '.join(map(quote, get_args(hint)))}"
    if _is_list(hint):
        return f"a list of {_length(hint)}" if _length(hint) else "a list"
    return "a group of settings in { }" if _is_group(hint) else _SCALARS[hint]


def _is_list(hint: Any) -> bool:
    return get_origin(hint) in (tuple, Sequence)


def _is_group(hint: Any) -> bool:
    return is_dataclass(hint) or get_origin(hint) in (dict, Mapping)
