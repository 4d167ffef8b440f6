"""Who is counted: the notes count those analysed, and "on file" adds those left out."""

import pickle
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from referral_core.analysis.answer.clinic import those_on_file
from referral_core.analysis.settings import Wording
from referral_core.cohort.cohort import Cohort, why_not_estimable
from referral_core.typeset.small_counts import small_counts_hidden, vetted
from tests.cohort.endings import ENDINGS, as_dates, by_route, doubts, from_dates, in_days

DAYS = in_days(2)
BAD = DAYS.index % 7 == 0


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%Y"])
@pytest.mark.parametrize("way", ["left out", "outside the subgroup"])
def test_the_notes_are_those_of_a_file_without_the_people_not_analysed(form, way):
    table = as_dates(DAYS, form).assign(smokes=np.resize(["yes", "no", None], len(DAYS)), site=BAD * 1)
    table = table.assign(born=table.born.mask(table.index % 5 == 0))
    asked = ENDINGS | {"covariates": ["smokes", "heavy"], "missing": "category", "birth": "born"}
    asked |= {"close": "2015-12-31", "censor_at_end": True, "invalid": "exclude"}
    if way == "left out":
        part = from_dates(table.assign(heavy=table.heavy.mask(BAD)), **asked)
    else:
        part = from_dates(table, keep={"site": [0]}, **asked)
    alone = from_dates(table.loc[part.rows - 2], **asked)
    notes = [note for note in part.note_records if not note.kind.startswith(("left_out", "subgroup"))]
    assert notes == list(alone.note_records)
    assert {"status", "treatment", "deaths", "censored_at_end", "birth_unknown"} <= {n.kind for n in notes}


def test_a_banded_age_that_is_unknown_for_want_of_an_onset_is_no_difference():
    table = as_dates(DAYS)
    asked = {"birth": "born", "covariates": ["age at onset"], "bands": {"age at onset": [25]}}
    asked |= {"missing": "category", "invalid": "exclude"}
    assert "left_out_differ" not in doubts(from_dates(table.assign(began=table.began.mask(BAD)), **asked))
    old = BAD & (DAYS.age > 30 * 365)
    assert "left_out_differ" in doubts(from_dates(table.assign(ill=table.ill.mask(old)), **asked))


def protected(cohort, below=10):
    with small_counts_hidden(below):
        return {note.kind: vetted(note.without_rows) for note in cohort.take(np.arange(5)).note_records}


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%Y"])
def test_every_count_in_a_note_follows_the_threshold_and_no_note_is_withheld(form):
    table = as_dates(DAYS, form).assign(smokes=np.resize(["yes", "no", "ex", None], len(DAYS)), site="north")
    table = table.assign(heavy=table.heavy.mask(table.ill.eq(1) & BAD), born=table.born.mask(BAD))
    asked = ENDINGS | {"covariates": ["smokes", "heavy"], "missing": "category", "birth": "born"}
    asked |= {"close": "2015-12-31", "censor_at_end": True, "invalid": "exclude"}
    made = from_dates(table, keep={"site": ["north"]}, merge={"smokes": {"ex": "no"}}, **asked)
    notes = protected(pickle.loads(pickle.dumps(made)), below=9999)
    assert notes.keys() == {note.kind for note in made.note_records} > {"left_out_event", "merged", "deaths"}
    assert "2015-12-31" in notes.pop("study_limit")
    for text in notes.values():
        assert not re.search(
            r'[1-9]|"(north|ex|no|yes)"|dashboard', re.sub(r"<[\d,]+|\d categories", "", text)
        )
    assert all(type(note) is str and "<" not in note for note in made.notes)


def test_only_the_small_counts_and_groups_of_a_note_are_hidden():
    status = ["ill"] * 23 + ["well"] * 36 + ["died"] * 3
    table = pd.DataFrame({"r": 1.5, "x": np.linspace(2, 9, 62), "status": status})
    made = Cohort.from_durations(table, referral="r", exit="x", event="status", event_values="ill", close=9)
    notes = protected(made)
    assert notes["status"] == (
        'In "status", the event is "ill" (25 people). '
        'No event: a small group (<10 people), "well" (35 people).'
    )
    assert "died" not in notes["death_as_censoring"]
    assert "dashboard" in protected(replace(made, notes=("3 were cousins.",)))["added"]

    site = pd.DataFrame({"site": pd.Categorical(["large"] * 59 + ["rare"] * 3)})
    obstacle = why_not_estimable(replace(made, covariates=site))
    assert 'no events among the 3 people whose "site" is "rare"' in str(obstacle)
    with small_counts_hidden(10):
        assert 'no events among the <10 people whose "site" is a small group' in vetted(obstacle)


def test_those_on_file_and_those_analysed_go_by_their_own_names():
    cohort = by_route(
        "dates", DAYS.assign(heavy=DAYS.heavy.mask(BAD)), covariates=["heavy"], invalid="exclude"
    )
    said = " ".join(those_on_file(cohort, Wording()))
    assert f"The {len(DAYS):,} people on file" in said
    assert f"{(~BAD).sum():,} were analysed" in said
    assert "seen" not in said
