"""Who is not analysed: those outside the subgroup, and those in bad rows, who may differ from the rest."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from referral_core.arrays import Flags, Floats
from referral_core.cohort.audit import Audit
from referral_core.cohort.covariates.columns import Categories, read_categories
from referral_core.cohort.options import AGE_AT_ONSET, Options
from referral_core.cohort.times.order import Times
from referral_core.errors import DataError
from referral_core.reading.cells import distinct, key, people, quote, quote_some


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
        levels = quote_some((column.levels[i] for i in wanted), 12)
        conditions.append(f"{quote(name)} is {'one of ' * (len(wanted) > 1)}{levels}")
    whose = " and whose ".join(conditions)
    if not inside.any():
        raise DataError(f"There is nobody whose {whose}. Choose a wider subgroup.", setting="keep")
    audit.set_aside(~inside)
    audit.note(
        "subgroup",
        f"Every result is for the subgroup whose {whose}: {people(int(inside.sum()))} of {len(inside):,}. "
        f"Outside it, and set aside: {people(int((~inside).sum()))}.",
    )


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
    for role in (options.onset, options.referral, options.exit):
        for name in role if isinstance(role, tuple | list) else [role]:
            if (found := audit.find(name)) is not None:
                nobody &= distinct(audit.table[found])[0] < 0
    if nobody.any():
        said = f"Rows with no times at all are not counted as patients: {int(nobody.sum()):,}."
        audit.note("rows_without_times", said)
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
    differing = [
        name
        for name, trait in traits.items()
        if _chance_if_alike(trait, left_out, audit.valid) < _OTHER_LEVEL / len(traits)
    ]
    if differing:
        audit.note(
            "left_out_differ",
            f"the {people(int(left_out.sum()))} left out differ from the rest in {' and '.join(differing)}, "
            "by more than chance. The results may not describe the whole clinic.",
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
    counts = np.array(
        [[(who & event).sum(), (who & ~event).sum()] for who in (known, audit.valid & compared)]
    )
    differ = known.sum() >= _FEWEST and fisher_exact(counts).pvalue < _EVENT_LEVEL
    share_lost = counts[0] / np.maximum(counts.sum(axis=0), 1)
    opening, among = (
        f"leaving out {people(int(left_out.sum()))}",
        "" if compared.all() else "among the untreated, ",
    )
    if differ and share_lost.max() >= _NEARLY_ALL:
        side = int(share_lost.argmax())
        who, error = (("with", "low"), ("without", "high"))[side]
        said = (
            f"{among}{opening} removes {'nearly ' * bool(counts[1, side])}everyone {who} the event "
            f"({counts[0, side]:,} of {counts[:, side].sum():,}). The rates will be far too {error}. "
            "Do not use them: correct those rows instead."
        )
    elif not counts[0].all() and _may_be_the_event_free(event[audit.valid], int(left_out.sum())):
        said = (
            f"after {opening}, {event[audit.valid].mean():.0%} of those who remain have had the event. "
            "If those left out are the people without it, the rates will be far too high. Correct their rows."
        )
    elif differ:
        lost, kept = counts[:, 0] / counts.sum(axis=1)
        said = (
            f"{among}the people left out differ from the rest: {lost:.0%} of them had the event, against "
            f"{kept:.0%} of those analysed, which is more than chance (Fisher's exact test). The rates "
            f"may be too {'low' if lost > kept else 'high'}. Correct those rows if you can."
        )
    else:
        return
    audit.note("left_out_event", said, doubt=True)


def _may_be_the_event_free(events_kept: Flags, left_out: int) -> bool:
    """The outcome of those left out may be the very thing that is missing or was misread."""
    return bool(events_kept.mean() >= _NEARLY_ALL and left_out > (1 - _NEARLY_ALL) * len(events_kept))


def _comparable(audit: Audit, options: Options, times: Times, left_out: Flags) -> Flags:
    """Everyone, or only the untreated: a row with no onset still has the events that came after treatment."""
    if "treatment" not in times.optional or not np.isnan(times.exit[left_out]).any():
        return np.ones(len(left_out), bool)
    cells = distinct(audit.column(options.column_of("treatment"), "treatment"))[0]
    return np.isin(cells, [-1, *np.unique(cells[audit.valid & np.isnan(times.optional["treatment"])])])


def _chance_if_alike(trait: Floats | Categories, left_out: Flags, kept: Flags) -> float:
    """The p-value, among those whose value is known: exact for each category, and by ranks for a number."""
    from scipy.stats import fisher_exact, mannwhitneyu

    if isinstance(trait, Categories):
        counts = np.array([trait.counts(left_out), trait.counts(kept)])
        if counts[0].sum() < _FEWEST:
            return 1.0
        rest = counts.sum(axis=1, keepdims=True) - counts
        each = [fisher_exact(np.stack(pair)).pvalue for pair in zip(counts.T, rest.T, strict=True)]
        return float(min(each) * len(each))
    theirs = trait[left_out & np.isfinite(trait)]
    if len(theirs) < _FEWEST or np.ptp(np.append(theirs, trait[kept])) == 0:
        return 1.0
    return float(mannwhitneyu(theirs, trait[kept], method="asymptotic").pvalue)
