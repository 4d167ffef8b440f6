"""Which figure leads, and where there is none to give."""

from dataclasses import replace

import numpy as np
import pytest

import referral_core as rc
from referral_core.analysis.examples.catalogue import MYELOMA
from referral_core.analysis.settings import ModelSettings, Outside
from referral_core.estimation.hybrid import Hybrid
from referral_core.estimation.solvers import NoSolutionError
from referral_core.inference import fit as fitting
from referral_core.report.render.formats import FORMATS
from tests.report.made import Document, answer_about, answer_of, knowing, sheet


def test_a_curve_that_starts_after_the_horizon_gives_no_figure():
    late = replace(MYELOMA.analysis.model, delayed_entry_start=6.0)
    answer = answer_of(MYELOMA.source, replace(MYELOMA.analysis, model=late))
    book, html = (FORMATS[kind].write(answer) for kind in ("xlsx", "html"))
    at_horizon = sheet(book, "Key figures").set_index("Method")["Estimate (%)"]
    assert at_horizon["Kaplan–Meier"] == pytest.approx(71.01, abs=0.01)
    assert np.isnan(at_horizon["Delayed entry"])
    over_time = sheet(book, "Progression").query("Method == 'Delayed entry'")
    before, after = (over_time["Estimate (%)"][when] for when in (over_time.Years <= 6, over_time.Years > 6))
    assert len(before) and before.isna().all() and len(after) and (after > 0).all()
    assert "There is no delayed-entry figure as early as 5 years" in Document(html).text
    assert "look slower" not in Document(html).text and "look faster" not in Document(html).text


def test_with_a_growing_intake_the_full_likelihood_leads():
    cohort = rc.simulate(rc.Scenario(size=12_000, intake_growth=0.05)).cohort
    answer = answer_about(cohort, ModelSettings(intake_trend=True))
    assert set(answer.fits) == {"hybrid", "full"}
    assert answer.headline.key == "full" and answer.risk
    assert "less reliable than the full likelihood" in " ".join(answer.fits["hybrid"].warnings)
    assert answer_about(cohort).headline.key == "hybrid"


def test_a_refused_hybrid_leaves_the_known_size_to_the_full_likelihood(hepatitis, monkeypatch):
    solve = fitting.solve

    def runs_away(estimator, *given, **named):
        found = solve(estimator, *given, **named)
        if isinstance(estimator, Hybrid):
            raise NoSolutionError(found)
        return found

    monkeypatch.setattr(fitting, "solve", runs_away)
    monkeypatch.setattr(fitting.cautions, "has_run_away", lambda *_: True)
    with pytest.raises(rc.FitError, match=r'hybrid cannot bound.*method="full".*known size'):
        rc.fit(hepatitis)
    answer = knowing(answer_about(hepatitis, horizon=30.0), Outside(4196))
    assert answer.risk and answer.community.fit.method == "full"
    assert answer.risk.estimate == pytest.approx(0.12, abs=0.02)
    assert not any("The data cannot bound" in caveat.text for caveat in answer.caveats)
