"""The library's slow calls, cached for one visitor, in memory.

Keys hold the SHA-256 of the file: Streamlit's own hash of a large table looks at only a sample of it.
"""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

from pages.shared import session, state
from referral_core.analysis.answer import Answer, answer_for
from referral_core.analysis.results import Results
from referral_core.analysis.settings import Outside, Source
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.settings import DataSettings, build_cohort, load_table, reading_arguments
from referral_core.errors import FitError
from referral_core.estimation.estimator import Method
from referral_core.parallel import Progress, elsewhere

T = TypeVar("T")
_JOBS_KEPT = 24
# Work on more people than this goes to another process, so that it does not hold up other visitors.
_LARGE = 5_000


def table(source: Source, settings: DataSettings) -> pd.DataFrame:
    """Shared between calls, so not to be changed. Raises `DataError`."""
    key = repr((source.digest, source.name, reading_arguments(settings)))
    return _held_for(source, _table, key, source, settings)


def cohort(source: Source, settings: DataSettings) -> Cohort:
    """Raises `DataError`."""
    return _held_for(source, _cohort, repr((source.digest, settings)), source, settings)


def answer(method: Method | None = None) -> Answer:
    """To the analysis on screen, led by this estimator if one is named. Outside knowledge refits nothing."""
    now = state.current()
    try:
        results = _held_for(now.source, _results, _model_key(), now)
    except FitError as error:
        # An estimator's refusal is among the results, so this is a worker that was cut short.
        st.error(str(error))
        st.button("Try again", key="again:fit", type="primary")
        st.stop()
    results = _held_for(now.source, _knowing, _outside_key(), results, now.analysis.outside)
    if method is not None:
        results = _held_for(now.source, _led_by, _outside_key(), method, results)
    return answer_for(now.source, now.analysis, results, notice=now.differs)


def finished(name: Hashable) -> Any:
    """What `job` gave under this name for the data and model on screen, or None if it has not been run."""
    return st.session_state.get("jobs", {}).get((_model_key(), name))


def forget(name: Hashable) -> None:
    """So that `job` does the work again."""
    st.session_state.get("jobs", {}).pop((_model_key(), name), None)


def job(name: Hashable, doing: str, work: Callable[[Progress], T]) -> T:
    """Work that depends on the data and model, run once under a progress bar. Any click stops it.

    `name` must hold whatever else the result depends on. Pages call it through `widgets.on_request` or
    `widgets.at_once`, which explain a `FitError` and offer another try.
    """
    if (outcome := finished(name)) is None:
        key, jobs, place = (_model_key(), name), st.session_state.setdefault("jobs", {}), st.empty()

        def show(done: int, total: int) -> None:
            if done == total or done % max(total // 25, 1) == 0:
                place.progress(done / total, f"{doing}: {done:,} of {total:,}")

        now = state.current()
        is_large = len(cohort(now.source, now.analysis.data)) > _LARGE
        place.progress(0.0, doing)
        try:
            outcome = jobs[key] = elsewhere(work, show) if is_large else work(show)
        finally:
            place.empty()
        for stale in list(jobs)[:-_JOBS_KEPT]:
            del jobs[stale]
    return outcome


def _held_for(source: Source, cache: Callable[..., T], key: str, *arguments: Any) -> T:
    """`cache(key, *arguments)`, to be dropped when this file is cancelled or replaced."""
    if source.known is None:
        # Only what the cache hashes is needed to find the entry, and the rest would keep the file alive.
        hashed = tuple(one if isinstance(one, str) else None for one in (key, *arguments))
        session.derived_from(source.digest).add((cache, hashed))
    return cache(key, *arguments)


def _model_key() -> str:
    now = state.current()
    return repr((now.source.digest, now.analysis.data, now.analysis.model))


def _outside_key() -> str:
    return repr((_model_key(), state.current().analysis.outside))


@st.cache_resource(scope="session", max_entries=3, show_spinner="Reading the file…")
def _table(key: str, _source: Source, _settings: DataSettings) -> pd.DataFrame:
    return load_table(_source.content, _source.name, _settings)


@st.cache_resource(scope="session", max_entries=4, show_spinner="Checking the rows…")
def _cohort(key: str, _source: Source, _settings: DataSettings) -> Cohort:
    return build_cohort(table(_source, _settings), _settings)


@st.cache_resource(scope="session", max_entries=4, show_spinner="Fitting the model…", show_time=True)
def _results(key: str, _workspace: state.Workspace) -> Results:
    built, model = cohort(_workspace.source, _workspace.analysis.data), _workspace.analysis.model
    return elsewhere(lambda _: Results.of(built, model)) if len(built) > _LARGE else Results.of(built, model)


@st.cache_resource(scope="session", max_entries=4, show_spinner=False)
def _knowing(key: str, _fitted: Results, _outside: Outside) -> Results:
    return _fitted.knowing(_outside)


@st.cache_resource(scope="session", max_entries=2, show_spinner=False)
def _led_by(key: str, method: Method, _fitted: Results) -> Results:
    return _fitted.by(method)
