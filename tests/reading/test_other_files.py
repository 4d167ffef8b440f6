"""Workbooks, the files of statistics packages, Parquet, and the limits on all of them."""

import io
import subprocess
import sys
import tempfile
import zipfile
from datetime import date

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import xlwt

from referral_core import DataError
from referral_core.reading import limits, list_sheets, read_table, readstat_process
from tests.reading.clinic import (
    DATES,
    FILES,
    as_xlsx,
    assert_is_the_clinic,
    clinic,
    clinic_rows,
    cohort_of,
    read,
    said,
)

ROWS = clinic_rows()
ALCOHOL = {1: "light", 2: "modéré", 3: "heavy"}


def coded():
    """The clinic as SPSS and Stata users keep it, with numbers for categories."""
    table = clinic()
    table[DATES] = table[DATES].apply(lambda column: column.dt.date)
    return table.assign(alcohol=table.alcohol.map({text: code for code, text in ALCOHOL.items()}))


def write_xls(path):
    book = xlwt.Workbook()
    sheet, as_date = book.add_sheet("Patients"), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for i, row in enumerate(ROWS):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell, *([as_date] if isinstance(cell, date) else []))
    book.save(path)


LABELS = {"variable_value_labels": {"alcohol": ALCOHOL, "cirrhosis": {0: "Well", 1: "Cirrhosis"}}}
WRITERS = {
    "csv": lambda path: clinic().to_csv(path, index=False),
    "xlsx": lambda path: path.write_bytes(as_xlsx({"Patients": ROWS})),
    "1904.xlsx": lambda path: path.write_bytes(as_xlsx({"Patients": ROWS}, date_1904=True)),
    "xls": write_xls,
    "ods": lambda path: clinic().to_excel(path, index=False, engine="odf"),
    "sav": lambda path: pyreadstat.write_sav(coded(), path, **LABELS),
    "zsav": lambda path: pyreadstat.write_sav(coded(), path, compress=True, **LABELS),
    "dta": lambda path: pyreadstat.write_dta(coded(), path, **LABELS),
    "old.dta": lambda path: clinic().to_stata(path, version=114, write_index=False),
    "sas7bdat": lambda path: path.write_bytes((FILES / "clinic.sas7bdat").read_bytes()),
    "xpt": lambda path: pyreadstat.write_xport(coded().assign(alcohol=clinic().alcohol), path),
    "parquet": lambda path: clinic().sample(frac=1, random_state=0).sort_index().to_parquet(path, index=True),
}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    paths = {ending: tmp_path_factory.mktemp("saved") / f"clinic.{ending}" for ending in WRITERS}
    for ending, write in WRITERS.items():
        write(paths[ending])
    return paths


