"""The checks of an analysis's headline figure."""

from collections.abc import Mapping

from referral_core.analysis.results import Results
from referral_core.analysis.settings import Analysis
from referral_core.checks.basis import BETWEEN_VISITS, FEWEST_EVENTS, Basis, has_events_between_visits
from referral_core.checks.entry import concordance
from referral_core.checks.finding import LEVEL, Finding, Verdict
from referral_core.checks.report import BACKLOG, ENTRY, RIGHT_METHOD, at_horizon, diagnose
from referral_core.cohort.cohort import Cohort
from referral_core.intervals import chi_squared_p

_WORST_FIRST: tuple[Verdict, ...] = ("failed", "caution", "passed", "information", "not applicable")


def run_checks(results: Results, analysis: Analysis) -> dict[str, Finding]:
    """Each check's finding, by name. Delayed entry has one of its own. With no fit, there are none."""
    if results.model.event_first_is_lost:
        return {ENTRY: independent_entry(results.cohort)}
    if (fit := results.main_fit) is None:
        return {}
    return at_horizon(diagnose(Basis(fit)), fit, results.horizon(analysis))


def in_reading_order(findings: Mapping[str, Finding]) -> list[tuple[list[str], Finding]]:
    """Each finding once, with every check that gave it. The likeliest cause of any failures comes first.

    That is the wrong method, then a backlog, and then the clearest failure that has a remedy.
    """

    def place(name: str) -> tuple[int, bool, bool, bool, float]:
        found = findings[name]
        if found.verdict != "failed":
            return _WORST_FIRST.index(found.verdict), False, False, False, 0.0
        return 0, name != RIGHT_METHOD, name != BACKLOG, found.remedy is None, found.p

    alike: dict[tuple[Verdict, str], list[str]] = {}
    for name in sorted(findings, key=place):
        alike.setdefault((findings[name].verdict, findings[name].text), []).append(name)
    return [(names, findings[names[0]]) for names in alike.values()]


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
        return Finding("passed", f"{assumption} This test finds no clear link ({measure}).", p)
    return Finding(
        "failed",
        f"{assumption} Here, among people in the clinic at the same time since onset, those referred more "
        f"recently have the event {'later' if tau > 0 else 'sooner'} ({measure}, where 0 is no link and ±1 "
        "a perfect one).",
        p,
        flag="the time of referral is linked to the time of the event",
        advice=f"So the delayed-entry figure may be too {'low' if tau > 0 else 'high'}. The nearer tau is to "
        "0, the less this matters.",
    )
