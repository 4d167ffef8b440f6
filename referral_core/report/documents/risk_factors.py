"""The risk factors in plain words: a paragraph for the summary, and a table for a slide."""

import math

import pandas as pd

from referral_core.analysis.effects import main_regression, ratios
from referral_core.analysis.results import Results
from referral_core.cohort.contrasts import Contrast, contrasts
from referral_core.intervals import Estimate
from referral_core.report.documents.briefing import Briefing
from referral_core.report.words.effects import ratio_text, who_is_compared
from referral_core.report.words.numbers import percent, rounded, span

NOT_CAUSES = "These are associations, and need not be causes."
_FACTORS_NAMED = 3


def effects(results: Results) -> dict[Contrast, Estimate]:
    """The headline regression's time ratios. Empty if it has none."""
    if not results.cohort.terms or (key := main_regression(results)) is None:
        return {}
    rows = ratios(results)[key][["estimate", "lower", "upper"]].itertuples(index=False)
    return {one: Estimate(*row) for one, row in zip(contrasts(results.cohort), rows, strict=True)}


def clearest(found: dict[Contrast, Estimate]) -> list[Contrast]:
    """The strongest clear contrast of each covariate that has one, the strongest first."""
    strongest: dict[str, Contrast] = {}
    for one in sorted(found, key=lambda one: -abs(math.log(found[one].estimate))):
        if _is_clear(found[one]):
            strongest.setdefault(one.covariate, one)
    return list(strongest.values())


def risk_factors(briefing: Briefing) -> str:
    results, event = briefing.results, briefing.analysis.wording.event
    if not results.cohort.terms:
        return "No risk factors were included in this analysis."
    if not (found := effects(results)):
        reason = briefing.small.reason(str(results.uncorrected.delayed_entry_regression))
        return f"Their effects could not be estimated. {reason}"
    if not (clear := clearest(found)):
        return f"None of the risk factors studied has a clear effect on the time to {event}."
    sentences = [
        f"{who_is_compared(one)}, the time to {event} is {_change(found[one])} ({_range(found[one])})."
        for one in clear[:_FACTORS_NAMED]
    ]
    if more := sum(map(_is_clear, found.values())) - len(sentences):
        sentences.append(f"Other clear effects, in the tables: {more}.")
    with_effect = {one.covariate for one in clear}
    if unclear := [name for name in results.cohort.covariates if name not in with_effect]:
        named = ", ".join(f"“{name}”" for name in unclear) if len(unclear) <= _FACTORS_NAMED else "the others"
        sentences.append(f"There is no clear effect of {named}.")
    return " ".join([*sentences, NOT_CAUSES])


def effects_table(found: dict[Contrast, Estimate], event: str) -> pd.DataFrame:
    rows = [
        (who_is_compared(one), _change(ratio) if _is_clear(ratio) else "no clear effect", ratio_text(ratio))
        for one, ratio in found.items()
    ]
    return pd.DataFrame(rows, columns=["Who", f"Time to {event}", "Time ratio (95% interval)"])


def _is_clear(ratio: Estimate) -> bool:
    return ratio.lower > 1 or ratio.upper < 1


def _change(ratio: Estimate) -> str:
    if ratio.estimate < 1:
        return f"{percent(1 - ratio.estimate)} shorter"
    return f"{rounded(ratio.estimate)} times as long"


def _range(ratio: Estimate) -> str:
    if ratio.estimate < 1:
        return span(Estimate(1 - ratio.estimate, 1 - ratio.upper, 1 - ratio.lower), percent)
    return span(ratio, rounded)
