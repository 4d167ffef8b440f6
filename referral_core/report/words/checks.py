"""The checks in a sentence or two. Everything returned is plain text."""

from collections.abc import Mapping

from referral_core.checks.finding import Finding, Verdict
from referral_core.checks.report import BACKLOG, ENTRY, NOT_RUN, REFERRAL_TIMES, RIGHT_METHOD
from referral_core.cohort.cohort import Cohort

REMEDY_NOTE = (
    "The model was chosen from the data, after a check failed, and the intervals ignore that choice, so they "
    "may be a little too narrow."
)
"""For wherever results are shown while `Analysis.uses_remedy` holds."""

# With fewer events, even a badly wrong model often passes.
_FEW_EVENTS = 50
_DELAYED_ENTRY = {
    "passed": "Delayed entry has one assumption that the data can test, and it passes. That is no proof.",
    "failed": "Delayed entry has one assumption that the data can test, and it fails. Quote the figure with "
    "that caveat.",
    "not applicable": "Delayed entry's main assumption could not be tested on this data.",
}


def flagged(findings: Mapping[str, Finding], verdict: Verdict) -> str:
    """What the checks with this verdict found, in a few words each."""
    return "; ".join(dict.fromkeys(found.flag for found in findings.values() if found.verdict == verdict))


def _decided(findings: Mapping[str, Finding]) -> list[Verdict]:
    """The verdict of every check that passed or failed."""
    return [found.verdict for found in findings.values() if found.verdict in ("passed", "failed")]


def what_failure_means(findings: Mapping[str, Finding], known_size: bool = False) -> str:
    """What to make of the failed checks as a whole, before any one's own remedy. It may be empty."""
    failed = [name for name, found in findings.items() if found.verdict == "failed"]
    if RIGHT_METHOD in failed:
        return (
            "The method may not suit this cohort. First check whether people who have the event before "
            "referral would still be in this file: if not, use delayed entry."
        )
    if failed and known_size:
        return (
            "With the known size, the headline needs the model only for the number of events. A misfit "
            "usually moves that less, but can still bias it. A register's counts of new cases by period "
            "would test it."
        )
    if calls_for_known_size(findings):
        return (
            "With several checks failing, the method may not suit this cohort: many people may never "
            "progress, for example. The best remedy is a known community size: try that before changing "
            "the cut points."
        )
    if len(failed) > 1:
        return "The way that the records began can fail several checks at once, so put that right first."
    return ""


def calls_for_known_size(findings: Mapping[str, Finding]) -> bool:
    """Whether several checks failed, and the start of the records is not the likely cause."""
    failed = {name: found for name, found in findings.items() if found.verdict == "failed"}
    late_start = REFERRAL_TIMES in failed and failed[REFERRAL_TIMES].remedy is not None
    return len(failed) > 1 and BACKLOG not in failed and not late_start


def overall(findings: Mapping[str, Finding], cohort: Cohort, known_size: bool = False) -> str:
    verdicts = _decided(findings)
    if list(findings) == [ENTRY]:
        return _DELAYED_ENTRY[findings[ENTRY].verdict]
    if failed := verdicts.count("failed"):
        meaning = what_failure_means(findings, known_size) or (
            "Before quoting the corrected figure, see below how large the misfit is, and whether it moves "
            "the answer."
        )
        return f"The model fails {_checks(failed)} and passes {len(verdicts) - failed or 'none'}. {meaning}"
    if not verdicts:
        return "No test of fit could be made on this data, so nothing here supports the corrected figure."
    limits = "That is reassuring, but no proof: some assumptions cannot be tested."
    if cohort.event.sum() < _FEW_EVENTS:
        limits = "With so few events, that is weak evidence: a wrong model could well pass too."
    if any(found.flag == NOT_RUN for found in findings.values()):
        limits = "Others could not be run, so this is only part of the picture."
    return f"The model passes {_checks(len(verdicts))} and fails none. {limits}"


def _checks(number: int) -> str:
    return "1 check" if number == 1 else f"{number} checks"
