"""The summary's paragraph on the checks, as plain text."""

from referral_core.analysis.clinic_options import anyone_treated
from referral_core.checks.finding import Verdict
from referral_core.inference.fitted_model import is_trusted
from referral_core.report.charts.style import SERIES
from referral_core.report.documents.briefing import Briefing
from referral_core.report.words.allowances import listed
from referral_core.report.words.checks import calls_for_known_size, overall, what_failure_means
from referral_core.report.words.events import is_any_death
from referral_core.report.words.numbers import count, first_row, percent, span

_DROP_OUT = "No check can tell whether people who stopped coming were sicker than those who stayed."
_CHANCE_ONLY = "The intervals allow for chance only."
_OUTCOMES: dict[Verdict, str] = {
    "passed": "passed",
    "failed": "failed",
    "caution": "called for caution",
    "information": "only gave information",
    "not applicable": "did not apply",
}


def checks_paragraph(briefing: Briefing, short: bool) -> str:
    if short and briefing.findings and not briefing.is_delayed_entry:
        return f"{_tally(briefing)} The main assumptions cannot be tested."
    return " ".join(checks_points(briefing))


def checks_points(briefing: Briefing) -> list[str]:
    if briefing.is_delayed_entry:
        verdict = [overall(briefing.findings, briefing.results.cohort)] if briefing.findings else []
        return [*verdict, _DROP_OUT, _CHANCE_ONLY]
    if not briefing.findings:
        return ["No checks could be run, because there is no fit to check."]
    known = briefing.results.known is not None
    untested = known and briefing.results.life_table is None
    meaning = what_failure_means(briefing.findings, known_size=True) if untested else ""
    if not known and calls_for_known_size(briefing.findings):
        meaning = "The best remedy is to find the community's size, from a register or a survey."
    assumed = f"No check can test the method's main assumptions: {_main_assumptions(briefing)}."
    points = [f"{_tally(briefing)} {meaning}".strip(), _other_estimator(briefing), assumed, _CHANCE_ONLY]
    return list(filter(None, points))


def _tally(briefing: Briefing) -> str:
    counts = {words: len(briefing.with_verdict(verdict)) for verdict, words in _OUTCOMES.items()}
    return f"Of the checks, {listed([f'{number} {words}' for words, number in counts.items() if number])}."


def _main_assumptions(briefing: Briefing) -> str:
    results, assumed = briefing.results, ["that everyone is referred by the time of the event"]
    if anyone_treated(results.cohort):
        assumed.append("that treatment does not go to those nearest the event")
    if results.with_deaths is not None:
        assumed.append("that deaths are unrelated to progression")
    elif is_any_death(briefing.analysis.wording):
        assumed.append("that drop-out is unrelated to progression")
    else:
        assumed.append("that nobody dies of something else first")
    return f"{', '.join(assumed[:-1])}, and {assumed[-1]}"


def _other_estimator(briefing: Briefing) -> str:
    other = next(
        (one for one in briefing.results.fits.values() if one is not briefing.results.main_fit), None
    )
    # Beside a known size, a second figure that ignores it would only confuse.
    if other is None or not is_trusted(other) or briefing.results.known is not None:
        return ""
    rate, size = first_row(other.progression(briefing.horizon)), other.community_size()
    return (
        f"A second method, the {SERIES[other.method].name.lower()}, gives "
        f"{percent(rate.estimate)} ({span(rate, percent)}) and a community of about "
        f"{count(size.estimate)} ({span(size, count)})."
    )
