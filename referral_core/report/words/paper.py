"""The analysis as a journal wants it, for the page, the Word file and the figures' files."""

from collections.abc import Sequence
from dataclasses import dataclass

from referral_core.analysis.answer import Answer, clinic
from referral_core.report.charts.description import Box, Flow, Plot
from referral_core.report.exhibits import Exhibit, exhibits
from referral_core.report.tables.people import outcomes, reasons_left_out
from referral_core.report.words import checks, effects, methods, summary
from referral_core.typeset import small_counts
from referral_core.typeset.cells import Count, Ratio, Share, ShareOfPeople, joined, one_line
from referral_core.typeset.table import Table

_MOST_RATIOS = 4
# The manuscript has these charts, and leaves the tables behind them to the supplement.
_MAIN_FIGURES = ("Progression", "Risk factors", "Effect ")
# What the manuscript's own tables and words already say.
_REPEATS = ("Risk factors", "Community mix", "Risk by region", "Assumptions", "People left out")
_NOT_FOR_A_PAPER = ("How the file was read", "Settings", "Versions")


@dataclass(frozen=True, eq=False)
class Picture:
    """`title` says what is drawn, and `shows` what is seen in it, for readers who cannot see it."""

    title: str
    drawing: Plot | Flow
    note: str
    shows: str


@dataclass(frozen=True)
class Section:
    heading: str
    paragraphs: Sequence[str]
    bullets: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Displays:
    """Tables and figures by name, numbered together after a `prefix` such as the supplement's S."""

    tables: dict[str, Table]
    figures: dict[str, Picture]
    prefix: str = ""

    def table_label(self, name: str) -> str:
        return f"Table {self.prefix}{list(self.tables).index(name) + 1}"

    def figure_label(self, name: str) -> str:
        return f"Figure {self.prefix}{list(self.figures).index(name) + 1}"

    def cite(self, *names: str) -> str:
        """Such as "Table 2, Figure 1", of those that there are."""
        tables = (self.table_label(name) for name in names if name in self.tables)
        return ", ".join([*tables, *(self.figure_label(name) for name in names if name in self.figures)])


@dataclass(frozen=True, eq=False)
class Manuscript:
    """`alerts` are to be read before anything else, and `reminder` goes at the foot of every page."""

    title: str
    author: str
    date: str
    alerts: Sequence[str]
    reminder: str
    sections: Sequence[Section]
    displays: Displays
    supplement: Displays


def manuscript(answer: Answer) -> Manuscript:
    wording, report = answer.wording, answer.analysis.report
    found = exhibits(answer, "main", "supplement", "record")
    pictures = {one.name: _picture(one) for one in found if one.chart}
    main = Displays(
        {one.name: one.table for one in found if one.rank == "main"},
        {"Flow": _flow(answer)}
        | {name: one for name, one in pictures.items() if name.startswith(_MAIN_FIGURES)},
    )
    supplementary = [one for one in found if one.rank != "main" and one.name not in _NOT_FOR_A_PAPER]
    supplement = Displays(
        {
            one.name: one.table
            for one in supplementary
            if one.name not in _REPEATS or (one.rank == "supplement" and not one.chart)
        },
        {name: one for name, one in pictures.items() if name not in main.figures},
        "S",
    )
    shapes = (
        f"{one.shows} See {main.cite(name)}."
        for name, one in main.figures.items()
        if name.startswith("Effect ")
    )
    results = [
        _about_people(answer, main.cite("Characteristics", "Flow")),
        _about_progression(answer, main.cite("Key figures", "Community", "Progression")),
        joined(
            _about_ratios(answer, main.cite("Time ratios", "Hazard ratios", "Risk factors")),
            *(shapes if answer.risk else ()),
        ),
        f"{checks.tally(answer.findings)} The checks and further results are in the supplement.",
    ]
    untested = "The analysis assumes the following, which the data cannot test."
    caveats = [
        *(one.text for one in answer.caveats),
        checks.what_failure_means(answer),
        answer.why_this_method,
        answer.whom if answer.risk else "",
    ]
    sections = [
        Section("Methods", [*methods.paragraphs(answer), untested], answer.assumptions),
        Section("Results", list(filter(None, results))),
        Section("Caveats", [], list(filter(None, [*caveats, small_counts.statement(), checks.CHANCE_ONLY]))),
        Section("Sources", [methods.CITATION, summary.provenance(answer)]),
    ]
    alerts = [summary.SIMULATED if answer.source.simulated else "", summary.warning(answer)]
    return Manuscript(
        one_line(report.title) or f"Time from {wording.onset} to {wording.event} at {wording.place}",
        one_line(report.author),
        one_line(report.date),
        list(filter(None, alerts)),
        summary.reminder(answer, "after the results"),
        sections,
        main,
        supplement,
    )


