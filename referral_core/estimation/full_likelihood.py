"""Maximum likelihood: the paper's section 3.1."""

from dataclasses import dataclass

import numpy as np

from referral_core.estimation.estimator import Equations, Estimator
from referral_core.model.batch import Batch
from referral_core.model.derivatives import Dual


@dataclass(frozen=True, eq=False, repr=False)
class FullLikelihood(Estimator):
    """Solves ∂l/∂θ = 0, where l_i = log A_i − log J_i."""

    method = "full"
    maximises_likelihood = True

    def equations_and_weights(self, batch: Batch) -> tuple[Equations, Dual]:
        return likelihood_score(batch), self.weights(batch)

    def weights(self, batch: Batch) -> Dual:
        """Someone with a chance J of being on file stands for 1 / J people."""
        return batch.in_community() / batch.inclusion.dual


def likelihood_score(batch: Batch) -> Equations:
    """∂l/∂θ and ∂²l/∂θ∂θ′, from (log A)′ = A′/A and (log A)″ = A″/A − (A′/A)(A′/A)′, and likewise for J."""
    A, J = batch.numerator, batch.inclusion
    blocks, people = batch.model.blocks, batch.people
    d_log_A = blocks.in_theta(A.slope / A.value, people)
    d_log_J = blocks.in_theta(J.slope / J.value, people)

    curvature = _symmetric(blocks.jacobian(A.curvature / A.value - J.curvature / J.value, people))
    hessian = curvature - (d_log_A * people.counts) @ d_log_A.T + (d_log_J * people.counts) @ d_log_J.T
    return Equations(d_log_A - d_log_J, hessian)


def _symmetric(upper_rows: np.ndarray) -> np.ndarray:
    """Add the rows for π. A and J are linear in π, so the corner for π with π is 0."""
    count, size = upper_rows.shape
    matrix = np.zeros((size, size))
    matrix[:count] = upper_rows
    matrix[count:, :count] = upper_rows[:, count:].T
    return matrix
