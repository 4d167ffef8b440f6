"""Whatever release 1.0.0 promised still holds.

fixtures/release_1_0/results.json is the snapshot of each of `CALLS` and `COMMANDS`, made with the package
as it was at commit 0ed8605. That release also simulated the two data files beside it, and saved their
analyses, which between them use every setting. None of these files is ever rewritten. A result that proves
to have been wrong goes into `CORRECTED`, and its right value into a test of its own.
"""

import json
import re
from pathlib import Path

import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from tests.release.calls import CALLS, FILES
from tests.release.commands import COMMANDS
from tests.release.snapshots import at_least, differences, roughly, snapshot

RECORDED = json.loads((FILES / "results.json").read_text(encoding="utf-8"))
_PLAIN_FAMILY_P = "The plain χ² rejected a right family up to four times too often."
_BEFORE_THE_START = "A delayed-entry curve says nothing until it starts, yet its row gave a risk of 0%."
CORRECTED = {
    "comparisons/families/columns/p[": _PLAIN_FAMILY_P,
    "referral run, dates/sheets/Family comparison/p/": _PLAIN_FAMILY_P,
    "referral run, durations/sheets/Family comparison/p/": _PLAIN_FAMILY_P,
    **{
        f"referral run, dates/sheets/Progression/{heading} (%)/Delayed entry #0: was 0.0,": _BEFORE_THE_START
        for heading in ("Estimate", "95% lower", "95% upper")
    },
}
"""The start of a difference's path, and why the release was wrong there."""
# In 1.0.0 too, rounding decides the signs in the factor of the covariance, so that a seed gives other draws
# from the same distribution when only the rows' order changes. tests/inference checks that distribution.
DRAWN_VALUES = re.compile(r"/draws, [^/]*/columns/\w+\[[1-9]|/sheets/Draws \(\w+\)/.*: was")


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=pytest.mark.slow) if "referral run" in name else name for name in RECORDED],
)
def test_results_are_those_of_the_release(name, blank_pictures):
    found = differences(RECORDED[name], snapshot((CALLS | COMMANDS)[name]()), name)
    broken = [line for line in found if not (line.startswith(tuple(CORRECTED)) or DRAWN_VALUES.search(line))]
    assert not broken, "\n".join(broken)


def test_the_pages_keep_their_addresses(monkeypatch):
    """They are the same in 1.0.0 and 1.1.0."""
    addresses = []

    def note(pages, **_):
        addresses.extend(page.url_path for page in pages)
        st.stop()

    monkeypatch.setattr(st, "navigation", note)
    AppTest.from_file(Path(__file__).parents[2] / "pages" / "_main.py", default_timeout=60).run()
    assert addresses == ["overview", "data", "model", "community", "checks", "briefing", "learn"]


@pytest.mark.parametrize(
    ("then", "now", "breaks"),
    [
        ({"rate": 0.3}, {"rate": 0.3000001, "new": 1}, False),
        ({"rate": 0.3}, {"rate": 0.300001}, True),
        ({"rate": 0.3}, {"rates": 0.3}, True),
        ([1], [1.0], True),
        (["a", "b"], ["b", "a"], True),
        (["a"], ["a", "b"], True),
        (at_least(1), at_least(2), False),
        (at_least(1), at_least(0), True),
        (roughly(0.01, 4), roughly(0.03, 4), False),
        (roughly(0.01, 4), roughly(0.002, 4), True),
        (roughly(0.01, 4), roughly(float("nan"), 4), True),
    ],
)
def test_additions_pass_and_changes_do_not(then, now, breaks):
    assert bool(list(differences(then, now))) == breaks
