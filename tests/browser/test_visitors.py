"""What any visitor gets: their own results and nobody else's, on pages that everyone can read."""

import pytest
from axe_playwright_python.sync_playwright import Axe

import referral_core as rc
from tests.browser.test_data_page import TALL, answer, upload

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
