"""The pages' tests show the same few clinics again and again, so each is fitted and checked only once."""

import hashlib
import pickle

import pytest

from pages.shared import caveats
from referral_core.analysis.checking import slow_checks
from referral_core.analysis.results import Results

_FITTED, _FINDINGS = {}, {}


@pytest.fixture(autouse=True)
def shared_fits(monkeypatch):
    fit_both = Results.of

    def results_of(cohort, model):
        key = (hashlib.sha256(pickle.dumps(cohort)).digest(), model)
        if key not in _FITTED:
            _FITTED[key] = fit_both(cohort, model).fitted
        return Results(_FITTED[key])

    def findings_of(answer, progress):
        if answer.results.fitted not in _FINDINGS:
            _FINDINGS[answer.results.fitted] = slow_checks(answer, progress)
        return _FINDINGS[answer.results.fitted]

    monkeypatch.setattr(Results, "of", results_of)
    monkeypatch.setattr(caveats, "slow_checks", findings_of)
