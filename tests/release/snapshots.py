"""Results as plain JSON, and what counts as a difference between two such snapshots.

A mapping may gain keys. Everything else must stay, unless it is wrapped in `at_least` or `roughly`.
"""

import inspect
import math
from dataclasses import is_dataclass

import numpy as np
import pandas as pd

RELATIVE, ABSOLUTE = 1e-6, 1e-9
LONGEST_LIST = 30
_KINDS = (bool, int, float, str)


def at_least(count):
    return {"at least": count}


def roughly(number, factor):
    return {"roughly": snapshot(number), "factor": factor}


def snapshot(value):
    if isinstance(value, pd.DataFrame):
        columns = {str(name): _column(column) for name, column in value.items()}
        return {"DataFrame": list(columns), "index": _index(value.index), "columns": columns}
    if isinstance(value, pd.Series):
        return {"Series": value.name, "index": _index(value.index), "values": _column(value)}
    if isinstance(value, np.ndarray):
        return {"array": _column(pd.Series(value))}
    if isinstance(value, dict):
        return {str(key): snapshot(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [snapshot(item) for item in value]
    if is_dataclass(value):
        return snapshot({name: item for name, item in vars(value).items() if not name.startswith("_")})
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return float(f"{value:.10g}") if math.isfinite(value) else str(value)
    return value if value is None or isinstance(value, _KINDS) else str(value)


def _index(index):
    return {
        "names": list(index.names),
        "labels": [_column(index.get_level_values(level).to_series()) for level in range(index.nlevels)],
    }


def _column(values):
    """Its kind, then its values. A long one keeps a few, and a sum that depends on every value's place."""
    items = values.tolist()
    if len(items) > LONGEST_LIST:
        numbers = values if values.dtype.kind in "bif" else pd.factorize(values)[0]
        total = np.nansum(np.asarray(numbers, float) * np.sqrt(np.arange(1, len(items) + 1)))
        items = [len(items), total, *items[:2], items[-1]]
    return [values.dtype.kind, *snapshot(items)]


def signature(function):
    """The order of the positional arguments, each default, and which arguments have none."""
    given = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    positional = [one.name for one in given if one.kind is not one.KEYWORD_ONLY]
    return {
        "positions": {name: place for place, name in enumerate(positional)},
        "defaults": {one.name: one.default for one in given if one.default is not one.empty},
        "required": sorted(one.name for one in given if one.default is one.empty and not _collects(one)),
    }


def _collects(parameter):
    return parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)


def differences(then, now, path=""):
    """A line for each way in which `now` breaks with `then`."""
    if isinstance(then, dict) and isinstance(now, dict) and not then.keys() & {"at least", "roughly"}:
        for key, item in then.items():
            if key in now:
                yield from differences(item, now[key], f"{path}/{key}")
            else:
                yield f"{path}/{key}: is gone"
    elif path.endswith("/required"):
        # An argument may become optional.
        yield from (f"{path}: {name} is now required" for name in now if name not in then)
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for place, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, f"{path}[{place}]")
    elif not (_agree(then, now) or ("/columns/p[" in path and _logs_agree(then, now))):
        yield f"{path}: was {then!r}, is {now!r}"


def _logs_agree(then, now):
    """A small p magnifies its SE's rounding: 1.0.0's own moves by 3e-6 with the order of the rows."""
    both = isinstance(then, float) and isinstance(now, float) and min(then, now) > 0
    return both and _agree(math.log(then), math.log(now))


def _agree(then, now):
    if type(then) is not type(now):
        return False
    if isinstance(then, float):
        return math.isclose(then, now, rel_tol=RELATIVE, abs_tol=ABSOLUTE)
    if isinstance(then, dict) and "at least" in then:
        return now["at least"] >= then["at least"]
    if isinstance(then, dict) and isinstance(then["roughly"], float) and isinstance(now["roughly"], float):
        low, high = sorted((then["roughly"], now["roughly"]))
        return high <= low * then["factor"] + ABSOLUTE
    return then == now
