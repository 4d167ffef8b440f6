"""The built-in examples, each with its data and a ready analysis."""

from dataclasses import dataclass
from functools import cached_property
from importlib import resources

from referral_core.analysis.settings import Analysis, ModelSettings, Source, Wording
from referral_core.cohort.settings import DataSettings
from referral_core.simulation.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Example:
    title: str
    description: str
    file_name: str
    credit: str
    analysis: Analysis
    truth: Scenario | None = None

    @cached_property
    def source(self) -> Source:
        content = (resources.files("referral_core.analysis.examples") / self.file_name).read_bytes()
        return Source(self.file_name, content, self.truth, self.credit)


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
MYELOMA = Example(
    "Mayo Clinic myeloma cohort (real)",
    "Time from diagnosis to death in 3,882 people seen from 1947 to 1996. Over half were diagnosed there.",
    "myeloma.csv",
    "Mayo Clinic data by R. Kyle, from Terry Therneau's R package survival (LGPL ≥ 2).",
    Analysis(
        DataSettings(
            times="durations", referral="entry", exit="futime", event="death", close="close", unit="days"
        ),
        ModelSettings(nu=(0.0, 0.25, 0.5, 0.75, 1.0)),
        Wording("diagnosis", "death", "the Mayo Clinic"),
        horizon=5.0,
    ),
)
EXAMPLES = {"hepatitis": HEPATITIS, "myeloma": MYELOMA}
