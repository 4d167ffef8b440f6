"""No click loses the user's work: it stays, or is offered back. Everyone here is simulated."""

import io
from dataclasses import replace

import pandas as pd
import pytest

from pages.shared import state
from pages.shared.state import Workspace
from referral_core.analysis import kept_models
from referral_core.analysis.examples.catalogue import HEPATITIS
from referral_core.analysis.saved.file import write_analysis
from referral_core.analysis.settings import Outside, Source
from tests.pages.apps import button, on, opened, ran, said, undone, unfolded

pytestmark = pytest.mark.usefixtures("unchecked")

TABLE = pd.read_csv(io.BytesIO(HEPATITIS.source.content))[:350]
TABLE["town"] = ["North", "South"] * 175
OWN = Source("ward_nine.csv", TABLE.to_csv(index=False).encode())
OTHER = Source("ward_ten.csv", TABLE[:200].to_csv(index=False).encode())
KNOWN = Outside(9000.0)
STUDY = replace(HEPATITIS.analysis, outside=KNOWN, horizon=25.0, draws=20)


def at_work(page, analysis=STUDY, source=OWN):
    return on(page, source, analysis)


def work(app):
    return app.session_state.workspace


def set_to(app, kind, label, value):
    return ran(next(one for one in getattr(app, kind) if one.label.startswith(label)).set_value(value))


def hand_in(app, label, source):
    return set_to(app, "file_uploader", label, (source.name, source.content, "text/csv"))


def confirm(app):
    set_to(app, "radio", "**If someone had the event", False)
    set_to(app, "checkbox", "I have checked", True)
    return ran(button(app, "Use this data").click())


@pytest.mark.parametrize(("page", "label"), [("data.py", "Mayo Clinic"), ("learn.py", "Use it on the other")])
def test_work_that_an_example_displaces_is_offered_back(page, label):
    app = ran(button(at_work(page), label).click())
    assert work(app).source is not OWN and "Your work on ward_nine.csv is set aside" in said(app.info)
    assert work(undone(app)) == Workspace(OWN, STUDY)
    assert "set aside" not in said(app.info)


def test_the_six_regions_offer_back_the_settings_of_an_example():
    app = at_work("data.py", STUDY, HEPATITIS.source)
    before = work(app)
    ran(next(one for one in app.button if "six regions" in one.label.lower()).click())
    assert work(app).analysis.data.group == "region"
    assert work(undone(app)) == before


def test_an_untouched_example_is_replaced_without_a_word():
    app = ran(button(opened("data.py"), "Mayo Clinic").click())
    assert work(app).source.name == "myeloma.csv" and not app.info


def test_the_way_back_outlasts_other_examples_many_changes_and_a_dismissal(monkeypatch):
    monkeypatch.setattr(state, "MOST_STEPS", 4)
    app = at_work("data.py")
    for label in ("Mayo Clinic", "Hepatitis C"):
        ran(button(app, label).click())
    for number in range(state.MOST_STEPS + 2):
        ran(app.text_input(key="name:place").set_value(f"Clinic {number}"))
    assert len(app.session_state.history) == state.MOST_STEPS
    later = work(ran(button(app, "Dismiss").click()))
    assert not app.info
    assert work(ran(button(app, "Bring back ward").click())) == Workspace(OWN, STUDY)
    assert work(undone(app)) == later


def test_the_history_holds_a_bounded_size_of_files(monkeypatch):
    monkeypatch.setattr(state, "MOST_BYTES_OF_FILES", len(OWN.content) - 1)
    app = ran(button(at_work("data.py"), "Mayo Clinic").click())
    assert [step.source for step in app.session_state.history] == [OWN]
    ran(button(app, "Hepatitis C").click())
    assert [step.source.name for step in app.session_state.history] == ["myeloma.csv"]


def test_another_file_and_the_work_that_it_displaced_can_each_be_brought_back():
    app = confirm(hand_in(at_work("data.py"), "One row for each", OTHER))
    other = work(app)
    assert (other.source.name, other.analysis.outside) == (OTHER.name, Outside())
    assert work(undone(app)) == Workspace(OWN, STUDY)
    assert work(ran(button(ran(app.switch_page("data.py")), "Bring back ward").click())) == other


@pytest.mark.parametrize("order", ["data first", "analysis first", "data again"])
def test_the_data_page_does_not_overwrite_a_saved_analysis(order):
    study = replace(STUDY, model=replace(STUDY.model, death_rate=0.01))
    app, saved = opened("data.py"), Source("analysis.json", write_analysis(OWN, study))
    if order == "data first":
        hand_in(app, "One row for each", OWN)
    hand_in(app, "Saved analysis", saved)
    if order == "data again":
        hand_in(app, "Its data file", OWN)
    if order != "data first":
        hand_in(app, "One row for each", OWN)
    if order == "data again":
        ran(button(app, "Use this data").click())
    assert (work(app).source.name, work(app).analysis) == (OWN.name, study)
    assert "draft" not in app.session_state


def test_a_file_being_set_up_does_not_take_on_the_simulators_settings():
    app = ran(button(at_work("data.py"), "Change columns").click())
    set_to(app, "multiselect", "Covariates (risk factors)", ["age"])
    ran(button(ran(app.switch_page("learn.py")), "Use it on the other").click())
    assert "draft" not in app.session_state
    ran(button(undone(app).switch_page("data.py").run(), "Use this data").click())
    assert work(app).analysis == replace(STUDY, data=replace(STUDY.data, covariates=("age",)))


def test_going_back_to_a_kept_model_keeps_the_size_and_regions_and_offers_back_the_rest():
    first = kept_models.keep(replace(STUDY, outside=Outside()), "First")
    merged = (("town", (("North", "Upper"),)),)
    regional = replace(first, data=replace(first.data, group="town", merge=merged), outside=KNOWN)
    later = replace(regional, model=replace(first.model, family="lognormal"))
    app = ran(button(unfolded(at_work("model.py", later), "Compare models"), "Go back to First").click())
    assert work(app).analysis == regional
    assert work(undone(app)).analysis == later


def test_going_back_to_a_subgroups_model_does_not_give_it_everyones_size():
    north = replace(STUDY, data=replace(STUDY.data, keep=(("town", ("North",)),)), outside=Outside())
    everyone = replace(kept_models.keep(north, "North"), data=STUDY.data, outside=KNOWN)
    app = ran(button(unfolded(at_work("model.py", everyone), "Compare models"), "Go back to North").click())
    assert work(app).analysis.outside == Outside()
    assert "the subgroup changed: the community's known size" in said(app.warning)
