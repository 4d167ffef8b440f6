"""Work on other cores: joblib's for a script, and a pool that visitors share for a server."""

from referral_core.parallel.pool import Progress, elsewhere
from referral_core.parallel.repeats import repeat, stream

__all__ = ["Progress", "elsewhere", "repeat", "stream"]
