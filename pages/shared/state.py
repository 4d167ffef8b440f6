"""One visitor's data and choices. They live in memory, for one browser tab, and nowhere else."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any

import streamlit as st

from pages.shared import session
from referral_core.analysis.examples.catalogue import EXAMPLES
from referral_core.analysis.settings import Analysis, Extra, Source
from referral_core.analysis.stale import Reset, with_setting, without_stale
from referral_core.cohort.settings import DataSettings

MOST_STEPS = 30
MOST_BYTES_OF_FILES = 200 * 2**20


@dataclass(frozen=True)
class Workspace:
    """Its analysis always builds a valid cohort from its source."""

    source: Source
    analysis: Analysis
    differs: str = ""
    """That the file is not the one that the analysis was saved with, if so."""


@dataclass(frozen=True, eq=False, repr=False)
class Step:
    """The work as it stood before a change."""

    workspace: Workspace
    change: str
    """What replaced it, as a sentence."""
    resets: tuple[Reset, ...] = ()
    draft: Any = None
    """Any file that was being set up on the Data page, and that the change closed."""
    displaced_work: bool = False
    """Whether the change took away more than the user pointed at, so that it is to be offered back."""
    announced: bool = False
    undoable: bool = True
    """False for work that an Undo set aside. It is kept only so that its file can be opened again."""

    @property
    def source(self) -> Source:
        """The file that the user was working on."""
        return self.workspace.source if self.draft is None else self.draft.source


def current() -> Workspace:
    if "workspace" not in st.session_state:
        first = EXAMPLES["hepatitis"]
        st.session_state.workspace = Workspace(first.source, first.analysis)
        session.remember()
    return st.session_state.workspace


def load(
    source: Source,
    analysis: Analysis,
    change: str = "A setting was changed.",
    resets: tuple[Reset, ...] = (),
    displaces_work: bool = False,
) -> None:
    """Change the analysis in use. Another source starts other work."""
    now = current()
    if source is not now.source:
        start(Workspace(source, analysis), f"{source.name} was opened.", resets)
    elif analysis != now.analysis:
        _record(Step(now, change, resets, None, displaces_work, displaces_work or bool(resets)))
        _show(replace(now, analysis=analysis))


def start(workspace: Workspace, change: str, resets: tuple[Reset, ...] = ()) -> None:
    """Put other work in place of all that is on screen."""
    # A file that is being set up would overwrite it on being confirmed.
    draft = st.session_state.pop("draft", None)
    st.session_state.pop("answers", None)
    displaces = draft is not None or (has_own_work() and workspace != current())
    announced = displaces or bool(resets or workspace.differs)
    _record(Step(current(), f"{change} {workspace.differs}".strip(), resets, draft, displaces, announced))
    _show(workspace)


def use_example(key: str) -> None:
    example = EXAMPLES[key]
    start(Workspace(example.source, example.analysis), f"The example “{example.title}” was opened.")


def change_data(data: DataSettings) -> None:
    """Take on other settings for the file in use. They must build a valid cohort."""
    now = current()
    revised = without_stale(now.analysis, replace(now.analysis, data=data))
    load(now.source, revised.analysis, "The data's settings were changed.", revised.resets)


def update(setting: str, value: Any) -> None:
    """Change one setting of the analysis, named by its path, such as "model.nu"."""
    now = current()
    load(now.source, with_setting(now.analysis, setting, value))


def list_extra(extra: Extra) -> None:
    """No step is recorded: the result in view would be listed again at once, so Undo could never pass it."""
    now = current()
    _show(replace(now, analysis=replace(now.analysis, extras=(*now.analysis.extras, extra))))


def has_own_work() -> bool:
    """Whether the workspace is more than an example as it comes. Merely opening a page can add an extra."""
    now = current()
    analysis = replace(now.analysis, extras=())
    return not any(analysis == one.analysis and now.source is one.source for one in EXAMPLES.values())


def history() -> tuple[Step, ...]:
    """Oldest first."""
    return st.session_state.get("history", ())


def last_change() -> Step | None:
    return next((step for step in reversed(history()) if step.undoable), None)


def undo() -> None:
    if (step := last_change()) is not None:
        go_back(step)


def go_back(step: Step) -> None:
    """To the work before this step. Work that it displaces can be brought back in its turn."""
    if step not in history():
        return
    now, is_last = current(), step is last_change()
    other_file = step.workspace.source is not now.source
    draft = st.session_state.pop("draft", None) if other_file or step.draft is not None else None
    _keep_history([one for one in history() if one is not step])
    own_file = other_file and not now.source.credit
    if draft is not None or own_file or (not is_last and has_own_work()):
        change = "Your earlier work was brought back."
        _record(
            Step(now, change, draft=draft, displaced_work=True, announced=not is_last, undoable=not is_last)
        )
    if step.draft is not None:
        st.session_state.draft = copy(step.draft)
    _show(step.workspace)


def stop_announcing(*steps: Step) -> None:
    _keep_history([replace(one, announced=False) if one in steps else one for one in history()])


def bound(widget: Callable[..., Any], label: str, setting: str, shown: Any = None, **options: Any) -> Any:
    """A widget that shows a setting and changes it, so that it survives page switches and follows a restore.

    `shown` stands in for a setting that is None.
    """
    value = attrgetter(setting)(current().analysis)
    shown = shown if value is None else value
    return control(widget, label, f"setting:{setting}", shown, lambda new: update(setting, new), **options)


def control(
    widget: Callable[..., Any], label: str, key: str, shown: Any, apply: Callable[[Any], None], **options: Any
) -> Any:
    """A widget that shows a value kept elsewhere, and hands any new one to `apply`."""
    st.session_state[key] = shown
    return widget(label, key=key, on_change=lambda: apply(st.session_state[key]), **options)


def _show(workspace: Workspace) -> None:
    st.session_state.workspace = workspace
    st.session_state.changed = True
    session.remember()


def _record(step: Step) -> None:
    steps = [*history(), step]
    while len(steps) > MOST_STEPS:
        # Small changes go first, and then work on examples, so that neither pushes out the user's own file.
        steps.remove(min(steps[:-1], key=lambda one: (one.displaced_work, not one.source.credit)))
    while _bytes_held(steps) > MOST_BYTES_OF_FILES:
        del steps[0]
    _keep_history(steps)


def _keep_history(steps: list[Step]) -> None:
    st.session_state.history = tuple(steps)
    session.remember()


def _bytes_held(steps: list[Step]) -> int:
    """Besides the files of the newest step, which stay however large they are."""
    files = [{step.workspace.source, step.source} for step in steps]
    return sum(len(source.content) for source in set().union(*files) - files[-1])
