"""The covariates' effects in plain words."""

import math

from referral_core.analysis.answer import Answer
from referral_core.analysis.answer.groups import contrasts_shown, terms_not_shown
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.contrasts import Contrast, written
from referral_core.inference.ratios import contrast_ratios
from referral_core.intervals import Estimate
from referral_core.model.families import FAMILIES
from referral_core.report.tables.columns import estimates
from referral_core.typeset.cells import Ratio, Share, joined
from referral_core.typeset.small_counts import vetted
from referral_core.unavailable import Unavailable

NOT_CAUSES = "These are associations, and need not be causes."
_NAMED = 3


def measures(answer: Answer) -> tuple[bool, ...]:
    """The values of `hazard` that this family has ratios for."""
    return (False, True) if FAMILIES[answer.model.family].proportional_hazards else (False,)


def measure(hazard: bool) -> str:
    return "hazard ratio" if hazard else "time ratio"


def how_to_read(event: str, hazard: bool = False) -> str:
    if hazard:
        return f"A hazard ratio above 1 means that {event} comes sooner."
    return f"A time ratio of 0.5 halves the time to {event}."


def groups_left_out(cohort: Cohort) -> str:
    return "The effects of small groups are left out." if terms_not_shown(cohort) else ""


def design_in_brief(cohort: Cohort) -> str:
    """Such as "age (curved), alcohol, age × alcohol". Empty without covariates."""
    design = cohort.design_spec
    names = [f"{one.name} (curved)" if one.knots else str(one.name) for one in design.covariates]
    return ", ".join([*names, *(f"{first} × {second}" for first, second in design.interactions)])


def main_ratios(answer: Answer, hazard: bool = False) -> dict[Contrast, Estimate]:
    """The headline regression's. Empty if it has none."""
    asked = list(contrasts_shown(answer.cohort).values())
    if not asked or not (main := answer.regression):
        return {}
    return dict(zip(asked, estimates(contrast_ratios(answer.regressions[main], asked, hazard)), strict=True))


def is_clear(ratio: Estimate) -> bool:
    return ratio.lower > 1 or ratio.upper < 1


def clearest(found: dict[Contrast, Estimate]) -> list[Contrast]:
    """The strongest clear contrast of each covariate that has one, the strongest first."""
    strongest: dict[str, Contrast] = {}
    for one in sorted(found, key=lambda one: -abs(math.log(found[one].estimate))):
        if is_clear(found[one]):
            strongest.setdefault(one.covariate, one)
    return list(strongest.values())


def who_is_compared(one: Contrast) -> str:
    """The start of a sentence that goes on ", the time to the event is 20% shorter"."""
    name = f"“{one.covariate}”"
    if one.kind == "indicator":
        who = f"For people with {name}"
    elif one.kind == "step":
        who = f"For each {one.value:,.10g} more of {name}"
    else:
        who = f"Where {name} is {_quoted(one.value)} rather than {_quoted(one.reference)}"
    among = " and ".join(f"“{other}” is {_quoted(value)}" for other, value in one.within)
    return f"{who}, among those whose {among}" if among else who


def change_in_time(ratio: Estimate, limits: bool = True) -> str:
    """Such as "38% shorter (95% CI 19–52)"."""
    if ratio.estimate < 1:
        figure, words = Share(Estimate(1 - ratio.estimate, 1 - ratio.upper, 1 - ratio.lower)), "shorter"
        return f"{figure.point} {words} ({figure.interval})" if limits else f"{figure.point} {words}"
    longer = f"{Ratio(ratio).point} times as long"
    return f"{longer} ({Ratio(ratio).interval})" if limits else longer


def in_a_paragraph(answer: Answer) -> str:
    event = answer.wording.event
    if not answer.cohort.terms:
        return "No covariates were included in this analysis."
    if isinstance(main := answer.regression, Unavailable):
        return f"Their effects could not be estimated. {vetted(main.reason)}"
    found = main_ratios(answer)
    if not (clear := clearest(found)):
        return joined(
            f"No covariate shown has a clear effect on the time to {event}.", groups_left_out(answer.cohort)
        )
    said = [
        f"{who_is_compared(one)}, the time to {event} is {change_in_time(found[one])}."
        for one in clear[:_NAMED]
    ]
    if more := sum(map(is_clear, found.values())) - len(said):
        said.append(f"Other clear effects, in the tables: {more}.")
    with_effect = {one.covariate for one in clear}
    if unclear := [name for name in dict.fromkeys(one.covariate for one in found) if name not in with_effect]:
        named = ", ".join(f"“{name}”" for name in unclear) if len(unclear) <= _NAMED else "the others"
        said.append(f"There is no clear effect of {named}.")
    return joined(*said, NOT_CAUSES)


def _quoted(value: str | float) -> str:
    return f"“{value}”" if isinstance(value, str) else written(value)
