"""The few lines of Python that reproduce an analysis, using only the public API.

Every value goes through repr, so a user's text cannot become code.
"""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from referral_core.analysis.answer import Answer
from referral_core.analysis.kept_models import compare
from referral_core.analysis.longer_analyses import kind_and_method
from referral_core.analysis.settings import ModelSettings, Outside
from referral_core.cohort.settings import DataSettings, cohort_arguments, reading_arguments
from referral_core.community.register import COLUMNS
from referral_core.inference.fitted_model import Fit
from referral_core.model.families import FAMILIES
from referral_core.unavailable import Unavailable


def python_snippet(answer: Answer) -> str:
    """It asks only for what the analysis has, so it runs to its end even where a fit failed."""
    data = answer.analysis.data
    parts = [
        [table_call("table", answer.source.name, data), cohort_call("cohort", "table", data)],
        _uncorrected(answer),
        [] if not answer.fit else _corrected(answer, answer.fit),
        _life_table(answer),
        _regions(answer),
        _what_ifs(answer),
        _longer_analyses(answer),
        _kept_models(answer),
    ]
    body = "\n\n".join(filter(None, map("\n".join, parts)))
    uses_pandas = any(line.startswith(("onsets = pd.", "death_rates = pd.")) for line in body.split("\n"))
    imports = (
        "import pandas as pd\nimport referral_core as rc" if uses_pandas else "import referral_core as rc"
    )
    return f"{imports}\n\n{body}\n"


def _uncorrected(answer: Answer) -> Iterator[str]:
    model, times = answer.model, [answer.horizon]
    yield f"print(rc.kaplan_meier(cohort).progression({times}))  # the clinic, naive"
    if answer.delayed_entry:
        yield curve_call("curve", "cohort", model)
        yield f"print(curve.progression({times}))  # with delayed entry"
        yield "print(curve.note)"
    if "naive" in answer.regressions:
        yield f"print(rc.naive_regression(cohort, {model.family!r}))"
    if answer.fits:
        yield from death_table(model)
    if "delayed_entry" in answer.regressions:
        yield f"print(rc.naive_regression(cohort, {model.family!r}, delayed_entry=True))"


def _corrected(answer: Answer, fit: Fit) -> Iterator[str]:
    results, outside, times = answer.results, answer.results.outside, [answer.horizon]
    headline = "known" if answer.unaccounted else "fit"
    yield call("fit = rc.fit", "cohort", fit_arguments(results.model, fit.method))
    yield f"print(fit.progression({times}))  # the paper's correction"
    for method in results.fits.keys() - {fit.method}:
        yield call("other_fit = rc.fit", "cohort", fit_arguments(results.model, method))
        yield f"print(other_fit.progression({times}))"
    if answer.unaccounted:
        yield call("known = fit.with_community", repr(outside.size), reaching(outside))
        yield f"print(known.progression({times}))  # with the known size"
        yield "print(known.unaccounted())"
    if answer.with_deaths:
        yield f"print({headline}.progression({times}, with_deaths=True))  # death as a competing risk"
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
    yield f"print({headline}.projected_events({list(answer.times_ahead)}))"
    yield f"print(rc.check(fit, {answer.horizon!r}))"


def _life_table(answer: Answer) -> Iterator[str]:
    if answer.results.life_table:
        outside = answer.results.outside
        yield from ["periods = [", *(f"    {period!r}," for period in outside.onsets), "]"]
        yield f"onsets = pd.DataFrame(periods, columns={list(COLUMNS)})"
        gap = {"visit_gap": answer.results.life_table.visit_gap}
        yield call("life_table = rc.life_table", "cohort, onsets", reaching(outside) | gap)
        yield f"print(life_table.progression({[answer.horizon]}), life_table.warnings)"


def _regions(answer: Answer) -> Iterator[str]:
    results, horizon = answer.results, answer.horizon
    if not answer.regions:
        return
    if not answer.fit:
        options = {"family": results.model.family, "start": results.model.delayed_entry_start}
        yield call("regions = rc.compare_regions", f"cohort, {horizon!r}", options)
    else:
        yield f"regions = rc.compare_regions({'known' if answer.unaccounted else 'fit'}, {horizon!r})"
        yield "print(regions.size, regions.events)"
    yield "print(regions.rate, regions.standardised, regions.effects.table)"


