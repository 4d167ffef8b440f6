"""The methods name every option that was used, and no other."""

from dataclasses import replace

import pandas as pd
import pytest

from referral_core.analysis.settings import Outside
from tests.report.made import awkward, hepatitis, knowing, methods_of
from tests.report.papers import TABLE, all_words, answer_with, gappy
from tests.report.test_clinic_options import busy

ONLY_IF_USED = {
    "subgroup", "left out", "“Unknown”", "called regions", "bootstrap", "draws of the", "AIC",
    "also fitted on",
    "Hypothetical", "A death before", "start of treatment", "backlog", "routine referral", "separate mixture",
    "competing risk", "stated community size", "life table", "into bands", "were merged", "window", "spline",
    "interaction", "published weights", "trend", "records that began", "interval-censored", "clear test",
    "search", "only to the year", "was not applied", "Alternative",
}  # fmt: skip


def with_known_size():
    return knowing(hepatitis(), Outside(size=(4000.0, 5000.0)))


def regrouped():
    merge = (("alcohol", (("not heavy", "light"),)),)
    table = TABLE.assign(infected=pd.to_datetime(TABLE.infected).dt.year)
    return answer_with(
        table, bands=(("age", (20.0,)),), merge=merge, reference=(), model={"intake_trend": True}
    )


def late_records():
    return answer_with(TABLE[TABLE.first_seen >= "1975"], records_begin="1975-01-01")


def delayed_entry():
    """The options of referral are chosen, but delayed entry has no use for them."""
    return answer_with(model={"event_first_is_lost": True, "routine_referral": True, "paper_weights": True})


CASES = {
    hepatitis: set(),
    gappy: {"subgroup", "left out", "“Unknown”", "called regions"},
    awkward: {
        "left out",
        "called regions",
        "bootstrap",
        "draws of the",
        "AIC",
        "also fitted on",
        "Hypothetical",
    },
    busy: {
        "A death before",
        "start of treatment",
        "backlog",
        "routine referral",
        "separate mixture",
        "competing risk",
    },
    with_known_size: {"stated community size"},
    regrouped: {"into bands", "were merged", "only to the year", "trend"},
    late_records: {"records that began"},
    delayed_entry: {"was not applied"},
}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.__name__)
@pytest.mark.slow
def test_an_option_is_named_exactly_when_it_is_used(case):
    said = methods_of(case())
    assert {phrase for phrase in ONLY_IF_USED if phrase in said} == CASES[case]
    assert "Tom, Farewell and Bird (2014)" in said


@pytest.mark.parametrize(("event", "of_any_cause"), [("death", True), ("death from cancer", False)])
def test_where_the_event_is_any_death_the_assumptions_speak_of_no_other_cause(event, of_any_cause):
    known = with_known_size()
    wording = replace(known.analysis.wording, event=event)
    said = all_words(replace(known, analysis=replace(known.analysis, wording=wording)))
    assert ("Nobody dies first" in said) != of_any_cause
    assert ("Their later deaths are not counted" in said) == of_any_cause
