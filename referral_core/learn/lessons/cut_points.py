"""Coarse cut points correct too little."""

from dataclasses import dataclass, replace

import numpy as np

from referral_core.learn.attempts import Attempt, looks_higher, try_fit
from referral_core.learn.charts import attempts_chart
from referral_core.learn.controls import Slider
from referral_core.learn.lesson import Draw, Lesson, Prediction, Taught
from referral_core.learn.simulator import HORIZON, MEASURE, Exercise, Sliders, scenario_for, true_rate
from referral_core.report.charts.description import Series
from referral_core.report.charts.parts import RED, SERIES
from referral_core.simulation.simulate import simulate
from referral_core.typeset.cells import Share

_TRUE_CUTS = replace(SERIES["hybrid"], name="The 6 true pieces")


@dataclass(frozen=True)
class CutPoints(Draw):
    pieces: int

    def _attempt(self) -> tuple[Attempt, ...]:
        scenario = scenario_for(Sliders())
        cohort, truth = simulate(scenario, self.seed).cohort, true_rate(scenario)
        name = "1 piece" if self.pieces == 1 else f"{self.pieces} equal pieces"
        fits = {
            Series(name, RED, symbol="square"): try_fit(cohort, nu=np.linspace(0, 1, self.pieces + 1)),
            _TRUE_CUTS: try_fit(cohort, nu=scenario.nu),
        }
        return tuple(Attempt.at(HORIZON, series, fitted, truth) for series, fitted in fits.items())

    def _teach(self) -> Taught:
        coarse, fine = self.attempts
        pieces, outcome = coarse.series.name, "holds" if coarse.held else "misses"
        title = f"{Share(coarse.estimate)} with {pieces}, against {Share(fine.estimate)} with the true 6"
        higher = looks_higher(coarse.estimate, fine.estimate)
        return Taught(
            attempts_chart(f"The correction gives {title}", self.attempts, MEASURE),
            f"With {pieces}, the hybrid gives {coarse}. That interval {outcome} the simulated truth of "
            f"{Share(coarse.truth)}. With the true pieces it gives {fine}.",
            "" if higher else "the coarse pieces give no higher a figure",
        )


LESSON = Lesson(
    "Cut points",
    "What if the referral cut points (ν) are too coarse?",
    "The cut points divide the way from onset to the event into pieces, and the model estimates the share "
    "referred in each. Here there are truly six pieces, with a rush of referrals just before the event.",
    Prediction(
        "We fit too few pieces. Against a fit with the true six, what will the corrected figure be?",
        ("Lower", "The same", "Higher"),
        "Higher",
        "Within a piece, the model takes referral to be equally likely everywhere. Wide pieces cannot "
        "describe a late rush, so the correction is too small. Always try finer cut points.",
    ),
    (Slider("pieces", "Pieces in the fitted model", 1, 3, 1, 1, "%d", "They are all of the same width."),),
    CutPoints,
    MEASURE,
    Exercise(
        "Make ten draws with 1 piece, then ten with 3. How often does the interval hold the truth? Could "
        "you have told from its width that something was wrong?",
        "With 1 piece it almost never does, and with 3 it does more often than not. The width gives no "
        "warning: an interval measures chance, and takes the model on trust.",
    ),
)
