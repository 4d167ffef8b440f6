"""What release 1.1.0 added to the API, on simulated clinics. Nothing may import from inside the package."""

import inspect
from functools import cache, partial

import numpy as np
import pandas as pd

import referral_core as rc
from tests.release.calls import (
    COMMUNITY,
    FILES,
    NU,
    fitted,
    of_cohort,
    of_error,
    of_estimate,
    of_fit,
    pick,
    simulated,
)
from tests.release.snapshots import at_least, roughly, signature

FILES_1_1 = FILES.parent / "release_1_1"
PATIENT, TIMES = {"age": 45, "alcohol": 1}, [0, 10, 15, 20, 30]
CLINICS = {
    "deaths by age": {"death_rate": 0.02, "death_ratio_per_decade": 2.0},
    "treatment": {"treated_share": 0.3, "treatment_delay": 2.0, "treatment_slowing": 3.0},
    "referral by a factor": {"referral_by": "alcohol", "shares_with_factor": (0.5, 0.3, 0.2)},
    "routine referral": {"routine_rate": 0.02},
    "growing intake": {"intake_growth": 0.05},
    "backlog": {"years_of_records": 9, "backlog": 1.0},
    "events found at visits": {"years_between_visits": 2.0},
}
DATES = {"onset": "infected", "referral": "first seen", "exit": "last seen", "close": "1999-12-31"}
DATES |= {"event": "status", "event_values": ["cirrhosis"]}
DEATH_RATES = pd.DataFrame(
    {"age": [0, 50, 0, 50], "sex": ["female", "female", "male", "male"], "rate": [0.005, 0.02, 0.01, 0.03]}
)


@cache
def simulation():
    return rc.simulate(rc.Scenario(death_rate=0.02, drop_out_years=10, treated_share=0.3), seed=1)


@cache
def fit():
    return rc.fit(simulation().cohort, "full")


@cache
def clinic_table():
    return rc.read_table(FILES_1_1 / "clinic.csv")


def clinic(**options):
    return rc.Cohort.from_dates(clinic_table(), **DATES | options)


@cache
def regional_fit():
    return rc.fit(clinic(covariates=["alcohol"], group="region"), "full", nu=NU)


def register_of(simulated_clinic):
    """Everyone's onsets, in periods of five years before the close."""
    close = simulated_clinic.community.close
    edges = np.arange(0, close.max() + 5, 5.0)
    return pd.DataFrame({"start": edges[1:], "end": edges[:-1], "people": np.histogram(close, edges)[0]})


def with_and_without_deaths(curve):
    return {"net": curve(TIMES), "with deaths": curve(TIMES, with_deaths=True)}


def of_clinic_fit(one, with_deaths):
    return of_fit(one) | {
        "clinic rates": one.clinic_rates,
        "alive": of_estimate(one.alive_at_close()),
        "rates": one.progression(TIMES, with_deaths=with_deaths),
    }


def signatures():
    names = "time_ratios hazard_ratios community_size alive_at_close median_time progression median_times "
    names += "risk covariate_mix projected_events hypothetical_community community_draws with_community"
    public = {name: getattr(rc, name) for name in rc.__all__ if name not in ("Cohort", "Fit", "FitError")}
    public |= pick(fit(), names) | pick(rc.Cohort, "from_dates from_durations from_ages take")
    known = pick(fit().with_community(6000), "progression median_time projected_events unaccounted")
    public |= {f"known {name}": method for name, method in known.items()}
    public["true progression"] = rc.Scenario().progression
    return {
        "names": {name: inspect.isclass(getattr(rc, name)) for name in rc.__all__},
        "calls": {name: signature(function) for name, function in public.items()},
    }


def simulated_clinic(name):
    scenario = rc.Scenario(**COMMUNITY | {"size": 700} | CLINICS[name])
    drawn = rc.simulate(scenario, 1)
    methods = ["full"] if name == "backlog" else ["hybrid", "full"]
    fits = {method: rc.fit(drawn.cohort, method, nu=NU, **scenario.fit_options) for method in methods}
    return {method: of_clinic_fit(one, scenario.death_rate > 0) for method, one in fits.items()} | {
        "community": drawn.community,
        "options": scenario.fit_options,
        "truth": with_and_without_deaths(scenario.progression),
    }


def new_family(family):
    cohort = simulated("plain").cohort
    fits = {method: of_fit(fitted("plain", method, family)) for method in ("hybrid", "full")}
    return fits | {"delayed entry": rc.naive_regression(cohort, family, delayed_entry=True)}


def stated_deaths():
    cohort = clinic(birth="born", covariates=["age at onset", "sex"], death="died")
    rates = {"ignored": 0, "one rate": 0.02, "by age and sex": DEATH_RATES}
    fits = {name: rc.fit(cohort, nu=NU, death_rate=rate) for name, rate in rates.items()}
    return {name: of_clinic_fit(one, with_deaths=name != "ignored") for name, one in fits.items()}


def referral_by_group():
    cohort = regional_fit().cohort
    return {by: of_fit(rc.fit(cohort, nu=NU, referral_by=by)) for by in ("group", "period of onset")}


def curves_and_interactions():
    cohort = clinic(covariates=["age", "alcohol"], curved=["age"], interactions=[("age", "alcohol")])
    one = rc.fit(cohort, nu=NU)
    return of_fit(one) | {"ratios": one.time_ratios(), "by": one.progression(20, by="alcohol")}


