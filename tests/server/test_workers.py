"""The workers that a server's visitors share."""

import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path

import pandas as pd
import psutil
import pytest

import referral_core as rc
from referral_core.parallel import elsewhere, repeat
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
        worker = int(server.stdout.readline())
        was_running = not has_ended(worker)
        server.kill()
    assert was_running and eventually(lambda: has_ended(worker))
