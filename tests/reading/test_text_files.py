"""CSV and its relatives, as Windows, Excel and people save them."""

import codecs

import pytest

from referral_core import DataError
from tests.reading.clinic import as_text, assert_is_the_clinic, clinic, clinic_rows, cohort_of, read, said

HEADER, *PEOPLE = ROWS = clinic_rows()
TEXT = as_text(ROWS)
TITLES = [["Liver clinic, all patients"], ["Exported", "2000-01-14"], []]
UNITS = ["", "yyyy-mm-dd", "yyyy-mm-dd", "yyyy-mm-dd", "0/1", "years", ""]
SUMS = ["", "", "", "", clinic().cirrhosis.sum(), clinic().age.sum().round(1), ""]

FORMS = {
    "plain": TEXT,
    "utf-8 with a mark": TEXT.encode("utf-8-sig"),
    "utf-16": as_text(ROWS, "\t").encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "utf-16 without a mark": TEXT.encode("utf-16-le"),
    "utf-32": TEXT.encode("utf-32"),
    "windows code page": TEXT.encode("cp1252"),
    "two encodings in one file": as_text(ROWS[:60]).encode() + as_text(ROWS[60:]).encode("cp1252"),
    "windows line ends": TEXT.replace("\n", "\r\n"),
    "doubled windows line ends": TEXT.replace("\n", "\r\r\n"),
    "old mac line ends": TEXT.replace("\n", "\r"),
    "ctrl-z at the end": TEXT + "\x1a",
    "tabs": as_text(ROWS, "\t"),
    "bars": as_text(ROWS, "|"),
    "runs of spaces": as_text(ROWS, "   "),
    "semicolons and decimal commas": as_text(ROWS, ";").replace(".", ","),
    "quoted decimal commas": as_text([[f'"{c}"'.replace(".", ",") for c in row] for row in ROWS]),
    "a sep= line": "sep=:\n" + as_text(ROWS, ":"),
    "stray spaces": as_text([[f" {cell}\u00a0 " for cell in row] for row in ROWS]),
    "a separator ending each row": as_text([HEADER, *([*row, ""] for row in PEOPLE)]),
    "empty columns": as_text([["", *row[:2], "", *row[2:], ""] for row in ROWS]),
    "empty rows": as_text([[], HEADER, [], *PEOPLE[:9], [""] * 7, *PEOPLE[9:], [], []]),
    "titles": as_text(TITLES + ROWS),
    "a header over groups of columns": as_text([["", "Dates", "", "", "Outcome", "Risks", ""], *ROWS]),
    "units": as_text([HEADER, UNITS, *PEOPLE]),
    "dashes for units": as_text([HEADER, ["-"] * 5 + ["a", "-"], *PEOPLE]),
    "full-width digits and padding": TEXT.replace("3", "３").replace("light", "light\x00", 1),
    "descriptions": as_text([HEADER, [f"The patient's {name}" for name in HEADER], *PEOPLE]),
    "totals": as_text([*ROWS, ["Total", *SUMS[1:]]]),
    "totals without a label": as_text([*ROWS, SUMS]),
    "footnotes": as_text([*ROWS, [], ["Mean", "", "", "", "", 30], ["Source: clinic records"]]),
    "two exports joined": as_text([*ROWS[:50], HEADER, *ROWS[50:]]),
    "a note over two lines": as_text(
        [[*HEADER, "note"], *([*row, '"Seen, well.\nReview."'] for row in PEOPLE)]
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_cohort(form):
    assert_is_the_clinic(cohort_of(read(FORMS[form])))


def test_rows_keep_the_spreadsheets_numbers_and_skipped_rows_are_named():
    cohort = cohort_of(read(as_text([*TITLES, HEADER, UNITS, *PEOPLE[:2], [], *PEOPLE[2:], ["Total", 1]])))
    assert cohort.rows[:4].tolist() == [6, 7, 9, 10]
    for note in ("rows 1, 2: above", "row 5: units", "row 127: totals"):
        assert note in said(cohort)


@pytest.mark.parametrize("marker", ["", " ", "NA", "N/A", "n/a", ".", "#N/A", "NULL", "NaN"])
def test_markers_of_missing_are_gaps(marker):
    table = read(f"a,b,c\n1,{marker},x\n2,3.5,{marker}\n3,4,y\n")
    assert table.b.isna().tolist() == [True, False, False]
    assert table.b.sum() == 7.5
    assert table.c.isna().tolist() == [False, True, False]


def test_repeated_and_blank_names_become_unique():
    table = read("date,date,date (2),,NA\n1,2,3,4,5\n6,7,8,9,10\n")
    assert table.iloc[0].to_dict() == {"date": 1, "date (3)": 2, "date (2)": 3, "Column D": 4, "NA": 5}
    assert "share a name" in said(table)


@pytest.mark.parametrize(
    ("encoding", "levels"),
    [
        ("cp1251", ["умеренное потребление", "тяжёлое потребление"]),
        ("cp1252", ["Köln", "São Tomé"]),
    ],
)
def test_legacy_code_pages_are_recognised_and_noted(encoding, levels):
    table = read(as_text([["n", "kind"], *enumerate(levels * 5)]).encode(encoding))
    assert table.kind.unique().tolist() == levels
    assert "not in UTF-8" in said(table)


def test_a_stated_encoding_overrules_the_guess():
    assert read("n,town\n1,Plzeň\n".encode("cp1250"), encoding="cp1250").town[0] == "Plzeň"
    for encoding in ("utf-8", "no such thing"):
        with pytest.raises(DataError) as caught:
            read("n,town\n1,Plzeň\n".encode("cp1250"), encoding=encoding)
        assert caught.value.setting == "encoding"


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("days;age\n1.234;20,5\n987;31\n", [1234, 987]),
        ('days,age\n"1,234",20.5\n987,31\n', [1234, 987]),
        ("days,age\n1.234,20\n9.875,31\n", [1.234, 9.875]),
        ("days;age\n1 234,5;20\n−2;31\n", [1234.5, -2]),
    ],
)
def test_the_rest_of_the_file_settles_a_doubtful_mark(text, days):
    assert read(text).days.tolist() == days


