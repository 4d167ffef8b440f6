"""When people are referred: the mixture for V = R/T, and who shares which pattern of it."""

from dataclasses import dataclass

import numpy as np

from referral_core.arrays import Flags, Ints
from referral_core.cohort.cohort import Cohort
from referral_core.model.mixture import Mixture
from referral_core.model.people import People


@dataclass(frozen=True)
class Referral:
    mixture: Mixture
    patterns: int = 1
    """How many sets of shares π there are. The paper has one for everyone."""

    def pattern_of(self, cohort: Cohort) -> Ints:
        return np.zeros(len(cohort), dtype=np.intp)

    def required_shares(self, people: People, onsets_known: bool) -> Flags:
        """For each pattern and component in turn: whether someone must belong to it."""
        mixture = self.mixture
        latest = mixture.component(people.referral, people.exit, people.event)
        if onsets_known:
            certain = people.event | (latest <= mixture.pieces.start)
        else:
            certain = latest >= mixture.pieces.stop
        required = np.zeros((self.patterns, len(mixture)), dtype=bool)
        required[people.pattern[certain], latest[certain]] = True
        return required.ravel()
