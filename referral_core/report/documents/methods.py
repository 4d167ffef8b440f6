"""The methods, fit for a journal, and the paper to cite. They name every option in use, and no other."""

from collections.abc import Iterator

from referral_core.analysis.cut_points import write_nu
from referral_core.analysis.effects import regressions
from referral_core.analysis.results import Results
from referral_core.inference.fitted_model import Fit
from referral_core.model.families import FAMILIES
from referral_core.report.documents import clinic_methods
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.data_methods import data_methods
from referral_core.report.documents.further_methods import by_region, further_methods, outside_knowledge
from referral_core.report.words.allowances import listed
from referral_core.report.words.effects import design_sentences
from referral_core.report.words.further import knots_note

CITATION = (
    "Tom BDM, Farewell VT, Bird SM (2014). Maximum likelihood and pseudo score approaches for parametric "
    "time-to-event analysis with informative entry times. Annals of Applied Statistics 8(2), 726–746. "
    "doi:10.1214/14-AOAS725."
)
_ESTIMATORS = {
    "hybrid": "the hybrid pseudo score, which weights each person by the inverse of their chance of being "
    "seen, with sandwich standard errors",
    "full": "the full likelihood, conditional on referral before the close, with standard errors from the "
    "observed information",
}
_GREENWOOD = "by Greenwood's formula on the log-log scale"


def methods(briefing: Briefing) -> str:
    return " ".join(method_paragraphs(briefing))


def method_paragraphs(briefing: Briefing) -> list[str]:
    """The people, the model, its estimation, and whatever else was done."""
    if briefing.is_delayed_entry:
        middle = [_delayed_entry(briefing)]
    else:
        middle = [_model(briefing), _estimation(briefing), outside_knowledge(briefing.results)]
    parts = [data_methods(briefing), *middle, by_region(briefing), further_methods(briefing)]
    return [paragraph for part in parts if (paragraph := " ".join(filter(None, part)))]


def _regression(results: Results) -> str:
    """Such as "a Weibull accelerated failure time model, with age as a covariate"."""
    family, names = FAMILIES[results.model.family], [str(name) for name in results.cohort.covariates]
    label = family.label if family.name == "weibull" else family.label.lower()
    covariates = f"{listed(names)} as {'covariates' if len(names) > 1 else 'a covariate'}"
    return f"a {label} accelerated failure time model, with {covariates if names else 'no covariates'}"


def _ratios(results: Results) -> str:
    if not results.cohort.terms:
        return ""
    hazards = " and hazard ratios" * FAMILIES[results.model.family].proportional_hazards
    naive = ", beside those of the same regression with referral ignored" * ("naive" in regressions(results))
    tests = "intervals" if results.cohort.design_spec.is_plain else "intervals and joint Wald tests"
    return f"Effects are given as time ratios{hazards}, with Wald {tests}{naive}."


def _delayed_entry(briefing: Briefing) -> Iterator[str]:
    results = briefing.results
    yield (
        "We used the Kaplan–Meier method with delayed entry (left truncation), so that each person was at "
        f"risk from referral to exit. Intervals are 95%, {_GREENWOOD}."
    )
    yield results.delayed_entry_note
    yield "The naive estimate is the Kaplan–Meier estimate that ignores entry."
    if results.cohort.window is not None:
        yield "Each onset was taken at the midpoint of its window."
    if not isinstance(results.uncorrected.delayed_entry_regression, str):
        yield (
            f"We also fitted {_regression(results)}, by maximum likelihood conditional on being event-free "
            "at referral."
        )
        yield design_sentences(results.cohort)
        yield clinic_methods.between_tests(results)
        yield _ratios(results)
    yield (
        "The correction of Tom, Farewell and Bird (2014) was not applied, because people who have the event "
        "before referral do not reach the file."
    )


def _model(briefing: Briefing) -> Iterator[str]:
    results, event = briefing.results, briefing.analysis.wording.event
    yield (
        "We corrected for referral that depends on progression by the method of Tom, Farewell and Bird "
        f"(2014). The time to {event} followed {_regression(results)}."
    )
    yield design_sentences(results.cohort)
    if knots := knots_note(results.main_fit):
        yield f"The log cumulative hazard was a natural cubic spline in log time. {knots}"
    yield (
        f"The time to referral, as a fraction of the time to {event}, followed a mixture of uniform "
        f"distributions with cut points {write_nu(results.model.nu)}."
    )
    if briefing.analysis.uses_searched_nu:
        yield "These were chosen by a search of the data, which the intervals do not allow for."
    if results.main_fit is not None:
        yield _point_masses(briefing, results.main_fit)
        yield from clinic_methods.extensions(briefing)


def _point_masses(briefing: Briefing, fit: Fit) -> str:
    mixture, wording = fit.referral_mixture, briefing.analysis.wording
    masses = set(mixture.start[mixture.start == mixture.end])
    when = [name for at, name in ((0, wording.onset), (1, wording.event)) if at in masses]
    if not when:
        return ""
    return f"Referral at the time of {' or of '.join(when)} had a probability of its own."


def _estimation(briefing: Briefing) -> Iterator[str]:
    results = briefing.results
    if (fit := results.main_fit) is None:
        yield "Neither estimator gave a result. The naive estimate is Kaplan–Meier's, which ignores entry."
        return
    yield f"The corrected estimates come from {_ESTIMATORS[fit.method]}."
    yield _weights_of_drop_outs(fit, results.model.paper_weights)
    for other in results.fits.keys() - {fit.method}:
        yield f"For comparison, we also used {_ESTIMATORS[other]}."
    yield _onset_windows(results)
    yield (
        "The community's size was estimated as the sum of the inverse chances of being seen, and its "
        "progression as the mean of the fitted distributions with those weights. Intervals are 95%, on the "
        "log scale for counts and the logit scale for risks, whose limits were not allowed to fall with time."
    )
    if results.known is None:
        yield "The estimates describe only the people whom those weights account for."
    yield _ratios(results)
    entry = "" if isinstance(results.delayed_entry, str) else " and with delayed entry at referral"
    yield f"Kaplan–Meier estimates are given ignoring entry (naive){entry}, with intervals {_GREENWOOD}."


def _weights_of_drop_outs(fit: Fit, as_published: bool) -> str:
    cohort = fit.cohort
    if fit.method != "hybrid" or not (~cohort.event & (cohort.exit < cohort.follow_up_end)).any():
        return ""
    if as_published:
        return "People last seen before the end of follow-up kept the published weights."
    return (
        "Departing from the published method, people last seen before the end of follow-up contributed the "
        "expectation of their weighted score."
    )


def _onset_windows(results: Results) -> str:
    if (window := results.cohort.window) is None:
        return ""
    density = "uniform" if window.weighting == "uniform" else "triangular, highest at its start"
    integrated = f"The full likelihood integrated each onset over its window (density {density})."
    if "full" not in results.fits:
        return "Each onset was taken at the midpoint of its window."
    return f"{integrated} Every other estimate took the window's midpoint."
