"""The paper's numbers, against the dashboard's, the file's own and lifelines'."""

import math
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter, WeibullAFTFitter
from referral_core.report.documents.key_tables import key_figures
from referral_core.report.documents.paper.cells import ratio_decimals
from referral_core.report.documents.paper.journal_layout import journal_table, methods_side_by_side

from referral_core.checks.residuals import ratio
from referral_core.errors import DataError
from referral_core.intervals import Estimate
from referral_core.report.words.paper import manuscript
from tests.briefing.made import hepatitis
from tests.paper.papers import TABLE, all_words, briefing_with, gappy, gappy_table, reporting, rows_of


def tables(briefing):
    return [rows_of(table) for table in manuscript(briefing).displays.tables]


def numbers(*cells):
    return [float(number.replace(",", "")) for number in re.findall(r"\d[\d,]*\.?\d*", " ".join(cells))]


def test_the_clinics_column_is_the_files_own_and_the_communitys_is_the_dashboards():
    kept = gappy_table().query("site == 'west'").dropna(subset=["age", "first_seen"])
    baseline, mix = (
        tables(gappy())[0],
        gappy().results.main_fit.covariate_mix().set_index(["statistic", "level"]),
    )
    assert baseline["Age", "Mean"][0] == f"{kept.age.mean():.1f}"
    assert numbers(baseline["Age", "Median (IQR)"][0]) == pytest.approx(
        kept.age.quantile([0.5, 0.25, 0.75]), abs=0.051
    )
    assert baseline["Age", "Missing, and left out, n"][0] == "12"
    heavy = (kept.alcohol == "heavy").sum()
    assert baseline["Alcohol, n (%)", "Heavy"][0] == f"{heavy} ({heavy / len(kept):.1%})"
    assert baseline["Alcohol, n (%)", "Unknown or missing"][0].startswith("31 (")
    assert baseline["Stage, n (%)", "Rare"][0].startswith("4 (")
    for row, statistic, scale in (
        (("Age", "Mean"), ("mean", ""), 1),
        (("Age", "SD"), ("sd", ""), 1),
        (("Alcohol, n (%)", "Heavy"), ("proportion", "heavy"), 100),
    ):
        expected = scale * mix.loc[statistic, ["estimate", "lower", "upper"]].to_numpy(float)
        assert numbers(baseline[row][1]) == pytest.approx(expected, abs=0.051)


def test_the_flow_diagram_accounts_for_everyone():
    boxes = manuscript(gappy()).displays.figures[0].drawing.boxes
    assert [numbers(box.heading)[-1] for box in boxes] == [len(TABLE), 3, len(TABLE) - 3, 14, len(TABLE) - 17]
    assert [numbers(reason)[-1] for reason in boxes[3].details] == [12, 2]
    events = gappy().results.cohort.event.sum()
    assert numbers(*boxes[4].details) == [events, len(TABLE) - 17 - events]


def test_the_rates_are_the_dashboards():
    briefing = hepatitis()
    rates, cohort = list(tables(briefing)[1].items()), briefing.results.cohort
    expected = key_figures(briefing).table.iloc[:, 2:].to_numpy()
    assert np.array([numbers(*cells) for _, cells in rates[:4]]) == pytest.approx(expected, abs=0.051)
    assert rates[2][0][1] == "Corrected: hybrid (main estimate)"
    assert (
        rates[0][1][0] == f"{100 * (1 - KaplanMeierFitter().fit(cohort.exit, cohort.event).predict(30)):.1f}"
    )
    size = briefing.results.main_fit.community_size()
    assert numbers(*rates[4][1]) == pytest.approx(list(vars(size).values()), rel=0.005)
    estimate, lower, upper = expected[2]
    assert f"the risk was {estimate:.1f}% (95% CI {lower:.1f} to {upper:.1f})" in all_words(briefing)


