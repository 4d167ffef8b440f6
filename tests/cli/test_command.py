"""The `referral` command."""

import re
import sys
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest

import referral_core as rc
from referral_core import launcher
from referral_core.analysis.examples.catalogue import HEPATITIS, MYELOMA
from referral_core.analysis.saved.file import write_analysis
from referral_core.analysis.settings import Outside, Source
from referral_core.cli import main
from referral_core.report.render.formats import FORMATS
from tests.report.made import Document, cells, sheet

RUN = ["run", "analysis.json", "clinic.csv", "--out", "out"]
# Drawing the pictures takes most of a run.
TABLES_ONLY = [*RUN, "--formats", "xlsx"]


@pytest.fixture
def example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["example", "."]) == 0


@pytest.fixture
def started(monkeypatch):
    """The commands that Streamlit would have been started with."""
    commands = []
    monkeypatch.setattr(sys, "argv", ["referral"])
    monkeypatch.setattr(launcher.runpy, "run_module", lambda *_, **__: commands.append(sys.argv))
    return commands


@pytest.mark.slow
def test_the_example_reruns_to_the_librarys_numbers(example, hepatitis, capsys):
    assert main(RUN) == 0
    assert sorted(path.name for path in Path("out").iterdir()) == ["briefing.html", "tables.xlsx"]
    row = sheet(Path("out/tables.xlsx").read_bytes(), "Key figures").set_index("Method").loc["Hybrid"]
    assert list(row.iloc[1:4]) == pytest.approx(
        list(100 * rc.fit(hepatitis).progression(30).iloc[0]), rel=1e-12
    )
    text = Document(Path("out/briefing.html").read_bytes()).text
    assert "This data is simulated" in text
    assert "The data differs" not in text
    assert "Fitting the model to 386 people" in capsys.readouterr().err


@pytest.mark.slow
def test_other_data_and_longer_analyses_reach_both_files(example, capsys, blank_pictures):
    analysis = replace(HEPATITIS.analysis, draws=20, extras=("draws:full", "groups:full"))
    Path("analysis.json").write_bytes(write_analysis(Source("last_year.csv", b"older"), analysis))
    assert main(RUN) == 0
    said, sheets = capsys.readouterr(), cells(Path("out/tables.xlsx").read_bytes())
    for text in (
        said.out,
        Document(Path("out/briefing.html").read_bytes()).text,
        " ".join(cell.value for cell in sheets["Summary"]),
    ):
        assert "The data differs" in text
    assert "20 of 20" in said.err
    assert "This cohort has no groups" in said.err
    assert "This cohort has no groups" in sheets["Groups (full)"][-1].value


@pytest.mark.parametrize(
    ("file", "change", "message"),
    [
        ("clinic.csv", lambda text: text.replace("first_seen", "seen"), 'no column "first_seen"'),
        ("clinic.csv", None, "clinic.csv: No such file"),
        ("analysis.json", lambda text: text[:300], "damaged"),
        ("analysis.json", lambda text: re.sub(r'"version": \d', '"version": 9', text), "newer release"),
    ],
)
def test_an_error_is_explained_and_writes_nothing(example, capsys, file, change, message):
    if change is None:
        Path(file).unlink()
    else:
        Path(file).write_text(change(Path(file).read_text()))
    assert main(RUN) == 1
    assert message in capsys.readouterr().err
    assert not Path("out").exists()


def save(example, **changes):
    Path("clinic.csv").write_bytes(example.source.content)
    Path("analysis.json").write_bytes(write_analysis(example.source, replace(example.analysis, **changes)))


