"""Whether the data bounds the answer, what to say before a fit's numbers, and why there may be no fit."""

from typing import Literal

import numpy as np

from referral_core.arrays import Floats
from referral_core.caveats import Caveat
from referral_core.cohort.cohort import Cohort
from referral_core.community.totals import size_and_se
from referral_core.errors import DataError, FitError, Message
from referral_core.estimation.estimator import Estimator, Evaluation
from referral_core.estimation.hybrid import Hybrid
from referral_core.estimation.knots import about_knots
from referral_core.estimation.profile import Bound, bound_on_scale
from referral_core.estimation.search import likelihood_of, solve
from referral_core.estimation.solution import Solution
from referral_core.estimation.solvers import LOOSE, NoSolutionError, has_run_away
from referral_core.inference.death_rates import doubt_about_age
from referral_core.intervals import Estimate
from referral_core.model.model import Model
from referral_core.model.people import Kind, People
from referral_core.model.selection.mortality import ClinicMortality
from referral_core.typeset.cells import Count, Exact, Group

# With an SE for log N below this, the 95% interval ends within half as much again as N. A profile cannot
# level off so close to its top, so the refits are skipped.
_CLEARLY_BOUNDED = 0.2
# A weight in this range marks someone who stands for others without carrying the answer alone. With this
# many of them, the usual number for a mean to be near normal, the slower test below is skipped.
_USEFUL_WEIGHTS, _PLENTY = (2, 100), 30
# A median of this many people is good to about one percentile.
_ENOUGH_FOR_A_MEDIAN = 2000
# Missing less of the community than this cannot move a rate quoted in whole per cents.
_NEGLIGIBLE_SHARE_MISSED = 0.005
# Limits on a typical event-free person's chance of being on file. Below the first, no clinic is large enough
# to hold even one such person. Below the second, each stands for over 200, so that a handful decide N.
_NO_CHANCE, _SLIM_CHANCE = 1e-6, 0.005
# Below this chance, the event-free people on file stand for ten times their number, so their count is the
# answer, and a count under 10 is uncertain by a factor of two.
_LOW_CHANCE, _FEW_PEOPLE = 0.1, 10
_EVENTS_PER_PARAMETER = 5
_FEW_DEATHS = 10
UNBOUNDED = (
    "The data cannot bound the answer: a far larger community with far slower progression fits it about as "
    "well."
)
UNBOUNDED_REMEDY = (
    "This happens when most people are first seen at or just before the event, or when few have been "
    "followed for long. Longer follow-up, or more people referred well before the event, would help."
)
_FEW_TO_WEIGHT = (
    "The hybrid cannot bound the answer: too few people are event-free in the clinic to stand for those who "
    "were missed."
)
_NOT_CONFIRMED = (
    "The data may not bound the answer: refits with far slower progression did not converge, so they could "
    "not be ruled out."
)


def bound_of(solution: Solution) -> Bound:
    """Whether the data puts an upper limit on the scale, and so on the community's size."""
    if stand_ins(solution) != "enough":
        return "unbounded"
    size, se = size_and_se(solution)
    # A spline's knots move with the scale, which can make a flat profile's SE small.
    if se < _CLEARLY_BOUNDED * size and not solution.model.family.knots:
        return "bounded"
    if solution.estimator.maximises_likelihood:
        return bound_on_scale(solution.estimator, solution.at)
    likelihood = likelihood_of(solution.estimator)
    try:
        return bound_on_scale(likelihood, solve(likelihood, solution.theta, LOOSE))
    except NoSolutionError:
        return "unbounded"


def stand_ins(solution: Solution) -> Literal["none", "few", "enough"]:
    """How many event-free people the hybrid has, to stand for those who were never referred.

    Without them it quietly repeats the naive fit, with small standard errors. pr(R < u | T > h) is the chance
    that an event-free person is in the clinic. A healthy cohort has a few near 0, so its median is used.
    """
    people, weights = solution.people, solution.at.weights
    useful = np.count_nonzero((weights > _USEFUL_WEIGHTS[0]) & (weights < _USEFUL_WEIGHTS[1]))
    if solution.estimator.maximises_likelihood or useful >= _PLENTY:
        return "enough"
    event_free, referred = _event_free_and_referred(solution)
    if np.mean(event_free - referred) < _NEGLIGIBLE_SHARE_MISSED:
        return "enough"
    possible = event_free > 1e-100
    chance, on_file = np.median(referred[possible] / event_free[possible]), people.counts @ ~people.event
    if chance < _NO_CHANCE or (on_file == 0 and chance < _LOW_CHANCE):
        return "none"
    return "few" if chance < _SLIM_CHANCE or (on_file < _FEW_PEOPLE and chance < _LOW_CHANCE) else "enough"


