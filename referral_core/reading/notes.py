"""What was skipped, assumed or doubted in reading a table, as records that become sentences on display.

What cannot be assumed is asked for.
"""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, Self

from referral_core.arrays import Ints
from referral_core.errors import ROWS_NAMED, DataError, Message, argument, name_rows
from referral_core.typeset.small_counts import small_counts_hidden, threshold

_ADDED = "added"


@dataclass(frozen=True)
class Note:
    """`kind` is a fixed key for code to act on. A `doubt` is about something allowed, but often a mistake.

    Any count of people or name of a category in `text` is a cell of its `Message`. A file's own notes have
    neither. A note about rows names them between `text` and `after_rows`. It keeps their count, but only the
    rows that it names: pandas copies a table's notes at every step.
    """

    kind: str
    text: str | Message
    doubt: bool = False
    rows: tuple[int, ...] = ()
    row_count: int = 0
    after_rows: str = ""

    @classmethod
    def about_rows(cls, kind: str, before: str, rows: Ints, after: str, *, doubt: bool = False) -> Self:
        return cls(kind, before, doubt, tuple(rows[:ROWS_NAMED].tolist()), len(rows), after)

    @property
    def without_rows(self) -> str | Message:
        """For whatever leaves the dashboard, as row numbers point at people. A caller's own is not vetted."""
        return str(self) if self.kind == _ADDED else self._naming(_SomeRows(self.row_count))

    def _naming(self, rows: object) -> Message:
        opening = Message("Please check: " if self.doubt else "", self.text)
        return Message(opening, " ", rows, self.after_rows) if self.row_count else opening

    @cached_property
    def _in_full(self) -> str:
        # A cohort finds its records by these sentences, so they must not follow a document's threshold.
        with small_counts_hidden(None):
            return str(self._naming(name_rows(self.rows, self.row_count)))

    def __str__(self) -> str:
        return self._in_full


@dataclass(frozen=True)
class _SomeRows:
    count: int

    def __str__(self) -> str:
        return "one row" if self.count == 1 and threshold() is None else "some rows"


def ask_for(setting: str, request: str, choices: tuple[str, ...] = ()) -> DataError:
    """A request for the setting that would settle the matter. For code, it ends with the argument's name."""
    return DataError(Message(request, argument(setting), "."), setting=setting, choices=choices)


def as_attrs(notes: list[Note]) -> dict[str, Any]:
    """For a table's `attrs`, in plain types, so that the table can still be saved as Parquet or pickled."""
    return {"notes": tuple(map(str, notes)), "note_records": tuple(map(asdict, notes))}


def from_attrs(attrs: Mapping[Any, Any]) -> tuple[Note, ...]:
    known = [Note(**stored | {"rows": tuple(stored["rows"])}) for stored in attrs.get("note_records", ())]
    return records_behind(attrs.get("notes", ()), known)


def records_behind(sentences: Iterable[str], known: Iterable[Note]) -> tuple[Note, ...]:
    """A record for each sentence. A caller may have removed some sentences, or added their own."""
    by_sentence = {str(note): note for note in known}
    return tuple(by_sentence.get(text) or Note(_ADDED, text) for text in map(str, sentences))
