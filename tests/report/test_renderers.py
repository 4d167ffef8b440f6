"""Both renderers draw every chart's own numbers, and keep users' text as text."""

import html
import inspect
import json
import pkgutil
import re
from dataclasses import replace
from functools import cache
from importlib import import_module
from typing import get_args
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

from referral_core import learn
from referral_core.report import charts
from referral_core.report.charts import description as marks
from referral_core.report.charts.description import (
    Axis,
    Bars,
    Curve,
    Labels,
    Names,
    Panel,
    Plot,
    Points,
    Ribbon,
    Stretches,
    lines_of,
)
from referral_core.report.charts.parts import SERIES, Chart, rows_axis
from referral_core.report.render import plotly
from referral_core.report.render.images import artists
from referral_core.report.render.images.drawing import bare_image, chart_image
from referral_core.report.render.images.panels import draw_panels
from referral_core.typeset.table import Table
from tests.report.every_chart import MAKERS, MARKUP, chart_from

pytestmark = pytest.mark.slow

plotly_figure = cache(plotly.plotly_figure)
every_chart = pytest.mark.parametrize("name", MAKERS)


def pairs(x, y):
    return np.column_stack(np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float)))


def described(panel):
    """Every point that a panel's marks name, with the ends of whiskers, ribbons and bars."""
    for mark in panel.marks:
        match mark:
            case Curve() | Points() | Labels():
                yield (centres := pairs(mark.x, mark.y))
            case Ribbon():
                yield from (pairs(mark.x, mark.lower), pairs(mark.x, mark.upper))
            case Stretches():
                yield from (pairs(mark.start, mark.y), pairs(mark.end, mark.y))
            case Bars():
                order = 1 if mark.along == "y" else -1
                yield (centres := pairs(mark.places, np.add(mark.base, mark.lengths))[:, ::order])
        if whiskers := getattr(mark, "whiskers", None):
            for end in (whiskers.lower, whiskers.upper):
                yield pairs(end, centres[:, 1]) if whiskers.along == "x" else pairs(centres[:, 0], end)


def on_screen(traces):
    for trace in traces:
        points = pairs(trace.x, trace.y)
        if trace.type == "bar" and trace.base is not None:
            points[:, "hv".index(trace.orientation)] += trace.base
        yield points
        for bars, direction in ((trace.error_x, [1, 0]), (trace.error_y, [0, 1])):
            if bars.array is not None:
                yield points + np.outer(bars.array, direction)
                yield points - np.outer(bars.arrayminus, direction)


def in_image(axes):
    yield from (line.get_xydata() for line in axes.lines)
    yield from (path.vertices for collection in axes.collections for path in collection.get_paths())
    yield from (np.array([text.xy]) for text in axes.texts)
    for bar in axes.patches:
        box, (x, y) = bar.get_bbox(), bar.get_center()
        yield np.array([[x, box.y1], [box.x1, y]])


def assert_all_drawn(wanted, drawn):
    wanted, drawn = np.vstack(list(wanted)), np.vstack(list(drawn))
    wanted = wanted[np.isfinite(wanted).all(axis=1)]
    assert len(wanted) > 1
    assert np.isclose(wanted[:, None], drawn, rtol=1e-9, atol=1e-9).all(axis=2).any(axis=1).all()


def words_of(plot):
    """Every line of text that the description asks for, but for the tips."""
    for panel in plot.panels:
        for axis, letters in ((panel.x, 80), (panel.y, 40)):
            yield from lines_of(axis.title, letters) if axis else ()
            if axis and isinstance(axis.ticks, Names):
                yield from (line for n in axis.ticks.at.values() for line in lines_of(n, axis.ticks.letters))
        for mark in panel.marks:
            yield from lines_of(mark.series.name if hasattr(mark, "series") else getattr(mark, "text", ""))
            yield from getattr(mark, "texts", ())


def strings_in(value):
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list | tuple | np.ndarray):
        for part in value.values() if isinstance(value, dict) else value:
            yield from strings_in(part)


def test_no_chart_function_is_left_out_of_these_tests():
    found = set()
    for package in (charts, learn):
        for module in pkgutil.iter_modules(package.__path__):
            loaded = import_module(f"{package.__name__}.{module.name}")
            for name, function in inspect.getmembers(loaded, inspect.isfunction):
                is_public = function.__module__ == loaded.__name__ and not name.startswith("_")
                if is_public and re.search(r"\b(Chart|Plot)\b", str(function.__annotations__.get("return"))):
                    found.add(f"{module.name}.{name}")
    # That one is only a frame, and is drawn with the charts that use it.
    assert found - {"community.counts_plot"} == {name.partition(",")[0] for name in MAKERS}


