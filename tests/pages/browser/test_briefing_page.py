"""Saving an analysis in one tab, and getting the same numbers in another and on the command line."""

import io
import re
from dataclasses import replace

import pandas as pd
import pytest
from playwright.sync_api import expect

from referral_core.analysis.examples.catalogue import HEPATITIS, ROTTERDAM
from referral_core.analysis.saved.file import read_analysis, write_analysis
from referral_core.analysis.settings import Source
from referral_core.cli import main
from tests.report.made import Document, cells

pytestmark = pytest.mark.slow

ANALYSIS, DATA = 0, 1
TABLE = pd.read_csv(io.BytesIO(HEPATITIS.source.content))


def open_tab(visitor, name):
    if not visitor.page.get_by_role("tab", name=name, selected=True).count():
        visitor.click(name, role="tab")


def download(visitor, button, tab="For a board"):
    open_tab(visitor, tab)
    with visitor.page.expect_download() as started:
        visitor.page.get_by_role("button", name=button).click()
    visitor.settle()
    return started.value.path().read_bytes()


def hand_in(visitor, uploader, name, content, expected):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    menu = visitor.menu("Open")
    expect(menu.locator("input[type=file]")).to_have_count(2)
    menu.locator("input[type=file]").nth(uploader).set_input_files(file)
    expect(menu).to_contain_text(expected)
    visitor.page.keyboard.press("Escape")
    visitor.settle()


def summary(visitor):
    return visitor.page.locator(".summary").inner_text()


def values(workbook):
    return {name: [cell.value for cell in found] for name, found in cells(workbook).items()}


def test_a_saved_analysis_gives_the_same_numbers_in_a_new_tab_and_on_the_command_line(visit, tmp_path):
    first = visit("model")
    first.set("nu_text", "0.4, 0.7, 0.9")
    first.unfold("Bootstrap")
    first.set("setting:resamples", "2")
    first.click("Run the bootstrap")
    first.go_to("Briefing")
    first.set("name:event", "<b>scarring</b>")
    as_saved = summary(first)
    assert "reach <b>scarring</b> within 30 years" in as_saved
    tables = values(download(first, "Tables (Excel)"))
    assert "Bootstrap (hybrid)" in tables
    assert "0, 0.4, 0.7, 0.9, 1" in tables["Settings"]
    saved = download(first, "Saved analysis (JSON)", "Reproduce it")
    assert download(first, "PNG", "One chart").startswith(b"\x89PNG")

    second = visit("briefing")
    assert summary(second) != as_saved
    hand_in(second, ANALYSIS, "analysis.json", saved, "Restored")
    assert summary(second) == as_saved
    second.click("Run them now")
    assert values(download(second, "Tables (Excel)")) == tables

    analysis, data = tmp_path / "analysis.json", tmp_path / HEPATITIS.source.name
    analysis.write_bytes(saved)
    data.write_bytes(HEPATITIS.source.content)
    assert main(["run", str(analysis), str(data), "--out", str(tmp_path)]) == 0
    assert values((tmp_path / "tables.xlsx").read_bytes()) == tables
    from_command = Document((tmp_path / "briefing.html").read_bytes())
    assert from_command.text == Document(download(second, "Briefing (HTML)")).text


def test_a_known_size_comes_back_and_its_summary_prints_on_one_page(visit):
    analysis = replace(ROTTERDAM.analysis, outside=ROTTERDAM.source.known)
    visitor = visit("briefing")
    hand_in(visitor, ANALYSIS, "analysis.json", write_analysis(ROTTERDAM.source, analysis), "Restored")
    expect(visitor.page.locator(".crowd.headline")).to_contain_text("about 37 in 100")
    document = download(visitor, "Briefing (HTML)")
    assert read_analysis(download(visitor, "Saved analysis (JSON)", "Reproduce it")).settings == analysis
    assert download(visitor, "This example's data file", "Reproduce it") == ROTTERDAM.source.content

    paper = visitor.context.new_page()
    paper.set_content(document.decode())
    paper.add_style_tag(content="main > :not(.summary) { display: none; } .summary { break-after: auto; }")
    assert len(re.findall(rb"/Type /Page\b", paper.pdf(prefer_css_page_size=True))) == 1
    paper.close()


def test_the_files_may_come_in_either_order_and_a_failure_changes_nothing(visit):
    this_year, next_year = (TABLE[:rows].to_csv(index=False).encode() for rows in (300, 350))
    saved = write_analysis(Source("this_year.csv", this_year), replace(HEPATITIS.analysis, horizon=25.0))
    visitor = visit("briefing")
    before = summary(visitor)

    hand_in(visitor, DATA, "this_year.csv", this_year, "Now add the saved analysis")
    hand_in(visitor, ANALYSIS, "cut.json", saved[:200], "damaged")
    assert summary(visitor) == before
    hand_in(visitor, ANALYSIS, "analysis.json", saved, 'Restored, with "this_year.csv"')
    restored = summary(visitor)
    assert "The 300 people" in restored
    assert "within 25 years" in restored
    assert "data differs" not in restored

    hand_in(
        visitor, DATA, "short.csv", TABLE.drop(columns="age").to_csv(index=False).encode(), 'no column "age"'
    )
    assert summary(visitor) == restored
    hand_in(visitor, DATA, "next_year.csv", next_year, "The data differs")
    assert "The 350 people" in summary(visitor)
    assert "The data differs" in summary(visitor)

    hand_in(visitor, ANALYSIS, "again.json", saved, "Now add the data file")
    hand_in(visitor, DATA, "this_year.csv", this_year, 'Restored, with "this_year.csv"')
    assert summary(visitor) == restored
