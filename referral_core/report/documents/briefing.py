"""Everything that a briefing is written from, and how far its numbers can be trusted."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import pandas as pd

from referral_core.analysis.results import Headline, Results
from referral_core.analysis.settings import Analysis, Extra, Source
from referral_core.checks.finding import Finding, Verdict
from referral_core.checks.report import as_table
from referral_core.estimation.kaplan_meier import KaplanMeier
from referral_core.inference.cautions import Caution, stood_for
from referral_core.inference.fitted_model import Fit
from referral_core.report.words.allowances import allows_for
from referral_core.report.words.checks import REMEDY_NOTE
from referral_core.report.words.community import whom_it_describes
from referral_core.report.words.numbers import percent, years
from referral_core.report.words.sentences import SEARCH_NOTE, why_no_correction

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
    def is_delayed_entry(self) -> bool:
        return self.results.model.event_first_is_lost

    @property
    def quotable(self) -> Headline | None:
        """The headline, unless its numbers should be kept out of a summary."""
        headline = self.results.headline
        if headline is None or not headline.trusted:
            return None
        starts_later = isinstance(headline.curve, KaplanMeier) and self.horizon <= headline.curve.start
        return None if starts_later else headline

    @property
    def quotable_fit(self) -> Fit | None:
        """The fit behind that headline. Delayed entry has none."""
        return None if self.quotable is None else self.results.main_fit

    @property
    def standing(self) -> Standing:
        if self.quotable is None:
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
        found = [*self.results.cautions, *self._against_the_register(), *self._failures()]
        found += [
            Caution(f"{name} {doubt.message(self.horizon)}")
            for name, doubt in self.with_verdict("caution").items()
        ]
        cohort = self.results.cohort
        if left_out := len(cohort.excluded):
            everyone = left_out + len(cohort)
            text = f"Left out for problems in their rows: {left_out:,} of {everyone:,} people."
            if (scaled_for := stood_for(cohort)) and not self.is_delayed_entry:
                text += f" Counts take the {scaled_for:,} with a missing value to be like those analysed."
            found.append(Caution(text))
        if self.analysis.uses_remedy:
            found.append(Caution(REMEDY_NOTE))
        elif self.analysis.uses_searched_nu:
            found.append(Caution(SEARCH_NOTE))
        if self.notice:
            found.append(Caution(self.notice))
        return tuple(sorted(found, key=lambda caveat: not caveat.serious))

    def _against_the_register(self) -> list[Caution]:
        compared = self.results.against_life_table(self.horizon)
        if compared is None or compared.agrees or compared.explained_by_intake:
            return []
        counting = "" if self.results.with_deaths is None else ", counting deaths"
        text = (
            f"The register of onsets gives {percent(compared.counted.estimate)} by {years(compared.time)}, "
            f"which disagrees with the corrected figure of {percent(compared.modelled.estimate)}{counting}."
        )
        return [Caution(text, serious=True)]

    def _failures(self) -> list[Caution]:
        """Their evidence and advice are left to the table of checks."""
        flags = [failed.flag for failed in self.with_verdict("failed").values()]
        if len(flags) > 1:
            listed = "; ".join(dict.fromkeys(flags))
            return [Caution(f"The method may not suit this cohort. Failed checks: {listed}.", serious=True)]
        return [Caution(f"Failed check: {flag}.", serious=True) for flag in flags]

    @property
    def scope(self) -> str:
        """Whom the headline describes, or why it is not the paper's."""
        wording = self.analysis.wording
        if self.is_delayed_entry:
            return why_no_correction(wording)
        return "" if self.quotable is None else whom_it_describes(self.results, wording)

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
        caveats = [caveat.text for caveat in self.caveats]
        return list(filter(None, [*opening, *caveats, allows_for(self.results), self.scope, self.provenance]))

    @property
    def provenance(self) -> str:
        cohort = self.results.cohort
        people = "people analysed" if len(cohort.excluded) else "people"
        counts = f"{len(cohort):,} {people} and {int(cohort.event.sum()):,} events"
        close = str(self.analysis.data.close)
        closed = f", in a study that closed on {close}" if re.fullmatch(r"\d{4}-\d\d-\d\d", close) else ""
        return f"From {self.source.name}: {counts}{closed}. {self.source.credit}".strip()
