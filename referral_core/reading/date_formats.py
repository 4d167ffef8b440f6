"""The display formats by which SPSS, Stata and SAS mark a number as a date."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from referral_core.reading.origins import SPSS, STATA_AND_SAS

# Whole names with a width, since a user's own format may well be called YEARGRP.
_SAS_SECONDS = (
    r"(DATETIME|DATEAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|MDYAMPM|NLDATM[A-Z]*|(E|B|IS)8601(D[TNXZ]|LX)"
    r"|[A-Z]{3}DFDT)[\d.]*$"
)
_SAS_DAYS = (
    r"(DATE|DAY|DOWNAME|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|MONYY|YYMON|MONNAME|MONTH|YEAR|QTRR?"
    r"|WORDDAT[EX]|WEEKDAT[EX]|WEEKDAY|(YY)?WEEK[UVW]|JULIAN|JULDAY|PDJUL[GI]|NENGO|MINGUO|HDATE|HEBDATE"
    r"|NLDATE[A-Z]*|[A-Z]{3}DF(DD|DE|DN|DWN|MN|MY|WDX|WKX)|(E|B|IS)8601DA)[\d.]*$"
)
_SAS = ((_SAS_SECONDS, 86_400), (_SAS_DAYS, 1))
# For each program: the display formats that mean a date, and their counts in a day.
_CLOCKS = {
    "sav": ((r"[AEJS]?DATE|YMDHMS|MOYR|QYR|WKYR", SPSS.per_day),),
    "dta": ((r"%-?t?d", 1), (r"%-?tc", 86_400_000)),
    "sas7bdat": _SAS,
    "xport": _SAS,
}
# Stata also counts these from 1960: how many make a year, and how one is written.
_STATA_PERIODS = {"w": (52, "{}w{}"), "m": (12, "{}-{:02}"), "q": (4, "{}q{}"), "h": (2, "{}h{}")}


def as_dates(column: pd.Series, kind: str, display: str) -> pd.Series:
    """Dates, or text such as 1993q2 where the format says no more. Any other column comes back as it is."""
    if period := re.match(r"%-?t([wmqh])", display, re.IGNORECASE):
        return _periods(column.to_numpy(float, na_value=np.nan), period[1].lower())
    for pattern, per_day in _CLOCKS[kind]:
        if re.match(pattern, display, re.IGNORECASE):
            days = _days(column, np.datetime64((SPSS if kind == "sav" else STATA_AND_SAS).zero), per_day)
            if kind == "sav" and display.upper().startswith(("MOYR", "QYR")):
                months = (days.astype("datetime64[M]") - np.datetime64("1960-01")) / np.timedelta64(1, "M")
                return _periods(months / 3, "q") if display[0] in "Qq" else _periods(months, "m")
            return pd.Series(days.astype("datetime64[s]"))
    return column


def _days(column: pd.Series, zero: np.datetime64, per_day: int) -> np.ndarray:
    counts = column.to_numpy(float, na_value=np.nan)
    if column.dtype == np.float32:
        # In 32 bits, midnight may have been rounded down into the day before.
        counts = counts + np.abs(np.spacing(column.to_numpy())) / 2
    steps = np.floor(counts / per_day)
    first, last = (np.array(["0001-01-01", "9999-12-31"], "datetime64[D]") - zero).astype(float)
    known = (steps >= first) & (steps <= last)
    days = zero + np.where(known, steps, 0).astype("timedelta64[D]")
    return np.where(known, days, np.datetime64("NaT", "D"))


def _periods(counts: np.ndarray, letter: str) -> pd.Series:
    in_year, form = _STATA_PERIODS[letter]
    codes, found = pd.factorize(np.floor(np.where(np.abs(counts) < 1e6, counts, np.nan)))
    texts = [form.format(1960 + int(count) // in_year, int(count) % in_year + 1) for count in found]
    return pd.Series(np.array([*texts, None], object)[codes])
