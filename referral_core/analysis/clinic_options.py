"""What an analysis allows for about its clinic, and what it was told but cannot use."""

from referral_core.analysis.deaths import has_death_rate
from referral_core.analysis.settings import ModelSettings
from referral_core.cohort.cohort import Cohort
from referral_core.errors import DataError, FitError
from referral_core.inference.cautions import Caution
from referral_core.inference.fitted_model import Fit, solution_of

_WAYS_OUT = {
    "death_rate": "Or state one yearly rate of death for everyone, under the questions on the Data page.",
    "referral_by": "Change what the pattern of referral varies by, on the Model page.",
}


def reason_for(error: DataError | FitError) -> str:
    """For people who do not program. A refused option comes with the place to change it."""
    if isinstance(error, FitError):
        return str(error)
    return f"{error.describe(arguments=False)} {_WAYS_OUT.get(error.setting or '', '')}".strip()


def anyone_treated(cohort: Cohort) -> bool:
    return cohort.treatment is not None and bool((cohort.treatment <= cohort.follow_up_end).any())


def anyone_died(cohort: Cohort) -> bool:
    return cohort.death is not None and bool((~cohort.event & (cohort.death <= cohort.follow_up_end)).any())


def found_at_visits(cohort: Cohort) -> bool:
    return cohort.last_clear is not None and bool((cohort.last_clear < cohort.exit).any())


def has_backlog(fit: Fit) -> bool:
    return solution_of(fit).model.on_file.backlog > 0


def sets_deaths_aside(cohort: Cohort, fit: Fit | None) -> bool:
    """Whether the headline is progression if nobody died, in a cohort where people are known to."""
    return has_death_rate(fit) or anyone_died(cohort)


def unused_by_delayed_entry(cohort: Cohort, model: ModelSettings) -> list[Caution]:
    chosen = {
        "the stated rate of death": model.death_rate is not None,
        "a pattern of referral for each group": model.referral_by is not None,
        "routine referral": model.routine_referral,
        "a growing intake": model.intake_trend,
        "the backlog": cohort.backlog > 0,
    }
    found = []
    if unused := [name for name, given in chosen.items() if given]:
        text = f"Delayed entry has no model of referral, so these are not used: {'; '.join(unused)}."
        if anyone_died(cohort) or anyone_treated(cohort):
            text += " Deaths and treatment on file still end a person's follow-up."
        found.append(Caution(text))
    if found_at_visits(cohort):
        text = (
            "The delayed-entry curve dates each event on the day it was found, so it runs late. Only the "
            "regression allows for the time since the last clear test."
        )
        found.append(Caution(text))
    return found
