"""What a plain number means in a column of dates. That depends on the program that wrote the file."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple


class Origin(NamedTuple):
    """`name` is kept in a table's `attrs["origin"]`. `described` completes "Numbers were read as"."""

    name: str
    zero: date
    per_day: int
    described: str


EXCEL = Origin("excel", date(1899, 12, 30), 1, "Excel serial dates (36526 is 1 January 2000)")
EXCEL_1904 = Origin(
    "excel 1904",
    date(1904, 1, 1),
    1,
    "serial dates from 1904, as this workbook counts (35064 is 1 January 2000)",
)
STATA_AND_SAS = Origin(
    "1960", date(1960, 1, 1), 1, "days since 1960, as Stata and SAS count (14610 is 1 January 2000)"
)
SPSS = Origin("spss", date(1582, 10, 14), 86_400, "seconds since 14 October 1582, as SPSS counts")


def origin_of(attrs: Mapping[Any, Any]) -> Origin:
    return next((o for o in (EXCEL_1904, STATA_AND_SAS, SPSS) if o.name == attrs.get("origin")), EXCEL)
