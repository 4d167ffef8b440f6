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

    return weighted(model, people, score, paper_weights)


def hybrid_weights(model, people, paper_weights=False):
    """How many people in the community each one stands for."""
    return weighted(model, people, lambda p, t, event: np.ones_like(t), paper_weights)


def full_weights(model, people):
    return 1 / model.mixed(model.inclusion(people))


def progression(model, people, weights, time):
    """The share of the community with the event by this time."""
    return 1 - np.average(model.event_time(people).sf(time), weights=weights)


def weighted(model, people, value, paper_weights):
    """value(people, time, event) at each person's outcome, over the chance that such a person is referred."""
    assert people.before is None and (people.o <= 0).all(), "The hybrid has no weights for these records."
    referral = model.referral

    def with_event(p, t):
        return value(p, t, True) / model.mixed(referral.due_by(p.u, t))

    def event_free(p, t):
        return value(p, t, False) * model.event_time(p).sf(t) / model.mixed(model.waiting(p, p.u, t))

    def over_futures(p):
        """The mean over what could have happened by h, given referral at r and no event by x."""

        def event_at(t):
            return model.mixed(referral.density(p.r, t)) * with_event(p, t)

        events = model.integral(p, event_at, p.x, p.h, referral.breaks(p.r, p.u))
        none = model.mixed(model.event_free(p, p.h)) * event_free(p, p.h)
        return (events + none) / model.mixed(model.event_free(p, p.x))

    # The paper's weights take anyone's last contact for the planned end of their follow-up.
    dropped_out = ~people.event & (people.x < people.h) & (not paper_weights)
    result = np.empty_like(value(people, people.x, False))
    for chosen, term in (
        (people.event, lambda p: with_event(p, p.x)),
        (~people.event & ~dropped_out, lambda p: event_free(p, p.x)),
        (dropped_out, over_futures),
    ):
        if chosen.any():
            result[..., chosen] = term(people[chosen])
    return result
