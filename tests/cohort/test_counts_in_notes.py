"""Who is counted: the notes count those analysed, and "on file" adds those left out."""

import numpy as np
import pytest

from referral_core.analysis.results import Results
from referral_core.analysis.settings import ModelSettings, Wording
from referral_core.report.words.community import size_sentence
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


def test_those_on_file_and_those_analysed_go_by_their_own_names():
    cohort = by_route(
        "dates", DAYS.assign(heavy=DAYS.heavy.mask(BAD)), covariates=["heavy"], invalid="exclude"
    )
    said = size_sentence(Results.of(cohort, ModelSettings()), Wording())
    assert f"The {len(DAYS):,} people on file" in said
    assert f"{(~BAD).sum():,} were analysed" in said
    assert "seen" not in said
