"""Linear algebra keeps to one thread while any fit runs, and a script gets its own setting back."""

import scipy.linalg  # noqa: F401 (loads the libraries whose threads are counted)
from threadpoolctl import threadpool_info, threadpool_limits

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
