"""The share who really have the event, when some die first: Σ w ∫ f S_D / N."""

import numpy as np
import pandas as pd

from referral_core.arrays import Flags, Floats
from referral_core.community.totals import Total
from referral_core.estimation.solution import Solution
from referral_core.intervals import proportion_limits
from referral_core.model.batch import Batch
from referral_core.model.derivatives import Dual

# Nobody has the event later than this, and a rate of death carried further on would overflow.
_LONGEST_LIFE = 130.0


def events_before_death(solution: Solution, time: float, members: Flags | None = None) -> Total:
    def risk(batch: Batch) -> Dual:
        chances, end = batch.chances, np.full(len(batch.people), min(time, _LONGEST_LIFE))
        return batch.model.living.event_by_while_alive(chances, batch.people, end).dual / chances.certain()

    weights = Dual(solution.at.weights, solution.at.weight_slopes)
    who = np.full(len(solution.people), time > 0) & (True if members is None else members)
    return Total.of(solution, solution.for_each(risk, who=who) * weights).with_left_out(solution)


def progression_with_deaths(
    solution: Solution, times: Floats, bounded: bool, members: Flags | None = None
) -> pd.DataFrame:
    size = Total.weighted(solution, 1.0 if members is None else members.astype(float))
    size = size.with_left_out(solution)
    rates = [events_before_death(solution, time, members) / size for time in times]
    estimate = np.array([rate.value for rate in rates])
    lower, upper = proportion_limits(estimate, np.array([rate.se for rate in rates]))
    columns = {"estimate": estimate, "lower": lower if bounded else 0.0, "upper": upper}
    return pd.DataFrame(columns, index=pd.Index(times, name="time"))
