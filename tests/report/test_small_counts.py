"""With a threshold, no download gives a small count of patients, or the means to work one out."""

import io
import re
import zipfile
from dataclasses import replace
from functools import cache
from itertools import product
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from referral_core.analysis.examples.catalogue import HEPATITIS
from referral_core.analysis.settings import Source
from referral_core.errors import DataError
from referral_core.reading.notes import Note
from referral_core.report.charts.description.marks import Curve, Labels
from referral_core.report.documents.exhibits import exhibits
from referral_core.report.documents.formats import FORMATS
from referral_core.report.documents.hiding import notes
from referral_core.report.documents.hiding.charts import counted_steps, progression_chart
from referral_core.report.documents.small_counts import HIDDEN, SmallCounts
from referral_core.report.documents.workbook import briefing_workbook
from tests.report.made import Document, answer_of, cells, reporting, sheet

BELOW = 10
# Simulated. 386 on file, less 3 left out. Of the 383, 7 are of genotype "rare" and 6 live on "Isle".
TELLING = {
    "a small count": r"(?<![\d.,])(?<!1 to )[1-9] (people|person|patients?|events?|deaths?)\b",
    "the number on file": r"(?<![\d.,])386(?!\d|[.,]\d)",
    "the number left out": r"\b3 of\b",
    "the rare category's per cent": r"(?<![\d.,])1\.83?%|(?<![\d.,])1\.82[78]",
    "the most influential people": r"heaviest \d|\d most influential",
}


@cache
def open_briefing():
    table = pd.read_csv(io.BytesIO(HEPATITIS.source.content))
    events, others = table.index[table.cirrhosis == 1], table.index[table.cirrhosis == 0]
    table["genotype"] = np.where(table.index % 3, "common", "less common")
    table.loc[[*events[:3], *others[:4]], "genotype"] = "rare"
    table["region"] = np.where(table.index % 4, "Mainland", "Coast")
    table.loc[[*events[10:12], *others[10:14]], "region"] = "Isle"
    table.loc[others[20:23], "first_seen"] = None
    table["died"] = table.last_seen.where(table.index.isin(others[30:34]))
    data = replace(
        HEPATITIS.analysis.data,
        covariates=("genotype",),
        reference=(),
        group="region",
        invalid="exclude",
        death="died",
    )
    analysis = replace(HEPATITIS.analysis, data=data, extras=("groups:full",))
    return answer_of(Source("clinic.csv", table.to_csv(index=False).encode()), analysis)


def hiding():
    return reporting(open_briefing(), hide_counts_below=BELOW)


@cache
def workbook(briefing_maker):
    return written("xlsx", briefing_maker())


def readable(name, content):
    """All the text of a file, whatever is packed inside it."""
    if name.endswith(".xlsx"):
        return "\n".join(str(cell.value) for found in cells(content).values() for cell in found)
    if name.endswith(".html"):
        document = Document(content)
        return "\n".join([document.text, *(readable(".svg", image) for image in document.images)])
    if name.endswith((".docx", ".pptx", ".zip")):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = [part for part in archive.namelist() if "docProps" not in part]
            return "\n".join(readable(part, archive.read(part)) for part in parts)
    if name.endswith((".xml", ".svg")):
        nodes = ElementTree.fromstring(content).iter()
        return "\n".join("".join(node.itertext()) for node in nodes if node.tag.endswith(("}p", "}text")))
    return content.decode() if name.endswith((".txt", ".csv")) else ""


def told_by(text):
    return {
        what: found[0] for what, pattern in TELLING.items() if (found := re.search(f".*({pattern}).*", text))
    }


def test_without_a_threshold_the_sweep_finds_everything():
    assert set(told_by(readable(".xlsx", workbook(open_briefing)))) == set(TELLING)


@pytest.mark.parametrize("kind", FORMATS)
def test_no_download_tells_a_small_count_and_each_says_so(kind):
    text = readable(FORMATS[kind].file_name, FORMATS[kind].write(hiding()))
    assert not told_by(text)
    assert "Counts of 1 to 9 patients are hidden" in text
    assert "383" in text


def test_a_hidden_count_is_guarded_against_subtraction():
    book = workbook(hiding)
    assert list(sheet(book, "People left out").People) == [HIDDEN, HIDDEN, HIDDEN, 383, HIDDEN]
    assert list(sheet(book, "Community mix").Category) == ["common"]
    regions = sheet(book, "Regions").set_index("Region")
    assert list(regions.index[regions.iloc[:, 0] == HIDDEN]) == ["Coast", "Isle"]

    observed, truth = (sheet(workbook(one), "Referrals by year").Observed for one in (hiding, open_briefing))
    shown = observed != HIDDEN
    assert list(observed[shown]) == list(truth[shown])
    assert list(shown) == list(~truth.between(1, BELOW - 1)) and 1 < (~shown).sum() < len(shown)


