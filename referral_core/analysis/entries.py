"""From what a user types or uploads to a setting. Anything that cannot be used raises `DataError`."""

import re
from dataclasses import replace
from datetime import date
from fractions import Fraction

import numpy as np
import pandas as pd

from referral_core.analysis.settings import ModelSettings, Outside
from referral_core.cohort.audit import Audit
from referral_core.cohort.cohort import Cohort
from referral_core.community.known_size import StatedSize, checked_reaching
from referral_core.community.register import COLUMNS
from referral_core.errors import DataError, name_rows
from referral_core.inference.cautions import stood_for
from referral_core.inference.death_rates import age_in_doubt, age_question, deaths_in
from referral_core.inference.life_table import life_table
from referral_core.model.referral.mixture import DEFAULT_NU, checked_nu
from referral_core.reading.cells import label
from referral_core.reading.files import read_content

MOST_EQUAL_PIECES = 16
PRESETS = {
    "The paper's, for Edinburgh (6 pieces)": DEFAULT_NU,
    "Halves (2 pieces)": (0.0, 0.5, 1.0),
    "Quarters (4 pieces)": (0.0, 0.25, 0.5, 0.75, 1.0),
    "Eighths (8 pieces)": tuple(k / 8 for k in range(9)),
    "Fine at both ends (10 pieces)": (0.0, 0.0625, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 0.9375, 1.0),
}
_NUMBER = re.compile(r"(\d{1,3}\.?\d{0,17}|\.\d{1,17}|\d{1,4}/[1-9]\d{0,3})")


def parse_nu(text: str) -> tuple[float, ...]:
    """Decimals or fractions in any order. The ends, 0 and 1, may be left out."""
    if not re.search(r"[^\s,;()\[\]]", text):
        raise DataError("Type the cut points, such as 0.25, 0.5, 7/8. For one piece, type 0, 1.")
    cuts = {0.0, 1.0}
    # A comma inside a number is a decimal one where spaces or semicolons do the separating.
    if "." not in text and not re.search(r"/|\d,\d+,", text):
        text = re.sub(r"\b0,(?=\d)(?!1$)", "0.", text.strip())
    for word in re.findall(r"[^\s,;()\[\]]+", text):
        if not _NUMBER.fullmatch(word) or Fraction(word) > 1:
            raise DataError(f"{word!r} is not a cut point. Type numbers from 0 to 1, such as 0.25, 0.5, 7/8.")
        cuts.add(float(Fraction(word)))
    return checked_nu(sorted(cuts))


def equal_pieces(count: int) -> tuple[float, ...]:
    return tuple(piece / count for piece in range(count + 1))


def write_nu(nu: tuple[float, ...]) -> str:
    return ", ".join(f"{cut:.10g}" for cut in nu)


Onsets = tuple[tuple[str, str, float], ...]
# 1.200 is left out: it is twelve hundred in half of Europe.
_PEOPLE = re.compile(r"[0-9]{1,3}([, ][0-9]{3})+|[0-9]+(\.([0-9]{1,2}|[0-9]{4,}))?")


def with_size(outside: Outside, cohort: Cohort, typed: str, reaching: float) -> Outside:
    """`typed` is a number or a range. It may be blank where the share `reaching` is for the onsets."""
    if not typed.strip() and outside.onsets:
        return replace(outside, size=None, reaching=checked_reaching(reaching))
    ends = [_people(part) for part in re.split(r"to|[-–—]", typed.lower())]
    numbers = [end for end in ends if end is not None]
    if len(numbers) != len(ends) or len(ends) > 2:
        raise DataError("Type a number of people, such as 3,000, or a range, such as 2,500 to 3,500.")
    size = numbers[0] if len(numbers) == 1 else (numbers[0], numbers[1])
    StatedSize.checked(size, reaching, len(cohort) + stood_for(cohort))
    return replace(outside, size=size, reaching=reaching)


def without(outside: Outside, *, size: bool = False, onsets: bool = False) -> Outside:
    """The share reaching the clinic goes with the last thing that uses it, and the gap with the onsets."""
    left = replace(outside, size=None) if size else outside
    left = replace(left, onsets=(), visit_gap=None) if onsets else left
    return left if left.size is not None or left.onsets else Outside()


