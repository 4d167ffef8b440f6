"""The longer analyses, which a briefing includes only when its analysis lists them."""

import os
from typing import Any, cast

from referral_core.analysis.clinic_options import reason_for
from referral_core.analysis.results import METHOD_NAMES, Results
from referral_core.analysis.settings import Analysis, Extra
from referral_core.analysis.variants import fit_variants
from referral_core.errors import DataError, FitError
from referral_core.inference.bootstrap import bootstrap
from referral_core.inference.comparisons import fit_families, fit_groups
from referral_core.inference.contained import contained
from referral_core.inference.fitted_model import Method
from referral_core.parallel import Progress

_NAMES = {
    "bootstrap": "Bootstrap",
    "families": "Comparison of families",
    "groups": "Fits by group",
    "draws": "Parameter draws",
}
_WORKERS = min(os.cpu_count() or 1, 4)
NOT_FOR_DELAYED_ENTRY = (
    "It needs the paper's model, which does not apply where people who have the event first are lost."
)


def kind_and_method(extra: Extra) -> tuple[str, Method]:
    kind, _, method = extra.partition(":")
    return kind, cast(Method, method or "full")


def extra_name(extra: Extra) -> str:
    kind, method = kind_and_method(extra)
    if kind == "sensitivity":
        return "Sensitivity to the model's choices"
    return f"{_NAMES[kind]} ({METHOD_NAMES[method].lower()})"


def run_extra(extra: Extra, results: Results, analysis: Analysis, progress: Progress | None = None) -> Any:
    """Its result or, where it has none, the reason as text."""
    if results.model.event_first_is_lost:
        return NOT_FOR_DELAYED_ENTRY
    try:
        with contained():
            return _run(extra, results, analysis, progress)
    except (DataError, FitError) as error:
        return reason_for(error)


def _run(extra: Extra, results: Results, analysis: Analysis, progress: Progress | None) -> Any:
    (kind, method), model, seed = kind_and_method(extra), results.model, analysis.seed
    if kind == "sensitivity":
        return fit_variants(results, results.horizon(analysis), progress)
    if kind == "families":
        return fit_families(results.cohort, model.fit_options, progress)
    if kind == "groups":
        return fit_groups(results.cohort, method, **vars(model.fit_options), progress=progress)
    if (fit := results.fits.get(method)) is None:
        return results.refusals[method]
    if kind == "draws":
        return fit.community_draws(
            analysis.draws, independent=analysis.independent_draws, seed=seed, progress=progress
        )
    horizon = results.horizon(analysis)
    return bootstrap(fit, analysis.resamples, times=horizon, seed=seed, workers=_WORKERS, progress=progress)
