"""Links that open a lesson at a setting. They hold only our own names and numbers, never a user's data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlencode

from referral_core.learn.controls import Control, Setting, starting
from referral_core.learn.lessons import LESSONS
from referral_core.learn.simulator import CONTROLS

SIMULATOR = "simulator"
LARGEST_SEED = 999_999
VIEWS: dict[str, tuple[Control, ...]] = {SIMULATOR: CONTROLS} | {
    name: lesson.controls for name, lesson in LESSONS.items()
}


@dataclass(frozen=True)
class Link:
    """With no `seed`, each visitor gets a draw of their own. `problems` are the parts that were not used."""

    view: str
    setting: Setting
    seed: int | None = None
    problems: tuple[str, ...] = field(default=(), compare=False)

    @property
    def query(self) -> str:
        seed = {} if self.seed is None else {"seed": self.seed}
        return urlencode({"lesson": self.view, **self.setting, **seed})


def read_link(query: Mapping[str, Sequence[str]]) -> Link:
    """Whatever the link does not set, or sets wrongly, keeps its starting value."""
    problems = [
        f"It gives {_quoted(name)} more than once." for name, texts in query.items() if len(texts) > 1
    ]
    given = {name: texts[0].strip() for name, texts in query.items() if len(texts) == 1}
    view = given.pop("lesson", SIMULATOR)
    if view not in VIEWS:
        problems.append(f"There is no lesson called {_quoted(view)}. The names are {', '.join(VIEWS)}.")
        return Link(SIMULATOR, starting(CONTROLS), None, tuple(problems))

    controls = {control.name: control for control in VIEWS[view]}
    setting: dict[str, Any] = starting(controls.values())
    seed = None
    for name, text in given.items():
        if name == "seed":
            if (seed := _seed(text)) is None:
                problems.append(
                    f"The seed must be a whole number from 0 to {LARGEST_SEED}, not {_quoted(text)}."
                )
        elif name not in controls:
            problems.append(
                f"There is no setting called {_quoted(name)} here, only {', '.join(controls)} and seed."
            )
        elif (value := controls[name].read(text)) is None:
            problems.append(f"The setting {name} must be {controls[name].rule}, not {_quoted(text)}.")
        else:
            setting[name] = value
    return Link(view, setting, seed, tuple(problems))


def _seed(text: str) -> int | None:
    return int(text) if text.isdecimal() and len(text) <= len(str(LARGEST_SEED)) else None


def _quoted(text: str) -> str:
    """Short, so that a link cannot put a message of its own on the page."""
    return f"“{text if len(text) <= 24 else text[:24] + '…'}”"
