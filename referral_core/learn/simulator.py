"""The teaching simulator: from six sliders to a community with a known truth, and the clinic's estimates."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize, special

from referral_core.analysis.results import Results
from referral_core.analysis.settings import (
    SIMULATED_CREDIT,
    Analysis,
    ModelSettings,
    Outside,
    Source,
    Wording,
)
from referral_core.cohort.settings import DataSettings
from referral_core.errors import DataError
from referral_core.model.mixture import DEFAULT_NU
from referral_core.simulation.scenario import RiskFactor, Scenario
from referral_core.simulation.simulate import CLOSE, Simulation, dated_table, simulate

HORIZON = 20.0
WORDING = Wording("onset", "the event", "the simulated clinic")
RISK_FACTOR, EXPOSED, SHAPE = "risk_factor", 0.25, 3.0


@dataclass(frozen=True)
class Sliders:
    lateness: int = 75
    """How far people are, on average, from onset to the event when they are referred, in per cent."""
    study_years: int = 30
    size: int = 3000
    median_years: int = 40
    """For people without the risk factor."""
    time_ratio: float = 0.6
    drop_out: int = 0
    """The per cent of the clinic's patients who stop coming each year."""
    seed: int = 0


def scenario_for(sliders: Sliders) -> Scenario:
    """Weibull times to the event, with onsets spread evenly over the study."""
    return Scenario(
        size=sliders.size,
        intercept=math.log(sliders.median_years) - math.log(math.log(2)) / SHAPE,
        ancillaries=(SHAPE,),
        factors=(RiskFactor(RISK_FACTOR, math.log(sliders.time_ratio), EXPOSED),),
        shares=_shares(sliders.lateness / 100),
        study_years=float(sliders.study_years),
        onset_spread=(1.0, 1.0),
        drop_out_years=-1 / math.log1p(-sliders.drop_out / 100) if sliders.drop_out else None,
    )


@dataclass(frozen=True, eq=False, repr=False)
class Experiment:
    simulation: Simulation

    @classmethod
    def of(cls, sliders: Sliders) -> Experiment:
        return cls(simulate(scenario_for(sliders), sliders.seed))

    @cached_property
    def results(self) -> Results | str:
        """The estimates, or why the clinic has too little data for any."""
        try:
            return Results.of(self.simulation.cohort, ModelSettings())
        except DataError:
            clinic = self.simulation.community.query("in_clinic")
            return (
                f"This clinic has too little data to analyse (people: {len(clinic):,}; events: "
                f"{clinic.event.sum():,}). It needs events among people with and without the risk factor. "
                "Try a larger community, a longer study or faster progression."
            )

    def as_data(self) -> tuple[Source, Analysis]:
        """The clinic's file, with dates to the day, and an analysis that reads it."""
        content = dated_table(self.simulation).to_csv(index=False, lineterminator="\n").encode()
        data = DataSettings(
            onset="onset",
            referral="referral",
            exit="exit",
            event="event",
            close=f"{CLOSE:%Y-%m-%d}",
            covariates=(RISK_FACTOR,),
        )
        truth = self.simulation.scenario
        source = Source("simulated_clinic.csv", content, truth, SIMULATED_CREDIT, Outside(float(truth.size)))
        return source, Analysis(data, wording=WORDING, horizon=HORIZON)


def _shares(mean: float) -> tuple[float, ...]:
    """A uniform pattern of referral, tilted to have this mean. The default cut points then fit it exactly."""
    cuts = np.array(DEFAULT_NU)
    middles = (cuts[1:] + cuts[:-1]) / 2

    def tilted(tilt: float) -> np.ndarray:
        return special.softmax(np.log(np.diff(cuts)) + tilt * middles)

    return tuple(tilted(optimize.brentq(lambda tilt: tilted(tilt) @ middles - mean, -200, 200)).tolist())
