"""A sheet or a text file as bare cells, before anyone knows where its table is."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import pandas as pd

from referral_core.arrays import Ints
from referral_core.errors import DataError
from referral_core.reading.notes import Note
from referral_core.reading.origins import EXCEL, Origin


@dataclass(frozen=True)
class Grid:
    """Columns of equal length, starting at cell A1 unless `rows` and `places` say otherwise."""

    columns: list[pd.Series]
    notes: list[Note] = field(default_factory=list)
    # Text files only: what separates the cells, and how many each row has.
    delimiter: str | None = None
    widths: Ints | None = None
    # Workbooks only: where each row and column lies on the sheet, from 0, and the zero of its dates.
    rows: Ints | None = None
    places: Ints | None = None
    origin: Origin = EXCEL


@contextmanager
def reporting_damage(kind: str) -> Iterator[None]:
    """Turn whatever a file library raises into a DataError. Its own text could quote a patient's cell."""
    try:
        yield
    except (DataError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in a Rust library is not an Exception
        raise DataError(
            f"The file looks like {kind}, but cannot be read. It may be damaged, cut short or protected by "
            "a password. Save it again, or export it as CSV."
        ) from error
