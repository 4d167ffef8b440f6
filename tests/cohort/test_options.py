"""An option is declared once: the settings, the constructors and the cohort cannot drift apart."""

import inspect
import re
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd
import pytest

from referral_core import Cohort, DataError, read_table
from referral_core.cohort import options
from referral_core.cohort.building import build
from referral_core.cohort.options import OPTIONAL_TIMES, OptionalTime, Options
from referral_core.cohort.settings import DataSettings
from tests.reading.clinic import ROLES, clinic, cohort_of

CONSTRUCTORS = (Cohort.from_dates, Cohort.from_durations, Cohort.from_ages)


def defaults(function):
    parameters = inspect.signature(function).parameters.values()
    return {each.name: each.default for each in parameters if each.kind is each.KEYWORD_ONLY}


def names(record):
    return {field.name for field in fields(record)}


def test_every_argument_is_a_setting_and_every_setting_an_argument():
    assert names(DataSettings) - {"times", "consented"} == {
        n for f in (*CONSTRUCTORS, read_table) for n in defaults(f)
    }


@pytest.mark.parametrize("function", [*CONSTRUCTORS, read_table])
def test_a_setting_left_alone_means_what_its_argument_does(function):
    # Settings must be hashable, so they hold mappings as pairs.
    settings = vars(DataSettings()) | dict.fromkeys(["reference", "merge", "bands", "keep"])
    for name, default in defaults(function).items():
        assert settings[name] == (None if default is inspect.Parameter.empty else default), name


def test_every_optional_time_is_an_argument_and_is_kept():
    times = {time.name for time in OPTIONAL_TIMES}
    assert all(times <= defaults(function).keys() for function in CONSTRUCTORS)
    assert times <= names(Cohort)


@pytest.mark.parametrize("function", CONSTRUCTORS)
def test_the_help_describes_each_argument_and_no_other_is_taken(function):
    described = re.findall(r"^(\w+): \S", function.__doc__, re.MULTILINE)
    assert described == list(defaults(function))
    given = {name: "x" for name, default in defaults(function).items() if default is inspect.Parameter.empty}
    for name in names(DataSettings) - defaults(function).keys():
        with pytest.raises(TypeError, match=name):
            function(clinic(), **given, **{name: None})
    with pytest.raises(TypeError, match="required"):
        function(clinic())


def test_a_subset_keeps_each_persons_own_values():
    cohort = cohort_of(clinic("%Y"), onset_as_window=True, records_begin="1900", group="alcohol")
    chosen = np.array([5, 2, 2])
    subset = cohort.take(chosen)
    arrays = [name for name, value in vars(cohort).items() if isinstance(value, np.ndarray | pd.Categorical)]
    assert {"records_begin", "onset_year", "group", "design"} < set(arrays)
    for name in arrays:
        np.testing.assert_array_equal(getattr(subset, name), getattr(cohort, name)[chosen])
    np.testing.assert_array_equal(subset.window.after, cohort.window.after[chosen])
    np.testing.assert_array_equal(subset.design_spec.matrix(subset.covariates), subset.design)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WithScans(Cohort):
    scan: np.ndarray | None = None


@dataclass(frozen=True)
class ScanOptions(Options):
    scan: str | None = None


@pytest.fixture(params=["dates", "durations"])
def with_scans(request, monkeypatch):
    """Builds the clinic with one more entry in the table of times, from the first people's days to a scan."""
    monkeypatch.setattr(options, "OPTIONAL_TIMES", [*OPTIONAL_TIMES, OptionalTime("scan", "The scan")])

    def built(cells, **changes):
        table = clinic().assign(scanned=pd.Series(cells, dtype=object))
        given = vars(Options.of("dates", ROLES | changes)) | {"times": request.param, "scan": "scanned"}
        if request.param == "dates":
            table["scanned"] = [
                onset + pd.Timedelta(days=cell) if isinstance(cell, int) else cell
                for onset, cell in zip(table.infected, table.scanned, strict=True)
            ]
            return WithScans(**build(table, ScanOptions(**given)))
        table["u"] = pd.Timestamp(ROLES["close"])
        for name in ("first_seen", "last_seen", "u"):
            table[name] = (table[name] - table.infected).dt.days
        given |= {"onset": None, "close": "u", "unit": "days"}
        return WithScans(**build(table, ScanOptions(**given)))

    return built


def test_one_entry_in_the_table_adds_a_time_to_both_routes(with_scans):
    cohort = with_scans([1461, None, "none", -3, "soon", 0], invalid="exclude")
    np.testing.assert_array_equal(cohort.scan[:5], [4, np.nan, np.nan, 0, np.nan])
    np.testing.assert_array_equal(cohort.take(np.array([3, 0])).scan, [0, 4])
    assert cohort.excluded.row.tolist() == [5, 6]
    assert cohort.excluded.reason[0] == 'The scan ("scanned") is before onset'
    with pytest.raises(DataError, match='"scanned" is the outcome'):
        with_scans([1461], covariates=["scanned"], reference=None)
