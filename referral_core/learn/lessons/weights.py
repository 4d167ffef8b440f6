"""Weights rebuild the community from the few whom the clinic has seen."""

from dataclasses import dataclass, replace
from functools import cached_property

from referral_core.inference.fitted_model import Fit, cautions_of
from referral_core.learn.attempts import Attempt, try_fit
from referral_core.learn.charts import HAD_EVENT, head_counts, weights_chart
from referral_core.learn.lesson import Draw, Lesson, Prediction, Taught
from referral_core.learn.simulator import STUDY_YEARS, Exercise, Sliders, scenario_for
from referral_core.report.charts.parts import SERIES
from referral_core.simulation.simulate import Simulation, simulate
from referral_core.unavailable import Unavailable

_EVENT_FREE = "Those who are still event-free"
_WEIGHTED = replace(SERIES["hybrid"], name="The clinic, weighted")


@dataclass(frozen=True)
class Weights(Draw):
    study_years: int

    @cached_property
    def _simulation(self) -> Simulation:
        return simulate(scenario_for(Sliders(study_years=self.study_years)), self.seed)

    @cached_property
    def _fit(self) -> Fit | Unavailable:
        return try_fit(self._simulation.cohort)

    def _attempt(self) -> tuple[Attempt, ...]:
        fitted, size = self._fit, self._simulation.scenario.size
        if not fitted:
            return (Attempt(_WEIGHTED, size, fitted, counts_people=True),)
        return (Attempt(_WEIGHTED, size, fitted.community_size(), cautions_of(fitted), counts_people=True),)

    def _teach(self) -> Taught:
        assert self._fit
        (size,), counts = self.attempts, head_counts(self._simulation, self._fit)
        had_event, event_free = counts.loc[HAD_EVENT], counts.drop(HAD_EVENT).sum()
        with_event, without = (round(kind.weighted / kind.seen, 1) for kind in (had_event, event_free))
        return Taught(
            weights_chart(counts),
            f"A patient who has had the event has a weight of {with_event:g}, and an event-free one "
            f"{without:g} on average. Weighted, the clinic's {counts.seen.sum():,} patients add up to "
            f"{size}, against a true {size.truth:,}.",
            "" if without > with_event else "the event-free weigh no more than the others",
        )


LESSON = Lesson(
    "Weights",
    "How can we count people whom nobody has seen?",
    "The model works out each patient's chance of having been referred by the close. Someone with a 1 in "
    "10 chance stands for 10 people.",
    Prediction(
        "Which patients will each stand for the most people?",
        ("Those who have had the event", _EVENT_FREE, "All will stand for the same number"),
        _EVENT_FREE,
        "Everyone who has had the event was referred, and stands only for themselves. The event-free are "
        "the least likely to have been seen, so the few who were must stand for all the rest.",
    ),
    (replace(STUDY_YEARS, low=20),),
    Weights,
    "People in the community",
    Exercise(
        "Make ten draws with a 20-year study, then ten with a 60-year one. Which gives the steadier "
        "size, and why?",
        "The long study. In the short one the clinic has seen few people, so each carries a great weight, "
        "and the total swings from draw to draw. Never quote a community's size without its interval.",
    ),
)
