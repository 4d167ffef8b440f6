"""The sidebar, the figure before a change, the one Undo and the badge. The clinics are simulated."""

import json
import re
from dataclasses import replace

import pytest

import referral_core as rc
from pages.shared import cached
from referral_core.analysis.entries import PRESETS
from referral_core.analysis.examples.catalogue import HEPATITIS, ROTTERDAM
from referral_core.analysis.settings import ModelSettings
from referral_core.errors import FitError
from referral_core.typeset.cells import Share
from tests.pages.apps import (
    MODEL,
    all_said,
    analysis_of,
    badge,
    button,
    clinic,
    on,
    on_tab,
    opened,
    ran,
    said,
    setting,
    text,
    undone,
    unfolded,
)  # fmt: skip

pytestmark = pytest.mark.slow

CHARTED = ("overview.py", "model.py", "community.py")
RESULTS = (*CHARTED, "checks.py", "briefing.py")
HALVES = (0.0, 0.5, 1.0)


def small(page):
    return opened(page, clinic(size=1200), MODEL, covariates=("age",))


def typed(app, key, value):
    return ran(app.text_input(key=key).set_value(value))


def lines(app):
    """The names in the legend of the page's first chart."""
    chart = next(one for one in app.main.get("plotly_chart") if not one.proto.id.endswith("preload"))
    return {trace["name"]: trace for trace in json.loads(chart.proto.spec)["data"] if "name" in trace}


def added(app, name, mean_age):
    app.text_input(key="what_if_name").set_value(name)
    next(box for box in app.number_input if box.label == "Mean age").set_value(mean_age)
    return ran(button(app, "Add").click())


def test_every_results_page_has_the_same_sidebar_and_badge():
    app, seen = opened("overview.py"), []
    for page in RESULTS:
        sidebar = ran(app.switch_page(page)).sidebar
        boxes = [*sidebar.multiselect, *sidebar.selectbox, *sidebar.text_input, *sidebar.number_input]
        seen.append(({box.key: box.value for box in boxes}, badge(app).proto.popover.label))
        assert sidebar.button(key="undo").disabled
    settings, state = seen[0]
    assert seen == [(settings, state)] * len(RESULTS) and state.startswith("Passes")
    assert {"nu_preset", "nu_equal", "nu_text", "setting:model.family", "size"} < set(settings)
    assert (settings["covariates"], settings["setting:horizon"]) == (["age", "alcohol"], 30)


@pytest.mark.usefixtures("unchecked")
def test_nu_is_set_by_a_preset_by_equal_pieces_or_by_typing():
    def shown():
        boxes = (app.selectbox(key="nu_preset"), app.selectbox(key="nu_equal"), app.text_input(key="nu_text"))
        return analysis_of(app).model.nu, *(box.value for box in boxes)

    table = clinic(size=1200)
    app, halves = small("overview.py"), next(name for name, nu in PRESETS.items() if nu == HALVES)
    ran(app.selectbox(key="nu_preset").select(halves))
    assert shown() == (HALVES, halves, 2, "0, 0.5, 1")
    roles = {name: name for name in ("referral", "exit", "event", "close")}
    fit = rc.fit(rc.Cohort.from_durations(table, **roles, covariates=["age"]), nu=HALVES, method="hybrid")
    assert re.findall('data-share="(.*?)"', text(app)) == [
        str(Share(p)) for p in fit.referral_mixture.estimate
    ]

    ran(app.selectbox(key="nu_equal").select(3))
    assert shown()[:3] == ((0, 1 / 3, 2 / 3, 1), "My own", 3)
    typed(app, "nu_text", "3/4 0.5")
    assert shown() == (MODEL.nu, "My own", None, "0, 0.5, 0.75, 1")
    assert "Type the cut points" in said(typed(app, "nu_text", "").sidebar.error)
    assert shown() == (MODEL.nu, "My own", None, "0, 0.5, 0.75, 1")


@pytest.mark.usefixtures("unchecked")
def test_the_figure_before_a_change_stays_in_view_on_every_page_until_the_file_changes():
    app = small("overview.py")
    assert "Before" not in text(app)
    value = re.search(r'class="card main".*?class="value">(.*?)<', text(app), re.S)[1]
    typed(app, "nu_text", "0.5")
    for page in CHARTED:
        assert f"Before: {value} " in text(ran(app.switch_page(page)))
        assert page == "model.py" or "Before your change" in lines(app)
    ran(button(ran(app.switch_page("data.py")), "Hepatitis C").click())
    assert "Before" not in text(ran(app.switch_page("overview.py")))


