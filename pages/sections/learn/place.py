"""Where a student is on the Learn page: the lesson, its setting and the seed. A link can set all three."""

import secrets
from dataclasses import replace
from typing import Any

import streamlit as st

from pages.shared import session, widgets
from referral_core.learn.links import LARGEST_SEED, SIMULATOR, VIEWS, Link, read_link

VIEW, SEED = "learn:view", "learn:seed"
_FOLLOWED, _KEPT, _RESUMED = "learn:followed", "kept:learn", "learn:resumed"


def key(view: str, name: str) -> str:
    return f"learn:{view}:{name}"


def new_seed() -> int:
    return secrets.randbelow(LARGEST_SEED + 1)


def setting(view: str) -> dict[str, Any]:
    return {one.name: st.session_state.setdefault(key(view, one.name), one.start) for one in VIEWS[view]}


def arrive() -> None:
    """Give a newcomer a seed of their own, and follow any link once. Call it before drawing a control."""
    stored = st.session_state
    # After a reload the kept place is a copy, and it may come only once the page has been drawn.
    if stored.setdefault(_KEPT, {}) is not stored.get(_RESUMED):
        stored.update(stored[_KEPT])
        stored[_RESUMED] = stored[_KEPT]
        session.remember()
    stored.setdefault(VIEW, SIMULATOR)
    stored.setdefault(SEED, new_seed())
    query = _query()
    if query and query != stored.get(_FOLLOWED):
        link = read_link(query)
        stored[VIEW] = link.view
        stored.update({key(link.view, name): value for name, value in link.setting.items()})
        if link.seed is not None:
            stored[SEED] = link.seed
    stored[_FOLLOWED] = query


def remember() -> None:
    """For a reload, which a widget's own value does not outlast."""
    stored = st.session_state
    controls = [key(view, control.name) for view, controls in VIEWS.items() for control in controls]
    names = (VIEW, SEED, _FOLLOWED, *controls)
    stored[_KEPT].update({name: stored[name] for name in names if name in stored})


def check_link() -> None:
    """Say what was wrong with the link, and take it out of the address once the student has moved on."""
    if not (query := _query()):
        return
    link, here = read_link(query), _here()
    if link != (replace(here, seed=None) if link.seed is None else here):
        st.query_params.clear()
    elif link.problems:
        lead = "**Part of this link could not be used,** so the page may not show what was meant."
        st.warning(f"{lead}\n\n{widgets.bullets(link.problems)}")


def offer_links() -> None:
    here, page = _here(), st.context.url or "learn"
    with st.expander("Share a link to this setting"):
        for words, link in (
            ("Everyone gets a draw of their own:", replace(here, seed=None)),
            ("Everyone gets the draw on your screen:", here),
        ):
            st.write(words)
            st.code(f"{page}?{link.query}", language=None, wrap_lines=True)


def _here() -> Link:
    view = st.session_state[VIEW]
    return Link(view, setting(view), st.session_state[SEED])


def _query() -> dict[str, list[str]]:
    return {name: st.query_params.get_all(name) for name in st.query_params}
