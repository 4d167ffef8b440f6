"""Running the checks of an answer, and trying the remedy for one that fails."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from referral_core.analysis.answer import Answer
from referral_core.analysis.settings import Analysis
from referral_core.caveats import Remedy
from referral_core.checks.basis import BETWEEN_VISITS, FEWEST_EVENTS, Basis, has_events_between_visits
from referral_core.checks.entry import concordance
from referral_core.checks.finding import LEVEL, Finding
from referral_core.checks.report import ENTRY, at_horizon, diagnose
from referral_core.cohort.cohort import Cohort
from referral_core.errors import Message
from referral_core.intervals import chi_squared_p
from referral_core.parallel.pool import Progress


def run_checks(answer: Answer, progress: Progress | None = None) -> dict[str, Finding]:
    """Each check's finding, by name."""
    return with_horizon(answer, slow_checks(answer, progress))


def slow_checks(answer: Answer, progress: Progress | None = None) -> dict[str, Finding]:
    """Those that do not depend on the horizon. Delayed entry has its own. With no fit there are none."""
    if answer.model.event_first_is_lost:
        return {ENTRY: independent_entry(answer.cohort)}
    return diagnose(Basis(answer.fit), progress) if answer.fit else {}


def with_horizon(answer: Answer, findings: Mapping[str, Finding]) -> dict[str, Finding]:
    return at_horizon(findings, answer.fit, answer.horizon) if answer.fit else dict(findings)


def independent_entry(cohort: Cohort) -> Finding:
    """Delayed entry's own assumption: that the time of referral says nothing about the time of the event."""
    assumption = "Delayed entry assumes that when someone is referred says nothing about their outlook."
    if cohort.window is not None:
        return Finding("not applicable", f"{assumption} The test needs exact onsets, and these are windows.")
    if has_events_between_visits(cohort):
        return Finding("not applicable", f"{assumption} {BETWEEN_VISITS}")
    found = concordance(cohort.referral, cohort.exit, cohort.event)
    if cohort.event.sum() < FEWEST_EVENTS or found.variance == 0:
        return Finding("not applicable", f"{assumption} Too few events can be compared to test that.")
    tau, p = found.score / found.pairs, chi_squared_p(found.score**2 / found.variance, 1)
    measure = f"conditional Kendall's tau {tau:.2f}".replace("-", "−")
    if p >= LEVEL:
        return Finding("passed", Message(f"{assumption} This test finds no clear link ({measure})."), p)
    return Finding(
        "failed",
        Message(
            f"{assumption} Here, among people in the clinic at the same time since onset, those referred "
            f"more recently have the event {'later' if tau > 0 else 'sooner'} ({measure}, where 0 is no link "
            "and ±1 a perfect one)."
        ),
        p,
        flag="the time of referral is linked to the time of the event",
        advice=f"So the delayed-entry figure may be too {'low' if tau > 0 else 'high'}. The nearer tau is to "
        "0, the less this matters.",
    )


def with_remedy(analysis: Analysis, remedy: Remedy) -> Analysis:
    """The analysis with these changes, and a record that they were chosen from the data."""
    groups: dict[str, Any] = {"data": analysis.data, "model": analysis.model}
    for setting, value in remedy.changes.items():
        group, name = setting.split(".")
        groups[group] = replace(groups[group], **{name: value})
    chosen = dict(analysis.chosen_from_data) | {name: str(value) for name, value in remedy.changes.items()}
    return replace(analysis, chosen_from_data=tuple(chosen.items()), **groups)


def with_searched_cut_points(analysis: Analysis, nu: tuple[float, ...]) -> Analysis:
    return replace(analysis, model=replace(analysis.model, nu=nu), searched_nu=nu)
