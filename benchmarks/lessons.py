"""How often each lesson's answer is true of a student's draw. `python -m benchmarks.lessons [draws]`."""

import itertools
import statistics
import sys
from collections.abc import Iterator

from benchmarks.markdown import print_table, run_time
from referral_core.learn.attempts import Attempt, Tally
from referral_core.learn.controls import starting
from referral_core.learn.lesson import Lesson
from referral_core.learn.lessons import LESSONS


def settings(lesson: Lesson) -> list[dict]:
    """The starting one, and each corner of the controls."""
    names = [control.name for control in lesson.controls]
    corners = itertools.product(*((control.values[0], control.values[-1]) for control in lesson.controls))
    found = [tuple(starting(lesson.controls).values()), *corners]
    return [dict(zip(names, values, strict=True)) for values in dict.fromkeys(found)]


def summary(attempts: tuple[Attempt, ...]) -> str:
    first, median = attempts[0], statistics.median(one.estimate for one in attempts if not one.refused)
    held = sum(one.held for one in attempts) / len(attempts)
    return f"{first.series.name}: {first.written(median)} for {first.written(first.truth)}, {held:.0%}"


def rows(draws: int) -> Iterator[dict[str, object]]:
    for name, lesson in LESSONS.items():
        for setting in settings(lesson):
            tally, unusual = Tally(setting), 0
            for seed in range(draws):
                draw = lesson.draw(seed=seed, **setting)
                tally.add(seed, draw.attempts)
                unusual += bool(draw.taught.unusual)
            yield {
                "lesson": name,
                "setting": ", ".join(f"{control}={value}" for control, value in setting.items()),
                "unusual draws": f"{unusual} of {draws}",
                "no estimate": sum(score.refused for score in tally.scores().values()),
                "median estimate for its truth, and intervals that held it": "; ".join(
                    map(summary, tally.by_method())
                ),
            }


if __name__ == "__main__":
    with run_time():
        print_table(rows(int(sys.argv[1]) if sys.argv[1:] else 100))
