"""Whose each row is: the column that names the person, and the owner of a row whose ID is blank."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from referral_core.arrays import Flags, Ints
from referral_core.cohort.audit import Audit
from referral_core.cohort.dates.columns import share_of_dates
from referral_core.cohort.options import Options
from referral_core.cohort.rows.visits import cell_codes
from referral_core.reading.cells import names_an_identifier, quote

_SAMPLE = 5_000
_FEWEST_IDS, _FEWEST_REPEATED = 10, 3
_NEARLY_ALL = 0.8
# More different values than there can be years of onset, or whole ages.
_MANY_IDS = 130


def doubt_repeats(audit: Audit, options: Options) -> None:
    """An export with a row for each visit would count a patient many times."""
    if any(note.kind == "repeated_ids" for note in audit.notes):
        return
    onset, referral, exit = map(audit.find, (options.onsets[0], options.referral, options.exit))
    name = find_id(audit.table, onset, referral, exit, taken=map(audit.find, options.roles))
    if name is None:
        return
    ids = cell_codes(audit.table[name], exact_case=True)
    if (repeated := pd.Series(ids).duplicated().to_numpy() & (ids >= 0)).any():
        audit.doubt_file(
            "repeated_ids",
            f"{quote(name)} repeats an earlier value in",
            repeated,
            ". Every row is taken for a different person. If it names the person, choose it as the ID, and "
            "their rows will be joined.",
        )


def find_id(
    table: pd.DataFrame,
    onset: str | None,
    referral: str | None,
    exit: str | None,
    taken: Iterable[object] = (),
    sure: bool = False,
) -> str | None:
    """A column whose repeats are plainly the same person; or else one that is named as an ID.

    A name alone is enough for a warning. To be `sure`, the column must then have no repeats.
    """
    if not table.columns.is_unique:
        return None
    top, taken = table.head(_SAMPLE), {onset, referral, exit, *taken}
    free = [name for name in top if name not in taken]
    named = [name for name in free if names_an_identifier(str(name))]
    if referral is not None and exit is not None:
        for name in dict.fromkeys(named + free):
            if _repeats_are_one_person(top, name, name in named, onset, referral, exit):
                return name
    leading = [] if sure else top.columns[:2]
    return next((name for name in named if name in leading or _is_unique(top[name])), None)


def _is_unique(column: pd.Series) -> bool:
    ids = cell_codes(column, exact_case=True)
    return bool(2 * (ids >= 0).sum() > len(ids) and ids.max() + 1 == (ids >= 0).sum())


def _repeats_are_one_person(
    table: pd.DataFrame, name: str, named: bool, onset: str | None, referral: str, exit: str
) -> bool:
    column = table[name]
    if column.dtype.kind in "Mmbc" or (column.dtype.kind == "f" and (column.dropna() % 1 > 0).any()):
        return False
    ids = cell_codes(column, exact_case=True)
    counts = np.bincount(ids[ids >= 0])
    if len(counts) < _FEWEST_IDS or (counts > 1).sum() < _FEWEST_REPEATED or (ids < 0).mean() > 0.05:
        return False
    table, ids = table[ids >= 0], ids[ids >= 0]
    both = cell_codes(pd.concat([table[referral].astype(object), table[exit].astype(object)]))
    start, stop = both[: len(ids)], both[len(ids) :]

    # Rows that carry no times of their own, that repeat each other, or that start where another stops.
    pairs = ids * (both.max() + 2)
    follows = np.isin(pairs + start, (pairs + stop)[start != stop]) & (start != stop)
    linked = np.bincount(ids, (start >= 0) & ~follows) <= 1
    if onset is None:
        linked |= _same(ids, start) & _same(ids, stop) & (len(np.unique(start)) > len(counts) / 2)
    else:
        onsets = cell_codes(table[onset])
        # A year of onset, or a number made from it, also goes with one onset, but not with one referral.
        telling = named or len(counts) > _MANY_IDS or _same(ids, start)
        linked = (linked | telling) & _same(ids, onsets)
    return bool(linked[counts > 1].mean() >= _NEARLY_ALL) and (named or not _is_a_time(table, name, referral))


def _same(ids: Ints, codes: Ints) -> Flags:
    """For each ID, whether its rows agree, blanks aside."""
    pairs = np.unique((ids * (codes.max() + 1) + codes)[codes >= 0])
    return np.bincount(pairs // max(codes.max() + 1, 1), minlength=ids.max() + 1) <= 1


def _is_a_time(table: pd.DataFrame, name: str, referral: str) -> bool:
    """A copy of a time, in any unit, repeats just where that time does."""
    column = table[name]
    if column.dtype.kind in "iuf":
        return bool(column.between(1900, 2100).all()) or (
            table[referral].dtype.kind in "iuf" and abs(column.rank().corr(table[referral].rank())) > 0.99
        )
    return share_of_dates(column, if_refused=1.0) > _NEARLY_ALL


# A column describes the person, and not the visit, if it changes for at most this share of them.
_STEADY = 0.1


def people_of_rows(table: pd.DataFrame, ids: Ints) -> Ints:
    """Each row's person, numbered in order of appearance.

    A row without an ID is never analysed. It goes with the person whom it otherwise describes, who is then
    reported with it: analysed without that row, they could lose their event.
    """
    blank = ids < 0
    owner = np.where(blank, -1 - np.arange(len(ids)), ids)
    if blank.any() and len(np.unique(owner)) < len(owner):
        traits = _traits(table, ids)
        described = traits >= 0
        named = pd.DataFrame({"traits": traits, "id": ids})[~blank & described].drop_duplicates()
        only = named.drop_duplicates("traits", keep=False).set_index("traits").id
        above = np.maximum.accumulate(np.where(blank, 0, np.arange(len(ids))))
        like_above = ~blank[above] & (traits == traits[above])
        found = np.where(like_above, ids[above], pd.Series(traits).map(only).fillna(-1).to_numpy(np.intp))
        owner = np.where(blank & described, np.where(found >= 0, found, ids.max() + 1 + traits), owner)
    return pd.factorize(owner)[0]


def _traits(table: pd.DataFrame, ids: Ints) -> Ints:
    """Equal for rows that agree in every column that describes a person, and -1 if those are all blank."""
    traits, filled = np.zeros(len(ids), np.intp), np.zeros(len(ids), bool)
    with_several = (np.bincount(ids[ids >= 0]) > 1).sum()
    for _, column in table.items():
        codes = cell_codes(column)
        values = pd.Series(codes[ids >= 0]).groupby(ids[ids >= 0]).nunique()
        if (codes[ids < 0] >= 0).any() and (values > 1).sum() <= _STEADY * with_several:
            traits = pd.factorize(traits * (codes.max() + 2) + codes + 1)[0]
            filled |= codes >= 0
    return np.where(filled, traits, -1)
