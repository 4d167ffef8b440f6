"""The headline, divided among the regions."""

from weakref import WeakKeyDictionary

from referral_core.analysis.clinic_options import reason_for
from referral_core.analysis.results import Results
from referral_core.analysis.uncorrected import Uncorrected
from referral_core.errors import DataError, FitError
from referral_core.inference.contained import contained
from referral_core.inference.regional_model import RegionalModel
from referral_core.inference.regions import YEARS_AHEAD, Regions, delayed_entry_model, divide, model_behind

# The horizon, the estimator and outside knowledge refit nothing. Each model goes when its results do.
_MODELS: WeakKeyDictionary[Uncorrected, RegionalModel] = WeakKeyDictionary()


def regions_of(results: Results, horizon: float) -> Regions | str | None:
    """None without a region column or a headline. Text says why else there are no figures."""
    if results.cohort.group is None or results.headline is None:
        return None
    try:
        with contained():
            return divide(results.headline.curve, regional_model(results), horizon, YEARS_AHEAD)
    except (DataError, FitError) as error:
        return reason_for(error)


def regional_model(results: Results) -> RegionalModel:
    """Raises `FitError`."""
    if (model := _MODELS.get(results.uncorrected)) is None:
        if (fit := results.fits.get("full", results.main_fit)) is None:
            model = delayed_entry_model(results.cohort, results.model.family)
        else:
            model = model_behind(fit)
        _MODELS[results.uncorrected] = model
    return model
