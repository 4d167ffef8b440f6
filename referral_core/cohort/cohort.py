"""The people to analyse, with every time in years since onset."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from referral_core.arrays import Flags, Floats, Ints
from referral_core.cohort.audit import NOBODY_EXCLUDED
from referral_core.cohort.building import build
from referral_core.cohort.covariates.design import Design
from referral_core.cohort.covariates.estimability import find_obstacle
from referral_core.cohort.frozen import Copied, ReadOnlyArrays
from referral_core.cohort.options import Options, documented
from referral_core.cohort.times.ages import AgeCovariate
from referral_core.cohort.times.order import OnsetWindow
from referral_core.errors import Message
from referral_core.reading.notes import Note, records_behind
from referral_core.typeset.time_units import YEARS, TimeUnit, unit_for

# A field of one of these types has an entry for each person.
_PER_PERSON = (np.ndarray, pd.Categorical, OnsetWindow)
_FEWEST_CALENDAR_YEARS = 3


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Cohort(ReadOnlyArrays):
    """A clinic's patients. Build one with `from_dates`, `from_durations` or `from_ages`.

    Times are years of 365.25 days since onset, with 0 <= referral <= exit <= follow_up_end and
    referral <= close <= follow_up_end. `design` has a column for each of `terms`, and no intercept;
    `design_spec` builds the same columns for other people.
    `rows` are the people's rows in the user's spreadsheet, `excluded` lists those left out and why,
    and `notes` say how the table was read, as the sentences of `note_records`.
    """

    referral: Floats
    exit: Floats
    event: Flags
    close: Floats
    follow_up_end: Floats
    covariates: Copied[pd.DataFrame] = Copied()  # noqa: RUF009 (a descriptor, not a shared default)
    design_spec: Design
    design: Floats
    terms: tuple[str, ...]
    rows: Ints
    records_begin: Floats | None = None
    backlog: float = 0.0
    """The years after `records_begin` in which the people who were already due came in."""
    death: Floats | None = None
    """NaN for those not known to have died."""
    treatment: Floats | None = None
    """When it began, or NaN. `exit` and `event` are already censored there."""
    last_clear: Floats | None = None
    """For an event found at `exit`: when it was last known not to have happened, no earlier than referral.

    It equals `exit` for an event whose time is known, and for everyone without one.
    """
    last_contact: Floats | None = None
    """When each person was last seen, before any censoring at treatment or at the last clear test."""
    age_at_onset: Floats | None = None
    age_covariate: AgeCovariate | None = None
    """The covariate that may stand for `age_at_onset`, and whether it does."""
    stands_for: float = 1.0
    """How many clinic patients each person represents, after leaving some out for a missing value."""
    window: OnsetWindow | None = None
    onset_year: Floats | None = None
    recording_unit: float = 0.0
    """The unit, in years, to which referral and exit were rounded in the file; 0 if they were not."""
    group: Copied[pd.Categorical | None] = Copied(None)  # noqa: RUF009
    excluded: Copied[pd.DataFrame] = Copied(None)  # noqa: RUF009
    outside_subgroup: int = 0
    """How many of the table's people were set aside as outside the chosen subgroup."""
    left_out_without: tuple[tuple[str, int], ...] = ()
    """Each covariate, with how many of those left out have no usable value for it."""
    missing_by_group: tuple[tuple[str, int], ...] = ()
    """Each group, with how many of its people were left out for a missing or unreadable value."""
    notes: tuple[str, ...] = ()
    note_records: tuple[Note, ...] = ()
    time_unit: TimeUnit = None  # type: ignore[assignment]
    """The unit in which times are shown. It is chosen from the follow-up once, so a subset keeps it."""

    @classmethod
    @documented("dates")
    def from_dates(cls, table: pd.DataFrame, **options: Any) -> Self:
        """Build a cohort from calendar dates."""
        return cls(**build(table, Options.of("dates", options)))

    @classmethod
    @documented("durations")
    def from_durations(cls, table: pd.DataFrame, **options: Any) -> Self:
        """Build a cohort from times since onset."""
        return cls(**build(table, Options.of("durations", options)))

    @classmethod
    @documented("ages")
    def from_ages(cls, table: pd.DataFrame, **options: Any) -> Self:
        """Build a cohort from each person's age at onset, referral and exit.

        A limit of the study is a column of ages, or a date if `birth` or `onset_date` is given.
        """
        return cls(**build(table, Options.of("ages", options)))

    def __post_init__(self) -> None:
        super().__post_init__()
        if vars(self)["excluded"] is None:
            vars(self)["excluded"] = NOBODY_EXCLUDED
        vars(self)["note_records"] = records_behind(self.notes, self.note_records)
        if vars(self)["time_unit"] is None:
            exits = self.exit[self.exit > 0]
            vars(self)["time_unit"] = unit_for(float(np.quantile(exits, 0.9))) if len(exits) else YEARS

    def __len__(self) -> int:
        return len(self.exit)

    def __repr__(self) -> str:
        # Counts only: a repr ends up in logs and notebooks, where patients' rows should not.
        counts = f"{len(self):,} people, {int(self.event.sum()):,} events, {len(self.excluded):,} left out"
        return f"<Cohort: {counts}; terms: {', '.join(self.terms) or 'none'}>"

    @property
    def has_ages_at_onset(self) -> bool:
        return self.age_at_onset is not None and not np.isnan(self.age_at_onset).any()

    @property
    def calendar_onsets(self) -> Floats | None:
        """`onset_year`, unless the study is too short to be told in calendar years."""
        is_short = self.time_unit != YEARS and self.close.max() < _FEWEST_CALENDAR_YEARS
        return None if is_short else self.onset_year

    def take(self, positions: Ints) -> Self:
        """The people at these positions, with the same design columns."""
        stored = vars(self)
        subset: dict[str, Any] = {
            name: value[positions] for name, value in stored.items() if isinstance(value, _PER_PERSON)
        }
        return replace(self, covariates=stored["covariates"].iloc[positions].reset_index(drop=True), **subset)


def why_not_estimable(cohort: Cohort) -> Message | None:
    """Why no model can be fitted to these people, with a remedy; None if one can be tried."""
    return find_obstacle(cohort.event, cohort.covariates, cohort.design, cohort.design_spec)
