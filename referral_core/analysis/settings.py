"""Every choice that an analysis makes, apart from the data itself."""

import hashlib
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, fields
from functools import cached_property
from operator import attrgetter
from typing import Any, Literal, Protocol

import pandas as pd

from referral_core.caveats import RemedySetting
from referral_core.cohort.declaration import option
from referral_core.cohort.settings import DataSettings
from referral_core.community.hypothetical import Stated
from referral_core.errors import DataError
from referral_core.inference.options import FitOptions
from referral_core.model.referral.mixture import DEFAULT_NU
from referral_core.simulation.scenario import Scenario

LONGEST_TEXT = {"title": 120, "author": 120, "date": 40, "recommendation": 600}
_MOST_PEOPLE = 10_000_000_000


@dataclass(frozen=True)
class ReportSettings:
    """Choices about the documents, which change no estimate. The text is the user's own, and stays plain."""

    title: str = ""
    author: str = ""
    date: str = ""
    recommendation: str = ""
    population: float | None = None
    """Everyone who lives in the area, with the disease or not: what rates per 100,000 are out of."""
    hide_counts_below: int | None = None
    """Counts of patients from 1 to just under this are kept out of every download."""
    summary_only: bool = False
    """Whether the HTML briefing stops after its first page."""

    def check(self) -> None:
        """Raises `DataError` for a value that no analysis could use."""
        if self.population is not None and not 1 <= self.population <= _MOST_PEOPLE:
            raise DataError(f"The population must be from 1 to {_MOST_PEOPLE:,}.", setting="population")
        if self.hide_counts_below is not None and self.hide_counts_below < 2:
            raise DataError(
                f"The threshold for small counts must be 2 or more, not {self.hide_counts_below}.",
                setting="hide_counts_below",
            )
        for name, longest in LONGEST_TEXT.items():
            if len(getattr(self, name)) > longest:
                raise DataError(f"The briefing's {name} may have {longest} characters at most.", setting=name)


Extra = Literal[
    "bootstrap:hybrid",
    "bootstrap:full",
    "families",
    "groups:hybrid",
    "groups:full",
    "draws:hybrid",
    "draws:full",
    "sensitivity",
]
MOST_KEPT = 6
CURRENT_MODEL = "Current model"
"""What the analysis's own model is called beside the kept ones."""
SIMULATED_CREDIT = "Simulated: none of these people exist."


@dataclass(frozen=True)
class ModelSettings:
    family: str = option("weibull", "Family", "The distribution of the time from onset to the event.")
    nu: tuple[float, ...] = option(
        DEFAULT_NU,
        "Referral cut points (ν)",
        "They divide the way from onset to the event into stages of referral.",
    )
    paper_weights: bool = option(
        False, "The paper's own weights", "Weight the hybrid estimator exactly as the paper does."
    )
    delayed_entry_start: float = option(
        0.0,
        "Delayed entry starts at (years)",
        "The curve is for those who are still event-free at this time.",
    )
    event_first_is_lost: bool = option(
        False,
        "People who have the event first are lost",
        "Those who have the event before referral never reach the file: ordinary delayed entry.",
    )
    death_rate: float | tuple[tuple[float, str, float], ...] | None = option(
        None,
        "Yearly rate of death",
        "One rate, or rows of age, sex (blank for anyone) and rate. By default, from the deaths on file.",
    )
    referral_by: str | None = option(
        None,
        "Pattern of referral varies by",
        "A covariate whose groups each have their own pattern of referral.",
    )
    routine_referral: bool = option(
        False,
        "Routine referral",
        "People may also be referred for reasons that have nothing to do with their stage.",
        prompt="Some people are found by screening or by chance, at any stage",
    )
    intake_trend: bool = option(
        False,
        "Changing intake",
        "The chance of reaching the clinic rises or falls with the calendar.",
        prompt="The clinic took in a growing (or shrinking) share of patients over the years",
    )

    @property
    def fit_options(self) -> FitOptions:
        death_rate: Any = self.death_rate
        if isinstance(death_rate, tuple):
            table = pd.DataFrame(death_rate, columns=["age", "sex", "rate"])
            death_rate = table if table.sex.any() else table.drop(columns="sex")
        more = (self.referral_by, self.routine_referral, self.intake_trend)
        return FitOptions(self.family, self.nu, self.paper_weights, death_rate, *more)


