"""Fixtures that many tests share."""

import sys

import pandas as pd
import pytest
import streamlit as st

import referral_core as rc
from referral_core.analysis.examples.catalogue import HEPATITIS, MYELOMA
from referral_core.analysis.saved.restoring import cohort_from


@pytest.fixture(autouse=True)
def nothing_left_by_streamlit():
    main = sys.modules["__main__"]
    yield
    # AppTest leaves the last page as `__main__`, which any process spawned later would run again.
    sys.modules["__main__"] = main
    # It also gives every app the same session id, so tests would share one visitor's cache.
    st.cache_resource.clear()


@pytest.fixture(scope="session")
def hepatitis():
    return cohort_from(HEPATITIS.source, HEPATITIS.analysis.data)


@pytest.fixture(scope="session")
def myeloma():
    return cohort_from(MYELOMA.source, MYELOMA.analysis.data)


@pytest.fixture(scope="session")
def cohort_of():
    """Builds a cohort from columns r, x, d and u. Any other columns are covariates."""

    def build(table=None, options=None, **columns):
        table = pd.DataFrame(columns) if table is None else table
        covariates = [name for name in table if name not in ("r", "x", "d", "u", "h")]
        roles = {"referral": "r", "exit": "x", "event": "d", "close": "u", "covariates": covariates}
        return rc.Cohort.from_durations(
            table, follow_up_end="h" if "h" in table else None, **roles | (options or {})
        )

    return build
