"""Linear algebra keeps to one thread while any fit runs, and a script gets its own setting back."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import scipy.linalg  # noqa: F401 (loads the libraries whose threads are counted)
from threadpoolctl import threadpool_info, threadpool_limits

from referral_core.parallel import elsewhere
from referral_core.parallel.pool import Pool, sharing
from referral_core.parallel.threads import one_thread


def threads():
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


def test_the_limit_lasts_until_the_last_of_two_overlapping_fits_ends():
    with threadpool_limits(2):
        before, first, second = threads(), one_thread(), one_thread()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        during = threads()
        second.__exit__(None, None, None)
        assert (during, threads()) == ({1} if before else set(), before)


def test_a_worker_starts_with_every_library_limited(monkeypatch):
    names = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
    for name in names:
        monkeypatch.setenv(name, "4")
    with sharing(Pool()):
        assert elsewhere(lambda _: [os.environ[name] for name in names]) == ["1"] * 4


def test_accelerate_is_limited_in_each_thread_that_fits(monkeypatch):
    """With a stand-in for Apple's library, in which 0 means several threads and 1 means one."""
    setting = threading.local()
    accelerate = SimpleNamespace(
        BLASGetThreading=lambda: getattr(setting, "mode", 0),
        BLASSetThreading=lambda mode: setattr(setting, "mode", mode),
    )
    monkeypatch.setattr("referral_core.parallel.threads._accelerate", lambda: accelerate, raising=False)
    fit = one_thread()(accelerate.BLASGetThreading)
    with one_thread(), ThreadPoolExecutor(1) as other:
        assert (fit(), accelerate.BLASGetThreading(), other.submit(fit).result()) == (1, 1, 1)
        assert other.submit(accelerate.BLASGetThreading).result() == 0
    assert accelerate.BLASGetThreading() == 0
