"""From a table to a cohort's fields: join each person's rows, then read their times and covariates."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from referral_core.arrays import Floats
from referral_core.cohort.audit import Audit
from referral_core.cohort.covariates.columns import Categories, Recoding, read_covariate
from referral_core.cohort.covariates.design import Design
from referral_core.cohort.covariates.estimability import find_obstacle
from referral_core.cohort.options import AGE_AT_ONSET, Options
from referral_core.cohort.rows.ids import doubt_repeats
from referral_core.cohort.rows.joining import Joined, join_rows
from referral_core.cohort.rows.left_out import doubt_differences, keep_subgroup, stands_for
from referral_core.cohort.times.ages import age_covariate, read_age_column
from referral_core.cohort.times.doubts import doubt_unused
from referral_core.cohort.times.from_dates import read_dates, with_event_date
from referral_core.cohort.times.from_durations import read_ages, read_durations
from referral_core.cohort.times.order import Times, recording_unit
from referral_core.errors import DataError, Message, argument, check_choice
from referral_core.reading.cells import people, quote
from referral_core.typeset.cells import Group

_READ_TIMES = {"dates": read_dates, "durations": read_durations, "ages": read_ages}


def build(table: pd.DataFrame, options: Options) -> dict[str, Any]:
    """A cohort's fields."""
    whole = Audit(table)
    options = options.with_one_exit()
    if options.dated:
        options = with_event_date(whole, options)
    joined = Joined(table, options) if options.id is None else join_rows(whole, options)
    audit, options = Audit(joined.table), joined.options
    audit.notes = whole.notes
    keep_subgroup(audit, dict(options.keep))
    joined.report_to(audit)
    times = _read_times(audit, options)
    read = _read_covariates(audit, options)
    groups = None if options.group is None else _read_group(audit, options, options.group)

    excluded = audit.settle(options.invalid)
    valid = audit.valid
    covariates = _keep_covariates(audit, read, dict(options.reference))
    curved, interactions = _curved(options, covariates), _interactions(options, covariates)
    design = Design.of(covariates, curved, interactions, int(times.event[valid].sum()))
    matrix = design.matrix(covariates)
    if obstacle := find_obstacle(times.event[valid], covariates, matrix, design):
        after = f" That is after leaving out {people(len(excluded))}." if len(excluded) else ""
        raise DataError(f"{obstacle}{after}")
    doubt_differences(audit, options, times, read)
    represented = stands_for(audit, options)
    # A column that is both a covariate and the group is read twice.
    notes = tuple(dict.fromkeys(audit.notes))
    events = valid & times.event
    return times.of_people(valid) | {
        "recording_unit": recording_unit(times.written_unit, times.referral[events], times.exit[events]),
        "covariates": covariates,
        "design_spec": design,
        "design": matrix,
        "terms": design.terms,
        "rows": audit.rows[valid],
        "group": None if groups is None else groups.keep(valid),
        "excluded": excluded,
        "outside_subgroup": int((~audit.wanted).sum()),
        "left_out_without": tuple(
            (name, int((audit.unread_in(name) & audit.wanted & ~valid).sum())) for name in read
        ),
        "missing_by_group": () if groups is None else tuple(groups.by_level(audit.lacks_a_value).items()),
        "age_covariate": age_covariate(audit, options, times, read),
        "stands_for": represented,
        "notes": tuple(map(str, notes)),
        "note_records": notes,
    }


def _read_times(audit: Audit, options: Options) -> Times:
    times = _READ_TIMES[options.times](audit, options)
    read_age_column(audit, options, times)
    if options.uses(AGE_AT_ONSET) and audit.find(AGE_AT_ONSET) is None:
        said = f'The table has no column "{AGE_AT_ONSET}". To work it out, choose the date of birth'
        raise DataError(Message(said, argument("birth"), "."), setting="covariates")
    if options.id is None:
        doubt_repeats(audit, options)
    doubt_unused(audit, options, times)
    return times


def _read_covariates(audit: Audit, options: Options) -> dict[str, Floats | Categories]:
    names = options.covariates
    as_categories = [*options.categorical, *dict(options.reference)]
    for name in as_categories:
        if name not in names:
            raise DataError(f"{quote(name)} is to be read as categories, but is not among the covariates.")
    check_choice("missing", options.missing, ("raise", "category"))
    merge, bands = dict(options.merge), dict(options.bands)
    for setting, recoded in (("merge", merge), ("bands", bands)):
        for name in recoded:
            if name not in (*names, options.group):
                message = f"{quote(name)} is to be regrouped, but is neither a covariate nor the group."
                raise DataError(message, setting=setting)
    for name in names:
        if name in options.outcomes:
            message = f"{quote(name)} is the outcome, so it cannot be a covariate too."
            raise DataError(f"{message} Remove it from the covariates.", setting="covariates")
    unknown = options.missing == "category"
    return {
        name: read_covariate(
            audit, name, Recoding(name in as_categories, bands.get(name), dict(merge.get(name, ())), unknown)
        )
        for name in names
    }


def _curved(options: Options, covariates: pd.DataFrame) -> tuple[str, ...]:
    for name in options.curved:
        if name not in covariates:
            message = f"{quote(name)} is to have a curved effect, but is not among the covariates."
            raise DataError(message, setting="curved")
        if isinstance(covariates[name].dtype, pd.CategoricalDtype):
            message = f"{quote(name)} holds categories, and only a number can have a curved effect."
            raise DataError(message, setting="curved")
    return options.curved


def _interactions(options: Options, covariates: pd.DataFrame) -> list[tuple[str, str]]:
    """Each pair once, whichever way round it was given."""
    pairs: dict[frozenset[str], tuple[str, str]] = {}
    for pair in options.interactions or ():
        if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
            message = 'Each interaction must be a pair of different covariates, as in [("age", "sex")].'
            raise DataError(message, setting="interactions")
        for name in pair:
            if name not in covariates:
                message = f"{quote(name)} is in an interaction, but is not among the covariates."
                raise DataError(message, setting="interactions")
        pairs.setdefault(frozenset(pair), (pair[0], pair[1]))
    return list(pairs.values())


def _read_group(audit: Audit, options: Options, name: str) -> Categories:
    """A blank is always "Unknown": the main fit does not use the group, so nobody is lost to it."""
    cuts, new_names = dict(options.bands).get(name), dict(dict(options.merge).get(name, ()))
    group = read_covariate(audit, name, Recoding(True, cuts, new_names, blanks_are_unknown=True), "group")
    assert isinstance(group, Categories)
    return group


def _keep_covariates(
    audit: Audit, read: dict[str, Floats | Categories], references: Mapping[str, Any]
) -> pd.DataFrame:
    """The valid rows' covariates, each category with its reference first."""
    valid = audit.valid
    analysed = {
        name: column.keep(valid, references.get(name)) if isinstance(column, Categories) else column[valid]
        for name, column in read.items()
    }
    for name, column in analysed.items():
        if isinstance(column, pd.Categorical):
            reference = Group(quote(column.categories[0]), int((column.codes == 0).sum()))
            said = f"{quote(name)} was read as {len(column.categories)} categories, with "
            audit.note("categories", said, reference, " as the reference.")
    return pd.DataFrame(analysed, index=pd.RangeIndex(int(valid.sum())))