def test_a_mark_that_nothing_settles_is_left_for_the_user():
    text = "days;age\n1.234;20\n987;31\n"
    assert read(text).days.tolist() == ["1.234", "987"]
    assert read(text, decimal=",").days.tolist() == [1234, 987]
    assert read(text, decimal=".").days.tolist() == [1.234, 987]


def test_one_slip_does_not_turn_decimals_into_thousands():
    table = read("years\tn\n12.345\t1\n3.125\t2\n7.875\t3\n1,5\t4\n")
    assert table.years.tolist() == ["12.345", "3.125", "7.875", "1,5"]


def test_ids_and_months_keep_their_digits():
    table = read("id,month,n\n007,10.2000,1\n012,11.1990,2\n")
    assert table.id.tolist() == ["007", "012"]
    assert table.month.tolist() == ["10.2000", "11.1990"]


@pytest.mark.parametrize("last", [["P999"], ["P999", "unknown", "unknown", "unknown", "unknown", "", ""]])
def test_a_last_patient_with_missing_cells_is_not_taken_for_a_footnote(last):
    assert read(as_text([*ROWS, last])).id.iloc[-1] == "P999"


def test_a_first_patient_with_unknown_cells_is_not_taken_for_units():
    assert read(as_text([HEADER, ["P000", *["unknown"] * 6], *PEOPLE])).id.iloc[0] == "P000"


def test_a_category_called_total_is_not_a_total():
    assert len(read("resection,days\ntotal,3\npartial,5\ntotal,4\n")) == 3


def test_the_header_row_can_be_stated():
    assert list(read("a,b,c\nx,y,\n1,2,3\n", header_row=2)) == ["x", "y", "Column C"]


def test_a_patient_on_several_rows_is_pointed_out():
    assert '"id" repeats an earlier value in rows 122, 123' in said(read(as_text([*ROWS, *PEOPLE[:2]])))
    assert said(read(TEXT)) == ""


def test_a_short_row_is_pointed_out():
    assert "unusual in row 3" in said(read("a,b,c\n1,2,3\n4,6\n7,8,9\n"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (as_text(PEOPLE), "No row of column names"),
        (as_text([HEADER]), "no rows of data"),
        ("\n\n", "no rows of data"),
        ("", "is empty"),
        ("a,b,c\n1,2,3\n4,5,5,6\n7,8,9\n", "more cells in row 3"),
        ('a,b,c\n1,2,3\n4,"5,6\n7,8,9\n', "opens in row 3"),
        ('a,b,c\n1,2,"\n4,5,"\n7,8,9\n', "opens in row 2"),
        ('a,b\n1,"2\n' + "3,4\n" * 40_000, "opens in row 2"),
        ("<html><table><tr><td>1</td></tr></table>", "web page"),
        (b"%PDF-1.7", "PDF"),
        (b"\x1f\x8b\x08\x00", "compressed"),
        (bytes(range(256)) * 4, "neither text nor"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "bytes",
)
def test_what_cannot_be_read_safely_names_its_cause(content, message):
    with pytest.raises(DataError, match=message):
        read(content)
