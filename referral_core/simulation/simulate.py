"""A simulated community, and the clinic's view of it. Times are years since onset.

An option that is not in use draws no random numbers, so it leaves a seed's other results alone.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from referral_core.arrays import Flags, Floats
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.dates.periods import DAYS_PER_YEAR
from referral_core.cohort.times.ages import AgeCovariate
from referral_core.cohort.times.order import OnsetWindow
from referral_core.model.families import family_named
from referral_core.model.families.family import LATEST_LOG_TIME
from referral_core.parallel import stream
from referral_core.simulation.scenario import AGE, Scenario, draw_deaths, true_mixture

CLOSE = pd.Timestamp("1999-12-31")
_CLOSE_YEAR = 2000.0
_OPTIONAL_TIMES = ("death", "treatment", "last_clear")


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """`community` has everyone, with years from onset to referral, event_time, exit and close.

    Its other columns are the risk factors, `event` (seen before exit) and `in_clinic`. Where the
    scenario has them, `death`, `treatment` and `last_clear` are as the clinic recorded them (NaN for none).
    `event_time` is without treatment or death, and `death_time` is the truth.
    """

    scenario: Scenario
    community: pd.DataFrame

    @cached_property
    def cohort(self) -> Cohort:
        """The clinic's people, with whatever the scenario says about follow-up, records and onset windows."""
        scenario = self.scenario
        clinic, window = self.community[self.community.in_clinic].reset_index(drop=True), None
        if scenario.onset_window is not None:
            clinic, window = _from_working_onset(clinic, scenario)
        clinic["follow_up_end"] = clinic.close + scenario.further_follow_up
        if scenario.years_of_records is not None:
            clinic["records_begin"] = clinic.close - scenario.years_of_records
        recorded: dict[str, Any] = {name: name for name in _OPTIONAL_TIMES if name in clinic}
        cohort = Cohort.from_durations(
            clinic,
            referral="referral",
            exit="exit",
            event="event",
            close="close",
            follow_up_end="follow_up_end",
            records_begin=None if scenario.years_of_records is None else "records_begin",
            covariates=[factor.name for factor in scenario.factors],
            backlog=scenario.backlog,
            **recorded,
        )
        if cohort.age_covariate is not None and cohort.age_covariate.name == AGE:
            cohort = replace(cohort, age_covariate=AgeCovariate(AGE, "onset"))
        if "age_at_onset" in clinic:
            cohort = replace(cohort, age_at_onset=clinic.age_at_onset.to_numpy())
        return replace(cohort, window=window, onset_year=_CLOSE_YEAR - cohort.close)


def simulate(scenario: Scenario | None = None, seed: int = 0) -> Simulation:
    """Draw a community with a known truth: by default, one like Edinburgh's hepatitis C community."""
    return simulate_with(scenario or Scenario(), stream(seed))


def simulate_with(scenario: Scenario, rng: np.random.Generator) -> Simulation:
    size = scenario.size
    factors = {factor.name: factor.draw(rng, size) for factor in scenario.factors}
    log_time = scenario.intercept + family_named(scenario.family).draw(rng, scenario.ancillaries, size)
    for factor in scenario.factors:
        log_time += factor.effect * factors[factor.name]
    event_time = np.exp(np.minimum(log_time, LATEST_LOG_TIME))
    mixture, shares = true_mixture(scenario)
    fraction = mixture.draw(rng, shares, size)
    if scenario.referral_by is not None:
        theirs = mixture.draw(rng, true_mixture(scenario, with_factor=True)[1], size)
        fraction = np.where(factors[scenario.referral_by] == 1, theirs, fraction)
    due = event_time * fraction
    close = scenario.study_years * (
        rng.beta(*scenario.onset_spread, size) if scenario.onset_spread else np.ones(size)
    )

    windows = {}
    if scenario.onset_window is not None:
        # The window comes first and onset falls within it. Here `close` runs from the window's end.
        into = rng.random(size) if scenario.onset_weighting == "uniform" else rng.beta(1, 2, size)
        windows["into_window"] = into * scenario.onset_window
        close = close + scenario.onset_window - windows["into_window"]
    referral, on_file = arrivals(scenario, rng, due, event_time, close)
    death_time = draw_deaths(scenario, rng, factors)
    recorded = records(scenario, rng, referral, event_time, death_time, close)
    times = {"referral": referral, "event_time": event_time}
    seen = {"close": close, "in_clinic": on_file & (referral < death_time)}
    deaths = {"death_time": death_time} if scenario.death_rate else {}
    return Simulation(scenario, pd.DataFrame(factors | times | recorded | seen | deaths | windows))


def dated_table(simulation: Simulation) -> pd.DataFrame:
    """The clinic's file as a clinic would keep it, with dates to the day and a close of `CLOSE`.

    Referrals round down and events up, so that rounding makes no point mass at the event.
    """
    clinic = simulation.community[simulation.community.in_clinic].reset_index(drop=True)
    close = np.ceil(clinic.close * DAYS_PER_YEAR)
    exit = np.ceil(clinic.exit * DAYS_PER_YEAR)
    referral = np.where(clinic.referral == clinic.exit, exit, np.floor(clinic.referral * DAYS_PER_YEAR))
    referral = np.where(clinic.referral > 0, np.maximum(referral, 1), 0)
    scenario = simulation.scenario
    if scenario.backlog and scenario.years_of_records is not None:
        opening = close - np.floor(scenario.years_of_records * DAYS_PER_YEAR)
        referral = np.minimum(np.maximum(referral, opening), exit)
    days_to = {"onset": 0, "referral": referral, "exit": exit}
    days_to |= {name: np.ceil(clinic[name] * DAYS_PER_YEAR) for name in _OPTIONAL_TIMES if name in clinic}
    table = pd.DataFrame({"id": [f"SIM{number:04d}" for number in range(1, len(clinic) + 1)]})
    for name, days in days_to.items():
        # Blanks are left aside: pandas rounds whatever is in memory in their place, which can overflow.
        known = (days - close).dropna()
        table[name] = (CLOSE + pd.to_timedelta(known, unit="D")).dt.strftime("%Y-%m-%d")
    table["event"] = clinic.event.astype(int)
    for factor in scenario.factors:
        table[factor.name] = (
            clinic[factor.name].astype(int) if factor.sd is None else clinic[factor.name].round(1)
        )
    return table


def _from_working_onset(clinic: pd.DataFrame, scenario: Scenario) -> tuple[pd.DataFrame, OnsetWindow]:
    """Times from the middle of the part of each window that comes before the referral."""
    assert scenario.onset_window is not None
    before = np.minimum(scenario.onset_window, clinic.into_window + clinic.referral).to_numpy() / 2
    earlier = clinic.into_window - before
    times = [name for name in ("referral", "exit", "close", *_OPTIONAL_TIMES) if name in clinic]
    shifted = {name: clinic[name] + earlier for name in times}
    if scenario.death_ratio_per_decade != 1:
        shifted["age_at_onset"] = clinic[AGE] - earlier
    return clinic.assign(**shifted), OnsetWindow(
        before, scenario.onset_window - before, scenario.onset_weighting
    )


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
