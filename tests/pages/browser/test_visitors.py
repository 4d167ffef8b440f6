"""What any visitor gets: their own results and nobody else's, on pages that everyone can read."""

import pytest
from axe_playwright_python.sync_playwright import Axe

import referral_core as rc
from referral_core.analysis.examples.catalogue import ROTTERDAM
from tests.pages.browser.test_data_page import TALL, answer, upload

pytestmark = pytest.mark.slow

PAGES = ("Overview", "Data", "Model", "Community", "Checks", "Briefing", "Learn")


def clinic_file(seed, size=4196):
    people = rc.simulate(rc.Scenario(size=size), seed).community.query("in_clinic")
    return (
        people[["referral", "exit", "event", "close"]].astype({"event": int}).round(4).reset_index(drop=True)
    )


def load(visitor, table):
    upload(visitor, "clinic.csv", table.to_csv(index=False).encode())
    answer(visitor, "yes")
    visitor.click("Use this data")


def expected_likelihood(table):
    cohort = rc.Cohort.from_durations(table, **{name: name for name in table})
    return f"{rc.fit(cohort, 'full').log_likelihood:.3f}".replace("-", "−")


def test_five_visitors_at_once_each_see_only_their_own_results(visit):
    tables, visitors = (
        [clinic_file(seed) for seed in range(5)],
        [visit("data", height=TALL) for _ in range(5)],
    )
    for visitor, table in zip(visitors, tables, strict=True):
        load(visitor, table)
    for visitor in visitors:
        visitor.page.get_by_test_id("stTopNavLink").filter(has_text="Model").first.click()
    for visitor, table in zip(visitors, tables, strict=True):
        visitor.go_to("Model")
        assert visitor.row("Log-likelihood")[1] == expected_likelihood(table)
        assert visitor.page.url.endswith("/model")
    assert "simulated_hepatitis_c.csv" in visit().text


def test_two_large_files_that_differ_in_one_cell_get_their_own_fits(visit):
    first = clinic_file(0, size=640_000).head(60_000)
    second = first.copy()
    second.loc[first.index[first.event == 0][30_001], "event"] = 1
    visitor = visit("data", height=TALL)
    for table in (first, second):
        visitor.go_to("Data")
        load(visitor, table)
        visitor.go_to("Model")
        assert "60,000 people" in visitor.text
        assert visitor.row("Log-likelihood")[1] == expected_likelihood(table)


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_no_page_has_a_serious_accessibility_fault(visit, theme):
    visitor, faults = visit(color_scheme=theme, height=TALL), []
    for page in PAGES:
        visitor.go_to(page)
        for fault in Axe().run(visitor.page).response["violations"]:
            if fault["impact"] in ("serious", "critical"):
                faults += [(page, fault["id"], node["html"][:200]) for node in fault["nodes"]]
    assert faults == []


def test_rotterdam_is_too_high_alone_and_right_after_one_click(visit):
    visitor = visit("data", height=TALL)
    visitor.click("Rotterdam")
    visitor.go_to("Overview")
    values = visitor.page.locator(".card .value")
    assert values.all_inner_texts() == ["72%", "91%", "54%", "57%", "38%"]
    assert "54% (95% CI 47–60)" in visitor.text and "imulated" not in visitor.text
    visitor.click("known size: 2,982")
    assert values.all_inner_texts() == ["72%", "91%", "54%", "37%", "38%"]
    assert "37% (95% CI 35–40)" in visitor.text

    visitor.go_to("Community")
    visitor.click("Outside knowledge", role="tab")
    visitor.page.get_by_text("Enter onsets by period").click()
    rows = ["start,end,people", *(",".join(map(str, row)) for row in ROTTERDAM.source.known.onsets)]
    file = {"name": "onsets.csv", "mimeType": "text/csv", "buffer": "\n".join(rows).encode()}
    visitor.page.locator("input[type=file]").set_input_files(file)
    visitor.page.get_by_text("Counted directly, 39% die within 8 years").wait_for()
