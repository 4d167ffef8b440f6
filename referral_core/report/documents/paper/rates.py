"""Table 2: each method's rate at the horizon, and what the correction says of the community."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from referral_core.analysis.by_size import events_by
from referral_core.analysis.results import Results
from referral_core.estimation.kaplan_meier import KaplanMeier
from referral_core.inference.fitted_model import expected_events
from referral_core.inference.life_table import LifeTable
from referral_core.intervals import Estimate
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.hiding.charts import counted_steps
from referral_core.report.documents.paper.cells import limits, per_cent
from referral_core.report.documents.paper.records import NO_VALUE, Row, Table, sentences
from referral_core.report.documents.projection import communities
from referral_core.report.documents.small_counts import HIDDEN
from referral_core.report.words.allowances import proviso
from referral_core.report.words.assumptions import about_the_unaccounted
from referral_core.report.words.events import reach
from referral_core.report.words.numbers import count, first_row, rounded, years

_METHODS = {
    "kaplan_meier": "Naive: Kaplan–Meier",
    "delayed_entry": "Kaplan–Meier with delayed entry",
    "hybrid": "Corrected: hybrid",
    "full": "Corrected: full likelihood",
    "known": "Corrected, with the known size",
    "with_deaths": "Corrected, counting deaths",
    "life_table": "Life table, from the register of onsets",
}


def rates_table(briefing: Briefing) -> Table:
    results, wording, horizon = briefing.results, briefing.analysis.wording, briefing.horizon
    within = f"within {years(horizon)} of {wording.onset}"
    rows = [Row([f"Risk of {wording.event} {within}, %"], "group"), *_rates(briefing)]
    title = f"Cumulative risk of {wording.event} {within}, by each method"
    if answers := communities(results):
        title = f"{title}, and estimates for the community"
        sizes = {key: one.community_size() for key, one in answers.items() if key != "known"}
        rows += _block("People whom the clinic's data account for, referred or not", sizes, count)
        rows += _block(f"People who {reach(wording)} {within}", _events(results, horizon), count)
        medians = {key: one.median_time() for key, one in answers.items()}
        rows += _block(f"Median years from {wording.onset} to {wording.event}", medians, rounded)
    return Table(title, ["Quantity and method", "Estimate", "95% CI"], rows, _note(briefing))


def _rates(briefing: Briefing) -> Iterator[Row]:
    """A curve that ends before the horizon is quoted where it ends."""
    steps, main = counted_steps(briefing), briefing.quotable and briefing.quotable.key
    for key, curve in briefing.results.curves.items():
        time = min(
            briefing.horizon, curve.last_time if isinstance(curve, KaplanMeier | LifeTable) else np.inf
        )
        name = _METHODS[key] + " (main estimate)" * (key == main)
        name += f", at {years(time)}, where it ends" * (time < briefing.horizon)
        if isinstance(curve, KaplanMeier) and time <= curve.start:
            yield Row([name, NO_VALUE, NO_VALUE], "member")
        elif key in steps and not steps[key].shows(time):
            yield Row([name, HIDDEN, HIDDEN], "member")
        else:
            yield _row(name, first_row(curve.progression(time)), per_cent)


def _events(results: Results, horizon: float) -> dict[str, Estimate]:
    found: dict[str, Estimate] = {key: expected_events(fit, horizon) for key, fit in results.fits.items()}
    if results.known is not None and (events := events_by(results, horizon)) is not None:
        found["known"] = events
    return found


def _block(heading: str, values: Mapping[str, Estimate], show: Callable[[float], str]) -> list[Row]:
    return [Row([heading], "group"), *(_row(_METHODS[key], value, show) for key, value in values.items())]


def _row(name: str, value: Estimate, show: Callable[[float], str]) -> Row:
    return Row([name, show(value.estimate), limits(value, show)], "member")


def _note(briefing: Briefing) -> str:
    results, wording = briefing.results, briefing.analysis.wording
    given = f"Estimates are for progression{proviso(results)}." if proviso(results) else ""
    if results.with_deaths is not None:
        rows = "Counting deaths, and in the life table" if results.life_table else "Counting deaths"
        given = f"{rows}, death is a competing risk. The rest are for progression{proviso(results)}."
    return sentences(
        f"The naive estimate follows everyone from {wording.onset}. With delayed entry, each person is at "
        "risk only from their referral.",
        "Neither allows for referral that depends on progression." * (not briefing.is_delayed_entry),
        "Hybrid and full likelihood are two estimators of one model." * (len(results.fits) > 1),
        given,
        about_the_unaccounted(wording) * (results.known is not None),
        results.delayed_entry_note,
        f"Anything beyond {years(results.last_time)}, where follow-up ends, is an extrapolation."
        * bool(results.fits),
        "A median with no limit means that half of the community may never have the event."
        * any(np.isinf(one.median_time().upper) for one in communities(results).values()),
        "CI, confidence interval.",
    )
