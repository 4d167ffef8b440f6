"""The options of `Cohort`'s constructors, each declared once.

A declaration gives the argument and its help, the saved file's field, the row in the table of settings and
the widget on the Data page. Their order is that of the released signatures, so a new one goes last.
"""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal, Self, TypeVar

from referral_core.cohort.declaration import column, declared, option
from referral_core.errors import DataError
from referral_core.reading.cells import key

F = TypeVar("F", bound=Callable[..., Any])
AGE_AT_ONSET = "age at onset"
"""The covariate that a date of birth gives, or a table of ages."""
REQUIRED = ("onset", "referral", "exit")
# Settings must be hashable, so these arguments are held as pairs. Each has the form of its values here.
MAPPINGS = {
    "reference": "category",
    "merge": "{category: new name}",
    "bands": "[cut points]",
    "keep": "[values]",
}
_DATES, _DURATIONS, _NUMBERS = ("dates",), ("durations",), ("durations", "ages")
_LIMIT = "A column, or one date or time for everyone."


@dataclass(frozen=True)
class OptionalTime:
    """`name` is that of the constructors' argument, of the setting, and of the cohort's field.

    A limit of the study is a column with no blanks, or one value for everyone. Any other time is a column,
    blank for those who have none, whose time is then NaN. It may not come before onset.
    """

    name: str
    label: str
    """Starts a sentence."""
    is_limit: bool = False
    day: Literal["first", "middle", "last"] = "middle"
    """The day that a date stands for, if it gives only the year or the month."""


OPTIONAL_TIMES = [
    OptionalTime("close", "The close of the study", is_limit=True, day="last"),
    OptionalTime("follow_up_end", "The end of follow-up", is_limit=True, day="last"),
    OptionalTime("records_begin", "The start of the records", is_limit=True, day="first"),
    OptionalTime("death", "Death"),
    OptionalTime("treatment", "Treatment"),
    OptionalTime("last_clear", "The last clear test"),
]
LIMITS = tuple(time.name for time in OPTIONAL_TIMES if time.is_limit)
PERSONAL = tuple(time for time in OPTIONAL_TIMES if not time.is_limit)


