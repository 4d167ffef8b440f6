"""What is on each slide, as plain text and numbers. Its words and numbers are the summary's."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from referral_core.analysis.answer import Answer
from referral_core.arrays import Floats
from referral_core.report.charts.parts import GREY, ORANGE, SERIES
from referral_core.report.exhibits import exhibits, marked
from referral_core.report.words import effects, forecast, progression, summary
from referral_core.report.words.regions import ANALYSED, IN_THE_COMMUNITY
from referral_core.typeset import small_counts
from referral_core.typeset.cells import Count, Ratio, capitalised, joined, listed, one_line
from referral_core.typeset.table import Cell, Grid, Table

TRUST = "How far to trust this"
_POINTS = 61
_SOURCE = "Method: Tom, Farewell and Bird (2014), Annals of Applied Statistics 8(2), 726–746."


@dataclass(frozen=True)
class Paragraph:
    text: str
    kind: Literal["plain", "bullet", "warning", "fine"] = "plain"


@dataclass(frozen=True)
class Card:
    """One large figure, with its name above it and at most two lines below."""

    name: str
    figure: str
    details: Sequence[str]
    colour: str
    is_headline: bool = False


@dataclass(frozen=True, eq=False)
class Line:
    """Per cents against time. A limit is one end of the headline's interval."""

    name: str
    colour: str
    x: Floats
    y: Floats
    style: Literal["headline", "other", "limit"]


@dataclass(frozen=True, eq=False)
class Graph:
    lines: Sequence[Line]
    x_title: str
    y_title: str
    end: float


@dataclass(frozen=True, eq=False)
class Slide:
    """The text stands above a table, below cards, and beside a graph."""

    title: str
    text: Sequence[Paragraph] = ()
    exhibit: Grid | Graph | tuple[Card, ...] | None = None
    footnote: str = ""


def cover(answer: Answer) -> Slide:
    title, subject = one_line(answer.analysis.report.title), summary.subject(answer)
    text = _plain(subject if title else summary.title(answer), summary.byline(answer))
    notes = joined(summary.SIMULATED if answer.source.simulated else "", summary.provenance(answer))
    return Slide(title or subject, text, footnote=notes)


def footer(answer: Answer) -> str:
    """Slides get copied one at a time, so each says what must not be forgotten."""
    rounded = "Counts are rounded." if small_counts.threshold() else ""
    return joined(summary.reminder(answer, f"on the slide “{TRUST}”"), rounded)


def slides(answer: Answer) -> list[Slide]:
    """All but the cover. The appendix has the main tables."""
    found: list[Slide | None] = [_finding(answer)]
    if answer.risk:
        found += [one(answer) for one in (_progression, _community, _planning, _regions, _risk_factors)]
    found += [_trust(answer), _recommendation(answer)]
    found += (
        Slide(f"Appendix: {one.table.title}", (), one.table.grid(), one.table.note)
        for one in exhibits(answer, "main")
    )
    return list(filter(None, found))


def _plain(*texts: str) -> list[Paragraph]:
    return [Paragraph(text) for text in texts if text]


def _bullets(texts: Iterable[str]) -> list[Paragraph]:
    return [Paragraph(text, "bullet") for text in texts if text]


def _finding(answer: Answer) -> Slide:
    cards = tuple(
        Card(c.name, c.frequency, c.details, c.colour, c.is_headline) for c in summary.crowds(answer)
    )
    said = _plain(progression.headline(answer), summary.meaning(answer))
    return Slide(summary.title(answer), said, cards or None, progression.allows_for(answer))


def _progression(answer: Answer) -> Slide:
    """The curves behind the cards, as far as the horizon."""
    wording, crowds = answer.wording, summary.crowds(answer)
    lines = sorted(
        (line for crowd in crowds for line in _lines(crowd)), key=lambda line: line.style == "limit"
    )
    graph = Graph(
        lines,
        f"{answer.unit.heading} since {wording.onset}",
        f"{capitalised(wording.reached)} (%)",
        answer.unit.count(answer.horizon),
    )
    notes = [
        *progression.notes_on(answer, (crowd.curve for crowd in crowds)),
        progression.about_coarse_curves(),
    ]
    if answer.horizon > answer.last_time:
        notes.append(
            f"Beyond {answer.unit.words(answer.last_time)}, where follow-up ends, the curves are an "
            "extrapolation."
        )
    title = marked(f"Progression in the {answer.unit.words(answer.horizon)} after {wording.onset}", answer)
    return Slide(title, _plain(answer.whom, answer.why_this_method), graph, joined(*notes))


