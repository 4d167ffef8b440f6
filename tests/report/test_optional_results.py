"""A result that cannot be worked out gives way to its reason, and takes no other with it."""

import io
from dataclasses import replace

import docx
import pytest

import referral_core as rc
from referral_core.analysis.examples.catalogue import HEPATITIS
from referral_core.checks import report
from referral_core.report.render.formats import FORMATS
from tests.report.made import Document, answer_of, awkward, checks_with, sheet


def overflow(*_, **__):
    raise OverflowError("a patient's value")


def test_a_check_that_overflows_leaves_the_others(hepatitis, monkeypatch):
    monkeypatch.setitem(report.CHECKS, report.REFERRAL_TIMES, overflow)
    checks = rc.check(rc.fit(hepatitis))
    assert checks.verdict[report.REFERRAL_TIMES] == "caution"
    assert "could not be run" in checks.message[report.REFERRAL_TIMES]
    assert (checks.verdict == "passed").sum() >= 6 and "patient's value" not in " ".join(checks.message)


def test_an_unforeseen_error_is_reported_and_not_hidden(hepatitis, monkeypatch):
    monkeypatch.setitem(report.CHECKS, report.FAMILY, lambda _: {}["a patient's value"])
    with pytest.warns(RuntimeWarning, match=r"unforeseen error \(KeyError\)"):
        checks = rc.check(rc.fit(hepatitis))
    assert (
        checks.message[report.FAMILY] == "This check could not be run. It met an unforeseen error (KeyError)."
    )


@pytest.mark.slow
def test_every_download_is_written_when_optional_results_overflow(monkeypatch, blank_pictures):
    # A source of its own, so that no other test shares these broken results.
    source, data = replace(awkward().source, name="broken.csv"), awkward().analysis.data
    monkeypatch.setattr("referral_core.analysis.longer_analyses.bootstrap", overflow)
    monkeypatch.setattr("referral_core.analysis.answer.base.divide", overflow)
    monkeypatch.setattr(rc.Fit, "projected_events", overflow)
    monkeypatch.setattr("referral_core.analysis.answer.corrected.covariate_mix", overflow)
    data = replace(data, covariates=("alcohol",))
    analysis = replace(HEPATITIS.analysis, data=data, extras=("bootstrap:full",))
    answer = answer_of(source, analysis, checks_with("passed"))
    files = {kind: one.write(answer) for kind, one in FORMATS.items()}
    for name in ("Bootstrap (full)", "Regions", "Projected events", "Community mix"):
        assert "OverflowError" in sheet(files["xlsx"], name)["Why there is no result"][0]
    assert sheet(files["xlsx"], "Key figures")["Estimate (%)"].iloc[2] == pytest.approx(11, abs=1)
    assert "There is no forecast" in Document(files["html"]).text
    tables = docx.Document(io.BytesIO(files["docx"])).tables
    assert sum("OverflowError" in table.rows[-1].cells[-1].text for table in tables) == 4
