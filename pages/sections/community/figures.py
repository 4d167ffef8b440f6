"""The Community page's cards, which follow the headline."""

import math

from pages.shared import state, widgets
from referral_core.analysis.delayed_entry import median_time
from referral_core.analysis.results import Results
from referral_core.estimation.kaplan_meier import KaplanMeier
from referral_core.inference.cautions import stood_for
from referral_core.intervals import Estimate
from referral_core.report.charts.style import ANSWERS, ORANGE, SERIES
from referral_core.report.words.allowances import death_rate_sentence, proviso
from referral_core.report.words.community import ON_FILE, SIZE, risk_of, stated_size
from referral_core.report.words.numbers import count, first_row, percent, rounded, span, years

_BEYOND = "An extrapolation beyond the clinic's follow-up."


def draw(results: Results, horizon: float) -> None:
    assert results.headline is not None
    curve, colour = results.headline.curve, SERIES[results.headline.key].colour
    if isinstance(curve, KaplanMeier):
        horizon, median = min(horizon, results.last_time), median_time(curve, results.cohort)
    else:
        median = curve.median_time()
    rate, about = first_row(curve.progression(horizon)), [f"{ANSWERS[results.headline.key].name}."]
    about += [_BEYOND] * (horizon > results.last_time)
    about += [given] if (given := _proviso(results)) else []
    if results.known is not None:
        alone = percent(first_row(results.known.fit.progression(horizon)).estimate)
        about.append(f"Without the known size: {alone}.")
    progress = widgets.Card(
        _risk(horizon),
        percent(rate.estimate),
        f"95% interval {span(rate, percent)}",
        " ".join(about),
        colour,
    )
    if isinstance(curve, KaplanMeier) and horizon <= curve.start:
        progress = widgets.Card(
            progress.name, "None", "", f"The curve starts at {years(curve.start)}.", colour
        )
    widgets.cards([_on_file(results), *_size(results, colour), progress, _median(results, median, colour)])


def draw_deaths(results: Results, horizon: float) -> None:
    fit, curve, colour = results.main_fit, results.with_deaths, SERIES["with_deaths"].colour
    assert fit is not None and curve is not None
    rate, alive = first_row(curve.progression(horizon)), fit.alive_at_close()
    really = widgets.Card(
        ANSWERS["with_deaths"].name,
        percent(rate.estimate),
        f"95% interval {span(rate, percent)}",
        f"{_risk(horizon)}, as some die first. {_proviso(results, deaths=False)}",
        colour,
    )
    left = widgets.Card(
        f"Alive without {state.current().analysis.wording.event} at the close",
        count(alive.estimate),
        f"95% interval {span(alive, count)}",
        "Of those whom the data accounts for, referred or not.",
        colour,
    )
    widgets.cards([really, left])
    widgets.caption(death_rate_sentence(results))


def _risk(horizon: float) -> str:
    words = risk_of(state.current().analysis.wording, horizon)
    return words[0].upper() + words[1:]


def _on_file(results: Results) -> widgets.Card:
    cohort, about = results.cohort, "All were analysed."
    if left_out := len(cohort.excluded):
        about = f"{len(cohort):,} were analysed."
        if (scaled_for := stood_for(cohort)) and results.main_fit is not None:
            about += f" Counts are scaled up for {scaled_for:,} left out."
    if cohort.outside_subgroup:
        about = f"In the subgroup. {about}"
    return widgets.Card(ON_FILE, f"{len(cohort) + left_out:,}", "", about, ORANGE)


def _proviso(results: Results, deaths: bool = True) -> str:
    return f"{given.strip().capitalize()}." if (given := proviso(results, deaths)) else ""


def _size(results: Results, colour: str) -> list[widgets.Card]:
    if results.main_fit is None:
        return []
    if (known := results.known) is not None:
        about = f"The data cannot account for {percent(known.unaccounted().estimate)} of them."
        if known.unaccounted().estimate == 0:
            about = "The data accounts for all of them."
        return [widgets.Card(SIZE, stated_size(known), "The known size", about, colour)]
    size, truth = results.main_fit.community_size(), state.current().source.truth
    about = "Those whom the data accounts for, referred or not."
    if results.with_deaths is not None:
        about = "Those whom the data accounts for, referred or not, alive or dead."
    if truth is not None:
        about += f" The true size is {truth.size:,}."
    interval = f"95% interval {span(size, count)}"
    return [widgets.Card(SIZE, count(size.estimate), interval, about, colour)]


def _median(results: Results, median: Estimate, colour: str) -> widgets.Card:
    name = f"Median years to {state.current().analysis.wording.event}"
    interval = f"95% interval {span(median, rounded)}" if math.isfinite(median.lower) else ""
    if math.isinf(median.estimate):
        when = "within the follow-up" if results.known is None else "at any time"
        return widgets.Card(name, "Not reached", interval, f"Fewer than half progress {when}.", colour)
    about = f"{_BEYOND * (median.estimate > results.last_time)} {_proviso(results)}".strip()
    return widgets.Card(name, rounded(median.estimate), interval, about, colour)
