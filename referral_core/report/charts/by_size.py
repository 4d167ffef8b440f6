"""How the rate falls as the community's true size grows."""

from dataclasses import replace

import numpy as np

from referral_core.analysis.by_size import plausible_sizes, rates_by_size
from referral_core.analysis.results import Results
from referral_core.analysis.settings import Wording
from referral_core.report.charts.description.marks import Mark, Points, Series
from referral_core.report.charts.description.plot import Axis, Panel, Plot
from referral_core.report.charts.parts import PERCENT_TIP, rate_curve, rate_ribbon, tips
from referral_core.report.charts.style import ANSWERS, Chart
from referral_core.report.words.allowances import proviso_note
from referral_core.report.words.community import stated_size
from referral_core.report.words.events import is_any_death, reach
from referral_core.report.words.numbers import count, percent, years
from referral_core.report.words.tables import in_percent

_CURVE = Series("If the size were known", ANSWERS["known"].colour)
_MULTIPLES = np.array([1, 1.25, 1.5, 2, 3])


def rate_by_size_chart(results: Results, wording: Wording, horizon: float) -> Chart:
    """Needs a fit."""
    fit, reaching = results.main_fit, results.outside.reaching
    assert fit is not None
    sizes, own = plausible_sizes(results, fit), fit.community_size().estimate / reaching
    rates = rates_by_size(fit, horizon, np.union1d(sizes, [own]), reaching)
    marks: list[Mark] = [rate_ribbon(rates, _CURVE), rate_curve(rates.estimate, _CURVE)]
    marks.append(_point(ANSWERS[fit.method], own, rates.estimate[own]))

    listed = rates_by_size(fit, horizon, own * _MULTIPLES, reaching)
    title = (
        f"If the community is twice the {count(own)} that the data accounts for, "
        f"{percent(rates.estimate[own])} becomes {percent(listed.estimate[2 * own])}"
    )
    if results.known is not None:
        stated = results.known.community_size().estimate
        rate = results.known.progression(horizon).estimate.iloc[0]
        marks.append(_point(ANSWERS["known"], stated, rate))
        size = stated_size(results.known)
        title = f"In a community of {size}, {percent(rate)} {reach(wording)} within {years(horizon)}"

    x = Axis("People really in the community", (0.95 * sizes[0], sizes[-1]), tip_digits=4)
    y = Axis(f"Risk within {years(horizon)} (%)", from_zero=True, unit="%", grid=True)
    table = in_percent(listed).set_axis(listed.index.to_numpy().round().astype(int))
    fate = "to survive this long" if is_any_death(wording) else f"never to {reach(wording)}"
    note = (
        f"The extra people are taken {fate}. The ribbon is the 95% interval, if that size were known exactly."
    )
    note = f"{note} {proviso_note(results)}".strip()
    if reaching < 1:
        note += f" Sizes allow for only {100 * reaching:g}% of events reaching the clinic."
    plot = Plot([Panel(x, y, marks)], 340)
    return Chart(title, plot, table.rename_axis("Community size").reset_index(), note)


def _point(series: Series, size: float, rate: float) -> Points:
    height = [100 * rate]
    return Points(replace(series, dash="solid"), [size], height, size=14, tips=tips(height, PERCENT_TIP))