@pytest.mark.usefixtures("unchecked")
def test_one_undo_takes_back_each_kind_of_change_in_order():
    app = small("overview.py")
    changes = [
        lambda: ran(app.multiselect(key="covariates").select("alcohol")),
        lambda: typed(app, "nu_text", "0.5"),
        lambda: setting(app, "horizon", 12),
        lambda: typed(app, "size", "2,000"),
        lambda: added(ran(app.switch_page("community.py")), "Older", 40),
        lambda: ran(app.button(key="remove:0").click()),
        lambda: ran(unfolded(ran(app.switch_page("model.py")), "Compare models").button(key="keep").click()),
        lambda: ran(button(app, "Remove").click()),
        lambda: ran(button(ran(app.switch_page("data.py")), "Hepatitis C").click()),
    ]
    earlier = []
    for change in changes:
        earlier.append(app.session_state.workspace)
        assert change().session_state.workspace != earlier[-1]
    ran(app.switch_page("overview.py"))
    for workspace in reversed(earlier):
        assert undone(app).session_state.workspace == workspace
    assert app.button(key="undo").disabled
    assert (app.multiselect(key="covariates").value, app.text_input(key="size").value) == (["age"], "")


@pytest.mark.usefixtures("unchecked")
def test_a_result_in_view_does_not_stand_in_the_way_of_undo():
    app = setting(unfolded(small("model.py"), "Bootstrap"), "resamples", 3)
    ran(button(setting(app, "horizon", 12), "Run the bootstrap").click())
    assert analysis_of(app).extras == ("bootstrap:hybrid",)
    assert analysis_of(undone(app)).horizon is None


@pytest.mark.usefixtures("unchecked")
def test_undo_and_save_stay_when_a_fit_is_cut_short(monkeypatch):
    def cut_short(*arguments):
        raise FitError("The work was cut short.", "Try again.")

    app = small("overview.py")
    with monkeypatch.context() as patch:
        patch.setattr(cached, "_results", cut_short)
        assert "cut short" in said(typed(app, "nu_text", "0.5").main.error)
        assert app.sidebar.get("download_button")
    assert analysis_of(undone(app)).model == MODEL and "cut short" not in said(app.error)


@pytest.mark.usefixtures("unchecked")
def test_the_communitys_tabs_follow_the_chosen_estimator():
    def tables():
        tabs = ("Hypothetical", "Covariates", "One patient", "Size", "Forecast")
        return [
            re.findall("<table.*?</table>", text(on_tab(app, "community:tab", tab)), re.S) for tab in tabs
        ]

    app = small("community.py")
    by_hybrid = tables()
    ran(app.main.get("button_group")[0].set_value("full"))
    assert all(one != other for one, other in zip(by_hybrid, tables(), strict=True))


@pytest.mark.usefixtures("unchecked")
def test_several_named_communities_are_drawn_with_the_clinic():
    app = small("community.py")
    own = set(lines(app))
    assert "Estimated community" in own and any("Kaplan" in name for name in own)
    added(added(app, "Younger", 20), "Older", 40)
    assert set(lines(app)) == own | {"Younger", "Older"}
    assert [(one.name, one.mix["age"][0]) for one in analysis_of(app).what_ifs] == [
        ("Younger", 20),
        ("Older", 40),
    ]
    assert lines(app)["Younger"]["y"] != lines(app)["Older"]["y"]
    assert set(lines(ran(app.button(key="remove:0").click()))) == own | {"Older"}


@pytest.mark.parametrize(
    "work",
    [
        (ROTTERDAM.source, ROTTERDAM.analysis),
        (HEPATITIS.source, replace(HEPATITIS.analysis, model=ModelSettings(nu=(0.0, 1.0)), horizon=60.0)),
    ],
    ids=["Rotterdam", "coarse cut points"],
)
def test_a_doubtful_answer_has_its_badge_everywhere_and_no_caveat_twice(work):
    def times_said():
        shown = " ".join(all_said(app).split())
        return {caveat: shown.count(caveat) for caveat in caveats}

    app = on("overview.py", *work)
    caveats = [said([one]) for one in (*badge(app).error, *badge(app).warning)]
    assert badge(app).error
    for page in RESULTS:
        ran(app.switch_page(page))
        assert badge(app).proto.popover.label.startswith(f"In doubt · {len(caveats)} caveat")
        assert times_said() == dict.fromkeys(caveats, 1), page
    for tab in ("For a journal", "One chart"):
        on_tab(app, "briefing:tab", tab)
        assert times_said() == dict.fromkeys(caveats, 1), tab
