"""Delayed entry is right where entry says nothing about health, and an earlier event keeps people out."""

from dataclasses import dataclass, replace

from referral_core.analysis.results import Fitted
from referral_core.analysis.settings import ModelSettings
from referral_core.learn.attempts import Estimator, try_fit
from referral_core.learn.controls import Slider
from referral_core.learn.lesson import CurvesDraw, Lesson, Prediction, Taught
from referral_core.learn.simulator import MEASURE, Exercise, Sliders, scenario_for
from referral_core.report.charts.description import Series
from referral_core.report.charts.parts import SERIES
from referral_core.simulation.scenario import Scenario
from referral_core.simulation.simulate import simulate
from referral_core.typeset.cells import Share
from referral_core.unavailable import Unavailable

_WAIT = Slider(
    "wait",
    "Average wait to enter the clinic",
    10,
    30,
    5,
    15,
    "%d years",
    "From onset, whatever a person's health.",
)
_DELAYED_ENTRY = "Delayed entry"


@dataclass(frozen=True)
class LostFirst(CurvesDraw):
    wait: int

    @property
    def _scenario(self) -> Scenario:
        """Illness brings nobody in before the event, so every earlier referral is by chance."""
        community = scenario_for(Sliders(size=4000, median_years=25))
        return replace(community, ancillaries=(2.0,), at_event=1.0, routine_rate=1 / self.wait)

    def _estimate(self) -> dict[Series, Estimator | Unavailable]:
        everyone = simulate(self._scenario, self.seed)
        people = everyone.community
        in_time = people.in_clinic & (people.referral < people.event_time)
        cohort = replace(everyone, community=people.assign(in_clinic=in_time)).cohort
        naive = Fitted(cohort, ModelSettings())
        return {
            SERIES["kaplan_meier"]: naive.kaplan_meier,
            SERIES["delayed_entry"]: naive.delayed_entry,
            SERIES["hybrid"]: try_fit(cohort),
        }

    def _teach(self) -> Taught:
        own, delayed, corrected = self.attempts
        names = {"the clinic's own figure": own, "delayed entry": delayed, "the correction": corrected}
        nearest = min(names, key=lambda name: names[name].error)
        return Taught(
            self._chart(f"Here, {nearest} comes nearest the truth"),
            f"The simulated truth is {Share(own.truth)}. Delayed entry gives {delayed}. The clinic's own "
            f"figure is {own}, and the referral correction gives {corrected}.",
            "" if names[nearest] is delayed else f"{nearest} is nearer the truth than delayed entry",
        )


LESSON = Lesson(
    "Lost first",
    "When is delayed entry the right method?",
    "In this clinic, people arrive after a wait that has nothing to do with their health. Anyone who has "
    "the event first is lost: think of death before a first appointment.",
    Prediction(
        "Which figure will come nearest the truth?",
        ("The clinic's own", _DELAYED_ENTRY, "The referral correction"),
        _DELAYED_ENTRY,
        "This clinic misses fast progressors, so its own figure is too low. Delayed entry repairs that, "
        "since those who have entered are like everyone else still event-free. The referral correction "
        "takes every event to be on file, and pushes the figure lower still. That is why the Data page "
        "asks whether someone who had the event first would be in the file.",
    ),
    (_WAIT,),
    LostFirst,
    MEASURE,
    Exercise(
        "Lengthen the wait from 10 years to 30. What happens to the clinic's own figure, and to delayed "
        "entry? Then name the two things that differ from lesson 2.",
        "The clinic's own figure falls further below the truth. Delayed entry stays on it, with a wider "
        "interval. Unlike in lesson 2, people who have the event first are lost, and entering says nothing "
        "about health. Delayed entry needs the second to be true.",
    ),
)
