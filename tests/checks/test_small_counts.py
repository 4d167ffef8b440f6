"""Words that are made early and read under a threshold hide small counts, and keep their harmless digits."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import referral_core as rc
from referral_core.checks import report
from referral_core.checks.basis import Basis
from referral_core.checks.right_method import right_method
from referral_core.inference.cautions import no_solution, undetermined
from referral_core.inference.fit import hybrid_declines
from referral_core.inference.fitted_model import solution_of
from referral_core.typeset.small_counts import small_counts_hidden, vetted
from referral_core.typeset.time_units import YEARS


def protected(text, below=10):
    with small_counts_hidden(below):
        return vetted(text)


@pytest.fixture(scope="module")
def fit(hepatitis):
    return rc.fit(hepatitis, "full")


@pytest.fixture(scope="module")
def findings(fit):
    return report.at_horizon(report.diagnose(Basis(fit)), fit, np.sort(fit.cohort.exit)[-3])


def test_no_finding_is_withheld_and_each_count_is_hidden(findings):
    with small_counts_hidden(500):
        said = {name: found.message(30, YEARS) for name, found in findings.items()}
    assert not any("only on the dashboard" in text for text in said.values())
    assert "points of AIC" in said[report.RIGHT_METHOD] and "Kendall's tau" in said[report.ENTRY]
    assert said[report.EVENT_TIMES].endswith("(a small group): <500 events against <500 expected.")
    assert "these <500 people" in said[report.INFLUENCE] and "Without the <500 most" in said[report.INFLUENCE]


def test_the_few_who_were_followed_to_the_horizon(findings):
    text = findings[report.EXTRAPOLATION].text
    assert "Only 3 people were followed" in str(text) and "Only <10 people were followed" in protected(text)


def test_a_share_of_the_events_does_not_give_their_count(hepatitis):
    def share(first_seen_at_the_event):
        referral, who = hepatitis.referral.copy(), np.flatnonzero(hepatitis.event)[:first_seen_at_the_event]
        referral[who] = hepatitis.exit[who]
        with pytest.raises(rc.FitError, match="of the events were at the first visit") as refusal:
            right_method(Basis(rc.fit(replace(hepatitis, referral=referral), "full")))
        return refusal.value.for_readers

    five, nine = share(5), share(9)
    assert str(five) != str(nine) and protected(five) == protected(nine) and protected(five).startswith("<")


def test_the_life_tables_caveats(hepatitis):
    first_year = np.sort(hepatitis.onset_year)[2:4].mean()
    table = rc.life_table(hepatitis, pd.DataFrame({"start": [first_year], "end": [2000], "people": [9000]}))
    ending, left_out = table.caveats
    assert table.warnings == (str(ending.message), str(left_out.message))
    assert protected(ending.message) == table.warnings[0]
    assert "out 3 people" in table.warnings[1] and "out <10 people" in protected(left_out.message)


def test_a_refusal_keeps_its_cells_when_it_is_passed_on(fit):
    estimator = solution_of(fit).estimator
    assert "<500 events among <500 people" in protected(no_solution(estimator, None).for_readers, 500)
    declined = hybrid_declines(undetermined(estimator, np.eye(len(solution_of(fit).theta))[2]))
    assert "alcohol: heavy" in protected(declined.for_readers)
    assert protected(declined.for_readers, 100) == "The data cannot settle the effect of a small group."


def test_the_reasons_for_failed_resamples_and_families_keep_their_cells(fit, monkeypatch):
    def refuse(*_):
        raise no_solution(solution_of(fit).estimator, None)

    monkeypatch.setattr("referral_core.inference.comparisons.fit_with", refuse)
    with small_counts_hidden(500):
        assert rc.compare_families(fit.cohort).note.str.contains("<500 events").all()
    monkeypatch.setattr("referral_core.inference.bootstrap.solved", refuse)
    with pytest.raises(rc.FitError) as refusal:
        rc.bootstrap(fit, 4, workers=1)
    assert protected(refusal.value.for_readers).startswith("4 of 4 resamples could not be fitted. The fit")