def write_size(size: float | tuple[float, float] | None) -> str:
    ends = () if size is None else size if isinstance(size, tuple) else (size,)
    return " to ".join(f"{end:,.0f}" for end in ends)


def write_onsets(onsets: Onsets) -> str:
    return "\n".join(f"{start}; {end}; {people:.10g}" for start, end, people in onsets)


def typed_onsets(text: str, cohort: Cohort) -> Onsets:
    """A line for each period, as typed or pasted from a spreadsheet."""
    onsets: list[tuple[str, str, float]] = []
    for line in filter(str.strip, text.splitlines()):
        separator = next((mark for mark in "\t;," if mark in line.strip()), None)
        cells = [cell.strip() for cell in line.strip().split(separator)]
        if tuple(cell.lower() for cell in cells) == COLUMNS:
            continue
        if len(cells) != len(COLUMNS) or (people := _people(cells[-1])) is None:
            raise DataError(
                f"Row {len(onsets) + 1} needs a start, an end and a number of people, as in: 1980; 1984; 1200"
            )
        onsets.append((cells[0], cells[1], people))
    return _checked(tuple(onsets), cohort)


def uploaded_onsets(content: bytes, name: str, cohort: Cohort) -> Onsets:
    table = read_content(content, name).rename(columns=lambda column: str(column).strip().lower())
    if any(list(table.columns).count(column) != 1 for column in COLUMNS):
        raise DataError("The file needs one column each named start, end and people.")
    # First as it was read, so that a refusal names the file's own rows.
    life_table(cohort, table)
    people = Audit(table).as_numbers(table["people"])[0].tolist()
    starts, ends = map(_as_text, table["start"]), map(_as_text, table["end"])
    return _checked(tuple(zip(starts, ends, people, strict=True)), cohort)


def onsets_table(onsets: Onsets) -> pd.DataFrame:
    """As `life_table` takes them, with rows numbered as they were typed."""
    table = pd.DataFrame(onsets, columns=COLUMNS)
    table.attrs["first_row"] = 1
    return table


def _checked(onsets: Onsets, cohort: Cohort) -> Onsets:
    life_table(cohort, onsets_table(onsets))
    return onsets


def _people(text: str) -> float | None:
    return float(re.sub("[, ]", "", text)) if _PEOPLE.fullmatch(text.strip()) else None


def _as_text(cell: object) -> str:
    if isinstance(cell, date):
        return f"{cell:%Y-%m-%d}"
    return f"{cell:.10g}" if isinstance(cell, float) else str(cell)


_MOST_ROWS = 500
# National life tables run a little beyond any patient's age.
_LAST_BAND = 130


def uploaded_death_rates(content: bytes, name: str) -> tuple[tuple[float, str, float], ...]:
    """Rows of age, sex (blank for anyone) and rate."""
    audit = Audit(read_content(content, name))
    ages, rates = (audit.as_numbers(audit.column(each, "death_rate"))[0] for each in ("age", "rate"))
    if len(ages) > _MOST_ROWS:
        raise DataError(f"A table of death rates has a row for each age and sex, and at most {_MOST_ROWS}.")
    if (bad := ~((ages >= 0) & (rates > 0) & (rates <= 1))).any():
        raise DataError(
            f"In {name_rows(audit.rows[bad].tolist())}, the age must be one number, where its band starts, "
            "and the rate above 0 and at most 1. Divide rates per 1,000 by 1,000."
        )
    if (bad := ages > _LAST_BAND).any():
        rows = name_rows(audit.rows[bad].tolist())
        raise DataError(f"In {rows}, the age is over {_LAST_BAND}. Give the start of each band in years.")
    sexes = np.full(len(ages), "") if audit.find("sex") is None else audit.column("sex", "death_rate")
    return tuple(zip(ages.tolist(), map(label, sexes), rates.tolist(), strict=True))


def check_death_rate(cohort: Cohort, model: ModelSettings) -> None:
    """Raises `DataError` if the rates need something that the cohort lacks, such as ages.

    A page can ask, so it does not go on with an age that a program would only be warned of.
    """
    if model.death_rate is not None and not model.event_first_is_lost:
        deaths_in(cohort, model.fit_options.death_rate)
        if isinstance(model.death_rate, tuple) and (covariate := age_in_doubt(cohort)) is not None:
            raise age_question(covariate)
