"""The few lines of Python that reproduce an analysis, using only the public API."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from referral_core.analysis.extras import kind_and_method
from referral_core.cohort.settings import cohort_arguments, reading_arguments
from referral_core.community.register import COLUMNS
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.projection import YEARS_AHEAD

_LINE_LENGTH = 78


class _Variable(str):
    """One of the snippet's own names, written without quotes."""

    def __repr__(self) -> str:
        return str(self)


def python_snippet(briefing: Briefing) -> str:
    """Every value goes through repr, so a column's name cannot become code."""
    data, results = briefing.analysis.data, briefing.results
    has_table = isinstance(results.model.death_rate, tuple) and not results.model.event_first_is_lost
    lines = [
        *(["import pandas as pd"] if has_table or results.life_table is not None else []),
        "import referral_core as rc",
        "",
        _call("table = rc.read_table", repr(briefing.source.name), reading_arguments(data)),
        _call(f"cohort = rc.Cohort.from_{data.times}", "table", cohort_arguments(data)),
        *(_delayed_entry(briefing) if results.model.event_first_is_lost else _corrected(briefing)),
    ]
    return "\n".join(lines) + "\n"


def _delayed_entry(briefing: Briefing) -> Iterator[str]:
    model, times = briefing.analysis.model, [briefing.horizon]
    yield _call(
        "curve = rc.kaplan_meier", "cohort", {"delayed_entry": True, "start": model.delayed_entry_start}
    )
    yield ""
    yield f"print(rc.kaplan_meier(cohort).progression({times}))  # the clinic's own figure"
    yield f"print(curve.progression({times}))  # with delayed entry"
    yield "print(curve.note)"
    if not isinstance(briefing.results.uncorrected.delayed_entry_regression, str):
        yield f"print(rc.naive_regression(cohort, {model.family!r}, delayed_entry=True))"


def _corrected(briefing: Briefing) -> Iterator[str]:
    results, outside, times = briefing.results, briefing.results.outside, [briefing.horizon]
    method = "hybrid" if results.main_fit is None else results.main_fit.method
    reaching = {} if outside.reaching == 1 else {"reaching": outside.reaching}
    headline = "fit" if results.known is None else "known"
    if isinstance(rates := results.model.fit_options.death_rate, pd.DataFrame):
        yield from ["bands = [", *(f"    {band!r}," for band in rates.itertuples(False, None)), "]"]
        yield f"death_rates = pd.DataFrame(bands, columns={list(rates)})"
    yield _call("fit = rc.fit", "cohort", _model(briefing, method))
    if results.known is not None:
        yield _call("known = fit.with_community", repr(outside.size), reaching)
    yield ""
    yield f"print(rc.kaplan_meier(cohort).progression({times}))  # the clinic's own figure"
    yield f"print(fit.progression({times}))  # the paper's correction"
    if results.known is not None:
        yield f"print(known.progression({times}))  # with the known size"
        yield "print(known.unaccounted())"
    if results.with_deaths is not None:
        yield f"print({headline}.progression({times}, with_deaths=True))  # counting deaths"
        yield "print(fit.alive_at_close())"
    yield f"print({headline}.warnings)"
    yield "print(fit.community_size())"
    yield f"print({headline}.median_time())"
    yield "print(fit.coefficients)"
    if results.model.referral_by is not None:
        yield "print(fit.referral_mixture)"
    if results.main_fit is not None and len(results.main_fit.clinic_rates):
        yield "print(fit.clinic_rates)"
    yield f"print({headline}.projected_events({list(YEARS_AHEAD)}))"
    yield f"print(rc.check(fit, {briefing.horizon!r}))"
    if results.life_table is not None:
        yield from ["", "periods = [", *(f"    {period!r}," for period in outside.onsets), "]"]
        yield f"onsets = pd.DataFrame(periods, columns={list(COLUMNS)})"
        yield _call("life_table = rc.life_table", "cohort, onsets", reaching)
        yield f"print(life_table.progression({times}), life_table.warnings)"
    if further := list(_further(briefing, method)):
        yield from ["", *further]


def _further(briefing: Briefing, headline: str) -> Iterator[str]:
    analysis, times = briefing.analysis, [briefing.horizon]
    for what_if in analysis.what_ifs:
        if all(name in briefing.results.cohort.covariates for name in what_if.mix):
            yield _call("what_if = fit.hypothetical_community", repr(what_if.mix), {"seed": analysis.seed})
            yield f"print(what_if.progression({times}))"
    for extra, outcome in briefing.outcomes.items():
        if isinstance(outcome, str):
            continue
        kind, method = kind_and_method(extra)
        fit = "fit" if method == headline else "other_fit"
        if method != headline and kind in ("bootstrap", "draws"):
            yield _call("other_fit = rc.fit", "cohort", _model(briefing, method))
        if kind == "bootstrap":
            options = {"resamples": analysis.resamples, "times": times, "seed": analysis.seed}
            yield _call("resampled = rc.bootstrap", fit, options)
            yield "print(resampled.coefficients, resampled.progression)"
        elif kind == "draws":
            options = {"independent": analysis.independent_draws, "seed": analysis.seed}
            yield _call(f"draws = {fit}.community_draws", str(analysis.draws), options)
            yield f"print(draws.progression({times}))"
        elif kind == "groups":
            yield _call("groups = rc.fit_groups", "cohort", _model(briefing, method))
            yield f"print({{name: one.progression({times}) for name, one in groups.fits.items()}})"
        elif kind == "families":
            yield _call(
                "families = rc.compare_families", f"cohort, {list(analysis.model.nu)}", _clinic(briefing)
            )
            yield "print(families)"
        else:
            yield "# The sensitivity chart repeats rc.fit, changing one argument at a time."


def _model(briefing: Briefing, method: str) -> dict[str, Any]:
    model = briefing.analysis.model
    options = {"method": method, "family": model.family, "nu": list(model.nu)}
    return options | ({"paper_weights": True} if model.paper_weights else {}) | _clinic(briefing)


def _clinic(briefing: Briefing) -> dict[str, Any]:
    """The options that were chosen. A rate of death of 0 is a choice."""
    model = briefing.analysis.model
    options = {
        "death_rate": _Variable("death_rates") if isinstance(model.death_rate, tuple) else model.death_rate,
        "referral_by": model.referral_by,
        "routine_referral": model.routine_referral or None,
        "intake_trend": model.intake_trend or None,
    }
    return {name: value for name, value in options.items() if value is not None}


def _call(function: str, first: str, options: dict[str, Any]) -> str:
    arguments = [first, *(f"{name}={value!r}" for name, value in options.items())]
    line = f"{function}({', '.join(arguments)})"
    if len(line) <= _LINE_LENGTH:
        return line
    rows = [""]
    for argument in arguments:
        if rows[-1] and len(rows[-1]) + len(argument) > _LINE_LENGTH - 6:
            rows.append("")
        rows[-1] += f" {argument},"
    return "\n".join([f"{function}(", *(f"   {row}" for row in rows), ")"])
