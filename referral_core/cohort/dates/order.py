"""Is 01/02/2003 in January or in February? All the date columns answer together, or the user is asked."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import numpy as np

from referral_core.cohort.dates.columns import DateColumn
from referral_core.cohort.intake import Intake
from referral_core.errors import DataError, Message, argument, check_choice
from referral_core.reading.cells import quote
from referral_core.reading.date_text import ORDERS

_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST = ORDERS


def settle_order(intake: Intake, columns: Sequence[DateColumn], stated: str | None) -> str | None:
    """The order in which the columns write their dates; None if they read the same in any."""
    check_choice("date_order", stated, (None, *ORDERS))
    for column in columns:
        _refuse_half_converted(column)
    telling = [
        (column, i, reading)
        for column in columns
        for i, reading in enumerate(column.readings)
        if reading and len({reading.get(order) for order in ORDERS}) > 1
    ]
    if not telling:
        return stated

    def example(column: DateColumn, i: int) -> str:
        row = intake.rows[np.argmax(column.codes == i)]
        return f"{quote(column.values[i])} in {quote(column.cells.name)} (row {row})"

    fits = {order: sum(order in reading for _, _, reading in telling) for order in ORDERS}
    order = stated or max(ORDERS, key=lambda order: fits[order])
    if stated is None and order != _YEAR_FIRST:
        other = _MONTH_FIRST if order == _DAY_FIRST else _DAY_FIRST
        proof = next(((c, i) for c, i, r in telling if order in r and other not in r), None)
        against = next(((c, i) for c, i, r in telling if other in r and order not in r), None)
        doubt = next(((c, i) for c, i, r in telling if r.get(order) != r.get(other)), None)
        if proof and against:
            raise ask_order(
                f"The dates disagree: {example(*proof)} is {order}, but {example(*against)} is {other}."
            )
        if doubt and not proof:
            raise ask_order(
                f"{example(*doubt)} could be day-first or month-first, and no other date settles it."
            )
    intake.note("date_order", f"Dates written in figures were read {order}.")
    return order


def ask_order(cause: str) -> DataError:
    message = Message(f"{cause} Say which order the file uses", argument("date_order"), ".")
    return DataError(message, setting="date_order", choices=ORDERS)


def _refuse_half_converted(column: DateColumn) -> None:
    """Excel set to the other order converts the dates it can, swapping them, and leaves the rest as text."""
    real = [value for value in column.values if isinstance(value, date)]
    text = [
        r for value, r in zip(column.values, column.readings, strict=True) if isinstance(value, str) and r
    ]
    only_impossible_left = text and all((_DAY_FIRST in r) != (_MONTH_FIRST in r) for r in text)
    if len(real) >= 5 and only_impossible_left and 1 < max(value.day for value in real) <= 12:
        raise DataError(
            f"{quote(column.cells.name)} mixes real dates, none after the 12th of a month, with dates left "
            "as text. Excel has probably swapped the day and month of the real ones. Load the original "
            "export instead."
        )
