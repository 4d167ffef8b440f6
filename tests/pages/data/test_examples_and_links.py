"""The Data page's examples, and the links that other pages make to its questions."""

import pytest

from referral_core.analysis.examples.catalogue import EXAMPLES, HEPATITIS, SIX_REGIONS
from tests.pages.data.page import Page


def captions(page):
    return [one.value.replace("\\", "").replace("\u2060", "") for one in page.app.caption]


def test_every_example_is_offered_with_its_credit():
    page = Page()
    for example in EXAMPLES.values():
        assert page.widget("button", example.title)
        assert f"{example.description} {example.credit}" in captions(page)
    page.click("Six regions (simulated)")
    now = page.app.session_state.workspace
    assert now.source is SIX_REGIONS.source and now.source.simulated and now.analysis.data.group == "region"
    assert "Simulated: none of these people exist." in captions(page)
    assert page.widget("button", "Six regions").icon and not page.widget("button", HEPATITIS.title).icon


def blocks(block):
    for child in getattr(block, "children", {}).values():
        yield child
        yield from blocks(child)


@pytest.mark.parametrize(
    ("question", "kind", "label"),
    [
        ("method", "radio", "**If someone had the event"),
        ("clinic", "header", "Questions about the clinic"),
        ("dates", "date_input", "Close"),
    ],
)
def test_a_link_lands_on_its_question(question, kind, label):
    app = Page(link=question).app
    (scroll,) = app.get("bidi_component")
    assert f'"{question}"' in scroll.proto.json
    place = next(one for one in blocks(app.main) if getattr(one, "key", None) == f"question-{question}")
    first = place.get(kind)[0]
    assert (first.value if kind == "header" else first.label).startswith(label)
    more = next(one for one in app.expander if one.label.startswith("More about the clinic"))
    assert more.proto.expanded is (question == "clinic")
    assert ("draft" in app.session_state) is (question == "dates")
    assert "open" not in app.query_params
