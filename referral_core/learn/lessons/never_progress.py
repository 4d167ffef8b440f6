"""A clinic cannot see people who never progress: in a simulation, and in real patients."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
import pandas as pd

from referral_core.analysis.examples.catalogue import ROTTERDAM
from referral_core.analysis.saved.restoring import cohort_from
from referral_core.estimation.kaplan_meier import kaplan_meier
from referral_core.inference.fit import fit
from referral_core.learn.attempts import Attempt, Estimator, looks_higher, try_fit
from referral_core.learn.charts import curves_chart
from referral_core.learn.controls import Slider
from referral_core.learn.lesson import CurvesDraw, Lesson, Prediction, Taught
from referral_core.learn.simulator import MEASURE, Exercise, Sliders, scenario_for, true_curve
from referral_core.report.charts.description import Series
from referral_core.report.charts.parts import SERIES
from referral_core.simulation.scenario import Scenario
from referral_core.simulation.simulate import simulate
from referral_core.typeset.cells import Share
from referral_core.unavailable import Unavailable

_SIZE = 4000
_OF_HOW_MANY = f"Of a community of {_SIZE:,} people."
_ALONE = replace(SERIES["hybrid"], name="Corrected, from the clinic alone")


@dataclass(frozen=True)
class NeverProgress(CurvesDraw):
    never: int

    @property
    def _scenario(self) -> Scenario:
        """Only those who progress are drawn: the rest leave no trace but in the size."""
        return scenario_for(Sliders(size=_SIZE * (100 - self.never) // 100, median_years=25))

    @cached_property
    def _truth(self) -> pd.Series:
        return true_curve(self._scenario) * (1 - self.never / 100)

    def _estimate(self) -> dict[Series, Estimator | Unavailable]:
        fitted = try_fit(simulate(self._scenario, self.seed).cohort)
        return {_ALONE: fitted, SERIES["known"]: fitted and fitted.with_community(_SIZE)}

    def _teach(self) -> Taught:
        alone, known = self.attempts
        too_high = looks_higher(alone.estimate, alone.truth)
        return Taught(
            self._chart(
                f"The correction gives {Share(alone.estimate)} alone, and "
                f"{Share(known.estimate)} with the known size"
            ),
            f"From the clinic alone, the corrected figure is {alone}. Told that the community has {_SIZE:,} "
            f"people, the model gives {known}. The simulated truth is {Share(alone.truth)}.",
            "" if too_high else "the corrected figure is not above the truth",
        )


@cache
def rotterdam() -> Taught:
    """The data is public and the same for everyone, so it is fitted once."""
    source, analysis = ROTTERDAM.source, ROTTERDAM.analysis
    whole, horizon = ROTTERDAM.truth, analysis.horizon
    assert whole is not None and horizon is not None
    cohort = cohort_from(source, analysis.data)
    fitted, truth = fit(cohort), whole.progression(np.linspace(0, 1.25 * horizon, 101)).rename(whole.label)
    curves: dict[Series, Estimator] = {
        SERIES["kaplan_meier"]: kaplan_meier(cohort),
        _ALONE: fitted,
        SERIES["known"]: fitted.with_community(whole.size),
    }
    own, alone, known = (Attempt.at(horizon, *named, truth[horizon]) for named in curves.items())
    title = "In Rotterdam, the correction goes part of the way, and the known size closes the gap"
    chart = curves_chart(title, curves, truth, horizon, analysis.wording)
    return Taught(
        replace(chart, marks_note=f"{chart.marks_note} {ROTTERDAM.credit}"),
        f"These are {whole.size:,} real women who had surgery for breast cancer in Rotterdam. The clinic is "
        f"constructed: it holds only the {len(cohort):,} who had relapsed or died by the end of 1993. The "
        f"rest were followed too, so we know that {Share(own.truth)} died within {horizon:g} years. The "
        f"clinic's own figure is {Share(own.estimate)}. The correction gives {alone}, as it cannot see "
        f"women whom surgery cured. With the known size, it gives {known}.",
    )


LESSON = Lesson(
    "Never progress",
    "What if some people never progress?",
    "Some people are cured, or never become ill. They are never referred, so the clinic's file holds no "
    "trace of them.",
    Prediction(
        "We correct for referral, from the clinic's file alone. Against the truth for the whole community, "
        "what will the corrected figure be?",
        ("Too low", "About right", "Too high"),
        "Too high",
        "The model puts back slow progressors, who resemble patients that it has seen. It cannot put back "
        "people who never come, so it divides about the right number of events by too small a community. "
        "The remedy is the community's size, from a register or a survey.",
    ),
    (Slider("never", "Share who never progress", 10, 70, 10, 40, "%d%%", _OF_HOW_MANY),),
    NeverProgress,
    MEASURE,
    Exercise(
        "Raise the share who never progress from 10% to 70%. Which moves: the truth, the figure from the "
        "clinic alone, or the figure with the known size? Whom does the one that stays describe?",
        "The truth falls, and the figure with the known size follows it. The figure from the clinic alone "
        "stays where it was, apart from chance. It describes only the people who will progress.",
    ),
    rotterdam,
)
