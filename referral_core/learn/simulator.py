"""The teaching simulator: from six sliders to a community with a known truth, and the clinic's estimates."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special

from referral_core.analysis.answer import Answer, answer_for
from referral_core.analysis.results import METHODS, Results
from referral_core.analysis.settings import (
    SIMULATED_CREDIT,
    Analysis,
    ModelSettings,
    Outside,
    Source,
    Wording,
)
from referral_core.cohort.settings import DataSettings
from referral_core.errors import DataError
from referral_core.learn.attempts import Attempt, Estimator
from referral_core.learn.controls import Slider
from referral_core.model.referral.mixture import DEFAULT_NU
from referral_core.report.charts.parts import SERIES, Chart
from referral_core.report.charts.progression import comparison
from referral_core.simulation.scenario import RiskFactor, Scenario
from referral_core.simulation.simulate import CLOSE, Simulation, dated_table, simulate
from referral_core.typeset.cells import Count
from referral_core.unavailable import Unavailable

HORIZON = 20.0
MEASURE = f"Share with the event within {HORIZON:g} years of onset"
CHART_HEIGHT = 390
FILE_NAME = "simulated_clinic.csv"
WORDING = Wording("onset", "the event", "the simulated clinic")
RISK_FACTOR, EXPOSED, SHAPE = "risk_factor", 0.25, 3.0


@dataclass(frozen=True)
class Sliders:
    lateness: int = 75
    """How far people are, on average, from onset to the event when they are referred, in per cent."""
    study_years: int = 30
    size: int = 3000
    median_years: int = 40
    """For people without the risk factor."""
    time_ratio: float = 0.6
    drop_out: int = 0
    """The per cent of the clinic's patients who stop coming each year."""
    seed: int = 0


LATENESS = Slider(
    "lateness",
    "How late people are referred",
    20,
    90,
    5,
    Sliders.lateness,
    "%d%%",
    "The average share of the way from onset to the event that has passed at referral.",
)
STUDY_YEARS = Slider(
    "study_years",
    "Length of the study",
    10,
    60,
    5,
    Sliders.study_years,
    "%d years",
    "Onsets are spread evenly over this time. The study then closes.",
)
SIZE = Slider(
    "size",
    "Size of the community",
    500,
    10_000,
    500,
    Sliders.size,
    "%d people",
    "Everyone with onset, referred or not.",
)
CONTROLS = (
    LATENESS,
    STUDY_YEARS,
    SIZE,
    Slider(
        "median_years",
        "Median time to the event",
        10,
        80,
        5,
        Sliders.median_years,
        "%d years",
        "The speed of progression, for people without the risk factor.",
    ),
    Slider(
        "time_ratio",
        "Effect of the risk factor",
        0.3,
        1.5,
        0.1,
        Sliders.time_ratio,
        "time × %.1f",
        f"It multiplies the time to the event, for the {EXPOSED:.0%} of people who have it.",
    ),
    Slider(
        "drop_out",
        "Drop-out from the clinic",
        0,
        30,
        2,
        Sliders.drop_out,
        "%d%% a year",
        "The share of patients who stop coming each year, whatever their health.",
    ),
)


@dataclass(frozen=True)
class Exercise:
    task: str
    answer: str


# Each starts from the simulator's starting setting.
SIMULATOR_EXERCISES = (
    Exercise(
        "Raise the size of the community from 3,000 to 10,000. Which errors shrink, and which stay?",
        "Every interval narrows, and the corrected figures close in on the truth. The clinic's own figure "
        "and delayed entry stay as far off as before. Their error is bias, which more data cannot cure.",
    ),
    Exercise(
        "Make twenty draws at the starting setting. How often should a 95% CI miss, and which do?",
        "About 1 draw in 20, though 0 to 3 misses are all ordinary. The corrected intervals do about that. "
        "The other two miss nearly every time.",
    ),
    Exercise(
        "Shorten the study to 10 years, and make ten draws. What happens to the corrected figures?",
        "There are only a dozen or so events, and nobody is followed to 20 years. The corrections are "
        "refused, or come with very wide intervals and often a warning. Saying so is better than a "
        "confident guess.",
    ),
)


