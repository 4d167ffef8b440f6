"""Kept models: their figures, when their AICs compare, the saved file and the downloads."""

import gc
import io
import json
import weakref
from dataclasses import replace
from functools import cache

import pandas as pd
import pytest

import referral_core as rc
from referral_core.analysis import kept_models as kept
from referral_core.analysis.examples.catalogue import HEPATITIS
from referral_core.analysis.kept_models import aic, obstacle_between
from referral_core.analysis.saved import migrations
from referral_core.analysis.saved.file import read_analysis, write_analysis
from referral_core.analysis.saved.restoring import cohort_from
from referral_core.analysis.settings import Outside, Source
from referral_core.report.tables import kept_models
from referral_core.typeset.small_counts import small_counts_hidden
from tests.report.made import answer_of, by_name, unfitted

FIRST = HEPATITIS.analysis


@cache
def source():
    table = pd.read_csv(io.BytesIO(HEPATITIS.source.content))
    table["weight"] = (60.0 + table.index % 31).where(table.index >= 3)
    table["decompensated"] = table.cirrhosis.where(table.index % 5 > 0, table.cirrhosis.mode()[0])
    return Source("clinic.csv", table.to_csv(index=False).encode())


def changed(analysis=FIRST, model=None, **data):
    return replace(
        analysis, data=replace(analysis.data, **data), model=replace(analysis.model, **model or {})
    )


def fitted(analysis):
    return answer_of(source(), analysis, checks={})


@cache
def answer():
    analysis = kept.keep(replace(FIRST, outside=Outside(9000.0)), "Model")
    analysis = replace(analysis, outside=Outside())
    analysis = kept.keep(changed(analysis, covariates=("alcohol", "weight"), invalid="exclude"), "")
    analysis = changed(
        analysis, covariates=("age", "alcohol"), curved=("age",), reference=(("alcohol", "heavy"),)
    )
    return answer_of(source(), analysis, checks={})


def as_read(table):
    headings, rows, _ = table.grid()
    names = [heading.removesuffix(" (95%\u00a0CI)") for heading in headings]
    return pd.DataFrame([row.cells[1:] for row in rows], [row.cells[0] for row in rows], names[1:])


def test_each_column_holds_its_own_models_figures():
    shown = {name: one.table for name, one in by_name(answer()).items()}
    assert "Effect 1" in shown
    figures, ratios = as_read(shown["Kept models"]), as_read(shown["Ratios by model"])
    assert list(figures) == list(ratios) == ["Model", "Model 1", "Current model"]
    cohort = cohort_from(source(), FIRST.data)
    fit = rc.fit(cohort)
    rate, ratio = fit.with_community(9000).progression(30).iloc[0], fit.time_ratios().iloc[1]
    assert figures.iloc[0, 0] == "{:.0f}% ({:.0f}–{:.0f})".format(*100 * rate)
    assert list(figures.loc["People analysed"]) == [str(len(cohort) - lost) for lost in (0, 3, 0)]
    assert figures.loc["AIC", "Model"] == f"{rc.compare_families(cohort).aic['weibull']:,.1f}"
    assert list(figures.loc["AICs that compare"]) == ["A", "B", "A"]
    assert (
        "“Model 1” does not compare with “Model”: they analyse different people" in shown["Kept models"].note
    )
    assert "The hybrid has no AIC" in shown["Kept models"].note
    # The last model has the other reference, so its ratio must not share this row.
    heavy = ratios.loc["alcohol: heavy against not heavy"]
    assert heavy["Model"] == "{:.2f} ({:.2f}–{:.2f})".format(*ratio) and heavy["Current model"] == ""


def test_a_small_gap_between_two_models_counts_is_rounded_away():
    with small_counts_hidden(5):
        table = as_read(kept_models.figures(kept.compare(answer())))
    assert list(table.loc["People analysed"]) == ["385"] * 3
    assert all(int(events) % 5 == 0 for events in table.loc["Events"])


@pytest.mark.parametrize(
    ("other", "obstacle"),
    [
        (changed(model={"family": "lognormal", "nu": (0.0, 0.5, 1.0)}, covariates=()), ""),
        (changed(keep=(("alcohol", ("heavy",)),), covariates=()), "they analyse different people"),
        (changed(event="decompensated"), "their outcomes differ"),
        (changed(close="2000-06-30"), "their times differ"),
        (
            changed(model={"event_first_is_lost": True}),
            "one corrects for referral and the other uses delayed entry",
        ),
        (changed(model={"death_rate": 0.02}), "they allow for deaths differently"),
    ],
)
def test_aics_compare_only_for_the_same_records(other, obstacle):
    assert obstacle_between(answer(), fitted(other)) == obstacle
    assert aic(fitted(other).likelihood) > 0 and not unfitted(answer(), "It failed.").likelihood


def test_keeping_renaming_going_back_and_removing():
    one = kept.keep(FIRST, "  ")
    assert [model.name for model in kept.keep(one, " My  first ").kept_models] == ["My first"]
    moved = replace(changed(one, {"family": "gamma"}), outside=Outside(9000.0, onsets=(("60", "0", 9000.0),)))
    for name in ("model 1", "Current model"):
        with pytest.raises(rc.DataError, match="is in use"):
            kept.keep(moved, name)
    assert kept.gone_back(moved, one.kept_models[0]).analysis == replace(one, outside=moved.outside)
    assert kept.kept_as(changed(one, group="alcohol")).name == "Model 1" and kept.kept_as(moved) is None
    assert kept.remove(one, "Model 1") == FIRST
    with pytest.raises(rc.DataError, match="Up to 6"):
        for start in range(1, 7):
            one = kept.keep(changed(one, {"delayed_entry_start": float(start)}), "")


def test_they_are_saved_checked_and_given_later_settings(monkeypatch):
    analysis = answer().analysis
    content = write_analysis(source(), analysis)
    assert read_analysis(content).settings == analysis
    for damage, message in (({"name": "Model"}, "a name of its own"), ({"data": {}}, "is missing")):
        document = json.loads(content)
        document["settings"]["kept_models"][1] |= damage
        with pytest.raises(rc.DataError, match=message):
            read_analysis(json.dumps(document).encode())
    later, document = migrations.VERSION + 1, json.loads(content)
    monkeypatch.setitem(migrations.ADDED, later, {"model.newer": 7})
    monkeypatch.setattr(migrations, "VERSION", later)
    migrations.migrate(document, later - 1)
    assert [one["model"]["newer"] for one in document["settings"]["kept_models"]] == [7, 7]


def test_a_kept_model_is_fitted_once_and_goes_with_its_file():
    own = Source("copy.csv", source().content)
    lost = replace(answer().analysis.kept_models[0], name="Lost", data=changed(covariates=("height",)).data)
    analysis = replace(answer().analysis, kept_models=(answer().analysis.kept_models[0], lost))
    current = replace(answer(), source=own, analysis=analysis)
    first, again = (kept.compare(current) for _ in range(2))
    assert first[0].answer.results is again[0].answer.results and first[1].answer.failed
    assert "“Lost” is not shown" in kept_models.figures(first).note
    alive = weakref.ref(first[0].answer.results)
    del own, current, first, again
    gc.collect()
    assert alive() is None
