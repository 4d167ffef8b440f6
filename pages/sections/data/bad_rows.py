"""Rows that cannot be analysed, each remedy as a button, and the list to take back to the file."""

from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from pages.sections.data import drafting
from pages.shared import cached, widgets
from referral_core.cohort.audit import list_rows
from referral_core.cohort.guessing import offers
from referral_core.cohort.guessing.preview import rows_as_csv, with_ids
from referral_core.cohort.settings import DataSettings
from referral_core.errors import DataError
from referral_core.typeset.cells import Count
from referral_core.typeset.table import Table

_MOST_LISTED = 200
_REFERRED_AFTER_EXIT = {"referral_after_exit", "exit_from_referral"}


def draw(error: DataError) -> None:
    draft, problems = drafting.current(), error.problems
    table, rules = cached.table(draft.source, draft.settings), {problem.rule for problem in problems}
    rows = list_rows(problems)
    count, total = len(rows), error.out_of or len(table)
    listed = widgets.bullets(problem.describe(arguments=False) for problem in problems)
    agreed = int(rows.row.isin(draft.settings.consented or ()).sum())
    so_far = f" You have agreed to leave out only {agreed:,} of them." if agreed else ""
    counted = "people" if draft.settings.id is not None and total < len(table) else "rows"
    st.warning(f"**{count:,} of {total:,} {counted} cannot be analysed as they stand.**{so_far}\n\n{listed}")
    with st.container(horizontal=True):
        if "exit_from_referral" in rules:
            remedy("Count exit from referral", exit_from="referral")
        if rules & _REFERRED_AFTER_EXIT and (mended := count - _bad_rows_with(event_at_referral=True)) > 0:
            remedy(f"Record the referral at the event for {Count(mended).people}", event_at_referral=True)
        if "exit_after_end" in rules:
            remedy("Censor at the end of follow-up", censor_at_end=True)
            later = {"follow_up_end": str(draft.span.last_exit)} if draft.span else {"extend_follow_up": True}
            remedy("Extend follow-up to the latest exit", **later)
        for label, changes in offers.ways_to_keep(table, draft.settings, problems).items():
            remedy(widgets.plain(label), **changes)
        if count < total:
            remedy(f"Leave out {Count(count).people}", **offers.leaving_out(problems))
    st.caption("Where you can, correct these rows in the file rather than leave people out.")
    listing(table, draft.settings, rows)


def remedy(label: str, **changes: Any) -> None:
    st.button(label, key=f"remedy:{label}", on_click=drafting.change, kwargs=changes)


def listing(table: pd.DataFrame, settings: DataSettings, rows: pd.DataFrame) -> None:
    """The only place where IDs are shown or saved."""
    named = with_ids(table, settings, rows)
    with st.expander("List these rows", type="compact"):
        first = named.head(_MOST_LISTED).astype(str).rename(columns={"row": "Row", "reason": "Reason"})
        widgets.table(Table("Rows that cannot be analysed", list(first), first.to_numpy().tolist()))
        if len(named) > _MOST_LISTED:
            st.caption(f"These are the first {_MOST_LISTED}. The download has them all.")
    widgets.download("Download the list of rows", lambda: rows_as_csv(named), "problem_rows.csv", "text/csv")


def _bad_rows_with(**changes: Any) -> int:
    draft = drafting.current()
    try:
        cached.cohort(draft.source, replace(draft.settings, invalid="raise", **changes))
    except DataError as error:
        return sum(problem.count for problem in error.problems)
    return 0
