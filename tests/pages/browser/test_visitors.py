"""What any visitor gets: their own results and nobody else's, on pages that everyone can read."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import referral_core as rc
from referral_core.analysis.examples.catalogue import ROTTERDAM
from tests.pages.browser.test_data_page import TALL, answer, upload

pytestmark = pytest.mark.slow

PAGES = ("Overview", "Data", "Model", "Community", "Checks", "Briefing", "Learn")
BACKGROUNDS = {"light": "rgb(252, 252, 250)", "dark": "rgb(16, 23, 30)"}
# The themes differ only in colour, so the other rules are run once.
RULES = {"light": {}, "dark": {"runOnly": ["color-contrast", "link-in-text-block"]}}


def clinic_file(seed, size=4196):
    people = rc.simulate(rc.Scenario(size=size), seed).community.query("in_clinic")
    return (
        people[["referral", "exit", "event", "close"]].astype({"event": int}).round(4).reset_index(drop=True)
    )


def load(visitor, table):
    upload(visitor, "clinic.csv", table.to_csv(index=False).encode())
    answer(visitor, "yes")
    visitor.page.get_by_role("button", name="Use this data").click()
    visitor.page.locator(".card.main").wait_for()


def shown_likelihood(visitor):
    """It does not wait for the checks, which come after the table."""
    visitor.page.locator(".table tr:visible", has_text="Log-likelihood").wait_for()
    return visitor.row("Log-likelihood")[1]


def expected_likelihood(table):
    cohort = rc.Cohort.from_durations(table, **{name: name for name in table})
    return f"{rc.fit(cohort, 'full').log_likelihood:,.3f}".replace("-", "−")


def test_visitors_at_once_each_see_only_their_own_results(visit):
    """They share a browser, and so its cookies."""
    tables = [clinic_file(seed) for seed in range(3)]
    visitors = [visit("data", height=TALL) for _ in tables]
    for visitor, table in zip(visitors, tables, strict=True):
        assert "simulated_hepatitis_c.csv" in visitor.data_in_use
        load(visitor, table)
    for visitor in visitors:
        visitor.go_to("Model", settle=False)
    for visitor, table in zip(visitors, tables, strict=True):
        assert shown_likelihood(visitor) == expected_likelihood(table)
        assert visitor.page.url.endswith("/model")
    assert "simulated_hepatitis_c.csv" in visit("data").data_in_use


def test_two_large_files_that_differ_in_one_cell_get_their_own_fits(visit):
    first = clinic_file(0, size=640_000).head(60_000)
    second = first.copy()
    second.loc[first.index[first.event == 0][30_001], "event"] = 1
    visitor = visit("data", height=TALL)
    for table in (first, second):
        visitor.go_to("Data")
        load(visitor, table)
        visitor.go_to("Model", settle=False)
        assert shown_likelihood(visitor) == expected_likelihood(table)
        assert "60,000 people" in visitor.data_in_use
    # Leaving the page stops its checks.
    visitor.go_to("Data")


def test_no_page_has_a_serious_accessibility_fault_in_either_theme(visit):
    visitor, faults, themes = visit(height=TALL), [], list(BACKGROUNDS)
    for page in PAGES:
        visitor.go_to(page)
        for theme in themes:
            visitor.page.emulate_media(color_scheme=theme)
            expect(visitor.page.get_by_test_id("stApp")).to_have_css("background-color", BACKGROUNDS[theme])
            visitor.settle()
            options = {"resultTypes": ["violations"], **RULES[theme]}
            for fault in Axe().run(visitor.page, options=options).response["violations"]:
                if fault["impact"] in ("serious", "critical"):
                    faults += [(page, theme, fault["id"], node["html"][:200]) for node in fault["nodes"]]
        # The next page starts in the theme that this one ends in.
        themes.reverse()
    assert faults == []


def test_rotterdam_is_too_high_alone_and_right_after_one_click(visit):
    visitor = visit("data", height=TALL)
    visitor.click("Rotterdam")
    visitor.go_to("Overview")
    values = visitor.page.locator(".card .value")
    assert values.all_inner_texts() == ["72%", "91%", "54%", "57%", "38%"]
    headline = visitor.page.locator(".card.main .figure")
    assert headline.inner_text().split() == ["54%", "95%", "CI", "47–60"]
    assert "imulated" not in visitor.text + visitor.data_in_use
    visitor.click("2,982")
    assert values.all_inner_texts() == ["72%", "91%", "54%", "37%", "38%"]
    assert headline.inner_text().split() == ["37%", "95%", "CI", "35–40"]

    visitor.go_to("Community")
    visitor.click("Register", role="tab")
    visitor.unfold("Enter onsets by period")
    rows = ["start,end,people", *(",".join(map(str, row)) for row in ROTTERDAM.source.known.onsets)]
    file = {"name": "onsets.csv", "mimeType": "text/csv", "buffer": "\n".join(rows).encode()}
    visitor.page.locator("input[type=file]").set_input_files(file)
    visitor.page.get_by_text("Counted directly, 39% die within 8 years").wait_for()
