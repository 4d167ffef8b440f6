"""Names for the array types used throughout, and the check on times that users ask about."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from referral_core.errors import DataError

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]


# Each can be looped over, but gives character codes or labels.
_NOT_LISTS = (bytes, bytearray, memoryview, Mapping)


def checked_times(times: Iterable[float] | float) -> Floats:
    """One time or several, in years. Text such as "30" is one number."""
    dimensions = getattr(times, "ndim", 1)
    if isinstance(times, _NOT_LISTS) or dimensions > 1:
        raise DataError(f"Times must be numbers of years, one or a plain list, not {type(times).__name__}.")
    if isinstance(times, Iterable) and not isinstance(times, str) and dimensions:
        return np.array([_years(time) for time in times], dtype=float)
    return np.array([_years(times)])


def _years(time: Any) -> float:
    try:
        value = np.asarray(time)
        # NumPy would also make numbers of booleans, bytes, complex numbers, dates and spans in any unit.
        if value.ndim or value.dtype.kind not in "iufUO" or isinstance(time, _NOT_LISTS):
            raise TypeError
        years = float(time)
    except (TypeError, ValueError, OverflowError):
        raise DataError("Times must be numbers of years.") from None
    if not 0 <= years < np.inf:
        raise DataError("Times must be numbers of years, finite and not negative.")
    return years
