"""The `referral` command, run on analyses that release 1.0.0 saved."""

import hashlib
from collections import Counter
from functools import partial
from importlib.metadata import entry_points
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from tests.release.calls import FILES
from tests.release.snapshots import LONGEST_LIST

HEADER_ROW = 3
# Their numbers are versions, or p-values that are free to be corrected.
NOT_HELD = ("Checks", "Versions", "Equal effects")


def referral(*words):
    (command,) = entry_points(group="console_scripts", name="referral")
    return command.load()([str(word) for word in words])


def numbers_of(table):
    """{heading: {row: number}}, where a row is known by its text. Of a long table, every 20th row."""
    numbers = table.select_dtypes("number")
    labels, seen = [], Counter()
    for _, row in table.drop(columns=[*numbers, "Note"], errors="ignore").iterrows():
        label = ", ".join(map(str, row.dropna()))
        labels.append(
            f"{label} #{seen[label]}" if seen[label] % 20 == 0 or len(table) <= LONGEST_LIST else None
        )
        seen[label] += 1
    return {
        heading: {label: float(value) for label, value in zip(labels, column, strict=True) if label}
        for heading, column in numbers.items()
    }


def run(analysis, data):
    with TemporaryDirectory() as folder:
        status = referral("run", analysis, data, "--out", folder)
        files = sorted(path.name for path in Path(folder).iterdir())
        sheets = pd.read_excel(Path(folder) / "tables.xlsx", None, header=HEADER_ROW)
    held = {name: {} if name.startswith(NOT_HELD) else numbers_of(table) for name, table in sheets.items()}
    return {"status": status, "files": files, "sheets": held}


def example():
    with TemporaryDirectory() as name:
        folder = Path(name)
        statuses = [referral("example", folder, *flags) for flags in ([], [], ["--overwrite"])]
        return {
            "statuses": statuses,
            "files": sorted(path.name for path in folder.iterdir()),
            "data": hashlib.sha256((folder / "clinic.csv").read_bytes()).hexdigest(),
        }


COMMANDS = {
    "referral example": example,
    "referral run, dates": partial(run, FILES / "dates.json", FILES / "dates.xlsx"),
    "referral run, durations": partial(run, FILES / "durations.json", FILES / "durations.csv"),
}
