"""Each lesson's answer and exercise hold against its truth. benchmarks/lessons.py takes many more draws."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import integrate

from referral_core.errors import FitError
from referral_core.intervals import Estimate
from referral_core.learn import attempts as attempts_module
from referral_core.learn.controls import starting
from referral_core.learn.lessons import LESSONS, never_progress
from referral_core.learn.lessons.never_progress import rotterdam
from referral_core.typeset.cells import Share

SEEDS = range(4)


def weibull_rate(median, shape=3, time=20, scale=None):
    """A quarter of people have their time multiplied by 0.6."""
    scale = scale or median / math.log(2) ** (1 / shape)
    return sum(
        share * -math.expm1(-((time / scale / ratio) ** shape)) for share, ratio in ((0.75, 1), (0.25, 0.6))
    )


def one_draw(name, seed=0, **changes):
    return LESSONS[name].draw(seed=seed, **starting(LESSONS[name].controls) | changes)


class Method:
    """One method's attempts over the seeds."""

    def __init__(self, attempts):
        self.truth, self.held = attempts[0].truth, sum(one.held for one in attempts)
        self.mean = np.mean([one.estimate for one in attempts])
        self.width = np.median([one.interval.upper - one.interval.lower for one in attempts])
        self.bias = self.mean - self.truth

    @property
    def centred(self):
        """Within 3 standard errors of the mean. A 95% interval is about 4 of one draw's."""
        return abs(self.bias) < 3 * self.width / 4 / math.sqrt(len(SEEDS))


@cache
def shared_draw(name, seed, **changes):
    return one_draw(name, seed, **changes)


def methods(name, **changes):
    draws = [shared_draw(name, seed, **changes).attempts for seed in SEEDS]
    return [Method(attempts) for attempts in zip(*draws, strict=True)]


def test_the_clinic_looks_worse_and_less_so_in_a_long_study():
    (short,), (long,) = methods("who-is-seen"), methods("who-is-seen", study_years=100)
    assert short.truth == long.truth == pytest.approx(weibull_rate(40))
    assert short.bias > 3 * long.bias > 0
    assert short.held == 0 and not long.centred
    seen, unseen, everyone = (row[-1].value for row in one_draw("who-is-seen").taught.chart.table.rows)
    assert seen < everyone < unseen


def test_delayed_entry_adds_to_the_bias_and_most_when_referral_is_late():
    harm = []
    for lateness in (20, 55, 90):
        own, delayed = methods("delayed-entry", lateness=lateness)
        assert delayed.mean > own.mean > weibull_rate(40)
        harm.append(delayed.mean - own.mean)
    assert harm == sorted(harm)


def test_weights_rebuild_the_community_and_are_steadier_in_a_long_study():
    (short,), (long,) = methods("weights", study_years=20), methods("weights", study_years=60)
    assert short.truth == 3000 and short.centred and long.centred
    assert short.width > 3 * long.width
    shown = one_draw("weights").taught.chart.table
    counts = {who: [round(count.value) for count in counts] for who, *counts in shown.rows}
    table = pd.DataFrame(counts, shown.columns[1:]).T
    assert table.loc["Had the event"].nunique() == 1
    assert table["Simulated truth"].sum() == 3000
    event_free = table.drop("Had the event")
    assert (event_free["The same people, weighted"] > 2 * event_free["In the clinic"]).all()


def test_coarse_cut_points_leave_bias_behind_a_tidy_interval():
    (one, true), (three, _) = methods("cut-points"), methods("cut-points", pieces=3)
    assert true.truth == pytest.approx(weibull_rate(40)) and true.centred
    assert one.mean > three.mean > true.mean
    assert one.held == 0 < three.held
    assert one.width < 1.2 * true.width


@pytest.mark.slow
def test_the_full_likelihood_is_precise_and_the_hybrid_robust():
    hybrid, full = methods("precise-or-robust", cut_points="right")
    assert hybrid.centred and full.centred and full.width < hybrid.width
    hybrid, full = methods("precise-or-robust")
    assert hybrid.centred and full.bias > 0.25
    _, with_more = methods("precise-or-robust", size=10_000)
    assert with_more.bias > 0.25 and with_more.held == 0 and with_more.width < full.width


