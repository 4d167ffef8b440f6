"""How a workbook shows its numbers. The cells keep every digit."""

import math
from numbers import Integral, Real

import pandas as pd

_WHOLE, _ONE, _TWO, _THREE = "#,##0", "#,##0.0", "#,##0.00", "#,##0.000"
_BY_HEADING = {
    "Year": "0",
    "Years": "General",
    "p": '[<0.001]"< 0.001";0.000',
    "Log-likelihood": _TWO,
    "AIC": _TWO,
    "Likelihood ratio": _TWO,
}
_MOST_DECIMALS = 6


def number_formats(table: pd.DataFrame) -> list[str | None]:
    """One for each column, or None for text. An estimate and its limits get the same."""
    headings = [str(heading) for heading in table.columns]
    numbers = [_numbers(table.iloc[:, column]) for column in range(len(headings))]
    formats = [_format(heading, own) if own else None for heading, own in zip(headings, numbers, strict=True)]
    for column, heading in enumerate(headings):
        if column and "95%" in heading and formats[column]:
            formats[column] = formats[column - 1] or formats[column]
        elif heading == "SE" and column:
            formats[column] = formats[column - 1]
    return formats


def _numbers(column: pd.Series) -> list[float]:
    return [one for one in column.dropna() if isinstance(one, Real) and not isinstance(one, bool)]  # type: ignore[misc]


def _format(heading: str, numbers: list[float]) -> str:
    if heading in _BY_HEADING:
        return _BY_HEADING[heading]
    if all(isinstance(number, Integral) for number in numbers):
        return _WHOLE
    if heading.endswith("(%)"):
        return _TWO if any(0 < abs(number) < 0.1 for number in numbers) else _ONE
    smallest = min((abs(number) for number in numbers if number and math.isfinite(number)), default=1.0)
    if smallest >= 100:
        return _WHOLE
    if smallest >= 2:
        return _ONE
    # Enough for two digits of the smallest.
    return _THREE + "0" * min(max(-2 - math.floor(math.log10(smallest)), 0), _MOST_DECIMALS - 3)
