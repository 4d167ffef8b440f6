"""Choosing a file or an example, and finding the table in it."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from pages.sections.data import drafting, review
from pages.shared import cached, classroom, restore, state, widgets
from referral_core.analysis.examples.catalogue import EXAMPLES
from referral_core.analysis.settings import Source
from referral_core.cohort.guessing.preview import TEMPLATE, first_rows
from referral_core.errors import DataError
from referral_core.parallel import pool
from referral_core.reading import list_sheets
from referral_core.reading.cells import quote_some

# A file of this many bytes is likely to be fitted in a worker, which can start while it is being described.
_LARGE_FILE = 100_000


def choose() -> None:
    own, examples = st.columns([2, 3], border=True)
    with own:
        _own_file()
    with examples:
        st.subheader("Or an example", anchor=False)
        with st.container(key="examples"):
            for key, example in EXAMPLES.items():
                with st.container(gap="xsmall"):
                    icon = ":material/check:" if example.is_source(state.current().source) else None
                    st.button(example.title, icon=icon, on_click=state.use_example, args=(key,))
                    widgets.caption(f"{example.description} {example.credit}")


def _own_file() -> None:
    st.subheader("Your own file", anchor=False)
    if classroom.is_on():
        st.write(
            "This is a classroom, so it takes no files, and holds no patient data of yours. To analyse your "
            "own clinic, install the dashboard on your own computer."
        )
        return
    label = "One row for each patient, or several: CSV, Excel, OpenDocument, SPSS, Stata, SAS or Parquet"
    _uploader(label, _begin)
    st.caption(
        "The file stays in the memory of the computer that runs this dashboard, and is never saved. "
        "To open a saved analysis, use Open, in the sidebar."
    )
    st.download_button(
        "Download a template",
        TEMPLATE,
        "template.csv",
        "text/csv",
        icon=":material/download:",
        type="tertiary",
    )


def _begin(source: Source) -> None:
    if not restore.was_waiting_for(source):
        drafting.begin(source)


def draft_banner() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        new, in_use = (widgets.plain(one.current().source.name) for one in (drafting, state))
        st.info(f"You are setting up **{new}**. Until you confirm, the other pages keep {in_use} as it was.")
        st.button("Cancel", on_click=drafting.discard)


def read() -> pd.DataFrame:
    """The draft's table. If there is none, the page ends with the reason and the ways out."""
    draft = drafting.current()
    if pool.shared is not None and len(draft.source.content) > _LARGE_FILE:
        pool.shared.get_ready("referral_core.analysis.results")
    try:
        if draft.sheets is None:
            draft.sheets = list_sheets(draft.source.content, draft.source.name)
            if draft.settings.sheet not in (None, *draft.sheets):
                drafting.change(sheet=None)
        if len(draft.sheets) > 1:
            drafting.option(
                "sheet", widget=st.selectbox, options=draft.sheets, index=None, placeholder="Choose a sheet",
                width=360,
            )  # fmt: skip
        table = cached.table(draft.source, draft.settings)
    except DataError as error:
        review.explain(error)
        _reading_options(expanded=error.setting in ("header_row", "encoding"))
        if error.setting is None and not classroom.is_on():
            _uploader("Try another file", drafting.swap_file if draft.is_corrected_copy else _begin)
        st.stop()
    drafting.guess_if_new(table)
    if draft.lost_columns:
        lost = quote_some(draft.lost_columns, 12)
        st.warning(widgets.plain(f"This copy has no column {lost}. Your other choices were kept."))
    widgets.table(first_rows(table))
    size = f"The table has {len(table):,} rows and {table.shape[1]:,} columns."
    st.caption(widgets.plain(" ".join([size, *review.notes_on_the_table(table, draft.settings)])))
    _reading_options(expanded=False)
    return table


def offer_corrected_copy() -> None:
    if classroom.is_on():
        return
    with st.expander("Load a corrected copy of the file", type="compact"):
        _uploader("Your choices above are kept", drafting.swap_file)


def _uploader(label: str, receive: Callable[[Source], None]) -> None:
    # A new key for each file empties the widget, which lets Streamlit drop its own copy.
    key = f"upload:{st.session_state.setdefault('uploads', 0)}"

    def take() -> None:
        if (file := st.session_state[key]) is not None:
            receive(Source(file.name, file.getvalue()))
            st.session_state.uploads += 1

    st.file_uploader(label, key=key, on_change=take)


def _reading_options(expanded: bool) -> None:
    with st.expander("Does the table look wrong?", expanded=expanded, type="compact"):
        header, encoding, decimal = st.columns(3)
        with header:
            drafting.option("header_row", min_value=1, step=1, value=None, placeholder="Automatic")
        with encoding:
            drafting.option("encoding")
        with decimal:
            drafting.option("decimal")
