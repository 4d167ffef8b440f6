"""The longer analyses, which run on request, and join the documents once the analysis lists them."""

import os
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
import pandas as pd

from referral_core.analysis.answer import Answer, answer_for
from referral_core.analysis.answer.progression import LABELS
from referral_core.analysis.entries import PRESETS
from referral_core.analysis.kept_models import aic
from referral_core.analysis.results import METHODS, Results
from referral_core.analysis.settings import Extra, ModelSettings
from referral_core.cohort.cohort import Cohort
from referral_core.community.groups import PERIOD_OF_ONSET, REGION, groups_by
from referral_core.errors import Message
from referral_core.estimation.estimator import Method
from referral_core.inference.bootstrap import bootstrap
from referral_core.inference.comparisons import fit_families, fit_groups
from referral_core.inference.fit import delayed_entry_solution
from referral_core.intervals import Estimate
from referral_core.model.families import FAMILIES
from referral_core.parallel import Progress
from referral_core.typeset.small_counts import Unvetted, vetted
from referral_core.unavailable import attempt

_NAMES = {
    "bootstrap": "Bootstrap",
    "families": "Comparison of families",
    "groups": "Fits by group",
    "draws": "Parameter draws",
}
_WORKERS = min(os.cpu_count() or 1, 4)
_PLAUSIBLE_DEATH_RATE = 0.02
# Each pattern costs a fit with many more parameters, and each covariate a row of the chart.
_MOST_PATTERNS, _MOST_COVARIATES = 6, 4
# In points of AIC.
_CLEARLY = 10.0


@dataclass(frozen=True, eq=False)
class Variant:
    """One fit of the sensitivity analysis, in brief. The risk uses any known size, and the size does not."""

    model: str
    method: Method
    fits_worse: bool
    """Whether the model fits the records clearly worse than the user's own."""
    risk: Estimate | None = None
    size: Estimate | None = None
    note: str | Message = ""


def kind_and_method(extra: Extra) -> tuple[str, Method]:
    kind, _, method = extra.partition(":")
    return kind, cast(Method, method or "full")


def extra_name(extra: Extra) -> str:
    kind, method = kind_and_method(extra)
    if kind == "sensitivity":
        return "Sensitivity to the model's choices"
    return f"{_NAMES[kind]} ({LABELS[method].key.lower()})"


def run_extra(extra: Extra, answer: Answer, progress: Progress | None = None) -> Any:
    """Its result, or an `Unavailable`."""
    if answer.model.event_first_is_lost:
        return answer.lacking
    return attempt(_run, extra, answer, progress)


def _run(extra: Extra, answer: Answer, progress: Progress | None) -> Any:
    (kind, method), options, analysis = kind_and_method(extra), answer.model.fit_options, answer.analysis
    if kind == "sensitivity":
        return fit_variants(answer, progress)
    if kind == "families":
        return fit_families(answer.cohort, options, progress)
    if kind == "groups":
        return fit_groups(answer.cohort, method, **vars(options), progress=progress)
    if (fit := answer.fits.get(method)) is None:
        return answer.results.refusals[method]
    seed = analysis.seed
    if kind == "draws":
        return fit.community_draws(
            analysis.draws, independent=analysis.independent_draws, seed=seed, progress=progress
        )
    return bootstrap(
        fit, analysis.resamples, times=answer.horizon, seed=seed, workers=_WORKERS, progress=progress
    )


def delayed_entry_families(cohort: Cohort) -> pd.DataFrame:
    """Each family's regression: log_likelihood, parameters, aic, and a note where there is no fit."""
    rows: list[tuple] = []
    for name in FAMILIES:
        if solution := attempt(delayed_entry_solution, cohort, name):
            rows.append((solution.at.log_likelihood, solution.model.blocks.free_count, aic(solution), ""))
        else:
            rows.append((np.nan, np.nan, np.nan, vetted(solution.reason)))
    return pd.DataFrame(rows, list(FAMILIES), ["log_likelihood", "parameters", "aic", "note"])


def fit_variants(answer: Answer, progress: Progress | None = None) -> list[Variant]:
    """One change at a time: options that the data can rarely rule out, other cut points and families."""
    models, variants = variant_models(answer), []
    for done, (name, model) in enumerate(models.items(), start=1):
        results = answer.results
        if model is not answer.model:
            results = Results.of(answer.cohort, model).knowing(results.outside)
        worse = _fits_clearly_worse(answer_for(answer.source, answer.analysis, results), answer)
        for method in METHODS:
            if method in results.fits:
                by_method = answer_for(answer.source, answer.analysis, results.by(method))
                variants.append(_variant(name, by_method, worse))
            else:
                note = Message("No estimate. ", Unvetted(results.refusals[method].reason))
                variants.append(Variant(name, method, worse, note=note))
        if progress is not None:
            progress(done, len(models))
    return variants


def variant_models(answer: Answer) -> dict[str, ModelSettings]:
    own, cohort = answer.model, answer.cohort
    models = {"Your model": own}
    if not own.routine_referral:
        models["Routine referral"] = replace(own, routine_referral=True)
    if not own.intake_trend:
        models["A growing intake"] = replace(own, intake_trend=True)
    if not answer.with_deaths:
        models[f"If {_PLAUSIBLE_DEATH_RATE:.0%} die each year"] = replace(
            own, death_rate=_PLAUSIBLE_DEATH_RATE
        )
    regions = [] if cohort.group is None else [REGION]
    for by in [PERIOD_OF_ONSET, *regions, *map(str, cohort.covariates.columns[:_MOST_COVARIATES])]:
        if by != own.referral_by and 1 < len(groups_by(cohort, by)) <= _MOST_PATTERNS:
            models[f"Referral pattern by {by}"] = replace(own, referral_by=by)
    models |= {name: replace(own, nu=nu) for name, nu in PRESETS.items() if nu != own.nu}
    return models | {
        f"{f.label} family": replace(own, family=f.name) for f in FAMILIES.values() if f.name != own.family
    }


def _fits_clearly_worse(other: Answer, own: Answer) -> bool:
    """By AIC, but with no charge for extra parameters: those do not rule a model out."""
    if not (theirs := other.likelihood) or not (ours := own.likelihood):
        return False
    saved = max(ours.model.blocks.free_count - theirs.model.blocks.free_count, 0)
    return 2 * (ours.at.log_likelihood - theirs.at.log_likelihood - saved) > _CLEARLY


def _variant(name: str, answer: Answer, worse: bool) -> Variant:
    assert answer.fit and answer.headline
    note = "" if answer.risk else Message("Not to be relied on. ", Unvetted(answer.caveats[0].message))
    return Variant(
        name, answer.fit.method, worse, answer.headline.risk or None, answer.fit.community_size(), note
    )
