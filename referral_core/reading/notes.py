"""What was skipped, assumed or doubted in reading a table, as records that become sentences on display."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from referral_core.arrays import Ints
from referral_core.errors import ROWS_NAMED, Message, name_rows


@dataclass(frozen=True)
class Note:
    """`kind` is a fixed key for code to act on. A `doubt` is about something allowed, but often a mistake.

    A note about rows names them between `text` and `after_rows`. It keeps their count, but only the rows
    that it names: pandas copies a table's notes at every step.
    """

    kind: str
    text: str
    doubt: bool = False
    rows: tuple[int, ...] = ()
    row_count: int = 0
    after_rows: str = ""

    @classmethod
    def about_rows(cls, kind: str, before: str, rows: Ints, after: str, *, doubt: bool = False) -> Note:
        return cls(kind, before, doubt, tuple(rows[:ROWS_NAMED].tolist()), len(rows), after)

    def describe(self, *, rows: bool = True) -> str:
        """The sentence. Row numbers point at people, so whatever leaves the dashboard goes without them."""
        opening = f"Please check: {self.text}" if self.doubt else self.text
        if not self.row_count:
            return opening
        unnamed = "one row" if self.row_count == 1 else "some rows"
        return f"{opening} {name_rows(self.rows, self.row_count) if rows else unnamed}{self.after_rows}"

    @property
    def without_rows(self) -> str | Message:
        return self.describe(rows=False)

    def __str__(self) -> str:
        return self.describe()


def as_attrs(notes: list[Note]) -> dict[str, Any]:
    """For a table's `attrs`, in plain types, so that the table can still be saved as Parquet or pickled."""
    return {"notes": tuple(map(str, notes)), "note_records": tuple(map(asdict, notes))}


def from_attrs(attrs: Mapping[Any, Any]) -> tuple[Note, ...]:
    known = [Note(**stored | {"rows": tuple(stored["rows"])}) for stored in attrs.get("note_records", ())]
    return records_behind(attrs.get("notes", ()), known)


def records_behind(sentences: Iterable[str], known: Iterable[Note]) -> tuple[Note, ...]:
    """A record for each sentence. A caller may have removed some sentences, or added their own."""
    by_sentence = {str(note): note for note in known}
    return tuple(by_sentence.get(text) or Note("added", text) for text in map(str, sentences))
