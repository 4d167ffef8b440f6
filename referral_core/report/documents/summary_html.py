"""The summary as HTML, the same on the dashboard and in the downloaded briefing."""

from dataclasses import dataclass

from referral_core.intervals import Estimate
from referral_core.report.charts.style import SERIES
from referral_core.report.documents import summary
from referral_core.report.documents.briefing import SIMULATED, Briefing
from referral_core.report.markup import TEMPLATES, render
from referral_core.report.words.numbers import percent, span, years
from referral_core.report.words.sentences import first_row

SUMMARY_STYLE = TEMPLATES / "summary.css"


@dataclass(frozen=True)
class Crowd:
    """A rate, drawn as a hundred people."""

    name: str
    with_event: int
    frequency: str
    time: str
    interval: str
    colour: str


@dataclass(frozen=True)
class SummaryPage:
    """All that the summary says, as plain text. `warnings` are the serious caveats, `reminders` the rest."""

    subject: str
    title: str
    simulated: str
    warnings: list[str]
    opening: str
    crowds: list[Crowd]
    sections: list[summary.Section]
    reminders: list[str]
    provenance: str


def summary_html(briefing: Briefing, level: int) -> str:
    """Styled by `SUMMARY_STYLE`. `level` is that of its title, 1 for a document of its own."""
    return render(TEMPLATES / "summary.html", "summary", summary_page(briefing), level)


def summary_page(briefing: Briefing) -> SummaryPage:
    return SummaryPage(
        subject=summary.subject(briefing),
        title=summary.title(briefing),
        simulated=SIMULATED if briefing.source.simulated else "",
        warnings=[caveat.text for caveat in briefing.caveats if caveat.serious],
        opening=summary.opening(briefing),
        crowds=_crowds(briefing),
        sections=summary.sections(briefing),
        reminders=[caveat.text for caveat in briefing.caveats if not caveat.serious],
        provenance=briefing.provenance,
    )


def _crowds(briefing: Briefing) -> list[Crowd]:
    """The clinic's figure and the corrected one."""
    if (fit := briefing.quotable_fit) is None:
        return []
    results, horizon = briefing.results, briefing.horizon
    seen = min(horizon, results.last_time)
    clinic = first_row(results.kaplan_meier.progression(seen))
    corrected = (
        "Corrected, but in doubt" if briefing.standing == "doubtful" else "Corrected, for the community"
    )
    return [
        _crowd("The clinic's own figure", clinic, seen, "kaplan_meier"),
        _crowd(corrected, first_row(fit.progression(horizon)), horizon, fit.method),
    ]


def _crowd(name: str, rate: Estimate, time: float, series: str) -> Crowd:
    return Crowd(
        name=name,
        with_event=round(100 * rate.estimate),
        frequency=summary.natural_frequency(rate.estimate),
        time=years(time),
        interval=span(rate, percent),
        colour=SERIES[series].colour,
    )
