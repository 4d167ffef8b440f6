"""The incomplete gamma function against mpmath, and both ways to evaluate a table against NumPy."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

from referral_core.model.numerics.log_integrals import log_gamma_tail
from referral_core.model.numerics.tables import TERMS, Position


@pytest.mark.parametrize("a", [-9.0, -2.33, -1.0, -1e-3, -1e-12, 0.0, 1e-12, 1e-3, 0.1, 0.11, 0.95, 19.0])
def test_upper_incomplete_gamma_takes_any_first_argument(a):
    log_x = np.array([-200.0, -20, -1, 0.69, 0.7, 2, 5, 8])
    expected = [float(mpmath.log(mpmath.gammainc(a, mpmath.exp(value)))) for value in log_x]
    assert_allclose(log_gamma_tail(a, log_x, True), expected, rtol=1e-12, atol=1e-11)


@pytest.mark.parametrize("points", [50, 5000], ids=["by Horner's rule", "panel by panel"])
def test_each_point_takes_its_own_panels_polynomial(points):
    rng = np.random.default_rng(0)
    coefficients, at = rng.normal(size=(TERMS, 3, 9)), Position.at(rng.uniform(2, 9, (2, points)))
    expected = np.polyval(coefficients[:, :, at.panel], at.offset)
    assert_allclose(at.evaluate(coefficients), expected, atol=1e-13)
