"""Delayed entry, for a clinic that never hears of people who have the event first. It has no community."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from referral_core.analysis.answer import clinic, groups
from referral_core.analysis.answer.base import Answer
from referral_core.analysis.answer.progression import Progression
from referral_core.arrays import Flags
from referral_core.caveats import Caveat, Severity
from referral_core.checks.assumptions import about_follow_up
from referral_core.errors import Message
from referral_core.estimation.kaplan_meier import kaplan_meier
from referral_core.estimation.solution import Solution
from referral_core.inference.regions import Divisible
from referral_core.inference.risk import Patient, risk
from referral_core.intervals import Estimate
from referral_core.reading.notes import Note
from referral_core.typeset.cells import Share, joined
from referral_core.typeset.small_counts import vetted
from referral_core.unavailable import Unavailable, attempt

# A curve that reaches 100% while more than this share of people are still to be followed has ignored them.
_IGNORED = 0.05


class DelayedEntry(Answer):
    lacking = Unavailable(
        "It needs the paper's model, which does not apply where people who have the event first are lost."
    )
    adjective = "delayed-entry"

    @property
    def delayed_entry(self) -> Progression | Unavailable:
        """Here its note is a caveat."""
        curve = self.results.fitted.delayed_entry
        return curve and replace(
            Progression.counted("delayed_entry", curve, self.cohort, self.horizon), note=""
        )

    @property
    def headline(self) -> Progression | Unavailable:
        return self.delayed_entry

    def by_group(self, by: str) -> Mapping[str, Progression | Unavailable]:
        """A curve counts events, so a group with few of those is pooled too."""
        cohort, start = self.cohort, self.model.delayed_entry_start
        counted = (
            cohort.event & (cohort.exit > np.maximum(cohort.referral, start)) & (cohort.exit <= self.horizon)
        )

        def curve_of(members: Flags) -> Progression:
            curve = kaplan_meier(cohort.take(np.flatnonzero(members)), delayed_entry=True, start=start)
            return Progression.counted("delayed_entry", curve, cohort, self.horizon, members)

        found = groups.groups_with_figures(cohort, by, lambda members: (counted & members).sum())
        return {name: attempt(curve_of, members) for name, members in found.items()}

    def patient_risk(self, patient: Patient) -> list[Progression] | Unavailable:
        if not (solution := self.likelihood):
            return solution
        rates = partial(risk, solution, True, self.cohort, patient)
        return [Progression("delayed_entry", rates, self.horizon)]

    @property
    def _divisible(self) -> Divisible | Unavailable:
        return self.results.fitted.delayed_entry

    @property
    def median(self) -> Estimate | Unavailable:
        """Where the curve and its limits first reach a half. Infinite where they never do."""
        if not (curve := self.headline):
            return curve
        rates = curve.rates(np.unique(self.cohort.exit))
        reached = (rates.index[rates[column] >= 0.5 - 1e-12] for column in ("estimate", "upper", "lower"))
        return Estimate(*(float(times[0]) if len(times) else math.inf for times in reached))

    @property
    def likelihood(self) -> Solution | Unavailable:
        return self.results.fitted.delayed_entry_regression

    @property
    def regression(self) -> str | Unavailable:
        return self.likelihood and "delayed_entry"

    @property
    def regressions(self) -> dict[str, Solution]:
        return super().regressions | ({"delayed_entry": self.likelihood} if self.likelihood else {})

    @property
    def notes(self) -> list[Note]:
        """It makes no use of the close, so has no doubt about it."""
        return [note for note in super().notes if note.kind != "one_close"]

    def _caveats_of_the_method(self) -> Iterator[Caveat]:
        cohort, model, outside = self.cohort, self.model, self.results.outside
        if not (curve := self.results.fitted.delayed_entry):
            yield Caveat("no curve", curve.reason, "unreliable")
        elif curve.note:
            ends_too_soon = (
                curve.progression(np.quantile(cohort.exit, 1 - _IGNORED) - 1e-6).estimate.iloc[0] == 1
            )
            severity: Severity = "unreliable" if ends_too_soon else "note"
            yield Caveat("few at risk", Message(curve.note), severity, ("delayed_entry",))
        chosen = {
            "the stated rate of death": model.death_rate is not None,
            "a pattern of referral for each group": model.referral_by is not None,
            "routine referral": model.routine_referral,
            "a growing intake": model.intake_trend,
            "the backlog": cohort.backlog > 0,
            "the community's size and onsets": outside.size is not None or bool(outside.onsets),
        }
        if unused := [name for name, given in chosen.items() if given]:
            text = f"Delayed entry has no model of referral, so these are not used: {'; '.join(unused)}."
            if self.allows_for:
                text += " Deaths and treatment on file still end a person's follow-up."
            yield Caveat("unused settings", text)
        if clinic.found_at_visits(cohort):
            text = (
                "The delayed-entry curve dates each event on the day it was found, so it runs late. Only the "
                "regression allows for the time since the last clear test."
            )
            yield Caveat("events found at visits", text, touches=("delayed_entry",))

    @property
    def statement(self) -> str:
        if not self.headline:
            return "There is no delayed-entry curve."
        if not (risk := self.risk):
            return vetted(risk.reason)
        return (
            "Counting each person only from their referral (delayed entry), the figure is "
            f"{Share(risk).ci}{self.proviso()}{self.among}."
        )

    @property
    def among(self) -> str:
        curve = self.headline
        return (
            f", among people still event-free at {self.unit.words(curve.start)}"
            if curve and curve.start
            else ""
        )

    @property
    def whom(self) -> str:
        return (
            f"The figure describes people like those who come to {self.wording.place}, counted from "
            f"{self.wording.onset}. It assumes that when someone is referred says nothing about their "
            "outlook."
        )

    @property
    def about_a_patient(self) -> str:
        return (
            f"This describes people with these covariates who are like those at {self.wording.place}, "
            f"counted from {self.wording.onset}. It comes from the delayed-entry regression, so unlike the "
            "headline it depends on the distribution."
        )

    @property
    def about_size(self) -> str:
        who, _ = clinic.those_on_file(self.cohort, self.wording)
        nor_rates = "" if self.analysis.report.population is None else " or rate per 100,000"
        return (
            f"{who} cannot give the community's size, since those who had the event first left no record. So "
            f"there is no forecast{nor_rates} either."
        )

    @property
    def why_figures_differ(self) -> str:
        return (
            f"The clinic's own figure counts the {self.unit.name} before each person arrived, although "
            f"nobody who had the event in those {self.unit.name} could be on file."
        )

    @property
    def why_this_method(self) -> str:
        return (
            f"People who {self.wording.reach} before coming to {self.wording.place} are not in this file. "
            "The referral correction assumes that the event brings them in, so here it would move the figure "
            "the wrong way. Delayed entry, which counts each person only from their referral, is used "
            "instead."
        )

    @property
    def allows_for(self) -> list[str]:
        allowed = {"deaths": clinic.anyone_died(self.cohort), "treatment": clinic.anyone_treated(self.cohort)}
        return [name for name, used in allowed.items() if used]

    @property
    def assumptions(self) -> list[str]:
        return [
            "People who have not been referred yet face the same risk as those already in the clinic, at the "
            "same time since onset.",
            "People in the clinic soon after onset are typical. The start of the curve rests on them alone.",
            "People who stop coming are taken to be no sicker and no healthier than those who stay.",
            *about_follow_up(self.cohort),
        ]

    def methods(self) -> list[str]:
        said = [
            "We used the Kaplan–Meier method with delayed entry (left truncation), so that each person was "
            f"at risk from referral to exit. Intervals are 95%, {clinic.GREENWOOD}.",
            "The naive estimate is the Kaplan–Meier estimate that ignores entry.",
        ]
        if (curve := self.headline) and curve.start:
            said.append(
                "The delayed-entry curve is conditional on being event-free at "
                f"{self.unit.words(curve.start)}."
            )
        if self.cohort.window is not None:
            said.append("Each onset was taken at the midpoint of its window.")
        if self.regression:
            said += [
                f"We also fitted {clinic.regression_in_words(self.results)}, by maximum likelihood "
                "conditional on being event-free at referral.",
                clinic.design_in_words(self.cohort),
            ]
            if clinic.found_at_visits(self.cohort):
                said.append(
                    "In that model, events were interval-censored between the last clear test and the next."
                )
            said.append(clinic.ratios_in_words(self.results))
        said.append(
            "The correction of Tom, Farewell and Bird (2014) was not applied, because people who have the "
            "event before referral do not reach the file."
        )
        return [joined(*said)]
