"""Workbooks with stray cells, unusual insides, another origin for dates, or formulas never calculated."""

import io
import re
import struct
import zipfile
from datetime import date

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt

from referral_core import DataError
from referral_core.reading import limits, list_sheets, sheet_parts
from tests.reading.clinic import as_xlsx, assert_is_the_clinic, clinic_rows, cohort_of, read, said

ROWS = clinic_rows()
SHEET = "xl/worksheets/sheet1.xml"
LAST_ROW, LAST_COLUMN = 1_048_575, 16_383


def serials(zero):
    return [[(cell - zero).days if isinstance(cell, date) else cell for cell in row] for row in ROWS]


def cells_of(rows, top=0):
    return {(top + i, j): cell for i, row in enumerate(rows) for j, cell in enumerate(row)}


CELLS = cells_of(serials(date(1899, 12, 30)))


def xlsx(*sheets, **options):
    """The writer visits every row above the last, so far rows are written nearby and then renumbered."""
    far = sorted({row for cells in sheets for row, _ in cells if row > 5_000})
    nearby = {row: 5_000 + place for place, row in enumerate(far)}
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, **options}) as book:
        for cells in sheets:
            sheet = book.add_worksheet()
            for (row, column), value in cells.items():
                sheet.write(nearby.get(row, row), column, value)
    parts = parts_of(file.getvalue())
    for name in (name for name in parts if "worksheets/sheet" in name):
        for row, written in nearby.items():
            parts[name] = re.sub(rb'(?<=["A-Z])%d(?=[":])' % (written + 1), b"%d" % (row + 1), parts[name])
    return zipped(parts)


def xls(cells, date_1904=False):
    book, file = xlwt.Workbook(), io.BytesIO()
    book.dates_1904 = date_1904
    sheet = book.add_sheet("Sheet1")
    for (row, column), value in cells.items():
        sheet.write(row, column, value)
    book.save(file)
    return file.getvalue()


