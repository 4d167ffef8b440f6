"""Each region's size, rate and expected events, which add up to the whole community's.

The whole community's figures are the answer's own, with whatever it allows for. The regional model says how
each region stands against them. An interval joins the two uncertainties, on the log or the logit scale.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self, final

import numpy as np
import pandas as pd
from scipy import special

from referral_core.arrays import Floats, checked_times
from referral_core.cohort.cohort import Cohort
from referral_core.community.projection import GROUPS
from referral_core.community.regions import Contrasts
from referral_core.errors import DataError
from referral_core.estimation.kaplan_meier import KaplanMeier, kaplan_meier
from referral_core.inference.equal_effects import EqualEffects
from referral_core.inference.fit import delayed_entry_solution, ever_at_risk, fit_with
from referral_core.inference.fitted_model import Fit, KnownCommunity, options_of, solution_of
from referral_core.inference.regional_model import RegionalModel
from referral_core.intervals import Estimate, Z
from referral_core.typeset.small_counts import POOLED

YEARS_AHEAD = 10.0
Divisible = Fit | KnownCommunity | KaplanMeier


@final
@dataclass(frozen=True, eq=False, repr=False)
class Regions:
    """Made by `compare_regions`. Each table has a row for each region: estimate, lower, upper."""

    time: float
    """The horizon or, with delayed entry, the end of follow-up if that comes first."""
    years: float
    seen: pd.DataFrame
    """The `people` analysed and their `events`."""
    rate: pd.DataFrame
    """Progression by `time`, with the region's own mix of covariates."""
    standardised: pd.DataFrame
    """The same, had the region the whole community's mix."""
    size: pd.DataFrame | None
    events: pd.DataFrame | None
    """New ones within `years` of the close, in the untreated. Delayed entry has neither these nor sizes."""
    whole: dict[str, Estimate]
    """The whole community's rate and, if it has them, its size and events."""
    borrowed: pd.Series
    """The share of the information on each region's pace that is not its own."""
    p: float
    """Tests that the standardised rates are the same."""
    effects: EqualEffects
    """Tests that the covariates' effects are the same, as these figures assume."""


def compare_regions(
    answer: Fit | KnownCommunity | Cohort,
    horizon: float,
    years: float = YEARS_AHEAD,
    *,
    family: str | None = None,
    start: float | None = None,
) -> Regions:
    """Divide an answer among the regions of a cohort that was built with `group=`.

    answer: a fit, or one with a known size, which is then shared out as the clinic's data shares its own.
        A cohort is analysed by delayed entry, with this `family` and from this `start`.
    years: how far past the close to count new events.
    """
    if isinstance(answer, Cohort):
        curve = kaplan_meier(answer, delayed_entry=True, start=start or 0.0)
        return divide(curve, delayed_entry_model(answer, family or "weibull"), horizon, years)
    if family is not None or start is not None:
        raise DataError("family and start are for delayed entry. A fit brings its own.")
    return divide(answer, model_behind(answer if isinstance(answer, Fit) else answer.fit), horizon, years)


def model_behind(fit: Fit) -> RegionalModel:
    """By full likelihood, whatever the estimator: a few heavy weights would decide a small region's pace."""
    full = fit if fit.method == "full" else fit_with(fit.cohort, "full", options_of(fit))
    return RegionalModel(fit.cohort, solution_of(full))


def delayed_entry_model(cohort: Cohort, family: str) -> RegionalModel:
    followed = ever_at_risk(cohort)
    return RegionalModel(followed, delayed_entry_solution(followed, family))


