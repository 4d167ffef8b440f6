"""A download holds whatever was typed just before the click, with no Enter and no pause."""

import io
import itertools
import zipfile

import pytest
from playwright.sync_api import expect

from referral_core.analysis.saved.file import read_analysis

pytestmark = pytest.mark.slow

THRESHOLD = "Hide counts of patients below"
# A slow line: messages in either direction wait while `held` has a list for them.
SLOW_LINE = """
window.held = {};
const { send, addEventListener } = WebSocket.prototype;
const pass = (way, deliver) => (held[way] ? held[way].push(deliver) : deliver());
WebSocket.prototype.send = function (message) { pass("out", () => send.call(this, message)); };
WebSocket.prototype.addEventListener = function (type, listener, ...rest) {
  const late = (event) => pass("in", () => listener(event));
  addEventListener.call(this, type, type === "message" ? late : listener, ...rest);
};
window.release = (way) => { const waiting = held[way]; delete held[way]; waiting.forEach((go) => go()); };
"""


@pytest.fixture
def visitor(visit):
    visitor = visit("briefing", height=1400, script=SLOW_LINE)
    visitor.unfold("Your title and recommendation")
    return visitor


def type_and_click(visitor, label, text, button):
    visitor.page.get_by_label(label, exact=True).fill(text)
    visitor.page.get_by_role("button", name=button).click()


def downloaded(visitor, label, text, button):
    with visitor.page.expect_download() as started:
        type_and_click(visitor, label, text, button)
    visitor.settle()
    return started.value.path().read_bytes()


def contents(file):
    if not file.startswith(b"PK"):
        return file
    with zipfile.ZipFile(io.BytesIO(file)) as archive:
        return b"".join(map(archive.read, archive.namelist()))


def test_every_download_has_the_threshold_typed_last(visitor):
    buttons = {
        "For a board": ["Briefing (HTML)", "Slides (PowerPoint)", "Tables (Excel)"],
        "For a journal": ["Paper (Word)", "Figures (ZIP)"],
        "One chart": ["SVG"],
    }
    names, thresholds = [], itertools.count(4)
    visitor.page.on("download", lambda download: names.append(download.suggested_filename))
    for tab, labels in buttons.items():
        visitor.click(tab, role="tab")
        for button, threshold in zip(labels, thresholds, strict=False):
            file = downloaded(visitor, THRESHOLD, str(threshold), button)
            assert f"those under {threshold} read".encode() in contents(file), button
    assert len(set(names)) == len(names) == 6

    visitor.click("Reproduce it", role="tab")
    saved = downloaded(visitor, THRESHOLD, "7", "Saved analysis (JSON)")
    assert read_analysis(saved).settings.report.hide_counts_below == 7

    visitor.page.get_by_label(THRESHOLD, exact=True).fill("8")
    visitor.page.locator(".st-key-toolbar").get_by_role("button", name="Save").click()
    with visitor.page.expect_download() as started:
        visitor.page.get_by_role("button", name="Save the analysis").click()
    assert read_analysis(started.value.path().read_bytes()).settings.report.hide_counts_below == 8


def test_nothing_goes_out_under_a_threshold_that_is_refused(visitor):
    downloads = []
    visitor.page.on("download", lambda download: downloads.append(download))
    reasons = {"-5": "must be 2 or more", "ten": "a whole number", "900": "cannot be hidden"}
    # A refusal puts the last good value back in the box, so each correction is a new one.
    for correction, (threshold, reason) in enumerate(reasons.items(), start=5):
        type_and_click(visitor, THRESHOLD, threshold, "Tables (Excel)")
        visitor.settle()
        assert reason in visitor.text
        expect(visitor.page.get_by_role("button", name="Tables (Excel)")).to_be_disabled()
        visitor.type(THRESHOLD, str(correction))
    briefing = downloaded(visitor, "Title", "Typed last", "Briefing (HTML)")
    assert b"those under 7 read" in briefing and b"Typed last" in briefing
    assert len(downloads) == 1


def test_a_late_answer_does_not_undo_the_threshold_and_it_can_be_cleared(visitor):
    page = visitor.page
    box = page.get_by_label(THRESHOLD, exact=True)

    page.evaluate("held.in = []")
    page.get_by_label("Title", exact=True).fill("Typed first")
    box.click()
    page.wait_for_function("held.in.length > 0")
    visitor.wait_for_the_server()
    page.evaluate("held.out = []")
    box.fill("9")
    box.press("Tab")
    page.wait_for_function("held.out.length > 0")
    page.evaluate("release('in')")
    expect(page.locator(".summary")).to_contain_text("Typed first")
    with page.expect_download() as started:
        page.get_by_role("button", name="Briefing (HTML)").click()
        page.evaluate("release('out')")
    assert b"those under 9 read" in started.value.path().read_bytes()

    visitor.go_to("Overview")
    visitor.go_to("Briefing")
    visitor.unfold("Your title and recommendation")
    assert box.input_value() == "9"
    assert b"rounded to the nearest" not in downloaded(visitor, THRESHOLD, "", "Briefing (HTML)")
