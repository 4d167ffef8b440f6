"""Release 1.0.0's public calls, on simulated cohorts. Nothing here may import from inside the package."""

import inspect
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

import referral_core as rc
from tests.release.snapshots import at_least, roughly, signature

FILES = Path(__file__).parents[1] / "fixtures" / "release_1_0"
FAMILIES = ["weibull", "gamma", "lognormal", "gengamma"]
NU, TIMES = (0, 0.5, 0.8, 1), [10, 25]
COMMUNITY = {
    "size": 1200,
    "intercept": 3.6,
    "ancillaries": (2.5,),
    "factors": (rc.RiskFactor("age", -0.02, 25, 6), rc.RiskFactor("alcohol", -0.4, 0.3)),
    "nu": NU,
    "shares": (0.3, 0.3, 0.4),
}
DESIGNS = {
    "plain": {},
    "point masses": {"at_onset": 0.05, "at_event": 0.2},
    "drop-out": {"drop_out_years": 12},
    "longer follow-up": {"further_follow_up": 4},
    "late records": {"years_of_records": 9, "at_event": 0.1, "drop_out_years": 15, "further_follow_up": 3},
    "onset windows": {"onset_window": 4, "size": 600},
    "early onsets": {"onset_window": 4, "onset_weighting": "early", "size": 600},
    "several at once": {"at_event": 0.15, "drop_out_years": 15, "further_follow_up": 3, "at_onset": 0.03},
    "one onset": {"onset_spread": None, "study_years": 18, "factors": (), "intercept": 3.1, "size": 600},
}
DATES = {"onset": "infected", "referral": "first seen", "exit": "last seen", "close": "1999-12-31"}
DATES |= {"follow_up_end": "2002-12-31", "event": "status", "event_values": ["cirrhosis", "liver failure"]}
DURATIONS = {"referral": "r", "exit": "x", "event": "d", "close": "u"}


def pick(thing, names):
    return {name: getattr(thing, name) for name in names.split()}


@cache
def simulated(design):
    return rc.simulate(rc.Scenario(**COMMUNITY | DESIGNS[design]), 1)


def fitted(design, method="hybrid", family="weibull"):
    return _fitted(design, method, family)


@cache
def _fitted(design, method, family):
    return rc.fit(simulated(design).cohort, method, family, NU)


@cache
def dated():
    return rc.read_table(FILES / "dates.xlsx", sheet="Patients", header_row=3)


def timed():
    clinic = simulated("plain").community.query("in_clinic").reset_index(drop=True)
    return clinic.rename(columns=DURATIONS)


def of_estimate(estimate):
    return pick(estimate, "estimate lower upper")


def of_curve(curve):
    return pick(curve, "last_time start") | {"rates": curve.progression(TIMES), "note": bool(curve.note)}


def of_cohort(cohort):
    return pick(cohort, "referral exit event close follow_up_end rows covariates terms") | {
        "people": len(cohort),
        "excluded": cohort.excluded.assign(reason=cohort.excluded.reason.astype(bool)),
        "notes": at_least(len(cohort.notes)),
        "types": [type(cohort.terms).__name__, type(cohort.notes).__name__],
    }


def of_fit(fit):
    return pick(fit, "method family nu coefficients referral_mixture log_likelihood weights") | {
        "size": of_estimate(fit.community_size()),
        "median": of_estimate(fit.median_time()),
        "progression": fit.progression(TIMES),
        "projected": fit.projected_events(10),
        "warnings": [type(fit.warnings).__name__, at_least(len(fit.warnings))],
    }


def of_error(call):
    try:
        call()
    except rc.DataError as error:
        problems = [pick(one, "rule rows") | {"reason": bool(one.reason)} for one in error.problems]
        return {"DataError": isinstance(error, ValueError), "problems": problems} | pick(
            error, "setting choices"
        )
    except rc.FitError as error:
        return {"FitError": isinstance(error, RuntimeError)}
    return "accepted"


def signatures():
    fit = fitted("plain")
    names = "time_ratios hazard_ratios community_size median_time progression median_times covariate_mix "
    names += "projected_events hypothetical_community community_draws"
    public = {name: getattr(rc, name) for name in rc.__all__ if name not in ("Cohort", "Fit", "FitError")}
    public |= pick(fit, names) | pick(rc.Cohort, "from_dates from_durations take")
    return {
        "names": {name: inspect.isclass(getattr(rc, name)) for name in rc.__all__},
        "calls": {name: signature(function) for name, function in public.items()},
    }


def both_estimators(design, family="weibull"):
    cohort = simulated(design).cohort
    methods = ["full"] if design == "late records" else ["hybrid", "full"]
    fits = {method: of_fit(fitted(design, method, family)) for method in methods}
    return fits | {"cohort": of_cohort(cohort), "naive": rc.naive_regression(cohort, family)}


