"""What runs for as long as the server does: the kept tabs, the workers, and the clearing of both."""

import asyncio
import gc
import logging
import os
import threading
import traceback
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from importlib import import_module

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pages.server import tabs
from referral_core.parallel.pool import SECONDS_A_WORKER_IDLES, Pool, sharing
from referral_core.parallel.threads import ACCELERATE_VARIABLE

_SECONDS_BETWEEN_SWEEPS = 1
_FIRST_PAGE_NEEDS = (
    "pages.sections.frame.sidebar",
    "pages.sections.frame.toolbar",
    "pages.shared.caveats",
    "formulaic",
    "referral_core.report.charts.progression",
    "referral_core.report.charts.community",
)

libraries_loaded = threading.Event()
libraries_loaded.set()


@asynccontextmanager
async def lifespan(_: st.App) -> AsyncIterator[None]:
    # Before macOS 15, its linear algebra can be kept to one thread only before it is loaded.
    os.environ.setdefault(ACCELERATE_VARIABLE, "1")
    libraries_loaded.clear()
    threading.Thread(target=_load_libraries, daemon=True).start()
    tabs.served = tabs.Tabs(runtime.get_instance().is_active_session)
    with sharing(Pool(check=_stop_if_the_visitor_has_moved_on, owner=_session_id)) as pool:
        sweeping = asyncio.create_task(_keep_sweeping(tabs.served, pool))
        try:
            yield
        finally:
            sweeping.cancel()
            tabs.served = None


def _load_libraries() -> None:
    """While the browser loads its own."""
    # Nothing that is imported is garbage, and looking for any takes a tenth of the time.
    gc.disable()
    try:
        for name in _FIRST_PAGE_NEEDS:
            import_module(name)
    finally:
        gc.enable()
        libraries_loaded.set()


async def _keep_sweeping(kept: tabs.Tabs, pool: Pool) -> None:
    """Streamlit itself clears an ended session only when another one ends."""
    server, released = runtime.get_instance(), False
    reported: set[str] = set()

    def close_session(session: str) -> None:
        # A session that will not close must not keep its tab's work, or any other's, in memory.
        with _surviving(reported):
            server.close_session(session)

    while True:
        await asyncio.sleep(_SECONDS_BETWEEN_SWEEPS)
        # One sweep later, when the session's last run has ended.
        if released:
            with _surviving(reported):
                server.media_file_mgr.remove_orphaned_files()
            gc.collect()
        released = False
        with _surviving(reported):
            released = kept.sweep(close_session)
        with _surviving(reported):
            pool.end_idle_workers(SECONDS_A_WORKER_IDLES)


@contextmanager
def _surviving(reported: set[str]) -> Iterator[None]:
    """Logs each fault once, by its kind and place. Its message could quote a patient's record."""
    try:
        yield
    except Exception as error:
        fault = f"{type(error).__name__} at\n{''.join(traceback.format_tb(error.__traceback__))}"
        if fault not in reported:
            reported.add(fault)
            logging.getLogger(__name__).error("Clearing memory met a fault, and goes on: %s", fault)


def _session_id() -> str | None:
    context = get_script_run_ctx(suppress_warning=True)
    return None if context is None else context.session_id


def _stop_if_the_visitor_has_moved_on() -> None:
    # After a click, Streamlit stops a page when it next touches the session.
    if get_script_run_ctx(suppress_warning=True) is not None:
        st.session_state.get("workspace")
