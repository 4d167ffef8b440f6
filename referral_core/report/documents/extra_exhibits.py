"""The tables and charts of the longer analyses."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from referral_core.analysis.extras import extra_name, kind_and_method
from referral_core.analysis.settings import Extra
from referral_core.analysis.variants import Variant
from referral_core.community.hypothetical import CommunityDraws
from referral_core.inference.bootstrap import Bootstrap
from referral_core.inference.comparisons import Fits, family_comparison
from referral_core.inference.fitted_model import Fit, Method
from referral_core.report.charts import curves
from referral_core.report.charts.sensitivity import sensitivity_chart
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.exhibit import Exhibit
from referral_core.report.documents.hiding.warnings import with_safe_notes, without_few_deaths
from referral_core.report.documents.regions import separate_fit_exhibits
from referral_core.report.words import tables
from referral_core.report.words.allowances import proviso_note
from referral_core.report.words.community import whom_the_model_describes
from referral_core.report.words.further import bootstrap_note, failed_resamples, named_warnings


def extra_exhibits(briefing: Briefing, extra: Extra) -> list[Exhibit]:
    whom, given = whom_the_model_describes(briefing.results), proviso_note(briefing.results)
    (kind, method), outcome = kind_and_method(extra), briefing.outcomes[extra]
    if isinstance(outcome, str):
        name = "Sensitivity" if kind == "sensitivity" else f"{kind.capitalize()} ({method})"
        return [Exhibit.without_result(name, extra_name(extra), briefing.small.reason(outcome))]
    if kind == "sensitivity":
        return [_sensitivity(briefing, outcome).noting(given)]
    return [one.noting(whom).noting(given) for one in _shown(briefing, kind, method, outcome)]


def _shown(briefing: Briefing, kind: str, method: Method, outcome: Any) -> Iterator[Exhibit]:
    if kind == "bootstrap":
        yield _bootstrap(briefing, briefing.results.fits[method], outcome)
    elif kind == "families":
        yield from _families(briefing, outcome)
    elif kind == "groups":
        yield from separate_fit_exhibits(briefing, outcome, method)
    else:
        yield _draws(outcome, method, briefing.horizon)


def _sensitivity(briefing: Briefing, variants: list[Variant]) -> Exhibit:
    if all(variant.curve is None for variant in variants):
        return Exhibit.without_result("Sensitivity", extra_name("sensitivity"), "No model gave an estimate.")
    variants = [replace(variant, note=briefing.small.reason(variant.note)) for variant in variants]
    return Exhibit.of("Sensitivity", sensitivity_chart(variants, briefing.horizon))


def _draws(draws: CommunityDraws, method: str, horizon: float) -> Exhibit:
    rates = tables.in_percent(draws.progression(horizon))
    rates[["mean", "sd"]] *= 100
    table = rates.rename(columns={"mean": "Mean (%)", "sd": "SD (%)"}).rename_axis("Years").reset_index()
    note = (
        f"Progression in {len(draws)} communities, each from one draw of the parameters ({draws.failed} more "
        "draws failed). The range leaves out the chance of who was referred, so quote the key figures."
    )
    return Exhibit(f"Draws ({method})", table, note)


def _bootstrap(briefing: Briefing, fit: Fit, resampled: Bootstrap) -> Exhibit:
    note = bootstrap_note(fit, resampled)
    if resampled.failed:
        reasons = briefing.small.reason(failed_resamples(resampled))
        note += f" So the intervals may be too narrow. {reasons}"
    table = without_few_deaths(tables.bootstrap_table(fit, resampled), briefing.results, briefing.small)
    return Exhibit(f"Bootstrap ({fit.method})", table, note)


def _families(briefing: Briefing, fitted: Fits) -> Iterator[Exhibit]:
    table = with_safe_notes(tables.family_table(family_comparison(fitted)), briefing.small)
    yield Exhibit("Family comparison", table, tables.FAMILY_NOTE)
    if fitted.fits:
        analysis = briefing.analysis
        chart = curves.families_chart(
            briefing.results, fitted.fits, analysis.wording, briefing.horizon, analysis.seed
        )
        warnings = named_warnings(fitted, briefing.small.reason)
        yield Exhibit.of("Progression by family", chart, " ".join(warnings))
