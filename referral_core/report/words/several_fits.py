"""What to say about several fits of one cohort, by family or by group."""

from collections import defaultdict
from collections.abc import Collection

from referral_core.inference.cautions import doubts_about
from referral_core.inference.comparisons import Fits, GroupFits
from referral_core.inference.fitted_model import cautions_of
from referral_core.model.families import FAMILIES
from referral_core.typeset.cells import listed
from referral_core.typeset.small_counts import vetted


def named_warnings(fitted: Fits, unnamed: Collection[str] = ()) -> list[str]:
    """Each once, those with no fit first. Not the doubts about the file, and nothing of the `unnamed`."""
    failed: dict[str, list[str]] = defaultdict(list)
    warned: dict[str, list[str]] = defaultdict(list)

    def label(name: str) -> str:
        return name if isinstance(fitted, GroupFits) else FAMILIES[name].label

    for name in (name for name in fitted.failures if name not in unnamed):
        failed[vetted(fitted.reasons[name])].append(label(name))
    for name, fit in fitted.fits.items():
        for caveat in () if name in unnamed else cautions_of(fit):
            if caveat not in doubts_about(fit.cohort):
                warned[caveat.text].append(label(name))
    return [
        *(f"{listed(who)} {'has' if len(who) == 1 else 'have'} no fit. {why}" for why, who in failed.items()),
        *(f"{listed(who)}: {text}" for text, who in warned.items()),
    ]
