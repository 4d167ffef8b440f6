"""From the checks' findings to caveats. Several failures usually have one cause, and so make one caveat."""

from collections.abc import Mapping

from referral_core.caveats import Caveat
from referral_core.checks.finding import Finding, Verdict
from referral_core.checks.report import BACKLOG, REFERRAL_TIMES, RIGHT_METHOD
from referral_core.errors import Message

_WORST_FIRST: tuple[Verdict, ...] = ("failed", "caution", "passed", "information", "not applicable")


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
        alike.setdefault((findings[name].verdict, str(findings[name].text)), []).append(name)
    return [(names, findings[names[0]]) for names in alike.values()]


def as_caveats(findings: Mapping[str, Finding]) -> list[Caveat]:
    """Their evidence and advice are left to the table of checks."""
    ordered, found = in_reading_order(findings), []
    if failed := [(names[0], one) for names, one in ordered if one.verdict == "failed"]:
        flags = list(dict.fromkeys(one.flag for _, one in failed))
        opening = "Failed check" if len(flags) == 1 else "The method may not suit this cohort. Failed checks"
        remedy = next((one.remedy for _, one in failed if one.remedy), None)
        found.append(
            Caveat(failed[0][0], Message(f"{opening}: {'; '.join(flags)}."), "doubtful", remedy=remedy)
        )
    doubts = {one.flag: names[0] for names, one in ordered if one.verdict == "caution"}
    return found + [Caveat(name, Message(f"{flag[:1].upper()}{flag[1:]}.")) for flag, name in doubts.items()]


def calls_for_known_size(findings: Mapping[str, Finding]) -> bool:
    """Whether several checks failed, and the start of the records is not the likely cause."""
    failed = {name: found for name, found in findings.items() if found.verdict == "failed"}
    late_start = REFERRAL_TIMES in failed and failed[REFERRAL_TIMES].remedy is not None
    return len(failed) > 1 and BACKLOG not in failed and not late_start
