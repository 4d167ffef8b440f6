"""One visitor's data and choices. They live in memory, for one browser tab, and nowhere else."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any

import streamlit as st

from pages.shared import kept
from referral_core.analysis.examples.catalogue import EXAMPLES
from referral_core.analysis.settings import Analysis, Source
from referral_core.cohort.settings import DataSettings
from referral_core.community.groups import PERIOD_OF_ONSET, REGION


@dataclass(frozen=True)
class Workspace:
    """Its analysis always builds a valid cohort from its source."""

    source: Source
    analysis: Analysis


def current() -> Workspace:
    if "workspace" not in st.session_state:
        first = EXAMPLES["hepatitis"]
        st.session_state.workspace = Workspace(first.source, first.analysis)
        kept.remember()
    return st.session_state.workspace


def load(source: Source, analysis: Analysis) -> None:
    st.session_state.workspace = Workspace(source, analysis)
    st.session_state.changed = True
    kept.remember()


def use_example(key: str) -> None:
    load(EXAMPLES[key].source, EXAMPLES[key].analysis)


def adopt(source: Source, data: DataSettings, same_study: bool = False) -> None:
    """Take on data that builds a valid cohort. The same file, or a corrected copy, keeps other choices."""
    now = current()
    if source.digest != now.source.digest and not same_study:
        load(source, Analysis(data))
        return
    model = now.analysis.model
    if model.referral_by not in ways_to_divide(data):
        model = replace(model, referral_by=None)
    load(
        now.source if source.digest == now.source.digest else source,
        replace(now.analysis, data=data, model=model),
    )


def ways_to_divide(data: DataSettings) -> list[str]:
    """What the pattern of referral may vary by."""
    return list(dict.fromkeys([*data.covariates, PERIOD_OF_ONSET, *([] if data.group is None else [REGION])]))


def update(setting: str, value: Any) -> None:
    """Change one setting of the analysis, named by its path, such as "model.nu"."""
    now = current()
    load(now.source, _replaced(now.analysis, setting.split("."), value))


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


def _replaced(settings: Any, path: list[str], value: Any) -> Any:
    name, *rest = path
    return replace(settings, **{name: _replaced(getattr(settings, name), rest, value) if rest else value})
