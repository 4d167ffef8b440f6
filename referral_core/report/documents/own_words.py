"""The user's own title, name, date and recommendation, without characters that no document can hold."""

from referral_core.analysis.report_settings import ReportSettings
from referral_core.report.charts.images.artists import printable


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def title(report: ReportSettings) -> str:
    return one_line(report.title)


def byline(report: ReportSettings) -> str:
    return " · ".join(filter(None, map(one_line, [report.author, report.date])))


def recommendation(report: ReportSettings) -> list[str]:
    """Its paragraphs."""
    return list(filter(None, map(one_line, report.recommendation.splitlines())))


def whose_recommendation(report: ReportSettings) -> str:
    """So that nobody takes it for a result."""
    return (
        f"These are the words of {one_line(report.author) or 'the author'}, and not a result of the analysis."
    )
