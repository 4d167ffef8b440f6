"""Warnings and findings without small counts. Each keeps its meaning and its seriousness."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from referral_core.analysis.cautions import METHOD_NAMES, gathered
from referral_core.analysis.results import Results
from referral_core.checks import report as checks
from referral_core.checks.finding import Finding
from referral_core.cohort.cohort import Cohort
from referral_core.errors import DataError
from referral_core.inference.cautions import Caution, about_deaths
from referral_core.inference.clinic_rates import DEATHS, DEATHS_BY_AGE
from referral_core.inference.fitted_model import solution_of
from referral_core.model.people import deaths_watched
from referral_core.report.documents.small_counts import SmallCounts, with_hidden
from referral_core.report.words.allowances import death_rate_sentence
from referral_core.report.words.parameters import named_rates

_FEW_DEATHS = (
    "Very few people on file died before the event, so the file says little about the rate of death."
)


def has_few_deaths(results: Results, small: SmallCounts) -> bool:
    return results.cohort.death is not None and small.is_small(int(deaths_watched(results.cohort)[0].sum()))


def death_rate(results: Results, small: SmallCounts) -> str:
    """`death_rate_sentence`. The rate goes with the count, which the width of its interval would tell."""
    said = death_rate_sentence(results)
    if said and results.model.death_rate is None and has_few_deaths(results, small):
        return "The rate of death comes from the clinic's own deaths, which are too few to show."
    return said


def without_few_deaths(table: pd.DataFrame, results: Results, small: SmallCounts) -> pd.DataFrame:
    """A table of parameters, with the rate of death hidden if it rests on few."""
    if not has_few_deaths(results, small):
        return table
    names = [
        name
        for fit in results.fits.values()
        for name in named_rates(fit.clinic_rates, fit).index[
            fit.clinic_rates.index.isin([DEATHS, DEATHS_BY_AGE])
        ]
    ]
    return with_hidden(table, table.Parameter.isin(names), list(table.select_dtypes("number")))


def with_safe_notes(table: pd.DataFrame, small: SmallCounts) -> pd.DataFrame:
    """A table of several fits, whose notes are their warnings and the reasons for their failures."""
    return table.assign(Note=table.Note.map(small.reason)) if "Note" in table else table


def cautions_of_the_method(results: Results, small: SmallCounts) -> list[Caution]:
    """`Results.cautions`, less those about the file."""
    found = results.cautions
    if small:
        refusals = {method: small.reason(reason) for method, reason in results.refusals.items()}
        unusable = dict.fromkeys(_unusable_knowledge(results), DataError("The dashboard says why."))
        found = gathered(replace(results, refusals=refusals), unusable)
    if has_few_deaths(results, small):
        counting = _counting_deaths(results)
        found = tuple(Caution(_FEW_DEATHS) if caution in counting else caution for caution in found)
    return [caution for caution in found if caution not in results.about_the_file]


def _unusable_knowledge(results: Results) -> list[str]:
    outside, applies = results.outside, not results.model.event_first_is_lost
    refused = {
        "size": outside.size is not None and results.main_fit is not None and results.known is None,
        "onsets": bool(outside.onsets) and applies and results.life_table is None,
    }
    return [what for what, is_refused in refused.items() if is_refused]


def _counting_deaths(results: Results) -> set[Caution]:
    """The cautions that give the number of deaths, with and without their estimator's name."""
    return {
        Caution(name + caution.text)
        for method, fit in results.fits.items()
        for caution in about_deaths(solution_of(fit).model, solution_of(fit).people)
        for name in ("", f"{METHOD_NAMES[method]}: ")
    }


def life_table_warnings(results: Results, small: SmallCounts) -> str:
    assert results.life_table is not None
    withheld = "The life table has further caveats, which hold numbers and are only on the dashboard."
    said = (text if small.reason(text) == text else withheld for text in results.life_table.warnings)
    return " ".join(dict.fromkeys(said))


def findings_to_show(
    findings: Mapping[str, Finding], cohort: Cohort, horizon: float, small: SmallCounts
) -> dict[str, Finding]:
    """A check whose words may tell a small count keeps its verdict, its p and its advice."""
    shown = dict(findings)
    for name, found in findings.items():
        if small and _may_tell(name, found, cohort, horizon, small):
            flag = f"{found.flag[:1].upper()}{found.flag[1:]}. " if found.flag else ""
            text = f"{flag}The details are about a few people, so they are only on the dashboard."
            shown[name] = replace(found, text=text, change=None, evidence=None)
    return shown


def _may_tell(name: str, found: Finding, cohort: Cohort, horizon: float, small: SmallCounts) -> bool:
    if found.flag == checks.NOT_RUN:
        return small.reason(found.text) != found.text
    if found.verdict == "not applicable":
        # This one gives the share of events at the first visit, or why a sample is too thin.
        return name == checks.RIGHT_METHOD and small.reason(found.text) != found.text
    match name:
        case checks.INFLUENCE:
            return True
        case checks.BACKLOG:
            return found.verdict == "failed"
        case checks.EVENT_TIMES:
            return found.evidence is None or any(map(small.is_small, found.evidence.observed.round()))
        case checks.EXTRAPOLATION:
            return small.hides(int((cohort.exit >= horizon).sum()), len(cohort))
    return False
