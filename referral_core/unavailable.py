"""What stands in for a result that there is none of."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from numpy.linalg import LinAlgError

from referral_core.errors import DataError, FitError, Message

T = TypeVar("T")


@dataclass(frozen=True)
class Unavailable:
    """It is false, so `if size := answer.size:` asks whether there is one.

    The results that it stands in for are marked `final`, so a type checker knows that they are true.

    `failed` is for a result that was tried and broke down, and not one that the method never gives.
    """

    reason: str | Message
    failed: bool = False

    def __bool__(self) -> Literal[False]:
        return False


def attempt(work: Callable[..., T], *arguments: Any, **named: Any) -> T | Unavailable:
    """The result, or why there is none, so that no optional result takes the others with it."""
    try:
        return work(*arguments, **named)
    except (DataError, FitError) as error:
        return Unavailable(error.for_readers, failed=True)
    except Warning:
        raise
    # Only the type of any other error is passed on, as its message could quote a patient's value.
    except (ArithmeticError, LinAlgError) as error:
        reason = (
            f"The arithmetic broke down at these estimates ({type(error).__name__}). Try a simpler family."
        )
    except Exception as error:
        reason = f"It met an unforeseen error ({type(error).__name__})."
        # That is a fault of ours, so the console is told too, and any test that meets it fails.
        warnings.warn(reason, RuntimeWarning, stacklevel=1)
    return Unavailable(reason, failed=True)
