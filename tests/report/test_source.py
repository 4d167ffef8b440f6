"""Habits that the design rules out, looked for in the source."""

import ast
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
KINDS = {"DelayedEntry", "Corrected", "WithKnownSize", "KaplanMeier", "KnownCommunity", "Fit"}
MAY_ASK = (
    "pages/data.py",  # puts the question to the user
    "pages/sections/data/",
    "pages/shared/controls.py",  # offers the settings that apply, before there is an answer
    "referral_core/report/tables/record.py",  # lists every setting
    "referral_core/report/plot.py",  # makes an answer from what a notebook gives
)
# These test a cell or an argument, which may really be text, and not a result.
TESTS_VALUES = (
    "referral_core/reading/",
    "referral_core/cohort/",
    "referral_core/arrays.py",
    "referral_core/community/groups.py",
    "referral_core/analysis/saved/",
    "referral_core/report/render/excel.py",
    "referral_core/report/words/effects.py",
    "pages/sections/data/",
    "pages/shared/cached.py",
)


@cache
def nodes():
    paths = [path for folder in ("referral_core", "pages") for path in (ROOT / folder).rglob("*.py")]
    trees = {path.relative_to(ROOT).as_posix(): ast.parse(path.read_text("utf-8")) for path in paths}
    return [(name, node) for name, tree in trees.items() for node in ast.walk(tree)]


def places(has_habit, within=("",), allowed=()):
    return [
        f"{name}:{node.lineno}"
        for name, node in nodes()
        if has_habit(node) and name.startswith(within) and not name.startswith(allowed)
    ]


def types_tested(node):
    if not (isinstance(node, ast.Call) and getattr(node.func, "id", "") == "isinstance"):
        return set()
    return {part.id for part in ast.walk(node.args[1]) if isinstance(part, ast.Name)}


def asks_the_kind(node):
    if not isinstance(node, ast.Attribute):
        return bool(types_tested(node) & KINDS)
    return node.attr in ("event_first_is_lost", "main_fit") or ast.unparse(node).endswith("results.known")


def asks_if_text(node):
    return types_tested(node) == {"str"}


def multiplies_text(node):
    """A single character may be repeated, to draw a rule or an indent."""
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)):
        return False
    return any(
        isinstance(side, ast.JoinedStr)
        or (
            isinstance(side, ast.Constant)
            and isinstance(side.value, str)
            and (side.value.isalpha() or len(side.value) > 1)
        )
        for side in (node.left, node.right)
    )


@pytest.mark.parametrize(
    ("has_habit", "code"),
    [
        (asks_the_kind, "results.known"),
        (asks_if_text, "isinstance(fit, str)"),
        (multiplies_text, "'s' * many"),
    ],
)
def test_each_habit_is_recognised(has_habit, code):
    assert has_habit(ast.parse(code, mode="eval").body)


def test_no_page_or_report_asks_which_kind_of_answer_it_holds():
    assert places(asks_the_kind, ("referral_core/report/", "pages/"), MAY_ASK) == []


def test_no_result_is_a_string_in_place_of_a_value():
    assert places(asks_if_text, allowed=TESTS_VALUES) == []


def test_no_text_is_multiplied_by_a_condition():
    assert places(multiplies_text) == []