def _event_free_and_referred(solution: Solution) -> np.ndarray:
    """pr(T > h) and pr(R < u, T > h), for an even sample of the people."""
    sample, found = solution.people[:: 1 + len(solution.people) // _ENOUGH_FOR_A_MEDIAN], []
    for _, batch in solution.model.batches(solution.theta, sample, order=0):
        u, h = batch.people.close, batch.people.follow_up_end
        found.append([batch.chances.survival(h).value, batch.chances.waiting(u, h).value])
    return np.concatenate(found, axis=1)


def cautions(solution: Solution, cohort: Cohort, bound: Bound) -> tuple[Caveat, ...]:
    model, people, estimator, found = solution.model, solution.people, solution.estimator, []
    if bound != "bounded":
        limits = "So the community's size has no upper limit here, and its progression no lower limit."
        cause = UNBOUNDED if stand_ins(solution) == "enough" else _FEW_TO_WEIGHT
        cause = _NOT_CONFIRMED if bound == "unknown" else cause
        found.append(Caveat("unbounded", f"{cause} {limits} {UNBOUNDED_REMEDY}", "unreliable"))
    events, parameters = int(people.event.sum()), model.blocks.psi.stop
    if events < _EVENTS_PER_PARAMETER * parameters:
        message = Message.of(
            "There are only {} for {} parameters of progression, so the estimates and their intervals are "
            "unreliable. Use fewer covariates or a simpler family if you can.",
            Count(events).of("event"),
            parameters,
        )
        found.append(Caveat("few events", message, "unreliable"))
    for ancillary, on_edge in zip(
        model.family.ancillaries, solution.on_edge[model.blocks.ancillaries], strict=True
    ):
        if on_edge:
            text = (
                f"The data does not settle the {model.family.label.lower()}'s {ancillary.name}, which ran "
                f"to its limit of ±{ancillary.limit:g}. The intervals hold it there, so they are too "
                "narrow. Prefer a simpler family."
            )
            found.append(Caveat("on the edge", Message(text), "unreliable"))
    if model.family.knots:
        text = (
            "Its intervals take the knots as known, and may be too narrow if few of the community have had "
            "the event. Quote the Weibull's interval for the community's size if that is wider."
        )
        found.append(Caveat("knots", Message(f"{about_knots(solution, cohort.time_unit)} {text}")))
    if cohort.window is not None and model.on_file.onsets.known:
        text = (
            "The hybrid takes each onset at the midpoint of its window, which can bias it. Only the full "
            "likelihood allows for the whole window."
        )
        found.append(Caveat("onset windows", text))
    if isinstance(estimator, Hybrid) and model.on_file.intake_trend:
        text = (
            "With a changing intake the hybrid gives the few early referrals great weight, and is less "
            "reliable than the full likelihood."
        )
        found.append(Caveat("changing intake", text))
    if isinstance(estimator, Hybrid) and estimator.paper_weights and Kind.LAST_SEEN_EARLY in people.kind:
        text = (
            "The paper's weights are biased when people are last seen before the end of follow-up, as some "
            "are here. The default weights allow for them."
        )
        found.append(Caveat("paper's weights", text))
    if text := doubt_about_age(cohort, model.on_file.mortality):
        found.append(Caveat("age at onset", Message(text)))
    return (*found, *about_deaths(model, people), *doubts_about(cohort))


def doubts_about(cohort: Cohort) -> tuple[Caveat, ...]:
    """What looked like a mistake in the file. It can change any answer, whatever the method."""
    return tuple(Caveat(note.kind, note.without_rows) for note in cohort.note_records if note.doubt)


def about_left_out(cohort: Cohort) -> list[str]:
    said = []
    if left_out := len(cohort.excluded):
        said.append(f"Left out of the file for problems in their rows: {Count(left_out).people}.")
    if cohort.stands_for > 1:
        said.append(
            f"Counts are scaled up by {Exact(cohort.stands_for)} for the {Count(stood_for(cohort)).people} "
            "with a missing or unreadable value, who are taken to be like the rest."
        )
    return said


def stood_for(cohort: Cohort) -> int:
    """How many of those left out the counts are scaled up for."""
    return round(len(cohort) * (cohort.stands_for - 1))


def require_deaths(model: Model) -> None:
    if model.on_file.mortality is None:
        raise DataError(
            "This fit has no rate of death. Give the cohort its deaths, or state a rate when fitting.",
            setting="death_rate",
        )


def about_deaths(model: Model, people: People) -> list[Caveat]:
    if people.died is None:
        return []
    deaths, mortality = int(people.died.sum()), model.on_file.mortality
    if mortality is None and deaths:
        said = Message(
            "The rate of death was stated to be 0, though ", Count(deaths), " on file died before the event."
        )
    elif mortality is None:
        said = Message("Nobody on file died before the event, so the fit takes it that nobody does.")
    elif isinstance(mortality, ClinicMortality) and deaths < _FEW_DEATHS:
        said = Message(
            "The rate of death rests on very few deaths (", Count(deaths), "). State a rate if you know one."
        )
    else:
        return []
    return [Caveat("deaths", said)]


def conflicting_size(model: Estimate, stated: float) -> Caveat:
    message = Message.of(
        "The stated size conflicts with the model, which needs at least {} people where the stated size "
        "allows {}. Check that it counts everyone with onset before the close, alive or dead. If it does, "
        "the model is wrong: check the close, and when the records begin.",
        Count(model.lower),
        Count(stated),
    )
    return Caveat("size conflicts", message, "unreliable")


def nobody_to_weight() -> FitError:
    cause = (
        "The hybrid cannot correct this cohort: almost nobody reaches the clinic while event-free, so nobody "
        "can stand for the people who were missed, and it would only repeat the naive fit."
    )
    return FitError(cause, "Try the full likelihood.", kind="nobody to weight")


def records_begin_late() -> FitError:
    cause = (
        "The hybrid does not apply when the records begin later than some onsets: it has no weight for "
        "people whose event came before the records began."
    )
    return FitError(cause, "Use the full likelihood.", kind="not applicable")


def no_solution(estimator: Estimator, last: Evaluation | None) -> FitError:
    if last is not None and has_run_away(estimator, last):
        return FitError(UNBOUNDED, f"The estimates grow without limit. {UNBOUNDED_REMEDY}", kind="unbounded")
    people = estimator.people
    advice = Message.of(
        "There are {} among {}. Try a simpler family, fewer covariates or fewer referral cut points.",
        Count(int(people.event.sum())).of("event"),
        Count(len(people)).people,
    )
    return FitError("The fit did not converge.", advice, kind="not converged")


def undetermined(estimator: Estimator, direction: Floats) -> FitError:
    """Names the parameter that weighs most in the direction that the data says nothing about."""
    model, position = estimator.model, int(np.argmax(np.abs(direction)))
    if position == 0:
        return FitError(UNBOUNDED, UNBOUNDED_REMEDY, kind="unbounded")
    match model.blocks.name_at(position):
        case "coefficients":
            # A term may name a category, whose people are those who differ from the commonest value.
            _, alike = np.unique(estimator.people.z[position], return_counts=True)
            term = Group(repr(model.covariates.design.terms[position - 1]), int(alike.sum() - alike.max()))
            said = Message("The data cannot settle the effect of ", term, ".")
            return FitError(said, "Remove that covariate.", kind="undetermined")
        case "ancillaries":
            cause = f"The data cannot settle the shape of the {model.family.label} family."
            advice = "Try a simpler family."
        case "routine":
            cause = "The data cannot tell routine referral from early referral through illness."
            advice = "Leave routine referral out, or use fewer referral cut points."
        case "trend":
            cause, advice = "The data cannot settle how the intake grew.", "Leave the growing intake out."
        case "deaths":
            cause, advice = "The clinic has too few deaths to give their rate.", "State a rate of death."
        case _:
            cause = "The data cannot tell some of the referral pieces apart: too few events fall in them."
            advice = "Use fewer referral cut points."
    return FitError(cause, advice, kind="undetermined")
