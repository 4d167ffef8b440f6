"""What runs for as long as the server does: the kept tabs, the workers, and the clearing of both."""

import asyncio
import gc
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import import_module

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pages.server import tabs
from referral_core.parallel.pool import Pool, sharing

_SECONDS_BETWEEN_SWEEPS = 1
_SECONDS_A_WORKER_IDLES = 120
_FIRST_PAGE_NEEDS = (
    "pages.sections.frame.toolbar",
    "pages.shared.check_flags",
    "formulaic",
    "referral_core.report.charts.curves",
    "referral_core.report.charts.screen.figure",
)

libraries_loaded = threading.Event()
libraries_loaded.set()


@asynccontextmanager
async def lifespan(_: st.App) -> AsyncIterator[None]:
    libraries_loaded.clear()
    threading.Thread(target=_load_libraries, daemon=True).start()
    tabs.served = tabs.Tabs(runtime.get_instance().is_active_session)
    with sharing(Pool(check=_stop_if_the_visitor_has_moved_on)) as pool:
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
    while True:
        await asyncio.sleep(_SECONDS_BETWEEN_SWEEPS)
        # One sweep later, when the session's last run has ended.
        if released:
            server.media_file_mgr.remove_orphaned_files()
            gc.collect()
        released = kept.sweep(server.close_session)
        pool.end_idle_workers(_SECONDS_A_WORKER_IDLES)


def _stop_if_the_visitor_has_moved_on() -> None:
    # After a click, Streamlit stops a page when it next touches the session.
    if get_script_run_ctx(suppress_warning=True) is not None:
        st.session_state.get("workspace")
