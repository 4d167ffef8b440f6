"""Which figure leads, and where there is none to give."""

from dataclasses import replace

import numpy as np
import pytest

import referral_core as rc
from referral_core.analysis.examples.catalogue import MYELOMA
from referral_core.analysis.results import Results
from referral_core.analysis.settings import ModelSettings, Outside
from referral_core.estimation.hybrid import Hybrid
from referral_core.estimation.solvers import NoSolutionError
from referral_core.inference import fit as fitting
from referral_core.report.documents.formats import FORMATS
from tests.briefing.made import Document, briefing_of, sheet


def test_a_curve_that_starts_after_the_horizon_gives_no_figure():
    late = replace(MYELOMA.analysis.model, delayed_entry_start=6.0)
    briefing = briefing_of(MYELOMA.source, replace(MYELOMA.analysis, model=late))
    book, html = (FORMATS[kind].write(briefing) for kind in ("xlsx", "html"))
    at_horizon = sheet(book, "Key figures").set_index("Method")["Estimate (%)"]
    assert at_horizon["Kaplan–Meier"] == pytest.approx(71.01, abs=0.01)
    assert np.isnan(at_horizon["Delayed entry"])
    over_time = sheet(book, "Progression").query("Method == 'Delayed entry'")
    assert len(over_time) and (over_time.Years > 6).all() and (over_time["Estimate (%)"] > 0).all()
    assert "There is no delayed-entry figure as early as 5 years" in Document(html).text
    assert "look slower" not in Document(html).text and "look faster" not in Document(html).text


def test_with_a_growing_intake_the_full_likelihood_leads():
    cohort = rc.simulate(rc.Scenario(size=12_000, intake_growth=0.05)).cohort
    results = Results.of(cohort, ModelSettings(intake_trend=True))
    assert set(results.fits) == {"hybrid", "full"}
    assert results.headline.key == "full" and results.headline.trusted
    assert "less reliable than the full likelihood" in " ".join(results.fits["hybrid"].warnings)
    assert Results.of(cohort, ModelSettings()).headline.key == "hybrid"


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
    results = Results.of(hepatitis, ModelSettings()).knowing(Outside(4196))
    assert results.headline.trusted and results.known.fit.method == "full"
    assert results.headline.curve.progression(30).estimate[30] == pytest.approx(0.12, abs=0.02)
    assert not any("The data cannot bound" in caution.text for caution in results.cautions)
