"""From the figures in a form to a what-if community."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from referral_core.analysis.settings import WhatIf
from referral_core.community.people import Stated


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


def what_if_from(values: Mapping[Input, float]) -> WhatIf | None:
    """None if nothing was changed. Covariates that were left alone stay as they are in the community."""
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
        f"{entry.label.removesuffix(' (%)')} {value:g}{'%' * (entry.statistic == 'proportion')}"
        for entry, value in changed.items()
    )
    return WhatIf(", ".join(names), mix) if mix else None
