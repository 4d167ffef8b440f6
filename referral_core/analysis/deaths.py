"""The share who really have the event, as a curve to set beside the others."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from referral_core.arrays import Floats, checked_times
from referral_core.inference.fitted_model import Fit, solution_of
from referral_core.inference.known_community import KnownCommunity

_TIMES_DRAWN = 11


def has_death_rate(fit: Fit | None) -> bool:
    return fit is not None and solution_of(fit).model.on_file.mortality is not None


@dataclass(frozen=True, eq=False, repr=False)
class WithDeaths:
    """Each time costs an integral for every person, so none is worked out twice."""

    community: Fit | KnownCommunity
    _rates: dict[float, Floats] = field(default_factory=dict)

    def progression(self, times: Iterable[float] | float) -> pd.DataFrame:
        when = checked_times(times).tolist()
        if new := sorted(set(when) - set(self._rates)):
            found = self.community.progression(new, with_deaths=True)
            self._rates.update(zip(new, found.to_numpy(), strict=True))
        rows = [self._rates[time] for time in when]
        return pd.DataFrame(rows, pd.Index(when, name="time"), ["estimate", "lower", "upper"])


def times_to_draw(curve: object, grid: Floats, horizon: float) -> Floats:
    """The grid or, for a curve with deaths, a few of its times and the horizon."""
    if not isinstance(curve, WithDeaths):
        return grid
    return np.union1d(np.linspace(grid[0], grid[-1], _TIMES_DRAWN), [horizon])
