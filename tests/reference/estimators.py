"""The two estimators. Each set of equations has a row for each parameter and a column for each person.

The full likelihood solves `full_score` = 0 with U2 = 0. The hybrid solves U1 = 0 with U2 = 0.
"""

import numpy as np


def full_score(model, people):
    """∂/∂ψ of the full log-likelihood."""
    return model.slopes(lambda moved: moved.log_likelihoods(people))


def u2(model, people):
    """∂/∂π of the full log-likelihood, log Σ π_j A_j − log Σ π_j J_j.

    At the estimates a row adds up to 0, or to less where its π_j is 0.
    """
    A, J = model.numerator(people), model.inclusion(people)
    return A / model.mixed(A) - J / model.mixed(J)


def u1(model, people, paper_weights=False):
    """The weighted score of the ordinary censored likelihood, which is f(t) or S(t)."""

    def score(p, t, event):
        def log_likelihood(moved):
            T = moved.event_time(p)
            # Where f has underflowed, the integral over futures gives this value no weight.
            return np.log(np.maximum(T.pdf(t) if event else T.sf(t), np.finfo(float).tiny))

        return model.slopes(log_likelihood)

    def from_entry(p, t, event):
        return score(p, t, event) - score(p, _entry(p) + np.zeros_like(t), False)

    # A backlog makes the weighted file those who were event-free at o: a cohort with delayed entry there.
    return weighted(model, people, from_entry if people.b else score, paper_weights)


def hybrid_weights(model, people, paper_weights=False):
    """How many people in the community each one stands for."""
    weights = weighted(model, people, lambda p, t, event: np.ones_like(t), paper_weights)
    return weights / model.event_time(people).sf(_entry(people)) if people.b else weights


def full_weights(model, people):
    return 1 / model.mixed(model.inclusion(people))


def progression(model, people, weights, time):
    """The share of the community with the event by this time."""
    return 1 - np.average(model.event_time(people).sf(time), weights=weights)


def events_before_death(model, people, start, end):
    """∫ f S_D: each person's chance of having the event between these times, while still alive."""
    age, deaths = 0.0 if people.age is None else people.age, model.deaths
    bends = [bend - age for bend in deaths.bends]
    return model.integral(people, lambda t: deaths.survival(age, t), start, end, bends)


def _entry(people):
    """When the records began, or else as soon after onset as a log allows."""
    return np.maximum(people.o, 1e-100)


def weighted(model, people, value, paper_weights):
    """value(people, time, event) at each person's outcome, over the chance that such a person is referred."""
    assert people.before is None and (people.b or (people.o <= 0).all()), "The hybrid has no such weights."
    referral = model.referral

    def with_event(p, t):
        return value(p, t, True) / model.mixed(referral.due_by(p.u, t))

    def event_free(p, t):
        return value(p, t, False) * model.event_time(p).sf(t) / model.mixed(model.waiting(p, p.u, t))

    def events_between(p, start, end):
        def event_at(t):
            return model.mixed(model.seen_referral(p, t)) * with_event(p, t)

        return model.integral(p, event_at, start, end, [*model.seen_breaks(p), *referral.breaks(p.u)])

    def over_window(p):
        """The mean over when the event could have come, between the last clear test and x."""
        return events_between(p, p.clear, p.x) / model.mixed(model.event_free(p, p.clear, until=p.x))

    def over_futures(p):
        """The mean over what could have happened by h, given their referral and no event by x."""
        events = events_between(p, p.x, p.h)
        # Beyond the last quantile that is integrated over, staying event-free has no chance and no value.
        lasting = model.mixed(model.event_free(p, p.h))
        none = lasting * event_free(p, np.where(lasting > 0, p.h, p.x))
        return (events + none) / model.mixed(model.event_free(p, p.x))

    # The paper's weights take anyone's last contact for the planned end of their follow-up.
    dropped_out = ~people.event & (people.x < people.h) & (not paper_weights)
    result = np.empty_like(value(people, people.h, False))
    for chosen, term in (
        (people.event & ~people.between_visits, lambda p: with_event(p, p.x)),
        (people.between_visits, over_window),
        (~people.event & ~dropped_out, lambda p: event_free(p, p.x)),
        (dropped_out, over_futures),
    ):
        if chosen.any():
            result[..., chosen] = term(people[chosen])
    return result / model.kappa(people, people.arrival)
