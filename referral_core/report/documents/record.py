"""How the numbers came about: the checks, who was left out, the settings, the versions and the method."""

import platform
from importlib.metadata import version

import pandas as pd

from referral_core.analysis.cut_points import write_nu
from referral_core.analysis.extras import extra_name
from referral_core.checks.report import ASSUMPTIONS
from referral_core.cohort.settings import cohort_arguments, reading_arguments
from referral_core.model.families import FAMILIES
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.exhibit import Exhibit

CITATION = (
    "Tom BDM, Farewell VT, Bird SM (2014). Maximum likelihood and pseudo score approaches for parametric "
    "time-to-event analysis with informative entry times. Annals of Applied Statistics 8(2), 726–746. "
    "doi:10.1214/14-AOAS725."
)
_PACKAGES = ("referral-core", "numpy", "scipy", "pandas", "lifelines")
_ESTIMATORS = {
    "hybrid": "the hybrid pseudo score, which weights each person by the inverse of their chance of being "
    "seen, with sandwich standard errors",
    "full": "the full likelihood, conditional on referral before the close, with standard errors from the "
    "observed information",
}


def record(briefing: Briefing) -> list[Exhibit]:
    checks = briefing.checks.rename_axis("Check").reset_index()[["Check", "verdict", "message", "p"]]
    versions = {"Python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
    # Lists of rows point at people, so they stay on the dashboard.
    notes = [note.describe(rows=False) for note in briefing.results.cohort.note_records]
    found = [
        Exhibit("Checks", checks.rename(columns={"verdict": "Verdict", "message": "Finding"})),
        Exhibit("Assumptions", pd.DataFrame({"No check can test these": ASSUMPTIONS})),
        Exhibit("People left out", _left_out(briefing)),
        Exhibit("How the file was read", pd.DataFrame({"Note": notes})),
        Exhibit("Settings", pd.DataFrame(_settings(briefing).items(), columns=["Setting", "Value"])),
        Exhibit("Versions", pd.DataFrame(versions.items(), columns=["Software", "Version"])),
    ]
    return [exhibit for exhibit in found if len(exhibit.table)]


def methods(briefing: Briefing) -> str:
    results, wording = briefing.results, briefing.analysis.wording
    cohort, model = results.cohort, results.model
    covariates = ", ".join(cohort.covariates) or "no covariates"
    people = f"{len(cohort):,} {'simulated ' * briefing.source.simulated}people"
    sentences = [
        f"The time from {wording.onset} to {wording.event} in {people} was modelled by "
        f"{FAMILIES[model.family].label} regression with {covariates}, allowing for referral that depends on "
        "progression (Tom, Farewell and Bird, 2014).",
        "The time to referral, as a fraction of the time to the event, was taken to follow a mixture of "
        f"uniform distributions with cut points {write_nu(model.nu)}.",
    ]
    if briefing.analysis.uses_searched_nu:
        sentences.append("These were chosen by a search of the data, which the intervals do not allow for.")
    if (fit := results.main_fit) is None:
        return " ".join([*sentences, "Neither estimator gave a result."])
    mixture = fit.referral_mixture
    if (mixture.start == mixture.end).any():
        sentences.append("Referral at exactly onset or at the event had a probability of its own.")
    sentences.append(f"The corrected figures come from {_ESTIMATORS[fit.method]}.")
    if fit.method == "hybrid" and (~cohort.event & (cohort.exit < cohort.follow_up_end)).any():
        sentences.append(
            "People last seen before the end of follow-up kept the paper's weights."
            if model.paper_weights
            else "Departing from the paper, people last seen before the end of follow-up contributed the "
            "expectation of their weighted score."
        )
    if fit.method == "full" and cohort.window is not None:
        sentences.append("Each onset was integrated over its window.")
    sentences.append(
        "The community's size is the sum of the weights, and its progression is the weighted mean of the "
        "fitted distributions. Intervals are 95%, on the log scale for counts and the logit scale for rates. "
        "The clinic's own figure is the Kaplan–Meier estimate that ignores entry."
    )
    return " ".join(sentences)


def _left_out(briefing: Briefing) -> pd.DataFrame:
    cohort = briefing.results.cohort
    rows = [("In the file", len(cohort) + len(cohort.excluded)), ("Left out, in all", len(cohort.excluded))]
    rows += [(f"Left out: {why}", n) for why, n in cohort.excluded.reason.value_counts().items()]
    return pd.DataFrame([*rows, ("Analysed", len(cohort))], columns=["Who", "People"])


def _settings(briefing: Briefing) -> dict[str, str]:
    analysis, data = briefing.analysis, briefing.analysis.data
    given = {"times": data.times} | reading_arguments(data) | cohort_arguments(data)
    settings: dict[str, object] = {"Data file": briefing.source.name, "SHA-256": briefing.source.digest}
    settings |= {f"Data: {name.replace('_', ' ')}": value for name, value in given.items()}
    settings |= {
        "Family": FAMILIES[analysis.model.family].label,
        "Referral cut points (ν)": write_nu(analysis.model.nu),
        "Cut points chosen by the search": analysis.uses_searched_nu,
        "The paper's own weights": analysis.model.paper_weights,
        "Delayed entry starts at (years)": analysis.model.delayed_entry_start,
        "Horizon (years)": briefing.horizon,
        "Seed": analysis.seed,
        "Bootstrap resamples": analysis.resamples,
        "Parameter draws": analysis.draws,
        "Risk factors drawn independently": analysis.independent_draws,
        "Longer analyses included": [extra_name(extra) for extra in briefing.outcomes],
    }
    settings |= {f"What if: {one.name}": one.mix for one in analysis.what_ifs}
    return {name: _written(value) for name, value in settings.items()}


def _written(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return "; ".join(f"{name} = {_written(item)}" for name, item in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_written, value)) or "none"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
