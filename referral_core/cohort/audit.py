"""A table on its way to becoming a cohort: its columns, its bad rows, and notes on how it was read."""

from collections.abc import Callable, Iterable
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_complex_dtype, is_integer_dtype, is_numeric_dtype

from referral_core.arrays import Flags, Floats, Ints
from referral_core.errors import DataError, ForCode, Message, RowProblem, argument, check_choice
from referral_core.reading import cells, limits
from referral_core.reading.cells import distinct, key, quote, quote_some
from referral_core.reading.notes import Note, from_attrs
from referral_core.typeset.cells import Count

# Under a header in row 1, the person with index 0 is in row 2.
FIRST_ROW = 2
# How the rules begin that are about a missing or unreadable value, and not about impossible times.
_RULES_OF_VALUES = ("missing", "not_a_", "unknown")
NOBODY_EXCLUDED = pd.DataFrame({"row": np.array([], np.int64), "reason": np.array([], object)})


def row_numbers(table: pd.DataFrame) -> Ints:
    """Rows as the user's spreadsheet numbers them. They follow the index, so filtering keeps them right."""
    index = table.index
    counts_rows = index.name is None and is_integer_dtype(index.dtype) and index.is_unique
    offsets = index.to_numpy(np.int64) if counts_rows else np.arange(len(table), dtype=np.int64)
    return offsets + table.attrs.get("first_row", FIRST_ROW)


def holds_numbers(column: pd.Series) -> bool:
    return is_numeric_dtype(column.dtype) and not is_complex_dtype(column.dtype)