@pytest.mark.parametrize("never", [10, 70])
def test_alone_the_correction_describes_only_those_who_progress(never, monkeypatch):
    # With 30,000 who progress, the SD of either figure is under 0.01.
    monkeypatch.setattr(never_progress, "_SIZE", 30_000 * 100 // (100 - never))
    alone, known = one_draw("never-progress", never=never).attempts
    assert known.truth == pytest.approx((1 - never / 100) * weibull_rate(25))
    assert known.error < 0.025 and not alone.held
    assert alone.estimate == pytest.approx(weibull_rate(25), abs=0.025)


def test_rotterdam_is_real_constructed_credited_and_needs_its_size():
    real = rotterdam()
    own, alone, known = (risk.value for _, risk, _ in real.chart.table.rows)
    # docs/validation.md has the whole cohort's Kaplan–Meier figure.
    truth = real.chart.table.rows[0][-1].value
    assert truth == pytest.approx(0.38, abs=0.0005)
    assert truth < alone.lower < alone.upper < own.lower
    assert known.lower < truth < known.upper
    assert "2,982 real women" in real.point and "constructed: it holds only the 1,204" in real.point
    assert "Royston and Altman" in real.chart.note and "imulated" not in real.point + real.chart.note


@pytest.mark.parametrize("rate", [2, 8])
def test_ignoring_deaths_is_too_high_and_each_other_figure_finds_its_own_truth(rate):
    ignoring, allowing, counting = methods("deaths", death_rate=rate)
    hazard = rate / 100
    died_later, _ = integrate.quad(lambda t: weibull_rate(25, time=t) * hazard * math.exp(-hazard * t), 0, 20)
    assert counting.truth == pytest.approx(weibull_rate(25) * math.exp(-20 * hazard) + died_later)
    assert ignoring.truth == allowing.truth == pytest.approx(weibull_rate(25))
    assert allowing.centred and counting.centred
    assert ignoring.bias > 0 and not ignoring.centred


def test_delayed_entry_is_right_where_an_early_event_keeps_people_out():
    short, long = methods("lost-first", wait=10), methods("lost-first", wait=30)
    for own, delayed, corrected in (short, long):
        assert delayed.truth == pytest.approx(weibull_rate(None, 2, scale=25 / math.log(2) ** (1 / 3)))
        assert delayed.centred and own.held == corrected.held == 0
        assert corrected.mean < own.mean < own.truth
    assert long[0].bias < short[0].bias and long[1].width > short[1].width


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_quotes_the_draw_on_screen(name):
    lesson, draw = LESSONS[name], shared_draw(name, 0)
    assert lesson.prediction.answer in lesson.prediction.options
    assert all(control.start in control.values for control in lesson.controls)
    assert draw.taught.chart is not None and not draw.taught.unusual
    for attempt in draw.attempts:
        assert str(attempt) in draw.taught.point and attempt.written(attempt.truth) in draw.taught.point
    assert one_draw(name).attempts == draw.attempts != shared_draw(name, 1).attempts


@pytest.mark.parametrize(
    ("name", "changes", "errors", "says"),
    [
        ("who-is-seen", {}, [-0.01], "not above the truth"),
        ("delayed-entry", {}, [0.1, 0.05], "not moved the figure further"),
        ("cut-points", {}, [0.01, 0.02], "no higher"),
        ("precise-or-robust", {}, [0.1, -0.05], "full likelihood is nearer"),
        ("precise-or-robust", {"cut_points": "right"}, [0.01, 0.1], "hybrid has the narrower"),
        ("never-progress", {}, [-0.01, 0.01], "not above the truth"),
        # Higher, but not once it is rounded for the screen.
        ("deaths", {}, [0.0001, 0.01, 0.01], "not above the truth"),
        ("lost-first", {}, [-0.01, 0.02, -0.1], "own figure is nearer"),
    ],
)
def test_a_draw_that_goes_against_the_answer_says_so(name, changes, errors, says):
    draw = one_draw(name, **changes)
    vars(draw)["attempts"] = tuple(
        replace(one, found=Estimate(*(one.truth + error + abs(error) * side for side in (0, -1, 1))))
        for one, error in zip(shared_draw(name, 0, **changes).attempts, errors, strict=True)
    )
    assert says in draw.taught.unusual
    assert Share(draw.attempts[0].estimate).point in draw.taught.point


@pytest.mark.parametrize("name", list(LESSONS)[2:])
def test_a_refused_fit_makes_no_point_and_gives_its_reason(name, monkeypatch):
    def refuse(*arguments, **options):
        raise FitError("Too few events.")

    monkeypatch.setattr(attempts_module, "fit", refuse)
    draw = one_draw(name)
    assert (draw.taught.chart, draw.taught.point) == (None, "")
    assert "no estimate" in draw.taught.unusual
    assert sum("No estimate. Too few events." in one.text and one.serious for one in draw.caveats) == 1
