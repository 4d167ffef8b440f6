"""Where referral is a sign of illness, delayed entry makes the bias worse."""

from dataclasses import dataclass

from referral_core.analysis.results import Fitted
from referral_core.analysis.settings import ModelSettings
from referral_core.learn.attempts import Estimator, looks_higher
from referral_core.learn.lesson import CurvesDraw, Lesson, Prediction, Taught
from referral_core.learn.simulator import LATENESS, MEASURE, Exercise, Sliders, scenario_for
from referral_core.report.charts.description import Series
from referral_core.report.charts.parts import SERIES
from referral_core.simulation.scenario import Scenario
from referral_core.simulation.simulate import simulate
from referral_core.typeset.cells import Share
from referral_core.unavailable import Unavailable


@dataclass(frozen=True)
class DelayedEntry(CurvesDraw):
    lateness: int

    @property
    def _scenario(self) -> Scenario:
        return scenario_for(Sliders(lateness=self.lateness))

    def _estimate(self) -> dict[Series, Estimator | Unavailable]:
        naive = Fitted(simulate(self._scenario, self.seed).cohort, ModelSettings())
        return {SERIES["kaplan_meier"]: naive.kaplan_meier, SERIES["delayed_entry"]: naive.delayed_entry}

    def _teach(self) -> Taught:
        own, delayed = self.attempts
        further = looks_higher(delayed.estimate, own.estimate) and delayed.error > own.error
        return Taught(
            self._chart(
                f"The clinic's {Share(own.estimate)} becomes {Share(delayed.estimate)} with delayed entry"
            ),
            f"The clinic's own figure is {own}. With delayed entry it is {delayed}. The simulated truth is "
            f"{Share(own.truth)}.",
            "" if further else "delayed entry has not moved the figure further from the truth",
        )


LESSON = Lesson(
    "Delayed entry",
    "Does the usual fix help?",
    "Textbooks say to count each person only from the day they enter the clinic. This is called delayed "
    "entry, or left truncation. Here, people are referred because they are becoming ill.",
    Prediction(
        "What will delayed entry do to the clinic's figure?",
        ("Bring it nearer the truth", "Leave it much the same", "Push it further from the truth"),
        "Push it further from the truth",
        "Delayed entry takes away the event-free years before referral, and keeps the years after it, when "
        "the event is near. That would be fair only if referral said nothing about health, as in lesson 8.",
    ),
    (LATENESS,),
    DelayedEntry,
    MEASURE,
    Exercise(
        "Move referral from 20% of the way to the event to 90%. When does delayed entry do most harm, "
        "and why?",
        "When referral is late. Each person then counts only for a short time just before their event, so "
        "the risk looks enormous. With early referral, few event-free years are taken away.",
    ),
)