class Audit:
    """Reads columns and collects every bad row, so that one error can report them all."""

    def __init__(self, table: pd.DataFrame) -> None:
        if not isinstance(table, pd.DataFrame):
            raise DataError("The table must be a pandas DataFrame. To load a file, use read_table.")
        if len(table) == 0:
            raise DataError("The table has no rows.")
        limits.check_shape(len(table), 1)
        self.table = table
        self.rows = row_numbers(table)
        self.notes: list[Note] = list(from_attrs(table.attrs))
        self.decimal: str | None = table.attrs.get("decimal")
        self.valid: Flags = np.ones(len(table), bool)
        self.problems: list[RowProblem] = []
        # Those in the chosen subgroup, and those whose row was rejected for a missing or unreadable value.
        self.wanted: Flags = np.ones(len(table), bool)
        self.lacks_a_value: Flags = np.zeros(len(table), bool)
        self._unread: dict[str, Flags] = {}
        # Where each person's rows were joined: the row that each column's value came from, and the column
        # that a rule is about, by the rule's first word.
        self.sources: dict[str, Ints] = {}
        self.blamed: dict[str, str] = {}
        # Notes that wait until it is known who is analysed, each with its place among the others.
        self._waiting: list[tuple[int, Callable[[], Note | None]]] = []

    def note(self, kind: str, *parts: object, doubt: bool = False) -> None:
        """Among the parts, a count of people must be a `Count`, and a category's name a `Group`."""
        self.notes.append(Note(kind, Message(*parts), doubt))

    def note_counts(
        self, kind: str, sentence: Callable[..., Message | None], *who: Flags, doubt: bool = False
    ) -> None:
        """A note on the people analysed. `sentence` is given how many of them each of `who` flags.

        It is written by `settle`, since any later rule may leave some out. None makes no note.
        """

        def write() -> Note | None:
            text = sentence(*(int((flags & self.valid).sum()) for flags in who))
            return None if text is None else Note(kind, text, doubt)

        self._waiting.append((len(self.notes), write))

    def note_any(self, kind: str, before: str, who: Flags, after: str, *, doubt: bool = False) -> None:
        """A number of people between two pieces of text, unless none of them is analysed."""
        self.note_counts(
            kind, lambda n: Message(before, Count(n).people, after) if n else None, who, doubt=doubt
        )

    def doubt_rows(
        self, kind: str, before: str, doubted: Flags, after: str, rows: Ints | None = None
    ) -> None:
        """A doubt that names the rows of people analysed, between two pieces of text."""

        def write() -> Note | None:
            named = np.sort((self.rows if rows is None else rows)[doubted & self.valid])
            return Note.about_rows(kind, before, named, after, doubt=True) if len(named) else None

        self._waiting.append((len(self.notes), write))

    def doubt_file(self, kind: str, before: str, doubted: Flags, after: str) -> None:
        """The same, for a doubt about how the file was made, which leaving rows out does not settle."""
        self.notes.append(Note.about_rows(kind, before, self.rows[doubted], after, doubt=True))

    def rows_of(self, column: str | None) -> Ints:
        """The row that holds each person's value in this column."""
        return self.sources.get(self.find(column), self.rows)

    def find(self, name: Any) -> Any:
        """The table's own spelling of a column name, or None."""
        columns = self.table.columns
        if not isinstance(name, str | int):
            return None
        if name in columns:
            return name
        alike = [column for column in columns if key(column) == key(name)]
        return alike[0] if len(alike) == 1 else None

    def column(self, name: Any, setting: str) -> pd.Series:
        if name is None:
            raise DataError(f"Choose the column that holds the {setting.replace('_', ' ')}.", setting=setting)
        found = self.find(name)
        if found is None:
            raise DataError(f"The table has no column {quote(name)}. {self.suggest(name)}", setting=setting)
        column = self.table[found]
        if isinstance(column, pd.DataFrame):
            raise DataError(f"{column.shape[1]} columns are called {quote(name)}. Rename all but one.")
        return column

    def suggest(self, name: Any) -> str:
        names = [str(column) for column in self.table.columns]
        near = get_close_matches(str(name), names, cutoff=0.55)
        return f"Did you mean {quote_some(near)}?" if near else f"Its columns are {quote_some(names, 12)}."

    def as_numbers(self, column: pd.Series) -> tuple[Floats, Flags]:
        """A column as numbers, NaN where there is none, and which of those cells are empty."""
        if holds_numbers(column):
            plain = isinstance(column.dtype, np.dtype)
            values = column.to_numpy(float) if plain else column.to_numpy(float, na_value=np.nan)
            if column.dtype.kind == "f" and getattr(column.dtype, "itemsize", 8) == 4:
                values = cells.as_written(values.astype(np.float32))
            return np.where(np.isinf(values), np.nan, values), np.isnan(values)
        codes, found = distinct(column)
        is_text = np.array([isinstance(cell, str) for cell in found], bool)
        # A cell that is already a number has no decimal mark to doubt.
        values = cells.read_numbers([cells.label(cell) for cell in found]).with_point
        written = cells.read_numbers([cell for cell in found if isinstance(cell, str)])
        from_text = written.values(self.decimal)
        if from_text is None:
            first = int(np.flatnonzero(is_text)[np.argmax(written.ambiguous)])
            row = self.rows[np.argmax(codes == first)]
            message = Message(
                f"In {quote(column.name)}, {quote(found[first])} (row {row}) could have a decimal mark or a "
                "thousands separator. Say which decimal mark the file uses",
                argument("decimal, in read_table"),
                ".",
            )
            raise DataError(message, setting="decimal", choices=(".", ","))
        values[is_text] = from_text
        return cells.spread(values, codes, np.nan), codes < 0

    def reject_unread(
        self, column: pd.Series, unread: Flags, empty: Flags, kind: str, advice: str = ""
    ) -> None:
        """Report the cells that gave no value: the empty ones, then those that are not a `kind`."""
        if not unread.any():
            return
        name = str(column.name)
        self._unread[key(name)] = self.unread_in(name) | unread
        self.reject(unread & empty, "missing", f"{quote(name)} is missing", column=name)
        garbled = unread & ~empty & self.valid
        if garbled.any():
            examples = quote_some(distinct(column[garbled])[1], 3)
            reason = f"{quote(name)} is not a {kind}"
            self.reject(garbled, f"not_a_{kind}", reason, f"Found {examples}. {advice}".strip(), name)

    def reject(
        self,
        broken: Flags,
        rule: str,
        reason: str,
        advice: str | Message = "",
        column: str | None = None,
        rows: Ints | None = None,
    ) -> None:
        """Record the rows that break a rule. Each counts under its first rule, so counts add up."""
        if rule.startswith(_RULES_OF_VALUES):
            self._unread[key(column)] = self.unread_in(column) | broken
            self.lacks_a_value = self.lacks_a_value | (broken & self.valid)
        broken = broken & self.valid
        if broken.any():
            if rows is None:
                rows = self.rows_of(column or self.blamed.get(rule.partition("_")[0]))
            named, plain = tuple(rows[broken].tolist()), Message(advice).describe(arguments=False)
            self.problems.append(RowProblem(rule, reason, named, str(advice), column, plain))
            self.valid = self.valid & ~broken

    def unread_in(self, *names: str | None) -> Flags:
        """The rows for which any of these columns gave no value, whichever rule they are counted under."""
        unread = [self._unread[key(name)] for name in names if name is not None and key(name) in self._unread]
        return np.any([np.zeros(len(self.rows), bool), *unread], axis=0)

    def set_aside(self, outside: Flags) -> None:
        """Drop rows that were not asked for. They break no rule."""
        self.wanted, self.valid = self.wanted & ~outside, self.valid & ~outside

    def settle(self, invalid: str) -> pd.DataFrame:
        """The list of people left out. Raises unless the caller asked for that and someone remains."""
        check_choice("invalid", invalid, ("raise", "exclude"))
        while self._waiting:
            place, write = self._waiting.pop()
            if (note := write()) is not None:
                self.notes.insert(place, note)
        if not self.problems:
            return NOBODY_EXCLUDED
        count, total = int((self.wanted & ~self.valid).sum()), int(self.wanted.sum())
        if invalid == "exclude" and self.valid.any():
            said = "Left out for problems in their rows: "
            self.note("left_out", said, Count(count).people, " of ", Count(total), ".")
            return list_rows(self.problems)
        listed = Message(*(Message("\n- ", problem.message) for problem in self.problems))
        if self.valid.any():
            counted = "people" if self.sources else "rows"
            opening = f"{count:,} of {total:,} {counted} cannot be analysed."
            remedy = f"\nCorrect the file, or leave these {counted} out"
            message = Message(opening, listed, remedy, ForCode(' with invalid="exclude"'), ".")
        else:
            message = Message("None of the rows can be analysed.", listed)
        raise DataError(message, problems=tuple(self.problems), out_of=total)


def list_rows(problems: list[RowProblem] | tuple[RowProblem, ...]) -> pd.DataFrame:
    """One line for each bad row, with its reason."""
    rows = np.concatenate([np.array(problem.rows, np.int64) for problem in problems])
    reasons = np.repeat(np.array([p.reason for p in problems], object), [p.count for p in problems])
    return pd.DataFrame({"row": rows, "reason": reasons}).sort_values("row", ignore_index=True)


def separated(separator: str, parts: Iterable[object]) -> Message:
    """`str.join`, for the parts of a message."""
    return Message(*[each for part in parts for each in (separator, part)][1:])
