"""The steps that every constructor shares: join each person's rows, read their times, and assemble."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import pandas as pd

from referral_core.cohort.age_column import read_age_column
from referral_core.cohort.assembly import assemble
from referral_core.cohort.dates.to_times import with_event_date
from referral_core.cohort.intake import Intake
from referral_core.cohort.lookalikes import doubt_unused
from referral_core.cohort.options import AGE_AT_ONSET, Options
from referral_core.cohort.rows.joining import Joined, join_rows
from referral_core.cohort.rows.repeats import doubt_repeats
from referral_core.cohort.times import Times
from referral_core.errors import DataError, Message, argument


def build(
    table: pd.DataFrame, options: Options, read_times: Callable[[Intake, Options], Times]
) -> dict[str, Any]:
    """A cohort's fields."""
    whole = Intake(table)
    options = options.with_one_exit()
    if options.dated:
        options = with_event_date(whole, options)
    joined = Joined(table, options) if options.id is None else join_rows(whole, options)

    def read(intake: Intake, options: Options) -> Times:
        joined.report_to(intake)
        times = read_times(intake, options)
        read_age_column(intake, options, times)
        if options.uses(AGE_AT_ONSET) and intake.find(AGE_AT_ONSET) is None:
            said = f'The table has no column "{AGE_AT_ONSET}". To work it out, choose the date of birth'
            raise DataError(Message(said, argument("birth"), "."), setting="covariates")
        if options.id is None:
            doubt_repeats(
                intake, options.onsets[0], options.referral, options.column_of("exit"), options.roles
            )
        doubt_unused(intake, options, times)
        return times

    return assemble(joined.table, joined.options, read)
