"""Five lessons, each a question, a picture and a point, with numbers from its own simulation."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import pandas as pd

from referral_core.analysis.results import METHODS, Results
from referral_core.analysis.settings import ModelSettings
from referral_core.analysis.uncorrected import Uncorrected
from referral_core.estimation.kaplan_meier import kaplan_meier
from referral_core.inference.fit import fit
from referral_core.learn.community_picture import community_chart
from referral_core.learn.lesson_charts import cut_points_chart, head_counts, repeats_figure, weights_chart
from referral_core.learn.simulator import HORIZON, WORDING, Sliders, scenario_for
from referral_core.model.mixture import DEFAULT_NU
from referral_core.parallel import Progress, repeat
from referral_core.report.charts.curves import comparison_chart
from referral_core.report.charts.style import SERIES, Chart
from referral_core.report.words.numbers import count, first_row, percent
from referral_core.simulation import paper
from referral_core.simulation.simulate import Simulation, simulate
from referral_core.simulation.study import run_study

CUT_POINTS = {
    "1 piece": (0.0, 1.0),
    "2 pieces": (0.0, 0.5, 1.0),
    "4 pieces": (0.0, 0.25, 0.5, 0.75, 1.0),
    "6 pieces (the true ones)": DEFAULT_NU,
}
RIGHT, WRONG = "Cut points are right", "Cut points are too coarse"
_WORLDS = {RIGHT: paper.TABLE_1, WRONG: paper.TABLE_3}
_CLINICS, _RUNS, _STUDY_HORIZON = 20, 30, 30


@dataclass(frozen=True, eq=False)
class Taught:
    chart: Chart
    point: str


@dataclass(frozen=True)
class Lesson:
    question: str
    setting: str
    teach: Callable[[Progress | None], Taught]


def _clinic() -> tuple[Simulation, float]:
    """The simulator as it starts: its community and its true rate."""
    simulation = simulate(scenario_for(Sliders()))
    return simulation, float(simulation.scenario.progression(HORIZON).iloc[0])


def _clinic_looks_worse(_: Progress | None) -> Taught:
    simulation, truth = _clinic()
    chart = community_chart(simulation)
    seen, unseen = chart.table["True median years to the event"].iloc[:2]
    naive = first_row(kaplan_meier(simulation.cohort).progression(HORIZON)).estimate
    return Taught(
        chart,
        f"The clinic collects the people who progress fast. Half of them have the event within {seen:.0f} "
        f"years of onset, against {unseen:.0f} years for those not yet referred. So its Kaplan–Meier curve "
        f"says that {percent(naive)} progress within {HORIZON:g} years, when the simulated truth is "
        f"{percent(truth)}.",
    )


def _delayed_entry(_: Progress | None) -> Taught:
    simulation, truth = _clinic()
    results = Results(Uncorrected(simulation.cohort, ModelSettings()))
    rates = {key: percent(first_row(table).estimate) for key, table in results.progression([HORIZON]).items()}
    uncorrected = comparison_chart(results, WORDING, HORIZON, simulation.scenario)
    return Taught(
        replace(uncorrected, title="Delayed entry moves the curve further from the truth"),
        "Delayed entry takes away the event-free years before referral, and keeps the years after it, when "
        "the event is near. That would be fair if referral said nothing about health. Here it raises the "
        f"{HORIZON:g}-year figure from {rates['kaplan_meier']} to {rates['delayed_entry']}, when the "
        f"simulated truth is {percent(truth)}.",
    )


def _weights(progress: Progress | None) -> Taught:
    """One clinic's total is too noisy to show that the weights are right, so this takes several."""
    scenario = scenario_for(Sliders())

    def one_clinic(seed: int) -> pd.DataFrame:
        simulation = simulate(scenario, seed)
        return head_counts(simulation, fit(simulation.cohort))

    clinics = repeat(one_clinic, _CLINICS, None, progress, batch=5)
    totals = pd.DataFrame([clinic.sum() for clinic in clinics])
    return Taught(
        weights_chart(clinics),
        "Someone with a 1 in 10 chance of being seen stands for 10 people. Everyone who has had the event "
        f"was seen, and stands only for themselves. On average, {count(totals.seen.mean())} patients add up "
        f"to {count(totals.weighted.mean())} when weighted, against a true {scenario.size:,}. Single "
        f"clinics gave from {count(totals.weighted.min())} to {count(totals.weighted.max())}, so never "
        "quote a community's size without its interval.",
    )


