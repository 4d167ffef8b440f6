"""Who was on file, who was left out, and what those analysed were like."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from referral_core.analysis.answer import Answer
from referral_core.analysis.answer.groups import with_small_categories_pooled
from referral_core.arrays import Floats
from referral_core.cohort.covariates.columns import UNKNOWN
from referral_core.community.groups import is_categorical, is_indicator
from referral_core.inference.cautions import stood_for
from referral_core.intervals import Estimate
from referral_core.model.people import deaths_watched
from referral_core.reading.cells import key
from referral_core.report.tables.columns import estimates
from referral_core.typeset.cells import Count, Number, Quartiles, Share, ShareOfPeople, capitalised
from referral_core.typeset.small_counts import is_small
from referral_core.typeset.table import Cell, Column, Table

NO, YES = "No (0)", "Yes (1)"
Rows = Iterator[list[Cell]]
Mix = dict[tuple[str, str], Estimate]
"""One covariate in the community, by statistic and category. Empty where there is no estimate."""


def characteristics(answer: Answer) -> Table:
    """A paper's Table 1: the people analysed, beside the community that they stand for."""
    cohort, wording = answer.cohort, answer.wording
    mixes: dict[str, Mix] = {name: {} for name in cohort.covariates}
    if answer.risk and isinstance(mix := answer.covariate_mix, pd.DataFrame):
        for row, estimate in zip(mix.itertuples(), estimates(mix), strict=True):
            mixes[row.covariate][row.statistic, row.level] = estimate
    blocks: dict[str, list[list[Cell]]] = {}
    for name, column in cohort.covariates.items():
        if (categories := as_categories(column)) is None:
            blocks[capitalised(name)] = list(_of_number(column.to_numpy(), mixes[name]))
        else:
            blocks[capitalised(name)] = list(_of_categories(categories, mixes[name]))
        if missing := dict(cohort.left_out_without).get(name):
            blocks[capitalised(name)].append(["Missing, and left out", Count(missing), "", ""])
    if cohort.group is not None and (name := str(answer.analysis.data.group)) not in mixes:
        regions = with_small_categories_pooled(pd.Series(cohort.group))
        blocks[capitalised(name)] = list(_of_categories(regions, {}))
    unit = answer.unit
    blocks[f"{unit.heading}, median (IQR)"] = [
        [f"From {wording.onset} to referral", _quartiles(unit.count(cohort.referral)), "", ""],
        [
            "From referral to the end of follow-up",
            _quartiles(unit.count(cohort.exit - cohort.referral)),
            "",
            "",
        ],
    ]
    blocks["How follow-up ended"] = [
        [name, Count(people), ShareOfPeople(people, len(cohort)), ""]
        for name, people in outcomes(answer).items()
    ]

    title = f"Characteristics of the people analysed at {wording.place}"
    columns: list[Column | str] = ["Characteristic", "Value", f"Clinic (n\u00a0=\u00a0{Count(len(cohort))})"]
    columns.append(Column("Share", ("Share (%)",)))
    notes = _notes(answer)
    if any(mixes.values()) and answer.fit:
        title += ", and of the community that they stand for"
        columns.append(f"Community of about {Count(answer.fit.community_size().estimate)}")
        notes += [
            "In the community, each person is weighted by the inverse of their chance of being seen.",
            answer.whom_the_model_describes("Its figures"),
        ]
    rows = [[heading, *row][: len(columns)] for heading, block in blocks.items() for row in block]
    return Table(title, columns, rows, notes, "grouped")


def as_categories(column: pd.Series) -> pd.Series | None:
    """A column of categories or of 0s and 1s, with any unknown category last. None for a number."""
    if is_indicator(column):
        return pd.Series(pd.Categorical.from_codes(column.astype(int), [NO, YES]))
    if not is_categorical(column):
        return None
    order = sorted(column.cat.categories, key=is_unknown)
    return with_small_categories_pooled(column.cat.reorder_categories(order))


def is_unknown(level: str) -> bool:
    return key(level) == key(UNKNOWN)


def level_name(level: str) -> str:
    return "Unknown or missing" if is_unknown(level) else capitalised(level)


def outcomes(answer: Answer) -> dict[str, int]:
    """How follow-up ended. The counts add up to the number analysed."""
    cohort = answer.cohort
    nobody = np.zeros(len(cohort), bool)
    died = nobody if cohort.death is None else deaths_watched(cohort)[0]
    treated = nobody if cohort.treatment is None else cohort.treatment <= cohort.follow_up_end
    others = {
        "Died first": died,
        "Began treatment first": treated & ~cohort.event & ~died,
        "Event-free when last seen": ~cohort.event & ~died & ~treated,
    }
    counts = {name: int(who.sum()) for name, who in others.items() if who.any()}
    return {capitalised(answer.wording.reached): int(cohort.event.sum())} | counts


def reasons_left_out(answer: Answer) -> dict[str, int]:
    """In the order of their names, as an order by size would tell of the small ones."""
    counts = answer.cohort.excluded.reason.value_counts()
    return {str(why): int(count) for why, count in sorted(counts.items())}


def left_out(answer: Answer) -> Table:
    cohort = answer.cohort
    counts = {"In the file": len(cohort) + len(cohort.excluded), "Left out, in all": len(cohort.excluded)}
    counts |= {f"Left out: {why}": count for why, count in reasons_left_out(answer).items()}
    counts["Analysed"] = len(cohort)
    if answer.size and (scaled_for := stood_for(cohort)):
        counts["Left out, but added back to the counts by scaling"] = scaled_for
    return Table("People left out", ["Who", "People"], [[who, Count(n)] for who, n in counts.items()])


def _of_number(values: Floats, mix: Mix) -> Rows:
    places = _places(values.std())
    for label, statistic, value in (("Mean", "mean", values.mean()), ("SD", "sd", values.std())):
        yield [label, Number(value, places), "", Number(mix[statistic, ""], places) if mix else ""]
    yield ["Median (IQR)", _quartiles(values), "", ""]


def _quartiles(values: Floats) -> Quartiles:
    median, lower, upper = np.quantile(values, [0.5, 0.25, 0.75])
    return Quartiles(Estimate(median, lower, upper), _places(upper - lower or values.std()))


def _places(spread: float) -> int:
    """Enough for two digits of a number's spread, and at least one below 100."""
    return max(1 - int(np.floor(np.log10(spread))), int(spread < 100)) if spread > 0 else 1


def _of_categories(column: pd.Series, mix: Mix) -> Rows:
    shares = {level: share for (_, level), share in mix.items()}
    if list(shares) == ["1"] and YES in column.cat.categories:
        ones = shares["1"]
        shares = {NO: Estimate(1 - ones.estimate, 1 - ones.upper, 1 - ones.lower), YES: ones}
    for level, people in column.value_counts(sort=False).items():
        community: Cell = Share(shares[level]) if shares and not is_small(people) else ""
        yield [level_name(level), Count(people), ShareOfPeople(people, len(column)), community]


def _notes(answer: Answer) -> list[str]:
    covariates, notes = [column for _, column in answer.cohort.covariates.items()], []
    if any(people for _, people in answer.cohort.left_out_without):
        notes.append("People who were left out are in no other row.")
    if any(is_categorical(one) and any(map(is_unknown, one.cat.categories)) for one in covariates):
        notes.append("Shares are of everyone analysed, including those whose category is unknown.")
    if covariates and not notes:
        notes.append("No value of a covariate was missing.")
    return [*notes, "IQR, interquartile range; SD, standard deviation."]
