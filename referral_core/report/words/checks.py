"""The checks in a sentence or two. Everything returned is plain text."""

from collections.abc import Mapping

from referral_core.checks.finding import Finding, Verdict
from referral_core.checks.report import NOT_RUN
from referral_core.cohort.cohort import Cohort

# With fewer events, even a badly wrong model often passes.
_FEW_EVENTS = 50


def flagged(findings: Mapping[str, Finding], verdict: Verdict) -> str:
    """What the checks with this verdict found, in a few words each."""
    return "; ".join(dict.fromkeys(found.flag for found in findings.values() if found.verdict == verdict))


def overall(findings: Mapping[str, Finding], cohort: Cohort) -> str:
    verdicts = [
        found.verdict for found in findings.values() if found.p >= 0 and found.verdict != "information"
    ]
    if failed := verdicts.count("failed"):
        return (
            f"The model fails {failed} of {len(verdicts)} tests of fit. Before quoting the corrected figure, "
            "see below how large each misfit is, and whether it moves the answer."
        )
    if not verdicts:
        return "No test of fit could be made on this data, so nothing here supports the corrected figure."
    limits = "That is reassuring, but no proof: some assumptions cannot be tested."
    if cohort.event.sum() < _FEW_EVENTS:
        limits = "With so few events, that is weak evidence: a wrong model could well pass too."
    if any(found.flag == NOT_RUN for found in findings.values()):
        limits = "Others could not be run, so this is only part of the picture."
    passed = (
        "the only test of fit that applies" if len(verdicts) == 1 else f"all {len(verdicts)} tests of fit"
    )
    return f"The model passes {passed}. {limits}"