def _coarse_cut_points(_: Progress | None) -> Taught:
    simulation, truth = _clinic()
    rates: dict[str, pd.DataFrame] = {
        method: pd.concat(
            [fit(simulation.cohort, method, nu=nu).progression(HORIZON) for nu in CUT_POINTS.values()]
        ).set_axis(list(CUT_POINTS))
        for method in METHODS
    }
    coarsest, *_others, finest = map(percent, rates["hybrid"].estimate)
    return Taught(
        cut_points_chart(rates, truth, HORIZON),
        "Within a piece, the model takes referral to be equally likely everywhere. Wide pieces cannot "
        f"describe a rush just before the event, so the correction is too small: {coarsest} with one piece "
        f"and {finest} with six, when the simulated truth is {percent(truth)}. The wrong answer comes with "
        "a tidy interval that misses the truth, so always try finer cut points.",
    )


def _efficiency_and_robustness(progress: Progress | None) -> Taught:
    quantity, estimates, summaries = f"progression by {_STUDY_HORIZON}", {}, {}
    for number, (world, scenario) in enumerate(_WORLDS.items()):

        def overall(done: int, total: int, before: int = number * _RUNS) -> None:
            if progress is not None:
                progress(before + done, len(_WORLDS) * total)

        study = run_study(
            scenario, _RUNS, methods=METHODS, nu=paper.WORKING_NU, times=_STUDY_HORIZON, progress=overall
        )
        estimates[world] = study.estimates[study.estimates.quantity == quantity]
        summaries[world] = study.summary().xs(quantity, level="quantity")
    found = pd.concat(summaries)
    truth, spread, mean = float(found.truth.iloc[0]), 100 * found.empirical_se[RIGHT], found["mean"][WRONG]
    chart = Chart(
        "The full likelihood is tighter when the model is right, and far off when it is not",
        repeats_figure(estimates, truth, _STUDY_HORIZON),
        _study_table(found),
        f"Each mark is one simulated study, repeated {_RUNS} times in each of the paper's two designs. Fits "
        f"that gave no estimate, and so have no mark: {found.failures.sum()} of {len(found) * _RUNS}.",
    )
    return Taught(
        chart,
        "With the right cut points, both methods centre near the truth, and the full likelihood scatters "
        f"less: an SD of {spread['full']:.0f} points against {spread['hybrid']:.0f}. With these wrong ones, "
        f"it averages {percent(mean['full'])} and the hybrid {percent(mean['hybrid'])}, when the simulated "
        f"truth is {percent(truth)}. That is why the hybrid is shown first. It is not immune, as lesson 4 "
        "shows.",
    )


def _study_table(found: pd.DataFrame) -> pd.DataFrame:
    shares = {
        "truth": "Simulated truth (%)",
        "mean": "Mean (%)",
        "empirical_se": "SD (%)",
        "coverage": "Intervals that hold the truth (%)",
    }
    counts = {"warned": "With a serious warning", "failures": "No estimate"}
    table = (100 * found[list(shares)]).join(found[list(counts)]).rename(columns=shares | counts)
    table = table.rename(index=lambda method: SERIES[method].name, level="method")
    return table.rename_axis(["Design", "Method"]).reset_index()


LESSONS = {
    "1. The clinic looks worse": Lesson(
        "Why does the clinic look worse than the community?",
        "People are referred as they become ill, and the study closes on a fixed day. Who is in the data "
        "by then?",
        _clinic_looks_worse,
    ),
    "2. Delayed entry": Lesson(
        "Why does the usual fix make it worse still?",
        "Textbooks say to count each person only from the day they enter the clinic. This is called delayed "
        "entry, or left truncation.",
        _delayed_entry,
    ),
    "3. Weights": Lesson(
        "How can we count people whom nobody has seen?",
        "The model works out each patient's chance of having been referred by the close, and weights them by "
        "its inverse.",
        _weights,
    ),
    "4. Cut points": Lesson(
        "What happens if the referral cut points (ν) are too coarse?",
        "The cut points divide the way from onset to the event into pieces. The model estimates the share "
        "referred in each piece.",
        _coarse_cut_points,
    ),
    "5. Precise or robust": Lesson(
        "Which correction is better: the efficient one, or the robust one?",
        "One study cannot say, so we repeat it many times: first where the model's cut points are right, "
        "then where they are wrong.",
        _efficiency_and_robustness,
    ),
}
