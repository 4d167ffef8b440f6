"""A known size, known onsets and delayed entry on the pages, run without a browser."""

import html
from dataclasses import replace

import pytest

from pages.shared.state import Workspace
from referral_core.analysis.examples.catalogue import EXAMPLES
from referral_core.analysis.results import Results
from referral_core.analysis.settings import ModelSettings, Outside
from tests.analysis.test_outside import ordinary_entry
from tests.test_pages import button, opened, ran, text


def example(key, page, **changes):
    app = opened("data.py")
    app.session_state.workspace = Workspace(EXAMPLES[key].source, replace(EXAMPLES[key].analysis, **changes))
    return ran(app.switch_page(page))


def said(app):
    written = [one.value for kind in (app.markdown, app.caption, app.error, app.warning) for one in kind]
    return html.unescape(text(app)) + " ".join(written).replace("\\", "").replace("\u2060", "")


def enter_size(app, typed):
    app.text_input[0].set_value(typed)
    return ran(button(app, "Use this size").click())


def outside(app):
    return app.session_state.workspace.analysis.outside


def test_a_size_is_refused_or_used_everywhere_with_no_refit(monkeypatch):
    app = example("rotterdam", "overview.py")
    assert "whole community" not in said(app) and "Simulated" not in said(app)
    flag = app.error[0].value
    assert flag.index("may not suit") < flag.index("too coarse")
    monkeypatch.setattr(Results, "of", lambda *_: pytest.fail("refitted"))

    assert "fewer than the 1,204 people counted at the clinic" in said(enter_size(app, "900"))
    assert outside(app) == Outside()
    assert "whole community of 2,700 to 3,300 people" in said(enter_size(app, "2,700 to 3300"))
    assert outside(app) == Outside((2700, 3300))
    community = said(ran(app.switch_page("community.py")))
    assert "Without the known size: 54%" in community and "Without the known size, the risk" in community
    assert "not the whole community of 2,700" in said(ran(app.switch_page("model.py")))

    checks = said(ran(app.switch_page("checks.py")))
    passed = [box for box in app.expander if "** Passed" in box.label]
    assert f"fails {checks.count('</span>Failed')} checks and passes {len(passed)}" in checks
    assert "only for the number of events" in checks
    ran(button(ran(app.switch_page("overview.py")), "Clear the size").click())
    assert outside(app) == Outside()


def test_onsets_check_the_model_and_offer_their_total():
    app = example("rotterdam", "community.py")
    app.text_area[0].set_value("16; 0; 100")
    assert "fewer people than the clinic's file" in said(ran(button(app, "Use these onsets").click()))
    assert outside(app) == Outside()
    ran(button(app, "Use this example's known onsets").click())
    assert "disagrees with the corrected figure, 54%" in said(app) and "ends at 16 years" in said(app)
    ran(button(app, "Use their total, 2,982").click())
    assert "That agrees with the figure with the known size, 37%" in said(app)
    ran(app.number_input(key="setting:horizon").set_value(30))
    assert "At 16 years, where the onsets end" in said(ran(app.switch_page("overview.py")))


def test_every_page_is_useful_with_delayed_entry():
    lost = ModelSettings(event_first_is_lost=True)
    app = opened("overview.py", ordinary_entry(), lost, covariates=("older",), group="region")
    expected = {
        "overview.py": "(delayed entry), the figure is",
        "community.py": "across the groups of older",
        "checks.py": "one assumption that the data can test",
        "model.py": "Hazard ratio",
    }
    for page, words in expected.items():
        shown = said(ran(app.switch_page(page)))
        assert words in shown and "Why there is no referral correction here" in shown
    assert "across the groups" in said(app) and not any("cut points" in box.label for box in app.text_input)
    assert "Log-normal" in said(ran(button(app, "Compare the families").click()))


def test_the_wrong_method_sends_the_user_back_to_the_question():
    app = opened("overview.py", ordinary_entry())
    for page in ("overview.py", "checks.py"):
        assert "The method may not suit this cohort" in said(ran(app.switch_page(page)))
        assert any("decides the method" in link.proto.label for link in app.get("page_link"))
