"""The p-value for a family against the generalized gamma. benchmarks/family_level.py measures its level.

The usual χ² on one degree of freedom rejects a correct family up to four times too often in a clinic of
ordinary size. Nearly all of the excess comes from fits in which |Q| runs away. The generalized gamma then has
a sharp edge, a latest or earliest possible time, which the coefficients press against the most extreme
events. A parameter that places the edge of a distribution adds a χ² on two degrees of freedom to twice the
log-likelihood, as the end of a uniform does, where it added one before. So each coefficient brings one more
degree to the ratio, beside that of Q. This is an approximation: the edge is sharp, but not a cliff.
"""

from referral_core.intervals import chi_squared_p

# The edge is 1/Q² as wide as the long tail opposite. Simulated fits fall well to either side of this value.
_SHARP_EDGE = 2.0
# With fewer, the ratio is too often large by chance, and there is no test.
FEWEST_EVENTS = 30


def family_p(ratio: float, q: float, events: int, parameters: int) -> float:
    """`ratio` is twice the gain in log-likelihood, and `q` the fitted Q.

    `parameters` counts the simpler family's coefficients, with the intercept, and its one ancillary.
    """
    degrees = parameters if abs(q) > _SHARP_EDGE else 1
    # Bartlett's correction for one more term in a normal regression, with the events as its sample.
    # With too few events to pay for the parameters it leaves no evidence, and p is 1.
    corrected = max(ratio, 0.0) * (events - parameters - 0.5) / events
    return chi_squared_p(corrected, degrees)
