"""What the headline allows for, in plain text. With no option chosen, every sentence here is empty."""

from collections.abc import Sequence

from referral_core.analysis import clinic_options as clinic
from referral_core.analysis.deaths import has_death_rate
from referral_core.analysis.results import Results
from referral_core.analysis.settings import Wording
from referral_core.community.groups import PERIOD_OF_ONSET, REGION
from referral_core.inference import clinic_rates
from referral_core.intervals import Estimate
from referral_core.model.people import deaths_watched
from referral_core.report.words.events import reach
from referral_core.report.words.numbers import count, first_row, percent, span, with_interval, years


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def yearly(rate: float) -> str:
    return f"{100 * rate:.{1 if abs(rate) >= 0.001 or rate == 0 else 2}f}%".replace("-", "−")


def each_pattern(results: Results) -> str:
    """Who has a pattern of referral of their own, such as "each group of “sex”"."""
    name = results.model.referral_by
    if name in results.cohort.covariates:
        return f"each group of “{name}”"
    return "each region or group" if name == REGION else f"each {PERIOD_OF_ONSET}"


def allows_for(results: Results, subject: str = "This") -> str:
    """The line under the headline."""
    cohort, model, fit = results.cohort, results.model, results.main_fit
    if results.headline is None:
        return ""
    allowed = {
        "deaths": clinic.anyone_died(cohort) if fit is None else has_death_rate(fit),
        "treatment": clinic.anyone_treated(cohort),
    }
    if fit is not None:
        allowed |= {
            "a backlog when the clinic opened": clinic.has_backlog(fit),
            "routine referral": model.routine_referral,
            "a changing intake": model.intake_trend,
            "events found at visits": clinic.found_at_visits(cohort),
            f"a pattern of referral for {each_pattern(results)}": model.referral_by is not None,
        }
    names = [name for name, used in allowed.items() if used]
    return f"{subject} allows for {listed(names)}." if names else ""


def proviso(results: Results, deaths: bool = True) -> str:
    """To follow a rate, with its leading space. Without `deaths`, for a rate that counts them."""
    died = deaths and clinic.sets_deaths_aside(results.cohort, results.main_fit)
    if clinic.anyone_treated(results.cohort):
        return " if nobody died first or was treated" if died else " without treatment"
    return " if nobody died first" if died else ""


def proviso_note(results: Results) -> str:
    """For beside any chart or table of the model's rates."""
    return f"Rates are progression{given}." if (given := proviso(results)) else ""


def curves_note(results: Results) -> str:
    """The same, where the share who really have the event stands among the rates."""
    if results.with_deaths is None:
        return proviso_note(results)
    too = ", as is the life table" * (results.life_table is not None)
    return (
        f"“Counting deaths” is the share who really have the event{proviso(results, deaths=False)}"
        f"{too}. The rest are progression{proviso(results)}."
    )


def deaths_sentence(results: Results, wording: Wording, horizon: float) -> str:
    """The share who really have the event, and who is left at the close."""
    fit, curve = results.main_fit, results.with_deaths
    if fit is None or curve is None or results.headline is None or not results.headline.trusted:
        return ""
    untreated = ", still without treatment" if clinic.anyone_treated(results.cohort) else ""
    rate, alive = first_row(curve.progression(horizon)), fit.alive_at_close()
    among = "About" if results.known is None else "Of those whom the data accounts for, about"
    return (
        f"As some die first, {with_interval(rate)} really {reach(wording)} within {years(horizon)}"
        f"{untreated}. {among} {count(alive.estimate)} people ({span(alive, count)}) were alive and "
        "event-free at the close."
    )


def death_rate_sentence(results: Results) -> str:
    """The rate, and where it came from."""
    fit, stated = results.main_fit, results.model.death_rate
    if fit is None or not has_death_rate(fit):
        return ""
    if isinstance(stated, tuple):
        by_sex = " and sex" * any(sex for _, sex, _ in stated)
        return f"The rates of death come from a stated table by age{by_sex}."
    if stated is not None:
        return f"The rate of death was stated: {100 * stated:.4g}% a year."
    table, deaths = fit.clinic_rates, int(deaths_watched(fit.cohort)[0].sum())
    rate = Estimate(*table.loc[clinic_rates.DEATHS])
    said = (
        f"The clinic's {deaths:,} death{'s' * (deaths != 1)} before the event give{'s' * (deaths == 1)} a "
        f"rate of {yearly(rate.estimate)} a year ({span(rate, yearly)})"
    )
    if clinic_rates.DEATHS_BY_AGE not in table.index:
        return f"{said}, taken to hold at every age."
    ratio = Estimate(*table.loc[clinic_rates.DEATHS_BY_AGE])
    return (
        f"{said} at age {table.attrs['age']:.0f}, multiplied by {ratio.estimate:.2f} "
        f"({span(ratio, '{:.2f}'.format)}) for each ten years older."
    )


def referral_sentences(results: Results) -> str:
    """The share who came by routine referral, and the intake's growth."""
    if results.main_fit is None:
        return ""
    rates = {name: Estimate(*row) for name, row in results.main_fit.clinic_rates.iterrows()}
    said = []
    if share := rates.get(clinic_rates.ROUTINE_SHARE):
        outside = " after the backlog" * clinic.has_backlog(results.main_fit)
        said.append(
            f"Of the clinic's people{outside}, {percent(share.estimate)} ({span(share, percent)}) came by "
            "screening or chance rather than through illness."
        )
    if growth := rates.get(clinic_rates.GROWTH):
        unclear = ", so it may not have changed" * (growth.lower <= 0 <= growth.upper)
        said.append(
            f"The share of those due who reached the clinic changed by {'+' * (growth.estimate > 0)}"
            f"{yearly(growth.estimate)} a year ({span(growth, yearly)}){unclear}."
        )
    return " ".join(said)


def about_the_clinic(results: Results) -> str:
    return f"{death_rate_sentence(results)} {referral_sentences(results)}".strip()
