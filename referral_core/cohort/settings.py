"""Every choice on the way from a file's bytes to a cohort, in a form that can be saved."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import pandas as pd

from referral_core.cohort.cohort import Cohort
from referral_core.cohort.declaration import ROUTES, declared, option
from referral_core.cohort.options import AGE_AT_ONSET, MAPPINGS, REQUIRED, Options
from referral_core.errors import DataError, check_choice
from referral_core.reading import read_content
from referral_core.reading.text import CODE_PAGES

_READING = ("sheet", "header_row", "encoding", "decimal")


@dataclass(frozen=True)
class DataSettings(Options):
    """The arguments of the `Cohort` constructors and of `read_table`, under the same names.

    They name columns, codes and the dates of the study, and hold no patient's data.
    """

    sheet: str | None = option(None, "Sheet", "The sheet that holds the patients.", routes=())
    header_row: int | None = option(
        None,
        "Row of headings",
        "As the spreadsheet numbers it.",
        prompt="Row with the column names",
        routes=(),
    )
    encoding: str | None = option(
        None,
        "Encoding",
        "Choose another if accents look wrong.",
        prompt="Text encoding",
        routes=(),
        choices={None: "Automatic", "utf-8": "UTF-8", **CODE_PAGES},
    )
    decimal: Literal[".", ","] | None = option(
        None,
        "Decimal mark",
        "For files in which 1,234 could be read either way.",
        routes=(),
        choices={None: "Automatic", ".": "Point (1.5)", ",": "Comma (1,5)"},
    )
    consented: tuple[int, ...] | None = None
    """The spreadsheet rows that the user agreed to leave out. With None, `invalid` covers any row."""

    @property
    def derived_covariates(self) -> tuple[str, ...]:
        """The covariates on offer besides the table's own columns."""
        has_onset_date = self.times == "dates" or self.onset_date is not None
        worked_out = (self.birth and has_onset_date) or (self.age and self.age_at == "referral")
        return (AGE_AT_ONSET,) if self.times == "ages" or worked_out else ()


OPTIONS = declared(DataSettings)


def load_table(content: bytes, name: str, settings: DataSettings) -> pd.DataFrame:
    return read_content(content, name, **reading_arguments(settings))


def build_cohort(table: pd.DataFrame, settings: DataSettings) -> Cohort:
    check_choice("times", settings.times, ROUTES)
    if settings.invalid == "exclude" and settings.consented is not None:
        try:
            return build_cohort(table, replace(settings, invalid="raise"))
        except DataError as error:
            if not {row for problem in error.problems for row in problem.rows} <= set(settings.consented):
                raise
    # A role left unchosen goes in as None, and comes back as a DataError that names it.
    unchosen = {role: None for role in REQUIRED if settings.times in OPTIONS[role].routes}
    constructor = getattr(Cohort, f"from_{settings.times}")
    return constructor(table, **unchosen | cohort_arguments(settings))


def reading_arguments(settings: DataSettings) -> dict[str, Any]:
    """The keyword arguments of `read_table` that differ from its defaults."""
    return {name: value for name, value in _changed(settings).items() if name in _READING}


def cohort_arguments(settings: DataSettings) -> dict[str, Any]:
    """The keyword arguments of the `Cohort` constructor for these times that differ from its defaults."""
    changed = _changed(settings)
    arguments = {name: value for name, value in changed.items() if settings.times in OPTIONS[name].routes}
    # Choices about a covariate outlive its removal from the model, ready for its return.
    covariates = settings.covariates
    arguments["categorical"] = [name for name in settings.categorical if name in covariates]
    arguments["reference"] = {name: level for name, level in settings.reference if name in covariates}
    used = (*covariates, settings.group)
    arguments["merge"] = {name: dict(pairs) for name, pairs in settings.merge if name in used}
    arguments["bands"] = {name: list(cuts) for name, cuts in settings.bands if name in used}
    arguments["keep"] = {name: list(values) for name, values in settings.keep}
    # A number that has since been made into categories has no curve either.
    grouped = {*settings.categorical, *arguments["reference"], *arguments["merge"], *arguments["bands"]}
    arguments["curved"] = [name for name in settings.curved if name in set(covariates) - grouped]
    arguments["interactions"] = [pair for pair in settings.interactions if {*pair} <= {*covariates}]
    for name in arguments.keys() & {"covariates", "event_values", "death_values"}:
        arguments[name] = list(arguments[name])
    collections = ("categorical", "curved", "interactions", *MAPPINGS)
    return {name: value for name, value in arguments.items() if value or name not in collections}


def _changed(settings: DataSettings) -> dict[str, Any]:
    return {name: value for name, one in OPTIONS.items() if (value := vars(settings)[name]) != one.default}
