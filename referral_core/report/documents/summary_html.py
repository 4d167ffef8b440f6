"""The summary as HTML, the same on the dashboard and in the downloaded briefing."""

from html import escape
from importlib import resources

from referral_core.intervals import Estimate
from referral_core.report.charts.style import SERIES
from referral_core.report.documents import summary
from referral_core.report.documents.briefing import SIMULATED, Briefing
from referral_core.report.words.numbers import percent, span, years
from referral_core.report.words.sentences import first_row
from referral_core.report.words.tables import as_html


def style_sheet(name: str) -> str:
    return (resources.files("referral_core.report.documents") / name).read_text(encoding="utf-8")


def element(tag: str, text: str, kind: str = "") -> str:
    """Plain text inside a tag, or nothing if there is no text."""
    attribute = f' class="{kind}"' if kind else ""
    return f"<{tag}{attribute}>{escape(text)}</{tag}>" if text else ""


def summary_html(briefing: Briefing, level: int) -> str:
    """Styled by summary.css. `level` is that of its title, 1 for a document of its own."""
    serious = [element("p", caveat.text) for caveat in briefing.caveats if caveat.serious]
    others = [element("li", caveat.text) for caveat in briefing.caveats if not caveat.serious]
    parts = [
        element("p", summary.subject(briefing), "subject"),
        element(f"h{level}", summary.title(briefing), "finding"),
        element("p", SIMULATED if briefing.source.simulated else "", "simulated"),
        f'<div class="warning">{"".join(serious)}</div>' if serious else "",
        element("p", summary.opening(briefing), "opening"),
        _crowds(briefing),
    ]
    for section in summary.sections(briefing):
        parts += [element(f"h{level + 1}", section.heading, "topic"), element("p", section.text)]
        if section.table is not None:
            parts += [as_html(section.table, text_as_numbers=True), element("p", section.footnote, "fine")]
    if others:
        parts += [element(f"h{level + 1}", "Bear in mind", "topic"), f"<ul>{''.join(others)}</ul>"]
    parts.append(element("p", briefing.provenance, "fine source"))
    return f'<section class="summary">{"".join(parts)}</section>'


def _crowds(briefing: Briefing) -> str:
    """A hundred people each, for the clinic's figure and the corrected one."""
    if (fit := briefing.quotable_fit) is None:
        return ""
    results, horizon = briefing.results, briefing.horizon
    seen = min(horizon, results.last_time)
    corrected = (
        "Corrected, but in doubt" if briefing.standing == "doubtful" else "Corrected, for the community"
    )
    clinic = _crowd(
        "The clinic's own figure", first_row(results.kaplan_meier.progression(seen)), seen, "kaplan_meier"
    )
    community = _crowd(corrected, first_row(fit.progression(horizon)), horizon, fit.method)
    return f'<div class="crowds">{clinic}{community}</div>'


def _crowd(name: str, rate: Estimate, time: float, series: str) -> str:
    filled = round(100 * rate.estimate)
    dots = '<i class="on"></i>' * filled + "<i></i>" * (100 - filled)
    words = (
        element("div", name, "name")
        + element("div", summary.natural_frequency(rate.estimate), "frequency")
        + element("div", f"within {years(time)}")
        + element("div", f"95% interval {span(rate, percent)}")
    )
    return (
        f'<div class="crowd" style="--accent:{SERIES[series].colour}">'
        f'<div class="dots" aria-hidden="true">{dots}</div><div>{words}</div></div>'
    )
