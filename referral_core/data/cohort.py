"""The people to analyse, with every time in years since onset."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from referral_core.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class OnsetWindow:
    """How far each onset may lie from the working onset that the cohort's times run from.

    The window is the whole recorded one, even where it runs past the referral or the close.
    """

    before: Floats
    after: Floats
    weighting: Literal["uniform", "early"] = "uniform"


@dataclass(frozen=True, eq=False)
class Cohort:
    """A clinic's patients. Build one with `from_dates` or `from_durations`."""

    referral: Floats
    exit: Floats
    event: Flags
    close: Floats
    follow_up_end: Floats
    covariates: pd.DataFrame
    design: Floats
    terms: tuple[str, ...]
    rows: Ints
    records_begin: Floats | None = None
    window: OnsetWindow | None = None
    onset_year: Floats | None = None
    group: pd.Categorical | None = None
    excluded: pd.DataFrame = field(default_factory=lambda: pd.DataFrame({"row": [], "reason": []}))
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.exit)

    def take(self, positions: Ints) -> Cohort:
        """The people at these positions, with the same design columns."""
        names = ("referral", "exit", "event", "close", "follow_up_end", "design", "rows")
        optional = ("records_begin", "onset_year", "group")
        kept = {n: getattr(self, n)[positions] for n in names + optional if getattr(self, n) is not None}
        if self.window is not None:
            w = self.window
            kept["window"] = OnsetWindow(w.before[positions], w.after[positions], w.weighting)
        return replace(self, covariates=self.covariates.iloc[positions].reset_index(drop=True), **kept)

    @classmethod
    def from_durations(
        cls,
        table: pd.DataFrame,
        *,
        referral: str,
        exit: str,
        event: str,
        close: str | float,
        covariates: Sequence[str] = (),
        unit: str = "years",
        follow_up_end: str | float | None = None,
        records_begin: str | float | None = None,
    ) -> Cohort:
        """Build a cohort from times since onset."""
        per_year = {"years": 1.0, "months": 12.0, "weeks": 365.25 / 7, "days": 365.25}[unit]

        def years(source: str | float) -> Floats:
            values = table[source].to_numpy(float) if isinstance(source, str) else np.full(len(table), source)
            return values / per_year

        chosen = table[list(covariates)].astype(float).reset_index(drop=True)
        return cls(
            referral=years(referral),
            exit=years(exit),
            event=table[event].to_numpy(bool),
            close=years(close),
            follow_up_end=years(close if follow_up_end is None else follow_up_end),
            covariates=chosen,
            design=chosen.to_numpy(float),
            terms=tuple(covariates),
            rows=np.arange(len(table)) + 2,
            records_begin=None if records_begin is None else years(records_begin),
        )
