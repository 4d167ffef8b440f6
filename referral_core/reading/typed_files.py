"""Files whose columns know their own types: SPSS, Stata, SAS and Parquet."""

from __future__ import annotations

import io
import json
import pickle
import re
import subprocess
import sys
from typing import Any

import numpy as np
import pandas as pd

from referral_core.reading import limits, readstat_process
from referral_core.reading.cells import label
from referral_core.reading.columns import make_table, tidy_cells, unique_names
from referral_core.reading.grid import reporting_damage

_PROGRAMS = {"sav": "an SPSS file", "dta": "a Stata file", "sas7bdat": "a SAS file", "xport": "a SAS file"}
_SAS_CLOCKS = (
    (r"DATETIME|DATEAMPM|DTDATE|MDYAMPM|NLDATM|(E|B|IS)8601D[TNZ]", "1960-01-01", 86_400),
    (
        r"DATE|DDMMYY|MMDDYY|YYMM|MMYY|MONYY|YYMON|YEAR|WORDDAT|WEEKDAT|JULIAN|NLDATE|EURDFD[DE]"
        r"|(E|B|IS)8601DA",
        "1960-01-01",
        1,
    ),
)
# For each program: the display formats that mean a date, the day it counts from, and its counts in a day.
_CLOCKS = {
    "sav": ((r"[AEJS]?DATE|YMDHMS|MOYR|QYR|WKYR", "1582-10-14", 86_400),),
    "dta": ((r"%-?t?d", "1960-01-01", 1), (r"%-?t[cC]", "1960-01-01", 86_400_000)),
    "sas7bdat": _SAS_CLOCKS,
    "xport": _SAS_CLOCKS,
}
_MEANS_UNKNOWN = re.compile(r"unknown|missing|refused|know|not (recorded|applicable|available|done|asked)")
_CODE_FOR_UNKNOWN = re.compile(r"-\d+|9+[789]|88+")


def read_statistical(content: bytes, kind: str, encoding: str | None, decimal: str | None) -> pd.DataFrame:
    with reporting_damage(_PROGRAMS[kind]):
        raw, about = _read_apart(content, kind, encoding)
        limits.check_shape(about["number_rows"] or 0, about["number_columns"])
        columns, value_labels = {}, {}
        # Declared missing values have already become gaps.
        for name, cells in raw.items():
            column = _as_dates(pd.Series(cells), kind, about["original_variable_types"].get(name) or "")
            labels = about["variable_value_labels"].get(name, {})
            columns[name] = _labelled(tidy_cells(column), labels) if labels else column
            if isinstance(columns[name].dtype, pd.CategoricalDtype):
                value_labels[name] = {label(code): label(text) for code, text in labels.items()}
        descriptions = {name: label(text) for name, text in about["column_names_to_labels"].items() if text}
        return _table(columns, decimal, value_labels=value_labels, units=descriptions)


def _read_apart(content: bytes, kind: str, encoding: str | None) -> tuple[dict[str, Any], dict[str, Any]]:
    """The columns and their description, from another process and through pipes alone."""
    arguments = json.dumps([kind, encoding, limits.MAX_ROWS, limits.MAX_CELLS])
    command = [sys.executable, "-P", readstat_process.__file__, arguments]
    return pickle.loads(subprocess.run(command, input=content, capture_output=True, check=True).stdout)


def read_parquet(content: bytes, decimal: str | None) -> pd.DataFrame:
    import pyarrow.parquet as pq

    with reporting_damage("a Parquet file"):
        file = pq.ParquetFile(io.BytesIO(content))
        about = file.metadata
        limits.check_shape(about.num_rows, about.num_columns)
        limits.check_unpacked_size(
            sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        )
        stored = file.read()
        names = unique_names(dict(enumerate(stored.column_names)), [])
        columns = {
            name: column.to_pandas()
            for name, column in zip(names, stored.columns, strict=True)
            if not name.startswith("__index_level_")
        }
        return _table(columns, decimal)


def _table(columns: dict[str, pd.Series], decimal: str | None, **attrs: Any) -> pd.DataFrame:
    """These programs number their rows from 1, with no row for the header."""
    tidied = {name: tidy_cells(column) for name, column in columns.items()}
    filled = np.any([column.notna() for column in tidied.values()], axis=0)
    kept = {name: column[filled] for name, column in tidied.items()}
    return make_table(kept, decimal, point_is_usual=True, first_row=1, notes=[], **attrs)


def _as_dates(column: pd.Series, kind: str, display: str) -> pd.Series:
    def counted(origin: np.datetime64, per_step: int) -> np.ndarray:
        steps = np.floor(column.to_numpy(float, na_value=np.nan) / per_step)
        known = np.abs(steps) < 1e6
        return np.where(known, origin + np.where(known, steps, 0).astype(np.int64), np.datetime64("NaT"))

    if re.match(r"%-?tm", display):
        return pd.Series(np.datetime_as_string(counted(np.datetime64("1960-01"), 1)), dtype=object)
    for pattern, origin, per_day in _CLOCKS[kind]:
        if re.match(pattern, display):
            days = counted(np.datetime64(origin), per_day)
            if display.startswith("MOYR"):
                return pd.Series(np.datetime_as_string(days, unit="M"), dtype=object)
            return pd.Series(days.astype("datetime64[s]"))
    return column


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