def cohorts():
    options = {
        "deaths in the status": {"death_values": ["dead"], "treatment": "treated"},
        "last clear": {"last_clear": "last scan"},
        "people": {"id": "id", "birth": "born", "covariates": ["age at onset"], "keep": {"sex": ["male"]}},
        "blanks as a category": {"covariates": ["genotype"], "missing": "category"},
        "blanks left out": {"covariates": ["genotype"], "invalid": "exclude"},
        "merged": {"covariates": ["region"], "merge": {"region": {"East": "Coast", "West": "Coast"}}},
        "bands": {"covariates": ["age"], "bands": {"age": [22, 28]}},
        "backlog": {"records_begin": "1988-01-01", "backlog": 1.0, "invalid": "exclude"},
        "events at referral": {"event_at_referral": True},
    }
    built = {name: clinic(**chosen) for name, chosen in options.items()}
    ages = {"onset": "age", "referral": "age first seen", "exit": "age last seen", "close": "age at close"}
    built["ages"] = rc.Cohort.from_ages(clinic_table(), **DATES | ages, covariates=["age at onset"])
    return {name: of_cohort(cohort) | pick(cohort, "stands_for") for name, cohort in built.items()}


def known_community(size, reaching):
    known = fit().with_community(size, reaching)
    return with_and_without_deaths(known.progression) | {
        **{name: of_estimate(getattr(known, name)()) for name in ("median_time", "unaccounted")},
        "size": of_estimate(known.community_size()),
        "projected": known.projected_events((5, 10)),
        "reaching": known.reaching,
        "fit": known.fit is fit(),
        "warnings": at_least(len(known.warnings)),
    }


def life_table(drawn, reaching=1.0):
    table = rc.life_table(drawn.cohort, register_of(drawn), reaching=reaching)
    return {
        "rates": table.progression([*TIMES, 90]),
        "last time": table.last_time,
        "size": table.community_size(),
        "warnings": type(table.warnings).__name__,
    }


def life_table_with_gaps():
    """Nobody drops out, but the event-free were last seen at a visit up to a year before the close."""
    drawn = simulated("plain")
    people = drawn.community.query("in_clinic").reset_index(drop=True)
    last_visit = np.maximum(people.referral, people.exit - people.index % 10 / 10)
    cohort = rc.Cohort.from_durations(
        people.assign(exit=people.exit.where(people.event, last_visit)),
        referral="referral",
        exit="exit",
        event="event",
        close="close",
    )
    return rc.life_table(cohort, register_of(drawn)).progression(TIMES)


def regions():
    one = regional_fit()
    compared = {
        "fit": rc.compare_regions(one, 20),
        "known size": rc.compare_regions(one.with_community(2000), 20, 5),
        "delayed entry": rc.compare_regions(one.cohort, 20, family="lognormal", start=4),
    }
    return {
        name: pick(found, "seen rate standardised size events borrowed time p")
        | {"whole": {key: of_estimate(value) for key, value in found.whole.items()}}
        | {"effects": found.effects.p}
        for name, found in compared.items()
    }


def comparisons():
    cohort = regional_fit().cohort
    groups = rc.fit_groups(cohort, "full", nu=NU, death_rate=0.01)
    return {
        "families": rc.compare_families(cohort, NU).assign(note=""),
        "groups": {name: one.coefficients for name, one in groups.fits.items()},
        "equal effects": groups.equal_effects(),
    }


def bootstrap():
    cohort = clinic(death="died")
    result = rc.bootstrap(rc.fit(cohort, nu=NU), 4, times=20, seed=5, workers=1)
    return pick(result, "coefficients clinic_rates community_size progression failed")


def checks():
    table = rc.check(fit(), 30)
    return {name: [row.passed, row.verdict, roughly(row.p, 4)] for name, row in table.iterrows()}


def plots():
    figures = {kind: rc.plot(fitted("plain"), kind) for kind in ("progression", "referral", "effects")}
    return {kind: [type(figure).__name__, bool(figure.data)] for kind, figure in figures.items()}


def errors():
    plain = fitted("plain")
    calls = {
        "too small a community": lambda: plain.with_community(10),
        "reaching": lambda: plain.with_community(5000, 1.5),
        "half a patient": lambda: plain.risk({"age": 30}, 10),
        "no ages for the table": lambda: rc.fit(clinic(), death_rate=DEATH_RATES),
        "negative death rate": lambda: rc.fit(plain.cohort, death_rate=-0.1),
        "referral by": lambda: rc.fit(plain.cohort, referral_by="weight"),
        "no regions": lambda: rc.compare_regions(plain, 20),
        "onsets": lambda: rc.life_table(plain.cohort, pd.DataFrame({"start": [5]})),
        "no deaths": lambda: plain.progression(10, with_deaths=True),
        "plot": lambda: rc.plot(plain, "pie"),
    }
    return {name: of_error(call) for name, call in calls.items()}


_WHOLE = (signatures, stated_deaths, referral_by_group, curves_and_interactions, cohorts, regions)
CALLS_1_1 = {
    "risk": lambda: with_and_without_deaths(partial(fit().risk, PATIENT)),
    "progression with deaths": lambda: with_and_without_deaths(fit().progression),
    "known size": lambda: with_and_without_deaths(fit().with_community(6000).progression),
    "life table": lambda: life_table(simulation())["rates"].iloc[:-1],
    "deaths and treatment": lambda: (
        of_clinic_fit(fit(), with_deaths=True) | {"projected": fit().projected_events()}
    ),
    "known exactly": partial(known_community, 6000, 1.0),
    "known as a range": partial(known_community, (5000, 7000), 0.8),
    "life table, some reaching": lambda: life_table(simulated("plain"), 0.9),
    "life table with gaps": life_table_with_gaps,
    **{call.__name__: call for call in (*_WHOLE, comparisons, bootstrap, checks, plots, errors)},
    **{name: partial(simulated_clinic, name) for name in CLINICS},
    **{family: partial(new_family, family) for family in ("loglogistic", "spline")},
}
