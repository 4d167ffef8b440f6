"""Pictures of what the answer leans on: a few people, the time scale, and the choice of cut points."""

import math
from itertools import pairwise

import numpy as np
import pandas as pd

from referral_core.analysis.cut_points import write_nu
from referral_core.checks.influence import Influence
from referral_core.checks.partition_search import Partition
from referral_core.checks.scale_profile import Profile
from referral_core.estimation.profile import INTERVAL_DROP
from referral_core.inference.fitted_model import Method
from referral_core.report.charts.description.marks import (
    Caption,
    Curve,
    Guide,
    Mark,
    Series,
)
from referral_core.report.charts.description.plot import Axis, Panel, Plot
from referral_core.report.charts.parts import (
    rate_curve,
)
from referral_core.report.charts.style import (
    GREEN,
    GREY,
    SERIES,
    Chart,
)
from referral_core.report.words.numbers import percent, rounded, years


def weights_chart(found: Influence, method: Method) -> Chart:
    shares, few = found.concentration, len(found.heaviest)
    people = shares.index.to_numpy()
    curves = [
        rate_curve(shares, Series("As weighted", SERIES[method].colour)),
        rate_curve(pd.Series(people / people[-1], people), Series("If all weights were equal", GREY, "dot")),
    ]
    ticks = [10**power for power in range(int(math.log10(people[-1])) + 1)]
    x = Axis("Number of people, heaviest first", log=True, ticks=ticks, tip_digits=10)
    y = Axis("Share of the community (%)", (0, 102), unit="%", grid=True)
    plot = Plot([Panel(x, y, curves)], 300, tips_together=True)
    table = pd.DataFrame({"Heaviest people": people, "Share of the community (%)": 100 * shares.to_numpy()})
    return Chart(f"The heaviest {few} people stand for {percent(shares[few])} of the community", plot, table)


def people_table(found: Influence) -> pd.DataFrame:
    """The most influential and the heaviest, by spreadsheet row. For the screen only."""
    people = pd.concat([found.pulling, found.heaviest])
    people = people[~people.index.duplicated()]
    columns = {
        "Row": people.index,
        "Among the": [
            " and ".join(
                name for name, among in (("most influential", found.pulling), ("heaviest", found.heaviest))
                if row in among.index
            )
            for row in people.index
        ],
        "Stands for (people)": [rounded(weight) for weight in people.weight],
        "Share of the community (%)": 100 * people.share,
        "Pull on its size (%)": 100 * people.pull,
    }  # fmt: skip
    return pd.DataFrame(columns)


def profile_chart(profile: Profile) -> Chart:
    points = profile.points
    sizes = [
        f"{rounded(scale)} years: a community of {size:,.0f}"
        for scale, size in zip(points.scale, points["size"], strict=True)
    ]
    marks: list[Mark] = [
        Curve(Series("", GREEN), points.scale.to_numpy(), -points["drop"].to_numpy(), dots=True, tips=sizes),
        Guide("y", -INTERVAL_DROP, GREY, "dot", width=2),
        Caption("y", -INTERVAL_DROP, "95% limit", horizontal="right"),
    ]
    ticks = [float(f"{tick:.3g}") for tick in np.geomspace(points.scale.min(), points.scale.max(), 6)]
    x = Axis("Time scale for an average clinic patient (years)", log=True, ticks=ticks)
    plot = Plot([Panel(x, Axis("Log-likelihood, from its best", grid=True), marks)], 340)

    if profile.lower is not None and profile.upper is not None:
        title = f"The data bounds the time scale, between {rounded(profile.lower)} and {years(profile.upper)}"
    elif not profile.complete:
        title = "The profile could not be followed far enough to tell whether the data bounds the time scale"
    else:
        title = f"The data puts no {'upper' if profile.upper is None else 'lower'} limit on the time scale"
    note = (
        "Each point is the full likelihood's best fit with the scale held there. The data allows every scale "
        "above the dotted line. A longer scale means slower progression and a larger community."
    )
    table = points.set_axis(["Years", "Fall in log-likelihood", "Community size"], axis=1)
    return Chart(title, plot, table, note)


def search_table(path: list[Partition], horizon: float) -> pd.DataFrame:
    removed = [write_nu(tuple(set(a.nu) - set(b.nu))) for a, b in pairwise(path)]
    columns = {
        "Step": ["Start fine", *(f"Merge at {cut}" for cut in removed)],
        "Pieces": [len(step.nu) - 1 for step in path],
        "Log-likelihood": [step.log_likelihood for step in path],
        f"Progression by {years(horizon)} (%)": [100 * step.answer.rate(horizon) for step in path],
        "Community size": [round(step.answer.size) for step in path],
    }
    return pd.DataFrame(columns)
