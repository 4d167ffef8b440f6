"""The summary as HTML, the same on the dashboard and in the downloaded briefing."""

from dataclasses import dataclass

from referral_core.estimation.kaplan_meier import KaplanMeier
from referral_core.intervals import Estimate
from referral_core.report.charts.style import SERIES
from referral_core.report.documents import own_words, summary
from referral_core.report.documents.briefing import SIMULATED, Briefing
from referral_core.report.documents.section import Section
from referral_core.report.markup import TEMPLATES, render
from referral_core.report.words.allowances import allows_for
from referral_core.report.words.numbers import first_row, percent, span, years

SUMMARY_STYLE = TEMPLATES / "summary.css"
_FULL_SIZE, _SMALLEST_SIZE = 9.5, 8.5
# The estimate is cautious. Below this, two pages are certain, so nothing is gained by shortening.
_HOPELESS, _LINES_IN_A_ROW = 8.1, 1.5
_LETTERS_IN_A_LINE, _LINES_AT_FULL_SIZE = 100, 37


@dataclass(frozen=True)
class Crowd:
    """A rate, drawn as a hundred people."""

    key: str
    name: str
    with_event: int
    frequency: str
    time: str
    interval: str
    colour: str
    is_headline: bool


@dataclass(frozen=True)
class SummaryPage:
    """All that the summary says, as plain text.

    `warnings` are the serious caveats, `doubts` those about the file, and `reminders` the rest.
    """

    subject: str
    title: str
    own_title: str
    byline: str
    recommendation: list[str]
    whose_recommendation: str
    simulated: str
    warnings: list[str]
    doubts: list[str]
    opening: str
    allows_for: str
    crowds: list[Crowd]
    sections: list[Section]
    reminders: list[str]
    hidden: str
    provenance: str

    @property
    def print_size(self) -> float:
        """In points. A summary that is too long even so runs on to a second page."""
        if self.size_that_fits < _HOPELESS:
            return _FULL_SIZE
        return round(min(max(self.size_that_fits, _SMALLEST_SIZE), _FULL_SIZE), 1)

    @property
    def size_that_fits(self) -> float:
        texts = [
            self.opening,
            self.allows_for,
            *self.warnings,
            *self.doubts,
            *self.reminders,
            self.hidden,
            self.provenance,
            self.own_title * 2,
            self.byline,
            *self.recommendation,
            self.whose_recommendation * bool(self.recommendation),
        ]
        texts += [section.text + section.footnote for section in self.sections]
        lines = sum(len(text) / _LETTERS_IN_A_LINE + 1 for text in texts if text) + len(self.sections)
        # The allowance has room for one table, the forecast's.
        lines += _LINES_IN_A_ROW * max(
            sum(len(one.table.rows) + 1 for one in self.sections if one.table) - 4, 0
        )
        return _FULL_SIZE * (_LINES_AT_FULL_SIZE / lines) ** 0.5


def summary_html(briefing: Briefing, level: int) -> str:
    """Styled by `SUMMARY_STYLE`. `level` is that of its title, 1 for a document of its own."""
    return render(TEMPLATES / "summary.html", "summary", summary_page(briefing), level)


def summary_page(briefing: Briefing) -> SummaryPage:
    whole = _page(briefing, short=False)
    if whole.size_that_fits >= _SMALLEST_SIZE:
        return whole
    short = _page(briefing, short=True)
    return short if short.size_that_fits >= _HOPELESS else whole


def _page(briefing: Briefing, short: bool) -> SummaryPage:
    doubts, report = briefing.about_the_file, briefing.analysis.report
    return SummaryPage(
        subject=summary.subject(briefing),
        title=summary.title(briefing),
        own_title=own_words.title(report),
        byline=own_words.byline(report),
        recommendation=own_words.recommendation(report),
        whose_recommendation=own_words.whose_recommendation(report),
        simulated=SIMULATED if briefing.source.simulated else "",
        warnings=[caveat.text for caveat in briefing.caveats if caveat.serious],
        doubts=[doubt.text for doubt in doubts],
        opening=summary.opening(briefing, short),
        allows_for=allows_for(briefing.results),
        crowds=crowds(briefing),
        sections=summary.sections(briefing, short),
        reminders=[one.text for one in briefing.caveats if not one.serious and one not in doubts],
        hidden=briefing.small.statement,
        provenance=briefing.provenance,
    )


def crowds(briefing: Briefing) -> list[Crowd]:
    """The clinic's figure, then the paper's if a known size has displaced it, then the headline."""
    if (headline := briefing.quotable) is None:
        return []
    results, horizon = briefing.results, briefing.horizon
    names = {"kaplan_meier": "The clinic's own figure"}
    if headline.key == "known" and results.main_fit is not None:
        names[results.main_fit.method] = "Corrected, size unknown"
        names["known"] = "With the known size"
    elif headline.key == "delayed_entry":
        start = headline.curve.start if isinstance(headline.curve, KaplanMeier) else 0
        names["delayed_entry"] = "With delayed entry" + (
            f", if event-free at {years(start)}" if start else ""
        )
    else:
        names[headline.key] = (
            "Corrected, but in doubt" if briefing.standing == "doubtful" else "Corrected for referral"
        )
    if results.with_deaths is not None:
        # Three fit on a line, and the opening already gives the figure without the known size.
        names = {key: name for key, name in names.items() if key in ("kaplan_meier", headline.key)}
        names[headline.key] += ", if nobody died"
        names["with_deaths"] = SERIES["with_deaths"].name
    found = []
    for key, name in names.items():
        curve = results.curves[key]
        time = min(horizon, results.last_time) if isinstance(curve, KaplanMeier) else horizon
        found.append(_crowd(name, first_row(curve.progression(time)), time, key, key == headline.key))
    return found


def _crowd(name: str, rate: Estimate, time: float, series: str, is_headline: bool) -> Crowd:
    return Crowd(
        key=series,
        name=name,
        with_event=round(100 * rate.estimate),
        frequency=summary.natural_frequency(rate.estimate),
        time=years(time),
        interval=span(rate, percent),
        colour=SERIES[series].colour,
        is_headline=is_headline,
    )
