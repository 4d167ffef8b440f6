"""Simulated clinics that break the paper's model in ways that a plain fit does not allow for."""

from dataclasses import replace

import numpy as np
import pandas as pd

import referral_core as rc
from referral_core.simulation.simulate import Simulation, simulate_with

NEVER_PROGRESS = 0.4
_MEAN_LEAD_YEARS, _ROUTINE_RATE, _JUST_AFTER_ONSET = 5.0, 0.01, 0.01
DESIGNS = ("the paper's", "never", "lead time", "routine")


def departing(design: str, scenario: rc.Scenario, rng: np.random.Generator) -> Simulation:
    """The scenario's community, with its referrals or events changed as the design says."""
    if design == "routine":
        return simulate_with(replace(scenario, routine_rate=_ROUTINE_RATE), rng)
    people = simulate_with(replace(scenario, drop_out_years=None), rng).community
    referral, event_time, size = people.referral.to_numpy(), people.event_time.to_numpy(), len(people)
    if design == "never":
        referral, event_time = np.where(rng.random(size) < NEVER_PROGRESS, np.inf, [referral, event_time])
    elif design == "lead time":
        lead = rng.exponential(_MEAN_LEAD_YEARS, size)
        referral = np.maximum(event_time - lead, _JUST_AFTER_ONSET * event_time * rng.random(size))
    last_contact = people.close.to_numpy()
    if scenario.drop_out_years is not None:
        last_contact = np.minimum(last_contact, referral + rng.exponential(scenario.drop_out_years, size))
    seen = {"exit": np.minimum(event_time, last_contact), "event": event_time <= last_contact}
    people = people.assign(
        referral=referral, event_time=event_time, in_clinic=referral < people.close, **seen
    )
    return Simulation(scenario, people)


def true_rate(design: str, scenario: rc.Scenario, time: float) -> float:
    return float(scenario.progression(time).iloc[0]) * (1 - NEVER_PROGRESS * (design == "never"))


def onsets_by_period(simulation: Simulation, years: float = 5.0) -> pd.DataFrame:
    """What a complete register would hold, in years before the close."""
    edges = np.arange(0, simulation.community.close.max() + years, years)
    counts = np.histogram(simulation.community.close, edges)[0]
    return pd.DataFrame({"start": edges[1:], "end": edges[:-1], "people": counts})


def ordinary_entry(rng: np.random.Generator, size: int = 1200) -> rc.Cohort:
    """Weibull times, entry independent of them, and those who have the event first lost."""
    event_time, entry = 4 * rng.weibull(1.3, size), rng.exponential(2.5, size)
    close = rng.uniform(0.5, 15, size)
    table = pd.DataFrame(
        {"r": entry, "x": np.minimum(event_time, close), "d": event_time <= close, "u": close}
    )
    return rc.Cohort.from_durations(table[entry < table.x], referral="r", exit="x", event="d", close="u")
