"""Every table and chart that is handed over, in one list that each output draws on.

A new one is a function from an `Answer` to a `Table` or a `Chart`, and a line in `_ENTRIES`.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

from referral_core.analysis.answer import Answer
from referral_core.analysis.kept_models import compare
from referral_core.analysis.longer_analyses import kind_and_method
from referral_core.community.groups import REGION
from referral_core.inference.comparisons import family_comparison
from referral_core.report.charts import community, effects, progression, referral
from referral_core.report.charts.parts import Chart
from referral_core.report.charts.sensitivity import sensitivity
from referral_core.report.tables import figures, kept_models, models, people, record
from referral_core.typeset.cells import listed
from referral_core.typeset.small_counts import vetted
from referral_core.typeset.table import Table
from referral_core.unavailable import Unavailable, attempt

Made = Table | Chart | Unavailable | None
"""None is for what this analysis has no call for, such as regions where no column of them was chosen."""
Rank = Literal["main", "supplement", "record", "workbook"]
"""Every output shows the main exhibits. HTML, Excel and Word add the supplement, and the record of how the
numbers were made. The workbook also has sheets that only repeat others in the layout that scripts read."""
MARK = "†"
# Scripts find sheets by these names, so they cannot follow the labels.
_FOR_READERS = {
    "Rate by community size": "Risk by community size",
    "Risk factors": "Effects of covariates",
    "By risk factor": "Progression by covariate",
}


@dataclass(frozen=True)
class Entry:
    """`make` may give several things, by name. `rests_on` is the figure whose caveats mark it, if any."""

    name: str
    make: Callable[[Answer], Made | Mapping[str, Made]]
    rank: Rank = "main"
    rests_on: str | None = "headline"


@dataclass(frozen=True, eq=False)
class Exhibit:
    """`name` holds none of the user's text, so it can name a file, and code can find it."""

    name: str
    rank: Rank
    table: Table
    chart: Chart | None = None


def _by_covariate(answer: Answer) -> dict[str, Made]:
    numbered = enumerate(answer.cohort.covariates, start=1)
    found = {
        f"By risk factor {number}": attempt(progression.by_group, answer, name) for number, name in numbered
    }
    if answer.cohort.group is not None and not answer.fit:
        found["By group"] = attempt(progression.by_group, answer, REGION)
    return dict(found)


def _shapes(answer: Answer) -> dict[str, Made]:
    return {f"Effect {number}": chart for number, chart in enumerate(effects.shapes(answer), start=1)}


def _kept_models(answer: Answer) -> dict[str, Made]:
    compared = compare(answer)
    return {"Kept models": kept_models.figures(compared), "Ratios by model": kept_models.ratios(compared)}


def _risk_by_size(answer: Answer) -> Made:
    return community.risk_by_size(answer) if answer.risk and not answer.unaccounted else None


def _hypothetical(answer: Answer) -> Made:
    drawn = answer.fit and f"draws:{answer.fit.method}" in answer.outcomes
    return progression.hypothetical_communities(answer) if answer.analysis.what_ifs or drawn else None


def _longer_analyses(answer: Answer) -> dict[str, Made]:
    found: dict[str, Made] = {}
    for extra, outcome in answer.outcomes.items():
        kind, method = kind_and_method(extra)
        if isinstance(outcome, Unavailable):
            name = "Sensitivity" if kind == "sensitivity" else f"{kind.capitalize()} ({method})"
            found[name] = replace(outcome, failed=True)
        else:
            found |= {
                name: attempt(make) for name, make in _of_outcome(answer, kind, method, outcome).items()
            }
    return found


def _of_outcome(answer: Answer, kind: str, method: Any, outcome: Any) -> dict[str, Callable[[], Made]]:
    match kind:
        case "bootstrap":
            return {f"Bootstrap ({method})": partial(models.bootstrap, answer, answer.fits[method], outcome)}
        case "draws":
            return {f"Draws ({method})": partial(models.draws, answer, outcome)}
        case "families":
            return {
                "Family comparison": lambda: models.families(family_comparison(outcome)),
                "Progression by family": partial(progression.by_family, answer, outcome),
            }
        case "groups":
            tested = answer.cohort.terms and len(outcome.effects.compared) > 1
            return {
                f"Groups ({method})": partial(effects.risk_in_each_group, answer, outcome),
                f"Effects by group ({method})": partial(effects.forest_by_group, answer, outcome),
                f"Equal effects ({method})": lambda: (
                    models.equal_effects(outcome.effects) if tested else None
                ),
            }
    return {"Sensitivity": partial(sensitivity, answer, outcome)}