@pytest.mark.parametrize("ending", WRITERS)
def test_every_format_gives_the_same_cohort_with_no_name_and_no_temporary_file(saved, ending, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", "/no/such/folder")
    assert_is_the_clinic(cohort_of(read_table(io.BytesIO(saved[ending].read_bytes()))))


@pytest.mark.parametrize("ending", sorted(WRITERS.keys() - {"csv", "xpt"}))
def test_a_file_cut_short_is_refused(saved, ending):
    content = saved[ending].read_bytes()
    with pytest.raises(DataError, match="damaged"):
        read(content[: len(content) * 2 // 3])


def test_a_crash_while_reading_a_statistics_file_spares_the_caller(saved, tmp_path, monkeypatch):
    crash = tmp_path / "crash.py"
    crash.write_text("import os, signal; os.kill(os.getpid(), signal.SIGTERM)")
    monkeypatch.setattr(readstat_process, "__file__", str(crash))
    with pytest.raises(DataError, match="SPSS file, but cannot be read"):
        read_table(saved["sav"])


def test_sources_that_are_not_files_are_refused(tmp_path):
    with pytest.raises(DataError, match=r"absent\.csv.* cannot be opened"):
        read_table(tmp_path / "absent.csv")
    with pytest.raises(DataError, match="binary mode"):
        read_table(io.StringIO("a,b"))


def test_a_page_of_notes_raises_no_question_but_a_second_table_does():
    table = read(as_xlsx({"Read me": [["Notes"], ["None"]], "Patients": ROWS}))
    assert '"Patients" was read' in said(table)

    content = as_xlsx({"Pilot": ROWS[:9], "Patients": ROWS})
    assert list_sheets(content, "clinic.xlsx") == ("Pilot", "Patients")
    for sheet in (None, "Absent"):
        with pytest.raises(DataError) as caught:
            read(content, sheet=sheet)
        assert (caught.value.setting, caught.value.choices) == ("sheet", ("Pilot", "Patients"))
    assert [len(read(content, sheet=sheet)) for sheet in ("Pilot", "patients", 1)] == [8, 120, 120]


def test_a_table_away_from_the_corner_keeps_its_row_numbers():
    rows = [[], [None, "Liver clinic"], [], *([None, *row] for row in ROWS), [None, "Total", 120]]
    cohort = cohort_of(read(as_xlsx({"Patients": rows})))
    assert_is_the_clinic(cohort)
    assert cohort.rows[0] == 5


def test_spss_declared_missing_values_are_missing(tmp_path):
    table = coded()
    table.loc[2, "age"], table.loc[4, "alcohol"] = 999, 9
    missing = {"age": [{"lo": 900, "hi": 999}], "alcohol": [9]}
    pyreadstat.write_sav(table, tmp_path / "a.sav", missing_ranges=missing, **LABELS)
    excluded = cohort_of(read_table(tmp_path / "a.sav"), invalid="exclude").excluded
    assert excluded.to_numpy().tolist() == [[3, '"age" is missing'], [5, '"alcohol" is missing']]


def test_stata_and_sas_special_missing_values_are_missing(tmp_path):
    table = pd.DataFrame({"n": [1, 2, 3], "score": ["a", 1.0, 2.0]})
    pyreadstat.write_dta(table, tmp_path / "a.dta", missing_user_values={"score": ["a"]})
    np.testing.assert_array_equal(read_table(tmp_path / "a.dta").score, [np.nan, 1, 2])
    np.testing.assert_array_equal(read_table(FILES / "clinic.sas7bdat").score[:3], [np.nan, np.nan, 1])


def test_a_code_labelled_unknown_is_not_taken_for_a_number(tmp_path):
    table = coded()
    table.loc[2, "age"] = 999
    pyreadstat.write_sav(table, tmp_path / "a.sav", variable_value_labels={"age": {999: "not asked"}})
    with pytest.raises(DataError, match=r'"age" is not a number: 1 person \(row 3\). Found "not asked"'):
        cohort_of(read_table(tmp_path / "a.sav"), reference=None)


def test_a_labelled_status_is_named_by_its_label_or_its_code(tmp_path):
    labels = {"alcohol": ALCOHOL, "cirrhosis": {0: "Cirrhosis", 1: "Censored"}}
    table = coded().assign(cirrhosis=lambda table: 1 - table.cirrhosis)
    pyreadstat.write_sav(table, tmp_path / "a.sav", variable_value_labels=labels)
    table = read_table(tmp_path / "a.sav")
    with pytest.raises(DataError, match="which of these values"):
        cohort_of(table)
    for value in ("cirrhosis", 0):
        assert_is_the_clinic(cohort_of(table, event_values=value))


def test_stata_dates_with_their_own_display_formats(tmp_path):
    formats = {"day": "%tdDD/NN/CCYY", "month": "%tm"}
    table = pd.DataFrame({"day": [-25_000.0, 366], "month": [14, np.nan]})
    pyreadstat.write_dta(table, tmp_path / "a.dta", variable_format=formats)
    found = read_table(tmp_path / "a.dta")
    assert found.day.dt.date.tolist() == [date(1891, 7, 21), date(1961, 1, 1)]
    assert found.month.tolist() == ["1961-03", None]


@pytest.mark.parametrize("ending", ["csv", "xlsx", "xls", "ods", "sav", "parquet"])
@pytest.mark.parametrize(
    ("limit", "value"), [("MAX_FILE_BYTES", 999), ("MAX_ROWS", 100), ("MAX_COLUMNS", 5), ("MAX_CELLS", 500)]
)
def test_limits_hold_for_every_format(saved, ending, limit, value, monkeypatch):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(DataError, match="limit"):
        read_table(saved[ending])


@pytest.mark.parametrize("ending", ["xlsx", "ods", "parquet"])
def test_the_unpacked_size_is_limited(saved, ending, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 999)
    with pytest.raises(DataError, match="Unpacked"):
        read_table(saved[ending])


def test_a_zip_that_is_no_workbook_is_refused():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("clinic.csv", "a,b\n1,2\n")
    with pytest.raises(DataError, match="Unpack it"):
        read(file.getvalue())


def test_the_file_libraries_load_only_when_needed():
    heavy = "{'pyreadstat', 'python_calamine'}"
    code = f"import sys, referral_core.reading; print(sorted({heavy} & set(sys.modules)))"
    result = subprocess.run(
        [sys.executable, "-c", code], cwd=FILES.parents[2], capture_output=True, text=True
    )
    assert result.stdout.strip() == "[]"
