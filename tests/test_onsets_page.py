"""The life table's gap between visits, and the offer of a register's total, run without a browser."""

import pytest

from referral_core.analysis.settings import Outside
from tests.test_outside_pages import example, outside, said
from tests.test_pages import button, ran

WHOLE = (("1950", "1979", 1500.0), ("1980", "1999", 2700.0))


def with_onsets(onsets):
    return example("hepatitis", "community.py", outside=Outside(onsets=onsets))


def offered(app):
    return any(one.label.startswith("Use their total") for one in app.button)


@pytest.mark.parametrize(
    ("onsets", "why"),
    [
        (WHOLE[1:], "patients had their onset outside these periods"),
        ((WHOLE[0], ("1980", "1998", 2700.0)), "leave out some of the years"),
    ],
)
def test_a_register_of_only_some_years_is_not_offered_as_the_size(onsets, why):
    app = with_onsets(onsets)
    assert not offered(app) and why in said(app)


def test_the_gap_is_stated_can_be_changed_and_goes_with_the_onsets():
    app = with_onsets(WHOLE)
    assert offered(app) and "no usual gap between visits" in said(app)
    box = next(one for one in app.number_input if "gap between visits" in one.label)
    assert "up to 18 months apart, as stated" in said(ran(box.set_value(18)))
    assert outside(app).visit_gap == 1.5
    ran(button(app, "Clear the onsets").click())
    assert outside(app) == Outside()
