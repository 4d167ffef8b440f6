"""The `referral` command as release 1.1.0 had it, run on analyses that it saved."""

import os
import sys
import zipfile
from collections import Counter
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

import pandas as pd

from tests.release.calls import FILES
from tests.release.calls_1_1 import FILES_1_1
from tests.release.commands import HEADER_ROW, NOT_HELD, example, referral
from tests.release.snapshots import LONGEST_LIST

_MAIN_PARTS = {".docx": "word/document.xml", ".pptx": "ppt/presentation.xml", ".xlsx": "xl/workbook.xml"}


def numbers_of(table):
    """{heading: {row: number}}, where a row is known by its first cell and any years.

    Of a long run of rows known alike, every 20th is held. Text is left out, so that it may become a number.
    """
    numbers, seen = {heading: {} for heading in table}, Counter()
    for row in table.itertuples(index=False):
        label = row[0] if isinstance(row[0], str) else ""
        if "Years" in table:
            label += f" at {row[table.columns.get_loc('Years')]:g}"
        if seen[label] % 20 == 0 or len(table) <= LONGEST_LIST:
            for heading, cell in zip(table, row, strict=True):
                if isinstance(cell, int | float) and pd.notna(cell):
                    numbers[heading][f"{label} #{seen[label]}"] = float(cell)
        seen[label] += 1
    return {heading: column for heading, column in numbers.items() if column}


def is_of_its_format(path):
    if path.suffix == ".html":
        return "</html>" in path.read_text(encoding="utf-8")
    with zipfile.ZipFile(path) as archive:
        return _MAIN_PARTS[path.suffix] in archive.namelist()


def run(name, data, formats="xlsx"):
    with TemporaryDirectory() as folder:
        status = referral("run", FILES_1_1 / f"{name}.json", data, "--out", folder, "--formats", formats)
        files = [[path.name, is_of_its_format(path)] for path in sorted(Path(folder).iterdir())]
        sheets = pd.read_excel(Path(folder) / "tables.xlsx", None, header=HEADER_ROW, dtype=object)
    held = {name: {} if name.startswith(NOT_HELD) else numbers_of(table) for name, table in sheets.items()}
    return {"status": status, "files": files, "sheets": held}


def with_small_counts_hidden():
    """Only the key figures, in whole percentages: finer ones can give a hidden count away."""
    found = run("hidden", FILES_1_1 / "clinic.csv")
    figures = found["sheets"]["Key figures"]
    rounded = {name: {row: round(cell) for row, cell in column.items()} for name, column in figures.items()}
    return found | {"sheets": rounded}


def refusals():
    with TemporaryDirectory() as folder:
        words = ("run", FILES_1_1 / "ages.json", FILES_1_1 / "clinic.csv", "--out", folder)
        earlier = Path(folder) / "slides.pptx"
        earlier.write_text("earlier")
        statuses = [referral(*words, "--formats", formats) for formats in ("pdf", "xlsx,pptx")]
        return [statuses, earlier.read_text(), len(list(Path(folder).iterdir()))]


def classroom(*arguments):
    """The flags that Streamlit would be given. No server starts."""
    with mock.patch("runpy.run_module"), mock.patch("sys.argv", []), mock.patch.dict(os.environ):
        status = referral("classroom", *arguments)
        flags = dict(zip(sys.argv[3::2], sys.argv[4::2], strict=True))
    return [status, flags["--server.address"], flags["--server.port"]]


COMMANDS_1_1 = {
    "example": example,
    "classroom": lambda: [classroom(), classroom("--address", "localhost", "--port", 8700)],
    "refusals": refusals,
    "run, clinic": partial(run, "clinic", FILES_1_1 / "clinic.csv"),
    "run, ages": partial(run, "ages", FILES_1_1 / "clinic.csv", "html,xlsx,docx,pptx"),
    "run, intake": partial(run, "intake", FILES_1_1 / "clinic.csv"),
    "run, durations": partial(run, "durations", FILES / "durations.csv"),
    "run, windows": partial(run, "windows", FILES / "dates.xlsx"),
    "run, small counts hidden": with_small_counts_hidden,
}
