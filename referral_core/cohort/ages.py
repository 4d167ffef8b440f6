"""Times from a table of ages."""

from referral_core.cohort.intake import Intake
from referral_core.cohort.options import Options
from referral_core.cohort.times import Times
from referral_core.errors import DataError


def read_ages(intake: Intake, options: Options) -> Times:
    raise DataError("Times given as ages cannot be read yet.", setting="times")
