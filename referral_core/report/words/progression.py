"""The headline in plain words, for the pages and the documents alike."""

from collections.abc import Iterable
from typing import Literal

import numpy as np

from referral_core.analysis.answer import Answer
from referral_core.analysis.answer.progression import Progression
from referral_core.inference import clinic_rates
from referral_core.intervals import Estimate
from referral_core.typeset.cells import Count, Rate, Share, capitalised, joined, listed
from referral_core.typeset.small_counts import threshold

Direction = Literal["down", "up", "negligible", "unclear"]
# A correction is negligible when it moves the smaller of the risk and its complement by less than this share.
_NEGLIGIBLE = 0.1


def risk_of(answer: Answer, time: float | None = None) -> str:
    return (
        f"risk of {answer.wording.event} within {answer.unit.words(answer.horizon if time is None else time)}"
    )


def direction(answer: Answer) -> Direction:
    """Which way the answer moves the clinic's own figure, where that still has one. Needs a `risk`."""
    assert answer.headline
    time = np.array([answer.naive.time])
    naive = answer.naive.rates(time).estimate.iloc[0]
    estimate, lower, upper, *_ = answer.headline.rates(time).iloc[0]
    if abs(estimate - naive) < max(_NEGLIGIBLE * min(naive, 1 - naive), 0.005):
        return "negligible"
    if lower <= naive <= upper:
        return "unclear"
    return "down" if estimate < naive else "up"


def finding(answer: Answer) -> str:
    """A title."""
    figure = f"{answer.adjective} figure"
    if not (curve := answer.headline):
        return f"No {figure} could be estimated from this data"
    if not curve.risk:
        return f"There is no {figure} as early as {answer.unit.words(answer.horizon)}"
    if not answer.risk:
        return f"The {figure} cannot be relied on for this data"
    return {
        "down": "The clinic's data makes progression look faster than it is",
        "up": "The clinic's data makes progression look slower than it is",
        "negligible": f"The {figure} differs little from the clinic's own",
        "unclear": f"The {figure} is too uncertain to tell from the clinic's own",
    }[direction(answer)]


def headline(answer: Answer) -> str:
    """What the clinic's data seems to say, and what the answer makes of it."""
    wording, naive = answer.wording, answer.naive
    if not (risk := naive.risk):
        return answer.statement
    end = ", where its follow-up ends" if naive.time < answer.horizon else ""
    return (
        f"At {wording.place}, {Share(risk).point} seem to {wording.reach} within "
        f"{answer.unit.words(naive.time)} of {wording.onset}{end}. {answer.statement}"
    )


def what_is_shown(answer: Answer) -> str:
    """One line for above the figures, with whatever shapes them."""
    among = answer.among if answer.risk else ""
    said = f"{capitalised(risk_of(answer))} of {answer.wording.onset}{answer.proviso()}{among}."
    # The proviso has said so already.
    others = [name for name in answer.allows_for if name not in ("deaths", "treatment")]
    return joined(said, f"Allows for {listed(others)}." if others else "")


def allows_for(answer: Answer, subject: str = "This") -> str:
    return f"{subject} allows for {listed(answer.allows_for)}." if answer.allows_for else ""


def proviso_note(answer: Answer) -> str:
    return f"Risks are{given}." if (given := answer.proviso()) else ""


def notes_on_the_model(answer: Answer) -> list[str]:
    """For beside any figure of the model's own."""
    return [answer.whom_the_model_describes(), proviso_note(answer)]


def notes_on(answer: Answer, curves: Iterable[Progression]) -> list[str]:
    """For beside the curves of several methods."""
    shown = {curve.key: curve for curve in curves}
    notes = [curve.note for curve in shown.values()]
    if "with_deaths" not in shown:
        return [proviso_note(answer), *notes]
    too = ", as is the life table" if "life_table" in shown else ""
    counting = (
        f"“{shown['with_deaths'].label}” is the share who really have the "
        f"event{answer.proviso(deaths=False)}{too}."
    )
    return [counting, f"The rest are risks{answer.proviso()}.", *notes]


def about_coarse_curves() -> str:
    if (below := threshold()) is None:
        return ""
    return f"Curves that count events are drawn straight between points at least {below:,} events apart."


def about_events(answer: Answer) -> str:
    """The number of events, which a clinic pins down better than the risk. Empty if not to be trusted."""
    if not answer.risk or not (events := answer.events):
        return ""
    wording, given, count = answer.wording, answer.proviso(), Count(events)
    expected = (
        f"About {count.people} ({count.interval}) {'would' if given else 'are expected to'} {wording.reach} "
        f"within {answer.unit.words(answer.horizon)} of {wording.onset}{given}."
    )
    if answer.unaccounted:
        return expected
    return f"{expected} That number is firmer than the risk: people who never progress do not change it."


def about_deaths(answer: Answer) -> str:
    """The share who really have the event, and who is left at the close."""
    if not answer.risk or not (curve := answer.with_deaths) or not (risk := curve.risk):
        return ""
    untreated = ", still without treatment" if answer.proviso(deaths=False) else ""
    said = (
        f"As some die first, {Share(risk).ci} really {answer.wording.reach} within "
        f"{answer.unit.words(answer.horizon)}{untreated}."
    )
    if not (alive := answer.alive_at_close):
        return said
    among = "Of those whom the data accounts for, about" if answer.unaccounted else "About"
    return (
        f"{said} {among} {Count(alive).people} ({Count(alive).interval}) were alive and event-free at the "
        "close."
    )


def about_referral(answer: Answer) -> str:
    """The share who came by routine referral, and the intake's growth."""
    if not (fit := answer.fit):
        return ""
    rates, said = {name: Estimate(*row) for name, row in fit.clinic_rates.iterrows()}, []
    if share := rates.get(clinic_rates.ROUTINE_SHARE):
        later = " after the backlog" if answer.cohort.backlog else ""
        said.append(
            f"Of the clinic's people{later}, {Share(share)} came by screening or chance rather than through "
            "illness."
        )
    if growth := rates.get(clinic_rates.GROWTH):
        unclear = ", so it may not have changed" if growth.lower <= 0 <= growth.upper else ""
        way = "grew" if growth.estimate > 0 else "changed"
        said.append(
            f"Each year, the share of those due who reached the clinic {way} by {Rate(growth)}{unclear}."
        )
    return joined(*said)


def about_the_life_table(answer: Answer) -> str:
    """What the known onsets say. Any clear disagreement with the model is a caveat."""
    if not (curve := answer.life_table) or not (risk := curve.risk):
        return ""
    wording, end = answer.wording, ", where the table ends" if curve.time < answer.horizon else ""
    said = (
        f"From the known onsets, with no model of referral, {Share(risk).ci} {wording.reach} within "
        f"{answer.unit.words(curve.time)} of {wording.onset}{end}."
    )
    model = answer.with_deaths or answer.headline
    if not answer.risk or not model or not (modelled := model.at([curve.time])[0]):
        return said
    counting = ", counting deaths," if answer.with_deaths else ""
    return f"{said} The {answer.adjective} figure{counting} is {Share(modelled).point}."
