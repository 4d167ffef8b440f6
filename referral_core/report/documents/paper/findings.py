"""The paragraphs of the results. `cited` names the tables and figures that each rests on."""

from referral_core.analysis.clinic_options import anyone_treated
from referral_core.analysis.effects import main_regression, ratios
from referral_core.cohort.contrasts import contrasts
from referral_core.estimation.kaplan_meier import KaplanMeier
from referral_core.intervals import Estimate
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.paper.cells import limits, per_cent, ratio, ratio_decimals
from referral_core.report.documents.paper.ratios import estimates
from referral_core.report.documents.paper.records import sentences
from referral_core.report.words.allowances import listed, proviso
from referral_core.report.words.community import stated_size
from referral_core.report.words.events import reached
from referral_core.report.words.numbers import count, first_row, years

_MOST_RATIOS = 4


def about_people(briefing: Briefing, cited: str) -> str:
    cohort, wording = briefing.results.cohort, briefing.analysis.wording
    on_file, events = briefing.small.left_out(cohort).on_file, int(cohort.event.sum())
    where = "in the subgroup" if briefing.analysis.data.keep else "on file"
    analysed = f"All {len(cohort):,} people {where} were analysed"
    if on_file is None:
        analysed = f"In all, {len(cohort):,} people were analysed"
    elif on_file > len(cohort):
        analysed = f"Of {on_file:,} people {where}, {len(cohort):,} were analysed"
    if briefing.small.hides(events, len(cohort)):
        return f"{analysed} ({cited})."
    outcome = reached(wording) + " before any treatment" * anyone_treated(cohort)
    return f"{analysed}, of whom {events:,} ({per_cent(events / len(cohort))}%) {outcome} ({cited})."


def about_progression(briefing: Briefing, cited: str) -> str:
    results, wording = briefing.results, briefing.analysis.wording
    time = min(briefing.horizon, results.last_time)
    naive = (
        f"The naive Kaplan–Meier estimate of the risk of {wording.event} within {years(time)} of "
        f"{wording.onset} was {_rate(first_row(results.kaplan_meier.progression(time)))}."
    )
    if (headline := briefing.quotable) is None:
        return f"{naive} No corrected estimate could be relied on ({cited}), for the reasons in the caveats."
    if isinstance(headline.curve, KaplanMeier):
        rate, start = _rate(first_row(headline.curve.progression(time))), headline.curve.start
        among = f", among people still event-free at {years(start)}" if start else ""
        return f"{naive} With delayed entry, the risk{proviso(results)} was {rate}{among} ({cited})."
    return sentences(naive, _corrected(briefing, cited), _counting_deaths(briefing))


def _corrected(briefing: Briefing, cited: str) -> str:
    results, horizon = briefing.results, briefing.horizon
    assert results.main_fit is not None
    when = f" within {years(horizon)}, an extrapolation," * (horizon > results.last_time)
    risk = f"Corrected for referral, the risk{proviso(results)}{when} was"
    own, size = _rate(first_row(results.main_fit.progression(horizon))), results.main_fit.community_size()
    accounted = f"an estimated {count(size.estimate)} people (95% CI {limits(size, count)})"
    if results.known is None:
        return (
            f"{risk} {own}, among {accounted} whom the clinic's data account for, referred or not ({cited})."
        )
    return (
        f"{risk} {_rate(first_row(results.known.progression(horizon)))} in the whole community of "
        f"{stated_size(results.known)} people ({cited}). Without that size it was {own}, among {accounted} "
        "whom the clinic's data account for."
    )


def _counting_deaths(briefing: Briefing) -> str:
    if (curve := briefing.results.with_deaths) is None:
        return ""
    return f"With death as a competing risk, it was {_rate(first_row(curve.progression(briefing.horizon)))}."


def _rate(value: Estimate) -> str:
    return f"{per_cent(value.estimate)}% (95% CI {limits(value, per_cent)})"


def about_ratios(briefing: Briefing, cited: str) -> str:
    """Every ratio or none, so that none is picked for being significant."""
    results = briefing.results
    if not results.cohort.terms:
        return ""
    if (main := main_regression(results)) is None:
        return "The effects of the risk factors could not be estimated."
    kind, asked = "delayed-entry" if briefing.is_delayed_entry else "corrected", contrasts(results.cohort)
    if briefing.quotable is None or len(asked) > _MOST_RATIOS or not results.cohort.design_spec.is_plain:
        return f"The naive and {kind} ratios for each risk factor are set side by side ({cited})."
    by_method = ratios(results)
    decimals = ratio_decimals(
        one for key in {"naive", main} & by_method.keys() for one in estimates(by_method[key])
    )
    values = estimates(by_method[main])
    each = [f"{ratio(value, decimals)} for {one.named()}" for one, value in zip(asked, values, strict=True)]
    joined = listed(each) if len(each) == 1 else f"{'; '.join(each[:-1])}; and {each[-1]}"
    return f"The {kind} time ratio (95% CI) was {joined} ({cited})."


def about_checks(briefing: Briefing) -> str:
    passed, failed = (len(briefing.with_verdict(verdict)) for verdict in ("passed", "failed"))
    if not passed + failed:
        return "Further results are in the supplement."
    outcome = (
        f"failed {failed} of its {passed + failed} checks"
        if failed
        else f"passed {passed} checks and failed none"
    )
    if passed + failed == 1:
        outcome = f"{'failed' if failed else 'passed'} the one check that could be made"
    return f"The analysis {outcome}. The checks and further results are in the supplement."
