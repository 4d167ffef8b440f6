"""The pages' tests show the same few clinics again and again, so each is fitted and checked only once."""

import hashlib
import pickle
from functools import partial

import pytest
from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.runtime.scriptrunner.script_cache import ScriptCache

from pages.shared import caveats
from referral_core.analysis.checking import slow_checks
from referral_core.analysis.results import Results

_FITTED, _FINDINGS = {}, {}
_COMPILED = partial(ScriptCache.get_bytecode, ScriptCache())


@pytest.fixture(autouse=True)
def quick_start(monkeypatch):
    """AppTest would search every installed package for components, and compile the pages for each run."""
    monkeypatch.setattr(BidiComponentManager, "discover_and_register_components", lambda *_, **__: None)
    monkeypatch.setattr(ScriptCache, "get_bytecode", staticmethod(_COMPILED))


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


@pytest.fixture
def unchecked(monkeypatch, shared_fits):
    """For a test that never looks at the checks, which refit the model many times after each change."""
    monkeypatch.setattr(caveats, "slow_checks", lambda answer, progress: {})