@every_chart
def test_both_routes_draw_each_panels_numbers(name):
    chart, image = chart_from(name), Figure()
    draw_panels(image, chart.plot)
    traces = {}
    for trace in plotly_figure(chart.plot).data:
        traces.setdefault((trace.xaxis, trace.yaxis), []).append(trace)
    for panel, axes, shown in zip(chart.plot.panels, image.axes, traces.values(), strict=True):
        assert_all_drawn(described(panel), in_image(axes))
        assert_all_drawn(described(panel), on_screen(shown))


@every_chart
def test_both_routes_show_every_word_as_it_was_written(name):
    chart = chart_from(name)
    words = set(words_of(chart.plot)) - {""}
    texts = ElementTree.fromstring(bare_image(chart)).iterfind(".//{*}text")
    assert words <= {text.text for text in texts}

    strings = [*strings_in(plotly_figure(chart.plot).to_plotly_json()["layout"])]
    strings += strings_in([trace.to_plotly_json() for trace in plotly_figure(chart.plot).data])
    assert not [text for text in strings if "<i>" in text or "%{x}" in text]
    lines = [line for text in strings for line in text.removeprefix("<b>").removesuffix("</b>").split("<br>")]
    assert words <= set(map(html.unescape, lines))


def test_the_markup_reaches_legends_titles_of_axes_and_names_of_rows():
    for name in ("progression.by_group", "timeline.timeline_chart", "effects.risk_in_each_group"):
        assert any(MARKUP in words for words in words_of(chart_from(name).plot))


def test_a_chart_keeps_its_plot_under_another_title():
    chart = replace(chart_from("checks.pattern_chart"), title=MARKUP, marks_note="")
    assert chart.plot is chart_from("checks.pattern_chart").plot
    assert html.escape(MARKUP).encode() in chart_image(chart, "svg")
    assert chart_image(chart, "png").startswith(b"\x89PNG")


def test_a_panel_refuses_what_is_not_a_mark():
    with pytest.raises(TypeError, match="dict"):
        Panel(Axis(), Axis(), [{"type": "scatter"}])


def test_images_know_every_dash_and_symbol():
    assert set(artists.DASHES) == set(get_args(marks.Dash))
    assert set(artists.SYMBOLS) == set(get_args(marks.Symbol))


def test_an_open_whisker_runs_off_the_axis_even_from_zero():
    points = Points(SERIES["hybrid"], [0.0], [1.0], marks.Whiskers("x", [0.0], [np.inf]))
    chart, image = (
        Chart("", Plot([Panel(Axis(limits=(0, 50)), Axis(), [points])], 300), Table("", [], [])),
        Figure(),
    )
    draw_panels(image, chart.plot)
    assert plotly_figure(chart.plot).layout.xaxis.range == image.axes[0].get_xlim() == (0, 50)
    assert 50 < plotly_figure(chart.plot).data[0].error_x.array[0] < np.inf
    assert 50 < image.axes[0].collections[0].get_segments()[0][1, 0] < np.inf


def test_a_log_axis_has_the_same_limits_and_captions_by_both_routes():
    axis = Axis(limits=(0.1, 1000), log=True)
    plot, image = Plot([Panel(axis, Axis(), [marks.Caption("x", 100, "here")])], 300), Figure()
    draw_panels(image, plot)
    layout = plotly_figure(plot).layout
    assert (layout.xaxis.range, layout.annotations[0].x) == ((-1, 3), 2)
    assert (image.axes[0].get_xlim(), image.axes[0].texts[0].xy[0]) == ((0.1, 1000), 100)


def test_an_axis_with_no_rows_still_has_a_length():
    image = Figure()
    draw_panels(image, Plot([Panel(Axis(), rows_axis([]), [])], 140))
    assert image.axes[0].get_ylim() == (0.5, -0.5)


@every_chart
def test_a_page_draws_just_what_plotly_would_after_validating(name):
    chart = chart_from(name)
    assert json.loads(plotly_figure(chart.plot, validate=False).to_json()) == json.loads(
        plotly_figure(chart.plot).to_json()
    )
