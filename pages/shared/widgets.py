"""Parts of a page. Whatever text they are given stays text."""

import base64
import re
import secrets
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import streamlit as st

from pages.shared import cached
from referral_core.analysis.answer import Answer
from referral_core.analysis.answer.progression import LABELS
from referral_core.errors import DataError, FitError
from referral_core.estimation.estimator import Method
from referral_core.parallel import Progress
from referral_core.report.charts.parts import GREY, Chart
from referral_core.report.render.markup import render
from referral_core.report.render.plotly import plotly_figure
from referral_core.typeset.cells import Figure, joined
from referral_core.typeset.small_counts import vetted
from referral_core.typeset.table import Table
from referral_core.unavailable import Unavailable

T = TypeVar("T")
_OPEN = "open"
_TEMPLATE = Path(__file__).parent / "widgets.html"
_DOWNLOAD_SCRIPT = (Path(__file__).parent / "download.js").read_text(encoding="utf-8")
# No camera button: its picture would travel without the title and caveats that the Briefing page adds.
_PLOTLY = {"displaylogo": False, "showSendToCloud": False, "modeBarButtons": [["resetScale2d"]]}


@dataclass(frozen=True)
class Card:
    name: str
    value: str
    range: str = ""
    about: str = ""
    colour: str = GREY
    main: bool = False
    remark: str = ""
    """In view, unlike `about`, which is a tooltip."""

    @classmethod
    def of(
        cls,
        name: str,
        figure: Figure | Unavailable,
        about: str,
        colour: str,
        main: bool = False,
        remark: str = "",
    ) -> "Card":
        if isinstance(figure, Unavailable):
            return cls(name, "No estimate", "", about, colour, remark=vetted(figure.reason))
        return cls(name, figure.point, figure.interval, about, colour, main, remark)


def plain(text: object) -> str:
    """Text for a label, caption or alert, which Streamlit reads as Markdown."""
    # Links, emoji codes and arrows are found after escapes are undone, so a word joiner breaks those up.
    joined = re.sub(
        r"(?<=[:@<>-])(?=[^\s\d])|(?<=www)(?=\.)|(?<=:)(?=\d+:)", "\u2060", " ".join(str(text).split())
    )
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", joined)


def bullets(lines: Iterable[str]) -> str:
    return "\n".join(f"- {plain(line)}" for line in lines)


def lead(text: str) -> None:
    draw("lead", text)


def paragraph(text: str) -> None:
    if text.strip():
        st.write(plain(text))


def caption(text: str) -> None:
    if text.strip():
        st.caption(plain(text))


def subheading(text: str) -> None:
    draw("chart_title", text)


def link(page: str, label: str, to: str) -> None:
    """To the tab or the section of that page that has this name."""
    st.page_link(page, label=label, icon=":material/arrow_forward:", query_params={_OPEN: to})


def first_question_link() -> None:
    link("data.py", "Review the question that decides the method", "method")


def linked_to(*names: str) -> str | None:
    """Which of these a link has just asked for. It is told once."""
    return st.query_params.pop(_OPEN) if st.query_params.get(_OPEN) in names else None


def tabs(parts: Mapping[str, Callable[[Answer], None]], key: str, answer: Answer) -> None:
    """Only the open one is worked out."""
    if (wanted := linked_to(*parts)) is not None:
        st.session_state[key] = wanted
    for tab, part in zip(st.tabs(list(parts), key=key, on_change="rerun"), parts.values(), strict=True):
        if tab.open:
            with tab:
                part(answer)


def folded(label: str, part: Callable[[Answer], None], answer: Answer) -> None:
    """A section that is worked out only while it is open."""
    if (section := st.expander(label, key=f"open:{label}", type="compact", on_change="rerun")).open:
        with section:
            part(answer)


def missing(result: Unavailable, lead: str = "") -> None:
    """Why there is no figure here."""
    (st.warning if result.failed else st.caption)(plain(joined(lead, vetted(result.reason))))


