"""Fixtures that many tests share."""

import gc
import os
import sys
from functools import cache

import pandas as pd
import pytest
import streamlit as st
from threadpoolctl import threadpool_limits

import referral_core as rc
from referral_core.analysis.examples.catalogue import HEPATITIS, MYELOMA
from referral_core.analysis.saved.restoring import cohort_from
from referral_core.parallel.threads import ONE_THREAD_FROM_THE_START
from referral_core.report.charts.description import Axis, Curve, Panel, Plot, Series
from referral_core.report.render.images import drawing


def pytest_collection_finish():
    # One thread here and in any process that a test starts, as the other cores are running other tests.
    os.environ.update(ONE_THREAD_FROM_THE_START)
    threadpool_limits(1)
    # What has been imported stays, so no later collection of garbage need look through it.
    gc.freeze()


@pytest.fixture(autouse=True)
def nothing_left_by_streamlit():
    main = sys.modules["__main__"]
    yield
    # AppTest leaves the last page as `__main__`, which any process spawned later would run again.
    sys.modules["__main__"] = main
    # It also gives every app the same session id, so tests would share one visitor's cache.
    st.cache_resource.clear()


@cache
def _blank_picture(kind, draw=drawing._image):
    line = Curve(series=Series("", "#14609c"), x=[0, 1], y=[0, 1])
    return draw(Plot([Panel(Axis(), Axis(), [line])], 100), kind, 200)


@pytest.fixture
def blank_pictures(monkeypatch):
    """For a test that writes documents and never looks at their charts, which are slow to draw."""
    monkeypatch.setattr(drawing, "_image", lambda _plot, kind, *_: _blank_picture(kind))


@pytest.fixture
def blank_pictures_but_svg(monkeypatch):
    """For a test that reads the words in charts, which it can do only in SVG."""
    draw = drawing._image

    def only_svg(plot, kind, *rest):
        return draw(plot, kind, *rest) if kind == "svg" else _blank_picture(kind)

    monkeypatch.setattr(drawing, "_image", only_svg)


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
