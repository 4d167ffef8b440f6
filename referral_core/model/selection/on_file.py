"""Who ends up on file. The cases are those of "The chance of being on file" in docs/method.md.

J(s) = pr(R < s), and J(s, h) = pr(R < s, T > h). A referral that is due at s reaches the file with chance
κ(s). The study closes at u. The records may begin late, at o, and those already due may then come in as a
backlog, by c, which is o itself if there is none. The middle of the backlog is m.

| the records       | everyone who is due comes in    | with deaths, or a growing intake   |
| go back to onset  | J(u), as in the paper           | ∫_0^u κ dJ                         |
| begin at o        | J(u) − J(o)                     | ∫_o^u κ dJ                         |
| … with a backlog  | J(u) − F(o), which is J(u, o)   | ∫_c^u κ dJ + κ(m) J(c, o)          |

Each case is the top of its column, `_since_onset`, less what the late start loses, `_lost_at_start`.
"""

from dataclasses import dataclass

import numpy as np

from referral_core.arrays import Floats
from referral_core.model.numerics.derivatives import Chance
from referral_core.model.people import People
from referral_core.model.referral.chances import Chances
from referral_core.model.selection.kappa import Kappa
from referral_core.model.selection.mortality import Mortality
from referral_core.model.selection.onsets import Onsets


@dataclass(frozen=True)
class OnFile:
    onsets: Onsets = Onsets()  # noqa: RUF009 (frozen)
    late_records: bool = False
    """Whether the records begin after some people's onset."""
    backlog: float = 0.0
    """The years that it took for those already due to come in, once the records began."""
    mortality: Mortality | None = None
    intake_trend: bool = False

    @property
    def kappa(self) -> Kappa:
        return Kappa(self.mortality, self.intake_trend)

    @property
    def misses_some(self) -> bool:
        """Whether κ is ever other than 1."""
        return self.mortality is not None or self.intake_trend

    def inclusion(self, chances: Chances, people: People, J_u: Chance) -> Chance:
        """pr(on file). Both it and J(u) are averaged over any onset window."""
        if self.misses_some and self.late_records and self.onsets.known:
            return self._in_one_integral(chances, people, J_u)
        return self.plain_inclusion(chances, people, J_u)

    def plain_inclusion(self, chances: Chances, people: People, J_u: Chance) -> Chance:
        """Any case of the table, with no shortcut."""
        since_onset = self._since_onset(chances, people, J_u)
        return since_onset - self._lost_at_start(chances, people) if self.late_records else since_onset

    def on_file_by(self, chances: Chances, people: People, time: Floats) -> Chance:
        """The chance of being on file with a first visit before this time since a known onset."""
        if not self.late_records:
            return self._come_by(chances, people, time)
        o, c = records_begin(people), backlog_end(people)
        chance = self._come_by(chances, people, np.maximum(time, c)) - self._lost_at_start(chances, people)
        # A backlog is taken to arrive evenly, from o to c.
        arrived = np.divide(time - o, c - o, out=(time > o).astype(float), where=c > o)
        return chance.scaled(np.clip(arrived, 0.0, 1.0))

    def on_file_at_start(self, chances: Chances, people: People) -> Chance:
        """The chance of being on file without a time of referral to go by: at onset, or in the backlog."""
        at_onset = self._times_kappa(chances, people, chances.referred_at_onset(), np.zeros(len(people)))
        if self.late_records:
            at_onset = at_onset.scaled((backlog_end(people) <= 0).astype(float))
        if self.backlog:
            return at_onset + self.onsets.mean("backlog", chances, people, self._in_backlog)
        return at_onset

    def arrival(self, people: People) -> Floats:
        """When each person came in, for κ: at r or, in a backlog, at m."""
        if self.backlog:
            return np.where(people.in_backlog, _backlog_middle(people), people.referral)
        return people.referral

    def _since_onset(self, chances: Chances, people: People, J_u: Chance) -> Chance:
        """∫_0^u κ dJ: the chance of being on file, had the records gone back to onset."""
        if not self.misses_some:
            return J_u
        if self.onsets.known:
            return self.kappa.integral_to(chances, people, people.close, J_u)
        return self.onsets.mean("close", chances, people, self._come_by_close)

    def _lost_at_start(self, chances: Chances, people: People) -> Chance:
        """All who would have come by c, less the backlog. It is 0 for an onset after c."""

        def given_onset(chances: Chances, people: People) -> Chance:
            if not self.backlog:
                return self._come_by(chances, people, backlog_end(people))
            if not self.misses_some:
                # J(c) − J(c, o) = F(o), as everyone with the event by o was due by then.
                return chances.progression(records_begin(people))
            return self._come_by(chances, people, backlog_end(people)) - self._in_backlog(chances, people)

        return self.onsets.mean("backlog", chances, people, given_onset)

    def _in_backlog(self, chances: Chances, people: People) -> Chance:
        """κ(m) J(c, o): due by c, and still event-free when the records began."""
        J_c_o = chances.waiting(backlog_end(people), records_begin(people))
        return self._times_kappa(chances, people, J_c_o, _backlog_middle(people))

    def _come_by(self, chances: Chances, people: People, t: Floats) -> Chance:
        """∫_0^t κ dJ, which is J(t) if κ is 1."""
        J_t = chances.referred_by(t)
        return self.kappa.integral_to(chances, people, t, J_t) if self.misses_some else J_t

    def _come_by_close(self, chances: Chances, people: People) -> Chance:
        return self._come_by(chances, people, people.close)

    def _times_kappa(self, chances: Chances, people: People, chance: Chance, s: Floats) -> Chance:
        return chance.times(self.kappa.at(chances.rates, people, s)) if self.misses_some else chance

    def _in_one_integral(self, chances: Chances, people: People, J_u: Chance) -> Chance:
        """∫_c^u κ dJ + κ(m) [J(c) − F(o)], for a known onset. `plain_inclusion` takes twice as long."""
        when_due, J_c = self.kappa.integral_from(chances, people, backlog_end(people), J_u)
        if not self.backlog:
            return when_due
        J_c_o = J_c - chances.progression(records_begin(people))
        return when_due + self._times_kappa(chances, people, J_c_o, _backlog_middle(people))


def records_begin(people: People) -> Floats:
    """o, or onset if that came later."""
    assert people.records_begin is not None
    return np.maximum(people.records_begin, 0.0)


def backlog_end(people: People) -> Floats:
    """c, which is negative if onset came later."""
    assert people.backlog_end is not None
    return people.backlog_end


def _backlog_middle(people: People) -> Floats:
    """m."""
    return (records_begin(people) + np.maximum(backlog_end(people), 0.0)) / 2
