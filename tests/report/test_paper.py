"""The paper's numbers, against the dashboard's, the file's own and lifelines'."""

import math
import re

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter, WeibullAFTFitter

from referral_core.errors import DataError
from referral_core.typeset.small_counts import POOLED
from tests.report.made import checks_with, hepatitis, reporting, unfitted, written
from tests.report.papers import TABLE, all_words, answer_with, gappy, gappy_table, paper_of, rows_of


def tables(answer):
    with answer.protected():
        return {name: rows_of(table) for name, table in paper_of(answer).displays.tables.items()}


def numbers(*cells):
    return [float(number.replace(",", "")) for number in re.findall(r"\d[\d,]*\.?\d*", " ".join(cells))]


def test_the_clinics_column_is_the_files_own_and_the_communitys_is_the_dashboards():
    kept = gappy_table().query("site == 'west'").dropna(subset=["age", "first_seen"])
    baseline, mix = (
        tables(gappy())["Characteristics"],
        gappy().results.main_fit.covariate_mix().set_index(["statistic", "level"]),
    )
    assert baseline["Age", "Mean"][0] == f"{kept.age.mean():.1f}"
    assert numbers(baseline["Age", "Median (IQR)"][0]) == pytest.approx(
        kept.age.quantile([0.5, 0.25, 0.75]), abs=0.051
    )
    assert baseline["Age", "Missing, and left out"][0] == "12"
    heavy = (kept.alcohol == "heavy").sum()
    assert baseline["Alcohol", "Heavy"][:2] == [str(heavy), f"{heavy / len(kept):.0%}"]
    assert baseline["Alcohol", "Unknown or missing"][0] == "31"
    assert baseline["Stage", "Rare"][0] == "4"
    for row, statistic, scale in (
        (("Age", "Mean"), ("mean", ""), 1),
        (("Age", "SD"), ("sd", ""), 1),
        (("Alcohol", "Heavy"), ("proportion", "heavy"), 100),
    ):
        expected = scale * mix.loc[statistic, ["estimate", "lower", "upper"]].to_numpy(float)
        assert numbers(baseline[row][2]) == expected.round(1 if scale == 1 else 0).tolist()


def test_the_flow_diagram_accounts_for_everyone():
    boxes = paper_of(gappy()).displays.figures["Flow"].drawing.boxes
    assert [numbers(box.heading)[-1] for box in boxes] == [len(TABLE), 3, len(TABLE) - 3, 14, len(TABLE) - 17]
    assert [numbers(reason)[-1] for reason in boxes[3].details] == [12, 2]
    events = gappy().cohort.event.sum()
    assert numbers(*boxes[4].details) == [events, len(TABLE) - 17 - events]


def test_the_rates_are_the_dashboards():
    answer, cohort = hepatitis(), hepatitis().cohort
    rates = {name: cells[1] for (_, name), cells in tables(answer)["Key figures"].items()}
    expected = 100 * pd.concat(curve.rates([30]).iloc[:, :3] for curve in answer.curves.values()).to_numpy()
    assert [numbers(cell) for cell in rates.values()] == expected.round().tolist()
    assert list(rates)[2] == "Corrected: hybrid, the main estimate"
    naive = 1 - KaplanMeierFitter().fit(cohort.exit, cohort.event).predict(30)
    assert rates["Clinic, naive (Kaplan–Meier)"].startswith(f"{naive:.0%} (")
    (size,) = tables(answer)["Community"]["People, referred or not", "Corrected: hybrid"]
    assert numbers(size) == [round(one) for one in vars(answer.fit.community_size()).values()]
    assert "The corrected risk was {:.0f}% (95% CI {:.0f}–{:.0f})".format(*expected[2]) in all_words(answer)


def test_naive_ratios_are_lifelines_and_corrected_ones_the_dashboards():
    cohort, fit = hepatitis().cohort, hepatitis().results.main_fit
    people = pd.DataFrame(cohort.design, columns=["age", "heavy"]).assign(
        exit=cohort.exit, event=cohort.event
    )
    outside = WeibullAFTFitter().fit(people, "exit", "event")
    effect = outside.summary.loc[("lambda_", "heavy"), ["coef", "coef lower 95%", "coef upper 95%"]].to_numpy(
        float
    )
    times, hazards = (tables(hepatitis())[name] for name in ("Time ratios", "Hazard ratios"))

    assert times["Alcohol", "Not heavy"][2:4] == hazards["Alcohol", "Not heavy"][2:4] == ["Reference"] * 2
    assert times["Alcohol", "Heavy"][:2] == [
        str(people.query("heavy == 1").event.sum()),
        f"{people.heavy.sum():.0f}",
    ]
    assert numbers(times["Alcohol", "Heavy"][2]) == pytest.approx(np.exp(effect), abs=0.006)
    shape = math.exp(outside.params_["rho_", "Intercept"])
    assert numbers(hazards["Alcohol", "Heavy"][2])[0] == pytest.approx(
        math.exp(-shape * effect[0]), abs=0.051
    )
    assert numbers(times["Age", "Per 10 higher"][3]) == pytest.approx(
        fit.time_ratios().loc["age"] ** 10, abs=0.006
    )
    assert numbers(hazards["Alcohol", "Heavy"][3]) == pytest.approx(
        fit.hazard_ratios().loc["alcohol: heavy"], abs=0.051
    )


