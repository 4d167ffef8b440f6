"""The designs of the paper's simulations (its section 3.3)."""

import math
from dataclasses import replace

from referral_core.simulation.scenario import RiskFactor, Scenario

WORKING_NU = (0.0, 0.5, 0.625, 0.75, 0.875, 1.0)
# The continuous covariate's log has mean 3 and SD 0.3.
_MEAN = math.exp(3 + 0.3**2 / 2)

TABLE_1 = Scenario(
    size=5000,
    intercept=4.6,
    ancillaries=(4.0,),
    factors=(
        RiskFactor("z1", -0.03, _MEAN, _MEAN * math.sqrt(math.expm1(0.3**2))),
        RiskFactor("z2", -0.4, 1 / 3),
    ),
    nu=WORKING_NU,
    shares=(0.1, 0.06, 0.12, 0.24, 0.48),
    study_years=15.0,
    onset_spread=None,
)
TABLE_1_GAMMA = replace(TABLE_1, family="gamma", intercept=1.96, ancillaries=(12.71,))
TABLE_1_LOGNORMAL = replace(TABLE_1, family="lognormal", intercept=4.464, ancillaries=(0.275,))
TABLE_2 = replace(TABLE_1, nu=(0.0, 1.0), shares=(1.0,))
TABLE_3 = replace(
    TABLE_1, nu=tuple(k / 8 for k in range(9)), shares=(0.025, 0.05, 0.1, 0.1, 0.125, 0.15, 0.2, 0.25)
)
