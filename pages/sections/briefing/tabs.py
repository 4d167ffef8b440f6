"""The Briefing page's tabs. A file is made only when clicked, and a preview hides what the files hide."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import streamlit as st

from pages.sections.briefing import board
from pages.shared import classroom, widgets
from referral_core.analysis.answer import Answer
from referral_core.analysis.examples.catalogue import EXAMPLES
from referral_core.analysis.saved.file import write_analysis
from referral_core.report.exhibits import Exhibit, exhibits
from referral_core.report.render.figure_files import one_chart
from referral_core.report.render.formats import FIGURES, FORMATS, Format, refusal
from referral_core.report.render.html import SUMMARY_STYLE, summary_html
from referral_core.report.render.images.files import Kind
from referral_core.report.render.markup import render
from referral_core.report.words.paper import manuscript
from referral_core.report.words.snippet import python_snippet
from referral_core.report.words.summary import small_print

_PAPER = Path(__file__).parent / "paper.html"
_IMAGES: dict[Kind, str] = {"png": "image/png", "svg": "image/svg+xml", "pdf": "application/pdf"}


def for_a_board(answer: Answer) -> None:
    _documents(answer, "board", [FORMATS["html"], FORMATS["pptx"], FORMATS["xlsx"]])
    if not refusal(answer):
        st.html(SUMMARY_STYLE)
        with st.container(border=True), answer.protected():
            st.html(summary_html(answer, level=2))


def for_a_journal(answer: Answer) -> None:
    _documents(answer, "journal", [FORMATS["docx"], FIGURES, FORMATS["xlsx"]])
    if not refusal(answer):
        st.html(_PAPER.with_suffix(".css"))
        with st.container(border=True), answer.protected():
            st.html(render(_PAPER, "paper", manuscript(answer)))


def one_exhibit(answer: Answer) -> None:
    if refusal(answer):
        st.write("The charts and tables will be here once the choice above has been corrected.")
        return
    job = ("exhibits", repr(answer.analysis), tuple(answer.outcomes), answer.source.truth, answer.notice)
    if (
        found := widgets.at_once(job, "Preparing the charts and tables", lambda _: _exhibits(answer))
    ) is None:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        label = "A chart or table to pass on, with its title and caveats"
        exhibit = found[st.selectbox(label, list(found), format_func=lambda name: found[name].table.title)]
        stem = "_".join(exhibit.name.lower().replace("(", "").replace(")", "").split())
        if exhibit.chart is not None:
            for kind, media_type in _IMAGES.items():
                image = partial(one_chart, answer, exhibit.name, kind)
                widgets.download(kind.upper(), image, f"{stem}.{kind}", media_type, board.threshold_refused())
    with answer.protected():
        if exhibit.chart is None:
            widgets.subheading(exhibit.table.title)
        widgets.chart(exhibit.chart or exhibit.table, "chosen_chart")
        widgets.caption(" ".join(small_print(answer)))


def _exhibits(answer: Answer) -> dict[str, Exhibit]:
    """By name, the charts first."""
    with answer.protected():
        found = exhibits(answer)
    return {one.name: one for one in sorted(found, key=lambda one: one.chart is None)}


def _documents(answer: Answer, audience: str, formats: list[Format]) -> None:
    disabled = bool(refusal(answer)) or board.threshold_refused()
    for place, one in zip(st.columns(len(formats)), formats, strict=True):
        with place, st.container(gap="xsmall"):
            widgets.download(
                one.label,
                partial(one.write, answer),
                one.file_name,
                one.media_type,
                disabled,
                key=f"download:{audience}:{one.file_name}",
                type="primary" if one is formats[0] else "secondary",
                width="stretch",
            )
            st.caption(one.holds)


def reproduce(answer: Answer) -> None:
    """The saved analysis, and the command and the Python that give the same numbers."""
    source = answer.source
    if any(source.digest == example.source.digest for example in EXAMPLES.values()):
        widgets.download("This example's data file (CSV)", lambda: source.content, source.name, "text/csv")
    if not classroom.is_on():
        _saved_analysis(answer)
    st.write("These lines of Python give the same numbers, in the folder that holds the data file.")
    st.code(python_snippet(answer), language=None)


def _saved_analysis(answer: Answer) -> None:
    extras = tuple(dict.fromkeys([*answer.analysis.extras, *answer.outcomes]))
    saved = partial(write_analysis, answer.source, replace(answer.analysis, extras=extras))
    widgets.download(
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
