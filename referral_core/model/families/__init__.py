"""The distributions that event times may follow."""

from referral_core.errors import DataError
from referral_core.model.families.family import Family
from referral_core.model.families.gamma import GAMMA
from referral_core.model.families.gengamma import GENGAMMA
from referral_core.model.families.loglogistic import LOGLOGISTIC
from referral_core.model.families.lognormal import LOGNORMAL
from referral_core.model.families.spline import SPLINE
from referral_core.model.families.weibull import WEIBULL


class _Families(dict[str, Family]):
    """Lists the families that can be simulated from stated values. The spline is found only by name."""

    def __missing__(self, name: str) -> Family:
        return FITTED_FAMILIES[name]


FITTED_FAMILIES = {f.name: f for f in (WEIBULL, GAMMA, LOGNORMAL, GENGAMMA, LOGLOGISTIC, SPLINE)}
FAMILIES = _Families({name: family for name, family in FITTED_FAMILIES.items() if family != SPLINE})


def family_named(name: str) -> Family:
    if name not in FITTED_FAMILIES:
        raise DataError(f"Unknown family {name!r}. Choose one of {', '.join(FITTED_FAMILIES)}.")
    return FITTED_FAMILIES[name]