@dataclass(frozen=True)
class Options:
    times: Literal["dates", "durations", "ages"] = option(
        "dates",
        "Times are given as",
        "How the file gives its times.",
        prompt="The file gives",
        routes=(),
        choices={"dates": "Calendar dates or years", "durations": "Times since onset", "ages": "Ages"},
    )
    onset: str | tuple[str, str] | None = column(
        "Column of onsets",
        "When the disease began. Two columns of dates are its earliest and its latest.",
        prompt="Onset (infection, diagnosis)",
        routes=("dates", "ages"),
    )
    referral: str | None = column(
        "Column of referrals", "The first visit to the clinic.", prompt="Referral (first visit)"
    )
    exit: str | tuple[str, str] | None = column(
        "Column of exits",
        "The event or the last contact. Two columns are the event, blank if none, and the contact.",
        prompt="Exit (event or last seen)",
    )
    event: str | None = column(
        "Column of statuses", "Whether the event happened.", prompt="Status (event or not)"
    )
    close: str | float | None = column(
        "Close of the study", f"The last day on which a referral would have entered the file. {_LIMIT}"
    )
    covariates: tuple[str, ...] = option(
        (), "Covariates", "The columns that may explain progression.", prompt="Covariates (risk factors)"
    )
    event_date: str | None = column(
        "Column of events' dates",
        "The date of the event, blank if none. It may replace the status.",
        prompt="Or the event's date (blank if none)",
        routes=_DATES,
    )
    unit: str = option(
        "years",
        "Unit of time",
        "What the times are counted in.",
        routes=_NUMBERS,
        choices={unit: unit for unit in ("years", "months", "weeks", "days")},
    )
    event_values: tuple[str, ...] | None = option(
        None,
        "Statuses that mean the event",
        "Needed unless the status is 0/1, yes/no or true/false.",
        prompt="Values that mean the event",
    )
    follow_up_end: str | float | None = column(
        "End of follow-up", f"By default, the close. {_LIMIT}", prompt="End of follow-up, if later"
    )
    records_begin: str | float | None = column(
        "Start of the records",
        f"No earlier referral is on file. {_LIMIT}",
        prompt="Start of the clinic's records, if late",
    )
    exit_from: Literal["onset", "referral"] = option(
        "onset",
        "Exits are counted from",
        "The zero of the exit, and of any death, treatment or test.",
        prompt="Exit is counted from",
        routes=_DURATIONS,
        choices={"onset": "Onset", "referral": "Referral"},
    )
    onset_as_window: bool = option(
        False,
        "Onsets are windows",
        "An onset given as a year or a month lies anywhere in it, not at its middle.",
        prompt="Treat an onset given as a year or month as a window",
        routes=_DATES,
    )
    onset_weighting: Literal["uniform", "early"] = option(
        "uniform",
        "Spread of onset within a window",
        "Where in its window an onset is likely to lie.",
        prompt="Within its window, onset is",
        routes=_DATES,
        choices={"uniform": "Equally likely throughout", "early": "Likelier near its start"},
    )
    categorical: tuple[str, ...] = option((), "Read as categories", "Covariates whose numbers are codes.")
    reference: tuple[tuple[str, str], ...] = option(
        (), "Reference categories", "The category that a covariate's others are compared with."
    )
    group: str | None = column(
        "Column of regions or groups",
        "Regions or other groups, each of which gets its own figures.",
        prompt="Region or other group",
    )
    point_masses: bool | None = option(
        None,
        "Referral at exactly onset or the event is real",
        "Whether such ties are real. By default they are rounding where times are known only to the year.",
        prompt="Referrals exactly at onset or the event",
        choices={None: "Rounding if year-only", True: "Real", False: "Rounding"},
    )
    extend_follow_up: bool = option(
        False,
        "Follow-up extended to the latest exit",
        "Move everyone's end of follow-up by the same time, far enough for the latest exit.",
        prompt="Extend follow-up to the latest exit",
        routes=_NUMBERS,
    )
    censor_at_end: bool = option(
        False,
        "Censored at the end of follow-up",
        "Censor people followed beyond the end of follow-up there.",
        prompt="Censor people at the end of follow-up if seen after it",
    )
    invalid: Literal["raise", "exclude"] = option(
        "raise",
        "Rows with problems",
        "Whether bad rows are an error, or are left out and listed.",
        choices={"raise": "not allowed", "exclude": "left out"},
    )
    death: str | None = column(
        "Column of deaths", "The time of death, blank if alive.", prompt="Death (blank if alive)"
    )
    death_values: tuple[str, ...] | None = option(
        None,
        "Statuses that mean death",
        "The statuses that mean death before the event.",
        prompt="Or the statuses that mean death",
    )
    treatment: str | None = column(
        "Column of treatment starts",
        "The start of treatment, blank if none. Follow-up ends there.",
        prompt="Start of treatment (blank if none)",
    )
    last_clear: str | None = column(
        "Column of last clear tests",
        "The last test that was clear of the event, blank if none since referral.",
        prompt="Last test clear of the event",
    )
    backlog: float = option(
        0.0,
        "Backlog (years)",
        "The years after the records begin in which people who were already due came in.",
        prompt="Over how many years?",
    )
    id: str | None = column(
        "Column of patient IDs",
        "It names the person, whose rows are then joined.",
        prompt="ID (joins a person's rows)",
    )
    birth: str | None = column(
        "Column of births",
        f'With a date of onset, the date of birth gives the covariate "{AGE_AT_ONSET}".',
        prompt="Date of birth (gives age at onset)",
    )
    event_at_referral: bool = option(
        False,
        "An event just before the first visit brought people in",
        "An event up to a year before the first visit is taken to be the reason for the referral.",
        prompt="Where the event is dated up to a year before the first visit, record the referral at "
        "the event",
    )
    missing: Literal["raise", "category"] = option(
        "raise",
        "Blank categories",
        "What a blank in a categorical covariate is.",
        choices={"raise": "a problem in the row", "category": "counted as “Unknown”"},
    )
    merge: tuple[tuple[str, tuple[tuple[str, str], ...]], ...] = option(
        (), "Categories merged", "Categories that get the same new name become one."
    )
    bands: tuple[tuple[str, tuple[float, ...]], ...] = option(
        (), "Numbers cut into bands at", "Each cut point starts a new category."
    )
    keep: tuple[tuple[str, tuple[str, ...]], ...] = option(
        (), "Subgroup", "Only the people with these values are analysed."
    )
    onset_date: str | None = column(
        "Column of onsets' dates",
        "With the date or year of onset, the close and the other limits may be dates.",
        prompt="Date or year of onset",
        routes=_NUMBERS,
    )
    date_order: Literal["day-first", "month-first", "year-first"] | None = option(
        None,
        "Order of day and month",
        "How to read 01/02/2003, where the dates themselves cannot settle it.",
        choices={
            None: "Automatic",
            "day-first": "Day first (31/12/1999)",
            "month-first": "Month first (12/31/1999)",
            "year-first": "Year first (99/12/31)",
        },
    )
    curved: tuple[str, ...] = option(
        (),
        "Curved effects",
        "Numbers among the covariates whose effect may bend, as a restricted cubic spline.",
    )
    interactions: tuple[tuple[str, str], ...] = option(
        (), "Interactions", "Pairs of covariates, the effect of each of which may depend on the other."
    )
    age: str | None = column(
        "Column of ages",
        "Ages in years, for rates of death by age.",
        routes=("dates", "durations"),
        added=(3, None),
    )
    age_at: Literal["onset", "referral", "other"] | None = option(
        None,
        "Those ages were taken at",
        "When those ages were taken. Only the first two give an age at onset.",
        choices={
            "onset": "At onset",
            "referral": "At the first visit",
            "other": "At another time, or I do not know",
        },
        routes=("dates", "durations"),
        added=(3, None),
    )

    def __post_init__(self) -> None:
        # JSON gives lists back, which cannot be hashed.
        for name, value in vars(self).items():
            vars(self)[name] = _as_tuples(value)

    @classmethod
    def of(cls, times: Any, arguments: Mapping[str, Any]) -> Self:
        """From a constructor's keywords. One that is unknown or missing raises a TypeError."""
        given = signature(times).bind(None, None, **arguments).kwargs
        for name in given.keys() & {"covariates", "categorical", "curved"}:
            names = () if given[name] is None else given[name]
            given[name] = (names,) if isinstance(names, str) else tuple(dict.fromkeys(names))
        return cls(times, **given | {name: _as_pairs(given.get(name), name) for name in MAPPINGS})

    @property
    def dated(self) -> bool:
        return self.times == "dates"

    @property
    def optional_times(self) -> dict[OptionalTime, Any]:
        """Those that were given, each with its column or its one value."""
        return {time: self.column_of(time.name) for time in OPTIONAL_TIMES if self.gives(time.name)}

    @property
    def limits(self) -> dict[OptionalTime, Any]:
        return {time: given for time, given in self.optional_times.items() if time.is_limit}

    @property
    def personal_times(self) -> dict[OptionalTime, Any]:
        return {time: given for time, given in self.optional_times.items() if not time.is_limit}

    def gives(self, role: str) -> bool:
        return self.column_of(role) is not None

    def column_of(self, role: str) -> Any:
        """What was given for a role: a column, a limit's one value, or None."""
        return getattr(self, role)

    def with_one_exit(self) -> Self:
        """An exit in two columns is the time of the event, and the exit of those without it."""
        if not isinstance(self.exit, tuple):
            return self
        if len(self.exit) != 2 or self.event_date is not None:
            raise DataError(
                "exit must be one column or, with no other date of the event, two: the time of the event and "
                "the time last seen.",
                setting="exit",
            )
        return replace(self, event_date=self.exit[0], exit=self.exit[1])

    @property
    def exit_name(self) -> str:
        return str(self.exit) if self.event_date is None else f"{self.event_date} or {self.exit}"

    @property
    def onsets(self) -> tuple[Any, Any]:
        """The column of onsets, and that of the latest onsets where there is a window."""
        return self.onset if isinstance(self.onset, tuple) and self.onset else (self.onset, None)

    @property
    def exits(self) -> tuple[str | None, str | None]:
        """The column of exits, and None; or that of the event's time, and that of the last contact."""
        return self.exit if isinstance(self.exit, tuple) else (self.exit, None)

    @property
    def outcomes(self) -> tuple[str | None, ...]:
        """The columns that say what became of people, which cannot also explain it."""
        return (*self.exits, self.event, self.event_date, *self.personal_times.values())

    @property
    def roles(self) -> tuple[Any, ...]:
        """Whatever says who a person is, and gives their times and their event. None can be a covariate."""
        # An age at onset is a fair covariate, where a date of onset is not.
        onsets = () if self.times == "ages" else self.onsets
        limits = map(self.column_of, LIMITS)
        return (self.id, self.birth, self.onset_date, *onsets, self.referral, *self.outcomes, *limits)

    @property
    def describing(self) -> list[str]:
        """The covariates, and the columns that give the group and the subgroup."""
        names = [*self.covariates, self.group, *dict(self.keep)]
        return [name for name in dict.fromkeys(names) if name is not None]

    def uses(self, name: str) -> bool:
        return key(name) in map(key, self.describing)


