"""The distributions that event times may follow."""

from referral_core.errors import DataError
from referral_core.model.families.family import Family
from referral_core.model.families.gamma import GAMMA
from referral_core.model.families.gengamma import GENGAMMA
from referral_core.model.families.loglogistic import LOGLOGISTIC
from referral_core.model.families.lognormal import LOGNORMAL
from referral_core.model.families.spline import SPLINE
from referral_core.model.families.weibull import WEIBULL

FAMILIES = {f.name: f for f in (WEIBULL, GAMMA, LOGNORMAL, GENGAMMA, LOGLOGISTIC, SPLINE)}
# A spline takes its knots from data, so stated values alone do not define one.
SIMULATED_FAMILIES = {name: family for name, family in FAMILIES.items() if family is not SPLINE}


def family_named(name: str) -> Family:
    if name not in FAMILIES:
        raise DataError(f"Unknown family {name!r}. Choose one of {', '.join(FAMILIES)}.")
    return FAMILIES[name]
