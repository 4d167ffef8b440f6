"""What an analysis takes on trust, because no check can test it."""

from referral_core.analysis.results import Results
from referral_core.analysis.settings import Wording
from referral_core.checks.assumptions import ASSUMPTIONS, NOBODY_DIES, about_follow_up, assumptions_of
from referral_core.report.words.events import is_any_death

_DELAYED_ENTRY = (
    "People who have not been referred yet face the same risk as those already in the clinic, at the same "
    "time since onset.",
    "People in the clinic soon after onset are typical. The start of the curve rests on them alone.",
    "People who stop coming are taken to be no sicker and no healthier than those who stay.",
)
_NO_KNOWN_SIZE = (
    "Everyone progresses in the end, as the model describes. People who never do leave no trace in the "
    "clinic's file. If there are any, the community is larger and its rate is lower."
)
_KNOWN_SIZE = "The stated size counts everyone whose onset came before the close, alive or dead."
_LIFE_TABLE = (
    "The register of onsets is complete, onsets are spread evenly within each period, and progression "
    "is the same in every period."
)


def about_the_unaccounted(wording: Wording) -> str:
    """What a known size assumes. Where the event is death, it cannot hold for ever."""
    if is_any_death(wording):
        return (
            "With a known size, those whom the model cannot account for are taken to survive the period "
            "studied. Their later deaths are not counted, so medians and projections far ahead are too "
            "hopeful."
        )
    return "With a known size, those whom the model cannot account for are taken never to have the event."


def assumptions(results: Results, wording: Wording) -> list[str]:
    if results.model.event_first_is_lost:
        return [*_DELAYED_ENTRY, *about_follow_up(results.cohort)]
    of_model = ASSUMPTIONS if results.main_fit is None else assumptions_of(results.main_fit)
    found = [one for one in of_model if not (one == NOBODY_DIES and is_any_death(wording))]
    found.append(
        _NO_KNOWN_SIZE if results.known is None else f"{_KNOWN_SIZE} {about_the_unaccounted(wording)}"
    )
    if results.life_table is not None:
        found.append(_LIFE_TABLE)
    if results.known is not None or results.life_table is not None:
        found.append(
            f"Of the community's people who have the event, {100 * results.outside.reaching:g}% are on this "
            "clinic's file by then."
        )
    return found
