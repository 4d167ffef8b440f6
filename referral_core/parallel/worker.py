"""A process that makes one call at a time for a server. Everything travels by pipe, and nothing by disk."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any

import cloudpickle

from referral_core.errors import FitError

NICENESS = 5
_SERVE = "from referral_core.parallel.worker import serve; serve()"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_LOW_PRIORITY_ON_WINDOWS = getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0)

is_this_process = False


class NeedsSeveralWorkers(BaseException):
    """Work that spreads itself over workers cannot do so from inside one. The server then leads it."""


class _Stopped(BaseException):
    """Like KeyboardInterrupt, it must pass through code that handles errors."""


class Worker:
    """The server's end."""

    def __init__(self) -> None:
        # Not multiprocessing, which would fork every visitor's data or run the server's main script again.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _SERVE],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            creationflags=_LOW_PRIORITY_ON_WINDOWS,
        )
        self._sending = threading.Lock()
        self.last_used = time.monotonic()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def call(self, function: bytes, batch: range | None, progress: Callable[[int, int], None]) -> Any:
        """The pickled function's result for a batch or, without one, for a way to report its progress."""
        assert self._process.stdout is not None
        try:
            self._send((function, batch))
            while (message := pickle.load(self._process.stdout))[0] == "progress":
                progress(*message[1])
        except (OSError, EOFError, pickle.UnpicklingError):
            self.end()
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

    def _send(self, message: object) -> None:
        assert self._process.stdin is not None
        with self._sending:
            _write(self._process.stdin, message)


def serve() -> None:
    """The worker's end."""
    global is_this_process
    is_this_process = True
    _keep_out_of_the_way()
    replies = os.fdopen(os.dup(1), "wb")
    # Whatever the work prints must stay out of the replies.
    os.dup2(2, 1)
    calls: SimpleQueue[tuple[bytes, range | None]] = SimpleQueue()
    stop = threading.Event()

    def listen() -> None:
        try:
            while True:
                receive(pickle.load(sys.stdin.buffer))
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
        _write(replies, ("progress", (done, total)))

    threading.Thread(target=listen, daemon=True).start()
    with suppress(BrokenPipeError):
        while True:
            _write(replies, _answer(*calls.get(), progress))
    os._exit(0)


def _answer(function: bytes, batch: range | None, progress: Callable[[int, int], None]) -> tuple[str, bytes]:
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
