"""Every check of a fit: as a table, and as caveats."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import pandas as pd

from referral_core.arrays import checked_times
from referral_core.caveats import Caveat
from referral_core.checks.backlog import backlog
from referral_core.checks.basis import Basis
from referral_core.checks.entry import entry
from referral_core.checks.event_times import event_times
from referral_core.checks.finding import LEVEL, Finding, NotApplicableError, Trial, Verdict, judged
from referral_core.checks.omitted_rates import intake, routine_referral
from referral_core.checks.referral_pattern import referral_pattern
from referral_core.checks.referral_times import referral_times
from referral_core.checks.richer_models import cut_points, family, finer
from referral_core.checks.right_method import right_method
from referral_core.checks.sensitivity import agreement, extrapolation, influence
from referral_core.errors import DataError, Message
from referral_core.inference.fit import fit_with
from referral_core.inference.fitted_model import Fit, options_of
from referral_core.inference.options import default_horizon
from referral_core.parallel import Progress
from referral_core.typeset.cells import capitalised
from referral_core.typeset.small_counts import Unvetted
from referral_core.typeset.time_units import TimeUnit
from referral_core.unavailable import attempt

RIGHT_METHOD = "Is this the right method?"
ENTRY = "Is entry informative?"
REFERRAL_TIMES = "Do referral times fit?"
BACKLOG = "Did the clinic open without a backlog?"
INTAKE = "Was the intake steady over the years?"
ROUTINE = "Does illness alone bring people in?"
PATTERN = "Is the referral pattern the same for everyone?"
EVENT_TIMES = "Do event times fit?"
CUT_POINTS = "Are the cut points fine enough?"
FAMILY = "Does the family fit?"
AGREEMENT = "Do the two estimators agree?"
INFLUENCE = "Do a few people carry the answer?"
EXTRAPOLATION = "How much is extrapolation?"
NOT_RUN = "some checks could not be run"

# None of these depends on the horizon. Those that return a `Trial` share one 5% level.
CHECKS: dict[str, Callable[[Basis], Finding | Trial]] = {
    RIGHT_METHOD: right_method,
    ENTRY: entry,
    BACKLOG: backlog,
    REFERRAL_TIMES: referral_times,
    INTAKE: intake,
    ROUTINE: routine_referral,
    PATTERN: referral_pattern,
    EVENT_TIMES: event_times,
    CUT_POINTS: cut_points,
    FAMILY: family,
    AGREEMENT: agreement,
    INFLUENCE: influence,
}


def check(fit: Fit, horizon: float | None = None) -> pd.DataFrame:
    """Whether to believe a fit: a row for each check, with columns passed, verdict, message and p.

    The verdict is "passed", "failed", "caution", "information" or "not applicable", and `passed` is false
    only for "failed". The tests of fit share one 5% level: their p allows for that, and fails below 0.05.
    `horizon`, in years since onset, is the time at which progression will be quoted.
    """
    if not isinstance(fit, Fit):
        raise DataError("Fit a cohort first, with fit(cohort), and check the result.")
    time = None if horizon is None else float(checked_times([horizon])[0])
    findings = at_horizon(diagnose(Basis(fit)), fit, time)
    return as_table(findings, default_horizon(fit.cohort) if time is None else time, fit.cohort.time_unit)


def as_table(findings: Mapping[str, Finding], horizon: float, unit: TimeUnit) -> pd.DataFrame:
    rows = [
        (one.verdict != "failed", one.verdict, one.message(horizon, unit), one.p) for one in findings.values()
    ]
    return pd.DataFrame(rows, pd.Index(findings, name="check"), ["passed", "verdict", "message", "p"])


def diagnose(basis: Basis, progress: Progress | None = None) -> dict[str, Finding]:
    """The slow part: every check that does not depend on the horizon."""
    findings, trials = {}, {}
    for done, (name, run) in enumerate(CHECKS.items(), start=1):
        if not (outcome := attempt(_if_applicable, run, basis)):
            said = Message("This check could not be run. ", Unvetted(outcome.reason))
            outcome = Finding("caution", said, flag=NOT_RUN)
        if isinstance(outcome, Trial):
            trials[name] = outcome
        else:
            findings[name] = outcome
        if progress is not None:
            progress(done, len(CHECKS))
    findings |= judged(trials)
    if findings[BACKLOG].verdict == "failed" and findings[REFERRAL_TIMES].remedy is not None:
        # The start of the records without its backlog gives a worse answer than neither.
        advice = "Give that date together with the backlog, and not alone."
        findings[REFERRAL_TIMES] = replace(findings[REFERRAL_TIMES], advice=advice, remedy=None)
    for name in _cleared_by_finer_cut_points(basis, findings, len(trials)):
        advice = "This check passes with finer cut points, so try those first."
        # A change of method would only hide the fault.
        remedy = None if name == RIGHT_METHOD else findings[name].remedy
        findings[name] = replace(findings[name], advice=advice, remedy=remedy, due_to_cut_points=True)
    return {name: findings[name] for name in CHECKS}


def _cleared_by_finer_cut_points(basis: Basis, findings: Mapping[str, Finding], tests: int) -> list[str]:
    """The other failed checks that pass on a refit with them.

    Extra pieces can also absorb another fault, so they are tried only where theirs is the clearest failure.
    """
    failed = {name: one.own_p for name, one in findings.items() if one.verdict == "failed"}
    own_p = failed.pop(CUT_POINTS, None)
    if own_p is None or not failed or any(p < own_p for p in failed.values()):
        return []
    options = replace(options_of(basis.fit), nu=finer(basis))
    if not (refitted := attempt(fit_with, basis.fit.cohort, basis.fit.method, options)):
        return []
    richer = Basis(refitted)

    def passes(name: str) -> bool:
        outcome = attempt(_if_applicable, CHECKS[name], richer)
        if isinstance(outcome, Trial):
            return outcome.p * tests >= LEVEL
        return isinstance(outcome, Finding) and outcome.verdict == "passed"

    return list(filter(passes, failed))


def _if_applicable(run: Callable[[Basis], Finding | Trial], basis: Basis) -> Finding | Trial:
    try:
        return run(basis)
    except NotApplicableError as reason:
        return Finding("not applicable", reason.for_readers)


def at_horizon(findings: Mapping[str, Finding], fit: Fit, horizon: float | None) -> dict[str, Finding]:
    """The findings of `diagnose`, with the quick one that depends on the horizon."""
    return {**findings, EXTRAPOLATION: extrapolation(fit, horizon)}


_WORST_FIRST: tuple[Verdict, ...] = ("failed", "caution", "passed", "information", "not applicable")


def in_reading_order(findings: Mapping[str, Finding]) -> list[tuple[list[str], Finding]]:
    """Each finding once, with every check that gave it. The likeliest cause of any failures comes first.

    That is the wrong method, then a backlog, and then the clearest failure that has a remedy. Failures that
    finer cut points clear come after the others.
    """

    def place(name: str) -> tuple[float, ...]:
        found = findings[name]
        if found.verdict != "failed":
            return _WORST_FIRST.index(found.verdict), 0
        return (
            0,
            found.due_to_cut_points,
            name != RIGHT_METHOD,
            name != BACKLOG,
            found.remedy is None,
            found.p,
        )

    alike: dict[tuple[Verdict, str], list[str]] = {}
    for name in sorted(findings, key=place):
        alike.setdefault((findings[name].verdict, str(findings[name].text)), []).append(name)
    return [(names, findings[names[0]]) for names in alike.values()]


def as_caveats(findings: Mapping[str, Finding]) -> list[Caveat]:
    """Several failures usually have one cause, and so make one caveat. Their advice is left to the table."""
    ordered, found = in_reading_order(findings), []
    if failed := [(names[0], one) for names, one in ordered if one.verdict == "failed"]:
        flags = list(dict.fromkeys(one.flag for _, one in failed if not one.due_to_cut_points))
        opening = "Failed check" if len(flags) == 1 else "The method may not suit this cohort. Failed checks"
        remedy = next((one.remedy for _, one in failed if one.remedy), None)
        cleared = any(one.due_to_cut_points for _, one in failed)
        others = " Finer cut points clear the other failures." if cleared else ""
        said = Message(f"{opening}: {'; '.join(flags)}.{others}")
        found.append(Caveat(failed[0][0], said, "doubtful", remedy=remedy))
    doubts = {one.flag: names[0] for names, one in ordered if one.verdict == "caution"}
    return found + [Caveat(name, Message(f"{capitalised(flag)}.")) for flag, name in doubts.items()]


def causes(findings: Mapping[str, Finding]) -> dict[str, Finding]:
    """The failures, less those that only follow from coarse cut points."""
    return {
        name: one for name, one in findings.items() if one.verdict == "failed" and not one.due_to_cut_points
    }


def calls_for_known_size(findings: Mapping[str, Finding]) -> bool:
    """Whether several checks failed, and neither the cut points nor the start of the records explain it."""
    failed = causes(findings)
    late_start = REFERRAL_TIMES in failed and failed[REFERRAL_TIMES].remedy is not None
    return len(failed) > 1 and BACKLOG not in failed and not late_start
