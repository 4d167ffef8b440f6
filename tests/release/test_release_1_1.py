"""Whatever release 1.1.0 added still holds.

fixtures/release_1_1/results.json is the snapshot of each of `CALLS_1_1` and `COMMANDS_1_1`, made with the
package as it was at commit 22865f1. That release also simulated clinic.csv, and saved the analyses beside it,
in format 2, which between them use every setting. None of these files is ever rewritten. A result that proves
to have been wrong goes into `CORRECTED`, and its right value into a test of its own.
"""

import json
import re

import pytest

from tests.release.calls_1_1 import CALLS_1_1, FILES_1_1
from tests.release.commands_1_1 import COMMANDS_1_1
from tests.release.snapshots import differences, snapshot

RECORDED = json.loads((FILES_1_1 / "results.json").read_text(encoding="utf-8"))
CORRECTED = {
    r"risk/[^/]+/columns/(lower|upper)\[": "On the logit scale, a risk's lower limit fell as it neared 1.",
    r"run, clinic/sheets/(Life table|Progression)/95% lower \(%\)/(From onsets by period)? at [345]\d\b": (
        "A lower limit fell with time, though the share who have had the event cannot."
    ),
    r"life table with gaps/columns/": (
        "Those last seen at a routine visit counted as dropping out, which made the risk too high."
    ),
    r"run, intake/sheets/(Rate by community size|Progression by age|By risk factor 1|Community mix"
    r"|Referrals by year/Expected)/.*: was": (
        "The hybrid led, though a changing intake weakens it. These sheets follow the estimator that leads."
    ),
    r"run, windows/sheets/Progression/[^/]+ \(%\)/Delayed entry at 5 #0: is gone": (
        "A delayed-entry curve says nothing until it starts, yet its row gave a risk of 0%."
    ),
}
"""A pattern for the start of a difference, and why the release was wrong there."""
# Rounding decides which draws a seed gives: see test_release.py.
DRAWN_VALUES = r"[^/]+/sheets/Draws \(\w+\)/.*: was"
ALLOWED = re.compile("|".join([*CORRECTED, DRAWN_VALUES]))


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=pytest.mark.slow) if name.startswith("run") else name for name in RECORDED],
)
def test_results_are_those_of_the_release(name, blank_pictures):
    found = differences(RECORDED[name], snapshot((CALLS_1_1 | COMMANDS_1_1)[name]()), name)
    broken = [line for line in found if not ALLOWED.match(line)]
    assert not broken, "\n".join(broken)


def test_every_call_has_its_snapshot():
    assert RECORDED.keys() == (CALLS_1_1 | COMMANDS_1_1).keys()
