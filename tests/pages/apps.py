"""Running the pages without a browser, and reading what they show. Every clinic here is simulated."""

import html
from dataclasses import replace
from pathlib import Path

from streamlit.testing.v1 import AppTest

import referral_core as rc
from pages.shared.state import Workspace
from referral_core.analysis.examples.catalogue import EXAMPLES
from referral_core.analysis.settings import Analysis, ModelSettings, Source
from referral_core.cohort.settings import DataSettings

MODEL = ModelSettings(nu=(0.0, 0.5, 0.75, 1.0))
ROLES = DataSettings(times="durations", referral="referral", exit="exit", event="event", close="close")


def on(page, source=None, analysis=None):
    """The page with this work in use, or with the first example."""
    app = AppTest.from_file(Path(__file__).parents[2] / "pages" / "_main.py", default_timeout=120)
    if source is not None:
        app.session_state.workspace = Workspace(source, analysis)
    return ran(app.switch_page(page))


def opened(page, table=None, model=None, **data):
    if table is None:
        return on(page)
    analysis = Analysis(replace(ROLES, **data), model or ModelSettings(), draws=20)
    return on(page, Source("clinic.csv", table.to_csv(index=False).encode()), analysis)


def example(key, page, **changes):
    return on(page, EXAMPLES[key].source, replace(EXAMPLES[key].analysis, **changes))


def ran(element):
    app = element if isinstance(element, AppTest) else element.root._runner
    # A browser sends which tabs and sections are open with every run, and AppTest does not.
    for key, value in vars(app).get("held_open", {}).items():
        app.session_state[key] = value
    assert not element.run().exception
    return app


def on_tab(app, key, label):
    vars(app).setdefault("held_open", {})[key] = label
    return ran(app)


def unfolded(app, *labels):
    """With these sections open, and no others."""
    held = vars(app).setdefault("held_open", {})
    held |= {key: False for key in held if key.startswith("open:")}
    held |= {f"open:{label}": True for label in labels}
    assert set(labels) <= {section.label for section in ran(app).expander}
    return app


def setting(app, name, value):
    return ran(app.number_input(key=f"setting:{name}").set_value(value))


def undone(app):
    return ran(app.button(key="undo").click())


def badge(app):
    (found,) = app.main.get("popover")
    return found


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
