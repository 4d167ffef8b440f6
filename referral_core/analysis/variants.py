"""The same cohort under other cut points, other families and both estimators."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from referral_core.analysis.cut_points import PRESETS
from referral_core.analysis.results import METHODS, Results
from referral_core.analysis.settings import ModelSettings
from referral_core.inference.fitted_model import Method
from referral_core.intervals import Estimate
from referral_core.model.families import FAMILIES
from referral_core.parallel import Progress

_YOURS = "Your model"
_TIMES = np.geomspace(0.005, 500, 400)


@dataclass(frozen=True, eq=False)
class Variant:
    """What is kept of one fit: enough for any horizon, without a fit's memory for every person."""

    model: str
    method: Method
    curve: pd.DataFrame | None = None
    size: Estimate | None = None
    note: str = ""
    uses_known_size: bool = False


def fit_variants(results: Results, horizon: float, progress: Progress | None = None) -> list[Variant]:
    """One change at a time from the model on screen. Rates use any known size; sizes are the models' own."""
    own = results.model
    models: dict[str, ModelSettings] = {_YOURS: own}
    models |= {name: replace(own, nu=nu) for name, nu in PRESETS.items() if nu != own.nu}
    models |= {
        f"{f.label} family": replace(own, family=f.name) for f in FAMILIES.values() if f.name != own.family
    }
    variants, times = [], np.union1d(_TIMES, [horizon / 2, 2 * horizon])
    for done, (name, model) in enumerate(models.items(), start=1):
        fitted = results if model is own else Results.of(results.cohort, model).knowing(results.outside)
        for method in METHODS:
            if method in fitted.fits:
                variants.append(_variant(name, fitted.by(method), times))
            else:
                variants.append(Variant(name, method, note=f"No estimate. {fitted.refusals[method]}"))
        if progress is not None:
            progress(done, len(models))
    return variants


def _variant(name: str, results: Results, times: np.ndarray) -> Variant:
    fit, answer = results.main_fit, results.headline
    assert fit is not None and answer is not None
    note = "" if answer.trusted else f"Not to be relied on. {(results.known or fit).warnings[0]}"
    rates = answer.curve.progression(times)
    return Variant(name, fit.method, rates, fit.community_size(), note, answer.key == "known")
