"""Running the pages without a browser, and reading what they show. Every clinic here is simulated."""

import html
from dataclasses import replace
from pathlib import Path

from streamlit.testing.v1 import AppTest

import referral_core as rc
from pages.shared.state import Workspace
from referral_core.analysis.settings import Analysis, ModelSettings, Source
from referral_core.cohort.settings import DataSettings

MODEL = ModelSettings(nu=(0.0, 0.5, 0.75, 1.0))
ROLES = DataSettings(times="durations", referral="referral", exit="exit", event="event", close="close")


def opened(page, table=None, model=None, **data):
    app = AppTest.from_file(Path(__file__).parents[2] / "pages" / "_main.py", default_timeout=120)
    if table is not None:
        analysis = Analysis(replace(ROLES, **data), model or ModelSettings(), draws=20)
        app.session_state.workspace = Workspace(
            Source("clinic.csv", table.to_csv(index=False).encode()), analysis
        )
    return ran(app.switch_page(page))


def ran(element):
    app = element.run()
    assert not app.exception
    return app


def on_tab(app, key, label):
    app.session_state[key] = label
    return ran(app)


def text(app):
    return " ".join(element.proto.body for element in app.get("html"))


def button(app, label):
    return next(button for button in app.button if button.label.startswith(label))


def clinic(**scenario):
    return rc.simulate(rc.Scenario(**scenario)).community.query("in_clinic")


def said(elements):
    return " ".join(element.value for element in elements).replace("\\", "").replace("\u2060", "")


def all_said(app):
    return html.unescape(text(app)) + said([*app.markdown, *app.caption, *app.error, *app.warning])


def analysis_of(app):
    return app.session_state.workspace.analysis
