"""Keeping a model under a name, going back to it, and fitting those kept to set side by side."""

from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from referral_core.analysis.answer import Answer, answer_for
from referral_core.analysis.entries import without
from referral_core.analysis.results import Results
from referral_core.analysis.saved.restoring import cohort_from
from referral_core.analysis.settings import CURRENT_MODEL, MOST_KEPT, Analysis, KeptModel, Source
from referral_core.analysis.stale import Revised, without_stale
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.settings import DataSettings, cohort_arguments, reading_arguments
from referral_core.community.groups import REGION
from referral_core.errors import DataError
from referral_core.estimation.solution import Solution
from referral_core.reading.cells import key, quote
from referral_core.unavailable import Unavailable, attempt

# A download is made away from the session's caches. These fits live only as long as their file does.
_FITTED: WeakKeyDictionary[Source, dict[str, Results | Unavailable]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Compared:
    """A model with its answer, unless its settings make no cohort of this file."""

    kept: KeptModel
    answer: Answer | Unavailable
    is_current: bool

    @property
    def heading(self) -> str:
        name = self.kept.name
        return f"{name} (current)" if self.is_current and name != CURRENT_MODEL else name


def current_model(analysis: Analysis, name: str = CURRENT_MODEL) -> KeptModel:
    return KeptModel(name, analysis.data, analysis.model, without(analysis.outside, onsets=True))


def kept_as(analysis: Analysis) -> KeptModel | None:
    """The kept model that is the analysis's own, if there is one."""
    own = _identity(current_model(analysis))
    return next((kept for kept in analysis.kept_models if _identity(kept) == own), None)


def free_name(analysis: Analysis) -> str:
    taken = {key(kept.name) for kept in analysis.kept_models}
    return next(name for n in range(1, len(taken) + 2) if key(name := f"Model {n}") not in taken)


def keep(analysis: Analysis, name: str) -> Analysis:
    """With its own model among those kept. Keeping the same model again renames it."""
    same = kept_as(analysis)
    name = " ".join(name.split()) or (free_name(analysis) if same is None else same.name)
    others = [kept for kept in analysis.kept_models if kept is not same]
    if key(name) in map(key, [CURRENT_MODEL, *(kept.name for kept in others)]):
        raise DataError(f"The name {quote(name)} is in use. Choose another.")
    if len(others) >= MOST_KEPT:
        raise DataError(f"Up to {MOST_KEPT} models can be kept. Remove one first.")
    new = current_model(analysis, name)
    in_place = tuple(new if kept is same else kept for kept in analysis.kept_models)
    return replace(analysis, kept_models=in_place if same else (*others, new))


def remove(analysis: Analysis, name: str) -> Analysis:
    return replace(analysis, kept_models=tuple(kept for kept in analysis.kept_models if kept.name != name))


def gone_back(analysis: Analysis, kept: KeptModel) -> Revised:
    """The regions, and what is known of the community, stay unless the kept model needs others."""
    wanted = replace(analysis, data=_with_regions(kept, analysis.data), model=kept.model)
    revised = without_stale(analysis, wanted, restated=("model",))
    if kept.outside.size is None:
        return revised
    outside = replace(revised.analysis.outside, size=kept.outside.size, reaching=kept.outside.reaching)
    resets = [reset for reset in revised.resets if reset.setting != "outside" or analysis.outside.onsets]
    return Revised(replace(revised.analysis, outside=outside), tuple(resets))


def _with_regions(kept: KeptModel, now: DataSettings) -> DataSettings:
    data = kept.data
    if kept.model.referral_by == REGION or now.group in (None, *data.roles) or now.sheet != data.sheet:
        return data
    if now.group in data.covariates:
        return replace(data, group=now.group)

    def regrouped(name: str) -> Any:
        others = [pair for pair in getattr(data, name) if pair[0] != now.group]
        return others + [pair for pair in getattr(now, name) if pair[0] == now.group]

    return replace(data, group=now.group, merge=regrouped("merge"), bands=regrouped("bands"))


def compare(answer: Answer) -> list[Compared]:
    """The kept models, then the analysis's own unless it is one of them. Empty if none is kept."""
    source, analysis = answer.source, replace(answer.analysis, horizon=answer.horizon)
    if not analysis.kept_models:
        _FITTED.pop(source, None)
        return []
    own = kept_as(analysis) or current_model(analysis)
    models = [*analysis.kept_models, *([] if own in analysis.kept_models else [own])]
    known = _FITTED.get(source, {}) | {_identity(own): answer.results}
    fitted = {_identity(one): known.get(_identity(one)) or attempt(_fit, source, one) for one in models}
    _FITTED[source] = fitted

    def answer_of(kept: KeptModel) -> Answer | Unavailable:
        settings = replace(analysis, data=kept.data, model=kept.model, outside=kept.outside)
        results = fitted[_identity(kept)]
        return results and answer_for(source, settings, results)

    return [Compared(one, answer_of(one), one is own) for one in models]


def _fit(source: Source, kept: KeptModel) -> Results:
    return Results.of(cohort_from(source, kept.data), kept.model).knowing(kept.outside)


def _identity(kept: KeptModel) -> str:
    """All that its figures depend on. A region's column matters only to a pattern of referral."""
    data = kept.data if kept.model.referral_by == REGION else replace(kept.data, group=None)
    arguments = sorted((reading_arguments(data) | cohort_arguments(data)).items())
    outside = None if kept.outside.size is None else kept.outside
    return repr((data.times, arguments, kept.model, outside))


def aic(solution: Solution) -> float:
    return 2 * (solution.model.blocks.free_count - solution.at.log_likelihood)


def obstacle_between(first: Answer, second: Answer) -> str:
    """Why two AICs say nothing about each other, if so. They compare only as accounts of the same records."""
    one, other = first.cohort, second.cohort
    if not np.array_equal(one.rows, other.rows):
        return "they analyse different people"
    if not np.array_equal(one.event, other.event):
        return "their outcomes differ"
    if first.model.event_first_is_lost != second.model.event_first_is_lost:
        return "one corrects for referral and the other uses delayed entry"
    if not all(map(_same, _times(one), _times(other))):
        return "their times differ"
    # The rate of death is no estimate of the likelihood's own, so the AIC does not charge for it rightly.
    return "" if _deaths(first) == _deaths(second) else "they allow for deaths differently"


def _times(cohort: Cohort) -> list[np.ndarray | float | None]:
    window = (None, None) if cohort.window is None else (cohort.window.before, cohort.window.after)
    limits = (cohort.close, cohort.follow_up_end, cohort.records_begin, cohort.backlog)
    return [cohort.referral, cohort.exit, cohort.last_clear, *limits, *window]


def _same(one: np.ndarray | float | None, other: np.ndarray | float | None) -> bool:
    if one is None or other is None:
        return one is other
    return bool(np.allclose(one, other, rtol=1e-12, atol=0, equal_nan=True))


def _deaths(answer: Answer) -> object:
    if not answer.with_deaths or not answer.likelihood:
        return None
    return answer.model.death_rate or answer.likelihood.model.on_file.mortality
