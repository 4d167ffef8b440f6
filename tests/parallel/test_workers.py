"""The workers that a server's visitors share."""

import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from itertools import pairwise
from pathlib import Path

import joblib
import pandas as pd
import psutil
import pytest

import referral_core as rc
from referral_core.parallel import elsewhere, repeat, worker
from referral_core.parallel.pool import Pool, sharing


class ClickedError(Exception):
    pass


def click(*_):
    raise ClickedError


def eventually(holds):
    for _ in range(1200):
        if holds():
            return True
        time.sleep(0.05)
    return False


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def pool():
    with sharing(Pool(cores=2)) as shared:
        yield shared


def test_one_visitors_stop_leaves_anothers_bootstrap_as_it_would_be_alone(hepatitis, tmp_path, monkeypatch):
    fit, under_way, stopped = rc.fit(hepatitis, "full"), threading.Event(), threading.Event()
    alone = rc.bootstrap(fit, 80, times=30, seed=3)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.chdir(tmp_path)

    def wait_for_the_other(*_):
        under_way.set()
        assert stopped.wait(120)

    def visitor(resamples, progress):
        return elsewhere(
            lambda report: rc.bootstrap(fit, resamples, times=30, seed=3, workers=2, progress=report),
            progress,
        )

    with sharing(Pool(cores=2)), ThreadPoolExecutor(1) as thread:
        first = thread.submit(visitor, 80, wait_for_the_other)
        assert under_way.wait(120)
        with pytest.raises(ClickedError):
            visitor(5000, click)
        stopped.set()
        pd.testing.assert_frame_equal(first.result().progression, alone.progression, check_exact=True)
        pd.testing.assert_frame_equal(first.result().coefficients, alone.coefficients, check_exact=True)
    assert list(tmp_path.iterdir()) == []


def test_a_job_that_arrives_later_is_not_kept_waiting_and_gets_half_the_cores(pool):
    def nap(_):
        start = time.time()
        time.sleep(0.05)
        return start, time.time()

    under_way, over = threading.Event(), threading.Event()

    def until_over(*_):
        under_way.set()
        if over.is_set():
            raise ClickedError

    with ThreadPoolExecutor(1) as thread:
        endless = thread.submit(repeat, nap, 100_000, 2, until_over, 1)
        assert under_way.wait(120)
        naps = sorted(repeat(nap, 20, 2, None, batch=1))
        assert not endless.done()
        over.set()
    assert isinstance(endless.exception(), ClickedError)

    def at_once(naps):
        return sum(later[0] < earlier[1] for earlier, later in pairwise(naps))

    assert at_once(naps) < 10 < at_once(sorted(repeat(nap, 40, 2, None, batch=1)))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has classes of priority instead.")
def test_work_is_done_in_another_process_at_lower_priority(pool):
    def work(progress):
        print("This must not garble the reply.")
        progress(1, 2)
        return os.getpid(), os.nice(0)

    seen = []
    pid, niceness = elsewhere(work, lambda *now: seen.append(now))
    assert (pid != os.getpid(), niceness > os.nice(0), seen) == (True, True, [(1, 2)])
    pool.end_idle_workers(after_seconds=3600)
    assert not has_ended(pid)
    pool.end_idle_workers()
    assert has_ended(pid)


def test_an_error_comes_back_whole_and_a_crash_ends_only_its_own_job(pool):
    def refuse(_):
        raise rc.DataError("No such column.", setting="exit")

    with pytest.raises(rc.DataError, match="No such column") as refusal:
        elsewhere(refuse)
    assert refusal.value.setting == "exit"
    with pytest.raises(rc.FitError, match="cut short"):
        elsewhere(lambda _: os._exit(1))
    assert elsewhere(lambda _: 7) == 7


def test_work_that_reports_no_progress_can_still_be_stopped():
    pids = []

    def silent(progress):
        progress(os.getpid(), 0)
        time.sleep(3600)

    with sharing(Pool(check=lambda: pids and click())):
        with pytest.raises(ClickedError):
            elsewhere(silent, lambda pid, _: pids.append(pid))
        assert eventually(lambda: has_ended(pids[0]))


def test_a_busy_worker_ends_when_its_server_is_killed():
    script = """
import os
from referral_core.parallel.pool import Pool

def spin(progress):
    progress(os.getpid(), 0)
    while True:
        pass

Pool().run(spin, lambda pid, _: print(pid, flush=True))
"""
    root = Path(__file__).parents[2]
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, cwd=root) as server:
        pid = int(server.stdout.readline())
        was_running = not has_ended(pid)
        server.kill()
    assert was_running and eventually(lambda: has_ended(pid))