_ENTRIES = [
    Entry("Characteristics", people.characteristics),
    Entry("Key figures", figures.key_figures),
    Entry("Progression", progression.comparison, "supplement"),
    Entry("Life table", figures.life_table, "supplement", "life_table"),
    Entry("Rate by community size", _risk_by_size, "supplement"),
    Entry("Community", figures.community),
    Entry("Projected events", community.new_events, "supplement", "forecast"),
    Entry("Regions", figures.regions, "supplement"),
    Entry("Risk by region", community.regions, "supplement"),
    Entry("Counts by region", figures.counts_by_region, "workbook"),
    Entry("Time ratios", models.time_ratios),
    Entry("Hazard ratios", models.hazard_ratios),
    Entry("Risk factors", effects.forest, "supplement"),
    Entry("Effects", _shapes, "supplement"),
    Entry("Kept models", _kept_models, "supplement"),
    Entry("By risk factor", _by_covariate, "supplement"),
    Entry("Community mix", community.covariate_mix, "supplement"),
    Entry("Referral timing", referral.mixture, "supplement"),
    Entry("Referrals by year", referral.by_year, "supplement"),
    Entry("Hypothetical communities", _hypothetical, "supplement"),
    Entry("Parameters", models.parameters, "supplement"),
    Entry("Longer analyses", _longer_analyses, "supplement"),
    Entry("Checks", record.checks, "record", None),
    Entry("Assumptions", record.assumptions, "record", None),
    Entry("People left out", people.left_out, "record", None),
    Entry("How the file was read", record.notes, "record", None),
    Entry("Settings", record.settings, "record", None),
    Entry("Versions", record.versions, "record", None),
]


def exhibits(answer: Answer, *ranks: Rank) -> list[Exhibit]:
    """Of these ranks, or of all. One that breaks down gives way to its reason, and takes no other with it."""
    found, lacking = [], dict[str, list[str]]()
    for entry, name, made in _everything(answer, ranks):
        if isinstance(made, Unavailable) and made.failed:
            why = Table(name, ["Analysis", "Why there is no result"], [[name, vetted(made.reason)]])
            found.append(Exhibit(name, entry.rank, why))
        elif isinstance(made, Unavailable):
            kind = name.rstrip(" 0123456789")
            lacking.setdefault(vetted(made.reason), []).append(_FOR_READERS.get(kind, kind).lower())
        elif made is not None:
            table, chart = (made.table, made) if isinstance(made, Chart) else (made, None)
            if table.rows:
                found.append(_marked(Exhibit(name, entry.rank, table, chart), answer, entry.rests_on))
    if lacking and (not ranks or "record" in ranks):
        rows = [[listed(list(dict.fromkeys(names))).capitalize(), why] for why, names in lacking.items()]
        found.append(
            Exhibit("Not available", "record", Table("What this analysis cannot give", ["What", "Why"], rows))
        )
    return found


def _everything(answer: Answer, ranks: tuple[Rank, ...]) -> Iterator[tuple[Entry, str, Made]]:
    for entry in (entry for entry in _ENTRIES if not ranks or entry.rank in ranks):
        made = attempt(entry.make, answer)
        for name, one in made.items() if isinstance(made, Mapping) else [(entry.name, made)]:
            yield entry, name, one


def marked(title: str, answer: Answer, figure: str = "headline") -> str:
    """A title may be all that a reader takes in. The caveats themselves are said once, elsewhere."""
    marks = {"unreliable": " (not to be relied on)", "doubtful": f"\u00a0{MARK}", "note": ""}
    return title + marks[answer.standing(figure)]


def _marked(exhibit: Exhibit, answer: Answer, figure: str | None) -> Exhibit:
    if figure is None:
        return exhibit
    table = replace(exhibit.table, title=marked(exhibit.table.title, answer, figure))
    chart = exhibit.chart and replace(
        exhibit.chart, title=marked(exhibit.chart.title, answer, figure), table=table
    )
    return replace(exhibit, table=table, chart=chart)
