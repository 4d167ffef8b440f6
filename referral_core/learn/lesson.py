"""What a lesson is made of."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from referral_core.caveats import Caveat
from referral_core.learn.attempts import Attempt, Estimator
from referral_core.learn.charts import curves_chart
from referral_core.learn.controls import Control
from referral_core.learn.simulator import HORIZON, WORDING, Exercise, true_curve
from referral_core.report.charts.description import Series
from referral_core.report.charts.parts import Chart
from referral_core.simulation.scenario import Scenario
from referral_core.unavailable import Unavailable


@dataclass(frozen=True, eq=False)
class Taught:
    """What one draw shows. `unusual` says how it goes against the lesson's answer, or is empty."""

    chart: Chart | None
    point: str
    unusual: str = ""


@dataclass(frozen=True)
class Draw(ABC):
    """One simulated clinic. Each lesson's subclass has a field for each of its controls."""

    seed: int

    @cached_property
    def attempts(self) -> tuple[Attempt, ...]:
        return self._attempt()

    @cached_property
    def taught(self) -> Taught:
        if any(attempt.refused for attempt in self.attempts):
            return Taught(None, "", "a method gave no estimate, so it cannot show the answer")
        return self._teach()

    @property
    def caveats(self) -> list[Caveat]:
        """Each is said once, under the names of the methods that it concerns."""
        whose: dict[Caveat, list[str]] = {}
        for attempt in self.attempts:
            found = attempt.found
            refusal = [] if found else [Caveat("no fit", f"No estimate. {found.reason}", "unreliable")]
            for caveat in (*refusal, *attempt.caveats):
                whose.setdefault(caveat, []).append(attempt.series.name)
        return [replace(one, message=f"{'; '.join(names)}: {one.text}") for one, names in whose.items()]

    @abstractmethod
    def _attempt(self) -> tuple[Attempt, ...]:
        """The same methods, in the same order, for every seed."""

    @abstractmethod
    def _teach(self) -> Taught:
        """Called only when every method has an estimate."""


@dataclass(frozen=True)
class CurvesDraw(Draw):
    """A draw whose methods each give a curve, for one true curve."""

    @property
    @abstractmethod
    def _scenario(self) -> Scenario: ...

    @abstractmethod
    def _estimate(self) -> dict[Series, Estimator | Unavailable]:
        """Each method's curve, or why it has none."""

    @cached_property
    def _truth(self) -> pd.Series:
        return true_curve(self._scenario)

    @cached_property
    def _curves(self) -> dict[Series, Estimator | Unavailable]:
        return self._estimate()

    def _attempt(self) -> tuple[Attempt, ...]:
        return tuple(Attempt.at(HORIZON, *named, self._truth[HORIZON]) for named in self._curves.items())

    def _chart(self, title: str) -> Chart:
        curves = {series: curve for series, curve in self._curves.items() if curve}
        return curves_chart(title, curves, self._truth, HORIZON, WORDING)


@dataclass(frozen=True)
class Prediction:
    """`answer` is among the `options`. It holds at every setting, in all but unusual draws."""

    question: str
    options: tuple[str, ...]
    answer: str
    why: str


@dataclass(frozen=True)
class Lesson:
    """`draw` takes the seed and the controls' values by name. `measure` says what is estimated."""

    title: str
    question: str
    background: str
    prediction: Prediction
    controls: tuple[Control, ...]
    draw: Callable[..., Draw]
    measure: str
    exercise: Exercise
    real_example: Callable[[], Taught] | None = None
