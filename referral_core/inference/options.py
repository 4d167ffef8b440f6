"""The arguments of `fit` as one record, the model that they describe, and the default horizon."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from referral_core.arrays import Ints
from referral_core.cohort.cohort import Cohort
from referral_core.community.groups import groups_by
from referral_core.errors import check_choice
from referral_core.inference.death_rates import deaths_in
from referral_core.model.families import family_named
from referral_core.model.model import Model
from referral_core.model.people import Covariates, People
from referral_core.model.referral.mixture import DEFAULT_NU, Mixture, Referral, checked_nu
from referral_core.model.selection.on_file import OnFile
from referral_core.model.selection.onsets import Onsets
from referral_core.typeset.time_units import MONTHS, YEARS

_ROUND_NUMBERS = (1.0, 2.0, 3.0, 5.0)


@dataclass(frozen=True, eq=False)
class FitOptions:
    """See `fit`."""

    family: str = "weibull"
    nu: Iterable[float] = DEFAULT_NU
    paper_weights: bool = False
    death_rate: float | pd.DataFrame | None = None
    referral_by: str | None = None
    routine_referral: bool = False
    intake_trend: bool = False

    def __post_init__(self) -> None:
        family_named(self.family)
        vars(self)["nu"] = checked_nu(self.nu)
        for name in ("routine_referral", "intake_trend"):
            check_choice(name, getattr(self, name), (False, True))
        if isinstance(self.death_rate, pd.DataFrame):
            vars(self)["death_rate"] = self.death_rate.copy()


def model_and_people(cohort: Cohort, options: FitOptions) -> tuple[Model, People]:
    groups, pattern = _patterns(cohort, options.referral_by)
    mixture = Mixture.for_data(options.nu, cohort.referral, cohort.exit, cohort.event)
    deaths, begin, window = deaths_in(cohort, options.death_rate), cohort.records_begin, cohort.window
    late = begin is not None and (window is not None or bool(begin.max() + cohort.backlog > 0))
    on_file = OnFile(
        Onsets(None if window is None else window.weighting),
        late_records=late,
        backlog=cohort.backlog if late else 0.0,
        mortality=deaths.mortality,
        intake_trend=options.intake_trend,
    )
    referral = Referral(mixture, groups, options.routine_referral)
    model = Model(family_named(options.family), referral, on_file, Covariates.of(cohort))
    z = model.covariates.standardised(cohort.design)
    return model, People.of(cohort, z, pattern, deaths.age, deaths.sex)


def _patterns(cohort: Cohort, name: str | None) -> tuple[tuple[str, ...], Ints]:
    if name is None:
        return ("everyone",), np.zeros(len(cohort), dtype=np.intp)
    groups = groups_by(cohort, name)
    return tuple(groups), np.argmax(list(groups.values()), axis=0)


def default_horizon(cohort: Cohort) -> float:
    """In years: a time, round in the cohort's unit, at which about a fifth are still being followed."""
    unit = cohort.time_unit
    time = unit.count(float(np.quantile(cohort.exit[cohort.exit > 0], 0.8)))
    if unit == MONTHS and time >= 6:
        return unit.years(time // 6 * 6)
    power = 10.0 ** math.floor(math.log10(time))
    return unit.years(max(number * power for number in _ROUND_NUMBERS if number * power <= time * (1 + 1e-9)))


def forecast_times(cohort: Cohort) -> tuple[float, float, float]:
    """In years past the close. A short illness has about half its default horizon, then twice and 4 times."""
    if (unit := cohort.time_unit) == YEARS:
        return 5.0, 10.0, 20.0
    first = max(unit.count(default_horizon(cohort)) // 2, 1.0)
    return unit.years(first), unit.years(2 * first), unit.years(4 * first)
