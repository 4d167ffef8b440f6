"""What differs between platforms and between versions of our libraries."""

import os
import shutil
import subprocess
import sys
import tomllib
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import streamlit
from packaging.requirements import Requirement
from packaging.version import Version

from referral_core.cohort.dates.periods import day_number, days_of, decimal_years
from referral_core.cohort.guessing.preview import rows_as_csv
from referral_core.model.numerics import log_integrals

ROOT = Path(__file__).parents[1]


def test_the_quadrature_nodes_are_real_and_are_those_of_lobatto():
    # The closed form of the seven-point rule, on (−1, 1).
    inner, outer = (np.sqrt(5 / 11 + sign * 2 / 11 * np.sqrt(5 / 3)) for sign in (-1, 1))
    assert log_integrals._NODES.dtype == log_integrals._RULES.dtype == np.float64
    expected = [-1, -outer, -inner, 0, inner, outer, 1]
    np.testing.assert_allclose(2 * log_integrals._LOBATTO_NODES - 1, expected, atol=1e-14)


def test_decimal_years_allow_for_leap_years_and_use_nothing_deprecated():
    days = np.array([day_number(2024, 7, 2), day_number(2023, 7, 2) + 0.5])
    assert decimal_years(days).tolist() == [2024.5, 2023.5]
    assert days_of(np.array([2024.5, 2023.5])).tolist() == days.tolist()


@pytest.mark.parametrize("category", [DeprecationWarning, PendingDeprecationWarning, FutureWarning])
@pytest.mark.parametrize("module", ["referral_core.cohort.dates.periods", "pages.shared.state", "__main__"])
def test_a_deprecation_in_our_own_code_fails_a_test(module, category):
    with pytest.raises(category):
        warnings.warn_explicit("Going away", category, "any.py", 1, module)


def test_streamlit_is_bounded_above():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    (allowed,) = (
        one.specifier for one in map(Requirement, project["dependencies"]) if one.name == "streamlit"
    )
    installed = Version(streamlit.__version__)
    assert installed in allowed
    assert f"{installed.major}.{installed.minor + 10}" not in allowed


def test_the_examples_have_the_same_checksums_where_lines_end_as_on_windows():
    def checksums(line_ending):
        script = (
            f"import os; os.linesep = {line_ending!r}\n"
            "from referral_core.analysis.examples import catalogue\n"
            "print([one.source.digest for one in catalogue.EXAMPLES.values()])\n"
            "print(catalogue.six_regions()[0].digest)"
        )
        return subprocess.check_output([sys.executable, "-c", script], cwd=ROOT)

    assert checksums("\r\n") == checksums("\n")


def test_the_list_of_bad_rows_has_one_line_ending_everywhere(monkeypatch):
    monkeypatch.setattr(os, "linesep", "\r\n")
    assert rows_as_csv(pd.DataFrame({"row": [2], "reason": ["Late"]})).endswith(b"reason\n2,Late\n")


@pytest.mark.skipif(shutil.which("git") is None, reason="It needs git.")
def test_a_clone_that_converts_line_endings_leaves_the_data_files_alone(tmp_path):
    def git(*arguments):
        # A hook that runs these tests is told where the real repository is.
        own = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
        subprocess.run(["git", "-c", "core.autocrlf=true", *arguments], cwd=tmp_path, env=own, check=True)

    files = [*ROOT.glob("referral_core/**/*.csv"), *ROOT.glob("tests/fixtures/**/*.*")]
    assert files
    for path in [*files, *ROOT.glob(".gitattributes")]:
        copy = tmp_path / path.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, copy)
    git("init", "--quiet")
    git("add", ".")
    git("checkout-index", "--all", "--prefix=clone/")
    for path in files:
        assert (tmp_path / "clone" / path.relative_to(ROOT)).read_bytes() == path.read_bytes(), path.name
