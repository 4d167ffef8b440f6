"""The saved analysis as a JSON file.

Its settings are the fields of `Analysis`, by name, and all are required. Every file ever written must open in
every later release. So each new field needs `added` in its declaration, or a line in `migrations.ADDED`.
"""

import json
import re
from collections import Counter
from dataclasses import asdict, dataclass
from importlib.metadata import version
from typing import Any

from referral_core.analysis.saved.migrations import VERSION, migrate
from referral_core.analysis.saved.validation import damaged, validated
from referral_core.analysis.settings import CURRENT_MODEL, MOST_KEPT, Analysis, KeptModel, Source
from referral_core.community.known_size import StatedSize, checked_reaching
from referral_core.errors import DataError
from referral_core.inference.visit_gap import checked_visit_gap
from referral_core.model.families import family_named
from referral_core.model.referral.mixture import checked_nu
from referral_core.reading.cells import quote

FORMAT = "referral-core analysis"
LARGEST_FILE = 2**20
_LONGEST_HORIZON = 1000
_NOT_AN_ANALYSIS = "This is not a saved analysis. Choose the analysis.json that the dashboard saved."


@dataclass(frozen=True)
class DataFile:
    """Enough to recognise a data file, and nothing of what is in it."""

    name: str
    sha256: str
    simulated: bool


@dataclass(frozen=True)
class Saved:
    saved_by: str
    data_file: DataFile
    settings: Analysis


def write_analysis(source: Source, analysis: Analysis) -> bytes:
    data_file = DataFile(source.name, source.digest, source.simulated)
    saved = Saved(f"referral-core {version('referral-core')}", data_file, analysis)
    document = {"format": FORMAT, "version": VERSION} | asdict(saved)
    return (_laid_out(document) + "\n").encode()


def read_analysis(content: bytes) -> Saved:
    """Raises `DataError` unless the whole file is understood."""
    document = _parsed(content)
    if not isinstance(document, dict) or document.pop("format", None) != FORMAT:
        raise DataError(_NOT_AN_ANALYSIS)
    number = document.pop("version", None)
    if type(number) is not int:
        raise damaged('"version" must be a whole number')
    if number > VERSION:
        raise DataError(
            f"This analysis was saved in format version {number}, by a newer release. This release reads up "
            f"to version {VERSION}. Update referral-core to open it."
        )
    if number < 1:
        raise damaged(f"there is no format version {number}")
    migrate(document, number)
    saved = validated(document, Saved)
    _check_values(saved)
    return saved


def _laid_out(value: Any, indent: str = "") -> str:
    """One setting on each line, lists included."""
    if not isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False, allow_nan=False)
    lines = (f'{indent}  "{name}": {_laid_out(item, indent + "  ")}' for name, item in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def _parsed(content: bytes) -> Any:
    if len(content) > LARGEST_FILE:
        raise DataError(_NOT_AN_ANALYSIS)
    try:
        return json.loads(content, object_pairs_hook=_without_repeats)
    except DataError:
        raise
    except (ValueError, RecursionError) as error:
        if not content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{"):
            raise DataError(_NOT_AN_ANALYSIS) from None
        where = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise DataError(f"The saved analysis is damaged or cut short{where}. Use another copy.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for name, times in Counter(name for name, _ in pairs).items():
        if times > 1:
            raise damaged(f"{quote(name)} is given {times} times")
    return dict(pairs)


def _check_values(saved: Saved) -> None:
    """What the types cannot say. The data's settings are checked when they meet the data."""
    analysis, outside = saved.settings, saved.settings.outside
    models: list[Analysis | KeptModel] = [analysis, *analysis.kept_models]
    try:
        for one in models:
            family_named(one.model.family)
            checked_nu(one.model.nu)
            checked_reaching(one.outside.reaching)
            if one.outside.visit_gap is not None:
                checked_visit_gap(one.outside.visit_gap)
            if one.outside.size is not None:
                StatedSize.checked(one.outside.size, one.outside.reaching, on_file=0)
        analysis.report.check()
    except DataError as error:
        raise DataError(f"The saved analysis cannot be used. {error}") from None
    names = [what_if.name for what_if in analysis.what_ifs]
    kept_names = [CURRENT_MODEL, *(one.name for one in analysis.kept_models)]
    horizon_fits = analysis.horizon is None or 0.001 <= analysis.horizon <= _LONGEST_HORIZON
    starts = [one.model.delayed_entry_start for one in models]
    rules = {
        '"sha256" must be 64 hexadecimal digits': re.fullmatch("[0-9a-f]{64}", saved.data_file.sha256),
        f'"horizon" must be from 0.001 to {_LONGEST_HORIZON:,} years': horizon_fits,
        '"delayed_entry_start" must not be negative': all(start >= 0 for start in starts),
        '"seed" must not be negative': analysis.seed >= 0,
        '"resamples" must be 2 or more': analysis.resamples >= 2,
        '"draws" must be 2 or more': analysis.draws >= 2,
        'the numbers of people in "onsets" must not be negative': all(n >= 0 for *_, n in outside.onsets),
        "each what-if community needs a name of its own": len(set(names)) == len(names),
        "each kept model needs a name of its own": len(set(kept_names)) == len(kept_names),
        f"no more than {MOST_KEPT} models can be kept": len(analysis.kept_models) <= MOST_KEPT,
    }
    for rule, holds in rules.items():
        if not holds:
            raise damaged(rule)