def chosen_method(answer: Answer, key: str) -> Method | None:
    """Let the user pick between the estimators that have a fit, if any do, starting from the headline's."""
    if not (methods := sorted(answer.fits, key=lambda method: answer.fits[method] is not answer.fit)):
        return None
    method = st.segmented_control(
        "Estimator",
        methods,
        default=methods[0],
        required=True,
        format_func=lambda method: LABELS[method].key,
        key=f"{key}:{methods}",
        persist_state="session",
    )
    return method or methods[0]


def cards(items: Iterable[Card]) -> None:
    draw("cards", items)


def table(shown: Table | Unavailable | None, with_notes: bool = True) -> None:
    """Without its title. None is for what the analysis has no call for."""
    if isinstance(shown, Unavailable):
        missing(shown)
    elif shown is not None:
        draw("scrolling_table", shown.grid())
        caption(shown.note if with_notes else "")


def chart(
    shown: Chart | Table | Unavailable | None,
    key: str,
    table_open: bool = False,
    *,
    titled: bool = True,
    height: int | None = None,
    with_numbers: bool = True,
) -> None:
    """With its table and its notes folded beneath it."""
    if not isinstance(shown, Chart):
        table(shown)
        return
    if titled:
        subheading(shown.title)
    figure = plotly_figure(replace(shown.plot, height=height or shown.plot.height), validate=False)
    st.plotly_chart(figure, key=key, config=_PLOTLY, alt=shown.title)
    if with_numbers:
        with st.expander("Numbers and notes", expanded=table_open, type="compact"):
            table(shown.table)
            caption(shown.marks_note)


def download(
    label: str,
    make: Callable[[], bytes],
    file_name: str,
    media_type: str,
    disabled: bool = False,
    **options: Any,
) -> None:
    """A file that is made from what the page says at the click.

    Streamlit's own button sends the file of the page's previous run, without whatever was typed just before.
    A plain button's click travels with every box's value, so the run that it starts cannot be behind.
    """
    clicked = st.button(label, icon=":material/download:", disabled=disabled, **options)
    # What was typed just before the click may be what disables it.
    if disabled or not clicked:
        return
    with st.spinner("Making the file…"):
        content = base64.b64encode(make()).decode()
    file = {"name": file_name, "type": media_type, "content": content, "click": secrets.token_hex(8)}
    st.components.v2.component("download", js=_DOWNLOAD_SCRIPT)(key="download", data=file)


def at_once(name: Hashable, doing: str, work: Callable[[Progress], T]) -> T | None:
    """Work that starts by itself. None if it was cut short, which is explained, with a way to try again."""
    return on_request("Try again", name, doing, work, unasked=True)


def on_request(
    button: str, name: Hashable, doing: str, work: Callable[[Progress], T], unasked: bool = False
) -> T | None:
    """Long work behind a button, with progress and a way to stop. See `cached.job` for `name`.

    If it runs `unasked`, the button shows only after a failure.
    """
    if (outcome := cached.finished(name)) is not None:
        return outcome
    place, again = st.empty(), f"again:{button}:{doing}"
    if not unasked:
        if not st.session_state.get(again) and not place.button(button, key=f"run:{button}", type="primary"):
            return None
        # A click reruns the page, and that is what stops the work.
        place.button("Stop", key=f"stop:{button}")
    try:
        outcome = cached.job(name, doing, work)
    except (DataError, FitError) as error:
        place.error(plain(error.describe(arguments=False) if isinstance(error, DataError) else error))
        offer_again(button, name, doing)
        return None
    place.empty()
    return outcome


def offer_again(button: str, name: Hashable, doing: str) -> None:
    """The button of `on_request`, after a failure that may not recur, such as a lack of memory."""
    st.button(button, key=f"again:{button}:{doing}", type="primary", on_click=cached.forget, args=(name,))


def draw(macro: str, *arguments: object) -> None:
    st.html(render(_TEMPLATE, macro, *arguments))
