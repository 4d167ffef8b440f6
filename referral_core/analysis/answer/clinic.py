"""What the file and the user say about the clinic, which several kinds of answer put into words."""

from referral_core.analysis.results import Results
from referral_core.analysis.settings import ModelSettings, Wording
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.contrasts import written
from referral_core.community.groups import PERIOD_OF_ONSET, REGION
from referral_core.inference.cautions import stood_for
from referral_core.inference.clinic_rates import DEATHS, DEATHS_BY_AGE
from referral_core.inference.fitted_model import Fit
from referral_core.intervals import Estimate
from referral_core.model.families import FAMILIES
from referral_core.model.people import deaths_watched
from referral_core.typeset.cells import Count, Rate, Ratio, joined, listed
from referral_core.typeset.small_counts import is_small

GREENWOOD = "by Greenwood's formula on the log-log scale"


def anyone_treated(cohort: Cohort) -> bool:
    return cohort.treatment is not None and bool((cohort.treatment <= cohort.follow_up_end).any())


def anyone_died(cohort: Cohort) -> bool:
    return cohort.death is not None and bool((~cohort.event & (cohort.death <= cohort.follow_up_end)).any())


def found_at_visits(cohort: Cohort) -> bool:
    return cohort.last_clear is not None and bool((cohort.last_clear < cohort.exit).any())


def each_pattern(results: Results) -> str:
    """Who has a pattern of referral of their own, such as "each group of “sex”"."""
    name = results.model.referral_by
    if name in results.cohort.covariates:
        return f"each group of “{name}”"
    return "each region or group" if name == REGION else f"each {PERIOD_OF_ONSET}"


def those_on_file(cohort: Cohort, wording: Wording) -> tuple[str, str]:
    """The people whom a size rests on, and a sentence on any who were left out."""
    left_out, scaled_for = len(cohort.excluded), stood_for(cohort)
    analysed, on_file = Count(len(cohort)), Count(len(cohort) + left_out)
    if not left_out:
        return f"The {analysed} people seen at {wording.place}", ""
    if scaled_for == left_out:
        scaled = f"Of those on file, {analysed} were analysed, and counts are scaled up for the rest."
        return f"The {on_file} people on file at {wording.place}", scaled
    scaled = f"are scaled up for only {Count(scaled_for)} of" if scaled_for else "are not scaled up for"
    who = f"The {analysed} people analysed, of {on_file} on file at {wording.place},"
    return who, f"Counts {scaled} those left out."


def assumed_of_the_register(results: Results) -> list[str]:
    found = []
    if results.life_table:
        found.append(
            "The register of onsets is complete, onsets are spread evenly within each period, and "
            "progression is the same in every period."
        )
    if results.known or results.life_table:
        found.append(
            f"Of the community's people who have the event, {100 * results.outside.reaching:g}% are on this "
            "clinic's file by then."
        )
    return found


def regression_in_words(results: Results) -> str:
    """Such as "a Weibull accelerated failure time model, with age as a covariate"."""
    family, names = FAMILIES[results.model.family], [str(name) for name in results.cohort.covariates]
    label = family.label if family.name == "weibull" else family.label.lower()
    covariates = f"{listed(names)} as {'covariates' if len(names) > 1 else 'a covariate'}"
    return f"a {label} accelerated failure time model, with {covariates if names else 'no covariates'}"


def design_in_words(cohort: Cohort) -> str:
    """For after the covariates are named. Empty without a curve or an interaction."""
    design = cohort.design_spec
    said = [
        f"The effect of {one.name} was modelled as a restricted cubic spline with knots at "
        f"{listed([written(knot) for knot in one.knots])}, and its ratios are given at stated values, "
        f"against {written(one.reference)}."
        for one in design.covariates
        if one.knots
    ]
    if design.interactions:
        pairs = ", and ".join(f"between {first} and {second}" for first, second in design.interactions)
        said.append(
            f"The model included {'an interaction' if len(design.interactions) == 1 else 'interactions'} "
            f"{pairs}, so the ratios for each are given at stated values of the other."
        )
    return joined(*said)


def ratios_in_words(results: Results) -> str:
    if not results.cohort.terms:
        return ""
    hazards = " and hazard ratios" if FAMILIES[results.model.family].proportional_hazards else ""
    naive = ""
    if results.fitted.naive_regression:
        naive = ", beside those of the same regression with referral ignored"
    tests = "intervals" if results.cohort.design_spec.is_plain else "intervals and joint Wald tests"
    return f"Effects are given as time ratios{hazards}, with Wald {tests}{naive}."


def has_few_deaths(cohort: Cohort) -> bool:
    """Then their rate is not shown either, as the width of its interval would tell how many they are."""
    return cohort.death is not None and is_small(deaths_watched(cohort)[0].sum())


def death_rate_in_words(fit: Fit, model: ModelSettings) -> str:
    """The rate, and where it came from."""
    if isinstance(model.death_rate, tuple):
        by_sex = " and sex" if any(sex for _, sex, _ in model.death_rate) else ""
        return f"The rates of death come from a stated table by age{by_sex}."
    if model.death_rate is not None:
        return f"The rate of death was stated: {100 * model.death_rate:.4g}% a year."
    if has_few_deaths(fit.cohort):
        return "The rate of death comes from the clinic's own deaths, which are too few to show."
    table, deaths = fit.clinic_rates, Count(int(deaths_watched(fit.cohort)[0].sum()))
    said = (
        f"From the clinic's {deaths.of('death')} before the event, the yearly rate of death is "
        f"{Rate(Estimate(*table.loc[DEATHS]))}"
    )
    if DEATHS_BY_AGE not in table.index:
        return f"{said}, taken to hold at every age."
    ratio = Ratio(Estimate(*table.loc[DEATHS_BY_AGE]))
    return f"{said} at age {table.attrs['age']:.0f}, multiplied by {ratio} for each ten years older."