def _picture(exhibit: Exhibit) -> Picture:
    assert exhibit.chart
    return Picture(exhibit.table.title, exhibit.chart.plot, exhibit.chart.note, f"{exhibit.chart.title}.")


def _flow(answer: Answer) -> Picture:
    """Who was on file, who was left out and why, and what became of those analysed."""
    cohort, reasons = answer.cohort, reasons_left_out(answer)

    def counted(who: str, people: int) -> str:
        equals = "" if small_counts.is_small(people) else "=\u00a0"
        return f"{who} (n\u00a0{equals}{Count(people)})"

    wanted = len(cohort) + len(cohort.excluded)
    boxes = [Box(counted("People on file", wanted + cohort.outside_subgroup))]
    if whose := methods.subgroup(answer.analysis.data):
        boxes.append(Box(counted("Outside the subgroup", cohort.outside_subgroup), place="side"))
        boxes.append(Box(counted(f"In the subgroup {whose}", wanted)))
    boxes.append(
        Box(counted("Left out", len(cohort.excluded)), [counted(*one) for one in reasons.items()], "side")
    )
    boxes.append(Box(counted("Analysed", len(cohort)), [counted(*one) for one in outcomes(answer).items()]))
    several = "Anyone with several problems is counted under the first." if len(reasons) > 1 else ""
    return Picture(
        f"Flow of people from the records of {answer.wording.place} to the analysis",
        Flow(boxes),
        joined(several, "The last box shows how each person's follow-up ended."),
        ". ".join(f"{box.heading}: {'; '.join(box.details)}".removesuffix(": ") for box in boxes) + ".",
    )


def _about_people(answer: Answer, cited: str) -> str:
    cohort = answer.cohort
    people, events = len(cohort), int(cohort.event.sum())
    where = "in the subgroup" if answer.analysis.data.keep else "on file"
    analysed = f"All {Count(people)} people {where} were analysed"
    if left_out := len(cohort.excluded):
        analysed = f"Of {Count(people + left_out)} people {where}, {Count(people)} were analysed"
    untreated = " before any treatment" if clinic.anyone_treated(cohort) else ""
    return (
        f"{analysed}, of whom {Count(events)} ({ShareOfPeople(events, people)}) "
        f"{answer.wording.reached}{untreated} ({cited})."
    )


def _about_progression(answer: Answer, cited: str) -> str:
    wording, naive, said = answer.wording, answer.naive, []
    if naive.risk:
        said.append(
            f"The naive Kaplan–Meier estimate of the risk of {wording.event} within "
            f"{answer.unit.words(naive.time)} of {wording.onset} was {Share(naive.risk).ci}."
        )
    if not (risk := answer.risk) or not (curve := answer.headline):
        return joined(
            *said,
            f"No {answer.adjective} estimate could be relied on ({cited}), for the reasons in the caveats.",
        )
    when = (
        f" within {answer.unit.words(curve.time)}, an extrapolation," if curve.time > answer.last_time else ""
    )
    said.append(
        f"The {answer.adjective} risk{answer.proviso()}{when} was {Share(risk).ci}{answer.among} ({cited})."
    )
    if answer.fit and answer.fit.method != curve.key and (alone := answer.curves[answer.fit.method].risk):
        size = Count(answer.fit.community_size()).ci
        said.append(
            f"Without that size it was {Share(alone).ci}, among the {size} people whom the clinic's data "
            "account for."
        )
    if answer.with_deaths and (counting := answer.with_deaths.risk):
        said.append(f"With death as a competing risk, it was {Share(counting).ci}.")
    return joined(*said)


def _about_ratios(answer: Answer, cited: str) -> str:
    """Every ratio or none, so that none is picked for being significant."""
    if not answer.cohort.terms:
        return ""
    if not (found := effects.main_ratios(answer)):
        return "The effects of the covariates could not be estimated, or are of groups too small to show."
    if not answer.risk or len(found) > _MOST_RATIOS or not answer.cohort.design_spec.is_plain:
        return f"The naive and {answer.adjective} ratios for each covariate are set side by side ({cited})."
    *others, last = (f"{Ratio(ratio)} for {one.named()}" for one, ratio in found.items())
    each = f"{'; '.join(others)}; and {last}" if others else last
    return f"The {answer.adjective} time ratio (95% CI) was {each} ({cited})."
