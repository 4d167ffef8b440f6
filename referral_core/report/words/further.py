"""Notes on the parameters, the bootstrap and comparisons of several fits, as plain text."""

from collections import defaultdict
from collections.abc import Callable

from referral_core.estimation.knots import about_knots
from referral_core.inference.bootstrap import Bootstrap
from referral_core.inference.cautions import doubts_about
from referral_core.inference.comparisons import Fits, GroupFits
from referral_core.inference.fitted_model import Fit, cautions_of, has_bounds, solution_of
from referral_core.model.families import FAMILIES
from referral_core.report.words.allowances import listed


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


def named_warnings(fitted: Fits, shown: Callable[[str], str] = str) -> list[str]:
    """What to say about several fits, once each, those with no fit first. Not the doubts about the file.

    `shown` may put other words in the place of a text.
    """
    failed: dict[str, list[str]] = defaultdict(list)
    warned: dict[str, list[str]] = defaultdict(list)

    def label(name: str) -> str:
        return name if isinstance(fitted, GroupFits) else FAMILIES[name].label

    for name, reason in fitted.failures.items():
        failed[shown(reason)].append(label(name))
    for name, fit in fitted.fits.items():
        own = (caution for caution in cautions_of(fit) if caution not in doubts_about(fit.cohort))
        for text in dict.fromkeys(shown(caution.text) for caution in own):
            warned[text].append(label(name))
    return [
        *(f"{listed(who)} {'has' if len(who) == 1 else 'have'} no fit. {why}" for why, who in failed.items()),
        *(f"{listed(who)}: {text}" for text, who in warned.items()),
    ]
