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
from referral_core.report.charts.style import GREEN, GREY, SERIES, Chart, new_figure
from referral_core.report.words.numbers import percent, rounded, years


def weights_chart(found: Influence, method: Method) -> Chart:
    shares, few = found.concentration, len(found.heaviest)
    people = shares.index.to_numpy()
    figure = new_figure("Number of people, heaviest first", "Share of the community (%)", 300)
    lines = {
        "As weighted": (shares.to_numpy(), {"color": SERIES[method].colour}),
        "If all weights were equal": (people / people[-1], {"color": GREY, "dash": "dot"}),
    }
    for name, (share, line) in lines.items():
        figure.add_scatter(
            x=people,
            y=100 * share,
            mode="lines",
            name=name,
            line=line | {"width": 2.5},
            hovertemplate="%{y:.1f}%",
        )
    ticks = [10**power for power in range(int(math.log10(people[-1])) + 1)]
    figure.update_xaxes(type="log", tickvals=ticks, tickformat=",")
    figure.update_layout(hovermode="x unified", yaxis={"range": [0, 102], "ticksuffix": "%"})
    table = pd.DataFrame({"Heaviest people": people, "Share of the community (%)": 100 * shares.to_numpy()})
    return Chart(
        f"The heaviest {few} people stand for {percent(shares[few])} of the community", figure, table
    )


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
    figure = new_figure(
        "Time scale for an average clinic patient (years)", "Log-likelihood, from its best", 340
    )
    figure.add_scatter(
        x=points.scale.to_numpy(),
        y=-points["drop"].to_numpy(),
        mode="lines+markers",
        line={"color": GREEN, "width": 2.5},
        customdata=points["size"].to_numpy(),
        hovertemplate="%{x:.3g} years: a community of %{customdata:,.0f}<extra></extra>",
    )
    figure.add_hline(-INTERVAL_DROP, line={"color": GREY, "dash": "dot"}, annotation_text="95% limit")
    ticks = np.geomspace(points.scale.min(), points.scale.max(), 6)
    figure.update_xaxes(type="log", tickvals=[float(f"{tick:.3g}") for tick in ticks])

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
    return Chart(title, figure, table, note)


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
