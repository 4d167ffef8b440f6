"""Deaths bias the correction if they are ignored, and leave two different questions to answer."""

from dataclasses import dataclass, replace

from referral_core.learn.attempts import Attempt, looks_higher, try_fit
from referral_core.learn.charts import attempts_chart
from referral_core.learn.controls import Slider
from referral_core.learn.lesson import Draw, Lesson, Prediction, Taught
from referral_core.learn.simulator import HORIZON, MEASURE, Exercise, Sliders, scenario_for, true_rate
from referral_core.report.charts.description import Series
from referral_core.report.charts.parts import RED, SERIES
from referral_core.simulation.simulate import simulate
from referral_core.typeset.cells import Share

_IGNORED = Series("Deaths ignored", RED, symbol="square")
_DEATH_RATE = Slider(
    "death_rate",
    "Deaths from other causes",
    2,
    8,
    1,
    4,
    "%d per 100 a year",
    "The same at every age and stage.",
)
_IF_NOBODY_DIED = replace(SERIES["hybrid"], name="If nobody died")


@dataclass(frozen=True)
class Deaths(Draw):
    death_rate: int

    def _attempt(self) -> tuple[Attempt, ...]:
        scenario = replace(scenario_for(Sliders(median_years=25)), death_rate=self.death_rate / 100)
        cohort, truth = simulate(scenario, self.seed).cohort, true_rate(scenario)
        allowing = try_fit(cohort)
        really = true_rate(scenario, with_deaths=True)
        return (
            Attempt.at(HORIZON, _IGNORED, try_fit(cohort, death_rate=0), truth),
            Attempt.at(HORIZON, _IF_NOBODY_DIED, allowing, truth),
            Attempt.at(HORIZON, SERIES["with_deaths"], allowing, really, with_deaths=True),
        )

    def _teach(self) -> Taught:
        ignoring, allowing, counting = self.attempts
        title = (
            f"The correction gives {Share(ignoring.estimate)} if it ignores deaths, and "
            f"{Share(allowing.estimate)} if it allows for them"
        )
        too_high = looks_higher(ignoring.estimate, ignoring.truth)
        return Taught(
            attempts_chart(title, self.attempts, MEASURE),
            f"If nobody died, {Share(allowing.truth)} would have the event. Ignoring deaths, the "
            f"correction gives {ignoring}. Allowing for them, it gives {allowing}. As people do die, only "
            f"{Share(counting.truth)} really have the event; the figure that counts deaths is {counting}.",
            "" if too_high else "the figure that ignores deaths is not above the truth",
        )


LESSON = Lesson(
    "Deaths",
    "What if people die of other causes first?",
    "Everyone here has the same yearly risk of dying of something else, whatever their disease is doing. "
    "Those who die before they are referred never reach the clinic's file.",
    Prediction(
        "We correct for referral, but treat each death in the clinic as an ordinary end of follow-up. "
        "Against the share who would progress if nobody died, what will the figure be?",
        ("Too low", "About right", "Too high"),
        "Too high",
        "Slow progressors wait longest for referral, so more of them die unseen. A model that ignores "
        "deaths puts too few of them back. Allowing for deaths gives two figures: the share who would have "
        "the event if nobody died, and the smaller share who really have it.",
    ),
    (_DEATH_RATE,),
    Deaths,
    MEASURE,
    Exercise(
        "Raise deaths from 2 per 100 a year to 8. Which of the two truths moves? Which figure would you "
        "give to someone who plans hospital beds?",
        "The share who really have the event falls, and the share if nobody died stays. The planner needs "
        "the figure that counts deaths. The other describes the disease, and suits comparisons between "
        "places whose death rates differ.",
    ),
)
