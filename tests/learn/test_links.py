"""A link opens exactly the setting that it names, or says which part it could not use."""

import re
from pathlib import Path
from urllib.parse import parse_qs

import pytest

from referral_core.learn.controls import starting
from referral_core.learn.lessons import LESSONS
from referral_core.learn.links import VIEWS, Link, read_link
from referral_core.learn.simulator import SIMULATOR_EXERCISES

GUIDE = Path(__file__).parents[2] / "docs" / "teaching.md"


def follow(query):
    return read_link(parse_qs(query, keep_blank_values=True))


def test_every_stop_of_every_control_survives_a_link():
    for view, controls in VIEWS.items():
        for control in controls:
            for value in control.values:
                link = Link(view, starting(controls) | {control.name: value}, 7)
                found = follow(link.query)
                assert found == link and not found.problems
                assert type(found.setting[control.name]) is type(control.start)


def test_what_a_link_leaves_out_keeps_its_starting_value():
    assert follow("lesson=deaths") == Link("deaths", {"death_rate": 4}, None)
    assert follow("size=500.0&seed=0") == Link("simulator", starting(VIEWS["simulator"]) | {"size": 500}, 0)


@pytest.mark.parametrize(
    ("part", "says"),
    [
        *(
            (f"size={bad}", "from 5000 to 10000, in steps of 2500")
            for bad in ("1e9", "6000", "nan", "inf", "", "x")
        ),
        *(
            (f"seed={bad}", "whole number from 0 to 999999")
            for bad in ("-1", "1.5", "1000000", "²", "", "9" * 5000)
        ),
        ("size=7500&size=10000", "“size” more than once"),
        ("lateness=80", "no setting called “lateness”"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_part_is_named_and_the_rest_is_used(part, says):
    link = follow(f"lesson=precise-or-robust&cut_points=right&{part}")
    assert link == Link("precise-or-robust", {"cut_points": "right", "size": 5000}, None)
    (problem,) = link.problems
    assert says in problem and len(problem) < 120


def test_an_unknown_lesson_opens_the_simulator_and_lists_the_names():
    link = follow("lesson=death&death_rate=8")
    assert link.view == "simulator" and "“death”" in link.problems[0] and "deaths" in link.problems[0]


def test_the_teachers_guide_has_working_links_and_every_answer():
    guide = " ".join(GUIDE.read_text(encoding="utf-8").split())
    links = [follow(query) for query in re.findall(r"/learn\?([\w=&.-]+)", guide)]
    assert {link.view for link in links} == set(VIEWS)
    assert not any(link.problems for link in links)
    for exercise in (*SIMULATOR_EXERCISES, *(lesson.exercise for lesson in LESSONS.values())):
        assert exercise.task in guide and exercise.answer in guide
