"""One method's attempt at a known truth, and a tally of many."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import pandas as pd

from referral_core.analysis.clinic_options import reason_for
from referral_core.analysis.deaths import WithDeaths
from referral_core.cohort.cohort import Cohort
from referral_core.errors import DataError, FitError
from referral_core.estimation.estimator import Method
from referral_core.estimation.kaplan_meier import KaplanMeier
from referral_core.inference.cautions import Caution
from referral_core.inference.fit import fit
from referral_core.inference.fitted_model import Fit, KnownCommunity, cautions_of, size_cautions
from referral_core.intervals import Estimate
from referral_core.learn.controls import Setting
from referral_core.parallel import Progress
from referral_core.report.charts.description import Curve, Series
from referral_core.report.words.numbers import count, first_row, percent, with_interval
from referral_core.typeset.cells import years


@dataclass(frozen=True)
class Attempt:
    """`found` is the estimate, or why there is none. It is a share, unless it `counts_people`."""

    series: Series
    truth: float
    found: Estimate | str
    cautions: tuple[Caution, ...] = ()
    counts_people: bool = False
    extrapolated: bool = False

    @classmethod
    def at(cls, horizon: float, series: Series, curve: Curve | str, truth: float) -> Attempt:
        if isinstance(curve, str):
            return cls(series, truth, curve)
        if isinstance(curve, KaplanMeier) and curve.last_time < horizon:
            return cls(series, truth, f"Nobody in the clinic was followed to {years(horizon)}.")
        extrapolated = isinstance(curve, Fit) and curve.cohort.exit.max() < horizon
        found = first_row(curve.progression([horizon]))
        return cls(series, float(truth), found, _cautions(curve), extrapolated=bool(extrapolated))

    @property
    def refused(self) -> bool:
        return isinstance(self.found, str)

    @property
    def doubted(self) -> bool:
        return any(caution.serious for caution in self.cautions)

    @property
    def held(self) -> bool:
        return not isinstance(self.found, str) and self.found.lower <= self.truth <= self.found.upper

    @property
    def interval(self) -> Estimate:
        assert not isinstance(self.found, str)
        return self.found

    @property
    def estimate(self) -> float:
        return self.interval.estimate

    @property
    def error(self) -> float:
        return abs(self.estimate - self.truth)

    def written(self, value: float) -> str:
        return count(value) if self.counts_people else percent(value)

    def __str__(self) -> str:
        return with_interval(self.interval, self.written)


@dataclass(frozen=True)
class Score:
    """One method's record. Each draw is held, missed or refused; `doubted` overlaps the first two."""

    held: int
    missed: int
    refused: int
    doubted: int

    def __str__(self) -> str:
        draws = self.held + self.missed + self.refused
        refusals = f"; no estimate in {self.refused}" if self.refused else ""
        return f"Held the truth in {self.held} of {draws} {'draw' if draws == 1 else 'draws'}{refusals}"


@dataclass
class Tally:
    """The draws seen at one setting, by seed, so that a draw seen twice counts once."""

    setting: Setting
    draws: dict[int, tuple[Attempt, ...]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.draws)

    def add(self, seed: int, attempts: Iterable[Attempt]) -> None:
        self.draws[seed] = tuple(attempts)

    def by_method(self) -> list[tuple[Attempt, ...]]:
        """Each method's attempts, the earliest first."""
        return list(zip(*self.draws.values(), strict=True))

    def scores(self) -> dict[str, Score]:
        return {attempts[0].series.name: _score(attempts) for attempts in self.by_method()}

    def table(self) -> pd.DataFrame:
        rows = [(name, *vars(score).values()) for name, score in self.scores().items()]
        headings = ["Method", "Held the truth", "Missed it", "No estimate", "With a serious warning"]
        return pd.DataFrame(rows, columns=headings)


class Drawn(Protocol):
    @property
    def attempts(self) -> tuple[Attempt, ...]: ...


def attempts_by_seed(
    make: Callable[..., Drawn], setting: Setting, seeds: Sequence[int], progress: Progress
) -> dict[int, tuple[Attempt, ...]]:
    """`make` takes a seed and the setting's values by name."""
    found = {}
    for done, seed in enumerate(seeds, 1):
        found[seed] = make(seed=seed, **setting).attempts
        progress(done, len(seeds))
    return found


def fit_or_reason(cohort: Cohort, method: Method = "hybrid", **options: Any) -> Fit | str:
    try:
        return fit(cohort, method, **options)
    except (DataError, FitError) as error:
        return reason_for(error)


def looks_higher(first: float, second: float) -> bool:
    """Whether a reader, who sees two shares rounded, would find the first the higher."""
    return first > second and percent(first) != percent(second)


def _score(attempts: tuple[Attempt, ...]) -> Score:
    held, refused = sum(one.held for one in attempts), sum(one.refused for one in attempts)
    return Score(held, len(attempts) - held - refused, refused, sum(one.doubted for one in attempts))


def _cautions(curve: Curve) -> tuple[Caution, ...]:
    match curve:
        case Fit():
            return cautions_of(curve)
        case KnownCommunity():
            return (*size_cautions(curve), *cautions_of(curve.fit))
        case WithDeaths():
            return _cautions(curve.community)
        case KaplanMeier() if curve.note:
            return (Caution(curve.note),)
    return ()