def test_the_work_has_standard_input_to_itself(pool):
    """On Windows, NumPy cannot load while another thread is reading it."""
    assert elsewhere(lambda _: os.path.samestat(os.fstat(0), os.stat(os.devnull)))  # noqa: PTH116
    assert elsewhere(lambda _: (sys.stdin.read(), int(import_module("numpy").arange(4).sum()))) == ("", 6)


@pytest.fixture
def impatient(pool, monkeypatch):
    """Once a worker has started, which can take a busy machine longer than this."""
    elsewhere(lambda _: None)
    monkeypatch.setattr(worker, "SECONDS_OF_SILENCE", 3, raising=False)


def test_a_worker_that_is_stuck_gives_an_error_and_the_next_job_runs(pool, impatient, monkeypatch):
    pids = []

    def stuck(progress):
        progress(os.getpid(), 0)
        threading.Event().wait(60)

    with pytest.raises(rc.FitError, match="did not answer"):
        elsewhere(stuck, lambda pid, _: pids.append(pid))
    monkeypatch.undo()
    assert eventually(lambda: has_ended(pids[0])) and elsewhere(lambda _: 7) == 7


def test_a_worker_that_never_reads_its_call_gives_an_error(pool, impatient, monkeypatch):
    pool.end_idle_workers()
    monkeypatch.setattr(worker, "_SERVE", "import time; time.sleep(60)")
    more_than_a_pipe_holds = bytes(10_000_000)
    with pytest.raises(rc.FitError, match="did not answer"):
        elsewhere(lambda _: len(more_than_a_pipe_holds))


def test_a_worker_that_cannot_start_gives_an_error(pool, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    with pytest.raises(rc.FitError, match="could not be started"):
        elsewhere(lambda _: 7)


def test_a_long_job_that_reports_nothing_is_left_to_finish(pool, impatient):
    def compute(_):
        end = time.monotonic() + 5
        while time.monotonic() < end:
            pass
        return "done"

    assert elsewhere(compute) == "done"


def test_forgetting_ends_ones_own_job_and_anothers_worker_once_it_has_finished(tmp_path):
    visitor, pids, may_finish = threading.local(), {}, tmp_path / "finish"

    def work(progress):
        progress(os.getpid(), 0)
        while not may_finish.exists():
            time.sleep(0.05)
        return "done"

    def visit(name):
        visitor.name = name
        return elsewhere(work, lambda pid, _: pids.update({name: pid}))

    with ThreadPoolExecutor(2) as threads, sharing(Pool(cores=2, owner=lambda: visitor.name)) as shared:
        mine, theirs = threads.submit(visit, "mine"), threads.submit(visit, "theirs")
        assert eventually(lambda: len(pids) == 2)
        shared.forget("mine")
        assert "forgotten" in str(mine.exception()) and eventually(lambda: has_ended(pids["mine"]))
        assert not has_ended(pids["theirs"])
        may_finish.touch()
        assert theirs.result() == "done" and eventually(lambda: has_ended(pids["theirs"]))


@pytest.mark.parametrize("workers", [2, None])
def test_one_threads_stop_leaves_anothers_repeats_in_a_script(workers, tmp_path):
    under_way, stopped = tmp_path / "under way", tmp_path / "stopped"

    def outlast_the_other(number):
        while number == 3 and not stopped.exists():
            under_way.touch()
            time.sleep(0.05)
        return number**2

    def run(task, count, progress):
        with joblib.parallel_config(n_jobs=2):
            return repeat(task, count, workers, progress, batch=1)

    with ThreadPoolExecutor(1) as thread:
        first = thread.submit(run, outlast_the_other, 6, None)
        try:
            assert eventually(under_way.exists)
            with pytest.raises(ClickedError):
                run(lambda _: time.sleep(0.05), 5000, click)
            assert not first.done()
        finally:
            stopped.touch()
        assert first.result() == [0, 1, 4, 9, 16, 25]


def test_a_scripts_repeats_run_in_other_processes_and_may_hold_repeats_of_their_own():
    def outer(number):
        return os.getpid(), repeat(lambda inner: number + inner, 2, 2, None)

    pids, sums = zip(*repeat(outer, 3, 2, None, batch=1), strict=True)
    assert os.getpid() not in pids and sums == ([0, 1], [1, 2], [2, 3])
