"""Do the two estimators agree, given their joint uncertainty?"""

import math

from referral_core.checks.answers import Answer, Change
from referral_core.checks.basis import Basis
from referral_core.checks.finding import Concern, NotApplicableError, Trial, least_of
from referral_core.community.totals import Total
from referral_core.errors import FitError
from referral_core.estimation.solution import Solution
from referral_core.intervals import chi_squared_p

# Where few are missed, the estimators all but coincide, and a gap of under 2% can be many standard errors.
_NEGLIGIBLE = 0.02


def agreement(basis: Basis) -> Trial:
    """Each person pulls on both estimates, so the variance of a gap is that of the difference in pulls."""
    if basis.fit.cohort.window is not None:
        raise NotApplicableError("The hybrid cannot use onset windows, so the two are not expected to agree.")
    on_file = basis.tested.model.on_file
    if on_file.late_records and not on_file.backlog:
        raise NotApplicableError(
            "The hybrid does not apply when the records begin later than some onsets, with no backlog."
        )
    full = basis.solved_by("full")
    try:
        hybrid = basis.solved_by("hybrid")
    except FitError as error:
        raise FitError(f"It needs the hybrid, which has no estimate. {error}") from None
    ps = []
    for one, other in zip(_compared(full), _compared(hybrid), strict=True):
        gap = Total(max(abs(one.value - other.value) - _NEGLIGIBLE, 0.0), one.influence - other.influence)
        ps.append(chi_squared_p((gap.value / gap.se) ** 2, 1) if gap.value else 1.0)
    answers = (Answer.of(solution.estimator, solution.at) for solution in (full, hybrid))
    return Trial(
        least_of(ps),
        "They differ by no more than chance would explain, or by too little to matter.",
        Concern(
            "the two estimators disagree",
            "They differ by more than chance would explain, which suggests that the model is wrong.",
            "Lean on the hybrid, and try finer cut points.",
        ),
        change=Change("From the full likelihood to the hybrid,", *answers),
    )


def _compared(solution: Solution) -> list[Total]:
    """The logs of the time scale, at average covariates, and of the community's size."""
    size = Total.weighted(solution)
    scale = Total(float(solution.theta[0]), solution.influence[0])
    return [scale, Total(math.log(size.value), size.influence / size.value)]
