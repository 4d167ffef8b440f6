"""Keeping the failure of one optional result from taking the others with it."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from numpy.linalg import LinAlgError

from referral_core.errors import DataError, FitError
from referral_core.estimation.estimator import ImpossibleError


@contextmanager
def contained() -> Iterator[None]:
    """Any failure inside becomes a `FitError`, for the caller to report in that result's place.

    Only the error's type is passed on, as its message could quote a patient's value.
    """
    try:
        yield
    except (DataError, FitError, Warning):
        raise
    except (ArithmeticError, ImpossibleError, LinAlgError) as error:
        cause = f"The arithmetic broke down at these estimates ({type(error).__name__})."
        raise FitError(cause, "Try a simpler family.", kind="arithmetic") from error
    except Exception as error:
        cause = f"It met an unforeseen error ({type(error).__name__})."
        # That is a fault of ours, so the console is told too, and any test that meets it fails.
        warnings.warn(cause, RuntimeWarning, stacklevel=1)
        raise FitError(cause, kind="unforeseen") from error
