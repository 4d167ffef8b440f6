"""The one kind of table. It is built once, and each output only draws its `grid` or its `fields`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, Literal, NamedTuple, final

from referral_core.typeset.cells import CONFIDENCE_LIMITS, Figure, Group, Text, joined
from referral_core.typeset.small_counts import vetted
from referral_core.unavailable import Unavailable

Cell = Figure | Text | Group | Unavailable | str
"""A bare number is no cell: it must say what it is, or a count could pass for something harmless."""
_NO_VALUE = "–"


@dataclass(frozen=True)
class Column:
    """A workbook gives an estimate and each limit a column. `fields` are their headings, for scripts."""

    heading: str
    fields: tuple[str, ...] = ()
    in_years: Column | None = None
    """For times in another unit, so many `per_year`: the column that repeats them at a workbook's right."""
    per_year: float = 1.0


@final
@dataclass(frozen=True)
class Table:
    """Rows are tidy, and `layout` says how readers see them.

    "grouped" makes headings of the first column. "side by side" gives each value of the first column a column
    of its own, which holds the last cell of its rows.
    """

    title: str
    columns: Sequence[Column | str]
    rows: Sequence[Sequence[Cell]]
    footnotes: Sequence[str] = ()
    layout: Literal["plain", "grouped", "side by side"] = "plain"

    def __post_init__(self) -> None:
        for row in self.rows:
            if len(row) != len(self.columns) or not all(isinstance(cell, Cell) for cell in row):
                raise TypeError(
                    f"Each row of “{self.title}” needs a cell for each column, and no bare number."
                )

    @classmethod
    def of_columns(
        cls, title: str, columns: Mapping[Any, Iterable[Cell]], footnotes: Sequence[str] = ()
    ) -> Table:
        """From the cells under each heading or `Column`."""
        return cls(title, list(columns), list(zip(*columns.values(), strict=True)), footnotes)

    def noting(self, *footnotes: str) -> Table:
        return replace(self, footnotes=[*self.footnotes, *footnotes])

    @property
    def note(self) -> str:
        """The footnotes, and then why any cell is empty."""
        reasons = (vetted(cell.reason) for row in self.rows for cell in row if isinstance(cell, Unavailable))
        return joined(*dict.fromkeys([*self.footnotes, *reasons]))

    def grid(self) -> Grid:
        """The table as readers see it."""
        table = self._side_by_side() if self.layout == "side by side" else self
        columns = list(table._cells_by_column())
        headings = [_heading(column, cells) for column, cells in columns]
        numeric = [any(isinstance(cell, Figure) for cell in cells) for _, cells in columns]
        lines = [[_text(cell) for cell in row] for row in table.rows]
        if self.layout != "grouped":
            return Grid(headings, [Row(line) for line in lines], numeric)
        rows = []
        for name, members in groupby(lines, lambda line: line[0]):
            rows.append(Row([name, *[""] * (len(headings) - 2)], "group"))
            rows += [Row(line[1:], "member") for line in members]
        return Grid([f"{headings[0]} and {headings[1].lower()}", *headings[2:]], rows, numeric[1:])

    def fields(self) -> Iterator[Field]:
        """The table as a workbook holds it, a column at a time."""
        columns = list(self._cells_by_column())
        for column, cells in columns:
            yield from _fields(column, cells)
        for column, cells in columns:
            for heading, values in _fields(column.in_years, cells) if column.in_years else ():
                yield Field(heading, [_in_years(*value, column.per_year) for value in values])

    def _cells_by_column(self) -> Iterator[tuple[Column, list[Cell]]]:
        for place, column in enumerate(self.columns):
            yield column if isinstance(column, Column) else Column(column), [row[place] for row in self.rows]

    def _side_by_side(self) -> Table:
        names = list(dict.fromkeys(_text(row[0]) for row in self.rows))
        found: dict[tuple[Cell, ...], dict[str, Cell]] = {}
        for name, *about, cell in self.rows:
            found.setdefault(tuple(about), {})[_text(name)] = cell
        rows = [[*about, *(cells.get(name, "") for name in names)] for about, cells in found.items()]
        return Table(self.title, [*self.columns[1:-1], *names], rows)


class Row(NamedTuple):
    """A "group" row names the "member" rows under it."""

    cells: list[str]
    kind: Literal["plain", "group", "member"] = "plain"


class Grid(NamedTuple):
    """All plain text. `numeric` says which columns hold figures."""

    headings: list[str]
    rows: list[Row]
    numeric: list[bool]


class Field(NamedTuple):
    """Each value comes with its Excel number format, which is empty for words."""

    heading: str
    values: list[tuple[float | str, str]]


def _fields(column: Column, cells: list[Cell]) -> Iterator[Field]:
    name = column.fields[0] if column.fields else column.heading
    limits = _limit_names(cells) and (column.fields[1:] or [f"{name}, {end}" for end in _limit_names(cells)])
    for part, heading in enumerate([name, *limits]):
        yield Field(heading, [_stored(cell, part) for cell in cells])


def _in_years(value: float | str, form: str, per_year: float) -> tuple[float | str, str]:
    return (value / per_year, "General") if isinstance(value, int | float) else (value, form)


def _limit_names(cells: list[Cell]) -> tuple[str, ...]:
    return next((cell.limit_names for cell in cells if isinstance(cell, Figure) and cell.has_limits), ())


def _heading(column: Column, cells: list[Cell]) -> str:
    return f"{column.heading} (95%\u00a0CI)" if _limit_names(cells) == CONFIDENCE_LIMITS else column.heading


def _text(cell: Cell) -> str:
    return _NO_VALUE if isinstance(cell, Unavailable) else str(cell)


def _stored(cell: Cell, part: int) -> tuple[float | str, str]:
    """`part` is 0 for the value, 1 for its lower limit and 2 for its upper."""
    if isinstance(cell, Figure):
        return cell.in_workbook(cell.numbers[part]) if part < len(cell.numbers) else ("", "")
    if part or isinstance(cell, Unavailable):
        return "", ""
    return cell.key if isinstance(cell, Text) and cell.key else str(cell), ""
