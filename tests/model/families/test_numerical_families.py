"""A family that has only its log density: against the closed forms, SciPy, and a spline with known tails."""

import pickle
from dataclasses import dataclass, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, interpolate, special, stats

from referral_core.model.families import FAMILIES, SIMULATED_FAMILIES
from referral_core.model.families.family import Ancillary, ClosedForms, Family

LOGLOGISTIC = FAMILIES["loglogistic"]
RELEASED = [
    *(("weibull", (shape,)) for shape in (0.3, 1.0, 1.1, 1.25, 5.0, 60.0)),
    *(("gamma", (shape,)) for shape in (0.1, 1.0, 3.0, 400.0)),
    *(("lognormal", (sigma,)) for sigma in (0.02, 0.7, 3.0)),
    *(("gengamma", (0.5, q)) for q in (-4.0, -0.7, 0.0, 0.3, 1.6, 4.0)),
]


def stripped(name):
    return replace(FAMILIES[name], closed_forms=ClosedForms())


def far_and_wide(family, values):
    """Out to densities of e^−2000, well past the smallest float."""
    centre, width = family.bulk(values)
    s = centre + width * np.sinh(np.linspace(-7, 7, 141))
    return s[family.log_density(s, values) > -2000]


@pytest.mark.parametrize("power", [0, 1])
@pytest.mark.parametrize(("name", "values"), RELEASED)
def test_without_its_closed_forms_a_family_has_the_same_tails(name, values, power):
    closed, plain = FAMILIES[name], stripped(name)
    s, peak = far_and_wide(closed, values), closed.peak(values, power)
    assert plain.peak(values, power) == pytest.approx(peak, abs=1e-4)
    for upper in (True, False) if peak > -np.inf else (True,):
        expected = closed.log_tail(s, values, power, upper)
        assert_allclose(plain.log_tail(s, values, power, upper), expected, rtol=0, atol=1e-9)
        alone = [plain.log_tail(s[[i]], values, power, upper)[0] for i in (0, len(s) // 2, -1)]
        assert_allclose(alone, expected[[0, len(s) // 2, -1]], rtol=0, atol=1e-9)


def test_a_slow_lower_tail_is_still_right_and_a_divergent_one_is_infinite():
    s, plain = np.array([1.0, -30.0, 1.0]), stripped("weibull")
    expected = FAMILIES["weibull"].log_tail(s, (1.001,), 1, False)
    assert_allclose(plain.log_tail(s, (1.001,), 1, False), expected, rtol=0, atol=1e-9)
    for shape in (0.7, 1.0):
        assert np.isposinf(plain.log_tail(s, (shape,), 1, False)).all()


def test_tails_beyond_any_float_are_nothing():
    s = np.array([-1e4, 3.0, 50.0, 1e4])
    assert_allclose(np.exp(stripped("weibull").log_tail(s, (5.0,), 0, True)), [1, 0, 0, 0], atol=1e-12)


def bend(function, step=2.5e-4):
    """The second difference, with the tables' own step."""
    return (function(step) - 2 * function(0.0) + function(-step)) / step**2


@pytest.mark.parametrize("shape", np.geomspace(0.4, 12, 7))
@pytest.mark.parametrize(("power", "upper"), [(0, False), (0, True), (1, True)])
def test_the_tails_are_smooth_in_the_ancillaries(shape, power, upper):
    s = np.linspace(-25, 4, 200) / shape
    ours, exact = (
        bend(lambda step, family=family: family.log_tail(s, (shape * np.exp(step),), power, upper))
        for family in (stripped("weibull"), FAMILIES["weibull"])
    )
    assert_allclose(ours, exact, rtol=1e-6, atol=1e-5)


@pytest.mark.parametrize(("name", "values"), [*RELEASED[::3], ("loglogistic", (0.5,))])
def test_draws_are_the_quantiles_of_logistic_noise(name, values):
    s = stripped(name).draw(np.random.default_rng(0), values, 2000)
    chances = special.expit(np.random.default_rng(0).logistic(size=2000))
    assert_allclose(np.exp(FAMILIES[name].log_tail(s, values, 0, False)), chances, atol=1e-5)


@pytest.mark.parametrize("shape", [0.2, 1.0, 5.0, 80.0])
def test_the_nearest_weibull_is_found(shape):
    for name, expected in (("weibull", [shape]), ("gengamma", [1 / shape, 1.0])):
        shift, values = stripped(name).near_weibull(shape)
        assert abs(shift * shape) < 0.03 and values == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("shape", [0.5, 1.0, 1.5, 8.0])
def test_the_log_logistic_is_scipys_fisk(shape):
    s, fisk = np.linspace(-30, 30, 61) / shape, stats.fisk(shape)
    assert_allclose(LOGLOGISTIC.log_density(s, (shape,)), fisk.logpdf(np.exp(s)) + s, atol=1e-12)
    assert_allclose(LOGLOGISTIC.log_tail(s, (shape,), 0, False), fisk.logcdf(np.exp(s)), atol=1e-11)
    # 1/T has the same distribution, and SciPy's lower tail keeps more digits than its upper one.
    assert_allclose(LOGLOGISTIC.log_tail(s, (shape,), 0, True), fisk.logcdf(np.exp(-s)), atol=1e-11)
    for low in s[20:41:10]:
        harmonic = integrate.quad(lambda v: fisk.pdf(np.exp(v)), low, 40 / shape, epsabs=0, epsrel=1e-11)[0]
        assert np.exp(LOGLOGISTIC.log_tail(np.array([low]), (shape,), 1, True)) == pytest.approx(
            [harmonic], rel=1e-9, abs=0
        )


@dataclass(frozen=True)
class SplineDensity:
    """log(−log S) is a natural cubic spline, which rises by each of the values from one knot to the next."""

    knots: tuple[float, ...]

    def log_hazard_and_slope(self, s, values):
        spline = interpolate.CubicSpline(self.knots, np.cumsum([-3, *values]), bc_type="natural")
        inside = np.clip(s, self.knots[0], self.knots[-1])
        return spline(inside) + spline(inside, 1) * (s - inside), spline(inside, 1)

    def __call__(self, s, values):
        level, slope = self.log_hazard_and_slope(s, values)
        return np.log(slope) + level - np.exp(level)


RISES = tuple(Ancillary(f"rise {k}", "") for k in range(4))
SPLINE = Family("spline", "Spline", RISES, SplineDensity((-2.0, -1.1, -0.3, 0.2, 1.0)))


@pytest.mark.parametrize("values", [(1.0, 1.0, 1.0, 1.0), (2.0, 0.5, 0.4, 2.5)], ids=["one mode", "two"])
def test_a_density_with_kinks_has_accurate_and_smooth_tails(values):
    s = np.linspace(-20, 2, 150)

    def error(step):
        moved = (values[0], values[1] * np.exp(step), *values[2:])
        exact = -np.exp(SPLINE.log_density.log_hazard_and_slope(s, moved)[0])
        upper, lower = (SPLINE.log_tail(s, moved, 0, side) for side in (True, False))
        return np.array([upper - exact, lower - np.log(-np.expm1(exact))])

    assert np.abs(error(0.0)).max() < 1e-9 and np.abs(bend(error)).max() < 1e-4


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shape", [0.5, 5.0])
def test_a_spline_starts_from_the_straight_line_of_a_weibull(shape):
    shift, values = SPLINE.near_weibull(shape)
    w = np.linspace(-4, 1.5, 12)
    survival = np.exp(SPLINE.log_tail(w / shape - shift, values, 0, True))
    assert_allclose(survival, np.exp(-np.exp(w)), atol=0.01)


def test_a_density_that_is_not_a_number_is_refused():
    with np.errstate(invalid="ignore"), pytest.raises(FloatingPointError):
        SPLINE.log_tail(np.zeros(1), (5.0, 0.01, 0.01, 5.0), 0, True)


def test_families_survive_pickling_as_equal_keys():
    families = [*SIMULATED_FAMILIES.values(), stripped("weibull")]
    positions = {family: position for position, family in enumerate(families)}
    assert [positions[pickle.loads(pickle.dumps(f))] for f in families] == list(range(len(families)))