def test_a_rate_of_death_from_few_deaths_is_hidden():
    for maker, is_hidden in ((open_briefing, False), (hiding, True)):
        table = sheet(workbook(maker), "Parameters")
        rates = table[table.Parameter.str.contains("death", case=False)].Estimate
        assert len(rates) and all((rate == HIDDEN) == is_hidden for rate in rates)
    assert "rests on very few deaths (4)" in " ".join(open_briefing().small_print)
    assert "(4)" not in " ".join(summary.small_print(hiding()))
    assert "Very few people on file died" in " ".join(summary.small_print(hiding()))


def test_the_clinics_curve_is_exact_only_at_points_many_events_apart():
    cohort, curve = hiding().cohort, hiding().results.kaplan_meier
    chart, points = progression_chart(hiding()), counted_steps(hiding())["kaplan_meier"].times
    so_far = {int((cohort.event & (cohort.exit <= time)).sum()) for time in points}
    assert 30 in points and len(so_far) > 4 and np.diff(sorted(so_far)).min() >= BELOW
    drawn = next(mark for mark in chart.plot.panels[0].marks if isinstance(mark, Curve))
    np.testing.assert_allclose(drawn.y, np.interp(drawn.x, points, 100 * curve.progression(points).estimate))

    rows = chart.table[chart.table.Method == "Kaplan–Meier"]
    shown = rows[rows["Estimate (%)"] != HIDDEN]
    assert 1 < len(shown) < len(rows)
    assert {int((cohort.event & (cohort.exit <= time)).sum()) for time in shown.Years} <= so_far
    np.testing.assert_allclose(
        shown["Estimate (%)"].astype(float), 100 * curve.progression(shown.Years).estimate
    )

    at_risk = [text for row in chart.plot.panels[1].marks if isinstance(row, Labels) for text in row.texts]
    assert at_risk[0] == "380" and "<10" in at_risk
    assert all(text == "<10" or int(text) % BELOW == 0 for text in at_risk)


def test_under_delayed_entry_a_small_group_has_no_curve():
    analysis = replace(
        hiding().analysis, model=replace(hiding().analysis.model, event_first_is_lost=True), extras=()
    )
    shown = {one.name: one for one in exhibits(answer_of(hiding().source, analysis))}
    for name, small in (("By risk factor 1", "rare"), ("By group", "Isle")):
        rates = shown[name].table.set_index(shown[name].table.columns[0])
        assert set(rates.loc[small].filter(like="(%)")) == {HIDDEN}, name
        assert HIDDEN not in set(rates.iloc[0]), name
    drawn = {
        mark.series.name for mark in shown["By group"].chart.plot.panels[0].marks if isinstance(mark, Curve)
    }
    assert "Mainland" in drawn and "Isle" not in drawn


@pytest.mark.parametrize("kind", FORMATS)
def test_a_headline_that_rests_on_few_events_is_refused(kind):
    early = replace(hiding(), analysis=replace(hiding().analysis, horizon=10.0))
    with pytest.raises(DataError, match=r"Counts below 10 cannot be hidden: .* at 10 years"):
        FORMATS[kind].write(early)


def test_no_total_less_the_counts_shown_is_ever_a_small_count():
    small = SmallCounts(5)
    for counts in product((0, 1, 2, 4, 5, 40), repeat=4):
        hidden = [counts[place] for place in small.among(dict(enumerate(counts)))]
        assert sorted(n for n in hidden if n < 5) == sorted(n for n in counts if 0 < n < 5)
        if hidden and sum(counts) >= 5:
            assert len(hidden) > 1 and sum(hidden) >= 5
            assert sum(n >= 5 for n in hidden) <= 1
    assert not SmallCounts().among({"one": 1, "many": 50})


def test_notes_lose_their_counts_and_keep_their_doubt():
    data = replace(HEPATITIS.analysis.data, keep=(("sex", ("F",)),))
    for kind, doubt in product(("subgroup", "left_out_event", "a kind not yet listed"), (False, True)):
        note = notes.without_counts(Note(kind, "It is so for 3 people.", doubt), data)
        assert "3" not in str(note) and note.doubt == (doubt and kind != "subgroup")
    assert "“sex” is F" in str(notes.without_counts(Note("subgroup", ""), data))
    one_row = Note.about_rows("repeated_ids", "An ID repeats in", np.array([7]), ".")
    assert notes.without_counts(one_row, data).describe(rows=False) == "An ID repeats in some rows."
