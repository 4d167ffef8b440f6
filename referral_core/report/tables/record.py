"""How the numbers came about: the caveats, the checks, the settings and the versions."""

import platform
from importlib.metadata import version
from typing import Any

from referral_core.analysis.answer import Answer
from referral_core.analysis.answer.groups import small_values
from referral_core.analysis.entries import write_nu, write_size
from referral_core.analysis.longer_analyses import extra_name
from referral_core.cohort.settings import cohort_arguments, reading_arguments
from referral_core.model.families import FAMILIES
from referral_core.report.words.checks import overall
from referral_core.typeset.cells import Count, P, Text
from referral_core.typeset.small_counts import vetted
from referral_core.typeset.table import Cell, Table

_PACKAGES = ("referral-core", "numpy", "scipy", "pandas", "lifelines")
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


def checks(answer: Answer) -> Table:
    rows: list[list[Cell]] = []
    first: dict[str, str] = {}
    for name, found in answer.findings.items():
        message = found.message(answer.horizon)
        said = message if first.setdefault(message, name) == name else f"As for “{first[message]}”"
        rows.append([name, Text(found.verdict.capitalize(), found.verdict), said, P(found.p)])
    notes = [overall(answer)]
    if any(found.p == 1 for found in answer.findings.values()):
        notes.append(
            "Each p allows for the number of tests, so one near 1 is usual and means no sign of misfit."
        )
    return Table("Checks of the analysis", ["Check", "Verdict", "Finding", "p"], rows, notes)


def assumptions(answer: Answer) -> Table:
    return Table("Assumptions", ["No check can test these"], [[one] for one in answer.assumptions])


def notes(answer: Answer) -> Table:
    """Any doubt is among the caveats. Lists of rows point at people, so they stay on the dashboard."""
    said = (vetted(note.without_rows) for note in answer.notes if not note.doubt and note.kind != "subgroup")
    return Table("How the file was read", ["Note"], [[text] for text in dict.fromkeys(said)])


def versions(_: Answer) -> Table:
    found = {"Python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
    return Table("The software that was used", ["Software", "Version"], list(found.items()))


def settings(answer: Answer) -> Table:
    analysis, model = answer.analysis, answer.model
    chosen: dict[str, object] = {"Data file": answer.source.name, "SHA-256": answer.source.digest}
    chosen |= _of_the_data(answer) | _of_the_community(answer)
    chosen |= {
        "People who have the event first are lost": model.event_first_is_lost,
        "Family": FAMILIES[model.family].label,
        "Referral cut points (ν)": write_nu(model.nu),
        "Cut points chosen by the search": analysis.uses_searched_nu,
        "Model chosen from the data": analysis.uses_remedy,
        "The paper's own weights": model.paper_weights,
        "Yearly rate of death": _death_rate(answer),
        "Pattern of referral varies by": model.referral_by or "nothing",
        "Routine referral": model.routine_referral,
        "Changing intake": model.intake_trend,
        "Delayed entry starts at (years)": model.delayed_entry_start,
        "Horizon (years)": answer.horizon,
        "Seed": analysis.seed,
        "Bootstrap resamples": analysis.resamples,
        "Parameter draws": analysis.draws,
        "Risk factors drawn independently": analysis.independent_draws,
        "Population": analysis.report.population or "not given",
        "Counts of patients hidden below": analysis.report.hide_counts_below or "none hidden",
        "Longer analyses included": [extra_name(extra) for extra in answer.outcomes],
    }
    chosen |= {f"What if: {one.name}": one.mix for one in analysis.what_ifs}
    rows = [[name, _written(value)] for name, value in chosen.items()]
    return Table("Every choice that was made", ["Setting", "Value"], rows)


def _of_the_data(answer: Answer) -> dict[str, object]:
    data, covariates = answer.analysis.data, answer.cohort.covariates
    given: dict[str, Any] = {"times": data.times} | reading_arguments(data) | cohort_arguments(data)
    if "reference" in given:
        given["reference"] = {
            name: "a small group" if name in covariates and level in small_values(covariates[name]) else level
            for name, level in given["reference"].items()
        }
    return {
        _DATA_NAMES.get(name, name.replace("_", " ").capitalize()): _CHOICES.get((name, str(value)), value)
        for name, value in given.items()
    }


def _of_the_community(answer: Answer) -> dict[str, object]:
    known = answer.analysis.outside
    periods = "; ".join(f"{start} to {end}: {Count(people)}" for start, end, people in known.onsets)
    gap = "from the data" if known.visit_gap is None else known.visit_gap
    return {
        "Known community size": write_size(known.size) or "not given",
        "Share of events that reach the clinic": known.reaching,
        "Known onsets by period": periods or "not given",
        "Usual years between visits, for the life table": gap,
    }


def _death_rate(answer: Answer) -> object:
    if isinstance(stated := answer.model.death_rate, tuple):
        return "; ".join(f"{sex} from {age:g}: {_written(rate)}".strip() for age, sex, rate in stated)
    if stated is None:
        return "not given" if answer.cohort.death is None else "from the deaths on file"
    return stated


def _written(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return "; ".join(f"{name} = {_written(item)}" for name, item in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_written, value)) or "none"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
