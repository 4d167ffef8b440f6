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
from referral_core.analysis import kept
from referral_core.analysis.aic import aic, obstacle_between
from referral_core.analysis.examples.catalogue import HEPATITIS
from referral_core.analysis.report_settings import ReportSettings
from referral_core.analysis.results import Results
from referral_core.analysis.saved import migrations
from referral_core.analysis.saved.file import read_analysis, write_analysis
from referral_core.analysis.saved.restoring import cohort_from
from referral_core.analysis.settings import Outside, Source
from referral_core.report.documents.model_exhibits import model_exhibits
from tests.briefing.made import briefing_of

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
    return Results.of(cohort_from(source(), analysis.data), analysis.model)


@cache
def briefing():
    analysis = kept.keep(replace(FIRST, outside=Outside(9000.0)), "Model")
    analysis = replace(analysis, outside=Outside())
    analysis = kept.keep(changed(analysis, covariates=("alcohol", "weight"), invalid="exclude"), "")
    analysis = changed(
        analysis, covariates=("age", "alcohol"), curved=("age",), reference=(("alcohol", "heavy"),)
    )
    return briefing_of(source(), analysis, checks={})


def test_each_column_holds_its_own_models_figures():
    shown = {one.name: one for one in model_exhibits(briefing())}
    assert list(shown) == ["Effect 1", "Kept models", "Ratios by model"]
    figures, ratios = (one.table.set_index(one.table.columns[0]) for one in list(shown.values())[1:])
    assert list(figures) == list(ratios) == ["Model", "Model 1", "Current model"]
    cohort = cohort_from(source(), FIRST.data)
    fit = rc.fit(cohort)
    rate, ratio = fit.with_community(9000).progression(30).iloc[0], fit.time_ratios().iloc[1]
    assert figures.iloc[0, 0] == "{:.0%} ({:.0%} to {:.0%})".format(*rate)
    assert list(figures.loc["People analysed"]) == [str(len(cohort) - lost) for lost in (0, 3, 0)]
    assert figures.loc["AIC", "Model"] == f"{rc.compare_families(cohort).aic['weibull']:,.1f} (A)"
    assert [text[-3:] for text in figures.loc["AIC"]] == ["(A)", "(B)", "(A)"]
    assert (
        "“Model 1” does not compare with “Model”: they analyse different people" in shown["Kept models"].note
    )
    assert "The hybrid has no AIC" in shown["Kept models"].note
    # The last model has the other reference, so its ratio must not share this row.
    heavy = ratios.loc["alcohol: heavy against not heavy"]
    assert heavy["Model"] == "{:.2f} ({:.2f} to {:.2f})".format(*ratio) and heavy["Current model"] == ""


def test_a_small_gap_between_two_models_counts_is_hidden():
    analysis = replace(briefing().analysis, report=ReportSettings(hide_counts_below=5))
    table = model_exhibits(replace(briefing(), analysis=analysis))[1].table
    assert list(table.iloc[2, 1:] == "hidden") == list(table.iloc[3, 1:] == "hidden") == [False, True, False]


@pytest.mark.parametrize(
    ("other", "obstacle"),
    [
        (changed(model={"family": "lognormal", "nu": (0.0, 0.5, 1.0)}, covariates=()), None),
        (changed(keep=(("alcohol", ("heavy",)),), covariates=()), "people"),
        (changed(event="decompensated"), "outcome"),
        (changed(close="2000-06-30"), "times"),
        (changed(model={"event_first_is_lost": True}), "method"),
        (changed(model={"death_rate": 0.02}), "deaths"),
    ],
)
def test_aics_compare_only_for_the_same_records(other, obstacle):
    results = fitted(other)
    assert obstacle_between(briefing().results, results) == obstacle
    assert aic(results) > 0 and aic(replace(briefing().results, fits={})) is None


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
    analysis = briefing().analysis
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
    lost = replace(briefing().analysis.kept_models[0], name="Lost", data=changed(covariates=("height",)).data)
    analysis = replace(briefing().analysis, kept_models=(briefing().analysis.kept_models[0], lost))
    first, again = (kept.compare(own, analysis, briefing().results) for _ in range(2))
    assert first[0].results is again[0].results and isinstance(first[1].results, rc.DataError)
    assert "“Lost” is not shown" in model_exhibits(replace(briefing(), source=own, analysis=analysis))[1].note
    alive = weakref.ref(first[0].results)
    del own, first, again
    gc.collect()
    assert alive() is None
