"""The rates that a fit estimated beside progression: routine referral, the intake's growth, and death."""

from dataclasses import replace

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.community.totals import Total
from referral_core.estimation.solution import Solution
from referral_core.intervals import Z, proportion_limits
from referral_core.model.model import Batch, Model
from referral_core.model.numerics.derivatives import Dual
from referral_core.model.referral.chances import RATE_YEARS, Chances, RoutineChances
from referral_core.model.selection.mortality import ClinicMortality

ROUTINE, ROUTINE_SHARE = "routine referrals a year", "share of the clinic referred routinely"
GROWTH = "growth of the intake a year"
DEATHS, DEATHS_BY_AGE = "deaths a year", "death rate ratio per decade of age"


def rate_names(model: Model) -> list[str]:
    """For the entries of θ between ψ and π."""
    names = {"routine": [ROUTINE], "trend": [GROWTH], "deaths": [DEATHS, DEATHS_BY_AGE]}
    return [name for block in names for name in names[block][: model.blocks.sizes[block]]]


def on_reported_scale(model: Model, rates: Floats) -> Floats:
    """From those entries (last axis). Growth is the proportion added each year."""
    convert = {ROUTINE: lambda x: x / RATE_YEARS, GROWTH: lambda x: np.expm1(x / RATE_YEARS)}
    reported = np.array(rates, dtype=float)
    for place, name in enumerate(rate_names(model)):
        reported[..., place] = convert.get(name, np.exp)(rates[..., place])
    return reported


def rate_table(solution: Solution) -> pd.DataFrame:
    model, rates = solution.model, solution.model.blocks.rates
    values, margin = solution.theta[rates], Z * np.sqrt(np.diag(solution.covariance)[rates])
    limits = np.array([values, values - margin, values + margin])
    if model.referral.routine:
        limits[1, 0] = max(limits[1, 0], 0.0)
        if solution.on_edge[rates.start]:
            limits[2, 0] = solution.reach(rates.start)
    table = pd.DataFrame(
        on_reported_scale(model, limits).T, rate_names(model), ["estimate", "lower", "upper"]
    )
    if model.referral.routine:
        table.loc[ROUTINE_SHARE] = _routine_share(solution, limits[2, 0])
    if isinstance(mortality := model.on_file.mortality, ClinicMortality):
        table.attrs["age"] = mortality.typical_age
    return table


def _routine_share(solution: Solution, highest_rate: float) -> tuple[float, float, float]:
    """The mean chance, given their record, that someone came routinely. A backlog says nothing of that."""
    who = ~solution.people.in_backlog
    if solution.on_edge[solution.model.blocks.rates.start]:
        theta = solution.theta.copy()
        theta[solution.model.blocks.rates.start] = min(highest_rate, RATE_YEARS)
        at_limit = replace(solution, at=replace(solution.at, theta=theta))
        return 0.0, 0.0, float(at_limit.for_each(_came_routinely, who=who).value.sum() / who.sum())
    routinely = Total.of(solution, solution.for_each(_came_routinely, who=who))
    share = routinely / Total(who.sum(), who.astype(float))
    lower, upper = proportion_limits(np.array([share.value]), np.array([share.se]))
    return share.value, float(lower[0]), float(upper[0])


def _came_routinely(batch: Batch) -> Dual:
    chances = batch.chances
    assert isinstance(chances, RoutineChances)
    by_illness = Chances(chances.times, chances.eta, chances.mixture, chances.pi, chances.rates)
    ill = batch.model.batch(batch.people, by_illness).record.times(
        chances.not_routinely_by(batch.people.referral)
    )
    return (batch.record - ill) / batch.record
