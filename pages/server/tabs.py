"""Each browser tab's work, held in memory so that it outlasts a reload.

Only the tab's token leads to its work. The browser keeps that token in `sessionStorage`, which belongs to one
tab at one address and port. A cookie would go to every tab, and to every other port of the host.
"""

import copy
import gc
import secrets
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from types import FunctionType, ModuleType
from typing import Any

MINUTES_KEPT = 30
MOST_BYTES = 2**30
MOST_TABS = 200
# Until then, a dropped connection can resume its Streamlit session, which also holds what widgets show.
SECONDS_TO_RECONNECT = 20


@dataclass(eq=False, repr=False)
class Tab:
    session: str | None
    """Streamlit's id, until that session has been closed."""
    work: dict[str, Any]
    token: str = field(default_factory=lambda: secrets.token_urlsafe(32))
    origin: object = field(default_factory=object)
    """Shared with the tabs that it was copied from."""
    left_at: float | None = None
    size: int = 0
    done_with: bool = False


class Tabs:
    """The limits apply to tabs that have gone. An open tab's work stays for as long as it is open."""

    def __init__(self, is_connected: Callable[[str], bool], clock: Callable[[], float] = time.time) -> None:
        self._is_connected, self._clock = is_connected, clock
        self._tabs: dict[str, Tab] = {}
        self._lock = threading.RLock()

    def open(self, session: str, work: dict[str, Any]) -> Tab:
        """`work` is held as it is, so that later changes to it are kept too."""
        tab = Tab(session, work)
        with self._lock:
            self._tabs[tab.token] = tab
        return tab

    def any_besides(self, tab: Tab) -> bool:
        with self._lock:
            return any(other is not tab and not other.done_with for other in self._tabs.values())

    def take_over(self, token: str, tab: Tab) -> dict[str, Any] | None:
        """The work under an earlier token, if it is still here. A tab that is still open keeps its own."""
        with self._lock:
            earlier = self._tabs.get(token)
            if earlier is None or earlier.done_with or self._has_expired(earlier):
                return None
            tab.origin, earlier.done_with = earlier.origin, not self._is_open(earlier)
            return {key: copy.copy(value) for key, value in list(earlier.work.items())}

    def forget(self, tab: Tab) -> None:
        """With any copy that a closed tab has left behind."""
        with self._lock:
            for other in self._tabs.values():
                if other is tab or (other.origin is tab.origin and not self._is_open(other)):
                    other.done_with = True
                    other.work.clear()

    def sweep(self, close_session: Callable[[str], None]) -> bool:
        """Let go of whatever is past its time or over the limits. Returns whether there was any."""
        with self._lock:
            gone, now, released = [], self._clock(), False
            for tab in self._tabs.values():
                if self._is_open(tab):
                    tab.left_at = None
                    continue
                if tab.left_at is None:
                    tab.left_at, tab.size = now, 0 if tab.done_with else size_in_memory(tab.work)
                gone.append((tab.left_at, tab))
            room, places = MOST_BYTES, MOST_TABS
            for left_at, tab in sorted(gone, key=lambda pair: -pair[0]):
                kept = not tab.done_with and not self._has_expired(tab) and tab.size <= room and places > 0
                if tab.session is not None and (not kept or now - left_at >= SECONDS_TO_RECONNECT):
                    close_session(tab.session)
                    tab.session, released = None, True
                if kept:
                    room, places = room - tab.size, places - 1
                else:
                    tab.work.clear()
                    del self._tabs[tab.token]
                    released = True
            return released

    def _is_open(self, tab: Tab) -> bool:
        return tab.session is not None and self._is_connected(tab.session)

    def _has_expired(self, tab: Tab) -> bool:
        return tab.left_at is not None and self._clock() - tab.left_at >= 60 * MINUTES_KEPT


def size_in_memory(root: object) -> int:
    """Roughly, in bytes, with everything that it holds."""
    seen, waiting, size = set(), [root], 0
    while waiting:
        item = waiting.pop()
        if id(item) in seen or isinstance(item, type | ModuleType | FunctionType):
            continue
        seen.add(id(item))
        # An object that cannot give its size must not stop the sweep.
        with suppress(Exception):
            size += sys.getsizeof(item)
        # An array does not tell the garbage collector whose memory it is a view of.
        is_array = type(item).__name__ == "ndarray"
        waiting += [getattr(item, "base", None)] if is_array else gc.get_referents(item)
    return size


served: Tabs | None = None
"""None where the pages run without the server, as in tests."""
