"""What a fit takes on trust, because no check can test it."""

from referral_core.cohort.cohort import Cohort
from referral_core.inference.fitted_model import Fit, solution_of
from referral_core.model.model import Model
from referral_core.model.selection.mortality import ClinicMortality

EVERYONE_ARRIVES = (
    "Everyone reaches the clinic by the time of the event. People who would never be referred, even when "
    "ill, are not in the community that is estimated."
)
NOBODY_DIES = "Nobody dies first. People who die of something else before they are referred are not counted."
_DROP_OUT = (
    "Drop-out is unrelated to progression. People who stop coming are no sicker and no healthier than "
    "similar people who stay."
)
_ALL_ON_FILE = "The close of the study is right, and every referral up to it is in the file."
ASSUMPTIONS = (EVERYONE_ARRIVES, NOBODY_DIES, _DROP_OUT, _ALL_ON_FILE)
"""Those of a fit with no options."""


def assumptions_of(fit: Fit) -> tuple[str, ...]:
    """They follow what the fit allows for. The first is always that the event brings people in."""
    model = solution_of(fit).model
    found = [_arrival(model), _deaths(model), _DROP_OUT, *about_follow_up(fit.cohort), _records(model)]
    if model.on_file.backlog:
        found.append(
            "Everyone who was already due when the records began, and had not had the event, came in during "
            "the backlog."
        )
    if model.referral.routine:
        found.append("Routine referral comes at one steady rate, whoever people are and however ill.")
    return tuple(found)


def about_follow_up(cohort: Cohort) -> list[str]:
    found = []
    if cohort.treatment is not None:
        found.append(
            "Treatment did not go to those nearest the event. People who started it were no sicker than "
            "similar people who were referred at the same time."
        )
    if cohort.last_clear is not None:
        found.append("Tests were not brought forward by symptoms, and a clear test missed no event.")
    return found


def _arrival(model: Model) -> str:
    if not model.on_file.intake_trend:
        return EVERYONE_ARRIVES
    return (
        "By the close, everyone reaches the clinic by the time of the event. People who would not be "
        "referred even then are not in the community that is estimated."
    )


def _deaths(model: Model) -> str:
    if (mortality := model.on_file.mortality) is None:
        return NOBODY_DIES
    rate = (
        "the same rate as those in the clinic"
        if isinstance(mortality, ClinicMortality)
        else "the stated rate"
    )
    return f"Death before the event is unrelated to progression, and people not yet referred die at {rate}."


def _records(model: Model) -> str:
    if model.on_file.intake_trend:
        return "The close of the study is right, and the intake changed by the same proportion every year."
    if model.on_file.late_records:
        return "The start of the records and the close are right, and every referral between them is on file."
    return _ALL_ON_FILE
