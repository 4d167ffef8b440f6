"""The spline family written plainly, with the methods of the distributions in tests/reference."""

import numpy as np
from scipy.interpolate import BSpline, CubicSpline


class PlainSpline:
    """log(−log S) is SciPy's natural cubic spline in log t − η, continued as a line beyond the knots."""

    def __init__(self, curve, values, eta):
        self.knots, self.eta = np.array(curve.knots), eta
        # The slope is a quadratic B-spline. Repeating its end coefficients makes the cubic a natural one.
        slopes = values[0] * np.exp(np.cumsum([0, *values[1:]]))
        rise = BSpline(np.pad(self.knots, 2, "edge"), np.pad(slopes, 1, "edge"), 2).antiderivative()
        heights = curve.anchor[1] + rise(self.knots) - rise(curve.anchor[0])
        self.cubic = CubicSpline(self.knots, heights, bc_type="natural")

    def _height_and_slope(self, s):
        inside = np.clip(s, self.knots[0], self.knots[-1])
        slope = self.cubic(inside, 1)
        return self.cubic(inside) + slope * (s - inside), slope

    def _cumulative_hazard(self, t):
        return np.exp(self._height_and_slope(np.log(t) - self.eta)[0])

    def pdf(self, t):
        height, slope = self._height_and_slope(np.log(t) - self.eta)
        return slope * np.exp(height - np.exp(height)) / t

    def sf(self, t):
        return np.exp(-self._cumulative_hazard(t))

    def cdf(self, t):
        return -np.expm1(-self._cumulative_hazard(t))

    def ppf(self, chance):
        return self._time_at(-np.log1p(-chance))

    def isf(self, chance):
        return self._time_at(-np.log(chance))

    def _time_at(self, cumulative_hazard):
        low, high = -300.0, 300.0
        for _ in range(60):
            middle = (low + high) / 2
            below = self._height_and_slope(middle)[0] < np.log(cumulative_hazard)
            low, high = np.where(below, middle, low), np.where(below, high, middle)
        return np.exp(low + self.eta)
