"""The Data page with a file on it, without a browser."""

import pandas as pd
from streamlit.testing.v1 import AppTest

from pages.sections.data.drafting import Draft
from referral_core.analysis.settings import Source
from referral_core.cohort.settings import DataSettings, build_cohort
from tests.reading.clinic import CLOSE, FILES, clinic, read


class Page:
    def __init__(self, table=None, link=None):
        """With no table, it shows the first example."""
        self.app = AppTest.from_file(FILES.parents[2] / "pages" / "data.py", default_timeout=120)
        if table is not None:
            self.content = table.to_csv(index=False).encode()
            self.app.session_state.draft = Draft(Source("clinic.csv", self.content), DataSettings())
        if link is not None:
            self.app.query_params["open"] = link
        self.run()

    def run(self):
        assert not self.app.run().exception

    def widget(self, kind, label):
        return next(widget for widget in getattr(self.app, kind) if widget.label.startswith(label))

    def set(self, kind, label, value):
        self.widget(kind, label).set_value(value)
        self.run()

    def click(self, label):
        self.set("button", label, True)

    @property
    def warning(self):
        return " ".join(warning.value for warning in self.app.warning).replace("\\", "").replace("\u2060", "")

    @property
    def cohort(self):
        settings = self.app.session_state.draft.settings
        return build_cohort(read(self.content), settings)


def durations():
    table = clinic()
    ends = {"entry": table.first_seen, "exit": table.last_seen, "close": pd.Timestamp(CLOSE)}
    return pd.DataFrame({name: (end - table.infected).dt.days for name, end in ends.items()}).assign(
        event=table.cirrhosis
    )


def upload(page, label, table):
    page.set("file_uploader", label, ("another name.csv", table.to_csv(index=False).encode(), "text/csv"))
