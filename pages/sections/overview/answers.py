"""A card for each answer, named as in the chart's legend."""

import math

from pages.shared import state, widgets
from referral_core.analysis.results import Curve, Results
from referral_core.estimation.kaplan_meier import KaplanMeier
from referral_core.inference.fitted_model import Fit, is_trusted
from referral_core.inference.life_table import LifeTable
from referral_core.report.charts.style import ANSWERS
from referral_core.report.words.allowances import proviso
from referral_core.report.words.numbers import first_row, percent, span, years

_ABOUT = {
    "kaplan_meier": "Kaplan–Meier, as if everyone were followed from the start.",
    "delayed_entry": "The usual fix. It assumes that referral says nothing about health.",
    "hybrid": "Weights each person by how many like them were missed. More robust.",
    "full": "Models referral and progression together. More precise.",
    "known": "The whole community, with those who never progress.",
    "with_deaths": "The share who really have the event, as some die first.",
    "life_table": "Counted directly, with no model of referral.",
}


def draw(results: Results, horizon: float) -> None:
    cards = [_card(results, key, curve, horizon) for key, curve in results.compared.items()]
    source = state.current().source
    if source.truth is not None and not math.isnan(truth := source.truth.progression(horizon).iloc[0]):
        why = "this data is simulated" if source.simulated else "everyone was followed, referred or not"
        cards.append(widgets.Card(source.truth.label, percent(truth), about=f"Known only because {why}."))
    widgets.cards(cards)


def _card(results: Results, key: str, curve: Curve, horizon: float) -> widgets.Card:
    headline, about = results.headline, _ABOUT[key]
    leads = headline is not None and headline.key == key
    trusted = (
        is_trusted(curve) if isinstance(curve, Fit) else not leads or bool(headline and headline.trusted)
    )
    if key == "with_deaths":
        trusted = headline is not None and headline.trusted
    if leads and (given := proviso(results)):
        about = f"Progression{given}."
    if isinstance(curve, Fit) and results.known is not None:
        about = "Only the people whom the clinic's data can account for."
    if isinstance(curve, LifeTable) and horizon > curve.last_time:
        horizon, about = curve.last_time, f"At {years(curve.last_time)}, where the onsets end."
    if isinstance(curve, KaplanMeier) and horizon > results.last_time:
        about = f"At {years(results.last_time)}, where the clinic's follow-up ends."
    if not trusted:
        about = "Not to be relied on: see the warning above."
    rate, series = first_row(curve.progression(horizon)), ANSWERS[key]
    if isinstance(curve, KaplanMeier) and horizon <= curve.start:
        return widgets.Card(series.name, "None", "", f"It starts at {years(curve.start)}.", series.colour)
    interval = f"95% interval {span(rate, percent)}"
    return widgets.Card(
        series.name, percent(rate.estimate), interval, about, series.colour, leads and trusted
    )