def _lines(crowd: summary.Crowd) -> Iterator[Line]:
    risks = 100 * crowd.curve.over(np.linspace(crowd.curve.start, crowd.curve.time, _POINTS))
    line = partial(Line, colour=crowd.colour, x=crowd.unit.count(risks.index.to_numpy()))
    yield line(crowd.name, y=risks.estimate.to_numpy(), style="headline" if crowd.is_headline else "other")
    if crowd.is_headline:
        yield line("95% CI", y=risks.lower.to_numpy(), style="limit")
        yield line("95% CI, upper limit", y=risks.upper.to_numpy(), style="limit")


def _community(answer: Answer) -> Slide | None:
    if not (size := answer.size) or not (headline := answer.headline):
        return None
    people, colour = Count(size), SERIES[headline.key].colour
    figure = f"about {people.point}" if people.limits else people.point
    cards = [
        Card(ANALYSED, Count(len(answer.cohort)).point, ["people"], ORANGE),
        Card(IN_THE_COMMUNITY, figure, ["people", people.interval or "as stated"], colour, is_headline=True),
    ]
    if events := answer.events:
        name = "Events, if nobody died" if answer.with_deaths else "Events in the community"
        details = [
            f"within {answer.unit.words(answer.horizon)} of {answer.wording.onset}",
            Count(events).interval,
        ]
        cards.append(Card(name, f"about {Count(events).point}", details, GREY))
    how_many = summary.how_many(answer)
    return Slide(
        marked(f"The clinic's patients come from a community of {figure} people", answer),
        _bullets([how_many.text, progression.about_deaths(answer)]),
        tuple(cards),
        joined(answer.about_the_death_rate, how_many.footnote),
    )


def _planning(answer: Answer) -> Slide | None:
    section, expected = summary.plan(answer), forecast.expected(answer)
    if not expected or section.table is None:
        return Slide(section.heading, _plain(section.text)) if section.text else None
    title = marked(forecast.title(answer, expected), answer, "forecast")
    return Slide(title, _plain(forecast.not_yet_seen(expected)), section.table.grid(), section.footnote)


def _regions(answer: Answer) -> Slide | None:
    if (section := summary.by_region(answer)).table is None:
        return Slide(section.heading, _plain(section.text)) if section.text else None
    return Slide(marked(section.text.removesuffix("."), answer), (), section.table.grid(), section.footnote)


def _risk_factors(answer: Answer) -> Slide | None:
    if not (found := effects.main_ratios(answer)):
        return None
    event, clear = answer.wording.event, effects.clearest(found)
    names = (
        listed([f"“{one.covariate}”" for one in clear]) if len(clear) <= 3 else f"{len(clear)} risk factors"
    )
    title = f"No risk factor has a clear effect on the time to {event}"
    if clear:
        title = f"The time to {event} varies with {names}"
    rows: list[list[Cell]] = []
    for one, ratio in found.items():
        change = effects.change_in_time(ratio, limits=False) if effects.is_clear(ratio) else "no clear effect"
        rows.append([effects.who_is_compared(one), change, Ratio(ratio)])
    adjusted = "Each allows for the other risk factors." if answer.cohort.covariates.shape[1] > 1 else ""
    notes = [effects.how_to_read(event), adjusted, effects.NOT_CAUSES, answer.whom_the_model_describes()]
    table = Table(title, ["Who", f"Time to {event}", "Time ratio"], rows, notes)
    return Slide(marked(title, answer), (), table.grid(), table.note)


def _trust(answer: Answer) -> Slide:
    serious = [summary.warning(answer), *(one.text for one in answer.caveats if one.serious)]
    others = [
        *(one.text for one in answer.caveats if not one.serious),
        progression.about_the_life_table(answer),
    ]
    others += [*summary.about_checks(answer), "" if answer.size else answer.about_size]
    text = [*(Paragraph(one, "warning") for one in serious if one), *_bullets(others)]
    return Slide(TRUST, text, footnote=joined(small_counts.statement(), _SOURCE if answer.fit else ""))


def _recommendation(answer: Answer) -> Slide | None:
    if not (said := summary.recommendation(answer)):
        return None
    *paragraphs, whose = said
    return Slide(
        "Recommendation",
        [*(_bullets(paragraphs) if len(paragraphs) > 1 else _plain(*paragraphs)), Paragraph(whose, "fine")],
    )
