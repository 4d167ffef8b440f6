"""The checks in a sentence or two."""

from collections import Counter
from collections.abc import Mapping

from referral_core.analysis.answer import Answer, clinic
from referral_core.checks.finding import Finding, Verdict
from referral_core.checks.report import NOT_RUN, RIGHT_METHOD, calls_for_known_size, causes
from referral_core.typeset.cells import listed

CHANCE_ONLY = "The intervals allow for chance only, and not for a wrong assumption."
# With fewer events, even a badly wrong model often passes.
_FEW_EVENTS = 50
_OUTCOMES: dict[Verdict, str] = {
    "passed": "passed",
    "failed": "failed",
    "caution": "raised a doubt",
    "information": "only gave information",
    "not applicable": "did not apply",
}


def overall(answer: Answer) -> str:
    verdicts = Counter(found.verdict for found in answer.findings.values())
    passed, failed = verdicts["passed"], verdicts["failed"]
    if failed:
        return f"The analysis fails {_checks(failed)} and passes {passed or 'none'}."
    if not passed:
        return (
            f"No test of fit could be made on this data, so nothing here supports the {answer.adjective} "
            "figure."
        )
    limits = "That is reassuring, but no proof: some assumptions cannot be tested."
    if answer.cohort.event.sum() < _FEW_EVENTS:
        limits = "With so few events, that is weak evidence: a wrong model could well pass too."
    if any(found.flag == NOT_RUN for found in answer.findings.values()):
        limits = "Others could not be run, so this is only part of the picture."
    return f"The analysis passes {_checks(passed)} and fails none. {limits}"


def what_failure_means(answer: Answer) -> str:
    """What to make of the failed checks as a whole, before any one's own remedy. Empty if none failed."""
    findings = answer.findings
    if not causes(findings):
        return ""
    if RIGHT_METHOD in causes(findings):
        return (
            "First check whether people who have the event before referral would still be in this file: if "
            "not, use delayed entry."
        )
    if any(found.due_to_cut_points for found in findings.values()):
        return "First use finer cut points, and then see what still fails."
    if answer.unaccounted:
        return (
            "With the known size, the headline needs the model only for the number of events. A misfit "
            "usually moves that less, but can still bias it. A register's counts of new cases by period "
            "would test it."
        )
    if calls_for_known_size(findings):
        return (
            "With several failing, many people may never progress. The best remedy is a known community "
            "size: try that before changing the cut points."
        )
    return "Before quoting the figure, see how large the misfit is, and whether it moves the answer."


def tally(findings: Mapping[str, Finding]) -> str:
    counts = Counter(found.verdict for found in findings.values())
    if not counts:
        return "No checks could be run, because there is no fit to check."
    outcomes = [f"{counts[verdict]} {words}" for verdict, words in _OUTCOMES.items() if counts[verdict]]
    return f"Of the checks, {listed(outcomes)}."


def untestable(answer: Answer) -> str:
    """The main assumptions, in one sentence."""
    assumed = ["that everyone is referred by the time of the event"] if answer.fit else []
    if clinic.anyone_treated(answer.cohort):
        assumed.append("that treatment does not go to those nearest the event")
    if answer.with_deaths:
        assumed.append("that deaths are unrelated to progression")
    elif answer.fit and not answer.wording.is_any_death:
        assumed.append("that nobody dies of something else first")
    else:
        assumed.append("that people who stopped coming were no sicker than those who stayed")
    return f"No check can test the main assumptions: {listed(assumed)}."


def _checks(number: int) -> str:
    return "1 check" if number == 1 else f"{number} checks"
