"""The sensitivity analysis, against direct fits."""

import pandas as pd
import pytest

import referral_core as rc
from referral_core.analysis.longer_analyses import fit_variants
from referral_core.report.charts.sensitivity import sensitivity
from tests.report.made import answer_about

pytestmark = pytest.mark.slow
HORIZON = 23
OPTIONS = {
    "Routine referral": {"routine_referral": True},
    "A growing intake": {"intake_trend": True},
    "If 2% die each year": {"death_rate": 0.02},
    "Referral pattern by period of onset": {"referral_by": "period of onset"},
}


@pytest.fixture(scope="module")
def table(hepatitis):
    """By model and method, as a workbook holds it."""
    answer = answer_about(hepatitis, horizon=HORIZON)
    fields = sensitivity(answer, fit_variants(answer)).table.fields()
    columns = {field.heading: [value for value, _ in field.values] for field in fields}
    return pd.DataFrame(columns).set_index(["Model", "Method"])


@pytest.mark.parametrize(
    ("row", "arguments"),
    [
        (("Your model", "Hybrid"), {}),
        (("Halves (2 pieces)", "Full likelihood"), {"method": "full", "nu": (0, 0.5, 1)}),
        (("Gamma family", "Hybrid"), {"family": "gamma"}),
        *(((name, "Full likelihood"), {"method": "full", **option}) for name, option in OPTIONS.items()),
    ],
)
def test_each_row_holds_what_a_direct_fit_gives(hepatitis, table, row, arguments):
    fit = rc.fit(hepatitis, **arguments)
    direct = 100 * fit.progression(HORIZON).estimate[HORIZON]
    assert table["Progression (%)"][row] == pytest.approx(direct, rel=1e-4)
    assert table["Community size"][row] == round(fit.community_size().estimate)


def test_what_fits_worse_is_marked(table):
    worse = table.Note.xs("Full likelihood", level="Method").str.contains("clearly worse")
    assert worse["Halves (2 pieces)"] and not worse[["Your model", *OPTIONS]].any()