def _what_ifs(answer: Answer) -> Iterator[str]:
    analysis = answer.analysis
    for what_if in analysis.what_ifs:
        if answer.hypothetical(what_if.mix):
            yield call("what_if = fit.hypothetical_community", repr(what_if.mix), {"seed": analysis.seed})
            yield f"print({what_if.name!r}, what_if.progression({[answer.horizon]}))"


def _longer_analyses(answer: Answer) -> Iterator[str]:
    analysis, results, times = answer.analysis, answer.results, [answer.horizon]
    for extra, outcome in answer.outcomes.items():
        if isinstance(outcome, Unavailable):
            continue
        kind, method = kind_and_method(extra)
        fit = "fit" if answer.fits.get(method) is answer.fit else "other_fit"
        if kind == "bootstrap":
            options = {"resamples": analysis.resamples, "times": times, "seed": analysis.seed}
            yield call("resampled = rc.bootstrap", fit, options)
            yield "print(resampled.coefficients, resampled.progression)"
        elif kind == "draws":
            options = {"independent": analysis.independent_draws, "seed": analysis.seed}
            yield call(f"draws = {fit}.community_draws", str(analysis.draws), options)
            yield f"print(draws.progression({times}))"
        elif kind == "groups":
            yield call("groups = rc.fit_groups", "cohort", fit_arguments(results.model, method))
            yield "for name, one in groups.fits.items():"
            yield f"    print(name, one.progression({times}))"
        elif kind == "families":
            first = f"cohort, {list(results.model.nu)}"
            yield call("families = rc.compare_families", first, clinic_arguments(results.model))
            yield "print(families)"
        else:
            yield "# The sensitivity chart repeats rc.fit, changing one argument at a time."


def _kept_models(answer: Answer) -> Iterator[str]:
    for one in compare(answer):
        kept, other, table = one.kept, one.answer, "table"
        if one.is_current or not other or not other.headline:
            continue
        if reading_arguments(kept.data) != reading_arguments(answer.analysis.data):
            yield table_call(table := "kept_table", answer.source.name, kept.data)
        yield cohort_call("kept_cohort", table, kept.data)
        if not (fit := other.fit):
            yield curve_call("kept", "kept_cohort", kept.model)
        else:
            yield from death_table(kept.model)
            yield call("kept = rc.fit", "kept_cohort", fit_arguments(kept.model, fit.method))
            if fit.cohort.terms:
                yield f"print({kept.name!r}, kept.time_ratios())"
        if other.unaccounted:
            yield call("kept = kept.with_community", repr(kept.outside.size), reaching(kept.outside))
        yield f"print({kept.name!r}, kept.progression({[answer.horizon]}))"


_LINE_LENGTH = 78


class _Variable(str):
    """One of the snippet's own names, written without quotes."""

    def __repr__(self) -> str:
        return str(self)


def table_call(name: str, file: str, data: DataSettings) -> str:
    return call(f"{name} = rc.read_table", repr(file), reading_arguments(data))


def cohort_call(name: str, table: str, data: DataSettings) -> str:
    return call(f"{name} = rc.Cohort.from_{data.times}", table, cohort_arguments(data))


def curve_call(name: str, cohort: str, model: ModelSettings) -> str:
    return call(
        f"{name} = rc.kaplan_meier", cohort, {"delayed_entry": True, "start": model.delayed_entry_start}
    )


def death_table(model: ModelSettings) -> Iterator[str]:
    """The lines that must come before any call with this model's options."""
    if isinstance(rates := model.fit_options.death_rate, pd.DataFrame):
        yield from ["bands = [", *(f"    {band!r}," for band in rates.itertuples(False, None)), "]"]
        yield f"death_rates = pd.DataFrame(bands, columns={list(rates)})"


def fit_arguments(model: ModelSettings, method: str | None = None) -> dict[str, Any]:
    options = ({"method": method} if method else {}) | {"family": model.family, "nu": list(model.nu)}
    return options | ({"paper_weights": True} if model.paper_weights else {}) | clinic_arguments(model)


def clinic_arguments(model: ModelSettings) -> dict[str, Any]:
    """The options that were chosen. A rate of death of 0 is a choice."""
    options = {
        "death_rate": _Variable("death_rates") if isinstance(model.death_rate, tuple) else model.death_rate,
        "referral_by": model.referral_by,
        "routine_referral": model.routine_referral or None,
        "intake_trend": model.intake_trend or None,
    }
    return {name: value for name, value in options.items() if value is not None}


def reaching(outside: Outside) -> dict[str, Any]:
    return {} if outside.reaching == 1 else {"reaching": outside.reaching}


def call(function: str, first: str, options: dict[str, Any]) -> str:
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
