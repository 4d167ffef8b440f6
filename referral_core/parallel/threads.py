"""Keeping NumPy's linear algebra to one thread.

Our matrices are too small to gain from more. Spare threads would spin on a core that another visitor could
use, and would change the order of long sums, and so the last digits.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib import import_module
from threading import Lock

from threadpoolctl import ThreadpoolController

# The limit holds for the whole process, so the first caller sets it and the last one lifts it.
_lock, _limit, _callers = Lock(), ExitStack(), 0


@contextmanager
def one_thread() -> Iterator[None]:
    global _callers
    with _lock:
        if not _callers:
            _limit.enter_context(_libraries().limit(limits=1, user_api="blas"))
        _callers += 1
    try:
        yield
    finally:
        with _lock:
            _callers -= 1
            if not _callers:
                _limit.close()


@cache
def _libraries() -> ThreadpoolController:
    """Finding them is slow, so it is done once, with NumPy's and SciPy's both loaded."""
    import_module("scipy.linalg")
    return ThreadpoolController()
