"""Delayed entry is right where entry says nothing about health, and an earlier event keeps people out."""

from dataclasses import dataclass, replace

from referral_core.analysis.settings import ModelSettings
from referral_core.analysis.uncorrected import Uncorrected
from referral_core.learn.attempts import fit_or_reason
from referral_core.learn.controls import Slider
from referral_core.learn.lesson import CurvesDraw, Exercise, Lesson, Prediction, Taught
from referral_core.learn.simulator import (
    MEASURE,
    Sliders,
    scenario_for,
)
from referral_core.report.charts.description import Curve, Series
from referral_core.report.charts.style import ANSWERS
from referral_core.report.words.numbers import percent
from referral_core.simulation.scenario import Scenario
from referral_core.simulation.simulate import simulate

_DELAYED_ENTRY = "Delayed entry"


@dataclass(frozen=True)
class LostFirst(CurvesDraw):
    wait: int

    @property
    def _scenario(self) -> Scenario:
        """Illness brings nobody in before the event, so every earlier referral is by chance."""
        community = scenario_for(Sliders(size=4000, median_years=25))
        return replace(community, ancillaries=(2.0,), at_event=1.0, routine_rate=1 / self.wait)

    def _estimate(self) -> dict[Series, Curve | str]:
        everyone = simulate(self._scenario, self.seed)
        people = everyone.community
        in_time = people.in_clinic & (people.referral < people.event_time)
        cohort = replace(everyone, community=people.assign(in_clinic=in_time)).cohort
        naive = Uncorrected(cohort, ModelSettings())
        return {
            ANSWERS["kaplan_meier"]: naive.kaplan_meier,
            ANSWERS["delayed_entry"]: naive.delayed_entry,
            ANSWERS["hybrid"]: fit_or_reason(cohort),
        }

    def _teach(self) -> Taught:
        own, delayed, corrected = self.attempts
        names = {"the clinic's own figure": own, "delayed entry": delayed, "the correction": corrected}
        nearest = min(names, key=lambda name: names[name].error)
        return Taught(
            self._chart(f"Here, {nearest} comes nearest the truth"),
            f"The simulated truth is {percent(own.truth)}. Delayed entry gives {delayed}. The clinic's own "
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
    (
        Slider(
            "wait",
            "Average wait to enter the clinic",
            10,
            30,
            5,
            15,
            "%d years",
            "From onset, whatever a person's health.",
        ),
    ),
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
