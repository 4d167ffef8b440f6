"""The process that reads SPSS, Stata and SAS files cannot hang its caller."""

import io

import pandas as pd
import pytest

import referral_core as rc
from referral_core.reading import readstat_process, typed_files


def test_a_reader_that_does_not_answer_gives_an_error(monkeypatch, tmp_path):
    stata, stuck = io.BytesIO(), tmp_path / "stuck.py"
    pd.DataFrame({"exit": [1.0, 2.0]}).to_stata(stata)
    stuck.write_text("import time; time.sleep(20)")
    monkeypatch.setattr(readstat_process, "__file__", str(stuck))
    monkeypatch.setattr(typed_files, "_SECONDS_TO_READ", 1, raising=False)
    with pytest.raises(rc.DataError, match="given up after"):
        typed_files.read_statistical(stata.getvalue(), "dta", None, None)