def test_a_curve_an_interaction_and_a_column_of_ones_each_have_their_reference():
    table = TABLE.assign(alcohol=(TABLE.alcohol == "heavy").astype(int))
    choices = {"curved": ("age",), "interactions": (("age", "alcohol"),), "reference": ()}
    answer = answer_with(table, model={"family": "lognormal"}, **choices)
    baseline, times = (tables(answer)[name] for name in ("Characteristics", "Time ratios"))
    assert numbers(baseline["Alcohol", "Yes (1)"][0])[0] == table.alcohol.sum()
    assert sum(numbers(baseline["Alcohol", level][2])[0] for level in ("No (0)", "Yes (1)")) == pytest.approx(
        100
    )
    groups = {group for group, _ in times}
    assert len(groups) == 5 and "Age, where alcohol is 1" in groups
    assert sorted(group for (group, _), cells in times.items() if cells[0] == "Reference") == sorted(groups)
    shown = [numbers(cells[1]) for cells in times.values() if cells[1] != "Reference"]
    assert np.array(shown) == pytest.approx(answer.results.main_fit.time_ratios().to_numpy(), abs=0.006)
    assert "restricted cubic spline" in all_words(answer) and "an interaction between" in all_words(answer)


def test_small_counts_cannot_be_read_or_worked_out():
    answer = reporting(gappy(), hide_counts_below=5)
    baseline, said = tables(answer)["Characteristics"], all_words(answer)
    assert baseline["Stage", POOLED][0] == "<5" and "Rare" not in said
    assert baseline["Age", "Missing, and left out"][0] == "10"
    boxes = paper_of(answer).displays.figures["Flow"].drawing.boxes
    assert [box.heading.split()[-1] for box in boxes] == ["385)", "<5)", "385)", "15)", "370)"]
    assert [reason.split()[-1] for reason in boxes[3].details] == ["10)", "<5)"]
    assert str(len(TABLE)) in all_words(gappy()) and not re.search(rf"\b{len(TABLE)}\b", said)
    assert "rounded to the nearest 5, and those under 5 read “<5”" in said
    at_risk = paper_of(answer).displays.figures["Progression"].drawing.panels[-1].marks
    assert all(text == "<5" or int(text) % 5 == 0 for row in at_risk for text in row.texts)


@pytest.mark.slow
def test_a_few_people_left_out_are_told_by_no_total_and_no_factor():
    table = TABLE.assign(age=TABLE.age.mask(TABLE.index < 3))
    answer = answer_with(table, invalid="exclude")
    assert "scaled up for the 3 people" in all_words(answer)
    said = all_words(reporting(answer, hide_counts_below=5))
    assert not re.search(rf"\b{len(TABLE)}\b|\b3 people|n = 3\)|multiplied by|left out \| 3", said)
    assert "scaled up for the <5 people" in said


@pytest.mark.slow
def test_a_small_cell_of_events_is_hidden_but_not_its_ratios():
    cohort, row = gappy().cohort, ("Alcohol", "Unknown or missing")
    fewest = int(cohort.event[cohort.covariates.alcohol == "Unknown"].sum())
    open_, hidden = (
        tables(reporting(gappy(), hide_counts_below=n))["Time ratios"][row] for n in (fewest, fewest + 1)
    )
    assert hidden == [f"<{fewest + 1}", *open_[1:]] and open_[0].isdigit()
    with pytest.raises(DataError, match="cannot be hidden"):
        written("docx", reporting(gappy(), hide_counts_below=400))


@pytest.mark.slow
def test_every_corrected_table_and_figure_carries_the_warning():
    doubtful = paper_of(hepatitis().checked(checks_with("failed")))
    shown = [*doubtful.displays.tables.items(), *doubtful.displays.figures.items()]
    assert len(shown) == 8 and [name for name, one in shown if not one.title.endswith("†")] == ["Flow"]
    assert "Treat the figures marked † with caution." in doubtful.alerts

    too_few = answer_with(TABLE[TABLE.index % 8 == 0])
    assert too_few.standing() == "unreliable"
    baseline, rates, *_ = paper_of(too_few).displays.tables.values()
    assert "Community" not in str(baseline.columns) and rates.title.endswith("(not to be relied on)")
    assert "No corrected estimate could be relied on" in all_words(too_few)
    assert "The corrected risk" not in all_words(too_few)


def test_with_no_fit_the_paper_still_describes_the_clinic():
    answer = unfitted(hepatitis(), "It failed.")
    assert len(tables(answer)) == 2 and "neither estimator gave a result" in all_words(answer)