def divide(
    answer: Divisible,
    model: RegionalModel,
    horizon: float,
    years: float,
    named: Collection[str] | None = None,
) -> Regions:
    """If only some regions are to be `named`, the others share a last row."""
    (time, years), start = checked_times([horizon, years]).tolist(), 0.0
    if isinstance(answer, KaplanMeier):
        time, start = min(time, answer.last_time), answer.start
    if time <= start or not years:
        beyond = model.cohort.time_unit.words(start)
        raise DataError(f"Regions need a horizon beyond {beyond}, and a time ahead above 0.")
    sums, codes = model.sums, model.group.codes
    scale = _RateScale.matching(answer, time, np.exp(sums.size().log), sums.odds(start, time).log)
    pools = _pools(model, named)
    names, sums = pd.Index(pools, name="region"), replace(sums, pools=list(pools.values()))
    people = np.bincount(codes)
    with_event = np.bincount(codes[model.cohort.event], minlength=len(people))
    counts = [(people[pool].sum(), with_event[pool].sum()) for pool in pools.values()]
    seen = pd.DataFrame(counts, names, ["people", "events"])
    size, events, whole = None, None, {"rate": scale.whole}
    if not isinstance(answer, KaplanMeier):
        whole["size"] = answer.community_size()
        whole["events"] = Estimate(*answer.projected_events(years).loc[years, GROUPS[0]])
        events = _shared_out(whole["events"], sums.events(years), names)
        # Nobody can doubt the people who were seen.
        on_file = [people[pool] @ sums.stands_for[pool] for pool in pools.values()]
        size = _shared_out(whole["size"], sums.size(), names).clip(lower=pd.Series(on_file, names), axis=0)
    rate = scale.rates(sums.odds(start, time), names)
    # A pool's pace, and what it borrows, are the means of its people's.
    weights = [people[pool] / people[pool].sum() for pool in pools.values()]
    means = list(zip(weights, pools.values(), strict=True))
    as_if_in = [
        np.tensordot(shares, [model.as_if_in[region] for region in pool], 1) for shares, pool in means
    ]
    borrowed = pd.Series([shares @ model.borrowed.iloc[pool] for shares, pool in means], list(pools))
    standardised = scale.rates(sums.standardised_odds(start, time, as_if_in), names)
    return Regions(
        time, years, seen, rate, standardised, size, events, whole, borrowed, model.p, model.effects
    )


def _pools(model: RegionalModel, named: Collection[str] | None) -> dict[str, list[int]]:
    """The model's regions in each row."""
    pools: dict[str, list[int]] = {}
    for number, name in enumerate(model.names):
        pools.setdefault(name if named is None or name in named else POOLED, []).append(number)
    return dict(sorted(pools.items(), key=lambda pool: pool[0] == POOLED))


def _shared_out(whole: Estimate, shares: Contrasts, names: pd.Index) -> pd.DataFrame:
    if whole.estimate == 0:
        return pd.DataFrame(vars(whole), names)
    # A limit of 0, or beyond the largest float, is as open as one can be.
    with np.errstate(divide="ignore", over="ignore"):
        logs = np.log([whole.estimate, whole.lower, whole.upper])
        return np.exp(_with_limits(logs[0] + shares.log, shares.se, logs, names))


def _with_limits(centre: Floats, se: Floats, whole: Floats, names: pd.Index) -> pd.DataFrame:
    """`whole` is the community's estimate and limits on the same scale."""
    below, above = np.hypot(whole[0] - whole[1], Z * se), np.hypot(whole[2] - whole[0], Z * se)
    return pd.DataFrame({"estimate": centre, "lower": centre - below, "upper": centre + above}, names)


@dataclass(frozen=True)
class _RateScale:
    """A region's rate is ceiling × expit(shift + its contrast), with the shift that gives the whole's rate.

    The ceiling is 1, unless a known size adds people who never progress.
    """

    whole: Estimate
    ceiling: float = 1.0
    shift: float | None = None
    """None where nobody has the event, or all who can do, so that the regions cannot differ."""

    @classmethod
    def matching(cls, answer: Divisible, time: float, shares: Floats, contrasts: Floats) -> Self:
        from scipy import optimize  # slow to import

        whole = Estimate(*answer.progression(time).iloc[0, :3])
        ceiling = 1 - answer.unaccounted().estimate if isinstance(answer, KnownCommunity) else 1.0
        if not 0 < whole.estimate < ceiling * (1 - 1e-12):
            return cls(whole)
        target = whole.estimate / ceiling
        reach = np.abs(contrasts).max() + 1
        ends = special.logit(target) + np.array([-reach, reach])
        shift = optimize.brentq(lambda shift: shares @ special.expit(shift + contrasts) - target, *ends)
        return cls(whole, ceiling, shift)

    def rates(self, odds: Contrasts, names: pd.Index) -> pd.DataFrame:
        if self.shift is None:
            return pd.DataFrame(vars(self.whole), names)
        logit = self.shift + odds.log
        rate, spared = self.ceiling * special.expit(logit), self.ceiling * special.expit(-logit)
        # From the odds among those who can progress, to the odds among everyone.
        free = 1 - self.ceiling + spared
        se = odds.se * spared / (self.ceiling * free)
        whole = special.logit(list(vars(self.whole).values()))
        return special.expit(_with_limits(np.log(rate / free), se, whole, names))
