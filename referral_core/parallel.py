"""Repeats spread over workers, with progress, and with results that do not depend on the workers."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from referral_core.errors import DataError

T = TypeVar("T")
Progress = Callable[[int, int], None]
"""Called with the number done and the number to do. An exception from it stops the work."""


def stream(seed: int, number: int = 0) -> np.random.Generator:
    """Independent random numbers for each repeat."""
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise DataError("A seed must be a whole number, 0 or more.")
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,)))


def repeat(
    task: Callable[[int], T], count: int, workers: int | None, progress: Progress | None, batch: int = 10
) -> list[T]:
    """[task(0), task(1), …]. With `workers=None`, joblib's active configuration decides where they run."""
    from joblib import Parallel, delayed

    # Without max_nbytes=None, joblib would write the patients' arrays to temporary files.
    pool = Parallel(workers, return_as="generator_unordered", max_nbytes=None, batch_size=1)
    done: dict[int, T] = {}
    batches = (range(first, min(first + batch, count)) for first in range(0, count, batch))
    for results in pool(delayed(_run)(task, numbers) for numbers in batches):
        done.update(results)
        if progress is not None:
            progress(len(done), count)
    return [done[number] for number in range(count)]


def _run(task: Callable[[int], T], numbers: range) -> dict[int, T]:
    from threadpoolctl import threadpool_limits

    # Threads would change the order of long sums, and so the last digits.
    with threadpool_limits(1):
        return {number: task(number) for number in numbers}
