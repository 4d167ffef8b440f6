"""The myeloma figures: a Weibull with no covariates, quarters for ν, and a mass at onset.

`python -m tests.reference.myeloma` solves for them from a neutral start, and fails if any differs.
"""

from pathlib import Path

import numpy as np

from tests.reference import estimators
from tests.reference.model import Model
from tests.reference.people import People
from tests.reference.referral import Referral
from tests.reference.solving import solve

FILE = Path(__file__).parents[2] / "referral_core/analysis/examples/myeloma.csv"
REFERRAL = Referral((0, 0.25, 0.5, 0.75, 1), at_onset=True)
FIGURES = {
    "full": {
        "estimates": [1.3218, 0.9689],
        "errors": [0.0194, 0.0139],
        "shares": [0.5582, 0.2512, 0.0554, 0.0534, 0.0818],
        "log_likelihood": -10642.141,
        "size": 3930.6,
        "dead_by_5_years": 0.7332,
    },
    "hybrid": {
        "estimates": [1.3263, 0.9642],
        "errors": [0.0196, 0.0142],
        "shares": [0.5581, 0.2514, 0.0554, 0.0534, 0.0817],
        "size": 3925.2,
        "dead_by_5_years": 0.7312,
    },
}
LAST_PLACE = dict.fromkeys(FIGURES["full"], 1e-4) | {"log_likelihood": 1e-3, "size": 0.1}


def patients():
    table = np.genfromtxt(FILE, delimiter=",", names=True)
    r, x, u = (table[name] / 365.25 for name in ("entry", "futime", "close"))
    return People(r, x, table["death"] == 1, u, h=u, z=np.empty((0, len(x))), o=np.full(len(x), -np.inf))


def figures_at(model, people, method):
    weights = (estimators.full_weights if method == "full" else estimators.hybrid_weights)(model, people)
    return {
        "estimates": model.psi,
        "shares": model.pi,
        "size": weights.sum(),
        "dead_by_5_years": estimators.progression(model, people, weights, 5),
    } | ({"log_likelihood": model.log_likelihoods(people).sum()} if method == "full" else {})


def main():
    people, wrong = patients(), 0
    # Exponential times with the mean of those on file, and equal shares.
    neutral = Model("weibull", np.array([np.log(people.x.mean()), 1.0]), REFERRAL, np.full(5, 0.2))
    for method, expected in FIGURES.items():
        model, errors = solve(neutral, people, method)
        for name, value in (figures_at(model, people, method) | {"errors": errors}).items():
            agrees = np.allclose(value, expected[name], rtol=0, atol=LAST_PLACE[name])
            print(method, name, np.round(value, 6), "" if agrees else f"is not {expected[name]}", flush=True)
            wrong += not agrees
    return wrong


if __name__ == "__main__":
    raise SystemExit(main())
