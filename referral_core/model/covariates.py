"""The covariates as the solvers see them: the stored design's columns, centred and scaled."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from referral_core.arrays import Floats
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.design import Design


@dataclass(frozen=True, eq=False, repr=False)
class Covariates:
    design: Design
    centre: Floats
    scale: Floats

    @classmethod
    def of(cls, cohort: Cohort) -> Covariates:
        columns = np.ascontiguousarray(cohort.design.T)
        return cls(cohort.design_spec, columns.mean(axis=1), columns.std(axis=1))

    def z_of(self, table: pd.DataFrame) -> Floats:
        """z for any table of covariates, such as a what-if community's."""
        return self.standardised(self.design.matrix(table))

    def standardised(self, matrix: Floats) -> Floats:
        """From the design's (people, terms) to z: (coefficients, people), starting with a row of ones."""
        return np.vstack([np.ones(len(matrix)), (matrix.T - self.centre[:, None]) / self.scale[:, None]])

    @property
    def to_given_scale(self) -> Floats:
        """The matrix that turns coefficients of z into those of the covariates as the user gave them."""
        matrix = np.diag(np.append(1.0, 1 / self.scale))
        matrix[0, 1:] = -self.centre / self.scale
        return matrix
