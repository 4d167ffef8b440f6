"""The correction with the community's size. It describes everyone, with any who never progress."""

import numpy as np

from referral_core.analysis.answer import clinic
from referral_core.analysis.answer.corrected import Corrected
from referral_core.analysis.answer.progression import Progression
from referral_core.analysis.entries import write_size
from referral_core.arrays import Floats
from referral_core.inference.fitted_model import Fit, KnownCommunity, risks_by_size
from referral_core.intervals import Estimate
from referral_core.typeset.cells import Count, Share, joined


class WithKnownSize(Corrected):
    @property
    def community(self) -> KnownCommunity:
        assert self.results.known
        return self.results.known

    @property
    def communities(self) -> dict[str, Fit | KnownCommunity]:
        return super().communities | {"known": self.community}

    @property
    def headline(self) -> Progression:
        return Progression("known", self.community.progression, self.horizon)

    @property
    def unaccounted(self) -> Estimate:
        return self.community.unaccounted()

    @property
    def events(self) -> Estimate:
        size = self.size.estimate
        risks = risks_by_size(self.fit, self.horizon, np.array([size]), self.community.reaching)
        return Estimate(*(size * risks.iloc[0]))

    @property
    def _sizes_stated(self) -> Floats:
        return np.array([self.size.lower, 1.15 * self.size.upper])

    @property
    def _stated(self) -> str:
        """As the user gave it, unrounded."""
        return write_size(self.results.outside.size)

    @property
    def statement(self) -> str:
        if not (risk := self.risk):
            if self.trusts(self.fit.method):
                return "The stated size conflicts with the model, so no corrected figure should be relied on."
            return super().statement
        alone = Share(self.fit.progression(self.horizon).estimate.iloc[0])
        return (
            f"In the whole community of {self._stated} people, the figure{self._if_extrapolated} is "
            f"{Share(risk).ci}{self.proviso()}. Without that size, the correction gives {alone}."
        )

    @property
    def among(self) -> str:
        return f" in the whole community of {self._stated} people"

    @property
    def whom(self) -> str:
        wording, reaching = self.wording, self.community.reaching
        whom = (
            f"The figure describes all {self._stated} people whose {wording.onset} came before the study "
            "closed"
        )
        if reaching < 1:
            whom += f", given that {100 * reaching:g}% of their events reach {wording.place}"
        if self.unaccounted.estimate == 0:
            return f"{whom}. The clinic's data accounts for all of them."
        return (
            f"{whom}. The clinic's data cannot account for {Share(self.unaccounted).ci} of them, who are "
            "taken never to progress."
        )

    def whom_the_model_describes(self, subject: str = "These figures") -> str:
        return (
            f"{subject} describe only the people whom the clinic's data can account for, and not the whole "
            f"community of {self._stated}."
        )

    @property
    def about_a_patient(self) -> str:
        return joined(super().about_a_patient, self.whom_the_model_describes())

    @property
    def about_size(self) -> str:
        if not self.trusts(self.fit.method):
            return super().about_size
        who, scaled = clinic.those_on_file(self.cohort, self.wording)
        own = Count(self.fit.community_size()).ci
        return joined(
            f"{who} come from a community of {self._stated}. Their data accounts for about {own}.", scaled
        )

    @property
    def allows_for(self) -> list[str]:
        reaching = self.community.reaching
        partly = [f"only {100 * reaching:g}% of events reaching the clinic"] if reaching < 1 else []
        return [*super().allows_for, *partly]

    @property
    def _assumed_of_the_unseen(self) -> str:
        fate = "never to have the event."
        if self.wording.is_any_death:
            fate = (
                "to survive the period studied. Their later deaths are not counted, so medians and "
                "projections far ahead are too hopeful."
            )
        return (
            "The stated size counts everyone whose onset came before the close, alive or dead. Those whom "
            f"the model cannot account for are taken {fate}"
        )

    def _population(self) -> str:
        is_range = ", a log-normal 95% range" if self.size.lower != self.size.upper else ""
        return (
            "Extending the published method, the main estimate, median and projections use a stated "
            f"community size ({self._stated}{is_range}). The risk is the weighted number of events divided "
            "by that size, so people whom the weights do not account for are taken never to have the event. "
            "Where the weights sum to more than the size, the number of events is first adjusted by its "
            "regression on their sum. The interval uses influence values and a t quantile. Coefficients and "
            "figures by group do not use the stated size."
        )
