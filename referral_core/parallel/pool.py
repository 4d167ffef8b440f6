"""Workers that a server's visitors, or a script's threads, share.

One job's end, however it comes, leaves the others running.
"""

import atexit
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Hashable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from queue import Empty, SimpleQueue
from typing import Any, TypeVar
from weakref import WeakSet

import cloudpickle

from referral_core.errors import FitError
from referral_core.parallel.worker import NeedsSeveralWorkers, Worker

T = TypeVar("T")
Progress = Callable[[int, int], None]
"""Called with the number done and the number to do. An exception from it stops the work."""

SECONDS_A_WORKER_IDLES = 120
_MOST_CORES = 8
# Workers beyond one a core, so that a short job need not wait for long ones to finish.
_SPARE_WORKERS = 4
_SECONDS_BETWEEN_CHECKS = 0.2
# A stopped job's worker is killed after this long. Starting another costs about as much.
_SECONDS_TO_STOP = 1.5


@dataclass(eq=False, repr=False)
class _Job:
    function: bytes
    calls: deque[range | None]
    owner: Hashable
    workers: set[Worker] = field(default_factory=set)
    events: SimpleQueue[tuple[str, Any]] = field(default_factory=SimpleQueue)


class Pool:
    """Every job gets one worker as soon as there is room. Cores left over go to the job that has fewest.

    `check` is called every so often by a thread that waits for a job. An exception from it stops that job.
    `owner` is called by a thread that starts a job, and says whose it is.
    """

    def __init__(
        self,
        cores: int | None = None,
        check: Callable[[], object] = lambda: None,
        owner: Callable[[], Hashable] = lambda: None,
    ) -> None:
        self._cores = cores or min(os.cpu_count() or 1, _MOST_CORES)
        self._check, self._owner = check, owner
        self._changed = threading.Condition()
        self._idle: list[Worker] = []
        self._busy: dict[Worker, _Job] = {}
        self._on_their_last_call: set[Worker] = set()
        # In order of arrival, once for each further worker that a job could use.
        self._waiting: list[_Job] = []
        self._jobs: WeakSet[_Job] = WeakSet()

    def run(self, work: Callable[[Progress], T], progress: Progress) -> T:
        """`work(progress)`, in one worker."""
        with closing(self._events(work, [None])) as events:
            while (event := next(events))[0] == "progress":
                progress(*event[1])
            return event[1]

    def as_finished(self, run: Callable[[range], T], batches: Sequence[range]) -> Generator[T, None, None]:
        """Each batch's result, in no fixed order. Workers change hands between batches."""
        with closing(self._events(run, batches)) as events:
            for _ in batches:
                yield next(events)[1]

    def get_ready(self, module: str) -> None:
        """If there is no worker, start one that imports this, so that the next job need not wait."""
        with self._changed:
            if not (self._idle or self._busy or self._waiting):
                self._start(lambda _: bool(import_module(module)), [None])

    def end_idle_workers(self, after_seconds: float = 0.0) -> None:
        with self._changed:
            for worker in [one for one in self._idle if time.monotonic() - one.last_used >= after_seconds]:
                self._idle.remove(worker)
                worker.close()

    def forget(self, owner: Hashable) -> None:
        """Ends this owner's jobs, and every worker, as any may hold what an earlier job left in its memory.

        One that is busy for someone else first finishes its call.
        """
        with self._changed:
            self._abandon([job for job in self._jobs if job.owner == owner], "The data has been forgotten.")
            self._on_their_last_call.update(self._busy)
            self.end_idle_workers()

    def close(self) -> None:
        with self._changed:
            self._abandon(self._jobs, "The server is stopping.")
            self.end_idle_workers()

    def _abandon(self, jobs: Iterable[_Job], reason: str) -> None:
        for job in jobs:
            job.calls.clear()
            job.events.put(("error", FitError(reason)))
            self._on_their_last_call.update(job.workers)
            self._end_workers_of(job)
        self._changed.notify_all()

    def _start(self, function: Callable[..., Any], calls: Iterable[range | None]) -> _Job:
        job = _Job(cloudpickle.dumps(function), deque(calls), self._owner())
        with self._changed:
            self._jobs.add(job)
        for _ in range(min(len(job.calls), self._cores)):
            threading.Thread(target=self._work_through, args=(job,), daemon=True).start()
        return job

    def _events(
        self, function: Callable[..., Any], calls: Iterable[range | None]
    ) -> Generator[tuple[str, Any], None, None]:
        self._check()
        job = self._start(function, calls)
        try:
            while True:
                self._check()
                try:
                    kind, content = job.events.get(timeout=_SECONDS_BETWEEN_CHECKS)
                except Empty:
                    continue
                if kind == "error":
                    raise content
                yield kind, content
        finally:
            self._stop(job)

    def _work_through(self, job: _Job) -> None:
        try:
            while (turn := self._next_turn(job)) is not None:
                worker, batch = turn
                try:
                    result = worker.call(job.function, batch, lambda *now: job.events.put(("progress", now)))
                finally:
                    self._hand_back(worker)
                job.events.put(("result", result))
        except BaseException as error:
            job.events.put(("error", error))

    def _next_turn(self, job: _Job) -> tuple[Worker, range | None] | None:
        with self._changed:
            self._waiting.append(job)
            self._changed.wait_for(lambda: not job.calls or self._may_start(job))
            self._waiting.remove(job)
            self._changed.notify_all()
            if not job.calls:
                return None
            while self._idle and not self._idle[-1].alive:
                self._idle.pop().close()
            worker = self._idle.pop() if self._idle else Worker()
            self._busy[worker] = job
            job.workers.add(worker)
            return worker, job.calls.popleft()

    def _may_start(self, job: _Job) -> bool:
        room = self._cores if job.workers else self._cores + _SPARE_WORKERS
        return len(self._busy) < room and job is min(self._waiting, key=lambda one: len(one.workers))

    def _hand_back(self, worker: Worker) -> None:
        with self._changed:
            self._busy.pop(worker).workers.remove(worker)
            if worker in self._on_their_last_call:
                self._on_their_last_call.remove(worker)
                worker.close()
            else:
                self._idle.append(worker)
            self._changed.notify_all()

    def _stop(self, job: _Job) -> None:
        with self._changed:
            job.calls.clear()
            self._changed.notify_all()
            if job.workers:
                timer = threading.Timer(_SECONDS_TO_STOP, self._end_workers_of, [job])
                timer.daemon = True
                timer.start()
            for worker in job.workers:
                worker.ask_to_stop()

    def _end_workers_of(self, job: _Job) -> None:
        with self._changed:
            for worker in job.workers:
                worker.end()


@cache
def for_scripts(cores: int) -> Pool:
    """Its workers wait a while for the script's next job, as starting them takes seconds."""
    pool = Pool(cores)

    def keep_ending_idle_workers() -> None:
        while True:
            time.sleep(1)
            pool.end_idle_workers(SECONDS_A_WORKER_IDLES)

    threading.Thread(target=keep_ending_idle_workers, daemon=True).start()
    atexit.register(pool.close)
    return pool


if hasattr(os, "register_at_fork"):
    # A forked child must not talk to its parent's workers.
    os.register_at_fork(after_in_child=for_scripts.cache_clear)

shared: Pool | None = None


@contextmanager
def sharing(pool: Pool) -> Iterator[Pool]:
    """Until it ends, `elsewhere` and any `repeat` that asks for several workers use this pool."""
    global shared
    shared = pool
    try:
        yield pool
    finally:
        shared = None
        pool.close()


def elsewhere(work: Callable[[Progress], T], progress: Progress = lambda done, total: None) -> T:
    """`work(progress)`. A server does it in a worker, so that its own interpreter stays free for others."""
    if shared is None:
        return work(progress)
    try:
        return shared.run(work, progress)
    except NeedsSeveralWorkers:
        pass
    return work(progress)
