"""The saved analysis: what it holds, what it refuses, and how it meets its data again."""

import io
import json
from dataclasses import asdict, fields, replace
from pathlib import Path

import pandas as pd
import pytest

from referral_core.analysis.examples.catalogue import EXAMPLES, HEPATITIS, MYELOMA
from referral_core.analysis.saved import migrations
from referral_core.analysis.saved.file import read_analysis, write_analysis
from referral_core.analysis.saved.restoring import find_data, restore
from referral_core.analysis.settings import (
    Analysis,
    KeptModel,
    ModelSettings,
    Outside,
    ReportSettings,
    Source,
    WhatIf,
    Wording,
)
from referral_core.cohort.settings import DataSettings
from referral_core.errors import DataError

FIXTURES = Path(__file__).parents[1] / "fixtures"
SAVED = write_analysis(HEPATITIS.source, HEPATITIS.analysis)
VERSION_1 = Analysis(
    DataSettings(
        times="durations",
        onset=("earliest", "latest"),
        referral="first seen",
        exit="last seen",
        event="status",
        event_date="date of event",
        event_values=("cirrhosis", "liver failure"),
        close="close",
        follow_up_end=45.5,
        records_begin="records",
        unit="months",
        exit_from="referral",
        date_order="day-first",
        onset_as_window=True,
        onset_weighting="early",
        covariates=("âge", "genotype", "smoker"),
        categorical=("genotype",),
        reference=(("genotype", "3"),),
        group="region",
        point_masses=False,
        extend_follow_up=True,
        censor_at_end=True,
        invalid="exclude",
        sheet="Patients",
        header_row=3,
        encoding="cp1252",
        decimal=",",
    ),
    ModelSettings(family="gamma", nu=(0.0, 0.3, 0.9, 1.0), paper_weights=True, delayed_entry_start=2.5),
    Wording("infection", "cirrhosis", "the Zürich clinic"),
    horizon=25.0,
    seed=7,
    resamples=200,
    draws=300,
    independent_draws=True,
    what_ifs=(WhatIf("older", {"âge": (35.0, 6.0), "smoker": 0.2, "genotype": {"1": 0.5}}),),
    extras=(
        "bootstrap:hybrid",
        "bootstrap:full",
        "families",
        "groups:hybrid",
        "groups:full",
        "draws:hybrid",
        "draws:full",
    ),
    searched_nu=(0.0, 0.3, 0.9, 1.0),
)
VERSION_2 = replace(
    VERSION_1,
    data=replace(
        VERSION_1.data,
        exit=("event", "last seen"),
        death="died",
        death_values=("dead",),
        treatment="treated",
        last_clear="last scan",
        backlog=1.5,
        id="patient",
        birth="born",
        onset_date="infected",
        event_at_referral=True,
        missing="category",
        merge=(("genotype", (("1a", "1"), ("1b", "1"))),),
        bands=(("weight", (60.0, 80.0)),),
        keep=(("sex", ("female",)),),
        curved=("âge",),
        interactions=(("âge", "smoker"),),
    ),
    model=replace(
        VERSION_1.model,
        family="spline",
        event_first_is_lost=True,
        death_rate=((0.0, "female", 0.001), (50.0, "female", 0.01)),
        referral_by="smoker",
        routine_referral=True,
        intake_trend=True,
    ),
    outside=Outside((2500.0, 3500.0), 0.8, (("1980", "1984", 120.0),)),
    report=ReportSettings("Liver services", "The team", "May 2027", "Screen.", 900_000.0, 5, True),
    extras=(*VERSION_1.extras, "sensitivity"),
    chosen_from_data=(("model.intake_trend", "True"),),
    kept_models=(
        KeptModel("plain", DataSettings(times="ages"), ModelSettings(death_rate=0.02), Outside(3e3)),
    ),
)
VERSION_3 = replace(
    VERSION_2,
    data=replace(VERSION_2.data, age="âge", age_at="referral"),
    outside=replace(VERSION_2.outside, visit_gap=0.5),
)


def edited(path, value):
    document = place = json.loads(SAVED)
    *parents, name = path.split(".")
    for parent in parents:
        place = place[parent]
    if value is ...:
        del place[name]
    else:
        place[name] = value
    return json.dumps(document).encode()


def extract(change):
    table = change(pd.read_csv(io.BytesIO(HEPATITIS.source.content)))
    return Source("next_year.csv", table.to_csv(index=False).encode())


def test_version_1_opens_whole():
    """The fixture is what the first release wrote. It must never be edited or written again."""
    assert read_analysis((FIXTURES / "analysis_v1.json").read_bytes()).settings == VERSION_1


