"""The one-page summary, in plain words, for the HTML briefing, the workbook, the slides and the console.

Its `short` form is for when the whole would not fit on a page. That drops explanations, and no caveat.
"""

import re
from dataclasses import dataclass, replace

from referral_core.analysis.answer import Answer
from referral_core.analysis.answer.progression import Progression
from referral_core.intervals import Estimate
from referral_core.report.charts.parts import SERIES
from referral_core.report.exhibits import MARK, marked
from referral_core.report.tables import figures
from referral_core.report.words import checks, effects, forecast, progression, regions
from referral_core.typeset import small_counts
from referral_core.typeset.cells import Count, Number, Share, joined, one_line
from referral_core.typeset.small_counts import vetted
from referral_core.typeset.table import Table
from referral_core.typeset.time_units import YEARS, TimeUnit
from referral_core.unavailable import Unavailable

SIMULATED = "This data is simulated. The figures describe no real people or place."
_MOST_REGIONS = 8
_MEANING = {
    "down": "The clinic's figure is too high because people who progress slowly are less often referred in "
    "time to be counted.",
    "up": "So the clinic's figure understates how quickly people progress.",
    "negligible": "The two figures are close, so the way people are referred matters little at this horizon.",
    "unclear": "That range includes the clinic's own figure, so the data cannot say whether the two differ.",
}


@dataclass(frozen=True, eq=False)
class Section:
    heading: str
    text: str
    table: Table | None = None
    footnote: str = ""


@dataclass(frozen=True)
class Crowd:
    """A risk, drawn as a hundred people."""

    name: str
    curve: Progression
    risk: Estimate
    is_headline: bool
    unit: TimeUnit = YEARS

    @property
    def colour(self) -> str:
        return SERIES[self.curve.key].colour

    @property
    def with_event(self) -> int:
        return int(Number(100 * self.risk.estimate, 0).point)

    @property
    def frequency(self) -> str:
        """Such as "about 12 in 100", with a larger crowd where 100 would round to nobody or everybody."""
        share = self.risk.estimate
        for crowd in (100,) if small_counts.threshold() else (100, 1_000, 10_000):
            if min(share, 1 - share) * crowd >= 0.95 or share in (0, 1):
                return f"about {Number(share * crowd, 0)} in {crowd:,}"
        return f"fewer than 1 in {crowd:,}" if share < 0.5 else f"more than {crowd - 1:,} in {crowd:,}"

    @property
    def details(self) -> list[str]:
        return [f"within {self.unit.words(self.curve.time)}", Share(self.risk).interval]


def title(answer: Answer) -> str:
    return marked(progression.finding(answer), answer) if answer.risk else progression.finding(answer)


def subject(answer: Answer) -> str:
    wording = answer.wording
    return f"From {wording.onset} to {wording.event}, at {wording.place}"


def byline(answer: Answer) -> str:
    report = answer.analysis.report
    return " · ".join(filter(None, map(one_line, [report.author, report.date])))


def recommendation(answer: Answer) -> list[str]:
    """Its paragraphs, and then whose they are, so that nobody takes it for a result."""
    report = answer.analysis.report
    paragraphs = list(filter(None, map(one_line, report.recommendation.splitlines())))
    whose = (
        f"These are the words of {one_line(report.author) or 'the author'}, and not a result of the analysis."
    )
    return [*paragraphs, whose] if paragraphs else []


def warning(answer: Answer) -> str:
    """What the marks on the figures mean. It goes once, above the caveats."""
    if not answer.risk:
        return f"No {answer.adjective} figure here should be relied on."
    if answer.standing("forecast", "life_table") == "note":
        return ""
    return f"Treat the figures marked {MARK} with caution."


def reminder(answer: Answer, where: str) -> str:
    """For a page, a sheet or a slide that may be passed on alone. It points to the caveats."""
    simulated = "Simulated data." if answer.source.simulated else ""
    if not answer.caveats:
        return simulated
    return joined(
        simulated, f"{f'{MARK} ' if answer.risk and warning(answer) else ''}Read with the caveats, {where}."
    )


def small_print(answer: Answer) -> list[str]:
    """The caveats in full, and the source, for a file that has no summary."""
    said = [
        SIMULATED if answer.source.simulated else "",
        warning(answer),
        *(one.text for one in answer.caveats),
    ]
    said += [progression.allows_for(answer), answer.why_this_method, answer.whom if answer.risk else ""]
    return list(filter(None, [*said, small_counts.statement(), provenance(answer)]))


def provenance(answer: Answer) -> str:
    cohort, close = answer.cohort, str(answer.analysis.data.close)
    people = f"{Count(len(cohort)).people}{' analysed' if len(cohort.excluded) else ''}"
    closed = f", in a study that closed on {close}" if re.fullmatch(r"\d{4}-\d\d-\d\d", close) else ""
    events = Count(int(cohort.event.sum())).of("event")
    return joined(f"From {answer.source.name}: {people} and {events}{closed}.", answer.source.credit)


