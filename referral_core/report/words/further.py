"""Notes on the parameters, the bootstrap and comparisons of several fits, as plain text."""

from referral_core.estimation.knots import about_knots
from referral_core.inference.bootstrap import Bootstrap
from referral_core.inference.cautions import doubts_about
from referral_core.inference.comparisons import Fits
from referral_core.inference.fitted_model import Fit, cautions_of, has_bounds, solution_of
from referral_core.model.families import FAMILIES


def ancillary_meanings(family: str) -> str:
    return "; ".join(f"{a.name}: {a.meaning}" for a in FAMILIES[family].ancillaries)


def knots_note(fit: Fit | None) -> str:
    """Empty unless the family is the spline."""
    return "" if fit is None else about_knots(solution_of(fit))


def bootstrap_note(fit: Fit, resampled: Bootstrap) -> str:
    opened = "" if has_bounds(fit) else ", except for the limits that the data cannot set"
    return (
        f"Limits and quartiles are percentiles of the resamples{opened}. "
        f"Failed: {resampled.failed} of {resampled.resamples}."
    )


def failed_resamples(resampled: Bootstrap) -> str:
    return " ".join(f"{reason} ({number})" for reason, number in resampled.failures.items())


def named_warnings(fitted: Fits) -> list[str]:
    """What to say about each of several fits, those with no fit first. Not the doubts about the file."""
    failures = [f"{name} has no fit. {reason}" for name, reason in fitted.failures.items()]
    return failures + [
        f"{name}: {caution.text}"
        for name, fit in fitted.fits.items()
        for caution in cautions_of(fit)
        if caution not in doubts_about(fit.cohort)
    ]