def test_version_2_opens_whole():
    """The fixture is what release 1.1.0 wrote. It must never be edited or written again."""
    assert read_analysis((FIXTURES / "analysis_v2.json").read_bytes()).settings == VERSION_2


def test_version_3_opens_whole():
    """Once this version is released, its fixture must never be edited or written again."""
    assert read_analysis((FIXTURES / "analysis_v3.json").read_bytes()).settings == VERSION_3


def paths(group, prefix=""):
    for name, value in group.items():
        yield from paths(value, f"{prefix}{name}.") if isinstance(value, dict) else [prefix + name]


def test_every_setting_since_version_1_has_its_migration():
    old = json.loads((FIXTURES / "analysis_v1.json").read_bytes())
    migrations.migrate(old, 1)
    assert set(paths(old["settings"])) == set(paths(json.loads(SAVED)["settings"])), "See migrations.ADDED."


def test_a_new_setting_is_filled_in_only_for_files_from_before_it(monkeypatch):
    monkeypatch.setitem(migrations.ADDED[2], "model.paper_weights", False)
    old = json.loads((FIXTURES / "analysis_v1.json").read_bytes())
    with pytest.raises(DataError, match=r'unknown setting, "settings\.model\.paper_weights"'):
        read_analysis(json.dumps(old).encode())
    del old["settings"]["model"]["paper_weights"]
    assert read_analysis(json.dumps(old).encode()).settings.model == replace(
        VERSION_1.model, paper_weights=False
    )
    del old["settings"]["model"]
    with pytest.raises(DataError, match=r'"settings\.model" is missing'):
        read_analysis(json.dumps(old).encode())
    with pytest.raises(DataError, match='paper_weights" is missing'):
        read_analysis(edited("settings.model.paper_weights", ...))


@pytest.mark.parametrize("path", list(paths(json.loads(SAVED)["settings"], "settings.")))
def test_every_setting_is_required_and_held_to_its_type(path):
    with pytest.raises(DataError, match=f'{path}" is missing'):
        read_analysis(edited(path, ...))
    for wrong in ({"a": [None]}, [[[None]]]):
        with pytest.raises(DataError, match=f"{path}.* must be "):
            read_analysis(edited(path, wrong))


def test_the_fixture_leaves_no_setting_at_its_default():
    written = json.loads((FIXTURES / "analysis_v1.json").read_bytes())["settings"]
    for part, names in (
        (VERSION_1, written),
        *((getattr(VERSION_1, p), written[p]) for p in ("data", "model", "wording")),
    ):
        assert [name for name in names if getattr(part, name) == getattr(type(part)(), name)] == []


@pytest.mark.parametrize(
    "analysis",
    [
        VERSION_1,
        VERSION_2,
        VERSION_3,
        Analysis(),
        MYELOMA.analysis,
        Analysis(outside=Outside(2982.0)),
        Analysis(
            outside=Outside((2500.0, 3500.0), 0.8, (("1980", "1984", 120.0), ("1985-01-01", "1989", 0.0)))
        ),
    ],
)
def test_every_setting_is_written_and_comes_back(analysis):
    content = write_analysis(MYELOMA.source, analysis)
    assert list(json.loads(content)["settings"]) == [field.name for field in fields(Analysis)]
    assert asdict(read_analysis(content).settings) == asdict(analysis)


