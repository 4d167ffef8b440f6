"""Kept models side by side, as tables of text with a column for each, and what to say under them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from referral_core.analysis.aic import Obstacle, aic, obstacle_between
from referral_core.analysis.cut_points import write_nu
from referral_core.analysis.effects import main_solution
from referral_core.analysis.kept import Compared
from referral_core.analysis.results import Results
from referral_core.analysis.settings import CURRENT_MODEL, Wording
from referral_core.cohort.contrasts import contrasts
from referral_core.estimation.kaplan_meier import KaplanMeier
from referral_core.inference.fitted_model import is_trusted
from referral_core.inference.ratios import contrast_ratios
from referral_core.intervals import Estimate
from referral_core.model.families import FAMILIES
from referral_core.report.charts.style import SERIES
from referral_core.report.words.allowances import allows_for, listed, proviso
from referral_core.report.words.community import stated_size
from referral_core.report.words.effects import design_in_brief, ratio_text
from referral_core.report.words.numbers import first_row, percent, span, years

PEOPLE, EVENTS = "People analysed", "Events"
_OBSTACLES: dict[Obstacle, str] = {
    "people": "they analyse different people",
    "outcome": "their outcomes differ",
    "times": "their times differ",
    "method": "one corrects for referral and the other uses delayed entry",
    "deaths": "they allow for deaths differently",
}


@dataclass(frozen=True, eq=False)
class SideBySide:
    compared: Sequence[Compared]
    wording: Wording
    horizon: float

    @cached_property
    def fitted(self) -> dict[str, Results]:
        """By the heading of each one's column."""
        return {heading(one): one.results for one in self.compared if isinstance(one.results, Results)}

    @property
    def figures(self) -> pd.DataFrame:
        """The headline, who was analysed, the AIC, and what each model is."""
        table = pd.DataFrame({name: self._figures(name) for name in self.fitted})
        return _with_first_column(table[table.ne("").any(axis=1)], "Model")

    @property
    def ratios(self) -> pd.DataFrame:
        """A blank is a comparison that the model does not make."""
        columns = {name: dict(_ratios(results)) for name, results in self.fitted.items()}
        rows = list(dict.fromkeys(row for column in columns.values() for row in column))
        covariates = list(dict.fromkeys(covariate for covariate, _ in rows))
        rows.sort(key=lambda row: covariates.index(row[0]))
        cells = {name: [column.get(row, "") for row in rows] for name, column in columns.items()}
        return _with_first_column(pd.DataFrame(cells, [label for _, label in rows]), "Time ratio")

    @property
    def figures_note(self) -> str:
        said = ["Brackets hold 95% intervals. A lower AIC is better, and a gap under 2 says little."]
        if any("hybrid" in results.fits for results in self.fitted.values()):
            said.append("The hybrid has no AIC, so each is that of the same model by full likelihood.")
        if len(self.fitted) > 1:
            said.append("No interval allows for having chosen among models.")
        return " ".join(said)

    @property
    def ratios_note(self) -> str:
        known = any(results.known is not None for results in self.fitted.values())
        whom = " They describe the people whom the clinic's data can account for, and use no known size."
        return (
            f"A ratio of 0.5 halves the time to {self.wording.event}. Brackets hold 95% intervals. A blank "
            f"is a comparison that the model does not make.{whom * known}"
        )

    @property
    def aic_warning(self) -> str:
        """Empty if every AIC compares with every other."""
        if len(self._sets) < 2:
            return ""
        first, *others = (names[0] for names in self._sets)
        reasons = [
            f"“{name}” does not compare with “{first}”: {_OBSTACLES[obstacle]}."
            for name in others
            if (obstacle := obstacle_between(self.fitted[first], self.fitted[name]))
        ]
        return " ".join(["Compare AICs only where they have the same letter.", *reasons])

    @cached_property
    def _sets(self) -> list[list[str]]:
        """The models with an AIC, in sets within which those compare."""
        sets: list[list[str]] = []
        for name, results in self.fitted.items():
            if aic(results) is not None:
                alike = (one for one in sets if obstacle_between(self.fitted[one[0]], results) is None)
                if (own := next(alike, None)) is None:
                    sets.append([name])
                else:
                    own.append(name)
        return sets

    def _figures(self, name: str) -> dict[str, str]:
        results, wording = self.fitted[name], self.wording
        cohort, model = results.cohort, results.model
        subgroup = next(one.kept.data.keep for one in self.compared if heading(one) == name)
        cut_points = {one.model.nu for one in self.fitted.values() if not one.model.event_first_is_lost}
        return {
            f"Risk of {wording.event} within {years(self.horizon)}": headline_figure(results, self.horizon),
            "Method": _method(results),
            PEOPLE: f"{len(cohort):,}",
            EVENTS: f"{int(cohort.event.sum()):,}",
            "AIC": self._aic(name),
            "Risk factors": design_in_brief(cohort) or "none",
            "Family": FAMILIES[model.family].label,
            "Cut points": write_nu(model.nu) if len(cut_points) > 1 and not model.event_first_is_lost else "",
            "Subgroup": "; ".join(f"{column}: {', '.join(values)}" for column, values in subgroup),
            "Allows for": allows_for(results, "").removeprefix(" allows for ").removesuffix("."),
        }

    def _aic(self, name: str) -> str:
        if (value := aic(self.fitted[name])) is None:
            return "none"
        own = next(number for number, names in enumerate(self._sets) if name in names)
        return f"{value:,.1f}".replace("-", "−") + (
            f" ({chr(ord('A') + own)})" if len(self._sets) > 1 else ""
        )


def heading(one: Compared) -> str:
    return (
        f"{one.kept.name} (current)" if one.is_current and one.kept.name != CURRENT_MODEL else one.kept.name
    )


def headline_figure(results: Results, horizon: float) -> str:
    """Such as "12% (8% to 17%)", or why there is none."""
    if (answer := results.headline) is None:
        return "no estimate"
    if not answer.trusted:
        return "not to be relied on"
    if isinstance(answer.curve, KaplanMeier) and not answer.curve.start < horizon <= results.last_time:
        return "outside follow-up"
    rate = first_row(answer.curve.progression(horizon))
    return f"{percent(rate.estimate)} ({span(rate, percent)})"


def _method(results: Results) -> str:
    if results.model.event_first_is_lost:
        start = results.model.delayed_entry_start
        return f"Delayed entry{f' from {years(start)}' if start else ''}{proviso(results)}"
    if (fit := results.main_fit) is None:
        return ""
    details = ["the paper's weights"] * (fit.method == "hybrid" and results.model.paper_weights)
    details += [] if results.known is None else [f"a known size of {stated_size(results.known)}"]
    given = f",{proviso(results)}" if proviso(results) else ""
    return f"{SERIES[fit.method].name}{f' with {listed(details)}' if details else ''}{given}"


def _ratios(results: Results) -> Iterator[tuple[tuple[str, str], str]]:
    """By covariate and label. The label names the reference, which may differ between models."""
    if (solution := main_solution(results)) is None or not (asked := contrasts(results.cohort)):
        return
    trusted = results.main_fit is None or is_trusted(results.main_fit)
    for one, row in zip(asked, contrast_ratios(solution, asked).itertuples(), strict=True):
        text = ratio_text(Estimate(row.estimate, row.lower, row.upper)) if trusted else "not to be relied on"
        yield (one.covariate, one.named()), text


def _with_first_column(table: pd.DataFrame, title: str) -> pd.DataFrame:
    """A model may be called whatever that column is."""
    while title in table:
        title += " "
    return table.rename_axis(title).reset_index()
