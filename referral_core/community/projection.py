"""Events to expect after the close, among people whose onset came before it."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.community.totals import Total, on_log_scale
from referral_core.estimation.solution import Solution
from referral_core.model.chances import Chances
from referral_core.model.derivatives import Chance
from referral_core.model.model import Batch

GROUPS = ("everyone", "already referred", "not yet seen")
Adjustment = Callable[[Total, Total], tuple[Total, Total]]
"""From the model's counts of the referred and the unseen, to those of a community that is known."""


def projected_events(
    solution: Solution, years: Floats, bounded: bool, adjust: Adjustment | None = None
) -> pd.DataFrame:
    """Each person stands for 1 / pr(on file) like them, of whom a share have the event in the years ahead.

    Those weights are rescaled to add up to the estimator's own community size.
    """
    on_file = solution.for_each(lambda batch: batch.inclusion.dual)

    def count(chance: Callable[[Chances, Floats], Chance]) -> Total:
        return Total.of(solution, solution.for_each(lambda batch: batch.at_close(chance).dual) / on_file)

    size = Total.of(solution, solution.for_each(Batch.in_community) / on_file)
    rescale = Total.weighted(solution) / size
    rows = []
    for ahead in years:
        everyone, referred = (count(partial(chance, ahead)) * rescale for chance in (_anyone, _referred))
        unseen = everyone - referred
        if adjust is not None:
            referred, unseen = adjust(referred, unseen)
        for group, events in zip(GROUPS, (referred + unseen, referred, unseen), strict=True):
            rows.append({"years": ahead, "group": group, **vars(on_log_scale(events.value, events.se))})
    table = pd.DataFrame(rows).set_index(["years", "group"])
    if not bounded:
        table.loc[table.index.get_level_values("group") != GROUPS[1], "upper"] = np.inf
    return table


def _anyone(ahead: float, chances: Chances, u: Floats) -> Chance:
    """pr(u < T < u + ahead)."""
    return chances.survival(u) - chances.survival(u + ahead)


def _referred(ahead: float, chances: Chances, u: Floats) -> Chance:
    """pr(R < u < T < u + ahead)."""
    return chances.waiting(u, u) - chances.waiting(u, u + ahead)
