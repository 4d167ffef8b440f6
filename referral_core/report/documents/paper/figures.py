"""The manuscript's charts, with captions that say what is drawn and leave the finding to the text."""

from collections.abc import Iterator

from referral_core.analysis.effect_shapes import effect_shapes
from referral_core.analysis.effects import main_regression, main_solution
from referral_core.report.charts.effect_shapes import shape_chart
from referral_core.report.charts.effects import forest_chart
from referral_core.report.charts.style import SERIES
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.hiding.charts import progression_chart
from referral_core.report.documents.paper.ratios import before_and_after
from referral_core.report.documents.paper.records import Figure, sentences
from referral_core.report.words.allowances import listed
from referral_core.report.words.community import whom_the_model_describes
from referral_core.report.words.numbers import years


def progression_figure(briefing: Briefing) -> Figure:
    chart, wording = progression_chart(briefing), briefing.analysis.wording
    return Figure(
        f"Cumulative risk of {wording.event} after {wording.onset}, {before_and_after(briefing)}",
        chart.plot,
        sentences(
            "The clinic's own figure is the naive Kaplan–Meier estimate.",
            f"The vertical line marks {years(briefing.horizon)}, and the numbers at risk are under the axis.",
            chart.note,
        ),
        f"{chart.title}.",
    )


def forest_figure(briefing: Briefing) -> Iterator[Figure]:
    results, wording = briefing.results, briefing.analysis.wording
    if not results.cohort.terms or main_regression(results) is None:
        return
    chart = forest_chart(results, wording)
    note = sentences(
        f"A time ratio of 0.5 halves the time to {wording.event}.",
        "The scale is logarithmic, and whiskers are 95% intervals.",
        "The table of time ratios names each reference.",
        whom_the_model_describes(results, "The corrected ratios"),
    )
    yield Figure(f"Time ratios for {wording.event}, by each method", chart.plot, note, f"{chart.title}.")


def effect_figures(briefing: Briefing) -> Iterator[Figure]:
    """One for each curve or interaction."""
    results, wording = briefing.results, briefing.analysis.wording
    if results.cohort.design_spec.is_plain or (solution := main_solution(results)) is None:
        return
    for shape in effect_shapes(solution, results.cohort):
        chart = shape_chart(shape, SERIES[str(main_regression(results))], wording)
        title = f"Time ratio for {wording.event}, by {listed([str(one.name) for one in shape.shown])}"
        yield Figure(
            title, chart.plot, sentences(chart.note, whom_the_model_describes(results)), f"{chart.title}."
        )
