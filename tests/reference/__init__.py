"""The specification: the model from its definitions, by SciPy and plain quadrature, with no library code.

    people.py         the records, and the onsets that a window allows
    distributions.py  the event time T
    referral.py       the time of referral R, given T
    deaths.py         the time of death D
    model.py          a person's numerator, inclusion chance and likelihood: integrals over T
    estimators.py     the weights, the paper's U1 and U2, and the community
    solving.py        their roots and standard errors
    myeloma.py        the myeloma figures: `python -m tests.reference.myeloma`

Each option is a change to one definition:

    how people are referred (routinely)                            `Referral.density` and `.due_by`
    who is on file (deaths, a growing intake, a backlog)           `Model.kappa` and `.inclusion`
    what is seen of the event (visits)                             `Model.numerator`, `estimators.weighted`

Treatment is censoring. A group with its own pattern of referral, or rate of death, has its own `Model`.

People run along the last axis of every array. The mixture's components, where present, run along the first.
"""

from tests.reference import estimators
from tests.reference.deaths import Deaths
from tests.reference.distributions import distribution
from tests.reference.model import Model
from tests.reference.one_person import censored_term, integral, waiting_term
from tests.reference.people import People
from tests.reference.referral import Referral

__all__ = [
    "Deaths",
    "Model",
    "People",
    "Referral",
    "censored_term",
    "distribution",
    "estimators",
    "integral",
    "waiting_term",
]
