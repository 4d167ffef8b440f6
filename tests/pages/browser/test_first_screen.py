"""On a laptop, each results page opens on a whole chart and few words, and exploring takes few clicks."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

# On the whole page, with the sidebar and the navigation.
WORDS_OUTSIDE_CHARTS_AND_TABLES = r"""() => {
  const others = ".js-plotly-plot, table, style, script, [data-testid=stIconMaterial], [aria-hidden=true]";
  const shown = { visibilityProperty: true, opacityProperty: true, contentVisibilityAuto: true };
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), texts = [];
  while (walker.nextNode()) {
    const { parentElement, textContent } = walker.currentNode;
    if (!parentElement.closest(others) && parentElement.checkVisibility(shown)) texts.push(textContent);
  }
  return texts.join(" ").split(/\s+/).filter((word) => /[\p{L}\d]/u.test(word)).length;
}"""
CORRECTED = {"Corrected: hybrid", "Corrected: full likelihood"}
NAIVE = "Clinic, naive (Kaplan–Meier)"


def first_chart(visitor, key):
    """Its series by name, once it is known to be wholly in view on a page of few words."""
    chart = visitor.widget(key).locator(".js-plotly-plot")
    chart.locator(".trace").first.wait_for(state="attached")
    box = chart.bounding_box()
    assert visitor.page.get_by_test_id("stMain").evaluate("main => main.scrollTop") == 0
    assert box["height"] > 300 and box["y"] + box["height"] <= visitor.page.viewport_size["height"]
    assert 20 < visitor.page.evaluate(WORDS_OUTSIDE_CHARTS_AND_TABLES) <= 140
    return {
        series.get("name"): series
        for series in chart.evaluate("chart => chart.data.map(({name, type}) => ({name, type}))")
    }


def test_three_pages_open_on_a_chart_and_six_clicks_explore_them(visit):
    visitor = visit(width=1440, height=900)
    visitor.count_clicks()
    assert {NAIVE, *CORRECTED} <= set(first_chart(visitor, "comparison"))
    before = visitor.page.locator(".card.main .figure").inner_text()

    visitor.widget("covariates").get_by_role("button", name="Remove age").click()
    visitor.settle()
    visitor.widget("nu_preset").get_by_role("combobox").click()
    visitor.page.get_by_role("option", name="Quarters").click()
    visitor.settle()
    assert visitor.page.locator(".card.main .figure").inner_text() != before
    assert {NAIVE, *CORRECTED} <= set(first_chart(visitor, "comparison"))

    visitor.go_to("Model")
    bars = first_chart(visitor, "mixture")
    assert [bars[name]["type"] for name in CORRECTED] == ["bar", "bar"]
    assert set(visitor.row("Parameter")) >= CORRECTED
    rows = visitor.page.locator(".table tr:visible")
    expect(rows.filter(has_text="Share referred")).to_have_count(4)
    names = {row.split("\t")[0] for row in rows.all_inner_texts()}
    assert "alcohol: heavy" in names and "age" not in names

    visitor.go_to("Community")
    assert {NAIVE, "Estimated community"} <= set(first_chart(visitor, "communities"))
    assert 0 < visitor.clicks <= 6
