"""Who is not analysed: those outside the subgroup, and those in bad rows, who may differ from the rest."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from referral_core.arrays import Flags, Floats
from referral_core.cohort.audit import Audit, separated
from referral_core.cohort.covariates.columns import Categories, read_categories
from referral_core.cohort.options import AGE_AT_ONSET, Options
from referral_core.cohort.times.order import Times
from referral_core.errors import DataError, Message
from referral_core.reading.cells import distinct, key, quote
from referral_core.typeset.cells import Count, ShareOfPeople


def keep_subgroup(audit: Audit, keep: Mapping[str, Any]) -> None:
    """Keep those who have one of the given values in every given column. A blank is the value "Unknown"."""
    if not keep:
        return
    inside, conditions = np.ones(len(audit.rows), bool), []
    for name, values in keep.items():
        column = read_categories(audit, name, "keep").with_unknown()
        several = isinstance(values, Iterable) and not isinstance(values, str)
        wanted = [column.position(value, "keep") for value in (values if several else [values])]
        if not wanted:
            raise DataError(f"Choose which values of {quote(name)} to keep.", setting="keep")
        inside &= np.isin(column.codes, wanted)
        levels = separated(", ", (column.named(column.levels[i], audit.valid) for i in wanted))
        conditions.append(Message(quote(name), " is one of " if len(wanted) > 1 else " is ", levels))
    whose = separated(" and whose ", conditions)
    if not inside.any():
        raise DataError(f"There is nobody whose {whose}. Choose a wider subgroup.", setting="keep")
    audit.set_aside(~inside)
    size = Message(Count(int(inside.sum())).people, " of ", Count(len(inside)))
    others = Message("Outside it, and set aside: ", Count(int((~inside).sum())).people)
    audit.note("subgroup", "Every result is for the subgroup whose ", whose, ": ", size, ". ", others, ".")


_EVENT_LEVEL = 0.05
# Shared between the time to referral and all the covariates.
_OTHER_LEVEL = 0.01
_NEARLY_ALL = 0.9
# Fewer can neither be compared, nor described without pointing at someone.
_FEWEST = 3


def stands_for(audit: Audit, options: Options) -> float:
    """(analysed + left out over a missing or unreadable value) / analysed."""
    lost = audit.lacks_a_value
    if not lost.any():
        return 1.0
    # A row with no time at all, such as a spare line or a repeated form, is no evidence of another patient.
    nobody = lost.copy()
    for name in (*options.onsets, options.referral, options.exit):
        if (found := audit.find(name)) is not None:
            nobody &= distinct(audit.table[found])[0] < 0
    if nobody.any():
        said = "Rows with no times at all are not counted as patients: "
        audit.note("rows_without_times", said, Count(int(nobody.sum())), ".")
    return float(1 + (lost & ~nobody).sum() / audit.valid.sum())


def doubt_differences(
    audit: Audit, options: Options, times: Times, covariates: Mapping[str, Floats | Categories]
) -> None:
    """Leaving people out is harmless only if they are like those who remain."""
    left_out = audit.wanted & ~audit.valid
    if left_out.sum() < _FEWEST:
        return
    _doubt_event(audit, options, times, left_out)
    # Impossible times differ from the rest by definition, and so does an age that was worked out from them.
    possible = audit.valid | audit.lacks_a_value
    traits: dict[str, Floats | Categories] = {}
    for name, column in covariates.items():
        known = (distinct(audit.column(name, "covariates"))[0] >= 0) & ~audit.unread_in(name)
        is_age = key(name) == AGE_AT_ONSET or name in options.onsets
        traits[quote(name)] = _only(column, known & possible if is_age else known)
    traits["their time to referral"] = _only(times.referral, possible)
    chances = {name: _chance_if_alike(trait, left_out, audit.valid) for name, trait in traits.items()}
    differing = [name for name, chance in chances.items() if chance < _OTHER_LEVEL / len(traits)]
    if differing:
        audit.note(
            "left_out_differ",
            Message("the ", Count(int(left_out.sum())).people, " left out"),
            f" differ from the rest in {' and '.join(differing)}, by more than chance. The results may not "
            "describe the whole clinic.",
            doubt=True,
        )


def _only(trait: Floats | Categories, known: Flags) -> Floats | Categories:
    """A blank is no value to compare, even as the category "Unknown": it is often why a row is left out."""
    if isinstance(trait, Categories):
        return replace(trait, codes=np.where(known, trait.codes, -1))
    return np.where(known, trait, np.nan)


def _doubt_event(audit: Audit, options: Options, times: Times, left_out: Flags) -> None:
    # Imported here because it takes half a second, which a file with no bad rows need not wait for.
    from scipy.stats import fisher_exact

    event, compared = times.event, _comparable(audit, options, times, left_out)
    known = left_out & compared & ~audit.unread_in(options.event, options.event_date)
    sides = (known, audit.valid & compared)
    counts = np.array([[(who & event).sum(), (who & ~event).sum()] for who in sides])
    differ = known.sum() >= _FEWEST and fisher_exact(counts).pvalue < _EVENT_LEVEL
    share_lost = counts[0] / np.maximum(counts.sum(axis=0), 1)
    leaving_out = Message("leaving out ", Count(int(left_out.sum())).people)
    among = "" if compared.all() else "among the untreated, "
    if differ and share_lost.max() >= _NEARLY_ALL:
        side = int(share_lost.argmax())
        who, error = (("with", "low"), ("without", "high"))[side]
        everyone = "nearly everyone" if counts[1, side] else "everyone"
        said = Message(
            Message(among, leaving_out, f" removes {everyone} {who} the event "),
            Message("(", Count(counts[0, side]), " of ", Count(counts[:, side].sum()), ")"),
            f". The risks will be far too {error}. Do not use them: correct those rows instead.",
        )
    elif not counts[0].all() and _may_be_the_event_free(event[audit.valid], int(left_out.sum())):
        said = Message(
            Message("after ", leaving_out, ", ", ShareOfPeople(event[audit.valid].sum(), audit.valid.sum())),
            " of those who remain have had the event. If those left out are the people without it, the risks "
            "will be far too high. Correct their rows.",
        )
    elif differ:
        theirs, others = (ShareOfPeople(row[0], row.sum()) for row in counts)
        error = "low" if share_lost[0] > share_lost[1] else "high"
        said = Message(
            f"{among}the people left out differ from the rest: ",
            Message(theirs, " of them had the event, against ", others, " of those analysed"),
            f", which is more than chance (Fisher's exact test). The risks may be too {error}. Correct those "
            "rows if you can.",
        )
    else:
        return
    audit.note("left_out_event", said, doubt=True)


def _may_be_the_event_free(events: Flags, left_out: int) -> bool:
    """The outcome of those left out may be the very thing that is missing or was misread."""
    return bool(events.mean() >= _NEARLY_ALL and left_out > (1 - _NEARLY_ALL) * len(events))


def _comparable(audit: Audit, options: Options, times: Times, left_out: Flags) -> Flags:
    """Everyone, or only the untreated: a row with no onset still has the events that came after treatment."""
    if "treatment" not in times.optional or not np.isnan(times.exit[left_out]).any():
        return np.ones(len(left_out), bool)
    cells = distinct(audit.column(options.column_of("treatment"), "treatment"))[0]
    return np.isin(cells, [-1, *np.unique(cells[audit.valid & np.isnan(times.optional["treatment"])])])


def _chance_if_alike(trait: Floats | Categories, left_out: Flags, analysed: Flags) -> float:
    """The p-value, among those whose value is known: exact for each category, and by ranks for a number."""
    from scipy.stats import fisher_exact, mannwhitneyu

    if isinstance(trait, Categories):
        counts = np.array([trait.counts(left_out), trait.counts(analysed)])
        if counts[0].sum() < _FEWEST:
            return 1.0
        rest = counts.sum(axis=1, keepdims=True) - counts
        each = [fisher_exact(np.stack(pair)).pvalue for pair in zip(counts.T, rest.T, strict=True)]
        return float(min(each) * len(each))
    theirs = trait[left_out & np.isfinite(trait)]
    if len(theirs) < _FEWEST or np.ptp(np.append(theirs, trait[analysed])) == 0:
        return 1.0
    return float(mannwhitneyu(theirs, trait[analysed], method="asymptotic").pvalue)
