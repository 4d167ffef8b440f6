"""Table 1: the people analysed, beside the community that they stand for."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.cohort.categories import UNKNOWN
from referral_core.community.mix import is_categorical, is_indicator
from referral_core.errors import FitError
from referral_core.inference.contained import contained
from referral_core.intervals import Estimate
from referral_core.reading.cells import key
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.hiding.charts import hidden_levels
from referral_core.report.documents.paper.cells import (
    capitalised,
    decimals_for,
    fixed,
    limits,
    per_cent,
    with_limits,
)
from referral_core.report.documents.paper.flow import outcomes
from referral_core.report.documents.paper.records import Row, Table, sentences
from referral_core.report.documents.small_counts import HIDDEN, SmallCounts
from referral_core.report.words.community import whom_the_model_describes
from referral_core.report.words.numbers import count

Mix = dict[tuple[str, str], Estimate]
"""One covariate in the community, by statistic and category. Empty where there is no estimate."""
NO, YES = "No (0)", "Yes (1)"


def baseline_table(briefing: Briefing) -> Table:
    cohort, fit, small = briefing.results.cohort, briefing.quotable_fit, briefing.small
    mixes = _mixes(briefing)

    rows, missing = [], _left_out_without(briefing)
    for name, mix in mixes.items():
        column = cohort.covariates[name]
        if (categories := as_categories(column)) is None:
            summary = _of_number(column.to_numpy(), mix)
            if hidden_levels(column, small):
                summary = (Row([row.cells[0], *[HIDDEN] * len(row.cells[1:])], row.kind) for row in summary)
            rows += [Row([capitalised(name)], "group"), *summary]
        else:
            rows += [Row([f"{capitalised(name)}, n (%)"], "group"), *_of_categories(categories, mix, small)]
        if name in missing:
            rows.append(Row(["Missing, and left out, n", missing[name]], "member"))
    if cohort.group is not None and (name := str(briefing.analysis.data.group)) not in mixes:
        rows += [Row([f"{capitalised(name)}, n (%)"], "group")]
        rows += _of_categories(pd.Series(cohort.group), {}, small)
    rows += _of_follow_up(briefing)

    headings = ["Characteristic", f"Clinic (n\u00a0=\u00a0{len(cohort):,})"]
    title = f"Characteristics of the people analysed at {briefing.analysis.wording.place}"
    if fit is not None and shows_community(briefing):
        size = count(fit.community_size().estimate)
        headings.append(f"Community (about {size}), estimate\u00a0(95%\u00a0CI)")
        title += ", and of the community that they stand for"
    return Table(title, headings, rows, _note(briefing, bool(missing)))


def shows_community(briefing: Briefing) -> bool:
    return any(_mixes(briefing).values())


def _mixes(briefing: Briefing) -> dict[str, Mix]:
    mixes: dict[str, Mix] = {name: {} for name in briefing.results.cohort.covariates}
    if (fit := briefing.quotable_fit) is not None:
        # If this fails, the supplement says why.
        with suppress(FitError), contained():
            for row in fit.covariate_mix().itertuples():
                mixes[row.covariate][row.statistic, row.level] = Estimate(row.estimate, row.lower, row.upper)
    return mixes


def as_categories(column: pd.Series) -> pd.Series | None:
    """A column of categories or of 0s and 1s, with any unknown category last. None for a number."""
    if is_indicator(column):
        return pd.Series(pd.Categorical.from_codes(column.astype(int), [NO, YES]))
    if not is_categorical(column):
        return None
    return column.cat.reorder_categories(sorted(column.cat.categories, key=is_unknown))


def is_unknown(level: str) -> bool:
    return key(level) == key(UNKNOWN)


def level_name(level: str) -> str:
    return "Unknown or missing" if is_unknown(level) else capitalised(level)


def _of_number(values: Floats, mix: Mix) -> Iterator[Row]:
    show = partial(fixed, decimals=decimals_for(values.std()))
    for label, statistic, value in (("Mean", "mean", values.mean()), ("SD", "sd", values.std())):
        community = [with_limits(mix[statistic, ""], show)] if mix else []
        yield Row([label, show(value), *community], "member")
    yield Row(["Median (IQR)", _quartiles(values)], "member")


def _quartiles(values: Floats) -> str:
    median, lower, upper = np.quantile(values, [0.5, 0.25, 0.75])
    show = partial(fixed, decimals=decimals_for(upper - lower or values.std()))
    return with_limits(Estimate(median, lower, upper), show)


def _of_categories(column: pd.Series, mix: Mix, small: SmallCounts) -> Iterator[Row]:
    shares = {level: share for (_, level), share in mix.items()}
    if list(shares) == ["1"] and YES in column.cat.categories:
        ones = shares["1"]
        zeros = Estimate(1 - ones.estimate, 1 - ones.upper, 1 - ones.lower)
        shares = {NO: zeros, YES: ones}
    counts, hidden = column.value_counts(sort=False), hidden_levels(column, small)
    for level, people in counts.items():
        people = None if level in hidden else int(people)
        cells = [level_name(level), _share_of(people, len(column))]
        if shares:
            share = shares[level]
            cells.append(
                HIDDEN if people is None else f"{per_cent(share.estimate)}% ({limits(share, per_cent)})"
            )
        yield Row(cells, "member")


def _share_of(people: int | None, everyone: int) -> str:
    return HIDDEN if people is None else f"{people:,} ({per_cent(people / everyone)}%)"


def _of_follow_up(briefing: Briefing) -> Iterator[Row]:
    cohort, onset = briefing.results.cohort, briefing.analysis.wording.onset
    yield Row(["Years, median (IQR)"], "group")
    yield Row([f"From {onset} to referral", _quartiles(cohort.referral)], "member")
    yield Row(["From referral to the end of follow-up", _quartiles(cohort.exit - cohort.referral)], "member")
    yield Row(["How follow-up ended, n (%)"], "group")
    for name, people in outcomes(briefing).items():
        yield Row([name, _share_of(people, len(cohort))], "member")


def _left_out_without(briefing: Briefing) -> dict[str, str]:
    """These overlap the flow diagram's reasons, so a difference between the two must not be small either."""
    cohort, small = briefing.results.cohort, briefing.small
    left_out = small.left_out(cohort)
    in_the_flow = [left_out.in_all, *left_out.reasons.values()]
    return {
        name: HIDDEN
        if small.is_small(people)
        or any(one is None or small.is_small(abs(people - one)) for one in in_the_flow)
        else f"{people:,}"
        for name, people in cohort.left_out_without
        if people
    }


def _note(briefing: Briefing, any_left_out: bool) -> str:
    results, has_community = briefing.results, shows_community(briefing)
    covariates = [column for _, column in results.cohort.covariates.items()]
    any_unknown = any(is_categorical(one) and any(map(is_unknown, one.cat.categories)) for one in covariates)
    community = sentences(
        "The community is everyone whom the clinic's people stand for, referred or not: each person is "
        "weighted by the inverse of their chance of being seen.",
        whom_the_model_describes(results, "Its figures"),
    )
    has_numbers = any(as_categories(column) is None for column in covariates)
    return sentences(
        community * has_community,
        "People who were left out are in no other row." * any_left_out,
        "Per cents are of everyone analysed, including those whose category is unknown." * any_unknown,
        "No value of a risk factor was missing." * (bool(covariates) and not (any_left_out or any_unknown)),
        f"{'CI, confidence interval; ' * has_community}IQR, interquartile range"
        f"{'; SD, standard deviation' * has_numbers}.",
    )
