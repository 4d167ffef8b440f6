"""Names for the array types used throughout, and the check on times that users ask about."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from referral_core.errors import DataError

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]


def checked_times(times: Iterable[float] | float) -> Floats:
    try:
        values = np.array(list(times) if isinstance(times, Iterable) else [times], dtype=float)
    except (TypeError, ValueError):
        raise DataError("Times must be numbers of years.") from None
    if values.ndim != 1 or not (np.isfinite(values) & (values >= 0)).all():
        raise DataError("Times must be numbers of years, finite and not negative.")
    return values
