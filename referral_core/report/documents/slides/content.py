"""The slides of a briefing. Their words and numbers are the summary's."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from referral_core.estimation.kaplan_meier import KaplanMeier
from referral_core.report.documents import own_words, summary
from referral_core.report.documents.briefing import SIMULATED, Briefing
from referral_core.report.documents.hiding.charts import about_steps, counted_steps
from referral_core.report.documents.hiding.warnings import death_rate
from referral_core.report.documents.projection import (
    HOW_TO_READ,
    projected,
    projection_caveat,
    projection_title,
)
from referral_core.report.documents.regions import region_section
from referral_core.report.documents.risk_factors import NOT_CAUSES, clearest, effects, effects_table
from referral_core.report.documents.slides.cards import community_cards, rate_cards
from referral_core.report.documents.slides.slide import Graph, Line, Paragraph, Slide
from referral_core.report.documents.summary_checks import checks_points
from referral_core.report.documents.summary_html import crowds
from referral_core.report.words import allowances, community
from referral_core.report.words.events import share_reached
from referral_core.report.words.numbers import years
from referral_core.report.words.planning import calendar_close
from referral_core.report.words.tables import written

_POINTS = 61
_SOURCE = "Method: Tom, Farewell and Bird (2014), Annals of Applied Statistics 8(2), 726–746."


def cover(briefing: Briefing) -> Slide:
    report, subject = briefing.analysis.report, summary.subject(briefing)
    title = own_words.title(report)
    text = _plain(subject if title else summary.title(briefing), own_words.byline(report))
    notes = [briefing.warning, SIMULATED * briefing.source.simulated, briefing.provenance]
    return Slide(title or subject, text, footnote=_joined(notes))


def footer(briefing: Briefing) -> str:
    """Slides get copied one at a time, so each says what must not be forgotten."""
    parts = ["Simulated data." * briefing.source.simulated, briefing.warning]
    if briefing.caveats:
        parts.append("Read with the slide “How far to trust this”.")
    if briefing.small:
        parts.append(f"Counts below {briefing.small.below:,} are hidden.")
    return _joined(parts)


def slides(briefing: Briefing) -> list[Slide]:
    """All but the cover."""
    found: list[Slide | None] = [_finding(briefing)]
    if briefing.quotable is not None:
        found += [_progression(briefing), _community(briefing), _planning(briefing)]
        found += [_regions(briefing), _risk_factors(briefing)]
    return list(filter(None, [*found, _trust(briefing), _recommendation(briefing)]))


def _joined(sentences: Iterable[str]) -> str:
    return " ".join(filter(None, sentences))


def _plain(*texts: str) -> list[Paragraph]:
    return [Paragraph(text) for text in texts if text]


def _bullets(texts: Iterable[str]) -> list[Paragraph]:
    return [Paragraph(text, "bullet") for text in texts if text]


def _warnings(briefing: Briefing) -> list[Paragraph]:
    return [Paragraph(caveat.text, "warning") for caveat in briefing.caveats if caveat.serious]


def _finding(briefing: Briefing) -> Slide:
    said = _plain(summary.opening(briefing, short=True), summary.meaning(briefing) * bool(briefing.quotable))
    return Slide(
        summary.title(briefing),
        [*_warnings(briefing), *said],
        rate_cards(briefing) or None,
        allowances.allows_for(briefing.results),
    )


def _progression(briefing: Briefing) -> Slide:
    """The curves behind the cards, as far as the horizon."""
    results, wording = briefing.results, briefing.analysis.wording
    lines = sorted(_lines(briefing), key=lambda line: line.style == "limit")
    graph = Graph(lines, f"Years since {wording.onset}", share_reached(wording), briefing.horizon)
    notes = [
        results.delayed_entry_note * briefing.is_delayed_entry,
        allowances.curves_note(results),
    ]
    if briefing.horizon > results.last_time:
        notes.append(
            f"Beyond {years(results.last_time)}, where follow-up ends, the curves are an extrapolation."
        )
    if briefing.small:
        notes.append(about_steps(briefing.small))
    return Slide(
        f"Progression in the {years(briefing.horizon)} after {wording.onset}",
        _plain(community.whom_it_describes(results, wording), briefing.scope * briefing.is_delayed_entry),
        graph,
        _joined(notes),
    )


def _lines(briefing: Briefing) -> Iterator[Line]:
    steps = counted_steps(briefing)
    for crowd in crowds(briefing):
        curve, start, end = briefing.results.curves[crowd.key], 0.0, briefing.horizon
        if isinstance(curve, KaplanMeier):
            start, end = curve.start, min(end, curve.last_time)
        times = np.linspace(start, end, _POINTS)
        rates = 100 * (steps[crowd.key].joined(times) if crowd.key in steps else curve.progression(times))
        line = partial(Line, colour=crowd.colour, x=rates.index.to_numpy())
        yield line(
            crowd.name, y=rates.estimate.to_numpy(), style="headline" if crowd.is_headline else "other"
        )
        if crowd.is_headline:
            yield line("95% interval", y=rates.lower.to_numpy(), style="limit")
            yield line("95% interval, upper limit", y=rates.upper.to_numpy(), style="limit")


def _community(briefing: Briefing) -> Slide | None:
    results, wording, horizon = briefing.results, briefing.analysis.wording, briefing.horizon
    if briefing.quotable_fit is None:
        return None
    cards = community_cards(briefing)
    said = [
        summary.size(briefing),
        community.events_sentence(results, wording, horizon),
        allowances.deaths_sentence(results, wording, horizon),
    ]
    return Slide(
        f"The clinic's patients come from a community of {cards[1].figure} people",
        _bullets(said),
        cards,
        _joined([death_rate(results, briefing.small), allowances.referral_sentences(results)]),
    )


def _planning(briefing: Briefing) -> Slide | None:
    results, fit = briefing.results, briefing.quotable_fit
    if fit is None:
        return None
    if (section := summary.planning_section(briefing)).table is None:
        return Slide(section.heading, _plain(section.text))
    events = projected(results.known or fit)
    title = projection_title(events, briefing.analysis.wording, calendar_close(results.cohort))
    text = [
        *_plain(summary.not_yet_seen(events)),
        Paragraph(projection_caveat(results, briefing.analysis.wording), "fine"),
    ]
    return Slide(title, text, section.table, HOW_TO_READ)


def _regions(briefing: Briefing) -> Slide | None:
    if (section := region_section(briefing)) is None:
        return None
    if section.table is None:
        return Slide(section.heading, _plain(section.text))
    return Slide(section.text.removesuffix("."), exhibit=section.table, footnote=section.footnote)


def _risk_factors(briefing: Briefing) -> Slide | None:
    event = briefing.analysis.wording.event
    if not (found := effects(briefing.results)):
        return None
    clear = clearest(found)
    names = (
        allowances.listed([f"“{one.covariate}”" for one in clear])
        if len(clear) <= 3
        else f"{len(clear)} risk factors"
    )
    notes = [
        f"A time ratio of 0.5 halves the time to {event}.",
        "Each allows for the other risk factors." * (len(briefing.results.cohort.covariates) > 1),
        NOT_CAUSES,
        community.whom_the_model_describes(briefing.results),
    ]
    return Slide(
        f"The time to {event} varies with {names}"
        if clear
        else f"No risk factor has a clear effect on the time to {event}",
        exhibit=written(effects_table(found, event)),
        footnote=_joined(notes),
    )


def _trust(briefing: Briefing) -> Slide:
    others = [caveat.text for caveat in briefing.caveats if not caveat.serious]
    if briefing.results.life_table is not None:
        second = summary.life_table_section(briefing)
        others.append(_joined([second.text, second.footnote]))
    no_forecast = summary.no_forecast(briefing) if briefing.is_delayed_entry else ""
    text = [*_warnings(briefing), *_bullets([*others, *checks_points(briefing), no_forecast])]
    sources = [briefing.small.statement, briefing.provenance, "" if briefing.is_delayed_entry else _SOURCE]
    return Slide("How far to trust this", text, footnote=_joined(sources))


def _recommendation(briefing: Briefing) -> Slide | None:
    report = briefing.analysis.report
    if not (paragraphs := own_words.recommendation(report)):
        return None
    text = _bullets(paragraphs) if len(paragraphs) > 1 else _plain(*paragraphs)
    return Slide("Recommendation", [*text, Paragraph(own_words.whose_recommendation(report), "fine")])
