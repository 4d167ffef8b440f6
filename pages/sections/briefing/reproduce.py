"""The saved analysis, and the command and the Python that give the same numbers."""

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.sections.briefing import board
from pages.shared import classroom, download
from referral_core.analysis.examples.catalogue import EXAMPLES
from referral_core.analysis.saved.file import write_analysis
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.snippet import python_snippet


def draw(briefing: Briefing) -> None:
    source = briefing.source
    if any(source.digest == example.source.digest for example in EXAMPLES.values()):
        download.button("This example's data file (CSV)", lambda: source.content, source.name, "text/csv")
    if not classroom.is_on():
        _saved_analysis(briefing)
    st.write("These lines of Python give the same numbers, in the folder that holds the data file.")
    st.code(python_snippet(briefing), language=None)


def _saved_analysis(briefing: Briefing) -> None:
    extras = tuple(dict.fromkeys([*briefing.analysis.extras, *briefing.outcomes]))
    saved = partial(write_analysis, briefing.source, replace(briefing.analysis, extras=extras))
    download.button(
        "Saved analysis (JSON)",
        saved,
        "analysis.json",
        "application/json",
        board.threshold_refused(),
        type="primary",
    )
    st.write(
        "It holds every setting, and none of the patients' rows. With your data file, or next year's, this "
        "command writes the documents again."
    )
    command = "referral run analysis.json YOUR_DATA_FILE --out results --formats html,xlsx,docx,pptx"
    st.code(command, language=None, wrap_lines=True)
