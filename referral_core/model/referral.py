"""When people are referred: the mixture for V = R/T, who shares which pattern of it, and routine referral."""

from dataclasses import dataclass

import numpy as np

from referral_core.arrays import Flags
from referral_core.model.mixture import Mixture
from referral_core.model.people import Kind, People


@dataclass(frozen=True)
class Referral:
    mixture: Mixture
    groups: tuple[str, ...] = ("everyone",)
    """Those with a set of shares π of their own. The paper has one."""
    routine: bool = False

    @property
    def patterns(self) -> int:
        return len(self.groups)

    def required_shares(self, people: People, onsets_known: bool) -> Flags:
        """For each pattern and component in turn: whether someone must belong to it."""
        mixture = self.mixture
        latest = mixture.component(people.referral, people.exit, people.event)
        if not onsets_known:
            certain = latest >= mixture.pieces.stop
        elif self.routine:
            certain = mixture.width[latest] == 0
        else:
            certain = people.event | (latest <= mixture.pieces.start)
        certain &= ~people.in_backlog & ((people.kind != Kind.EVENT_BETWEEN_VISITS) | (people.referral == 0))
        required = np.zeros((self.patterns, len(mixture)), dtype=bool)
        required[people.pattern[certain], latest[certain]] = True
        return required.ravel()
