"""The rate at one time, for each size that the community might really have."""

import numpy as np
import pandas as pd

from referral_core.analysis.results import Results
from referral_core.arrays import Floats
from referral_core.community.known_size import KnownSize, StatedSize
from referral_core.community.population import Population
from referral_core.inference.fitted_model import Fit, expected_events, has_bounds, solution_of
from referral_core.intervals import Estimate

_TIMES_LARGER = 3


def rates_by_size(fit: Fit, time: float, sizes: Floats, reaching: float) -> pd.DataFrame:
    """Estimate, lower and upper, as if each size were known exactly."""
    population = Population.estimated(solution_of(fit), has_bounds(fit))
    events = population.events(time)
    stated = (StatedSize(Estimate(size, size, size), reaching) for size in sizes)
    rates = [KnownSize(population, one).rate(events) for one in stated]
    table = pd.DataFrame(rates, pd.Index(sizes, name="size"), ["estimate", "lower", "upper"])
    return table if has_bounds(fit) else table.assign(lower=0.0)


def plausible_sizes(results: Results, fit: Fit) -> Floats:
    """From the least that the model allows to a few times its estimate, with room for a stated size."""
    size, reaching = fit.community_size(), results.outside.reaching
    least, most = (
        max(size.lower, len(fit.cohort) * fit.cohort.stands_for) / reaching,
        _TIMES_LARGER * size.estimate / reaching,
    )
    if results.known is not None:
        stated = results.known.community_size()
        least, most = min(least, stated.lower), max(most, 1.15 * stated.upper)
    return np.geomspace(least, most, 60)


def events_by(results: Results, time: float) -> Estimate | None:
    """How many have the event by this time since onset: in the community of known size, if there is one."""
    if (fit := results.main_fit) is None:
        return None
    if results.known is None:
        return expected_events(fit, time)
    size = results.known.community_size().estimate
    return Estimate(*(size * rates_by_size(fit, time, np.array([size]), results.known.reaching).iloc[0]))
