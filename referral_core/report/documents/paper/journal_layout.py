"""Any table of numbers as a journal sets it: intervals beside their estimates, and repeats as headings."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby
from numbers import Integral, Real

import pandas as pd

from referral_core.intervals import Estimate
from referral_core.report.documents.paper.cells import capitalised, fixed, p_cell, per_cent, with_limits
from referral_core.report.documents.paper.records import NO_VALUE, Row, Table, sentences
from referral_core.report.documents.small_counts import HIDDEN
from referral_core.report.words.numbers import rounded

_LIMITS = ("95% lower", "95% upper")
_INTERVAL = "(95%\u00a0CI)"
_TWO_DECIMALS = ("Log-likelihood", "AIC", "Likelihood ratio")
_LONGEST_NUMBER = 40


def journal_table(title: str, numbers: pd.DataFrame, note: str) -> Table:
    columns = dict(_columns(numbers))
    headings, lines = list(columns), [list(cells) for cells in zip(*columns.values(), strict=True)]
    in_words = [_holds_words(cells) for cells in columns.values()]
    names = [line[0] for line in lines]
    if len(headings) > 2 and 2 * len(list(groupby(names))) <= len(names):
        rows = [
            row
            for name, members in groupby(lines, lambda line: line[0])
            for row in (Row([name], "group"), *(Row(line[1:], "member") for line in members))
        ]
        headings, in_words = [f"{headings[0]} and {headings[1].lower()}", *headings[2:]], in_words[1:]
    else:
        rows = [Row(line) for line in lines]
    note = sentences(note, "CI, confidence interval." * any("CI)" in text for text in (title, *headings)))
    return Table(
        title, headings, rows, note, [column for column, words in enumerate(in_words) if words or not column]
    )


def methods_side_by_side(title: str, numbers: pd.DataFrame, note: str) -> Table:
    """With a column of estimates for each method. Standard errors and p-values give way to them."""
    cells = pd.DataFrame(dict(_columns(numbers.drop(columns=["SE", "p"], errors="ignore"))))
    methods = numbers.Method.to_numpy()
    estimate = next(name for name in cells if name.endswith(_INTERVAL))
    before, after = list(cells.loc[:, :estimate].columns[1:-1]), list(cells.loc[:, estimate:].columns[1:])
    wide = cells[before + after].drop_duplicates()
    for place, method in enumerate(dict.fromkeys(methods), start=len(before)):
        own = cells.loc[methods == method, [*before, estimate]]
        wide.insert(place, method, wide[before].merge(own, how="left")[estimate].to_numpy())
    return journal_table(title, wide, note)


def _columns(numbers: pd.DataFrame) -> Iterator[tuple[str, list[str]]]:
    """An estimate takes in the next two columns of limits, past any standard errors."""
    columns = [(str(heading), values.tolist()) for heading, values in numbers.items()]
    while columns:
        heading, values = columns.pop(0)
        show = partial(_number, heading)
        later = [place for place, (name, _) in enumerate(columns) if not name.endswith("SE")][:2]
        has_limits = len(later) == 2 and all(
            end in columns[at][0] for end, at in zip(_LIMITS, later, strict=True)
        )
        # After an SD come the ends of a range of draws, which are not its interval.
        if has_limits and not heading.startswith("SD"):
            uppers, lowers = (columns.pop(place)[1] for place in reversed(later))
            cells = [_with_interval(*three, show) for three in zip(values, lowers, uppers, strict=True)]
            yield f"{heading.replace(' (%)', ', %')} {_INTERVAL}", cells
        else:
            yield heading.replace(" (%)", ", %"), [_cell(value, show) for value in values]


def _with_interval(value: object, lower: object, upper: object, show: Callable[[float], str]) -> str:
    numbers = [float(one) for one in (value, lower, upper) if isinstance(one, Real) and not pd.isna(one)]
    return with_limits(Estimate(*numbers), show) if len(numbers) == 3 else _cell(value, show)


def _cell(value: object, show: Callable[[float], str]) -> str:
    if pd.isna(value):
        return NO_VALUE
    if isinstance(value, bool) or not isinstance(value, Real):
        return HIDDEN if value == HIDDEN else capitalised(value)
    return f"{int(value):,}" if isinstance(value, Integral) else show(float(value))


def _number(heading: str, value: float) -> str:
    if heading == "p":
        return p_cell(value)
    if heading == "Years" or (value.is_integer() and not heading.endswith("(%)") and abs(value) < 1000):
        return f"{value:.3g}".replace("-", "−")
    if heading.endswith("(%)"):
        return per_cent(value / 100)
    return fixed(value, 2) if heading in _TWO_DECIMALS else rounded(value).replace("-", "−")


def _holds_words(cells: list[str]) -> bool:
    """Most of its cells start with a letter, or one is too long for a number."""
    worded = sum(cell[:1].isalpha() and cell != HIDDEN for cell in cells)
    return 2 * worded > len(cells) or max(map(len, cells), default=0) > _LONGEST_NUMBER
