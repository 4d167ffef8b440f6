"""The few lines of Python that reproduce an analysis, using only the public API."""

from collections.abc import Iterator

from referral_core.analysis.extras import kind_and_method
from referral_core.analysis.kept import compare
from referral_core.analysis.regions import regions_of
from referral_core.analysis.results import Results
from referral_core.analysis.what_if import why_unusable
from referral_core.cohort.settings import reading_arguments
from referral_core.community.register import COLUMNS
from referral_core.inference.fitted_model import Fit
from referral_core.model.families import FAMILIES
from referral_core.report.documents import snippet_calls as calls
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.projection import YEARS_AHEAD
from referral_core.report.documents.snippet_calls import call


def python_snippet(briefing: Briefing) -> str:
    """It asks only for what the analysis has, so it runs to its end even where a fit failed."""
    data, results = briefing.analysis.data, briefing.results
    parts = [
        [calls.table_call("table", briefing.source.name, data), calls.cohort_call("cohort", "table", data)],
        _uncorrected(briefing),
        [] if results.main_fit is None else _corrected(briefing, results.main_fit),
        _life_table(briefing),
        _regions(briefing),
        [] if results.main_fit is None else _what_ifs(briefing, results.main_fit),
        _longer_analyses(briefing),
        _kept_models(briefing),
    ]
    body = "\n\n".join(filter(None, map("\n".join, parts)))
    uses_pandas = any(line.startswith(("onsets = pd.", "death_rates = pd.")) for line in body.split("\n"))
    return "import pandas as pd\n" * uses_pandas + f"import referral_core as rc\n\n{body}\n"


def _uncorrected(briefing: Briefing) -> Iterator[str]:
    results, model, times = briefing.results, briefing.results.model, [briefing.horizon]
    yield f"print(rc.kaplan_meier(cohort).progression({times}))  # the clinic's own figure"
    if not isinstance(results.delayed_entry, str):
        yield calls.curve_call("curve", "cohort", model)
        yield f"print(curve.progression({times}))  # with delayed entry"
        yield "print(curve.note)"
    if not isinstance(results.uncorrected.naive_regression, str):
        yield f"print(rc.naive_regression(cohort, {model.family!r}))"
    if not model.event_first_is_lost:
        yield from calls.death_table(model)
    elif not isinstance(results.uncorrected.delayed_entry_regression, str):
        yield f"print(rc.naive_regression(cohort, {model.family!r}, delayed_entry=True))"


def _corrected(briefing: Briefing, fit: Fit) -> Iterator[str]:
    results, outside, times = briefing.results, briefing.results.outside, [briefing.horizon]
    headline = "fit" if results.known is None else "known"
    yield call("fit = rc.fit", "cohort", calls.fit_arguments(results.model, fit.method))
    yield f"print(fit.progression({times}))  # the paper's correction"
    for method in results.fits.keys() - {fit.method}:
        yield call("other_fit = rc.fit", "cohort", calls.fit_arguments(results.model, method))
        yield f"print(other_fit.progression({times}))"
    if results.known is not None:
        yield call("known = fit.with_community", repr(outside.size), calls.reaching(outside))
        yield f"print(known.progression({times}))  # with the known size"
        yield "print(known.unaccounted())"
    if results.with_deaths is not None:
        yield f"print({headline}.progression({times}, with_deaths=True))  # counting deaths"
        yield "print(fit.alive_at_close())"
    yield f"print({headline}.warnings)"
    yield "print(fit.community_size())"
    yield f"print({headline}.median_time())"
    yield "print(fit.coefficients)"
    if fit.cohort.terms:
        yield "print(fit.time_ratios())"
        if FAMILIES[fit.family].proportional_hazards:
            yield "print(fit.hazard_ratios())"
    yield "print(fit.referral_mixture)"
    if len(fit.clinic_rates):
        yield "print(fit.clinic_rates)"
    yield f"print({headline}.projected_events({list(YEARS_AHEAD)}))"
    yield f"print(rc.check(fit, {briefing.horizon!r}))"


