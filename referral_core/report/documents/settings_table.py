"""Every setting of an analysis, under an everyday name."""

import pandas as pd

from referral_core.analysis.cut_points import write_nu
from referral_core.analysis.extras import extra_name
from referral_core.analysis.settings import Outside
from referral_core.cohort.settings import cohort_arguments, reading_arguments
from referral_core.model.families import FAMILIES
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.small_counts import HIDDEN, SmallCounts

_DATA_NAMES = {
    "times": "Times are given as",
    "onset": "Column of onsets",
    "referral": "Column of referrals",
    "exit": "Column of exits",
    "event": "Column of statuses",
    "event_date": "Column of events' dates",
    "event_values": "Statuses that mean the event",
    "close": "Close of the study",
    "follow_up_end": "End of follow-up",
    "records_begin": "Start of the records",
    "unit": "Unit of time",
    "exit_from": "Exits are counted from",
    "date_order": "Order of day and month",
    "onset_as_window": "Onsets are windows",
    "onset_weighting": "Spread of onset within a window",
    "covariates": "Risk factors",
    "categorical": "Read as categories",
    "reference": "Reference categories",
    "group": "Column of regions or groups",
    "point_masses": "Referral at exactly onset or the event is real",
    "extend_follow_up": "Follow-up extended to the latest exit",
    "censor_at_end": "Censored at the end of follow-up",
    "invalid": "Rows with problems",
    "sheet": "Sheet",
    "header_row": "Row of headings",
    "encoding": "Encoding",
    "decimal": "Decimal mark",
    "death": "Column of deaths",
    "death_values": "Statuses that mean death",
    "treatment": "Column of treatment starts",
    "last_clear": "Column of last clear tests",
    "backlog": "Backlog (years)",
    "id": "Column of patient IDs",
    "birth": "Column of births",
    "age": "Column of ages",
    "age_at": "Those ages were taken at",
    "onset_date": "Column of onsets' dates",
    "event_at_referral": "An event just before the first visit brought people in",
    "missing": "Blank categories",
    "merge": "Categories merged",
    "bands": "Numbers cut into bands at",
    "keep": "Subgroup",
    "curved": "Curved effects",
    "interactions": "Interactions",
}
_CHOICES = {
    ("invalid", "raise"): "not allowed",
    ("invalid", "exclude"): "left out",
    ("missing", "raise"): "a problem in the row",
    ("missing", "category"): "counted as “Unknown”",
}


def settings_table(briefing: Briefing) -> pd.DataFrame:
    return pd.DataFrame(_settings(briefing).items(), columns=["Setting", "Value"])


def _settings(briefing: Briefing) -> dict[str, str]:
    analysis, data = briefing.analysis, briefing.analysis.data
    given = {"times": data.times} | reading_arguments(data) | cohort_arguments(data)
    settings: dict[str, object] = {"Data file": briefing.source.name, "SHA-256": briefing.source.digest}
    for name, value in given.items():
        label = _DATA_NAMES.get(name, name.replace("_", " ").capitalize())
        settings[label] = _CHOICES.get((name, str(value)), value)
    settings |= _outside(analysis.outside, briefing.small)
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
        "Population": analysis.report.population or "not given",
        "Counts of patients hidden below": analysis.report.hide_counts_below or "none hidden",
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


def _outside(outside: Outside, small: SmallCounts) -> dict[str, object]:
    size = " to ".join(map(_written, outside.size)) if isinstance(outside.size, tuple) else outside.size
    hidden = small.among({row: round(people) for row, (*_, people) in enumerate(outside.onsets)})
    periods = [
        f"{start} to {end}: {HIDDEN if row in hidden else _written(people)}"
        for row, (start, end, people) in enumerate(outside.onsets)
    ]
    return {
        "Known community size": size or "not given",
        "Share of events that reach the clinic": outside.reaching,
        "Known onsets by period": "; ".join(periods) or "not given",
        "Usual years between visits, for the life table": "from the data"
        if outside.visit_gap is None
        else outside.visit_gap,
    }


def _written(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return "; ".join(f"{name} = {_written(item)}" for name, item in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_written, value)) or "none"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
