"""The clinic collects the people who progress fast."""

from dataclasses import dataclass, replace
from functools import cached_property

from referral_core.estimation.kaplan_meier import kaplan_meier
from referral_core.learn.attempts import Attempt, looks_higher
from referral_core.learn.charts import community_chart
from referral_core.learn.lesson import Draw, Lesson, Prediction, Taught
from referral_core.learn.simulator import (
    HORIZON,
    MEASURE,
    STUDY_YEARS,
    Exercise,
    Sliders,
    scenario_for,
    true_rate,
)
from referral_core.report.charts.parts import SERIES
from referral_core.simulation.simulate import Simulation, simulate
from referral_core.typeset.cells import Share

_LINES = 40


@dataclass(frozen=True)
class WhoIsSeen(Draw):
    study_years: int

    @cached_property
    def _simulation(self) -> Simulation:
        return simulate(scenario_for(Sliders(study_years=self.study_years)), self.seed)

    def _attempt(self) -> tuple[Attempt, ...]:
        curve, truth = kaplan_meier(self._simulation.cohort), true_rate(self._simulation.scenario)
        return (Attempt.at(HORIZON, SERIES["kaplan_meier"], curve, truth),)

    def _teach(self) -> Taught:
        (own,), chart = self.attempts, community_chart(self._simulation, _LINES)
        seen, unseen, _ = (median for *_, median in chart.table.rows)
        return Taught(
            chart,
            f"Half of the clinic's people reach the event within {seen} years of onset, against "
            f"{unseen} years for those not yet referred. The clinic's own figure is {own}, and the "
            f"simulated truth is {Share(own.truth)}.",
            "" if looks_higher(own.estimate, own.truth) else "the clinic's figure is not above the truth",
        )


LESSON = Lesson(
    "Who is seen",
    "Does a clinic look like its community?",
    "People are referred as they become ill, and the study closes on a fixed day. Only those referred by "
    "then are in the clinic's file.",
    Prediction(
        f"The clinic draws a Kaplan–Meier curve of its own patients. Against the whole community's, what "
        f"will its figure for progression within {HORIZON:g} years be?",
        ("Too low", "About right", "Too high"),
        "Too high",
        "People who progress fast are referred sooner, so more of them are in the file by the close. The "
        "slow ones are still out in the community, unseen.",
    ),
    (replace(STUDY_YEARS, low=30, high=100, step=10),),
    WhoIsSeen,
    MEASURE,
    Exercise(
        "Lengthen the study from 30 years to 100. What happens to the gap between the clinic's figure and "
        "the truth, and why does it not close?",
        "The gap shrinks, because slow progressors have had time to be referred. It does not close, because "
        "people with a recent onset are still seen only if they progress fast.",
    ),
)
