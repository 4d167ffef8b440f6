"""The most resamples and draws that may be asked for."""

from dataclasses import replace
from importlib import import_module

import pytest

import referral_core as rc
from referral_core.analysis.examples.catalogue import HEPATITIS
from referral_core.analysis.saved.file import read_analysis, write_analysis
from referral_core.cli import main
from tests.pages.apps import on, opened, ran, said, unfolded
from tests.report.made import cells

TOO_MANY = replace(
    HEPATITIS.analysis, resamples=10_001, draws=20, extras=("bootstrap:hybrid", "draws:hybrid")
)
REFUSAL = "At most 10,000 resamples can be run, not 10,001."


class Started(BaseException):
    pass


def start(*arguments):
    raise Started


@pytest.fixture(autouse=True)
def no_resample_is_fitted(monkeypatch):
    monkeypatch.setattr(import_module("referral_core.inference.bootstrap"), "repeat", start)


def test_the_library_starts_at_the_limit_and_refuses_beyond_it(hepatitis):
    fit = rc.fit(hepatitis)
    with pytest.raises(Started):
        rc.bootstrap(fit, 10_000)
    with pytest.raises(rc.DataError, match=REFUSAL):
        rc.bootstrap(fit, 10_001)
    with pytest.raises(Started):
        fit.community_draws(10_000, progress=start)
    with pytest.raises(rc.DataError, match="At most 10,000 draws"):
        fit.community_draws(10_001, progress=start)


def test_the_page_states_the_limit_and_offers_no_run_beyond_it():
    app = unfolded(opened("model.py"), "Bootstrap")
    assert "up to 10,000 resamples" in said(app.markdown)
    for count, runs in ((10_001, False), (10_000, True)):
        ran(app.number_input(key="setting:resamples").set_value(count))
        assert ("Run the bootstrap" in [one.label for one in app.button]) == runs
        assert (REFUSAL in said(app.warning)) != runs


def test_a_saved_analysis_beyond_the_limit_opens_whole_and_loses_only_that_result(tmp_path, capsys):
    saved = write_analysis(HEPATITIS.source, TOO_MANY)
    assert read_analysis(saved).settings == TOO_MANY
    analysis, data = tmp_path / "analysis.json", tmp_path / "clinic.csv"
    analysis.write_bytes(saved)
    data.write_bytes(HEPATITIS.source.content)
    assert main(["run", str(analysis), str(data), "--out", str(tmp_path), "--formats", "xlsx"]) == 0
    assert REFUSAL in capsys.readouterr().err
    assert any(name.startswith("Draws") for name in cells((tmp_path / "tables.xlsx").read_bytes()))


def test_the_briefing_page_names_the_result_that_is_refused():
    app = on("briefing.py", HEPATITIS.source, TOO_MANY)
    assert f"Bootstrap (hybrid) has no result. {REFUSAL}" in said(app.warning)
    assert "also lists: Parameter draws" in said(app.info)
