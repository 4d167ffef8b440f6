"""From the figures in a form to a what-if community."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from referral_core.analysis.answer import Answer
from referral_core.analysis.answer.progression import LABELS
from referral_core.analysis.patient import check_ages
from referral_core.analysis.settings import WhatIf
from referral_core.community.hypothetical import Mix, Stated
from referral_core.errors import DataError
from referral_core.reading.cells import key, quote
from referral_core.unavailable import Unavailable

ESTIMATED = "Estimated community"
MOST_WHAT_IFS = 6


@dataclass(frozen=True)
class Input:
    """A figure that the user may change, starting from the community's own. Proportions are per cents."""

    covariate: str
    statistic: str
    level: str | None
    value: float

    @property
    def label(self) -> str:
        if self.statistic != "proportion":
            return f"{'Mean' if self.statistic == 'mean' else 'SD of'} {self.covariate}"
        return f"{self.covariate} (%)" if self.level is None else f"{self.covariate}: {self.level} (%)"


def inputs_for(mix: pd.DataFrame) -> list[Input]:
    """From `Fit.covariate_mix`. A covariate's first category takes whatever share the others leave."""
    inputs = []
    for name, rows in mix.groupby("covariate", sort=False):
        proportions = rows.statistic.iloc[0] == "proportion"
        categorical = proportions and len(rows) > 1
        for row in rows.iloc[int(categorical) :].itertuples():
            value = round(100 * row.estimate, 1) if proportions else float(f"{row.estimate:.4g}")
            inputs.append(Input(name, row.statistic, row.level if categorical else None, value))
    return inputs


def what_if_from(values: Mapping[Input, float], called: str = "") -> WhatIf | None:
    """None if nothing was changed. Covariates that were left alone stay as they are in the community.

    Unless it is `called` something, it is named after its changes.
    """
    changed = {entry: value for entry, value in values.items() if value != entry.value}
    mix: dict[str, Stated] = {}
    for name in dict.fromkeys(entry.covariate for entry in changed):
        own = {entry: value for entry, value in values.items() if entry.covariate == name}
        first = next(iter(own))
        if first.statistic != "proportion":
            mix[name] = tuple(own.values())
        elif first.level is None:
            mix[name] = own[first] / 100
        else:
            mix[name] = {str(entry.level): value / 100 for entry, value in own.items()}
    names = (
        f"{entry.label.removesuffix(' (%)')} {value:g}{'%' if entry.statistic == 'proportion' else ''}"
        for entry, value in changed.items()
    )
    return WhatIf(" ".join(called.split()) or ", ".join(names), mix) if mix else None


def with_added(what_ifs: tuple[WhatIf, ...], new: WhatIf | None, answer: Answer) -> tuple[WhatIf, ...]:
    """Raises `DataError` unless it can be simulated and told apart. It never replaces another."""
    if new is None:
        raise DataError("Those are the estimated community's own figures. Change at least one.")
    check_ages(answer.cohort, new.mix)
    if isinstance(community := answer.hypothetical(new.mix), Unavailable):
        raise DataError(community.reason)
    if key(new.name) in map(key, [ESTIMATED, str(LABELS["kaplan_meier"]), *(one.name for one in what_ifs)]):
        raise DataError(f"The name {quote(new.name)} is in use. Choose another.")
    if same := next((one for one in what_ifs if one.mix == new.mix), None):
        raise DataError(f"{quote(same.name)} has those figures already. Change one, or remove it first.")
    if len(what_ifs) >= MOST_WHAT_IFS:
        raise DataError(f"The chart has room for {MOST_WHAT_IFS} hypothetical communities. Remove one first.")
    return (*what_ifs, new)


def stated_means(what_if: WhatIf) -> dict[str, object]:
    return {name: stated[0] if isinstance(stated, tuple) else stated for name, stated in what_if.mix.items()}


def in_words(mix: Mix) -> str:
    """Such as "mean age 35 (SD 5); alcohol heavy 20%"."""
    said = []
    for name, stated in mix.items():
        if isinstance(stated, Mapping):
            shares = ", ".join(f"{level} {100 * share:g}%" for level, share in stated.items())
            said.append(f"{name} {shares}")
        elif isinstance(stated, Sequence):
            said.append(f"mean {name} {stated[0]:g} (SD {stated[1]:g})")
        else:
            said.append(f"mean {name} {stated:g}")
    return "; ".join(said) or "as estimated"
