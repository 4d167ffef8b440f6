"""Workers that a server's visitors share. One job's end, however it comes, leaves the others running."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from importlib import import_module
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

import cloudpickle

from referral_core.errors import FitError
from referral_core.parallel.worker import NeedsSeveralWorkers, Worker

T = TypeVar("T")
Progress = Callable[[int, int], None]
"""Called with the number done and the number to do. An exception from it stops the work."""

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
    workers: set[Worker] = field(default_factory=set)
    events: SimpleQueue[tuple[str, Any]] = field(default_factory=SimpleQueue)


class Pool:
    """Every job gets one worker as soon as there is room. Cores left over go to the job that has fewest.

    `check` is called every so often by a thread that waits for a job. An exception from it stops that job.
    """

    def __init__(self, cores: int | None = None, check: Callable[[], object] = lambda: None) -> None:
        self._cores = cores or min(os.cpu_count() or 1, _MOST_CORES)
        self._check = check
        self._changed = threading.Condition()
        self._idle: list[Worker] = []
        self._busy: dict[Worker, _Job] = {}
        # In order of arrival, once for each further worker that a job could use.
        self._waiting: list[_Job] = []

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

    def close(self) -> None:
        with self._changed:
            for job in (*self._waiting, *self._busy.values()):
                job.calls.clear()
                job.events.put(("error", FitError("The server is stopping.")))
            for worker in self._busy:
                worker.end()
            self.end_idle_workers()
            self._changed.notify_all()

    def _start(self, function: Callable[..., Any], calls: Iterable[range | None]) -> _Job:
        job = _Job(cloudpickle.dumps(function), deque(calls))
        for _ in range(min(len(job.calls), self._cores)):
            threading.Thread(target=self._work_through, args=(job,), daemon=True).start()
        return job

    def _events(
        self, function: Callable[..., Any], calls: Iterable[range | None]
    ) -> Generator[tuple[str, Any], None, None]:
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
