"""Trying the remedy for a failed check, and undoing it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from referral_core.analysis.results import Results
from referral_core.analysis.settings import Analysis
from referral_core.checks.remedy import Remedy


def with_remedy(analysis: Analysis, remedy: Remedy) -> Analysis:
    """The analysis with these changes, and a record that they were chosen from the data."""
    groups: dict[str, Any] = {"data": analysis.data, "model": analysis.model}
    for setting, value in remedy.changes.items():
        group, name = setting.split(".")
        groups[group] = replace(groups[group], **{name: value})
    chosen = dict(analysis.chosen_from_data) | {name: str(value) for name, value in remedy.changes.items()}
    return replace(analysis, chosen_from_data=tuple(chosen.items()), **groups)


def with_searched_cut_points(analysis: Analysis, nu: tuple[float, ...]) -> Analysis:
    return replace(analysis, model=replace(analysis.model, nu=nu), searched_nu=nu)


@dataclass(frozen=True, eq=False, repr=False)
class Tried:
    """A change that was made to the analysis of the file with this digest, and the results before it."""

    label: str
    digest: str
    before: Analysis
    after: Analysis
    results_before: Results

    def stands_in(self, digest: str, analysis: Analysis) -> bool:
        """Whether the data and the model are still as it left them."""
        return (digest, analysis.data, analysis.model) == (self.digest, self.after.data, self.after.model)

    def undone(self, analysis: Analysis) -> Analysis:
        """Later changes to the horizon, the wording and the like are kept."""
        restored = ("data", "model", "searched_nu", "chosen_from_data")
        return replace(analysis, **{name: getattr(self.before, name) for name in restored})