def _life_table(briefing: Briefing) -> Iterator[str]:
    if briefing.results.life_table is not None:
        outside = briefing.results.outside
        yield from ["periods = [", *(f"    {period!r}," for period in outside.onsets), "]"]
        yield f"onsets = pd.DataFrame(periods, columns={list(COLUMNS)})"
        gap = {"visit_gap": briefing.results.life_table.visit_gap}
        yield call("life_table = rc.life_table", "cohort, onsets", calls.reaching(outside) | gap)
        yield f"print(life_table.progression({[briefing.horizon]}), life_table.warnings)"


def _regions(briefing: Briefing) -> Iterator[str]:
    results, horizon = briefing.results, briefing.horizon
    if isinstance(regions_of(results, horizon), str | None):
        return
    if briefing.is_delayed_entry:
        options = {"family": results.model.family, "start": results.model.delayed_entry_start}
        yield call("regions = rc.compare_regions", f"cohort, {horizon!r}", options)
    else:
        yield f"regions = rc.compare_regions({'fit' if results.known is None else 'known'}, {horizon!r})"
        yield "print(regions.size, regions.events)"
    yield "print(regions.rate, regions.standardised, regions.effects.table)"


def _what_ifs(briefing: Briefing, fit: Fit) -> Iterator[str]:
    analysis = briefing.analysis
    for what_if in analysis.what_ifs:
        if not why_unusable(what_if, fit):
            yield call("what_if = fit.hypothetical_community", repr(what_if.mix), {"seed": analysis.seed})
            yield f"print({what_if.name!r}, what_if.progression({[briefing.horizon]}))"


def _longer_analyses(briefing: Briefing) -> Iterator[str]:
    analysis, results, times = briefing.analysis, briefing.results, [briefing.horizon]
    for extra, outcome in briefing.outcomes.items():
        if isinstance(outcome, str):
            continue
        kind, method = kind_and_method(extra)
        fit = "fit" if results.fits.get(method) is results.main_fit else "other_fit"
        if kind == "bootstrap":
            options = {"resamples": analysis.resamples, "times": times, "seed": analysis.seed}
            yield call("resampled = rc.bootstrap", fit, options)
            yield "print(resampled.coefficients, resampled.progression)"
        elif kind == "draws":
            options = {"independent": analysis.independent_draws, "seed": analysis.seed}
            yield call(f"draws = {fit}.community_draws", str(analysis.draws), options)
            yield f"print(draws.progression({times}))"
        elif kind == "groups":
            yield call("groups = rc.fit_groups", "cohort", calls.fit_arguments(results.model, method))
            yield "for name, one in groups.fits.items():"
            yield f"    print(name, one.progression({times}))"
        elif kind == "families":
            first = f"cohort, {list(results.model.nu)}"
            yield call("families = rc.compare_families", first, calls.clinic_arguments(results.model))
            yield "print(families)"
        else:
            yield "# The sensitivity chart repeats rc.fit, changing one argument at a time."


def _kept_models(briefing: Briefing) -> Iterator[str]:
    for one in compare(briefing.source, briefing.analysis, briefing.results):
        kept, results, table = one.kept, one.results, "table"
        if one.is_current or not isinstance(results, Results) or results.headline is None:
            continue
        if reading_arguments(kept.data) != reading_arguments(briefing.analysis.data):
            yield calls.table_call(table := "kept_table", briefing.source.name, kept.data)
        yield calls.cohort_call("kept_cohort", table, kept.data)
        if (fit := results.main_fit) is None:
            yield calls.curve_call("kept", "kept_cohort", kept.model)
        else:
            yield from calls.death_table(kept.model)
            yield call("kept = rc.fit", "kept_cohort", calls.fit_arguments(kept.model, fit.method))
            if fit.cohort.terms:
                yield f"print({kept.name!r}, kept.time_ratios())"
        if results.known is not None:
            yield call("kept = kept.with_community", repr(kept.outside.size), calls.reaching(kept.outside))
        yield f"print({kept.name!r}, kept.progression({[briefing.horizon]}))"
