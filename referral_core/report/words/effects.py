"""Curves, interactions and ratios in words. Everything returned is plain text."""

from referral_core.cohort.cohort import Cohort
from referral_core.cohort.contrasts import Contrast, written
from referral_core.intervals import Estimate
from referral_core.report.words.allowances import listed
from referral_core.report.words.numbers import rounded, span


def design_sentences(cohort: Cohort) -> str:
    """For a methods paragraph, after the covariates are named. Empty without a curve or an interaction."""
    design = cohort.design_spec
    said = [
        f"The effect of {one.name} was modelled as a restricted cubic spline with knots at "
        f"{listed([written(knot) for knot in one.knots])}, and its ratios are given at stated values, "
        f"against {written(one.reference)}."
        for one in design.covariates
        if one.knots
    ]
    if design.interactions:
        pairs = ", and ".join(f"between {first} and {second}" for first, second in design.interactions)
        said.append(
            f"The model included {'an interaction' if len(design.interactions) == 1 else 'interactions'} "
            f"{pairs}, so the ratios for each are given at stated values of the other."
        )
    return " ".join(said)


def design_in_brief(cohort: Cohort) -> str:
    """Such as "age (curved), alcohol, age × alcohol". Empty without covariates."""
    design = cohort.design_spec
    names = [f"{one.name}{' (curved)' * bool(one.knots)}" for one in design.covariates]
    return ", ".join([*names, *(f"{first} × {second}" for first, second in design.interactions)])


def who_is_compared(one: Contrast) -> str:
    """The start of a sentence that goes on ", the time to the event is 20% shorter"."""
    name = f"“{one.covariate}”"
    if one.kind == "indicator":
        who = f"For people with {name}"
    elif one.kind == "step":
        who = f"Where {name} is higher by {one.value:,.10g}"
    else:
        who = f"Where {name} is {_quoted(one.value)} rather than {_quoted(one.reference)}"
    among = " and ".join(f"“{other}” is {_quoted(value)}" for other, value in one.within)
    return f"{who}, among those whose {among}" if among else who


def ratio_text(ratio: Estimate) -> str:
    """Such as "0.62 (0.48 to 0.81)"."""

    def show(value: float) -> str:
        return f"{value:.2f}" if 0.1 <= value < 10 else rounded(value, 2)

    return f"{show(ratio.estimate)} ({span(ratio, show)})"


def _quoted(value: str | float) -> str:
    return f"“{value}”" if isinstance(value, str) else written(value)
