"""Files whose columns know their own types: SPSS, Stata, SAS and Parquet."""

import io
import json
import pickle
import re
import subprocess
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from referral_core.errors import DataError
from referral_core.reading import limits, readstat_process
from referral_core.reading.cells import as_written, label
from referral_core.reading.columns import make_table, tidy_cells, unique_names
from referral_core.reading.date_text import SPSS, STATA_AND_SAS
from referral_core.reading.layout import reporting_damage
from referral_core.reading.notes import Note
from referral_core.reading.text import decode_cells

_PROGRAMS = {"sav": "an SPSS file", "dta": "a Stata file", "sas7bdat": "a SAS file", "xport": "a SAS file"}
# A damaged file can send its reader round for ever. A sound one is read many times faster than this.
_SECONDS_TO_READ, _BYTES_A_SECOND = 120, 100_000
_MEANS_UNKNOWN = re.compile(r"unknown|missing|refused|know|not (recorded|applicable|available|done|asked)")
_CODE_FOR_UNKNOWN = re.compile(r"-\d+|9+[789]|88+")


def read_statistical(content: bytes, kind: str, encoding: str | None, decimal: str | None) -> pd.DataFrame:
    with reporting_damage(_PROGRAMS[kind]):
        raw, about, notes = _read_apart(content, kind, encoding)
        limits.check_shape(about["number_rows"] or 0, about["number_columns"])
        columns, value_labels = {}, {}
        # Declared missing values have already become gaps.
        for name, cells in raw.items():
            narrow = about["readstat_variable_types"].get(name) == "float"
            column = pd.Series(cells, dtype=np.float32 if narrow else None)
            column = _widened(as_dates(column, kind, about["original_variable_types"].get(name) or ""))
            labels = about["variable_value_labels"].get(name, {})
            columns[name] = _labelled(tidy_cells(column), labels) if labels else column
            if isinstance(columns[name].dtype, pd.CategoricalDtype):
                value_labels[name] = {label(code): label(text) for code, text in labels.items()}
        descriptions = {name: label(text) for name, text in about["column_names_to_labels"].items() if text}
        origin = SPSS if kind == "sav" else STATA_AND_SAS
        return _table(
            columns, decimal, notes, value_labels=value_labels, units=descriptions, origin=origin.name
        )


def _read_apart(
    content: bytes, kind: str, encoding: str | None
) -> tuple[dict[str, Any], dict[str, Any], list[Note]]:
    """The columns and their description, from another process and through pipes alone."""
    arguments = json.dumps([kind, bool(encoding), limits.MAX_ROWS, limits.MAX_CELLS])
    command = [sys.executable, "-P", readstat_process.__file__, arguments]
    seconds = _SECONDS_TO_READ + len(content) // _BYTES_A_SECOND
    try:
        process = subprocess.run(command, input=content, capture_output=True, check=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        raise DataError(
            f"Reading the file was given up after {seconds:,} seconds. It may be damaged. Save it again, or "
            "export it as CSV."
        ) from None
    raw, about, as_bytes = pickle.loads(process.stdout)
    if not as_bytes:
        return raw, about, []
    found: dict[str, str] = {}
    _with_texts([raw, about], lambda text: found.setdefault(text, text))
    texts, notes = decode_cells([text.encode(readstat_process.AS_BYTES) for text in found], encoding)
    raw, about = _with_texts([raw, about], dict(zip(found, texts, strict=True)).__getitem__)
    return raw, about, notes


def _with_texts(value: Any, change: Callable[[str], str]) -> Any:
    """A copy in which every name, label and cell that is not plain ASCII has been changed."""
    if isinstance(value, dict):
        return {_with_texts(name, change): _with_texts(item, change) for name, item in value.items()}
    if isinstance(value, list):
        return [_with_texts(item, change) for item in value]
    return change(value) if isinstance(value, str) and not value.isascii() else value


def _widened(column: pd.Series) -> pd.Series:
    return pd.Series(as_written(column.to_numpy())) if column.dtype == np.float32 else column


def read_parquet(content: bytes, decimal: str | None) -> pd.DataFrame:
    import pyarrow.parquet as pq

    with reporting_damage("a Parquet file"):
        file = pq.ParquetFile(io.BytesIO(content))
        about = file.metadata
        limits.check_shape(about.num_rows, about.num_columns)
        unpacked = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        limits.check_unpacked_size(unpacked)
        stored = file.read()
        names = unique_names(dict(enumerate(stored.column_names)), [])
        columns = {
            name: _widened(column.to_pandas())
            for name, column in zip(names, stored.columns, strict=True)
            if not name.startswith("__index_level_")
        }
        return _table(columns, decimal, [])


def _table(
    columns: dict[str, pd.Series], decimal: str | None, notes: list[Note], **attrs: Any
) -> pd.DataFrame:
    """These programs number their rows from 1, with no row for the header."""
    tidied = {name: tidy_cells(column) for name, column in columns.items()}
    filled = np.any([column.notna() for column in tidied.values()], axis=0)
    kept = {name: column[filled] for name, column in tidied.items()}
    return make_table(kept, decimal, point_is_usual=True, first_row=1, notes=notes, **attrs)


def _labelled(column: pd.Series, labels: dict[Any, str]) -> pd.Series:
    """Categories where every value has a label. Elsewhere, "999: unknown" must not pass for an age."""
    texts = {code: label(text) or label(code) for code, text in labels.items()}
    present = column.dropna().unique().tolist()
    if all(value in texts for value in present):
        levels = list(dict.fromkeys(texts[code] for code in sorted(present)))
        return column.map(texts).astype(pd.CategoricalDtype(levels))
    unknown = {
        code: text
        for code, text in texts.items()
        if _MEANS_UNKNOWN.search(text.casefold()) or _CODE_FOR_UNKNOWN.fullmatch(label(code))
    }
    return column.astype(object).where(~column.isin(list(unknown)), column.map(unknown))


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
