"""Repeats spread over workers, with progress, and with results that do not depend on the workers."""

from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from referral_core.errors import DataError
from referral_core.parallel import pool, worker
from referral_core.parallel.pool import Progress
from referral_core.parallel.threads import one_thread

if TYPE_CHECKING:
    import numpy as np

T = TypeVar("T")
MOST_REPEATS = 10_000


def stream(seed: int, number: int = 0) -> "np.random.Generator":
    """Independent random numbers for each repeat."""
    # A server starts its pool before it has loaded NumPy.
    import numpy as np

    if not isinstance(seed, int | np.integer) or seed < 0:
        raise DataError("A seed must be a whole number, 0 or more.")
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,)))


def repeat(
    task: Callable[[int], T], count: int, workers: int | None, progress: Progress | None, batch: int = 10
) -> list[T]:
    """[task(0), task(1), …]. With `workers=None`, joblib's active configuration decides where they run."""
    batches = [range(first, min(first + batch, count)) for first in range(0, count, batch)]
    done: dict[int, T] = {}
    with closing(_as_finished(partial(_run, task), batches, workers)) as finished:
        for results in finished:
            done.update(results)
            if progress is not None:
                progress(len(done), count)
    return [done[number] for number in range(count)]


def _as_finished(
    run: Callable[[range], T], batches: list[range], workers: int | None
) -> Generator[T, None, None]:
    if workers not in (None, 1):
        # The other workers are busy with the other batches.
        if worker.is_running_a_batch:
            return (run(numbers) for numbers in batches)
        if worker.is_this_process:
            raise worker.NeedsSeveralWorkers
        if pool.shared is not None:
            return pool.shared.as_finished(run, batches)
    from joblib import Parallel, delayed, effective_n_jobs
    from joblib.parallel import BACKENDS, get_active_backend

    # joblib's own processes serve every thread, and it ends them all when any caller stops or fails.
    if isinstance(get_active_backend()[0], BACKENDS["loky"]) and (cores := effective_n_jobs(workers)) > 1:
        return pool.for_scripts(cores).as_finished(run, batches)
    # Without max_nbytes=None, joblib would write the patients' arrays to temporary files.
    spread = Parallel(workers, return_as="generator_unordered", max_nbytes=None, batch_size=1)
    return spread(delayed(run)(numbers) for numbers in batches)


def _run(task: Callable[[int], T], numbers: range) -> dict[int, T]:
    with one_thread():
        return {number: task(number) for number in numbers}


def check_repeats(count: int, what: str) -> None:
    """`what` is "resamples" or "draws"."""
    if count < 2:
        raise DataError(f"At least 2 {what} are needed.", setting=what)
    if count > MOST_REPEATS:
        raise DataError(f"At most {MOST_REPEATS:,} {what} can be run, not {count:,}.", setting=what)
