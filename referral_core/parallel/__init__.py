"""Work on other cores: a pool that visitors or threads share, or a cluster through joblib."""

from referral_core.parallel.pool import Progress, elsewhere
from referral_core.parallel.repeats import repeat, stream

__all__ = ["Progress", "elsewhere", "repeat", "stream"]