def test_only_the_digest_depends_on_the_data():
    other = replace(HEPATITIS.source, content=b"other patients")
    assert write_analysis(other, HEPATITIS.analysis) == SAVED.replace(
        HEPATITIS.source.digest.encode(), other.digest.encode()
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_again_by_notepad_opens(encoding):
    assert read_analysis(SAVED.decode().encode(encoding)).settings == HEPATITIS.analysis


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not a saved analysis"),
        (b"id,age\n1,20\n", "not a saved analysis"),
        (b"[1, 2]", "not a saved analysis"),
        (b'{"name": "other"}', "not a saved analysis"),
        (SAVED + b" " * 2**20, "not a saved analysis"),
        (SAVED[:400], "damaged or cut short at line"),
        (b'{"a": ' * 50_000, "damaged"),
        (SAVED.replace(b"infection", b"\xff\xfe"), "damaged"),
        (SAVED.replace(b'"seed": 0', b'"seed": 0, "seed": 1'), '"seed" is given 2 times'),
        (edited("version", 4), "format version 4, by a newer release"),
        (edited("settings.outside.visit_gap", -1), "gap between visits must be from 0 to 10 years"),
        (edited("version", 0), "no format version 0"),
        (edited("version", "1"), '"version" must be a whole number'),
        (edited("settings", ...), '"settings" is missing'),
        (edited("settings.model", ...), '"settings.model" is missing'),
        (edited("settings.model.nu", ...), '"settings.model.nu" is missing'),
        (edited("data_file.sha256", "abc"), "64 hexadecimal digits"),
        (edited("settings.horizen", 5), 'unknown setting, "settings.horizen". Did you mean "horizon"'),
        (edited("settings.horizon", "30"), "must be a number or null"),
        (edited("settings.horizon", float("nan")), "must be a number"),
        (edited("settings.horizon", -1), "must be from"),
        (edited("settings.seed", True), "must be a whole number"),
        (edited("settings.seed", 10**30), "must be a whole number"),
        (edited("settings.seed", -1), "must not be negative"),
        (edited("settings.resamples", 1), "2 or more"),
        (edited("settings.wording.place", "\ud800"), "must be text"),
        (edited("settings.data.covariates", "age"), "must be a list"),
        (edited("settings.data.onset", ["a", "b", "c"]), "must be text or a list of 2 or null"),
        (edited("settings.data.invalid", "ignore"), 'must be one of "raise", "exclude"'),
        (edited("settings.model.family", "cox"), "Unknown family 'cox'"),
        (edited("settings.model.nu", [0, 0.5]), "start at 0 and end at 1"),
        (edited("settings.model.nu", [0, None, 1]), r'"settings.model.nu\[1\]" must be a number'),
        (edited("settings.what_ifs", [{"name": "x", "mix": {"age": "old"}}]), r"what_ifs\[0\].mix.age"),
        (
            edited("settings.what_ifs", [{"name": "x", "mix": {"sex": {"f": "half"}}}]),
            'sex.f" must be a number',
        ),
        (edited("settings.what_ifs", [{"name": "x"}]), r'what_ifs\[0\].mix" is missing'),
        (edited("settings.data.onset", ["a"]), "must be text or a list of 2 or null"),
        (edited("settings.data.onset", ["a", 1]), r'onset\[1\]" must be text'),
        (edited("settings.data.reference", [["a"]]), r'reference\[0\]" must be a list of 2'),
        (edited("settings.model.paper_weights", 1), "must be true or false"),
        (edited("settings.draws", 5.0), "must be a whole number"),
        (edited("settings.model", []), "must be a group of settings"),
        (edited("settings.\ud800", 1), "broken characters"),
        (edited("settings.seed", json.loads("[" * 300 + "]" * 300)), "nested too deeply"),
        (edited("settings.outside.size", 0), "size must be a number of people"),
        (edited("settings.outside.size", [3500, 2500]), "lower end first"),
        (edited("settings.outside.size", [1, 2, 3]), "must be a number or a list of 2 or null"),
        (edited("settings.outside.reaching", 80), r"above 0, and 1 \(100%\) at most"),
        (edited("settings.outside.onsets", [["1980", "1984", -1]]), "must not be negative"),
        (edited("settings.outside.onsets", [["1980", "1984"]]), "must be a list of 3"),
        (edited("settings.extras", ["jackknife"]), "must be one of"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_the_reason(content, message):
    with pytest.raises(DataError, match=message):
        read_analysis(content)


@pytest.mark.parametrize("example", EXAMPLES.values())
def test_an_examples_data_is_found_by_its_digest(example):
    saved = read_analysis(write_analysis(Source("renamed.csv", example.source.content), example.analysis))
    restored = restore(saved, find_data(saved))
    assert (restored.source.truth, restored.source.credit, restored.notice) == (
        example.truth,
        example.credit,
        "",
    )


def test_other_data_reruns_and_says_that_it_differs():
    restored = restore(read_analysis(SAVED), extract(lambda table: table[:300]))
    assert len(restored.cohort) == 300
    assert "The data differs" in restored.notice
    assert "1999-12-31" in restored.notice
    assert restored.source.truth is None
    assert not restored.source.simulated


def test_a_simulated_file_is_still_called_simulated_when_it_comes_back():
    source = extract(lambda table: table[:300])
    saved = read_analysis(write_analysis(replace(source, truth=HEPATITIS.truth), HEPATITIS.analysis))
    assert find_data(saved) is None
    assert restore(saved, source).source.simulated


def test_a_missing_column_is_named():
    with pytest.raises(DataError, match=r'next_year.csv", which is not the file .* no column "alcohol"'):
        restore(read_analysis(SAVED), extract(lambda table: table.drop(columns="alcohol")))
