"""The full likelihood is the more precise, and the hybrid the more robust."""

from dataclasses import dataclass, replace

from referral_core.analysis.results import METHODS
from referral_core.learn.attempts import Attempt, try_fit
from referral_core.learn.charts import attempts_chart
from referral_core.learn.controls import Choice
from referral_core.learn.lesson import Draw, Lesson, Prediction, Taught
from referral_core.learn.simulator import SIZE, Exercise, true_rate
from referral_core.report.charts.parts import SERIES
from referral_core.simulation import designs
from referral_core.simulation.simulate import simulate
from referral_core.typeset.cells import Share

# The designs of the paper's Tables 1 and 3, which are both fitted with the cut points of the first.
_WORLDS = {"right": designs.TABLE_1, "wrong": designs.TABLE_3}
_HORIZON = 30.0
_MEASURE = f"Share with the event within {_HORIZON:g} years of onset"
_IT_DEPENDS = "The full likelihood if the cut points are right, and the hybrid if not"


@dataclass(frozen=True)
class PreciseOrRobust(Draw):
    cut_points: str
    size: int

    def _attempt(self) -> tuple[Attempt, ...]:
        scenario = replace(_WORLDS[self.cut_points], size=self.size)
        cohort, truth = simulate(scenario, self.seed).cohort, true_rate(scenario, _HORIZON)
        return tuple(
            Attempt.at(_HORIZON, SERIES[method], try_fit(cohort, method, nu=designs.WORKING_NU), truth)
            for method in METHODS
        )

    def _teach(self) -> Taught:
        hybrid, full = self.attempts
        if self.cut_points == "right":
            usual = _width(full) < _width(hybrid)
            finding = f"the {'full likelihood' if usual else 'hybrid'} has the narrower interval"
        else:
            usual = hybrid.error < full.error
            finding = f"the {'hybrid' if usual else 'full likelihood'} is nearer the truth"
        return Taught(
            attempts_chart(f"With the {self.cut_points} cut points, {finding}", self.attempts, _MEASURE),
            f"The hybrid gives {hybrid}, and the full likelihood {full}. The simulated truth is "
            f"{Share(full.truth)}.",
            "" if usual else finding,
        )


def _width(attempt: Attempt) -> float:
    return attempt.interval.upper - attempt.interval.lower


LESSON = Lesson(
    "Precise or robust",
    "Which of the two corrections is better?",
    "The full likelihood uses everything that the model says about referral. The hybrid uses it only to "
    "weight people. These are the designs that Tom, Farewell and Bird (2014) simulated: the study "
    "lasts 15 years, so a 30-year figure is an extrapolation.",
    Prediction(
        "Which correction will do better?",
        ("The full likelihood, always", "The hybrid, always", _IT_DEPENDS),
        _IT_DEPENDS,
        "Leaning on the model makes the full likelihood more precise when the model is right, and far off "
        "when it is wrong. Nobody knows the true cut points, so the hybrid is shown first. It is not "
        "immune, as lesson 4 shows.",
    ),
    (
        Choice(
            "cut_points",
            "The model's cut points are",
            tuple(_WORLDS),
            "wrong",
            "Wrong ones take referral to be even over the first half of the way, when it is not.",
        ),
        replace(SIZE, low=5000, step=2500, start=5000),
    ),
    PreciseOrRobust,
    _MEASURE,
    Exercise(
        "With the wrong cut points, make ten draws of 5,000 people, then ten of 10,000. Does more data "
        "rescue the full likelihood?",
        "No. Its intervals narrow around the wrong answer, and still miss the truth. More data removes "
        "noise, and leaves bias.",
    ),
)
