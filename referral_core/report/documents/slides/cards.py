"""The large figures at the top of a slide."""

from referral_core.analysis.by_size import events_by
from referral_core.report.charts.style import GREY, ORANGE, SERIES
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.slides.slide import Card
from referral_core.report.documents.summary_html import crowds
from referral_core.report.words.community import stated_size
from referral_core.report.words.numbers import count, span, years


def rate_cards(briefing: Briefing) -> tuple[Card, ...]:
    return tuple(
        Card(
            one.name,
            one.frequency,
            [f"within {one.time}", f"95% interval {one.interval}"],
            one.colour,
            one.is_headline,
        )
        for one in crowds(briefing)
    )


def community_cards(briefing: Briefing) -> tuple[Card, ...]:
    """The clinic, its community, and the community's events. Needs a `quotable_fit`."""
    results, headline, fit = briefing.results, briefing.quotable, briefing.quotable_fit
    assert headline is not None and fit is not None
    size = fit.community_size()
    figure, detail = f"about {count(size.estimate)}", f"95% interval {span(size, count)}"
    if results.known is not None:
        figure, detail = stated_size(results.known), "as stated"
    cards = [
        Card("Analysed at the clinic", f"{len(results.cohort):,}", ["people"], ORANGE),
        Card("In the community", figure, ["people", detail], SERIES[headline.key].colour, is_headline=True),
    ]
    if (events := events_by(results, briefing.horizon)) is not None:
        details = [
            f"within {years(briefing.horizon)} of {briefing.analysis.wording.onset}",
            f"95% interval {span(events, count)}",
        ]
        name = "Events, if nobody died" if results.with_deaths is not None else "Events in the community"
        cards.append(Card(name, f"about {count(events.estimate)}", details, GREY))
    return tuple(cards)