def test_naive_ratios_are_lifelines_and_corrected_ones_the_dashboards():
    cohort, fit = hepatitis().results.cohort, hepatitis().results.main_fit
    people = pd.DataFrame(cohort.design, columns=["age", "heavy"]).assign(
        exit=cohort.exit, event=cohort.event
    )
    outside = WeibullAFTFitter().fit(people, "exit", "event")
    effect = outside.summary.loc[("lambda_", "heavy"), ["coef", "coef lower 95%", "coef upper 95%"]].to_numpy(
        float
    )
    _, _, times, hazards = tables(hepatitis())

    assert times["Alcohol", "Not heavy"][1:3] == hazards["Alcohol", "Not heavy"][1:3] == ["Reference"] * 2
    assert (
        times["Alcohol", "Heavy"][0] == f"{people.query('heavy == 1').event.sum()} / {people.heavy.sum():.0f}"
    )
    assert numbers(times["Alcohol", "Heavy"][1]) == pytest.approx(np.exp(effect), abs=0.006)
    shape = math.exp(outside.params_["rho_", "Intercept"])
    assert numbers(hazards["Alcohol", "Heavy"][1])[0] == pytest.approx(
        math.exp(-shape * effect[0]), abs=0.051
    )
    assert numbers(times["Age", "Per 10 higher"][2]) == pytest.approx(
        fit.time_ratios().loc["age"] ** 10, abs=0.006
    )
    assert numbers(hazards["Alcohol", "Heavy"][2]) == pytest.approx(
        fit.hazard_ratios().loc["alcohol: heavy"], abs=0.051
    )


def test_a_curve_an_interaction_and_a_column_of_ones_each_have_their_reference():
    table = TABLE.assign(alcohol=(TABLE.alcohol == "heavy").astype(int))
    choices = {"curved": ("age",), "interactions": (("age", "alcohol"),), "reference": ()}
    briefing = briefing_with(table, model={"family": "lognormal"}, **choices)
    baseline, _, times = tables(briefing)
    assert numbers(baseline["Alcohol, n (%)", "Yes (1)"][0])[0] == table.alcohol.sum()
    assert sum(
        numbers(baseline["Alcohol, n (%)", level][1])[0] for level in ("No (0)", "Yes (1)")
    ) == pytest.approx(100)
    groups = {group for group, _ in times}
    assert len(groups) == 5 and "Age, where alcohol is 1" in groups
    assert sorted(group for (group, _), cells in times.items() if cells[0] == "Reference") == sorted(groups)
    shown = [numbers(cells[1]) for cells in times.values() if cells[1] != "Reference"]
    assert np.array(shown) == pytest.approx(briefing.results.main_fit.time_ratios().to_numpy(), abs=0.006)
    assert "restricted cubic spline" in all_words(briefing) and "an interaction between" in all_words(
        briefing
    )


def test_small_counts_cannot_be_read_or_worked_out():
    briefing = reporting(gappy(), hide_counts_below=5)
    baseline, said = tables(briefing)[0], all_words(briefing)
    stages = [cells[0] for (group, _), cells in baseline.items() if group.startswith("Stage")]
    assert stages.count("hidden") == 2 and baseline["Stage, n (%)", "Rare"][0] == "hidden"
    # The 2 with no first visit are guarded by the 12 with no age, and the 3 outside by the file's size.
    assert baseline["Age", "Missing, and left out, n"][0] == "hidden"
    boxes = manuscript(briefing).displays.figures[0].drawing.boxes
    assert [numbers(box.heading) for box in boxes] == [[], [], [len(TABLE) - 3], [14], [len(TABLE) - 17]]
    assert not numbers(*boxes[3].details)
    assert str(len(TABLE)) in all_words(gappy()) and not re.search(rf"\b{len(TABLE)}\b", said)
    assert briefing.small.statement in said
    at_risk = manuscript(briefing).displays.figures[1].drawing.panels[-1].marks
    assert all(text == "<5" or int(text) % 5 == 0 for row in at_risk for text in row.texts)


