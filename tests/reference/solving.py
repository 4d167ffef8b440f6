"""Roots of the estimating equations, and their standard errors, where no π_j is 0."""

from dataclasses import replace

import numpy as np

from tests.reference.estimators import full_score, u1, u2


def equations(model, people, method):
    """A row for each of ψ, and for each π_j but the last, which takes up what the others leave."""
    first = full_score(model, people) if method == "full" else u1(model, people)
    second = u2(model, people)
    return np.vstack([first, second[:-1] - second[-1]])


def moved(model, step):
    psi_step, pi_step = np.split(step, [len(model.psi)])
    return replace(model, psi=model.psi + psi_step, pi=model.pi + np.append(pi_step, -pi_step.sum()))


def scoring_step(scores):
    """Towards the root, with the scores' outer product in place of the information."""
    return np.linalg.solve(scores @ scores.T, scores.sum(axis=1))


def information(model, people, method, step=1e-4):
    """Minus the equations' derivatives. The hybrid's weights are differentiated too."""
    steps = step * np.eye(len(model.psi) + len(model.pi) - 1)
    up, down = ([equations(moved(model, s * d), people, method).sum(axis=1) for d in steps] for s in (1, -1))
    return (np.array(down) - np.array(up)).T / (2 * step)


def solve(model, people, method):
    """The root and the standard errors of ψ: scoring until it is near, then Newton's method."""
    for _ in range(100):
        step = scoring_step(equations(model, people, method))
        while moved(model, 2 * step).pi.min() <= 0:
            step /= 2
        model = moved(model, step / 2)
        if np.abs(step).max() < 3e-3:
            break
    slope = information(model, people, method)
    for _ in range(20):
        scores = equations(model, people, method)
        step = np.linalg.solve(slope, scores.sum(axis=1))
        if np.abs(step).max() < 1e-8:
            inverse = np.linalg.inv(information(model, people, method))
            covariance = inverse if method == "full" else inverse @ scores @ scores.T @ inverse.T
            return model, np.sqrt(np.diag(covariance))[: len(model.psi)]
        model = moved(model, step)
    raise ArithmeticError("No root was found.")
