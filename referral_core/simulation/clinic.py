"""Who reaches a simulated clinic, and what it records of them. Times are years since onset.

An option that is not in use draws no random numbers, so it leaves a seed's other results alone.
"""

from __future__ import annotations

import numpy as np

from referral_core.arrays import Flags, Floats
from referral_core.simulation.scenario import Scenario


def arrivals(
    scenario: Scenario, rng: np.random.Generator, due: Floats, event_time: Floats, close: Floats
) -> tuple[Floats, Flags]:
    """When each person would come in if they lived, and whether they would then be on file."""
    size = scenario.size
    if scenario.routine_rate:
        due = np.minimum(due, rng.exponential(1 / scenario.routine_rate, size))
    arrival, on_file = due, due < close
    if scenario.years_of_records is not None:
        opening = close - scenario.years_of_records
        if scenario.backlog:
            latest = np.minimum(opening + scenario.backlog, event_time)
            waiting = (due < opening) & (event_time > opening)
            arrival = np.where(waiting, opening + rng.random(size) * (latest - opening), due)
        on_file &= arrival >= opening
    if scenario.intake_growth:
        on_file &= rng.random(size) < (1 + scenario.intake_growth) ** np.minimum(arrival - close, 0)
    return arrival, on_file


def records(
    scenario: Scenario,
    rng: np.random.Generator,
    referral: Floats,
    event_time: Floats,
    death_time: Floats,
    close: Floats,
) -> dict[str, np.ndarray]:
    """`exit` and `event` and, where the scenario has them, `death`, `treatment` and `last_clear`."""
    size, recorded = scenario.size, {}
    last_contact = close + scenario.further_follow_up
    if scenario.drop_out_years is not None:
        last_contact = np.minimum(last_contact, referral + rng.exponential(scenario.drop_out_years, size))
    if scenario.death_rate:
        recorded["death"] = np.where(death_time <= last_contact, death_time, np.nan)
        last_contact = np.minimum(last_contact, death_time)

    offered = np.full(size, np.nan)
    if scenario.treated_share:
        start = referral + rng.exponential(scenario.treatment_delay, size)
        offered = np.where(
            (rng.random(size) < scenario.treated_share) & (start < last_contact), start, np.nan
        )
        treated = offered < event_time
        recorded["treatment"] = np.where(treated, offered, np.nan)
        event_time = np.where(
            treated, offered + scenario.treatment_slowing * (event_time - offered), event_time
        )

    found = event_time
    if (gap := scenario.years_between_visits) is not None:
        found = referral + gap * np.ceil((event_time - referral) / gap)
        found = np.where(offered >= event_time, np.fmin(found, offered), found)
        clear_until = np.minimum(event_time, last_contact)
        last_clear = referral + gap * np.floor((clear_until - referral) / gap)
        recorded["last_clear"] = np.where(offered < clear_until, np.fmax(last_clear, offered), last_clear)
    return {"exit": np.minimum(found, last_contact), "event": found <= last_contact} | recorded
