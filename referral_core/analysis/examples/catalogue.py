"""The built-in examples, each with its data and a ready analysis."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import resources

import pandas as pd

from referral_core.analysis.examples.whole_cohort import CLINIC_COLUMNS, WholeCohort
from referral_core.analysis.settings import (
    SIMULATED_CREDIT,
    Analysis,
    ModelSettings,
    Outside,
    Source,
    Wording,
)
from referral_core.cohort.settings import DataSettings
from referral_core.community.groups import REGION
from referral_core.simulation.designs import regions_on_file, simulate_regions, unlike_regions
from referral_core.simulation.scenario import Scenario
from referral_core.simulation.simulate import dated_table

_FILES = resources.files("referral_core.analysis.examples")


@dataclass(frozen=True, eq=False)
class Example:
    title: str
    description: str
    file_name: str
    credit: str
    analysis: Analysis
    truth: Scenario | WholeCohort | None = None
    make: Callable[[], bytes] | None = None
    """Simulates the file, if the package does not hold it."""

    @cached_property
    def source(self) -> Source:
        if isinstance(self.truth, WholeCohort):
            return Source(self.file_name, self.truth.clinic(), self.truth, self.credit, self.truth.known())
        known = None if self.truth is None else Outside(float(self.truth.size))
        content = (_FILES / self.file_name).read_bytes() if self.make is None else self.make()
        return Source(self.file_name, content, self.truth, self.credit, known)

    def is_source(self, source: Source) -> bool:
        """The name comes first, so that no file is made only to be compared."""
        return source.name == self.file_name and source is self.source


def _years_to_close(women: pd.DataFrame) -> pd.Series:
    """Surgery is taken at mid-year, and the close is the end of 1993."""
    return 1993.5 - women.surgery_year


def _age_and_nodes(women: pd.DataFrame) -> pd.DataFrame:
    return women[["age"]].assign(nodes=(women.nodes > 0).map({True: "positive", False: "negative"}))


def _six_regions() -> bytes:
    simulation = simulate_regions(unlike_regions(Scenario(size=9000)))
    names = {"onset": "infected", "referral": "first_seen", "exit": "last_seen", "event": "cirrhosis"}
    table = dated_table(simulation).rename(columns=names).assign(region=regions_on_file(simulation))
    table["alcohol"] = table.alcohol.map({0: "not heavy", 1: "heavy"})
    return table.to_csv(index=False, lineterminator="\n").encode()


HEPATITIS = Example(
    "Hepatitis C clinic (simulated)",
    "Time from infection to cirrhosis, in a simulated clinic modelled on Edinburgh's. The truth is known.",
    "simulated_hepatitis_c.csv",
    "Simulated from the estimates of Tom, Farewell and Bird (2014).",
    Analysis(
        DataSettings(
            times="dates",
            onset="infected",
            referral="first_seen",
            exit="last_seen",
            event="cirrhosis",
            close="1999-12-31",
            covariates=("age", "alcohol"),
            reference=(("alcohol", "not heavy"),),
        ),
        wording=Wording("infection", "cirrhosis", "the simulated hepatitis C clinic"),
        horizon=30.0,
    ),
    Scenario(),
)
ROTTERDAM = Example(
    "Rotterdam breast cancer (real, constructed clinic)",
    "Time from surgery to death in 2,982 real women. The clinic is constructed: it holds only the 1,204 who "
    "had relapsed or died by the end of 1993. The rest were followed too, so the truth is known.",
    "rotterdam_constructed_clinic.csv",
    "A clinic constructed from the Rotterdam tumour bank (Royston and Altman, 2013), in Terry Therneau's R "
    "package survival (LGPL ≥ 2).",
    Analysis(
        replace(CLINIC_COLUMNS, covariates=("age", "nodes"), reference=(("nodes", "negative"),)),
        wording=Wording("surgery", "death", "the constructed Rotterdam clinic"),
        horizon=8.0,
    ),
    WholeCohort(_FILES / "rotterdam.csv", _years_to_close, _age_and_nodes, period=1.0),
)
MYELOMA = Example(
    "Mayo Clinic myeloma cohort (real)",
    "Time from diagnosis to death in 3,882 people seen from 1947 to 1996. Those who died before reaching "
    "the clinic are not on file, so this one needs delayed entry, not the referral correction.",
    "myeloma.csv",
    "Mayo Clinic data by R. Kyle, from Terry Therneau's R package survival (LGPL ≥ 2).",
    Analysis(
        DataSettings(
            times="durations", referral="entry", exit="futime", event="death", close="close", unit="days"
        ),
        ModelSettings(nu=(0.0, 0.25, 0.5, 0.75, 1.0), event_first_is_lost=True),
        Wording("diagnosis", "death", "the Mayo Clinic"),
        horizon=5.0,
    ),
)
SIX_REGIONS = Example(
    "Six regions (simulated)",
    "Time from infection to cirrhosis in six simulated regions, which differ in referral and in progression. "
    "Community compares them, under Regions.",
    "simulated_six_regions.csv",
    SIMULATED_CREDIT,
    replace(
        HEPATITIS.analysis,
        data=replace(HEPATITIS.analysis.data, group="region"),
        model=replace(HEPATITIS.analysis.model, referral_by=REGION),
    ),
    make=_six_regions,
)
EXAMPLES = {"hepatitis": HEPATITIS, "regions": SIX_REGIONS, "rotterdam": ROTTERDAM, "myeloma": MYELOMA}


def six_regions() -> tuple[Source, Analysis]:
    return SIX_REGIONS.source, SIX_REGIONS.analysis
