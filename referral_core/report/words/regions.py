"""The regions in words and tables. Everything returned is plain text."""

import math
from collections.abc import Callable, Sequence

import pandas as pd

from referral_core.analysis.results import Results
from referral_core.analysis.settings import Wording
from referral_core.community.groups import REGION, is_blank
from referral_core.inference.equal_effects import EqualEffects
from referral_core.inference.regions import Regions
from referral_core.intervals import Estimate
from referral_core.report.words.allowances import listed, proviso_note
from referral_core.report.words.community import ANALYSED, SIZE, risk_of
from referral_core.report.words.numbers import count, p_phrase, percent, span, years
from referral_core.report.words.planning import by_when, calendar_close
from referral_core.report.words.shares import adding_up

OWN_MIX, STANDARDISED, ALL_REGIONS = "With its own mix", "Standardised", "All regions"
LEVEL = 0.05
# A region that borrows more than this share of what is known of its pace is named.
_LEANS_ON_OTHERS = 0.25
_MOST_NAMED = 8


def events_heading(regions: Regions) -> str:
    return f"New events {by_when(calendar_close(regions.effects.cohort), regions.years)}"


def is_standardised(regions: Regions) -> bool:
    """With no covariates there is no mix, and the two rates are one."""
    return bool(regions.effects.cohort.terms)


def regions_finding(regions: Regions, wording: Wording) -> str:
    risk, rates = risk_of(wording, regions.time), regions.standardised.estimate
    rates = rates[[not is_blank(name) for name in rates.index]]
    if math.isnan(regions.p):
        return f"Only {rates.index[0]} is named, so there are no regions to compare"
    the = "For the same mix of people, the" if is_standardised(regions) else "The"
    if regions.p >= LEVEL:
        return f"{the} {risk} shows no clear difference between regions"
    if percent(rates.min()) == percent(rates.max()):
        return f"The regions differ in pace, but the {risk} is {percent(rates.min())} in all of them"
    low, high = (f"{percent(rates[name])} in {name}" for name in (rates.idxmin(), rates.idxmax()))
    return f"{the} {risk} runs from {low} to {high}"


def regions_table(regions: Regions) -> pd.DataFrame:
    """Text: each figure with its interval, and a last row for the whole community."""
    people, risk = regions.seen.people, f"Risk within {years(regions.time)}"
    columns = {"Region": [*people.index, ALL_REGIONS], ANALYSED: [f"{n:,}" for n in (*people, people.sum())]}
    if regions.size is not None:
        columns[SIZE] = _counts(regions.size, regions.whole["size"])
    columns[risk] = _rates(regions.rate, regions.whole["rate"])
    if is_standardised(regions):
        columns[STANDARDISED] = [*_rates(regions.standardised, regions.whole["rate"])[:-1], ""]
    if regions.events is not None:
        columns[events_heading(regions)] = _counts(regions.events, regions.whole["events"])
    return pd.DataFrame(columns)


def _rates(table: pd.DataFrame, whole: Estimate) -> list[str]:
    return [_bracketed(percent(one.estimate), one, percent) for one in _rows(table, whole)]


def _counts(table: pd.DataFrame, whole: Estimate) -> list[str]:
    parts = adding_up(table.estimate, whole.estimate)
    cells = zip((*parts, sum(parts)), _rows(table, whole), strict=True)
    return [
        f"{one.estimate:,.0f}" if one.lower == one.upper else _bracketed(f"{shown:,}", one, count)
        for shown, one in cells
    ]


def _rows(table: pd.DataFrame, whole: Estimate) -> list[Estimate]:
    return [*(Estimate(*row) for row in table.itertuples(index=False)), whole]


def _bracketed(shown: str, value: Estimate, show: Callable[[float], str]) -> str:
    return f"{shown} ({span(value, show)})"


def how_to_read(regions: Regions, results: Results) -> str:
    said = ["Brackets hold 95% intervals."]
    if is_standardised(regions):
        said.append("“Standardised” is the risk if the region had everyone's mix of risk factors.")
    return " ".join(filter(None, [*said, proviso_note(results)]))


