"""What the server keeps of a tab, for whom, and for how long."""

import asyncio
import weakref
from importlib.util import find_spec
from types import SimpleNamespace

import numpy as np
import pytest

from pages.server import lifetime, tabs
from referral_core.analysis.settings import Source
from referral_core.parallel.pool import Pool

KEPT_FOR = 60 * tabs.MINUTES_KEPT


class Server:
    """Streamlit's sessions, under a clock that the test moves."""

    def __init__(self):
        self.connected, self.closed, self.now = set(), [], 0.0
        self.tabs = tabs.Tabs(self.connected.__contains__, lambda: self.now)

    def visit(self, session, **work):
        self.connected.add(session)
        return self.tabs.open(session, work)

    def leave(self, session):
        self.connected.remove(session)
        self.wait(1)

    def wait(self, seconds):
        self.now += seconds
        self.tabs.sweep(self.closed.append)

    def work_under(self, token):
        return self.tabs.take_over(token, self.visit(f"reload {len(self.connected)}"))


@pytest.fixture
def server():
    return Server()


def test_only_its_own_token_leads_to_a_tabs_work_and_only_once(server):
    tab = server.visit("a", file="mine")
    server.leave("a")
    assert len(tab.token) >= 43 and tab.token not in repr(tab)
    for wrong in ("", "None", "a", tab.token[:-1], server.visit("b").token[::-1]):
        assert server.work_under(wrong) is None
    assert server.work_under(tab.token) == {"file": "mine"}
    assert server.work_under(tab.token) is None
    server.wait(1)
    assert (server.closed, tab.work) == (["a"], {})


def test_a_duplicated_tab_gets_a_copy(server):
    tab = server.visit("a", jobs={"bootstrap": 1})
    server.work_under(tab.token)["jobs"]["families"] = 2
    server.wait(10 * KEPT_FOR)
    assert server.work_under(tab.token) == {"jobs": {"bootstrap": 1}}


def test_work_lasts_for_the_stated_time_and_is_then_freed(server):
    early, late = (server.visit(name, file=Source("clinic.csv", b"rows")) for name in "ab")
    file = weakref.ref(late.work["file"])
    server.connected.clear()
    server.wait(1)
    assert server.closed == []
    server.wait(KEPT_FOR - 1)
    assert server.closed == ["a", "b"]
    assert server.work_under(early.token)["file"].content == b"rows" and file() is not None
    server.wait(1)
    assert file() is None and server.work_under(late.token) is None


def test_the_server_sweeps_with_no_visitor_to_prompt_it(server, monkeypatch):
    tab = server.visit("a", file="mine")
    server.leave("a")
    server.now += KEPT_FOR
    streamlit = SimpleNamespace(close_session=server.closed.append)
    monkeypatch.setattr(lifetime.runtime, "get_instance", lambda: streamlit)

    async def no_wait(_):
        if server.closed:
            raise asyncio.CancelledError

    monkeypatch.setattr(lifetime.asyncio, "sleep", no_wait)
    with pytest.raises(asyncio.CancelledError):
        lifetime._keep_sweeping(server.tabs, Pool()).send(None)
    assert (server.closed, tab.work) == (["a"], {})


@pytest.mark.parametrize(("limit", "value"), [("MOST_BYTES", 2_500_000), ("MOST_TABS", 2)])
def test_over_a_limit_the_oldest_closed_tab_goes_and_no_open_one(server, monkeypatch, limit, value):
    monkeypatch.setattr(tabs, limit, value)
    visits = [server.visit(name, jobs={"view": np.zeros(125_000)[:5]}) for name in "abcd"]
    for name in "bcd":
        server.leave(name)
    assert [bool(tab.work) for tab in visits] == [True, False, True, True]


def test_forgetting_reaches_a_closed_copy_and_no_other_tab(server):
    original, stranger = server.visit("a", file="mine"), server.visit("s", file="theirs")
    closed, still_open = server.visit("b", file="mine"), server.visit("c", file="mine")
    for copy in (closed, still_open):
        server.tabs.take_over(original.token, copy)
    server.leave("b")
    server.leave("s")
    server.tabs.forget(original)
    assert [bool(tab.work) for tab in (original, closed, still_open, stranger)] == [False, False, True, True]
    assert server.work_under(original.token) is None


@pytest.mark.parametrize("faulty", ["close_session", "remove_orphaned_files", "end_idle_workers", "sweep"])
def test_the_sweeper_outlives_a_fault_and_logs_none_of_its_words(server, monkeypatch, caplog, faulty):
    visits = [server.visit(name, file="mine") for name in "ab"]
    server.connected.clear()
    server.wait(1)
    server.now += KEPT_FOR
    pool, sweeps, patient = Pool(), [], "Ada Example"
    streamlit = SimpleNamespace(close_session=server.closed.append, remove_orphaned_files=lambda: None)
    streamlit.media_file_mgr = streamlit
    holder = {"end_idle_workers": pool, "sweep": server.tabs}.get(faulty, streamlit)
    sound = getattr(holder, faulty)

    def fail_at_first(*arguments):
        if len(sweeps) <= 3:
            raise ValueError(patient)
        return sound(*arguments)

    async def no_wait(_):
        sweeps.append(None)
        if len(sweeps) > 5:
            raise asyncio.CancelledError

    monkeypatch.setattr(holder, faulty, fail_at_first)
    monkeypatch.setattr(lifetime.runtime, "get_instance", lambda: streamlit)
    monkeypatch.setattr(lifetime.asyncio, "sleep", no_wait)
    with pytest.raises(asyncio.CancelledError):
        lifetime._keep_sweeping(server.tabs, pool).send(None)
    assert [tab.work for tab in visits] == [{}, {}]
    assert len(caplog.records) == 1 and "ValueError" in caplog.text and patient not in caplog.text


def test_every_module_that_the_server_preloads_exists():
    assert all(find_spec(name) for name in lifetime._FIRST_PAGE_NEEDS)
