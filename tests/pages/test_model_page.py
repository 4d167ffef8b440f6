"""Curves, kept models, what-ifs, one patient and out-of-date analyses, on the pages without a browser."""

import pytest

from tests.pages.apps import MODEL, analysis_of, button, clinic, opened, ran, said, text, unfolded

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("unchecked")]


def test_a_model_is_kept_curved_compared_and_gone_back_to():
    app = opened("model.py", clinic(size=2000), MODEL, covariates=("age", "alcohol"))
    unfolded(app, "More options", "Compare models")
    assert 'class="card main"' in text(app) and app.multiselect(key="curved").options == ["age"]
    app.text_input(key="kept_model_name").set_value("<b>Straight")
    ran(button(app, "Keep this model").click())
    ran(app.multiselect(key="curved").select("age"))
    assert "effect of “age” is curved" in text(app) and "Before: " in text(app)
    ran(app.multiselect(key="interactions").select(("age", "alcohol")))
    for expected in (
        "depends on “alcohol”",
        "&lt;b&gt;Straight",
        "Current model",
        "age (curved), alcohol, age ×",
    ):
        assert expected in text(app)
    ran(button(app, "Go back to").click())
    assert analysis_of(app).data.curved == () and "Straight (current)" in text(app)
    assert "side by side" not in text(ran(button(app, "Remove").click()))


def test_a_comparison_left_behind_by_a_change_is_said_to_be_out_of_date_and_rerun():
    app = opened("model.py", clinic(size=1200), MODEL, covariates=("age",))
    ran(button(unfolded(app, "Compare distributions"), "Compare the families").click())
    ran(app.multiselect(key="covariates").select("alcohol"))
    assert "out of date" in said(app.info) and analysis_of(app).extras == ("families",)
    assert "left out of the downloads: Comparison of families" in said(
        ran(app.switch_page("briefing.py")).warning
    )
    ran(button(app, "Run them again").click())
    assert "Included so far: Comparison of families" in said(app.caption) and "Out of" not in said(
        app.warning
    )


def test_a_what_if_is_named_and_an_impossible_one_is_not_saved():
    app = opened("community.py", clinic(size=1200), MODEL, covariates=("age",))

    def add(sd):
        next(box for box in app.number_input if box.label.startswith("SD of")).set_value(sd)
        app.text_input(key="what_if_name").set_value("Wider")
        return ran(button(app, "Add").click())

    assert "cannot be negative" in said(add(-2.0).error) and analysis_of(app).what_ifs == ()
    assert "Wider" in text(add(9.0))
    assert "is in use" in said(add(12.0).error)
    assert [(one.name, one.mix["age"][1]) for one in analysis_of(app).what_ifs] == [("Wider", 9.0)]
