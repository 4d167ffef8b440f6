"""How many resamples or parameter draws may be asked for."""

from referral_core.errors import DataError

MOST_REPEATS = 10_000


def check_repeats(count: int, what: str) -> None:
    """`what` is "resamples" or "draws"."""
    if count < 2:
        raise DataError(f"At least 2 {what} are needed.", setting=what)
    if count > MOST_REPEATS:
        raise DataError(f"At most {MOST_REPEATS:,} {what} can be run, not {count:,}.", setting=what)
