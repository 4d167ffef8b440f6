"""Bringing an older saved analysis up to date, so that it still gives the analysis that was saved."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import is_dataclass
from typing import Any

from referral_core.analysis.saved.validation import unknown_setting
from referral_core.analysis.settings import Analysis
from referral_core.cohort.declaration import declared

ADDED: dict[int, dict[str, Any]] = {
    2: {
        "data.death": None,
        "data.death_values": None,
        "data.treatment": None,
        "data.last_clear": None,
        "data.backlog": 0.0,
        "data.id": None,
        "data.birth": None,
        "data.onset_date": None,
        "data.event_at_referral": False,
        "data.missing": "raise",
        "data.merge": [],
        "data.bands": [],
        "data.keep": [],
        "data.curved": [],
        "data.interactions": [],
        "data.consented": None,
        "model.event_first_is_lost": False,
        "model.death_rate": None,
        "model.referral_by": None,
        "model.routine_referral": False,
        "model.intake_trend": False,
        "outside": {"size": None, "reaching": 1.0, "onsets": []},
        "chosen_from_data": [],
        "kept_models": [],
        "report": {
            "title": "",
            "author": "",
            "date": "",
            "recommendation": "",
            "population": None,
            "hide_counts_below": None,
            "summary_only": False,
        },
    },
}
"""The settings that each version added, with the JSON value that does what earlier releases did.

These values are written out, not taken from the defaults, so that a default is free to change. An option's
declaration gives its own, as `added`.
"""


def _declared_additions() -> Iterator[tuple[int, str, Any]]:
    groups = {name: group for name, group in vars(Analysis()).items() if is_dataclass(group)}
    for place, group in groups.items():
        for name, option in declared(group).items():
            if option.added is not None:
                yield option.added[0], f"{place}.{name}", option.added[1]


for _version, _path, _value in _declared_additions():
    ADDED.setdefault(_version, {})[_path] = _value
VERSION = max(ADDED)
_IN_KEPT_MODELS = ("data.", "model.", "outside.")


def migrate(document: dict[str, Any], version: int) -> None:
    """Give a document of that version every setting that has been added since."""
    for later in range(version + 1, VERSION + 1):
        for path, value in ADDED[later].items():
            _add(document, ("settings", *path.split(".")), value)
            if path.startswith(_IN_KEPT_MODELS):
                for kept in _kept_models(document):
                    _add(kept, tuple(path.split(".")), value)


def _kept_models(document: dict[str, Any]) -> list[dict[str, Any]]:
    settings = document.get("settings")
    found = settings.get("kept_models") if isinstance(settings, dict) else None
    return [kept for kept in found if isinstance(kept, dict)] if isinstance(found, list) else []


def _add(document: dict[str, Any], place: tuple[str, ...], value: Any) -> None:
    group = document
    for name in place[:-1]:
        if not isinstance(group.get(name), dict):
            return  # Validation will name the damage.
        group = group[name]
    if place[-1] in group:
        raise unknown_setting(place)
    group[place[-1]] = deepcopy(value)
