"""Each caveat is said once, and the first remedy is the one that cures it."""

from dataclasses import replace
from functools import cache

import pytest

from referral_core.analysis.checking import with_remedy
from referral_core.analysis.examples.catalogue import HEPATITIS, ROTTERDAM
from referral_core.checks.report import CUT_POINTS, RIGHT_METHOD, in_reading_order
from referral_core.report.words.checks import what_failure_means
from tests.report.decks import deck_of, text_on
from tests.report.made import answer_of, written
from tests.report.reading import readable

pytestmark = pytest.mark.slow


@cache
def rotterdam():
    return answer_of(ROTTERDAM.source, ROTTERDAM.analysis)


def failed(answer):
    return [name for name, found in answer.findings.items() if found.verdict == "failed"]


@pytest.mark.parametrize("kind", ["docx", "pptx", "html", "xlsx"])
def test_a_document_says_each_caveat_once(kind):
    answer = rotterdam()
    assert len(failed(answer)) > 1 and sum(one.serious for one in answer.caveats) == 1
    assert "known community size" in what_failure_means(answer)
    text = readable(f"file.{kind}", written(kind, answer))
    said = ["with caution", what_failure_means(answer), *(one.text for one in answer.caveats)]
    assert {words: text.count(words) for words in said} == dict.fromkeys(said, 1)


def test_the_title_slide_has_a_mark_and_no_tally_of_checks():
    cover = text_on(deck_of(written("pptx", rotterdam())).slides[0])
    assert "†" in cover and "check" not in cover and "fail" not in cover


@pytest.mark.parametrize("nu", [(0.0, 1.0), (0.0, 0.5, 1.0)])
def test_coarse_cut_points_make_one_caveat_whose_remedy_cures_it(nu):
    coarse = replace(HEPATITIS.analysis, model=replace(HEPATITIS.analysis.model, nu=nu))
    answer = answer_of(HEPATITIS.source, coarse)
    assert RIGHT_METHOD in failed(answer)
    assert in_reading_order(answer.findings)[0][0] == [CUT_POINTS]
    (caveat,) = (one for one in answer.caveats if one.serious)
    assert caveat.text.startswith("Failed check: the cut points are too coarse.")
    assert what_failure_means(answer).startswith("First use finer cut points")
    assert answer.findings[RIGHT_METHOD].remedy is None

    cured = answer_of(HEPATITIS.source, with_remedy(coarse, caveat.remedy))
    assert failed(cured) == []
    assert cured.risk.lower < HEPATITIS.source.truth.progression(cured.horizon).iloc[0] < cured.risk.upper
