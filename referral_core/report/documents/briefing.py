"""Everything that a briefing is written from, and how far its numbers can be trusted."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import pandas as pd

from referral_core.analysis.delayed_entry import notes_that_apply
from referral_core.analysis.results import Headline, Results
from referral_core.analysis.settings import Analysis, Extra, Source
from referral_core.checks.finding import Finding, Verdict
from referral_core.checks.report import as_table
from referral_core.errors import DataError
from referral_core.estimation.kaplan_meier import KaplanMeier
from referral_core.inference.cautions import Caution
from referral_core.inference.fitted_model import Fit
from referral_core.reading.notes import Note
from referral_core.report.documents.hiding.notes import without_counts
from referral_core.report.documents.hiding.warnings import cautions_of_the_method, findings_to_show
from referral_core.report.documents.refusals import refusal_of
from referral_core.report.documents.small_counts import SmallCounts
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
    def small(self) -> SmallCounts:
        return SmallCounts(self.analysis.report.hide_counts_below)

    @property
    def population(self) -> float | None:
        """What rates per 100,000 are out of. None if there is no count to divide by it, or it is refused."""
        return None if self.quotable_fit is None or self.refusal else self.analysis.report.population

    @cached_property
    def refusal(self) -> str:
        """Why no document can be written with the choices in `analysis.report`. Usually empty."""
        return refusal_of(self.analysis.report, self.results, self.horizon)

    def require_usable(self) -> None:
        if self.refusal:
            raise DataError(self.refusal)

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
        return as_table(self._findings_to_show, self.horizon)

    def with_verdict(self, verdict: Verdict) -> dict[str, Finding]:
        return {name: found for name, found in self._findings_to_show.items() if found.verdict == verdict}

    @cached_property
    def _findings_to_show(self) -> dict[str, Finding]:
        return findings_to_show(self.findings, self.results.cohort, self.horizon, self.small)

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """How the file was read."""
        notes = [
            without_counts(note, self.analysis.data) if self.small else note
            for note in notes_that_apply(self.results.cohort, self.is_delayed_entry)
        ]
        return tuple({note.describe(rows=False): note for note in notes}.values())

    @property
    def about_the_file(self) -> list[Caution]:
        """Any subgroup that was kept, and every doubt. Lists of rows point at people, so they go."""
        return [
            Caution(one.describe(rows=False)) for one in self.notes if one.doubt or one.kind == "subgroup"
        ]

    @cached_property
    def caveats(self) -> tuple[Caution, ...]:
        """What must go wherever a number goes, the serious first."""
        found = [*self.about_the_file, *cautions_of_the_method(self.results, self.small)]
        found += [*self._against_the_register(), *self._failures()]
        doubted: dict[str, list[str]] = {}
        for name, doubt in self.with_verdict("caution").items():
            doubted.setdefault(doubt.message(self.horizon), []).append(name)
        found += [Caution(" ".join([*names, message])) for message, names in doubted.items()]
        if len(self.results.cohort.excluded):
            found.append(Caution(self._about_those_left_out()))
        if self.analysis.uses_remedy:
            found.append(Caution(REMEDY_NOTE))
        elif self.analysis.uses_searched_nu:
            found.append(Caution(SEARCH_NOTE))
        if self.notice:
            found.append(Caution(self.notice))
        return tuple(sorted(dict.fromkeys(found), key=lambda caveat: not caveat.serious))

    def _about_those_left_out(self) -> str:
        left_out = self.small.left_out(self.results.cohort)
        how_many = (
            "a few people"
            if left_out.in_all is None
            else f"{left_out.in_all:,} of {left_out.on_file:,} people"
        )
        text = f"Left out for problems in their rows: {how_many}."
        if left_out.scaled_for == 0 or self.is_delayed_entry:
            return text
        who = "those" if left_out.scaled_for is None else f"the {left_out.scaled_for:,}"
        return f"{text} Counts take {who} with a missing value to be like those analysed."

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
        closing = [allows_for(self.results), self.scope, self.small.statement, self.provenance]
        return list(filter(None, [*opening, *caveats, *closing]))

    @property
    def provenance(self) -> str:
        cohort = self.results.cohort
        people = "people analysed" if len(cohort.excluded) else "people"
        events = int(cohort.event.sum())
        counts = f"{len(cohort):,} {people}" + f" and {events:,} events" * (
            not self.small.hides(events, len(cohort))
        )
        close = str(self.analysis.data.close)
        closed = f", in a study that closed on {close}" if re.fullmatch(r"\d{4}-\d\d-\d\d", close) else ""
        return f"From {self.source.name}: {counts}{closed}. {self.source.credit}".strip()