def paper_weights():
    designs = ("drop-out", "several at once")
    return {name: of_fit(rc.fit(simulated(name).cohort, nu=NU, paper_weights=True)) for name in designs}


def defaults():
    simulation = rc.simulate()
    fit = rc.fit(simulation.cohort)
    return of_fit(fit) | {
        "community": simulation.community,
        "truth": [simulation.scenario.coefficients, simulation.scenario.progression(TIMES)],
        "projected": fit.projected_events(),
        "Kaplan–Meier": of_curve(rc.kaplan_meier(fit.cohort)),
        "delayed entry": of_curve(rc.kaplan_meier(fit.cohort, delayed_entry=True)),
        "from 8 years": of_curve(rc.kaplan_meier(fit.cohort, delayed_entry=True, start=8)),
    }


def other_truths():
    found = {}
    for family, ancillaries in {"gamma": (4.0,), "lognormal": (0.5,), "gengamma": (0.5, 0.6)}.items():
        scenario = rc.Scenario(**COMMUNITY | {"family": family, "ancillaries": ancillaries})
        times = rc.simulate(scenario, 2).community.event_time
        found[family] = [scenario.coefficients, scenario.progression(TIMES), times]
    return found


def the_community(method):
    options = {"categorical": ["genotype"], "reference": {"genotype": 3}, "invalid": "exclude"}
    covariates = ["age", "genotype", "alcohol", "smoker"]
    fit = rc.fit(rc.Cohort.from_dates(dated(), **DATES, covariates=covariates, **options), method, nu=NU)
    found = of_fit(fit) | {"cohort": of_cohort(fit.cohort), "mix": fit.covariate_mix()}
    found["ratios"] = [fit.time_ratios(), fit.hazard_ratios()]
    found |= {name: [fit.progression(20, by=name), fit.median_times(name)] for name in covariates}
    mixes = [None, {"age": 35}, {"age": (30, 4), "smoker": 0.6, "alcohol": {"heavy": 0.5}}]
    for mix in mixes:
        people = fit.hypothetical_community(mix, size=mix and 500, seed=3)
        found[f"what if {mix}"] = [people.progression(TIMES), of_curve(people.kaplan_meier)]
    for independent in (False, True):
        draws = fit.community_draws(6, independent=independent, seed=4)
        found[f"draws, independent {independent}"] = [draws.progression(TIMES), draws.failed]
    return found


def bootstrap(design, method):
    calls = []
    fit = fitted(design, method)
    result = rc.bootstrap(fit, 6, times=TIMES, seed=5, workers=1, progress=lambda *done: calls.append(done))
    names = "coefficients referral_mixture community_size progression failed failures"
    return pick(result, names) | {"progress": calls[-1]}


def comparisons():
    families = rc.compare_families(simulated("plain").cohort, NU)
    cohort = rc.Cohort.from_dates(dated(), **DATES, covariates=["age"], group="region", invalid="exclude")
    groups = rc.fit_groups(cohort, "full", "lognormal", NU)
    equal = groups.equal_effects()
    return {
        "families": families.loc[FAMILIES].assign(note=""),
        "groups": {name: of_fit(fit) for name, fit in groups.fits.items()},
        "failures": list(groups.failures),
        # The statistic and its p are free to be corrected for small groups.
        "equal effects": equal.assign(statistic=equal.statistic > 0, p=equal.p.between(0, 1)),
    }


def checks(design, nu, horizon):
    table = rc.check(rc.fit(simulated(design).cohort, nu=nu), horizon)
    rows = {
        # Holm's adjustment multiplies a p by up to the number of tests, so each new check moves the others.
        name: [row.passed, row.verdict, bool(row.message), roughly(row.p, 4)]
        for name, row in table.iterrows()
    }
    # Its p was too small in 1.0.0.
    rows["Does the family fit?"].pop()
    return {"layout": table.iloc[:0], "rows": rows}


def study():
    scenario = rc.Scenario(**COMMUNITY)
    own = rc.run_study(scenario, 3, times=20, seed=6, workers=1)
    other = rc.run_study(scenario, 2, methods=["full"], family="lognormal", nu=(0, 0.5, 1), workers=1)
    # More warnings may come, so `warned` is held only as a column.
    return [
        [one.estimates.assign(warned=False), one.failures, one.summary().assign(warned=0)]
        for one in (own, other)
    ]


def reading():
    table = rc.read_table(FILES / "durations.csv", encoding="cp1252", decimal=",")
    return {"text": table, "workbook": dated()}


