"""What an analysis takes on trust, because no check can test it."""

from referral_core.analysis.results import Results
from referral_core.checks.assumptions import ASSUMPTIONS, about_follow_up, assumptions_of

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
_KNOWN_SIZE = (
    "The stated size counts everyone whose onset came before the close, alive or dead. Those whom the model "
    "cannot account for never have the event."
)
_LIFE_TABLE = (
    "The register of onsets is complete, onsets are spread evenly within each period, and progression "
    "is the same in every period."
)


def assumptions(results: Results) -> list[str]:
    if results.model.event_first_is_lost:
        return [*_DELAYED_ENTRY, *about_follow_up(results.cohort)]
    of_model = ASSUMPTIONS if results.main_fit is None else assumptions_of(results.main_fit)
    found = [*of_model, _NO_KNOWN_SIZE if results.known is None else _KNOWN_SIZE]
    if results.life_table is not None:
        found.append(_LIFE_TABLE)
    if results.known is not None or results.life_table is not None:
        found.append(
            f"Of the community's people who have the event, {100 * results.outside.reaching:g}% are on this "
            "clinic's file by then."
        )
    return found