def region_caveats(regions: Regions, results: Results) -> list[str]:
    """What must go wherever the figures go."""
    said = [_borrowing(regions)]
    if blank := [name for name in regions.rate.index if is_blank(name)]:
        counts = ", so the others' counts may be too low" * (regions.size is not None)
        said.append(f"“{blank[0]}” is those with no region on file{counts}.")
    if lost := [
        name
        for name, n in results.cohort.missing_by_group
        if n and name not in regions.rate.index and not is_blank(name)
    ]:
        said.append(f"Nobody from {_named(lost)} was analysed, so their people count among the others'.")
    if results.known is not None:
        said.append("The known size is shared out in the proportions that the clinic's data gives.")
    if regions.effects.p < LEVEL:
        said.append(
            f"The risk factors seem to act differently between regions ({p_phrase(regions.effects.p)}), "
            "which these figures do not allow for."
        )
    return list(filter(None, said))


def _borrowing(regions: Regions) -> str:
    none = list(regions.seen.index[regions.seen.events == 0])
    few = [name for name in regions.borrowed.index[regions.borrowed > _LEANS_ON_OTHERS] if name not in none]
    who = [
        f"{_named(names)} {'has' if len(names) == 1 else 'have'} {what}"
        for names, what in ((none, "no events"), (few, "too little data to stand alone"))
        if names
    ]
    if not who:
        return ""
    its = "its" if len(none) + len(few) == 1 else "their"
    return f"{', and '.join(who)}, so {its} pace of progression is partly borrowed from the other regions."


def regions_method(regions: Regions, results: Results) -> str:
    shared = ["the risk factors' effects"] * is_standardised(regions) + ["the shape of the curve"]
    if results.main_fit is not None:
        shared += ["the pattern of referral"] * (results.model.referral_by != REGION)
        shared += ["the rate of death"] * (results.with_deaths is not None)
    prior = " A weak prior, worth about two events, holds a small region's pace near the others'."
    said = (
        f"One model, fitted by full likelihood, gives each region its own pace of progression. All share "
        f"{listed(shared)}.{prior * bool(regions.borrowed.any())} The model then divides the headline "
        "figures among the regions, so that they add up."
    )
    if regions.size is None:
        said += " Delayed entry gives no size or forecast, and counts only those followed after referral."
    else:
        untreated = ", and who had not been treated" * (results.cohort.treatment is not None)
        said += f" New events are in people who had the disease by the close{untreated}."
        if results.cohort.stands_for > 1:
            said += " Each region's counts are scaled up for its own people left out with a missing value."
    if not math.isnan(regions.p):
        said += f" The test of one pace in every region gives {p_phrase(regions.p)}."
    return said


def effects_sentence(effects: EqualEffects) -> str:
    """The test's verdict, and whom it rests on. Empty without a covariate."""
    if not effects.cohort.terms:
        return ""
    if math.isnan(effects.p):
        why = "there are too few events" if len(effects.compared) < 2 else "the data cannot tell them apart"
        return f"Whether the risk factors act alike in every region could not be tested: {why}."
    verdict = "differ" if effects.p < LEVEL else "show no clear difference"
    said = f"The risk factors' effects {verdict} between regions ({p_phrase(effects.p)}, likelihood ratio)."
    if effects.pooled:
        said += f" For that test, {_named(effects.pooled)} are pooled, to have enough events."
    blank = [name for name in effects.left_out if is_blank(name)]
    if eventless := [name for name in effects.left_out if name not in blank]:
        said += f" It leaves out {_named(eventless)}, with no events."
    return said + " It leaves out those with no region on file." * bool(blank)


def effects_table(effects: EqualEffects, heading: str) -> pd.DataFrame:
    tests = effects.table.rename(columns={"statistic": "χ²", "degrees": "Degrees of freedom"})
    return tests.rename_axis(heading).reset_index()


def _named(names: Sequence[str]) -> str:
    if len(names) <= _MOST_NAMED:
        return listed(names)
    return f"{', '.join(names[: _MOST_NAMED - 1])} and {len(names) - _MOST_NAMED + 1} more"
