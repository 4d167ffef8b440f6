"""Settings that were stated for some data, and may not hold once the data changes."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any

from referral_core.analysis.settings import Analysis, KeptModel, Outside
from referral_core.cohort.options import LIMITS
from referral_core.cohort.settings import DataSettings
from referral_core.community.groups import PERIOD_OF_ONSET, REGION
from referral_core.reading.cells import key

FILE, SUBGROUP, ONSET, EVENT = "the file", "the subgroup", "the onset", "the event"
CLOSE, UNIT, RISK_FACTORS = "the close", "the unit of time", "the covariates or regions"
_COMMUNITY = (FILE, SUBGROUP, ONSET, CLOSE)


@dataclass(frozen=True)
class Reset:
    """A setting, by its path in an analysis, with its everyday name and the value that it had."""

    setting: str
    name: str
    value: Any
    causes: tuple[str, ...]

    @property
    def can_be_kept(self) -> bool:
        """Whether the user may know that it still holds."""
        return self.setting != "model.referral_by"


@dataclass(frozen=True)
class Revised:
    analysis: Analysis
    resets: tuple[Reset, ...] = ()


def without_stale(
    before: Analysis, after: Analysis, *, other_file: bool = False, restated: tuple[str, ...] = ()
) -> Revised:
    """`after`, less what it has inherited from `before` that was stated for other data.

    A setting that differs between the two, or whose path starts with one of `restated`, came with the change.
    The rest of an analysis describes a method, or is checked by name against whatever data it meets.
    """
    changed = what_changed(before.data, after.data, other_file)
    # Which events reach the clinic depends on the event, and the size cannot be read without that share.
    community = _COMMUNITY if after.outside.reaching == 1 else (*_COMMUNITY, EVENT)
    # A table of rates follows each person's age and sex into any subgroup.
    mortality = (EVENT,) if isinstance(after.model.death_rate, tuple) else (EVENT, SUBGROUP)
    stated_for = {
        "outside": (_outside_name(after.outside), community),
        "report.population": ("the population of the area", (FILE, SUBGROUP)),
        "model.death_rate": ("the stated rate of death", mortality),
        "model.delayed_entry_start": ("the start of the delayed-entry curve", (ONSET, UNIT)),
        "horizon": ("the horizon", (ONSET, EVENT, UNIT)),
        "wording.onset": ("your name for the onset", (ONSET,)),
        "wording.event": ("your name for the event", (EVENT,)),
    }
    resets = []
    for setting, (name, depends_on) in stated_for.items():
        old, value, usual = map(attrgetter(setting), (before, after, Analysis()))
        causes = tuple(cause for cause in depends_on if cause in changed)
        if causes and value == old != usual and not setting.startswith(restated):
            resets.append(Reset(setting, name, value, causes))
    if (divided_by := after.model.referral_by) not in (None, *ways_to_divide(after.data)):
        name = f"the patterns of referral by {divided_by}"
        resets.append(Reset("model.referral_by", name, divided_by, (RISK_FACTORS,)))
    for reset in resets:
        after = with_setting(after, reset.setting, _default(reset.setting))
    if other_file:
        # A kept model is refitted to whichever file is loaded.
        moved = tuple(_with_limits(kept, before.data, after.data) for kept in after.kept_models)
        after = replace(after, kept_models=tuple(replace(kept, outside=Outside()) for kept in moved))
        if after.kept_models != moved:
            resets.append(Reset("kept_models", "the known size in the kept models", moved, (FILE,)))
    return Revised(after, tuple(resets))


def what_changed(before: DataSettings, after: DataSettings, other_file: bool = False) -> set[str]:
    old, new = _meaning(before), _meaning(after)
    return {part for part in old if old[part] != new[part]} | ({FILE} if other_file else set())


def put_back(analysis: Analysis, resets: Iterable[Reset]) -> Analysis:
    """With the settings that the user says still hold. Any that has been given afresh stays as it is."""
    for reset in resets:
        if reset.setting == "kept_models":
            earlier = {replace(kept, outside=Outside()): kept for kept in reset.value}
            models = tuple(earlier.get(kept, kept) for kept in analysis.kept_models)
            analysis = replace(analysis, kept_models=models)
        elif reset.can_be_kept and attrgetter(reset.setting)(analysis) == _default(reset.setting):
            analysis = with_setting(analysis, reset.setting, reset.value)
    return analysis


def describe(resets: Iterable[Reset]) -> str:
    causes = dict.fromkeys(cause for reset in resets for cause in reset.causes)
    names = "; ".join(reset.name for reset in resets)
    return f"Reset, because {' and '.join(causes)} changed: {names}." if names else ""


def ways_to_divide(data: DataSettings) -> list[str]:
    """What the pattern of referral may vary by."""
    return list(dict.fromkeys([*data.covariates, PERIOD_OF_ONSET, *([] if data.group is None else [REGION])]))


def with_setting(settings: Any, path: str, value: Any) -> Any:
    """A copy with one setting changed, named by its path, such as "model.nu"."""
    name, _, rest = path.partition(".")
    return replace(settings, **{name: with_setting(getattr(settings, name), rest, value) if rest else value})


def _default(setting: str) -> Any:
    return attrgetter(setting)(Analysis())


def _meaning(data: DataSettings) -> dict[str, object]:
    """The settings that say who is counted, from when, until what, and up to which day."""
    return {
        FILE: data.sheet,
        SUBGROUP: {name: set(map(key, values)) for name, values in data.keep},
        ONSET: data.onset_date if data.times == "durations" else data.onsets[0],
        EVENT: (data.event, data.event_date, data.exits, set(map(key, data.event_values or ()))),
        CLOSE: data.close,
        UNIT: "years" if data.times == "dates" else data.unit,
    }


def _outside_name(outside: Outside) -> str:
    stated = {
        "the community's known size": outside.size is not None,
        "the onsets by period": bool(outside.onsets),
        "the share of events that reach the clinic": outside.reaching < 1,
    }
    return "; ".join(name for name, given in stated.items() if given)


def _with_limits(kept: KeptModel, before: DataSettings, after: DataSettings) -> KeptModel:
    """The dates of the study that it shared with the analysis move with the analysis's."""
    shared = [limit for limit in LIMITS if getattr(kept.data, limit) == getattr(before, limit)]
    if kept.data.times != after.times:
        return kept
    data = replace(kept.data, **{limit: getattr(after, limit) for limit in shared})
    return replace(kept, data=replace(data, backlog=0.0) if data.records_begin is None else data)
