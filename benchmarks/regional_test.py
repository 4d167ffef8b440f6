"""The test of equal effects, and the regions' intervals, in simulated clinics with six uneven regions.

Run with `python -m benchmarks.regional_test [level] [power] [coverage] [--runs 500] [--seed 0]`.
The regions hold 35, 25, 15, 12, 8 and 5% of the hepatitis C example's community. The test is the same for
both estimators. Power and the harder designs take a share of the runs, as each row says.
"""

import argparse
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

import referral_core as rc
from benchmarks.markdown import print_table, run_time
from referral_core.checks.finding import LEVEL
from referral_core.inference.regional_model import RegionalModel
from referral_core.inference.regions import YEARS_AHEAD, compare_regions, delayed_entry_model, model_behind
from referral_core.simulation.designs import divided, regions_on_file, simulate_regions, unlike_regions

HORIZON = 30.0
_PEOPLE_PER_PATIENT = 10
_EARLY_REFERRAL = (0.03, 0.2, 0.15, 0.17, 0.1, 0.35)


@dataclass(frozen=True)
class Design:
    patients: int
    share_of_runs: float = 1.0
    unlike: bool = False
    """Whether the regions differ in pace and in their share of drinkers."""
    early_in_north: bool = False
    alcohol_in_north: float = 1.0
    """What the effect of alcohol is multiplied by there."""
    delayed_entry: bool = False
    deaths_and_treatment: bool = False
    referral_by: str | None = None

    @property
    def scenarios(self) -> dict[str, rc.Scenario]:
        whole = rc.Scenario(size=self.patients * _PEOPLE_PER_PATIENT)
        if self.deaths_and_treatment:
            whole = replace(whole, size=round(1.6 * whole.size), death_rate=0.02, treated_share=0.3)
        regions = unlike_regions(whole) if self.unlike else divided(whole)
        north, (age, alcohol) = regions["North"], regions["North"].factors
        north = replace(north, factors=(age, replace(alcohol, effect=alcohol.effect * self.alcohol_in_north)))
        return regions | {"North": replace(north, shares=_EARLY_REFERRAL) if self.early_in_north else north}

    def model(self, seed: int) -> RegionalModel:
        simulation = simulate_regions(self.scenarios, seed)
        if self.delayed_entry:
            return delayed_entry_model(entering_late(simulation.community, self.patients, seed), "weibull")
        return model_behind(rc.fit(replace(simulation.cohort, group=regions_on_file(simulation)), "full"))


LEVEL_DESIGNS = {
    "400 patients": Design(400),
    "4,000 patients": Design(4000),
    "400, delayed entry": Design(400, delayed_entry=True),
    "4,000, delayed entry": Design(4000, 0.5, delayed_entry=True),
    "400, unlike in pace, mix and referral": Design(400, 0.6, unlike=True, early_in_north=True),
    "200 patients": Design(200, 0.6),
}
POWER_DESIGNS = {
    "400, alcohol's effect halved in one region": Design(400, 0.2, alcohol_in_north=0.5),
    "400, doubled there": Design(400, 0.2, alcohol_in_north=2.0),
    "4,000, halved there": Design(4000, 0.1, alcohol_in_north=0.5),
    "400, delayed entry, doubled there": Design(400, 0.2, alcohol_in_north=2.0, delayed_entry=True),
}
COVERAGE_DESIGNS = {
    "400, alike": Design(400, 0.3),
    "400, unlike": Design(400, 0.3, unlike=True),
    "4,000, unlike": Design(4000, 0.16, unlike=True),
    "400, unlike, deaths and treatment": Design(400, 0.16, unlike=True, deaths_and_treatment=True),
    "400, one refers early, ignored": Design(400, 0.16, early_in_north=True),
    "400, one refers early, allowed for": Design(400, 0.16, early_in_north=True, referral_by="group"),
    "400, unlike, delayed entry": Design(400, 0.3, unlike=True, delayed_entry=True),
}


def entering_late(community: pd.DataFrame, patients: int, seed: int) -> rc.Cohort:
    """People who enter at any time up to 30 years, if still event-free, and are followed for 15."""
    rng = np.random.default_rng(seed)
    entry = rng.uniform(0, 30, len(community))
    table = community.assign(
        entry=entry,
        exit=np.minimum(community.event_time, entry + 15),
        event=community.event_time < entry + 15,
        close=45.0,
    )
    table = table[table.event_time > entry].sample(patients, random_state=rng).reset_index(drop=True)
    return rc.Cohort.from_durations(
        table,
        referral="entry",
        exit="exit",
        event="event",
        close="close",
        covariates=["age", "alcohol"],
        group="region",
    )


