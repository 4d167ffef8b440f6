"""Notes and errors are records: shown with or without rows and arguments, and never parsed back."""

import io
import pickle
from dataclasses import replace

import pandas as pd
import pytest

from referral_core import Cohort, DataError, FitError
from tests.reading.clinic import as_text, clinic, clinic_rows, cohort_of, read


def doubtful_table():
    """A title, seven repeated IDs, and an age of 999 in a column whose name looks like a list of rows."""
    header, *rows = clinic_rows()
    rows[0][header.index("age")] = 999
    header[header.index("age")] = "age {0} row 12"
    for row in rows[1:8]:
        row[0] = rows[0][0]
    return read("A title\n" + as_text([header, *rows]))


def doubtful_cohort(table):
    return cohort_of(table, covariates=["age {0} row 12"], reference=None)


def test_notes_can_be_shown_without_their_rows():
    cohort = doubtful_cohort(doubtful_table())
    notes = {note.kind: note for note in cohort.note_records}
    assert cohort.notes == tuple(str(note) for note in cohort.note_records)
    assert {type(note) for note in cohort.notes} == {str}
    assert {kind for kind, note in notes.items() if note.doubt} == {"repeated_ids", "code_for_unknown"}
    assert str(notes["skipped_rows"]) == "Skipped row 1: above the column names."
    assert "value in rows 4, 5, 6, 7, 8 and 2 more. Every" in str(notes["repeated_ids"])
    assert "value in some rows. Every" in str(notes["repeated_ids"].without_rows)
    private = str(notes["code_for_unknown"].without_rows)
    assert private.startswith('Please check: "age {0} row 12" is "999" in one row, far from')


def test_a_saved_table_keeps_its_notes():
    table = doubtful_table()
    pickled = pickle.dumps(table)
    assert b"referral_core" not in pickled
    expected = doubtful_cohort(table).note_records
    for copy in (pickle.loads(pickled), pd.read_parquet(io.BytesIO(table.to_parquet()))):
        assert doubtful_cohort(copy).note_records == expected


def test_the_records_follow_a_callers_own_notes():
    table = doubtful_table()
    table.attrs["notes"] = ("Checked against the register.", table.attrs["notes"][1])
    cohort = doubtful_cohort(table)
    assert [note.kind for note in cohort.note_records[:2]] == ["added", "repeated_ids"]
    assert replace(cohort, notes=cohort.notes[1:2]).note_records == cohort.note_records[1:2]


def test_an_error_loses_its_arguments_but_none_of_the_users_words():
    table = clinic().rename(columns={"last_seen": "seen (sheet)"})
    with pytest.raises(DataError) as raised:
        cohort_of(table, exit="seen (sheet)", close="1999-12-01")
    error = pickle.loads(pickle.dumps(raised.value))
    assert (str(error), error.problems) == (str(raised.value), raised.value.problems)
    assert str(error).endswith(
        "Censor them there (censor_at_end), or set a later end of follow-up (follow_up_end).\n"
        'Correct the file, or leave these rows out with invalid="exclude".'
    )
    plain, late = error.describe(arguments=False), error.problems[-1]
    assert plain.endswith(f"{late.describe(arguments=False)}\nCorrect the file, or leave these rows out.")
    assert 'Exit ("seen (sheet)")' in plain
    assert "Censor them there, or set a later end of follow-up.\n" in plain
    assert late.advice.endswith("(follow_up_end).")


@pytest.mark.parametrize(
    ("build", "named"),
    [
        (lambda: cohort_of(clinic(), close=None), "records_begin"),
        (lambda: cohort_of(clinic("01/%m/%Y")), "(date_order)"),
        (lambda: cohort_of(clinic().assign(cirrhosis=clinic().cirrhosis + 1)), "(event_values)"),
        (lambda: read("1,2\n3,4\n5,6\n7,8\n"), "(header_row)"),
        (
            lambda: Cohort.from_durations(
                pd.DataFrame({"r": [5, 6, 7], "x": 1, "d": 1}), referral="r", exit="x", event="d", close=9
            ),
            '(exit_from="referral")',
        ),
    ],
)
def test_only_programmers_are_told_the_argument(build, named):
    with pytest.raises(DataError) as raised:
        build()
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.setting, error.choices) == (raised.value.setting, raised.value.choices)
    assert named in str(error)
    assert "_" not in error.describe(arguments=False).replace("first_seen", "").replace("last_seen", "")


def test_a_fit_error_keeps_its_cause_apart_from_its_advice():
    error = pickle.loads(pickle.dumps(FitError("It diverged.", "Try less.", kind="diverged")))
    assert (str(error), error.cause, error.kind) == ("It diverged. Try less.", "It diverged.", "diverged")
    assert (str(FitError()), FitError("A. B.").cause, FitError("A. B.").args) == ("", "A. B.", ("A. B.",))