def scenario_for(sliders: Sliders) -> Scenario:
    """Weibull times to the event, with onsets spread evenly over the study."""
    return Scenario(
        size=sliders.size,
        intercept=math.log(sliders.median_years) - math.log(math.log(2)) / SHAPE,
        ancillaries=(SHAPE,),
        factors=(RiskFactor(RISK_FACTOR, math.log(sliders.time_ratio), EXPOSED),),
        shares=_shares(sliders.lateness / 100),
        study_years=float(sliders.study_years),
        onset_spread=(1.0, 1.0),
        drop_out_years=-1 / math.log1p(-sliders.drop_out / 100) if sliders.drop_out else None,
    )


def true_rate(scenario: Scenario, horizon: float = HORIZON, with_deaths: bool = False) -> float:
    return float(scenario.progression(horizon, with_deaths=with_deaths).iloc[0])


def true_curve(scenario: Scenario) -> pd.Series:
    """Named for a legend, and running a little past the horizon."""
    return scenario.progression(np.linspace(0, 1.25 * HORIZON, 101)).rename(scenario.label)


@dataclass(frozen=True, eq=False, repr=False)
class Experiment:
    simulation: Simulation

    @classmethod
    def of(cls, sliders: Sliders) -> Experiment:
        return cls(simulate(scenario_for(sliders), sliders.seed))

    @cached_property
    def answer(self) -> Answer | Unavailable:
        try:
            results = Results.of(self.simulation.cohort, ModelSettings())
        except DataError:
            clinic = self.simulation.community.query("in_clinic")
            reason = (
                f"This clinic has too little data to analyse (people: {Count(len(clinic))}; events: "
                f"{Count(clinic.event.sum())}). It needs events among people with and without the risk "
                "factor. Try a larger community, a longer study or faster progression."
            )
            return Unavailable(reason, failed=True)
        source = Source(FILE_NAME, b"", self.simulation.scenario, SIMULATED_CREDIT)
        return answer_for(source, Analysis(wording=WORDING, horizon=HORIZON), results)

    @cached_property
    def attempts(self) -> tuple[Attempt, ...]:
        answer, truth = self.answer, true_rate(self.simulation.scenario)
        if isinstance(answer, Unavailable):
            keys = ("kaplan_meier", "delayed_entry", *METHODS)
            return tuple(Attempt(SERIES[key], truth, answer) for key in keys)
        fitted = answer.results.fitted
        curves: dict[str, Estimator | Unavailable] = {
            "kaplan_meier": fitted.kaplan_meier,
            "delayed_entry": fitted.delayed_entry,
            **{method: fitted.fits.get(method) or fitted.refusals[method] for method in METHODS},
        }
        return tuple(Attempt.at(HORIZON, SERIES[key], curve, truth) for key, curve in curves.items())

    @cached_property
    def chart(self) -> Chart | Unavailable:
        if isinstance(self.answer, Unavailable):
            return self.answer
        chart = comparison(self.answer)
        return replace(chart, plot=replace(chart.plot, height=CHART_HEIGHT))

    def as_file(self) -> bytes:
        """The clinic's CSV file, with dates to the day."""
        return dated_table(self.simulation).to_csv(index=False, lineterminator="\n").encode()

    def as_data(self) -> tuple[Source, Analysis]:
        """That file, and an analysis that reads it."""
        data = DataSettings(
            onset="onset",
            referral="referral",
            exit="exit",
            event="event",
            close=f"{CLOSE:%Y-%m-%d}",
            covariates=(RISK_FACTOR,),
        )
        truth = self.simulation.scenario
        source = Source(FILE_NAME, self.as_file(), truth, SIMULATED_CREDIT, Outside(float(truth.size)))
        return source, Analysis(data, wording=WORDING, horizon=HORIZON)


def experiment_with(**sliders: Any) -> Experiment:
    return Experiment.of(Sliders(**sliders))


def _shares(mean: float) -> tuple[float, ...]:
    """A uniform pattern of referral, tilted to have this mean. The default cut points then fit it exactly."""
    cuts = np.array(DEFAULT_NU)
    middles = (cuts[1:] + cuts[:-1]) / 2

    def tilted(tilt: float) -> np.ndarray:
        return special.softmax(np.log(np.diff(cuts)) + tilt * middles)

    return tuple(tilted(optimize.brentq(lambda tilt: tilted(tilt) @ middles - mean, -200, 200)).tolist())
