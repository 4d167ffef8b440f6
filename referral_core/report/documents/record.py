"""How the numbers came about: the checks, who was left out, the settings and the versions."""

import platform
from importlib.metadata import version

import pandas as pd

from referral_core.analysis.cut_points import write_nu
from referral_core.analysis.extras import extra_name
from referral_core.analysis.settings import Outside
from referral_core.cohort.settings import cohort_arguments, reading_arguments
from referral_core.inference.cautions import stood_for
from referral_core.model.families import FAMILIES
from referral_core.report.documents.assumptions import assumptions
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.exhibit import Exhibit
from referral_core.report.words.checks import overall

_PACKAGES = ("referral-core", "numpy", "scipy", "pandas", "lifelines")


def record(briefing: Briefing) -> list[Exhibit]:
    checks = briefing.checks.rename_axis("Check").reset_index()[["Check", "verdict", "message", "p"]]
    versions = {"Python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
    # Lists of rows point at people, so they stay on the dashboard.
    notes = [note.describe(rows=False) for note in briefing.results.cohort.note_records]
    results = briefing.results
    verdict = overall(briefing.findings, results.cohort, results.known is not None) if len(checks) else ""
    found = [
        Exhibit("Checks", checks.rename(columns={"verdict": "Verdict", "message": "Finding"}), verdict),
        Exhibit("Assumptions", pd.DataFrame({"No check can test these": assumptions(briefing.results)})),
        Exhibit("People left out", _left_out(briefing)),
        Exhibit("How the file was read", pd.DataFrame({"Note": notes})),
        Exhibit("Settings", pd.DataFrame(_settings(briefing).items(), columns=["Setting", "Value"])),
        Exhibit("Versions", pd.DataFrame(versions.items(), columns=["Software", "Version"])),
    ]
    return [exhibit for exhibit in found if len(exhibit.table)]


def _left_out(briefing: Briefing) -> pd.DataFrame:
    cohort = briefing.results.cohort
    rows = [("In the file", len(cohort) + len(cohort.excluded)), ("Left out, in all", len(cohort.excluded))]
    rows += [(f"Left out: {why}", n) for why, n in cohort.excluded.reason.value_counts().items()]
    rows.append(("Analysed", len(cohort)))
    if (scaled_for := stood_for(cohort)) and not briefing.is_delayed_entry:
        rows.append(("Left out, but added back to the counts by scaling", scaled_for))
    return pd.DataFrame(rows, columns=["Who", "People"])


def _settings(briefing: Briefing) -> dict[str, str]:
    analysis, data = briefing.analysis, briefing.analysis.data
    given = {"times": data.times} | reading_arguments(data) | cohort_arguments(data)
    settings: dict[str, object] = {"Data file": briefing.source.name, "SHA-256": briefing.source.digest}
    settings |= {f"Data: {name.replace('_', ' ')}": value for name, value in given.items()}
    settings |= _outside(analysis.outside)
    settings |= {
        "People who have the event first are lost": analysis.model.event_first_is_lost,
        "Family": FAMILIES[analysis.model.family].label,
        "Referral cut points (ν)": write_nu(analysis.model.nu),
        "Cut points chosen by the search": analysis.uses_searched_nu,
        "Model chosen from the data": analysis.uses_remedy,
        "The paper's own weights": analysis.model.paper_weights,
        **_clinic(briefing),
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


def _clinic(briefing: Briefing) -> dict[str, object]:
    model = briefing.analysis.model
    death_rate: object = model.death_rate
    if isinstance(model.death_rate, tuple):
        bands = (f"{sex} from {age:g}: {_written(rate)}".strip() for age, sex, rate in model.death_rate)
        death_rate = "; ".join(bands)
    elif death_rate is None:
        death_rate = "not given" if briefing.results.cohort.death is None else "from the deaths on file"
    unused = " (not used by delayed entry)" * model.event_first_is_lost
    return {
        f"Yearly rate of death{unused}": death_rate,
        f"Pattern of referral varies by{unused}": model.referral_by or "nothing",
        f"Routine referral{unused}": model.routine_referral,
        f"Changing intake{unused}": model.intake_trend,
    }


def _outside(outside: Outside) -> dict[str, object]:
    size = " to ".join(map(_written, outside.size)) if isinstance(outside.size, tuple) else outside.size
    periods = [f"{start} to {end}: {_written(people)}" for start, end, people in outside.onsets]
    return {
        "Known community size": size or "not given",
        "Share of events that reach the clinic": outside.reaching,
        "Known onsets by period": "; ".join(periods) or "not given",
    }


def _written(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return "; ".join(f"{name} = {_written(item)}" for name, item in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_written, value)) or "none"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
