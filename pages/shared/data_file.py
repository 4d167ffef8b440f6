"""Choosing a file or an example, and finding the table in it."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from pages.shared import cached, data_draft, data_review, state, widgets
from referral_core.data.preview import TEMPLATE, first_rows
from referral_core.data.reading import list_sheets
from referral_core.data.reading.decoding import CODE_PAGES
from referral_core.errors import DataError
from referral_core.report.analysis import Source
from referral_core.report.examples import EXAMPLES

_AUTOMATIC = "Automatic"


def choose() -> None:
    own, examples = st.columns(2, border=True)
    with own:
        st.subheader("Your own file", anchor=False)
        _uploader(
            "One row for each patient: CSV, Excel, OpenDocument, SPSS, Stata, SAS or Parquet",
            data_draft.begin,
        )
        st.caption(
            "The file stays in the memory of the computer that runs this dashboard, and is never saved. "
            "To open a saved analysis, go to the Briefing page."
        )
        st.download_button(
            "Download a template",
            TEMPLATE,
            "template.csv",
            "text/csv",
            icon=":material/download:",
            type="tertiary",
        )
    with examples:
        st.subheader("Or an example", anchor=False)
        for key, example in EXAMPLES.items():
            with st.container(gap="xsmall"):
                in_use = example.source is state.current().source
                icon = ":material/check:" if in_use else None
                st.button(example.title, icon=icon, on_click=state.use_example, args=(key,))
                st.caption(example.description)


def draft_banner() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        name = widgets.plain(data_draft.current().source.name)
        st.info(f"You are setting up {name}. The other pages keep the data above until you confirm.")
        st.button("Cancel", on_click=data_draft.discard)


def read() -> pd.DataFrame:
    """The draft's table. If there is none, the page ends with the reason and the ways out."""
    draft = data_draft.current()
    try:
        if draft.sheets is None:
            draft.sheets = list_sheets(draft.source.content, draft.source.name)
            if draft.settings.sheet not in (None, *draft.sheets):
                data_draft.change(sheet=None)
        if len(draft.sheets) > 1:
            data_draft.bound(
                st.selectbox,
                "Sheet",
                "sheet",
                options=draft.sheets,
                index=None,
                placeholder="Choose a sheet",
                width=360,
            )
        table = cached.table(draft.source, draft.settings)
    except DataError as error:
        data_review.explain(error)
        _reading_options(expanded=error.setting in ("header_row", "encoding"))
        if error.setting is None:
            _uploader("Try another file", data_draft.begin)
        st.stop()
    data_draft.guess_if_new(table)
    widgets.table(first_rows(table))
    size = f"The table has {len(table):,} rows and {table.shape[1]:,} columns."
    st.caption(widgets.plain(" ".join([size, *table.attrs["notes"]])))
    _reading_options(expanded=False)
    return table


def offer_corrected_copy() -> None:
    with st.expander("Load a corrected copy of the file", type="compact"):
        _uploader("Your choices above are kept", data_draft.swap_file)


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
            options = {"min_value": 1, "step": 1, "value": None, "placeholder": _AUTOMATIC}
            data_draft.bound(st.number_input, "Row with the column names", "header_row", **options)
        with encoding:
            data_draft.choice("Text encoding", "encoding", {None: _AUTOMATIC, "utf-8": "UTF-8", **CODE_PAGES})
        with decimal:
            data_draft.choice("Decimal mark", "decimal", {None: _AUTOMATIC, **data_review.ANSWERS["decimal"]})