def _seeds(design: Design, runs: int, seed: int) -> range:
    return range(seed, seed + round(design.share_of_runs * runs))


def rejections(name: str, design: Design, seeds: range) -> dict[str, object]:
    found = []
    for seed in seeds:
        try:
            model = design.model(seed)
        except (rc.DataError, rc.FitError):
            continue
        found.append((model.effects.p, len(model.cohort), model.cohort.event.sum()))
    p, patients, events = np.transpose(found)
    return {
        "design": name,
        "patients": f"{patients.mean():,.0f}",
        "events": f"{events.mean():,.0f}",
        "tested": f"{np.isfinite(p).sum()} of {len(seeds)}",
        "rejected": f"{np.mean(p[np.isfinite(p)] < LEVEL):.1%}",
    }


def truth(scenarios: dict[str, rc.Scenario], community: pd.DataFrame) -> pd.DataFrame:
    """Each region's figures, from the true Weibull and everyone's covariates."""
    rows = {}
    times = np.add.outer(np.linspace(0, YEARS_AHEAD, 21), community.close.to_numpy())
    for name, one in scenarios.items():
        eta = one.intercept + sum(factor.effect * community[factor.name].to_numpy() for factor in one.factors)
        here, shape = (community.region == name).to_numpy(), one.ancillaries[0]
        risk = 1 - np.exp(-((HORIZON / np.exp(eta)) ** shape))
        when = times[:, here]
        free = np.exp(-((when / np.exp(np.asarray(eta)[here])) ** shape))
        events = np.sum(-np.diff(free, axis=0) * np.exp(-one.death_rate * (when[1:] + when[:-1]) / 2))
        untreated = events - _in_the_treated(community[here])
        rows[name] = {
            "size": here.sum(),
            "rate": risk[here].mean(),
            "standardised": risk.mean(),
            "events": untreated,
        }
    return pd.DataFrame(rows).T


def _in_the_treated(people: pd.DataFrame) -> int:
    """The events that those treated by the close would have had in the years ahead."""
    if "treatment" not in people:
        return 0
    ahead = people.event_time.between(people.close, people.close + YEARS_AHEAD)
    treated = people.in_clinic & (people.treatment <= people.close)
    return int((treated & ahead & (people.event_time < people.death_time)).sum())


def coverage(name: str, design: Design, seeds: range) -> dict[str, object]:
    """With the hybrid's headline, over all regions and (in brackets) in the worst.

    `differ` is how often the standardised rates are said to differ.
    """
    covered, differ = [], []
    for seed in seeds:
        simulation = simulate_regions(design.scenarios, seed)
        try:
            if design.delayed_entry:
                found = compare_regions(entering_late(simulation.community, design.patients, seed), HORIZON)
            else:
                cohort = replace(simulation.cohort, group=regions_on_file(simulation))
                found = compare_regions(rc.fit(cohort, referral_by=design.referral_by), HORIZON)
        except (rc.DataError, rc.FitError):
            continue
        true = truth(design.scenarios, simulation.community).loc[found.rate.index]
        tables = {figure: table for figure in true if (table := getattr(found, figure)) is not None}
        covered.append(
            pd.DataFrame({key: true[key].between(one.lower, one.upper) for key, one in tables.items()})
        )
        differ.append(found.p < LEVEL)
    every = pd.concat(covered)
    lowest = every.groupby(level=0).mean().min()
    shares = {key: f"{every[key].mean():.0%} ({lowest[key]:.0%})" if key in every else "" for key in true}
    return {
        "design": name,
        "runs": f"{len(covered)} of {len(seeds)}",
        **shares,
        "differ": f"{np.mean(differ):.0%}",
    }


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", default=["level", "power", "coverage"])
    parser.add_argument("--runs", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    for part, designs in {
        "level": LEVEL_DESIGNS,
        "power": POWER_DESIGNS,
        "coverage": COVERAGE_DESIGNS,
    }.items():
        if part in given.parts:
            jobs = [(name, one, _seeds(one, given.runs, given.seed)) for name, one in designs.items()]
            print_table((coverage if part == "coverage" else rejections)(*job) for job in jobs)


if __name__ == "__main__":
    with run_time():
        main()
