"""The distributions of the event time T, from SciPy. Each has pdf, sf, ppf and isf."""

import numpy as np
from scipy import stats


def distribution(family, values, eta):
    """log T = η + noise. `eta` is a number, or an array with one for each person."""
    if family == "gengamma" and values[1] != 0:
        return _Prentice(*values, eta)
    named = {
        "weibull": stats.weibull_min,
        "gamma": stats.gamma,
        "lognormal": stats.lognorm,
        "gengamma": stats.lognorm,
        "loglogistic": stats.fisk,
    }
    return _Frozen(named[family], values[0], np.exp(eta))


class _Frozen:
    """As SciPy's frozen distributions, which take longer to make than to use."""

    def __init__(self, family, shape, scale=1.0):
        self.family, self.shape, self.scale = family, shape, scale

    def pdf(self, t):
        return self.family.pdf(t / self.scale, self.shape) / self.scale

    def cdf(self, t):
        return self.family.cdf(t / self.scale, self.shape)

    def sf(self, t):
        return self.family.sf(t / self.scale, self.shape)

    def ppf(self, chance):
        return self.family.ppf(chance, self.shape) * self.scale

    def isf(self, chance):
        return self.family.isf(chance, self.shape) * self.scale


class _Prentice:
    """k·exp(Q·w) is gamma with shape k = 1/Q², so its log is SciPy's log-gamma."""

    def __init__(self, sigma, q, eta):
        self.log_gamma = _Frozen(stats.loggamma, q**-2)
        self.slope, self.offset = q / sigma, np.log(q**-2) - q * eta / sigma

    def pdf(self, t):
        return self.log_gamma.pdf(self.offset + self.slope * np.log(t)) * abs(self.slope) / t

    def sf(self, t):
        tail = self.log_gamma.sf if self.slope > 0 else self.log_gamma.cdf
        return tail(self.offset + self.slope * np.log(t))

    def ppf(self, chance):
        quantile = self.log_gamma.ppf if self.slope > 0 else self.log_gamma.isf
        return np.exp((quantile(chance) - self.offset) / self.slope)

    def isf(self, chance):
        quantile = self.log_gamma.isf if self.slope > 0 else self.log_gamma.ppf
        return np.exp((quantile(chance) - self.offset) / self.slope)