def meaning(answer: Answer) -> str:
    if not answer.risk:
        return "People seen at a clinic are rarely typical, so its own figure may mislead too."
    if answer.why_this_method:
        return answer.why_figures_differ
    if answer.horizon > answer.last_time:
        return "The two figures are for different times, so compare them on the chart of progression."
    return _MEANING[progression.direction(answer)]


def opening(answer: Answer, short: bool = False) -> str:
    return joined(progression.headline(answer), "" if short and answer.risk else meaning(answer))


def crowds(answer: Answer) -> list[Crowd]:
    """The clinic's figure and the headline. A third counts deaths, or is the one that a size displaced."""
    if not answer.risk or not (headline := answer.headline):
        return []
    curves, name = answer.curves, _PLAIN_NAMES[headline.key]
    if headline.start:
        name += f", if event-free at {answer.unit.words(headline.start)}"
    names = {"kaplan_meier": "The clinic's own figure"}
    if answer.with_deaths:
        names |= {headline.key: marked(f"{name}, if nobody died", answer), "with_deaths": "Counting deaths"}
    elif answer.fit and answer.fit.method != headline.key:
        names |= {answer.fit.method: "Corrected, size unknown", headline.key: marked(name, answer)}
    else:
        names[headline.key] = marked(name, answer)
    return [
        Crowd(name, curves[key], risk, key == headline.key, answer.unit)
        for key, name in names.items()
        if (risk := curves[key].risk)
    ]


_PLAIN_NAMES = {
    "delayed_entry": "With delayed entry",
    "hybrid": "Corrected for referral",
    "full": "Corrected for referral",
    "known": "With the known size",
}


def sections(answer: Answer, short: bool = False) -> list[Section]:
    found = [Section("Why this method", answer.why_this_method)]
    if answer.risk:
        found += [
            Section("Whom this describes", "" if short else answer.whom),
            how_many(answer, short),
            Section("Counting deaths", joined(progression.about_deaths(answer), answer.about_the_death_rate)),
        ]
    found.append(Section("A second estimate: the life table", progression.about_the_life_table(answer)))
    if answer.risk:
        whom = answer.whom_the_model_describes() if answer.cohort.terms else ""
        found += [
            Section("Main risk factors", effects.in_a_paragraph(answer), footnote=whom),
            plan(answer),
            by_region(answer),
        ]
    found.append(Section("What the checks found", joined(*about_checks(answer, short))))
    return [section for section in found if section.text]


def how_many(answer: Answer, short: bool = False) -> Section:
    said = [answer.about_size]
    if (population := forecast.population(answer)) and answer.size:
        said.append(
            f"The community is {forecast.per_100_000(answer.size, population)} per 100,000 of a population "
            f"of {population:,.0f}, counting any who have since died."
        )
    if short:
        return Section("How many people", joined(*said))
    text = joined(*said, progression.about_events(answer))
    return Section("How many people", text, footnote=progression.about_referral(answer))


def plan(answer: Answer) -> Section:
    heading = marked("What to plan for", answer, "forecast")
    if isinstance(expected := forecast.expected(answer), Unavailable):
        return Section(heading, f"There is no forecast. {vetted(expected.reason)}" if expected.failed else "")
    table = figures.forecast_table(answer)
    assert table
    text = joined(f"{forecast.title(answer, expected)}.", forecast.not_yet_seen(expected))
    return Section(heading, text, table, table.note)


def by_region(answer: Answer) -> Section:
    if (table := figures.regions(answer)) is None:
        return Section("Regions", "")
    if not table:
        return Section("Regions", f"There are no figures by region. {vetted(table.reason)}")
    *rows, whole = ([name, *others] for name, _, *others in table.rows)
    if len(rows) > _MOST_REGIONS:
        table = table.noting(f"These are the {_MOST_REGIONS} largest at the clinic.")
    table = replace(
        table, columns=[table.columns[0], *table.columns[2:]], rows=[*rows[:_MOST_REGIONS], whole]
    )
    assert answer.regions
    return Section("Regions", f"{regions.finding(answer, answer.regions)}.", table, table.note)


def about_checks(answer: Answer, short: bool = False) -> list[str]:
    if short or not answer.findings:
        return [checks.tally(answer.findings), "The main assumptions cannot be tested."]
    tally = joined(checks.tally(answer.findings), checks.what_failure_means(answer))
    return list(
        filter(None, [tally, _other_estimator(answer), checks.untestable(answer), checks.CHANCE_ONLY])
    )


def _other_estimator(answer: Answer) -> str:
    """Beside a known size, a second figure that ignores it would only confuse."""
    for method, fit in answer.fits.items():
        if (
            fit is not answer.fit
            and answer.trusts(method)
            and not answer.unaccounted
            and (risk := answer.curves[method].risk)
        ):
            return (
                f"A second method, the {answer.curves[method].label.key.lower()}, gives {Share(risk)} and a "
                f"community of about {Count(fit.community_size())}."
            )
    return ""
