"""The words, charts and typed entries for outside knowledge and for delayed entry."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter, WeibullAFTFitter

import referral_core as rc
from referral_core.analysis import entries
from referral_core.analysis.checking import independent_entry
from referral_core.analysis.examples.catalogue import EXAMPLES
from referral_core.analysis.longer_analyses import delayed_entry_families, fit_variants
from referral_core.analysis.settings import ModelSettings, Outside
from referral_core.inference.fitted_model import risks_by_size
from referral_core.report.charts.sensitivity import sensitivity
from referral_core.report.tables import models
from referral_core.report.words import progression
from tests.report.made import answer_about, answer_of, frame, knowing, only_variants

LOST = ModelSettings(event_first_is_lost=True)


@cache
def example(key):
    return answer_of(EXAMPLES[key].source, EXAMPLES[key].analysis, checks={})


def ordinary_entry(size=2000):
    """Those who have the event before they enter are lost."""
    rng = np.random.default_rng(0)
    older, region = rng.integers(0, 2, size), rng.choice(["North", "South"], size)
    time = 4 * 0.7**older * rng.weibull(1.3, size)
    entry, close = rng.exponential(2.5, size), rng.uniform(0.5, 15, size)
    times = {"referral": entry, "exit": np.minimum(time, close), "event": 1 * (time <= close), "close": close}
    return pd.DataFrame(times | {"older": older, "region": region}).query("referral < exit")


def cohort_of(table, **options):
    roles = {name: name for name in ("referral", "exit", "event", "close")}
    return rc.Cohort.from_durations(table, **roles, **options)


@pytest.mark.parametrize(("size", "reaching"), [(1900, 1.0), (2982, 1.0), (6000, 0.5)])
def test_the_curve_by_size_and_the_events_agree_with_stating_that_size(size, reaching):
    answer = knowing(example("rotterdam"), Outside(size, reaching))
    stated = answer.community.progression(8).to_numpy()
    assert risks_by_size(answer.fit, 8, np.array([size]), reaching).to_numpy() == pytest.approx(stated)
    assert answer.events.estimate == pytest.approx(size * stated[0, 0])


def test_other_models_are_compared_with_the_known_size():
    answer = knowing(example("hepatitis"), Outside(9000))
    with only_variants("Log-normal"):
        variants = fit_variants(answer)
    rate = frame(sensitivity(answer, variants).table)["Progression (%)"].iloc[0]
    assert rate == pytest.approx(100 * answer.community.progression(30).estimate[30], rel=1e-3)


def test_a_size_that_conflicts_gives_no_figure_to_quote():
    answer = knowing(example("rotterdam"), Outside(1300))
    assert progression.headline(answer).endswith("no corrected figure should be relied on.")
    assert progression.about_events(answer) == ""


def test_delayed_entrys_median_ratios_and_likelihood_match_lifelines():
    table = ordinary_entry().drop(columns="region")
    answer = answer_about(cohort_of(table, covariates=["older"]), LOST)
    curve = KaplanMeierFitter().fit(table.exit, table.event, entry=table.referral)
    median = answer.median
    assert median.lower < median.estimate == pytest.approx(curve.median_survival_time_)
    aft = WeibullAFTFitter().fit(table.drop(columns="close"), "exit", "event", entry_col="referral")
    effect, shape = aft.params_["lambda_", "older"], np.exp(aft.params_["rho_", "Intercept"])
    assert list(frame(models.ratios_per_unit(answer)).Estimate) == pytest.approx(
        np.exp([effect, -shape * effect]), rel=1e-3
    )
    assert delayed_entry_families(answer.cohort).aic["weibull"] == pytest.approx(aft.AIC_, abs=0.01)


def test_delayed_entrys_check_fails_only_where_entry_is_informative():
    assert independent_entry(cohort_of(ordinary_entry())).verdict == "passed"
    assert independent_entry(example("rotterdam").cohort).verdict == "failed"


def test_a_delayed_entry_curve_that_starts_late_says_whom_it_describes():
    table = ordinary_entry().query("referral > 0.2")
    table.loc[-1] = {"referral": 0.0, "exit": table.referral.min(), "event": 1, "close": 5.0}
    answer = answer_about(cohort_of(table.reset_index(drop=True)), LOST, 3.0)
    assert "among people still event-free at 0.2" in progression.headline(answer)


@pytest.mark.parametrize(
    ("typed", "size"), [("2982", 2982), (" 2,982 ", 2982), ("2 982", 2982), ("2500–3,500", (2500, 3500))]
)
def test_a_size_is_read_as_people_write_it(typed, size):
    assert entries.with_size(Outside(), example("rotterdam").cohort, typed, 1.0).size == size


@pytest.mark.parametrize(
    "typed", ["", "many", "-3000", "2500.000", "2500,3500", "3500 to 2500", "1e9", "900"]
)
def test_an_unclear_or_impossible_size_is_refused(typed):
    with pytest.raises(rc.DataError):
        entries.with_size(Outside(), example("rotterdam").cohort, typed, 1.0)


def test_onsets_are_the_same_typed_pasted_or_uploaded():
    cohort, onsets = example("hepatitis").cohort, (("1940", "1979", 3000.0), ("1980", "1999", 1200.0))
    assert entries.typed_onsets(entries.write_onsets(onsets), cohort) == onsets
    assert entries.typed_onsets("Start\tEnd\tPeople\n1940\t1979\t3,000\n\n1980, 1999, 1200", cohort) == onsets
    file = b"Start,End,People\n1940,1979,3000\n1980,1999,1200\n"
    assert entries.uploaded_onsets(file, "onsets.csv", cohort) == onsets
    with pytest.raises(rc.DataError, match="Row 2 needs"):
        entries.typed_onsets("1940, 1979, 3000\n1980, 1999, 1,200", cohort)
    with pytest.raises(rc.DataError, match="row 3: the number of people"):
        entries.uploaded_onsets(file.replace(b"1200", b"-4"), "onsets.csv", cohort)
    with pytest.raises(rc.DataError, match="start, end and people"):
        entries.uploaded_onsets(file.replace(b"People", b"n"), "onsets.csv", cohort)
