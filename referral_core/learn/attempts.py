"""One method's attempt at a known truth, and a tally of many."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from referral_core.caveats import Caveat
from referral_core.cohort.cohort import Cohort
from referral_core.estimation.estimator import Method
from referral_core.estimation.kaplan_meier import KaplanMeier
from referral_core.inference.fit import fit
from referral_core.inference.fitted_model import Fit, KnownCommunity, cautions_of, size_cautions
from referral_core.intervals import Estimate
from referral_core.learn.controls import Setting
from referral_core.parallel import Progress
from referral_core.report.charts.description import Series
from referral_core.report.tables.columns import estimates
from referral_core.typeset.cells import Count, Exact, Figure, Share, years
from referral_core.typeset.table import Cell, Table
from referral_core.unavailable import Unavailable, attempt

Estimator = KaplanMeier | Fit | KnownCommunity


@dataclass(frozen=True)
class Attempt:
    """`found` is a share, unless it `counts_people`."""

    series: Series
    truth: float
    found: Estimate | Unavailable
    caveats: tuple[Caveat, ...] = ()
    counts_people: bool = False
    extrapolated: bool = False

    @classmethod
    def at(
        cls, horizon: float, series: Series, curve: Estimator | Unavailable, truth: float, **options: Any
    ) -> Attempt:
        """`options` are those of the estimator's `progression`."""
        if isinstance(curve, Unavailable):
            return cls(series, truth, curve)
        if isinstance(curve, KaplanMeier) and curve.last_time < horizon:
            return cls(series, truth, Unavailable(f"Nobody in the clinic was followed to {years(horizon)}."))
        extrapolated = isinstance(curve, Fit) and curve.cohort.exit.max() < horizon
        (found,) = estimates(curve.progression([horizon], **options))
        return cls(series, float(truth), found, _caveats(curve), extrapolated=bool(extrapolated))

    @property
    def refused(self) -> bool:
        return not self.found

    @property
    def doubted(self) -> bool:
        return any(caveat.serious for caveat in self.caveats)

    @property
    def held(self) -> bool:
        return not self.refused and self.interval.lower <= self.truth <= self.interval.upper

    @property
    def interval(self) -> Estimate:
        assert self.found
        return self.found

    @property
    def estimate(self) -> float:
        return self.interval.estimate

    @property
    def error(self) -> float:
        return abs(self.estimate - self.truth)

    @property
    def kind(self) -> type[Figure]:
        return Count if self.counts_people else Share

    @property
    def figure(self) -> Figure:
        return self.kind(self.interval)

    def written(self, value: float) -> str:
        return self.kind(value).point

    def __str__(self) -> str:
        return self.figure.ci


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

    def table(self) -> Table:
        rows: list[list[Cell]] = [
            [name, *map(Exact, vars(score).values())] for name, score in self.scores().items()
        ]
        headings = ["Method", "Held the truth", "Missed it", "No estimate", "With a serious warning"]
        return Table("How often each interval held the truth", headings, rows)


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


def try_fit(cohort: Cohort, method: Method = "hybrid", **options: Any) -> Fit | Unavailable:
    return attempt(fit, cohort, method, **options)


def looks_higher(first: float, second: float) -> bool:
    """Whether a reader, who sees two shares rounded, would find the first the higher."""
    return first > second and Share(first).point != Share(second).point


def _score(attempts: tuple[Attempt, ...]) -> Score:
    held, refused = sum(one.held for one in attempts), sum(one.refused for one in attempts)
    return Score(held, len(attempts) - held - refused, refused, sum(one.doubted for one in attempts))


def _caveats(curve: Estimator) -> tuple[Caveat, ...]:
    match curve:
        case Fit():
            return cautions_of(curve)
        case KnownCommunity():
            return (*size_cautions(curve), *cautions_of(curve.fit))
        case KaplanMeier() if curve.note:
            return (Caveat("few at risk", curve.note),)
    return ()
