"""The tables that set each method's answer beside the others'."""

import numpy as np
import pandas as pd

from referral_core.analysis.by_size import events_by
from referral_core.analysis.results import rates_of
from referral_core.estimation.kaplan_meier import KaplanMeier
from referral_core.inference.fitted_model import expected_events
from referral_core.inference.life_table import LifeTable
from referral_core.intervals import Estimate
from referral_core.report.charts.style import SERIES
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.exhibit import Exhibit
from referral_core.report.documents.hiding.charts import counted_steps, with_rates_hidden
from referral_core.report.documents.hiding.warnings import death_rate, life_table_warnings
from referral_core.report.documents.projection import communities
from referral_core.report.documents.small_counts import with_hidden
from referral_core.report.words import tables
from referral_core.report.words.allowances import curves_note, proviso
from referral_core.report.words.numbers import years
from referral_core.report.words.planning import per_100_000

_LIFE_TABLE_ROWS = 10


def key_figures(briefing: Briefing) -> Exhibit:
    """A curve that ends before the horizon is quoted where it ends."""
    results, rates = briefing.results, {}
    for key, curve in results.curves.items():
        end = curve.last_time if isinstance(curve, KaplanMeier | LifeTable) else np.inf
        rates[SERIES[key].name] = rates_of(curve, min(briefing.horizon, end))
    notes = [
        ""
        if briefing.quotable is None
        else f"The headline is the row “{SERIES[briefing.quotable.key].name}”.",
        "Kaplan–Meier is the clinic's own figure, which ignores when people arrived."
        if briefing.is_delayed_entry
        else "Kaplan–Meier and delayed entry are the clinic's own figures. The others correct for referral.",
        "Hybrid and full likelihood are two ways of fitting one model." if len(results.fits) > 1 else "",
        curves_note(results),
        results.delayed_entry_note,
    ]
    steps = {SERIES[key].name: own for key, own in counted_steps(briefing).items()}
    table = with_rates_hidden(tables.rates_table(rates, "Method"), steps)
    return Exhibit("Key figures", table, " ".join(filter(None, notes)))


def community(briefing: Briefing) -> Exhibit:
    results, horizon = briefing.results, briefing.horizon
    answers = communities(results).items()
    found: list[tuple[str, str, Estimate]] = [
        *(("People, referred or not", key, one.community_size()) for key, one in answers),
        *(("Median years to the event", key, one.median_time()) for key, one in answers),
        *(
            (f"Events within {years(horizon)}", method, expected_events(fit, horizon))
            for method, fit in results.fits.items()
        ),
    ]
    note = f"A median beyond {years(results.last_time)}, where follow-up ends, is an extrapolation."
    if given := proviso(results):
        note += f" Medians and events are{given}."
    if results.with_deaths is not None:
        found += [
            ("Alive and event-free at the close", method, fit.alive_at_close())
            for method, fit in results.fits.items()
        ]
        note += f" {death_rate(results, briefing.small)}"
    if (population := briefing.population) is not None:
        found += [
            ("People per 100,000", key, per_100_000(one.community_size(), population)) for key, one in answers
        ]
        note += (
            f" The rate is of everyone with onset before the close, out of a population of {population:,.0f}."
        )
    if results.known is not None:
        if (events := events_by(results, horizon)) is not None:
            found.append((f"Events within {years(horizon)}", "known", events))
        percents = Estimate(*(100 * share for share in vars(results.known.unaccounted()).values()))
        found.append(("People unaccounted for (%)", "known", percents))
        note += (
            " “No limit” means that half of the community may never have the event. Rows without the known "
            "size describe only the people whom the clinic's data can account for."
        )
    rows = [{"Quantity": what, "Method": SERIES[key].name} | vars(value) for what, key, value in found]
    return Exhibit("Community", pd.DataFrame(rows).rename(columns=tables.HEADINGS), note)


def life_table(briefing: Briefing, table: LifeTable) -> Exhibit:
    """At even times up to its end, beside the figure that it checks."""
    step = max(np.ceil(table.last_time / _LIFE_TABLE_ROWS), 1.0) if table.last_time > 2 else 0.25
    times = np.append(np.arange(step, table.last_time - step / 10, step), table.last_time)
    shown = tables.in_percent(table.progression(times))
    counted = list(shown)
    if (headline := briefing.results.headline) is not None:
        key = headline.key if briefing.results.with_deaths is None else "with_deaths"
        shown[f"{SERIES[key].name} (%)"] = 100 * briefing.results.curves[key].progression(times).estimate
    note = "From the register of onsets and the clinic's events, with no model of referral."
    if briefing.small:
        shown = with_hidden(shown, ~counted_steps(briefing)["life_table"].shows(times), counted)
    note = f"{note} {life_table_warnings(briefing.results, briefing.small)}".strip()
    return Exhibit("Life table", shown.rename_axis("Years").reset_index(), note)
