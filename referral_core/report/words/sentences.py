"""The headline in plain words, for the pages and the briefing alike. Everything returned is plain text."""

from typing import Literal

from referral_core.analysis.results import Results, rates_of
from referral_core.analysis.settings import Wording
from referral_core.estimation.kaplan_meier import KaplanMeier
from referral_core.inference.fitted_model import is_trusted
from referral_core.report.words.allowances import proviso
from referral_core.report.words.community import stated_size
from referral_core.report.words.events import reach
from referral_core.report.words.numbers import count, first_row, percent, with_interval, years

Direction = Literal["down", "up", "negligible", "unclear", "untrusted"]

# A correction is negligible when it moves the smaller of the rate and its complement by less than this share.
_NEGLIGIBLE = 0.1
_DELAYED_ENTRY_FINDINGS = {
    "negligible": "Allowing for delayed entry changes little here",
    "unclear": "The delayed-entry figure is too uncertain to tell from the clinic's own",
    "untrusted": "The delayed-entry curve cannot be relied on for this data",
}
SEARCH_NOTE = (
    "Intervals take the cut points as given. They ignore the search that chose them, so they may be a little "
    "too narrow."
)


def direction(results: Results, horizon: float) -> Direction:
    """Which way the correction moves the clinic's own figure, and whether the data can tell."""
    if results.headline is None or not results.headline.trusted:
        return "untrusted"
    # Compared where the clinic still has a figure of its own.
    time = min(horizon, results.last_time)
    naive = first_row(results.kaplan_meier.progression(time)).estimate
    corrected = first_row(results.headline.curve.progression(time))
    if abs(corrected.estimate - naive) < max(_NEGLIGIBLE * min(naive, 1 - naive), 0.005):
        return "negligible"
    if corrected.lower <= naive <= corrected.upper:
        return "unclear"
    return "down" if corrected.estimate < naive else "up"


def finding(results: Results, horizon: float) -> str:
    if results.headline is not None and rates_of(results.headline.curve, horizon).estimate.isna().all():
        return f"There is no delayed-entry figure as early as {years(horizon)}"
    way = direction(results, horizon)
    if results.model.event_first_is_lost and way in _DELAYED_ENTRY_FINDINGS:
        return _DELAYED_ENTRY_FINDINGS[way]
    return {
        "down": "The clinic's data makes progression look faster than it is",
        "up": "The clinic's data makes progression look slower than it is",
        "negligible": "Correcting for referral changes little here",
        "unclear": "The corrected figure is too uncertain to tell from the clinic's own",
        "untrusted": "The correction cannot be relied on for this data",
    }[way]


def clinic_sentence(results: Results, wording: Wording, horizon: float) -> str:
    time = min(horizon, results.last_time)
    naive = percent(first_row(results.kaplan_meier.progression(time)).estimate)
    end = ", where its follow-up ends" if time < horizon else ""
    return (
        f"At {wording.place}, {naive} seem to {reach(wording)} within {years(time)} of {wording.onset}{end}."
    )


def headline(results: Results, wording: Wording, horizon: float) -> str:
    return f"{clinic_sentence(results, wording, horizon)} {answer_sentence(results, horizon)}"


def answer_sentence(results: Results, horizon: float) -> str:
    """The figure to quote and whom it describes, to follow `clinic_sentence`."""
    answer, fit = results.headline, results.main_fit
    if answer is None:
        return "No corrected figure could be estimated."
    if not answer.trusted:
        if is_trusted(fit):
            return "The stated size conflicts with the model, so no corrected figure should be relied on."
        return "This data cannot give a corrected figure that should be relied on."
    if isinstance(answer.curve, KaplanMeier):
        return _delayed_entry_answer(answer.curve, min(horizon, results.last_time), proviso(results))
    assert fit is not None
    rate = with_interval(first_row(answer.curve.progression(horizon))) + proviso(results)
    when = f" by {years(horizon)}, an extrapolation," if horizon > results.last_time else ""
    if results.known is not None:
        alone = percent(first_row(fit.progression(horizon)).estimate)
        return (
            f"In the whole community of {stated_size(results.known)} people, the figure{when} is {rate}. "
            f"Without that size, the correction gives {alone}."
        )
    return (
        f"Allowing for who gets referred, the figure{when} is {rate}, among the "
        f"{count(fit.community_size().estimate)} or so people whom the clinic's data can account for. "
        "It is lower if others never progress."
    )


def _delayed_entry_answer(curve: KaplanMeier, time: float, given: str) -> str:
    if time <= curve.start:
        return f"The delayed-entry curve starts only at {years(curve.start)}, so it has no figure by then."
    among = f", among people still event-free at {years(curve.start)}" if curve.start else ""
    return (
        "Counting each person only from their referral (delayed entry), the figure is "
        f"{with_interval(first_row(curve.progression(time)))}{given}{among}."
    )


def why_no_correction(wording: Wording) -> str:
    return (
        f"People who {reach(wording)} before coming to {wording.place} are not in this file. The "
        "referral correction assumes that the event brings them in, so here it would move the figure the "
        "wrong way. Delayed entry, which counts each person only from their referral, is used instead."
    )


def life_table_sentence(results: Results, wording: Wording, horizon: float) -> str:
    """What the known onsets say, and whether the model agrees. Empty without them."""
    if (table := results.life_table) is None:
        return ""
    time = min(horizon, table.last_time)
    rate, end = first_row(table.progression(time)), ", where the table ends" if time < horizon else ""
    said = (
        f"From the known onsets, with no model of referral, {with_interval(rate)} "
        f"{reach(wording)} within {years(time)} of {wording.onset}{end}."
    )
    if (compared := results.against_life_table(horizon)) is None:
        return said
    model = compared.modelled
    name = "the corrected figure" if results.known is None else "the figure with the known size"
    if results.with_deaths is not None:
        name = "the figure that counts deaths"
    if compared.agrees:
        return f"{said} That agrees with {name}, {percent(model.estimate)}: their intervals overlap."
    why = "Check the onsets, and the model's checks."
    if compared.explained_by_intake:
        why = "The life table misses the events that a smaller intake kept off the file."
    elif results.known is None and rate.estimate < model.estimate:
        why = "The community may hold people who never progress, whom the model cannot see."
    return f"{said} That disagrees with {name}, {percent(model.estimate)}. {why}"