@dataclass(frozen=True)
class Outside:
    """What is known of the community from outside the clinic. Changing it refits nothing."""

    size: float | tuple[float, float] | None = option(
        None, "Known community size", "Everyone with the disease, on file or not, as a number or a range."
    )
    reaching: float = option(
        1.0,
        "Share of events that reach the clinic",
        "The share of people with the event who come to be on file.",
    )
    onsets: tuple[tuple[str, str, float], ...] = option(
        (),
        "Known onsets by period",
        "Each period's start and end, as they were typed, and its number of people.",
    )
    # Older files get None, not 0: their releases wrongly took a patient between visits to have dropped out.
    visit_gap: float | None = option(
        None, "Usual years between visits, for the life table", "By default, from the data.", added=(3, None)
    )


@dataclass(frozen=True)
class Wording:
    """The user's own words, which must stay plain text wherever they are shown."""

    onset: str = "onset"
    event: str = "the event"
    place: str = "the clinic"

    def __post_init__(self) -> None:
        # A blank would leave a hole in every sentence.
        for word in fields(self):
            vars(self)[word.name] = vars(self)[word.name].strip() or word.default

    @property
    def reach(self) -> str:
        """The event as a verb. People reach cirrhosis, but they do not "reach death"."""
        return self._verb("reach", "die")

    @property
    def reached(self) -> str:
        return self._verb("reached", "died")

    @property
    def is_any_death(self) -> bool:
        """Then there is no other cause to die of first."""
        return self.reach.lower() in ("die", "die from any cause", "die of any cause")

    def _verb(self, usual: str, of_death: str) -> str:
        first, _, cause = self.event.partition(" ")
        if first.lower() == "death" and (not cause or cause.startswith(("from ", "of "))):
            return f"{of_death} {cause}".strip()
        return f"{usual} {self.event}"


@dataclass(frozen=True)
class WhatIf:
    """A community with a stated covariate mix, as `Fit.hypothetical_community` takes it."""

    name: str
    mix: dict[str, Stated]

    def __post_init__(self) -> None:
        # JSON gives a (mean, SD) back as a list.
        vars(self)["mix"] = {
            name: tuple(stated) if isinstance(stated, list) else stated for name, stated in self.mix.items()
        }


@dataclass(frozen=True)
class KeptModel:
    """The settings of a model that was kept under a name, with any known size that its headline used."""

    name: str
    data: DataSettings
    model: ModelSettings
    outside: Outside


@dataclass(frozen=True)
class Analysis:
    data: DataSettings = field(default_factory=DataSettings)
    model: ModelSettings = field(default_factory=ModelSettings)
    wording: Wording = field(default_factory=Wording)
    outside: Outside = field(default_factory=Outside, kw_only=True)
    report: ReportSettings = field(default_factory=ReportSettings, kw_only=True)
    horizon: float | None = None
    """Years since onset at which progression is quoted. None picks one to suit the data."""
    seed: int = 0
    resamples: int = 500
    draws: int = 500
    independent_draws: bool = False
    what_ifs: tuple[WhatIf, ...] = ()
    extras: tuple[Extra, ...] = ()
    """The longer analyses that belong in the briefing, each with its estimator."""
    searched_nu: tuple[float, ...] | None = None
    """The cut points last adopted from the search. They may have been changed since."""
    chosen_from_data: tuple[tuple[RemedySetting, str], ...] = ()
    """Each setting that the remedy for a failed check changed, with the value that it gave it, as text."""
    kept_models: tuple[KeptModel, ...] = ()

    @property
    def uses_searched_nu(self) -> bool:
        return self.searched_nu == self.model.nu

    @property
    def uses_remedy(self) -> bool:
        """Whether a choice in `chosen_from_data` still holds: the user may have changed it since."""
        return any(str(attrgetter(setting)(self)) == value for setting, value in self.chosen_from_data)


class Truth(Hashable, Protocol):
    """The answer that a clinic should recover: a simulation's, or that of a cohort followed whole."""

    @property
    def label(self) -> str: ...

    @property
    def size(self) -> int: ...

    def progression(self, times: Iterable[float] | float) -> pd.Series:
        """The true share with the event by each time since onset. NaN past where it is known."""


@dataclass(frozen=True, eq=False, repr=False)
class Source:
    """A data file, in memory. Only simulated data and constructed clinics have a `truth`."""

    name: str
    content: bytes
    truth: Truth | None = None
    credit: str = ""
    known: Outside | None = None
    """What is truly known of an example's community. The analysis uses it only once the user asks."""

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    @property
    def simulated(self) -> bool:
        """Also true of a simulated file that came back with its saved analysis, without its truth."""
        return isinstance(self.truth, Scenario) or self.credit == SIMULATED_CREDIT
