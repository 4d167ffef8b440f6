"""The same cohort under options that the data can rarely rule out, other cut points and other families."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from referral_core.analysis.cut_points import PRESETS
from referral_core.analysis.deaths import has_death_rate
from referral_core.analysis.results import METHODS, Results
from referral_core.analysis.settings import ModelSettings
from referral_core.community.groups import PERIOD_OF_ONSET, REGION, groups_by
from referral_core.inference.fitted_model import Method, solution_of
from referral_core.intervals import Estimate
from referral_core.model.families import FAMILIES
from referral_core.parallel import Progress

_YOURS = "Your model"
_TIMES = np.geomspace(0.005, 500, 400)
_PLAUSIBLE_DEATH_RATE = 0.02
# Each pattern costs a fit with many more parameters, and each covariate a row of the chart.
_MOST_PATTERNS, _MOST_COVARIATES = 6, 4
# In points of AIC.
_CLEARLY = 10.0


@dataclass(frozen=True, eq=False)
class Variant:
    """What is kept of one fit: enough for any horizon, without a fit's memory for every person."""

    model: str
    method: Method
    curve: pd.DataFrame | None = None
    size: Estimate | None = None
    note: str = ""
    uses_known_size: bool = False
    fits_worse: bool = False
    """Whether the model fits the records clearly worse than the user's own."""


def fit_variants(results: Results, horizon: float, progress: Progress | None = None) -> list[Variant]:
    """One change at a time from the model on screen. Rates use any known size; sizes are the models' own."""
    own, models, variants = results.model, variant_models(results), []
    times = np.union1d(_TIMES, [horizon / 2, horizon, 2 * horizon])
    for done, (name, model) in enumerate(models.items(), start=1):
        fitted = results if model is own else Results.of(results.cohort, model).knowing(results.outside)
        worse = _fits_clearly_worse(fitted, results)
        for method in METHODS:
            if method in fitted.fits:
                variants.append(replace(_variant(name, fitted.by(method), times), fits_worse=worse))
            else:
                note = f"No estimate. {fitted.refusals[method]}"
                variants.append(Variant(name, method, note=note, fits_worse=worse))
        if progress is not None:
            progress(done, len(models))
    return variants


def variant_models(results: Results) -> dict[str, ModelSettings]:
    own = results.model
    models = {_YOURS: own} | _with_options(results)
    models |= {name: replace(own, nu=nu) for name, nu in PRESETS.items() if nu != own.nu}
    return models | {
        f"{f.label} family": replace(own, family=f.name) for f in FAMILIES.values() if f.name != own.family
    }


def _with_options(results: Results) -> dict[str, ModelSettings]:
    """Each option that the model lacks, added alone."""
    own, cohort, models = results.model, results.cohort, {}
    if not own.routine_referral:
        models["Routine referral"] = replace(own, routine_referral=True)
    if not own.intake_trend:
        models["A growing intake"] = replace(own, intake_trend=True)
    if not has_death_rate(results.main_fit):
        name = f"If {_PLAUSIBLE_DEATH_RATE:.0%} die each year"
        models[name] = replace(own, death_rate=_PLAUSIBLE_DEATH_RATE)
    regions = [] if cohort.group is None else [REGION]
    for by in [PERIOD_OF_ONSET, *regions, *map(str, cohort.covariates.columns[:_MOST_COVARIATES])]:
        if by != own.referral_by and 1 < len(groups_by(cohort, by)) <= _MOST_PATTERNS:
            models[f"Referral pattern by {by}"] = replace(own, referral_by=by)
    return models


def _fits_clearly_worse(other: Results, own: Results) -> bool:
    """By AIC, but with no charge for extra parameters: those do not rule a model out."""
    if "full" not in other.fits or "full" not in own.fits:
        return False
    theirs, ours = (solution_of(results.fits["full"]) for results in (other, own))
    saved = max(ours.model.blocks.free_count - theirs.model.blocks.free_count, 0)
    return 2 * (ours.at.log_likelihood - theirs.at.log_likelihood - saved) > _CLEARLY


def _variant(name: str, results: Results, times: np.ndarray) -> Variant:
    fit, answer = results.main_fit, results.headline
    assert fit is not None and answer is not None
    note = "" if answer.trusted else f"Not to be relied on. {(results.known or fit).warnings[0]}"
    rates = answer.curve.progression(times)
    return Variant(name, fit.method, rates, fit.community_size(), note, answer.key == "known")
