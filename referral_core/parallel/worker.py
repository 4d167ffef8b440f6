"""A process that makes one call at a time for a pool. Everything travels by pipe, and nothing by disk."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from typing import IO, Any

import cloudpickle

from referral_core.errors import FitError, Message
from referral_core.parallel.threads import ONE_THREAD_FROM_THE_START

NICENESS = 5
SECONDS_OF_SILENCE = 120
"""A worker that gives no sign of life for this long is ended. One that is computing gives them unasked."""
_SECONDS_BETWEEN_SIGNS = 1
# Several ticks of Windows' clock, which is the coarsest.
_CPU_SECONDS_FOR_A_SIGN = 0.05
_SERVE = "from referral_core.parallel.worker import serve; serve()"
_LOW_PRIORITY_ON_WINDOWS = getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0)

is_this_process = False
is_running_a_batch = False


class NeedsSeveralWorkers(BaseException):
    """Work that spreads itself over workers cannot do so from inside one. The server then leads it."""


class _Stopped(BaseException):
    """Like KeyboardInterrupt, it must pass through code that handles errors."""


class Worker:
    """The server's end."""

    def __init__(self) -> None:
        # Not multiprocessing, which would fork every visitor's data or run the server's main script again.
        path = os.pathsep.join(map(str, sys.path))
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _SERVE],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | ONE_THREAD_FROM_THE_START | {"PYTHONPATH": path},
                creationflags=_LOW_PRIORITY_ON_WINDOWS,
            )
        except OSError as error:
            reason = f"A worker process could not be started ({error.strerror})."
            raise FitError(reason, "Close other programs, and try again.") from error
        self._sending = threading.Lock()
        self._silent_seconds = 0
        self.last_used = time.monotonic()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def call(self, function: bytes, batch: range | None, progress: Callable[[int, int], None]) -> Any:
        """The pickled function's result for a batch or, without one, for a way to report its progress."""
        assert self._process.stdout is not None
        try:
            with self._ended_if_silent():
                self._send((function, batch))
                while (message := pickle.load(self._process.stdout))[0] in ("progress", "computing"):
                    self._silent_seconds = 0
                    if message[0] == "progress":
                        progress(*message[1])
        except (OSError, EOFError, pickle.UnpicklingError):
            self.end()
            if self._silent_seconds >= SECONDS_OF_SILENCE:
                reason = f"A worker process did not answer for {SECONDS_OF_SILENCE} seconds, so it was ended."
                raise FitError(Message(reason), "Try again.") from None
            raise FitError("The work was cut short, perhaps for lack of memory.", "Try again.") from None
        finally:
            self.last_used = time.monotonic()
        kind, outcome = message[0], pickle.loads(message[1])
        if kind == "error":
            raise outcome
        return outcome

    def ask_to_stop(self) -> None:
        """It does so when it next reports progress. One that has yet to read its call is not waited for."""
        if not self._sending.locked():
            with suppress(OSError):
                self._send(None)

    def end(self) -> None:
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        """Once no thread is waiting for it."""
        self.end()
        with suppress(OSError):
            self._process.__exit__(None, None, None)

    @contextmanager
    def _ended_if_silent(self) -> Iterator[None]:
        """Windows cannot wait on a pipe for a limited time. Ending the worker frees whoever is waiting."""
        answered, self._silent_seconds = threading.Event(), 0

        def watch() -> None:
            # Counted, and not read from a clock, so that a laptop's sleep is not taken for silence.
            while not answered.wait(1):
                self._silent_seconds += 1
                if self._silent_seconds >= SECONDS_OF_SILENCE:
                    self.end()
                    return

        threading.Thread(target=watch, daemon=True).start()
        try:
            yield
        finally:
            answered.set()

    def _send(self, message: object) -> None:
        assert self._process.stdin is not None
        with self._sending:
            _write(self._process.stdin, message)


def serve() -> None:
    """The worker's end."""
    global is_this_process
    is_this_process = True
    _keep_out_of_the_way()
    requests, replies = _take_the_pipes()
    calls: SimpleQueue[tuple[bytes, range | None]] = SimpleQueue()
    stop, replying = threading.Event(), threading.Lock()

    def reply(message: tuple[str, Any]) -> None:
        with replying:
            _write(replies, message)

    def listen() -> None:
        try:
            while True:
                receive(pickle.load(requests))
        finally:
            # The pipe closes however the server ends, even if it is killed.
            os._exit(0)

    def receive(call: tuple[bytes, range | None] | None) -> None:
        if call is None:
            stop.set()
        else:
            stop.clear()
            calls.put(call)

    def progress(done: int, total: int) -> None:
        if stop.is_set():
            raise _Stopped
        reply(("progress", (done, total)))

    threading.Thread(target=listen, daemon=True).start()
    threading.Thread(target=_give_signs_of_life, args=(reply,), daemon=True).start()
    # On Windows a closed pipe is not always a BrokenPipeError.
    with suppress(OSError):
        while True:
            reply(_answer(*calls.get(), progress))
    os._exit(0)


def _take_the_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Moves them off the standard descriptors, which any library may touch."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # On Windows, NumPy never finishes loading while a thread waits on standard input (NumPy's issue 24290).
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    # Whatever the work prints must stay out of the replies.
    os.dup2(2, 1)
    return requests, replies


def _give_signs_of_life(reply: Callable[[tuple[str, Any]], None]) -> None:
    """Only while the other threads use the processor: this one would outlive a deadlock of theirs."""
    used_by_then = 0.0
    with suppress(OSError):
        while True:
            time.sleep(_SECONDS_BETWEEN_SIGNS)
            used = time.process_time() - time.thread_time()
            if used - used_by_then >= _CPU_SECONDS_FOR_A_SIGN:
                used_by_then = used
                reply(("computing", None))


def _answer(function: bytes, batch: range | None, progress: Callable[[int, int], None]) -> tuple[str, bytes]:
    global is_running_a_batch
    is_running_a_batch = batch is not None
    try:
        return "result", cloudpickle.dumps(pickle.loads(function)(progress if batch is None else batch))
    except BaseException as error:
        error.add_note(f"In a worker:\n{''.join(traceback.format_tb(error.__traceback__))}")
        return "error", cloudpickle.dumps(error)


def _keep_out_of_the_way() -> None:
    # Ctrl+C reaches every process of the console. The server ends its workers itself.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        import resource

        os.nice(NICENESS)
        # A crash must not leave the patients on disk in a core dump.
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def _write(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()
