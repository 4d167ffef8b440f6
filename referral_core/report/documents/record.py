"""How the numbers came about: the checks, who was left out, the settings and the versions."""

import platform
from importlib.metadata import version

import pandas as pd

from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.exhibit import Exhibit
from referral_core.report.documents.settings_table import settings_table
from referral_core.report.documents.small_counts import HIDDEN
from referral_core.report.words.assumptions import assumptions
from referral_core.report.words.checks import overall

_PACKAGES = ("referral-core", "numpy", "scipy", "pandas", "lifelines")


def record(briefing: Briefing) -> list[Exhibit]:
    versions = {"Python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
    # Lists of rows point at people, so they stay on the dashboard.
    notes = [note.describe(rows=False) for note in briefing.notes]
    found = [
        _checks(briefing),
        Exhibit(
            "Assumptions",
            pd.DataFrame(
                {"No check can test these": assumptions(briefing.results, briefing.analysis.wording)}
            ),
        ),
        Exhibit("People left out", _left_out(briefing)),
        Exhibit("How the file was read", pd.DataFrame({"Note": notes})),
        Exhibit("Settings", settings_table(briefing)),
        Exhibit("Versions", pd.DataFrame(versions.items(), columns=["Software", "Version"])),
    ]
    return [exhibit for exhibit in found if len(exhibit.table)]


def _checks(briefing: Briefing) -> Exhibit:
    checks, results = briefing.checks.rename_axis("Check").reset_index(), briefing.results
    first = checks.groupby("message").Check.transform("first")
    checks["message"] = checks.message.where(first == checks.Check, "As for “" + first.astype(str) + "”")
    table = checks[["Check", "verdict", "message", "p"]]
    note = overall(briefing.findings, results.cohort, results.known is not None) if len(checks) else ""
    if (checks.p == 1).any():
        note += " Each p allows for the number of tests, so 1 is usual and means no sign of misfit."
    return Exhibit("Checks", table.rename(columns={"verdict": "Verdict", "message": "Finding"}), note)


def _left_out(briefing: Briefing) -> pd.DataFrame:
    cohort = briefing.results.cohort
    left_out = briefing.small.left_out(cohort)
    rows = [("In the file", left_out.on_file), ("Left out, in all", left_out.in_all)]
    rows += [(f"Left out: {why}", count) for why, count in left_out.reasons.items()]
    rows.append(("Analysed", len(cohort)))
    if left_out.scaled_for != 0 and not briefing.is_delayed_entry:
        rows.append(("Left out, but added back to the counts by scaling", left_out.scaled_for))
    return pd.DataFrame([(who, HIDDEN if n is None else n) for who, n in rows], columns=["Who", "People"])
