"""The summary reads correctly whichever way the correction goes, and whether or not it can be trusted."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import referral_core as rc
from referral_core.analysis.examples.catalogue import MYELOMA
from referral_core.analysis.settings import Analysis, Source, Wording
from referral_core.cohort.settings import DataSettings
from referral_core.intervals import Estimate
from referral_core.report.exhibits import exhibits
from referral_core.report.tables import record
from referral_core.report.words import summary
from tests.report.made import (
    Document,
    answer_of,
    cells,
    checks_with,
    count,
    frame,
    hepatitis,
    percent,
    sheet,
    unfitted,
    words,
    written,
)

ROLES = DataSettings(times="durations", referral="referral", exit="exit", event="event", close="close")


def answer_to(table, horizon):
    source = Source("clinic.csv", table.to_csv(index=False).encode())
    return answer_of(source, Analysis(ROLES, horizon=horizon), checks_with("passed"))


def simulated(horizon, **scenario):
    return answer_to(rc.simulate(rc.Scenario(**scenario)).community.query("in_clinic"), horizon)


def test_a_correction_downwards_quotes_the_fit():
    answer = hepatitis()
    fit, text = answer.results.fits["hybrid"], words(answer)
    rate, events = fit.progression(30).iloc[0], fit.projected_events()
    assert "look faster than it is" in text
    assert f"about {100 * rate.estimate:.0f} in 100" in text
    assert f"{percent(rate.estimate)} (95% CI {100 * rate.lower:.0f}–{100 * rate.upper:.0f})" in text
    assert f"community of about {count(fit.community_size().estimate)} (95% CI" in text
    shorter = percent(1 - fit.time_ratios().estimate["alcohol: heavy"])
    assert (
        f"Where “alcohol” is “heavy” rather than “not heavy”, the time to cirrhosis is {shorter} shorter"
        in text
    )
    per_decade = percent(1 - fit.time_ratios().estimate["age"] ** 10)
    assert f"For each 10 more of “age”, the time to cirrhosis is {per_decade} shorter" in text
    for row in events.itertuples():
        assert f"{count(row.estimate)} ({count(row.lower)}–{count(row.upper)})" in text
    assert "no treatment and no deaths" in text
    assert "This data is simulated" in text


def test_a_correction_upwards():
    # Ignoring entry credits people with the years before referral, in which they could not be lost.
    answer = simulated(
        30,
        size=3000,
        factors=(),
        intercept=3.4,
        ancillaries=(1.5,),
        drop_out_years=1.0,
        study_years=300.0,
        onset_spread=None,
        nu=(0, 1),
        shares=(1,),
    )
    clinic = answer.results.fitted.kaplan_meier.progression(30).estimate.iloc[0]
    assert answer.results.main_fit.progression(30).lower.iloc[0] > clinic
    assert "look slower than it is" in words(answer)
    assert "understates" in words(answer)
    assert "too high" not in words(answer)


def test_a_negligible_correction():
    analysis = replace(MYELOMA.analysis, model=replace(MYELOMA.analysis.model, event_first_is_lost=False))
    text = words(answer_of(MYELOMA.source, analysis, checks_with("passed")))
    assert "differs little" in text
    assert "The two figures are close" in text
    assert "No covariates were included" in text


def test_a_failed_check_changes_the_title_and_is_named_first():
    answer = replace(hepatitis(), findings=checks_with("failed"))
    text = words(answer)
    assert summary.title(answer) == f"{summary.title(hepatitis())}\u00a0†"
    assert text.index("Failed check: referral times do not fit.") < text.index("in 100")
    assert "Treat the figures marked † with caution." in text
    assert list(frame(record.checks(answer)).Finding) == [
        "Referrals came later than expected: by 9 in 100. Try finer cut points."
    ]


def test_an_unreliable_fit_gives_the_summary_no_numbers_and_marks_every_chart():
    rng = np.random.default_rng(0)
    exit = rng.uniform(2, 10, 30)
    few_events = pd.DataFrame(
        {"exit": exit, "event": np.arange(30) < 6, "close": np.where(np.arange(30) < 6, 10, exit)}
    )
    answer = answer_to(few_events.assign(referral=exit * rng.uniform(0.05, 0.95, 30)), 5)
    assert answer.results.main_fit is not None
    text = words(answer)
    assert "cannot be relied on" in summary.title(answer)
    assert "only 6 events" in text
    assert "95% CI" not in text
    assert "What to plan for" not in text
    titles = [one.chart.title for one in exhibits(answer) if one.chart]
    assert all("relied on" in title for title in titles)


def test_with_no_estimate_at_all_the_exports_say_why():
    answer = unfitted(hepatitis(), "It ran away.")
    assert summary.title(answer).startswith("No corrected figure")
    assert "It ran away." in Document(written("html", answer)).text
    book = written("xlsx", answer)
    assert "It ran away." in sheet(book, "Summary").set_index("Topic").Text["Caveats"]
    assert all("Read with the caveats" in found[1].value for found in cells(book).values())


def test_a_horizon_beyond_the_data_is_called_an_extrapolation():
    text = words(replace(hepatitis(), analysis=replace(hepatitis().analysis, horizon=60.0)))
    assert "by 60 years, an extrapolation" in text
    assert "for different times" in text


def test_all_wording_follows_the_users():
    analysis = replace(hepatitis().analysis, wording=Wording("first symptoms", "dialysis", "the renal unit"))
    text = words(replace(hepatitis(), source=Source("renal.csv", b""), analysis=analysis))
    assert "At the renal unit, 36% seem to reach dialysis within 30 years of first symptoms" in text
    assert not any(word in text.lower() for word in ("hepatitis", "cirrhosis", "infection", "simulated"))
    assert Wording(" ", "", "") == Wording()


@pytest.mark.parametrize(
    ("share", "expected"),
    [
        (0.123, "about 12 in 100"),
        (0.0096, "about 1 in 100"),
        (0.004, "about 4 in 1,000"),
        (0.997, "about 997 in 1,000"),
        (0.0003, "about 3 in 10,000"),
        (1e-7, "fewer than 1 in 10,000"),
    ],
)
def test_natural_frequencies_never_round_to_nobody_or_everybody(share, expected):
    assert summary.Crowd("", None, Estimate(share, 0, 1), True).frequency == expected
