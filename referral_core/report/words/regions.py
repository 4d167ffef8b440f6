"""The regions in plain words."""

import math
from collections.abc import Sequence

import pandas as pd

from referral_core.analysis.answer import Answer
from referral_core.cohort.cohort import Cohort
from referral_core.community.groups import REGION, is_blank
from referral_core.inference.equal_effects import EqualEffects
from referral_core.inference.regions import Regions
from referral_core.report.words.forecast import by_when, calendar_close
from referral_core.report.words.progression import proviso_note, risk_of
from referral_core.typeset.cells import P, Share, joined, listed
from referral_core.typeset.small_counts import POOLED, is_small, threshold
from referral_core.unavailable import Unavailable

# Cards, legends and tables all use these. Those on file are those analysed and those left out.
ON_FILE, ANALYSED, IN_THE_COMMUNITY = "On file at the clinic", "Analysed at the clinic", "In the community"
OWN_MIX, STANDARDISED, ALL_REGIONS = "With its own mix", "Standardised", "All regions"
TOO_FEW = Unavailable("A dash is a figure for too few people to show.")
_LEVEL = 0.05
# A region that borrows more than this share of what is known of its pace is named.
_LEANS_ON_OTHERS = 0.25
_MOST_NAMED = 8


def with_figures(regions: Regions) -> list[str]:
    return [name for name, people in regions.seen.people.items() if not is_small(people)]


def events_heading(regions: Regions) -> str:
    cohort = regions.effects.cohort
    return f"New events {by_when(calendar_close(cohort), regions.years, cohort.time_unit)}"


def is_standardised(regions: Regions) -> bool:
    """With no covariates there is no mix, and the two risks are one."""
    return bool(regions.effects.cohort.terms)


def finding(answer: Answer, regions: Regions) -> str:
    named = [name for name in with_figures(regions) if not is_blank(name) and name != POOLED]
    risk, rates = risk_of(answer, regions.time), regions.standardised.estimate[named]
    if len(rates) < 2:
        return "Fewer than two regions can be named, so there are none to compare"
    the = "For the same mix of people, the" if is_standardised(regions) else "The"
    if regions.p >= _LEVEL:
        return f"{the} {risk} shows no clear difference between regions"
    low, high = Share(rates.min()).point, Share(rates.max()).point
    if low == high:
        return f"The regions differ in pace, but the {risk} is {low} in all of them"
    return f"{the} {risk} runs from {low} in {rates.idxmin()} to {high} in {rates.idxmax()}"


def notes(answer: Answer, regions: Regions) -> list[str]:
    """What must go wherever the figures go."""
    said = [proviso_note(answer), _borrowing(regions)]
    if is_standardised(regions):
        said.insert(0, "“Standardised” is the risk if the region had everyone's mix of covariates.")
    if blank := [name for name in regions.rate.index if is_blank(name)]:
        counts = "" if regions.size is None else ", so the others' counts may be too low"
        said.append(f"“{blank[0]}” is those with no region on file{counts}.")
    analysed = set(pd.Series(answer.cohort.group))
    missing = [name for name, people in answer.cohort.missing_by_group if people]
    if lost := [name for name in missing if name not in analysed and not is_blank(name)]:
        said.append(
            f"Nobody from {_named(answer.cohort, lost)} was analysed, so their people count among the "
            "others'."
        )
    if answer.unaccounted:
        said.append("The known size is shared out in the proportions that the clinic's data gives.")
    if regions.effects.p < _LEVEL:
        said.append(
            f"The covariates seem to act differently between regions ({P(regions.effects.p).phrase}), which "
            "these figures do not allow for."
        )
    return said


def _borrowing(regions: Regions) -> str:
    shown = with_figures(regions)
    none = [name for name in shown if regions.seen.events[name] == 0]
    few = [name for name in shown if regions.borrowed[name] > _LEANS_ON_OTHERS and name not in none]
    who = [
        f"{_some(names)} {'has' if len(names) == 1 else 'have'} {what}"
        for names, what in ((none, "no events"), (few, "too little data to stand alone"))
        if names
    ]
    if not who:
        return ""
    its = "its" if len(none) + len(few) == 1 else "their"
    return f"{', and '.join(who)}, so {its} pace of progression is partly borrowed from the other regions."


def method(answer: Answer, regions: Regions) -> str:
    shared = {
        "the covariates' effects": is_standardised(regions),
        "the shape of the curve": True,
        "the pattern of referral": bool(answer.fit) and answer.model.referral_by != REGION,
        "the rate of death": bool(answer.with_deaths),
    }
    said = [
        "One model, fitted by full likelihood, gives each region its own pace of progression.",
        f"All share {listed([name for name, is_shared in shared.items() if is_shared])}.",
    ]
    if regions.borrowed.any():
        said.append("A weak prior, worth about two events, holds a small region's pace near the others'.")
    said.append("The model then divides the headline figures among the regions, so that they add up.")
    if regions.size is None:
        said.append("It counts only those followed after referral.")
    else:
        untreated = "" if answer.cohort.treatment is None else ", and who had not been treated"
        said.append(f"New events are in people who had the disease by the close{untreated}.")
        if answer.cohort.stands_for > 1:
            said.append(
                "Each region's counts are scaled up for its own people left out with a missing value."
            )
    if not math.isnan(regions.p):
        said.append(f"The test of one pace in every region gives {P(regions.p).phrase}.")
    return joined(*said, effects_sentence(regions.effects))


def effects_sentence(effects: EqualEffects) -> str:
    """The test's verdict, and whom it rests on. Empty without a covariate."""
    if not effects.cohort.terms:
        return ""
    if math.isnan(effects.p):
        why = "there are too few events" if len(effects.compared) < 2 else "the data cannot tell them apart"
        return f"Whether the covariates act alike in every region could not be tested: {why}."
    verdict = "differ" if effects.p < _LEVEL else "show no clear difference"
    said = [f"The covariates' effects {verdict} between regions ({P(effects.p).phrase}, likelihood ratio)."]
    if effects.pooled:
        said.append(
            f"For that test, {_named(effects.cohort, effects.pooled)} are pooled, to have enough events."
        )
    if eventless := [name for name in effects.left_out if not is_blank(name)]:
        said.append(f"It leaves out {_named(effects.cohort, eventless)}, with no events.")
    if len(eventless) < len(effects.left_out):
        said.append("It leaves out those with no region on file.")
    return joined(*said)


def _named(cohort: Cohort, regions: Sequence[str]) -> str:
    people = pd.Series(cohort.group).value_counts()
    names = [name for name in sorted(regions) if people.get(name, 0) >= (threshold() or 0)]
    return _some(names if len(names) == len(regions) else [*names, "smaller regions"])


def _some(names: Sequence[str]) -> str:
    if len(names) <= _MOST_NAMED:
        return listed(names)
    return f"{', '.join(names[: _MOST_NAMED - 1])} and others"