@cache
def signature(times: str) -> inspect.Signature:
    """That of the constructor for these times."""
    names = [name for name, one in declared(Options).items() if times in one.routes]
    if times == "dates":
        # It was released in another place here than in the other two.
        names.remove("date_order")
        names.insert(names.index("onset_as_window"), "date_order")
    defaults = vars(Options()) | dict.fromkeys(MAPPINGS) | dict.fromkeys(REQUIRED, inspect.Parameter.empty)
    first = [inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD) for name in ("cls", "table")]
    keyword_only = inspect.Parameter.KEYWORD_ONLY
    keywords = [inspect.Parameter(name, keyword_only, default=defaults[name]) for name in names]
    return inspect.Signature([*first, *keywords])


def documented(times: str) -> Callable[[F], F]:
    """Shows a constructor's `**options` to `help` and `inspect.signature` as the keywords that they are."""

    def document(constructor: Any) -> Any:
        lines, options = [inspect.getdoc(constructor) or "", ""], declared(Options)
        for name in list(signature(times).parameters)[2:]:
            said = f"{name}: {options[name].help}"
            if name in MAPPINGS:
                said += f" It has the form {{column: {MAPPINGS[name]}}}."
            if choices := options[name].choices:
                said += f" One of {', '.join(map(repr, choices))}."
            lines += textwrap.wrap(said, 100, subsequent_indent="    ")
        constructor.__signature__, constructor.__doc__ = signature(times), "\n".join(lines)
        return constructor

    return document


def _as_pairs(given: Any, setting: str) -> Any:
    if given is None:
        return ()
    if setting == "reference":
        return tuple(dict(given).items())
    if isinstance(given, Mapping) and setting != "merge":
        return tuple(given.items())
    if isinstance(given, Mapping) and all(isinstance(each, Mapping) for each in given.values()):
        return tuple((name, tuple(new_names.items())) for name, new_names in given.items())
    raise DataError(f"{setting} must have the form {{column: {MAPPINGS[setting]}}}.", setting=setting)


def _as_tuples(value: Any) -> Any:
    return tuple(map(_as_tuples, value)) if isinstance(value, list | tuple) else value