def test_a_few_people_left_out_are_told_by_no_total_and_no_factor():
    table = TABLE.assign(age=TABLE.age.mask(TABLE.index < 3))
    briefing = briefing_with(table, invalid="exclude")
    assert "multiplied by 1.01 for the 3 people" in all_words(briefing)
    said = all_words(reporting(briefing, hide_counts_below=5))
    assert not re.search(rf"\b{len(TABLE)}\b|\b3 people|n = 3\)|multiplied by|left out, n \| 3", said)
    assert "a few people" in said


def test_one_small_cell_of_events_hides_its_risk_factors_counts_but_not_its_ratios():
    cohort = gappy().results.cohort
    fewest = cohort.event[cohort.covariates.alcohol == "Unknown"].sum()
    open_, hidden = (tables(reporting(gappy(), hide_counts_below=int(n)))[2] for n in (fewest, fewest + 1))
    rows = [key for key in hidden if key[0] == "Alcohol"]
    assert all(hidden[key] == ["hidden", *open_[key][1:]] and open_[key][0] != "hidden" for key in rows)
    with pytest.raises(DataError, match="cannot be hidden"):
        manuscript(reporting(gappy(), hide_counts_below=400))


def test_every_corrected_table_and_figure_carries_the_warning():
    doubtful = manuscript(briefing_with(verdict="failed"))
    warned = ["with caution" in one.note for one in (*doubtful.displays.tables, *doubtful.displays.figures)]
    assert warned == [True, True, True, True, False, True, True] and "with caution" in doubtful.alerts[0]

    too_few = briefing_with(TABLE[TABLE.index % 8 == 0])
    assert too_few.standing == "unreliable"
    baseline, rates, *_ = manuscript(too_few).displays.tables
    assert len(baseline.headings) == 2 and rates.title.endswith("(not to be relied on)")
    assert "No corrected estimate could be relied on" in all_words(too_few)
    assert "Corrected for referral, the risk" not in all_words(too_few)


def test_with_no_fit_the_paper_still_describes_the_clinic():
    fitted = hepatitis()
    unfitted = replace(
        fitted, results=replace(fitted.results, fits={}, refusals={"full": "It failed."}), findings={}
    )
    assert len(tables(unfitted)) == 2 and "Neither estimator gave a result" in all_words(unfitted)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ((1.9, 1.4, 2.6), "1.9 (1.4 to 2.6)"),
        ((13.42, 7.11, 25.3), "13.4 (7.1 to 25.3)"),
        ((0.613, 0.448, 1.234), "0.61 (0.45 to 1.23)"),
        ((1.4, 1.02, 1.9), "1.40 (1.02 to 1.90)"),
        ((0.9, 0.81, 0.998), "0.900 (0.810 to 0.998)"),
        ((0.5, 1e-9, math.inf), "0.50 (<0.001 to >1,000)"),
    ],
)
def test_a_ratio_is_never_rounded_onto_one(values, expected):
    assert ratio(Estimate(*values), ratio_decimals([Estimate(*values)])) == expected


def test_any_table_gets_its_intervals_beside_its_estimates():
    long = pd.DataFrame(
        [["A", 5.0, 10.0, 8.0, 12.0], ["A", 9.0, "hidden", "hidden", "hidden"], ["B", 9.0, 0.01, 0.0, 3.0]],
        columns=["Method", "Years", "Estimate (%)", "95% lower (%)", "95% upper (%)"],
    )
    assert journal_table("", long, "").rows[0].cells == ["A", "5", "10.0 (8.0 to 12.0)"]
    draws = long.rename(columns={"Estimate (%)": "SD (%)"})
    assert journal_table("", draws, "").rows[0].cells == ["A", "5", "10.0", "8.0", "12.0"]
    wide = methods_side_by_side("", long, "")
    assert wide.headings == ["Years", "A", "B"]
    assert [row.cells for row in wide.rows] == [
        ["5", "10.0 (8.0 to 12.0)", "–"],
        ["9", "hidden", "<0.1 (0.0 to 3.0)"],
    ]
