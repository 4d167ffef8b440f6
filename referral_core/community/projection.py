"""Events to expect after the close, among people whose onset came before it and who are alive."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.community.totals import Total, on_log_scale, whole_size
from referral_core.estimation.solution import Solution
from referral_core.model.model import Batch
from referral_core.model.numerics.derivatives import Chance, Dual
from referral_core.model.people import People
from referral_core.model.referral.chances import Chances

GROUPS = ("everyone", "already referred", "not yet seen")
TREATED = "already treated"
"""The events that they would have had without treatment. They are not part of "everyone"."""

Counts = dict[str, Total]


def projected_events(
    solution: Solution, years: Floats, bounded: bool, adjust: Callable[[Counts], Counts] | None = None
) -> pd.DataFrame:
    """`adjust` turns the model's counts into those of a community that is known."""
    counter, rows = _Counter(solution), []
    for ahead in years:
        counts = counter.events(ahead) if adjust is None else adjust(counter.events(ahead))
        for group, events in ({GROUPS[0]: counts[GROUPS[1]] + counts[GROUPS[2]]} | counts).items():
            rows.append({"years": ahead, "group": group, **vars(on_log_scale(events.value, events.se))})
    table = pd.DataFrame(rows).set_index(["years", "group"])
    if not bounded:
        table.loc[table.index.get_level_values("group").isin(GROUPS[::2]), "upper"] = np.inf
    return table


def alive_at_close(solution: Solution) -> Total:
    """How many are alive and event-free at the close."""
    living = solution.model.living
    return _Counter(solution).count(
        lambda chances, people: living.and_alive(
            chances, people, chances.survival(people.close), people.close
        )
    )


class _Counter:
    """Each person stands for 1 / pr(on file) like them, rescaled to add up to the estimator's own size."""

    def __init__(self, solution: Solution) -> None:
        self._solution = solution
        self._on_file = solution.for_each(lambda batch: batch.inclusion.dual)
        size = Total.of(solution, solution.for_each(Batch.in_community) / self._on_file)
        self._rescale = whole_size(solution) / size.with_left_out(solution)

    def count(self, chance: Callable[[Chances, People], Chance]) -> Total:
        each = self._solution.for_each(lambda batch: batch.at_close(chance).dual)
        return Total.of(self._solution, each / self._on_file).with_left_out(self._solution) * self._rescale

    def events(self, ahead: float) -> Counts:
        everyone = self.count(event_within(self._solution, ahead, referred=False))
        due = self.count(event_within(self._solution, ahead, referred=True))
        model, people = self._solution.model, self._solution.people
        if people.treated is None and not model.on_file.intake_trend:
            return {GROUPS[1]: due, GROUPS[2]: everyone - due}
        untreated, treated = (due * share for share in self._shares_on_file(ahead))
        counts = {GROUPS[1]: untreated, GROUPS[2]: everyone - untreated - treated}
        return counts if people.treated is None else counts | {TREATED: treated}

    def _shares_on_file(self, ahead: float) -> tuple[Total, Total]:
        """Of the events among those due by the close: the shares in people on file, untreated and treated.

        The rest are in people whom a smaller intake missed.
        """
        solution, people = self._solution, self._solution.people
        risks, if_all_came = risks_on_file(solution, ahead)
        due = Total.of(solution, if_all_came)
        treated = np.zeros(len(people)) if people.treated is None else people.treated.astype(float)
        untreated, apart = (Total.of(solution, risks.scaled(who)) for who in (1 - treated, treated))
        return (untreated / due, apart / due) if due.value > 0 else (due, due)


def event_within(solution: Solution, ahead: float, referred: bool) -> Callable[[Chances, People], Chance]:
    """The chance of the event, while alive, within so many years of the close: for anyone, or if referred."""

    def chance(chances: Chances, people: People) -> Chance:
        event_free = partial(chances.waiting, people.close) if referred else chances.survival
        living = solution.model.living
        return living.event_while_alive(chances, people, event_free, people.close, people.close + ahead)

    return chance


def risks_on_file(solution: Solution, ahead: float) -> tuple[Dual, Dual]:
    """Each living person's risk given their record; then with those whom a smaller intake missed."""

    def risk(batch: Batch) -> Dual:
        u, free = batch.people.close, batch.event_free_at
        return (free(u) - free(u + ahead)) / free(np.minimum(batch.people.last_clear, u))

    people = solution.people
    at_risk = ~(people.event & (people.exit <= people.close))
    if people.death is not None:
        at_risk &= ~(people.death <= people.close)
    risks = solution.for_each(risk, who=at_risk)
    reaching = np.minimum(solution.model.intake(solution.theta, people), 1.0)
    return risks, risks.scaled(1 / reaching)
