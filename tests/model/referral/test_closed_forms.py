"""Every closed form against numerical integration, to a relative 1e-8, far into both tails."""

import math
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

from referral_core.model.families import FAMILIES
from referral_core.model.families.event_times import EventTimes
from referral_core.model.numerics.derivatives import Rates
from referral_core.model.referral.chances import Chances
from referral_core.model.referral.mixture import Mixture
from tests import reference

SHAPES = (0.3, 0.5, 0.999, 1.0, 1.001, 1.2, 2.0, 5.0, 20.0)
QS = (-3.0, -1.0, -0.2, -0.021, -0.019, -0.005, 0.0, 0.005, 0.019, 0.021, 0.2, 1.0, 2.0, 4.0)
MODELS = [
    *((family, (shape,)) for family in ("weibull", "gamma") for shape in SHAPES),
    *(("lognormal", (sigma,)) for sigma in (0.05, 0.3, 1.0, 3.0)),
    *(("gengamma", (0.5, q)) for q in QS),
    ("gengamma", (2.0, 0.5)),
    ("gengamma", (0.1, 0.6)),
]
MIXTURE = Mixture((0.0, 0.25, 0.875, 1.0), at_onset=True, at_event=True)
ETA = 0.4


def by_component(family, values, chance, *times, eta=ETA):
    """A chance is linear in π, so its slopes in π are its values in each component."""
    event_times = EventTimes(FAMILIES[family], FAMILIES[family].free(values), 0, (-330.0, 100.0))
    shares = np.full(len(MIXTURE), 1 / len(MIXTURE))
    return chance(
        Chances(event_times, np.full(len(times[0]), eta), MIXTURE, shares, Rates({}, 0)), *times
    ).slope


def times_through(distribution):
    """From where the density of log T is 1e-25 below the peak (or t = 1e-30), to where it is 1e-60 above."""
    grid = np.exp(np.linspace(-69, 60, 20_000))
    with np.errstate(all="ignore"):
        density = np.nan_to_num(distribution.pdf(grid) * grid)
    peak = int(np.argmax(density))
    low = [np.argmax(density > level) for level in (1e-25, 1e-6, 0.01)]
    high = [len(grid) - 1 - np.argmax(density[::-1] > level) for level in (0.01, 1e-8, 1e-60)]
    return grid[[*low, peak, *high]]


@pytest.mark.parametrize(("family", "values"), MODELS)
def test_terms_agree_with_numerical_integration(family, values):
    truth, ours = reference.distribution(family, values, ETA), partial(by_component, family, values)
    times = times_through(truth)
    pieces = list(zip(MIXTURE.start, MIXTURE.end, strict=True))

    def agree(closed_form, integrated):
        assert_allclose(closed_form, integrated, rtol=1e-8, atol=1e-250)

    agree(ours(Chances.survival, times)[0], truth.sf(times))
    agree(ours(Chances.progression, times)[0], [reference.integral(truth.pdf, 0, t, [1.0]) for t in times])
    agree(ours(Chances.event, 0.5 * times, times)[2], truth.pdf(times) / times / 0.625)
    for ratio in (0.1, 0.95):
        integrated = [[reference.censored_term(truth, *p, ratio * x, x) for x in times] for p in pieces[1:-1]]
        agree(ours(Chances.event_free, ratio * times, times)[1:-1], integrated)
    for ratio in (0.7, 1.0, 1.3):
        integrated = [[reference.waiting_term(truth, *p, h / ratio, h) for h in times] for p in pieces]
        agree(ours(Chances.waiting, times / ratio, times), integrated)
    integrated = [[reference.waiting_term(truth, *p, u, 0) for u in times] for p in pieces]
    agree(ours(Chances.referred_by, times), integrated)


@pytest.mark.parametrize(
    ("family", "values", "general", "shift"),
    [
        ("weibull", (0.7,), (1 / 0.7, 1.0), 0.0),
        ("weibull", (4.0,), (0.25, 1.0), 0.0),
        ("gamma", (0.8,), (0.8**-0.5, 0.8**-0.5), math.log(0.8)),
        ("gamma", (9.0,), (1 / 3, 1 / 3), math.log(9)),
        ("lognormal", (0.6,), (0.6, 0.0), 0.0),
        ("lognormal", (0.6,), (0.6, 1e-11), 0.0),
        ("lognormal", (0.6,), (0.6, -1e-11), 0.0),
    ],
)
def test_generalized_gamma_contains_the_other_families(family, values, general, shift):
    x = np.geomspace(0.05, 4, 9)
    for chance in ((Chances.event, 0.3 * x, x), (Chances.event_free, 0.3 * x, x), (Chances.referred_by, x)):
        special = by_component(family, values, *chance)
        assert_allclose(by_component("gengamma", general, *chance, eta=ETA + shift), special, rtol=1e-8)


@pytest.mark.parametrize(("family", "values"), [*MODELS[::5], ("gengamma", (0.5, 0.0))])
def test_random_draws_follow_the_family(family, values):
    times = np.exp(FAMILIES[family].draw(np.random.default_rng(0), values, 40_000))
    survival = np.sort(reference.distribution(family, values, 0.0).sf(times))
    # The Kolmogorov–Smirnov 0.1% point.
    assert np.abs(survival - np.linspace(0, 1, len(times))).max() < 1.95 / math.sqrt(len(times))


@pytest.mark.parametrize("later", [0.7, 1.0, 1.3])
def test_recent_lookups_give_what_fresh_ones_give(later):
    times, shares = EventTimes(FAMILIES["weibull"], np.log([2.0]), 2), np.full(len(MIXTURE), 1 / len(MIXTURE))
    chances, u = Chances(times, np.full(9, ETA), MIXTURE, shares, Rates({}, 2, 2)), np.geomspace(0.05, 4, 9)
    h = later * u
    questions = [
        ("waiting", u, h),
        ("survival", h),
        ("event_free", u, h),
        ("progression", u),
        ("waiting", h, h),
    ]
    for name, *when in questions:
        found, fresh = (getattr(asked, name)(*when) for asked in (chances, chances[:]))
        for part in ("value", "slope", "curvature"):
            assert_allclose(getattr(found, part), getattr(fresh, part), rtol=1e-12, atol=1e-15)


def test_a_ratio_on_a_cut_point_belongs_to_the_piece_below_in_any_unit():
    mixture = Mixture((0.0, 0.25, 0.6, 1.0))
    for unit in (1.0, 12.0, 365.25, 7.3):
        assert list(mixture.component(np.array([1, 3, 3.001]) / unit, np.array([4, 5, 5]) / unit)) == [
            0,
            1,
            2,
        ]