def xlsb(cells, date_1904=False):
    """The fewest records that make a binary workbook."""

    def number(n):
        return bytes([n]) if n < 128 else bytes([n % 128 + 128]) + number(n // 128)

    def record(kind, body=b""):
        return number(kind) + number(len(body)) + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    sheet, last = [record(129), record(148, bytes(16)), record(145)], None
    for (row, column), value in sorted(cells.items()):
        if row != last:
            sheet.append(record(0, struct.pack("<I", last := row) + bytes(13)))
        kind, body = (6, text(value)) if isinstance(value, str) else (5, struct.pack("<d", value))
        sheet.append(record(kind, struct.pack("<II", column, 0) + body))
    book = [
        *(record(131), record(153, bytes([date_1904]) + bytes(11)), record(143)),
        *(record(156, struct.pack("<II", 0, 1) + text("rId1") + text("Sheet1")), record(144), record(132)),
    ]
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    links = '<Relationships><Relationship Id="rId1" Type="{}" Target="{}"/></Relationships>'
    return zipped(
        {
            "_rels/.rels": links.format(f"{kind}/officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": b"".join(book),
            "xl/_rels/workbook.bin.rels": links.format(f"{kind}/worksheet", "worksheets/sheet1.bin"),
            "xl/worksheets/sheet1.bin": b"".join([*sheet, record(146), record(130)]),
        }
    )


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return file.getvalue()


def parts_of(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return {name: archive.read(name) for name in archive.namelist()}


@pytest.fixture
def little_room(monkeypatch):
    """Any attempt to load the rectangle around a stray cell is then an error."""
    monkeypatch.setattr(limits, "MAX_CELLS", 5_000)


@pytest.mark.parametrize("write", [xlsx, xlsb])
@pytest.mark.parametrize("value", [" ", "x", 7])
@pytest.mark.parametrize("where", [(LAST_ROW, 0), (LAST_ROW, LAST_COLUMN), (5, LAST_COLUMN)])
def test_a_stray_cell_changes_nothing(write, value, where, little_room):
    table = read(write(CELLS | {where: value}))
    assert_is_the_clinic(cohort_of(table))
    if value != " ":
        assert "Column XFD" in table if where[0] == 5 else "Skipped row 1048576: a stray cell" in said(table)


def test_a_sheet_read_in_many_blocks(monkeypatch, little_room):
    monkeypatch.setattr(sheet_parts, "_BLOCK", 97)
    assert_is_the_clinic(cohort_of(read(xlsx(CELLS | {(LAST_ROW, 9): "x"}))))


@pytest.mark.parametrize("write", [xlsx, xlsb])
def test_patients_far_down_a_sheet_are_kept_with_their_row_numbers(write, little_room):
    rows = serials(date(1899, 12, 30))
    content = write(cells_of(rows[:-1], top=4) | cells_of(rows[-1:], top=900_000))
    for header_row in (None, 5):
        cohort = cohort_of(read(content, header_row=header_row))
        assert_is_the_clinic(cohort)
        assert cohort.rows[[0, -1]].tolist() == [6, 900_001]


def test_a_stray_cell_in_an_open_document(little_room):
    file = io.BytesIO()
    table = pd.DataFrame(ROWS[1:], columns=ROWS[0])
    table.to_excel(file, sheet_name="A & B", engine="odf", index=False, startrow=3)
    parts = parts_of(file.getvalue())
    parts["content.xml"] = parts["content.xml"].replace(
        b"</table:table>",
        b'<table:table-row table:number-rows-repeated="900000"><table:table-cell/></table:table-row>'
        b'<table:table-row><table:table-cell office:value-type="string"><text:p>x</text:p>'
        b"</table:table-cell></table:table-row></table:table>",
    )
    cohort = cohort_of(read(zipped(parts)))
    assert_is_the_clinic(cohort)
    assert cohort.rows[0] == 5
    assert "Skipped row 900125: a stray cell" in said(cohort)


def test_a_formatted_empty_cell_in_the_last_column():
    parts = parts_of(xlsx(CELLS))
    parts[SHEET] = parts[SHEET].replace(b"</row>", b'<c r="XFD1" s="0"></c></row>', 1)
    assert_is_the_clinic(cohort_of(read(zipped(parts))))


@pytest.mark.parametrize("far", [(9, 9), (LAST_ROW, LAST_COLUMN)])
def test_stray_values_on_another_sheet_raise_no_question(far, little_room):
    assert_is_the_clinic(cohort_of(read(xlsx({(0, 0): "Notes", far: 1}, CELLS))))


def test_another_sheet_that_is_too_large_does_not_bar_this_one(little_room):
    content = xlsx({(i, i): 1 for i in range(100)}, CELLS)
    assert_is_the_clinic(cohort_of(read(content, sheet=1)))
    with pytest.raises(DataError, match="limit"):
        read(content, sheet=0)


@pytest.mark.parametrize("stray", [{}, {(LAST_ROW, 0): " "}])
@pytest.mark.parametrize(("old", "new"), [("/", "\\"), ("xl/", "")])
def test_unusual_paths_inside_a_workbook(old, new, stray, little_room):
    parts = parts_of(xlsx(CELLS | stray))
    if not new:
        parts = {name: part.replace(b"xl/", b"") for name, part in parts.items()}
    content = zipped({name.replace(old, new): part for name, part in parts.items()})
    assert list_sheets(content, "clinic") == ("Sheet1",)
    assert_is_the_clinic(cohort_of(read(content)))


@pytest.mark.parametrize("write", [xlsx, xls, xlsb])
@pytest.mark.parametrize("zero", [date(1899, 12, 30), date(1904, 1, 1)])
def test_serial_dates_count_from_the_workbooks_own_zero(write, zero):
    cohort = cohort_of(read(write(cells_of(serials(zero)), date_1904=zero.year == 1904)))
    assert_is_the_clinic(cohort)
    assert ("from 1904" in said(cohort)) == (zero.year == 1904)


def with_formulas(column, rows):
    book, file = openpyxl.load_workbook(io.BytesIO(as_xlsx({"Patients": ROWS}))), io.BytesIO()
    book.active.cell(1, len(ROWS[0]) + 1, "worked_out")
    for row in rows:
        book.active.cell(row, [*ROWS[0], "worked_out"].index(column) + 1, "=1+1")
    book.save(file)
    return read(file.getvalue())


@pytest.mark.parametrize("column", ["last_seen", "cirrhosis", "age"])
def test_a_formula_with_no_stored_value_is_named(column):
    with pytest.raises(DataError, match=r"2 people \(rows 4, 9\).*formula with no stored value"):
        cohort_of(with_formulas(column, [4, 9]))


def test_formulas_with_no_stored_value_matter_only_where_they_are_used():
    table = with_formulas("worked_out", range(2, len(ROWS) + 1))
    assert "save it again" in said(table)
    assert_is_the_clinic(cohort_of(table))
    with pytest.raises(DataError, match="formula with no stored value"):
        cohort_of(table, event=None, event_date="worked_out")


def test_formulas_that_were_all_saved_as_zero_are_doubted():
    assert "every formula has the value 0" in said(read(xlsx(CELLS | {(i, 9): "=1+1" for i in range(1, 9)})))


def test_a_formula_that_gives_empty_text_is_a_blank():
    parts = parts_of(xlsx(CELLS | {(0, 20): "note", (1, 20): '=""'}))
    parts[SHEET] = parts[SHEET].replace(b'><f>""</f><v>0</v>', b' t="str"><f>""</f><v></v>')
    table = read(zipped(parts))
    assert table.note.isna().all()
    assert not said(table)
