"""The time to fit and to check, beside that of an earlier commit, on the same cohorts in the same run.

Run with `python -m benchmarks.against_release [COMMIT]`. The default is release 1.0.0.
"""

import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from benchmarks.markdown import print_table, run_time
from referral_core.parallel.threads import ONE_THREAD_FROM_THE_START

RELEASE = "0ed8605"
_ROOT = Path(__file__).resolve().parents[1]
_COHORTS = {600: 41, 6000: 15, 100_000: 5}
# Run in each version's own folder, so it can use only what both have.
_TIMER = """
import json, sys, time
import referral_core as rc
from benchmarks.speed import WORKING_NU, clinic

for line in sys.stdin:
    people, seed, method = json.loads(line)
    table, start = clinic(people, seed), time.process_time()
    cohort = rc.Cohort.from_durations(
        table, referral="referral", exit="exit", event="event", close="close", covariates=["z1", "z2"]
    )
    fit = rc.fit(cohort, method, nu=WORKING_NU)
    fit.coefficients
    fitted = time.process_time()
    rc.check(fit, 15)
    print(json.dumps([fitted - start, time.process_time() - fitted]), flush=True)
"""


def _timer(folder: Path | str) -> subprocess.Popen[str]:
    environment = os.environ | ONE_THREAD_FROM_THE_START | {"PYTHONPATH": str(folder)}
    command, pipe = [sys.executable, "-c", _TIMER], subprocess.PIPE
    return subprocess.Popen(command, cwd=folder, env=environment, stdin=pipe, stdout=pipe, text=True)


def _seconds(timer: subprocess.Popen[str], people: int, seed: int, method: str) -> list[float]:
    assert timer.stdin is not None and timer.stdout is not None
    print(json.dumps([people, seed, method]), file=timer.stdin, flush=True)
    return json.loads(timer.stdout.readline())


def _row(timers: list[subprocess.Popen[str]], people: int, method: str) -> dict[str, str]:
    """The two take turns on each cohort, so that a busy moment slows both. The ratio is the median one."""
    runs = [[_seconds(timer, people, seed, method) for timer in timers] for seed in range(_COHORTS[people])]
    row = {"people": f"{people:,}", "estimator": method}
    for step, name in enumerate(("fit", "check")):
        then, now = (statistics.median(run[version][step] for run in runs) for version in (0, 1))
        ratio = statistics.median(run[1][step] / run[0][step] for run in runs)
        row[name] = f"{now:.3f} s against {then:.3f} s ({ratio:.2f})"
    return row


def main(commit: str = RELEASE) -> None:
    archive = subprocess.run(["git", "archive", commit], cwd=_ROOT, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        with _timer(folder) as then, _timer(_ROOT) as now:
            for timer in (then, now):
                _seconds(timer, 600, 0, "hybrid")
            print_table(_row([then, now], size, method) for size in _COHORTS for method in ("full", "hybrid"))


if __name__ == "__main__":
    with run_time():
        main(*sys.argv[1:])
