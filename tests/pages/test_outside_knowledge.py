"""A known size, known onsets and delayed entry on the pages, run without a browser."""

import pytest

from referral_core.analysis.results import Results
from referral_core.analysis.settings import ModelSettings, Outside
from tests.analysis.test_outside import ordinary_entry
from tests.pages.apps import all_said, badge, button, example, on_tab, opened, ran, said, unfolded

pytestmark = pytest.mark.slow


def enter_size(app, typed):
    return ran(app.text_input(key="size").set_value(typed))


def on_the_register(app):
    return on_tab(app, "community:tab", "Register")


def outside(app):
    return app.session_state.workspace.analysis.outside


def test_a_size_is_refused_or_used_everywhere_with_no_refit(monkeypatch):
    app = unfolded(example("rotterdam", "overview.py"), "In plain words")
    assert "whole community" not in all_said(app) and "Simulated" not in all_said(app)
    flag = said(badge(app).error)
    assert flag.index("may not suit") < flag.index("too coarse")
    monkeypatch.setattr(Results, "of", lambda *_: pytest.fail("refitted"))

    assert "fewer than the 1,204 people counted at the clinic" in all_said(enter_size(app, "900"))
    assert outside(app) == Outside()
    assert "whole community of 2,700 to 3,300 people" in all_said(enter_size(app, "2,700 to 3300"))
    assert outside(app) == Outside((2700, 3300))
    community = all_said(ran(app.switch_page("community.py")))
    assert "Without the known size: 54%" in community and "Without the known size, the risk" in community
    assert "not the whole community of 2,700" in all_said(ran(app.switch_page("model.py")))

    checks = all_said(ran(app.switch_page("checks.py")))
    passed = [box for box in app.expander if "** Passed" in box.label]
    assert f"{len(passed)} passed, {checks.count('</span>Failed')} failed" in checks
    assert "only for the number of events" in checks
    assert outside(enter_size(app, "")) == Outside()


def test_onsets_check_the_model_and_offer_their_total():
    app = on_the_register(example("rotterdam", "community.py"))
    app.text_area[0].set_value("16; 0; 100")
    assert "fewer people than the clinic's file" in all_said(ran(button(app, "Use these onsets").click()))
    assert outside(app) == Outside()
    ran(button(app, "Use this example's known onsets").click())
    assert "disagrees with the corrected figure of 54%" in all_said(app) and "ends at 16 years" in all_said(
        app
    )
    ran(button(app, "Use their total, 2,982").click())
    assert "The corrected figure is 37%" in all_said(app) and "disagrees" not in all_said(app)
    ran(app.number_input(key="setting:horizon").set_value(30))
    assert "At 16 years, where it ends" in all_said(ran(app.switch_page("overview.py")))


def test_every_page_is_useful_with_delayed_entry():
    lost = ModelSettings(event_first_is_lost=True)
    app = opened("overview.py", ordinary_entry(), lost, covariates=("older",), group="region")
    shown = all_said(unfolded(app, "In plain words"))
    assert "(delayed entry), the figure is" in shown and not app.sidebar.text_input
    assert "Delayed entry assumes that" in all_said(ran(app.switch_page("checks.py")))
    for page in ("model.py", "community.py"):
        assert "Why no referral correction?" in [one.label for one in ran(app.switch_page(page)).expander]
    assert "across the groups of older" in all_said(on_tab(app, "community:tab", "Covariates"))
    shown = all_said(unfolded(ran(app.switch_page("model.py")), "Fit each group", "Compare distributions"))
    assert "Hazard ratio" in shown and "across the regions" in shown
    assert "Log-normal" in all_said(ran(button(app, "Compare the families").click()))


def test_the_wrong_method_sends_the_user_back_to_the_question():
    app = opened("overview.py", ordinary_entry())
    for page in ("overview.py", "checks.py"):
        assert "The method may not suit this cohort" in all_said(ran(app.switch_page(page)))
        assert any("decides the method" in link.proto.label for link in app.get("page_link"))


WHOLE = (("1950", "1979", 1500.0), ("1980", "1999", 2700.0))


def with_onsets(onsets):
    return on_the_register(example("hepatitis", "community.py", outside=Outside(onsets=onsets)))


def offered(app):
    return any(one.label.startswith("Use their total") for one in app.button)


@pytest.mark.parametrize(
    ("onsets", "why"),
    [
        (WHOLE[1:], "patients had their onset outside these periods"),
        ((WHOLE[0], ("1980", "1998", 2700.0)), "leave out some of the years"),
    ],
)
@pytest.mark.usefixtures("unchecked")
def test_a_register_of_only_some_years_is_not_offered_as_the_size(onsets, why):
    app = with_onsets(onsets)
    assert not offered(app) and why in all_said(app)


@pytest.mark.usefixtures("unchecked")
def test_the_gap_is_stated_can_be_changed_and_goes_with_the_onsets():
    app = with_onsets(WHOLE)
    assert offered(app) and "no usual gap between visits" in all_said(app)
    box = next(one for one in app.number_input if "gap between visits" in one.label)
    assert "up to 18 months apart, as stated" in all_said(ran(box.set_value(18)))
    assert outside(app).visit_gap == 1.5
    ran(button(app, "Clear the onsets").click())
    assert outside(app) == Outside()
