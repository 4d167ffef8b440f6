"""The Community page's cards, which follow the headline."""

import math
from dataclasses import replace

from pages.shared import risk_cards, widgets
from referral_core.analysis.answer import Answer
from referral_core.analysis.entries import write_size
from referral_core.inference.cautions import stood_for
from referral_core.report.charts.parts import ORANGE, SERIES
from referral_core.report.tables.columns import cell
from referral_core.report.words.progression import allows_for, risk_of
from referral_core.report.words.regions import IN_THE_COMMUNITY, ON_FILE
from referral_core.typeset.cells import Count, Number, Share, capitalised, joined


def of_the_headline(answer: Answer) -> None:
    curve = answer.headline
    assert curve
    colour, about = (
        SERIES[curve.key].colour,
        joined(f"{curve.label}.", _provisos(answer, curve.time), allows_for(answer)),
    )
    if answer.unaccounted and answer.fit and (alone := answer.curves[answer.fit.method].risk):
        about += f" Without the known size: {Share(alone).point}."
    remark = (
        joined(capitalised(answer.proviso().strip()), risk_cards.was(answer))
        if answer.risk
        else "Not to be relied on"
    )
    risk = widgets.Card.of(
        capitalised(risk_of(answer, curve.time)), cell(Share, curve.risk), about, colour, True, remark
    )
    widgets.cards(
        [_on_file(answer), *([_size(answer, colour)] if answer.size else []), risk, _median(answer, colour)]
    )


def of_the_size(answer: Answer) -> None:
    """With, where deaths are allowed for, those who really have the event and those left at the close."""
    assert answer.headline
    colour, wording = SERIES[answer.headline.key].colour, answer.wording
    events = widgets.Card.of(
        f"Events within {answer.unit.words(answer.horizon)}", cell(Count, answer.events), "", colour
    )
    found = [_size(answer, colour), events]
    if curve := answer.with_deaths:
        colour = SERIES[curve.key].colour
        about = f"{capitalised(risk_of(answer))}{answer.proviso(deaths=False)}, as some die first."
        found.append(widgets.Card.of(str(curve.label), cell(Share, curve.risk), about, colour))
        name, about = f"Alive without {wording.event} at the close", "Of those whom the data accounts for."
        found.append(widgets.Card.of(name, cell(Count, answer.alive_at_close), about, colour))
    widgets.cards(found)


def _provisos(answer: Answer, time: float) -> str:
    beyond = "An extrapolation beyond the clinic's follow-up." if time > answer.last_time else ""
    given = answer.proviso().strip()
    return joined(beyond, given and f"{given.capitalize()}.")


def _on_file(answer: Answer) -> widgets.Card:
    cohort, about = answer.cohort, "All were analysed."
    if left_out := len(cohort.excluded):
        about = f"{Count(len(cohort))} were analysed."
        if (scaled_for := stood_for(cohort)) and answer.size:
            about += f" Counts are scaled up for {Count(scaled_for)} left out."
    if cohort.outside_subgroup:
        about = f"In the subgroup. {about}"
    return widgets.Card.of(ON_FILE, Count(len(cohort) + left_out), about, ORANGE)


def _size(answer: Answer, colour: str) -> widgets.Card:
    if share := answer.unaccounted:
        about = f"The data cannot account for {Share(share).point} of them."
        if share.estimate == 0:
            about = "The data accounts for all of them."
        stated = write_size(answer.analysis.outside.size)
        return widgets.Card(IN_THE_COMMUNITY, stated, "The known size", about, colour)
    about = (
        f"Those whom the data accounts for, referred or not{', alive or dead' if answer.with_deaths else ''}."
    )
    if (truth := answer.source.truth) is not None:
        about += f" The true size is {Count(truth.size)}."
    return widgets.Card.of(IN_THE_COMMUNITY, cell(Count, answer.size), about, colour)


def _median(answer: Answer, colour: str) -> widgets.Card:
    median = answer.median
    card = widgets.Card.of(
        f"Median {answer.unit.name} to {answer.wording.event}",
        cell(Number, median and answer.unit.estimate(median)),
        "",
        colour,
    )
    if not median:
        return card
    if math.isinf(median.estimate):
        when = "at any time" if answer.unaccounted else "within the follow-up"
        return replace(card, value="Not reached", about=f"Fewer than half progress {when}.")
    return replace(card, about=_provisos(answer, median.estimate))
