"""Keeping NumPy's linear algebra to one thread.

Our matrices are too small to gain from more. Spare threads would spin on a core that another visitor could
use, and would change the order of long sums, and so the last digits.
"""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib import import_module
from threading import Lock

from threadpoolctl import ThreadpoolController

ACCELERATE_VARIABLE = "VECLIB_MAXIMUM_THREADS"
ONE_THREAD_FROM_THE_START = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", ACCELERATE_VARIABLE), "1"
)
"""The environment for a new process."""

_ACCELERATE = "/System/Library/Frameworks/Accelerate.framework/Accelerate"
_BLAS_THREADING_SINGLE_THREADED = 1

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
        with _one_accelerate_thread():
            yield
    finally:
        with _lock:
            _callers -= 1
            if not _callers:
                _limit.close()


@contextmanager
def _one_accelerate_thread() -> Iterator[None]:
    """threadpoolctl does not know Apple's library, whose setting belongs to the calling thread."""
    if (accelerate := _accelerate()) is None:
        yield
        return
    before = accelerate.BLASGetThreading()
    accelerate.BLASSetThreading(_BLAS_THREADING_SINGLE_THREADED)
    try:
        yield
    finally:
        accelerate.BLASSetThreading(before)


@cache
def _accelerate() -> ctypes.CDLL | None:
    """Before macOS 15, only the environment can limit its threads."""
    if sys.platform != "darwin":
        return None
    try:
        library = ctypes.CDLL(_ACCELERATE)
    except OSError:
        return None
    return library if hasattr(library, "BLASSetThreading") else None


@cache
def _libraries() -> ThreadpoolController:
    """Finding them is slow, so it is done once, with NumPy's and SciPy's both loaded."""
    import_module("scipy.linalg")
    return ThreadpoolController()