def from_dates():
    table = dated()
    by_year = table.assign(infected=table.infected.str[-4:])
    options = {
        "event date": (table, {"event": None, "event_values": None, "event_date": "date of event"}),
        "window": (table, {"onset": ("earliest", "latest")}),
        "year": (by_year, {}),
        "year as window": (by_year, {"onset_as_window": True, "onset_weighting": "early"}),
        "censored at the close": (table, {"follow_up_end": None, "censor_at_end": True}),
        "late records": (table, {"records_begin": "1985-01-01", "date_order": "day-first"}),
    }
    return {
        name: of_cohort(rc.Cohort.from_dates(given, **DATES | {"invalid": "exclude"} | chosen))
        for name, (given, chosen) in options.items()
    }


def from_durations():
    table = timed()
    with_gaps = table.assign(age=table.age.mask(table.index % 50 == 7))
    options = {
        **{unit: (table, {"unit": unit}) for unit in ("months", "weeks", "days")},
        "from referral": (table.assign(x=table.x - table.r), {"exit_from": "referral"}),
        "extended": (table.assign(x=table.x + 1), {"extend_follow_up": True}),
        "censored": (table.assign(x=table.x + 1), {"censor_at_end": True}),
        "missing": (with_gaps, {"covariates": ["age"], "invalid": "exclude"}),
    }
    build = partial(rc.Cohort.from_durations, **DURATIONS)
    found = {name: of_cohort(build(given, **chosen)) for name, (given, chosen) in options.items()}
    rounded = table.assign(r=table.r.round(), x=np.ceil(table.x), u=np.ceil(table.u))
    for masses in (None, True, False):
        found[f"masses {masses}"] = rc.fit(build(rounded, point_masses=masses), nu=NU).referral_mixture
    return found | {"subset": of_cohort(build(table, covariates=["age"]).take(np.arange(0, 200, 2)))}


def errors():
    table, cohort = timed(), simulated("plain").cohort
    build, fit = partial(rc.Cohort.from_durations, **DURATIONS), fitted("plain", "full", "lognormal")
    bad = table.copy()
    bad.loc[3, "r"], bad.loc[5, "x"], bad.loc[8, "r"], bad.loc[9, "x"] = None, 0.001, -1, 500
    unclear = pd.DataFrame({"o": ["01/02/1980"], "r": ["03/04/1990"], "x": ["05/06/1995"], "d": [1]})
    calls = {
        "bad rows": lambda: build(bad),
        "bad dates": lambda: rc.Cohort.from_dates(dated(), **DATES),
        "no such column": lambda: build(table, covariates=["weight"]),
        "status": lambda: build(table.assign(d=np.where(table.d, "scarred", "clear"))),
        "date order": lambda: rc.Cohort.from_dates(
            unclear, onset="o", referral="r", exit="x", event="d", close="1999-12-31"
        ),
        "sheet": lambda: rc.read_table(FILES / "dates.xlsx"),
        "unit": lambda: build(table, unit="fortnights"),
        "no events": lambda: rc.fit(build(table.assign(d=0, x=table.u))),
        "collinear": lambda: rc.fit(build(table.assign(twice=2 * table.age), covariates=["age", "twice"])),
        "method": lambda: rc.fit(cohort, "quick"),
        "cut points": lambda: rc.fit(cohort, nu=(0, 0.7, 0.3, 1)),
        "hazard ratios": fit.hazard_ratios,
        "by": lambda: fit.progression(10, by="weight"),
        "negative time": lambda: fit.progression(-1),
        "late hybrid": lambda: rc.fit(simulated("late records").cohort),
        "no groups": lambda: rc.fit_groups(cohort),
        "shares": lambda: rc.Scenario(shares=(1.0,)),
        "nobody followed": lambda: rc.kaplan_meier(cohort, delayed_entry=True, start=900),
    }
    return {name: of_error(call) for name, call in calls.items()}


CALLS = {
    **{call.__name__: call for call in (signatures, defaults, paper_weights, other_truths, comparisons)},
    **{call.__name__: call for call in (study, reading, from_dates, from_durations, errors)},
    **{design: partial(both_estimators, design) for design in DESIGNS},
    **{
        f"{design}, {family}": partial(both_estimators, design, family)
        for design in ("plain", "several at once", "late records", "onset windows")
        for family in FAMILIES[1:]
    },
    "community, hybrid": partial(the_community, "hybrid"),
    "community, full": partial(the_community, "full"),
    "bootstrap, hybrid": partial(bootstrap, "several at once", "hybrid"),
    "bootstrap, full": partial(bootstrap, "plain", "full"),
    "checks of the true model": partial(checks, "plain", NU, 20),
    "checks of too few cut points": partial(checks, "plain", (0, 1), 60),
}
