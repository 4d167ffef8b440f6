"""Everything that a briefing is written from, and how far its numbers can be trusted."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import pandas as pd

from referral_core.analysis.results import Results
from referral_core.analysis.settings import Analysis, Extra, Source
from referral_core.checks.finding import Finding, Verdict
from referral_core.checks.report import as_table
from referral_core.inference.cautions import Caution
from referral_core.inference.fitted_model import Fit, is_trusted
from referral_core.report.words.sentences import SEARCH_NOTE

Standing = Literal["sound", "doubtful", "unreliable"]
SIMULATED = "This data is simulated. The figures describe no real people or place."


@dataclass(frozen=True, eq=False, repr=False)
class Briefing:
    """`outcomes` holds what `run_extra` gave. `notice` says when the data is not what was saved."""

    source: Source
    analysis: Analysis
    results: Results
    findings: Mapping[str, Finding]
    outcomes: Mapping[Extra, Any] = field(default_factory=dict)
    notice: str = ""

    @property
    def horizon(self) -> float:
        return self.results.horizon(self.analysis)

    @property
    def quotable_fit(self) -> Fit | None:
        """The headline fit, unless its numbers should be kept out of a summary."""
        return self.results.main_fit if is_trusted(self.results.main_fit) else None

    @property
    def standing(self) -> Standing:
        if self.quotable_fit is None:
            return "unreliable"
        return "doubtful" if any(caveat.serious for caveat in self.caveats) else "sound"

    @property
    def checks(self) -> pd.DataFrame:
        """The findings as `check` tabulates them."""
        return as_table(self.findings, self.horizon)

    def with_verdict(self, verdict: Verdict) -> dict[str, Finding]:
        return {name: found for name, found in self.findings.items() if found.verdict == verdict}

    @cached_property
    def caveats(self) -> tuple[Caution, ...]:
        """What must go wherever a number goes, the serious first."""
        # A failure's evidence and advice are left to the table of checks.
        found = [
            Caution(f"Failed check: {failed.flag}.", serious=True)
            for failed in self.with_verdict("failed").values()
        ]
        found += self.results.cautions
        found += [
            Caution(f"{name} {doubt.message(self.horizon)}")
            for name, doubt in self.with_verdict("caution").items()
        ]
        cohort = self.results.cohort
        if left_out := len(cohort.excluded):
            everyone = left_out + len(cohort)
            found.append(
                Caution(f"Left out for problems in their rows: {left_out:,} of {everyone:,} people.")
            )
        if self.analysis.uses_searched_nu:
            found.append(Caution(SEARCH_NOTE))
        if self.notice:
            found.append(Caution(self.notice))
        return tuple(sorted(found, key=lambda caveat: not caveat.serious))

    @property
    def warning(self) -> str:
        return {
            "sound": "",
            "doubtful": "Treat the corrected figures with caution.",
            "unreliable": "No corrected figure here should be relied on.",
        }[self.standing]

    @property
    def small_print(self) -> list[str]:
        """The caveats and the source, for a chart or a sheet that may be passed on alone."""
        opening = [SIMULATED if self.source.simulated else "", self.warning]
        return [*filter(None, opening), *(caveat.text for caveat in self.caveats), self.provenance]

    @property
    def provenance(self) -> str:
        cohort = self.results.cohort
        counts = f"{len(cohort):,} people and {int(cohort.event.sum()):,} events"
        close = str(self.analysis.data.close)
        closed = f", in a study that closed on {close}" if re.fullmatch(r"\d{4}-\d\d-\d\d", close) else ""
        return f"From {self.source.name}: {counts}{closed}. {self.source.credit}".strip()
