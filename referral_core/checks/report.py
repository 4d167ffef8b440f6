"""Every check of a fit, in one table."""

import pandas as pd

from referral_core.checks.extrapolation import extrapolation
from referral_core.inference.fit import Fit

ASSUMPTIONS = (
    "Everyone reaches the clinic by the time of the event. People who would never be referred, even when "
    "ill, are not in the community that is estimated.",
    "Nobody dies first. People who die of something else before they are referred are not counted.",
    "Drop-out is unrelated to progression. People who stop coming are no sicker and no healthier than "
    "similar people who stay.",
    "The close of the study is right, and every referral up to it is in the file.",
)


def check(fit: Fit, horizon: float | None = None) -> pd.DataFrame:
    """Whether to believe a fit: a row for each check, with columns passed, verdict, message and p."""
    findings = {"How much is extrapolation?": extrapolation(fit, horizon)}
    rows = [(f.verdict != "failed", f.verdict, f.message, f.p) for f in findings.values()]
    return pd.DataFrame(rows, pd.Index(findings, name="check"), ["passed", "verdict", "message", "p"])