def test_a_saved_size_is_the_headline(example, hepatitis, capsys):
    save(HEPATITIS, outside=Outside((8000.0, 9000.0), 0.9))
    assert main(TABLES_ONLY) == 0
    expected = 100 * rc.fit(hepatitis).with_community((8000, 9000), 0.9).progression(30).iloc[0]
    rates = sheet(Path("out/tables.xlsx").read_bytes(), "Key figures").set_index("Method")
    assert list(rates.loc["With the known size"].iloc[1:4]) == pytest.approx(list(expected), rel=1e-12)
    assert f"{expected.estimate:.0f}% (95% CI" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("outside", "message"),
    [
        (Outside(380.0), "fewer than the 386 people counted at the clinic"),
        (Outside(onsets=(("1950", "1999", 380.0),)), "fewer people than the clinic's file"),
    ],
)
def test_outside_knowledge_that_the_file_has_outgrown_is_refused(example, capsys, outside, message):
    save(HEPATITIS, outside=outside)
    assert main(RUN) == 1
    assert message in capsys.readouterr().err
    assert not Path("out").exists()


def test_delayed_entry_succeeds_and_refuses_longer_analyses_by_name(example, capsys):
    save(MYELOMA, extras=("bootstrap:hybrid", "families", "groups:full", "draws:full"))
    assert main(TABLES_ONLY) == 0
    said = capsys.readouterr()
    assert said.err.count("It needs the paper's model") == 4
    assert "Comparison of families" in said.err
    assert "delayed entry" in said.out.lower()
    rates = sheet(Path("out/tables.xlsx").read_bytes(), "Key figures")
    assert list(rates.Method) == ["Kaplan–Meier", "Delayed entry"]


def test_no_estimate_is_an_error(example, capsys, monkeypatch):
    def refuse(*_, **__):
        raise rc.FitError("It did not converge.")

    monkeypatch.setattr("referral_core.analysis.results.fit_with", refuse)
    assert main(TABLES_ONLY) == 1
    assert "It did not converge." in capsys.readouterr().out


def test_files_are_replaced_only_on_request(example, capsys):
    Path("clinic.csv").write_text("my own patients")
    assert main(["example", "."]) == 1
    assert Path("clinic.csv").read_text() == "my own patients"
    assert main(["example", ".", "--overwrite"]) == 0
    assert Path("clinic.csv").read_bytes() == HEPATITIS.source.content

    Path("clinic.csv").rename("tables.xlsx")
    assert main(["run", "analysis.json", "tables.xlsx", "--out", ".", "--overwrite"]) == 1
    assert "is one of the inputs" in capsys.readouterr().err
    Path("clinic.csv").write_bytes(HEPATITIS.source.content)
    assert main([*RUN[:-1], "."]) == 1
    assert "already holds tables.xlsx" in capsys.readouterr().err


@pytest.mark.slow
def test_only_the_formats_asked_for_are_written(example, capsys, blank_pictures):
    assert main([*RUN, "--formats", "xlsx,pdf"]) == 1
    assert '--formats has no "pdf"' in capsys.readouterr().err and not Path("out").exists()
    others = [name for name in FORMATS if name != "html"]
    assert main([*RUN, "--formats", ", ".join(others).upper()]) == 0
    assert {path.name for path in Path("out").iterdir()} == {FORMATS[name].file_name for name in others}


def test_a_mistyped_command_starts_nothing(started):
    with pytest.raises(SystemExit, match="2"):
        main(["rnu"])
    assert started == []


@pytest.mark.parametrize("flags", [[], ["--server.port", "8600"]])
def test_the_dashboard_starts_beside_its_privacy_settings(started, flags, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(flags) == 0
    ((_, verb, app, *passed_on),) = started
    assert (verb, passed_on) == ("run", flags)
    assert Path(app).is_file()
    config = tomllib.loads((Path(app).parent / ".streamlit" / "config.toml").read_text())
    assert (config["server"]["address"], config["browser"]["gatherUsageStats"]) == ("127.0.0.1", False)


def test_without_its_privacy_settings_the_dashboard_does_not_start(started, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(launcher, "app_path", lambda: tmp_path / "app.py")
    assert main([]) == 1
    assert started == []
    assert "privacy settings" in capsys.readouterr().err
