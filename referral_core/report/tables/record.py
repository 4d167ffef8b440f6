"""How the numbers came about: the caveats, the checks, the settings and the versions."""

import platform
from importlib.metadata import version
from typing import Any

from referral_core.analysis.answer import Answer
from referral_core.analysis.answer.groups import small_values
from referral_core.analysis.entries import write_nu, write_size
from referral_core.analysis.longer_analyses import extra_name
from referral_core.cohort.declaration import declared
from referral_core.cohort.settings import cohort_arguments, reading_arguments
from referral_core.model.families import FAMILIES
from referral_core.report.words.checks import overall
from referral_core.typeset.cells import Count, P, Text
from referral_core.typeset.small_counts import vetted
from referral_core.typeset.table import Cell, Table
from referral_core.typeset.time_units import TimeUnit

_PACKAGES = ("referral-core", "numpy", "scipy", "pandas", "lifelines")
# Their values are words for programs. Any other is written as it was given.
_IN_EVERYDAY_WORDS = ("invalid", "missing")


def checks(answer: Answer) -> Table:
    rows: list[list[Cell]] = []
    first: dict[str, str] = {}
    for name, found in answer.findings.items():
        message = found.message(answer.horizon, answer.unit)
        said = message if first.setdefault(message, name) == name else f"As for “{first[message]}”"
        rows.append([name, Text(found.verdict.capitalize(), found.verdict), said, P(found.p)])
    notes = [overall(answer)]
    if any(found.p == 1 for found in answer.findings.values()):
        notes.append(
            "Each p allows for the number of tests, so one near 1 is usual and means no sign of misfit."
        )
    return Table("Checks of the analysis", ["Check", "Verdict", "Finding", "p"], rows, notes)


def assumptions(answer: Answer) -> Table:
    return Table("Assumptions", ["No check can test these"], [[one] for one in answer.assumptions])


def notes(answer: Answer) -> Table:
    """Any doubt is among the caveats. Lists of rows point at people, so they stay on the dashboard."""
    said = (vetted(note.without_rows) for note in answer.notes if not note.doubt and note.kind != "subgroup")
    return Table("How the file was read", ["Note"], [[text] for text in dict.fromkeys(said)])


def versions(_: Answer) -> Table:
    found = {"Python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
    return Table("The software that was used", ["Software", "Version"], list(found.items()))


def settings(answer: Answer) -> Table:
    analysis = answer.analysis
    chosen: dict[str, object] = {"Data file": answer.source.name, "SHA-256": answer.source.digest}
    chosen |= _of_the_data(answer) | _of_the_community(answer) | _of_the_model(answer)
    chosen |= {
        "Cut points chosen by the search": analysis.uses_searched_nu,
        "Model chosen from the data": analysis.uses_remedy,
        "Horizon (years)": answer.horizon,
        "Seed": analysis.seed,
        "Bootstrap resamples": analysis.resamples,
        "Parameter draws": analysis.draws,
        "Covariates drawn independently": analysis.independent_draws,
        "Population": analysis.report.population or "not given",
        "Counts of patients hidden below": analysis.report.hide_counts_below or "none hidden",
        "Longer analyses included": [extra_name(extra) for extra in answer.outcomes],
    }
    chosen |= {f"What if: {one.name}": one.mix for one in analysis.what_ifs}
    rows = [_setting(name, value, answer.unit) for name, value in chosen.items()]
    return Table("Every choice that was made", ["Setting", "Value"], rows)


def _setting(name: str, value: object, unit: TimeUnit) -> list[str]:
    if name.endswith("(years)") and isinstance(value, int | float):
        name, value = f"{name.removesuffix('(years)')}({unit.name})", unit.count(float(value))
    return [name, _written(value)]


def _of_the_data(answer: Answer) -> dict[str, object]:
    data, covariates = answer.analysis.data, answer.cohort.covariates
    given: dict[str, Any] = {"times": data.times} | reading_arguments(data) | cohort_arguments(data)
    if "reference" in given:
        given["reference"] = {
            name: "a small group" if name in covariates and level in small_values(covariates[name]) else level
            for name, level in given["reference"].items()
        }
    for name in given.keys() & _IN_EVERYDAY_WORDS:
        given[name] = declared(data)[name].choices[given[name]]
    return _labelled(data, given)


def _of_the_community(answer: Answer) -> dict[str, object]:
    known = answer.analysis.outside
    periods = "; ".join(f"{start} to {end}: {Count(people)}" for start, end, people in known.onsets)
    in_words = {
        "size": write_size(known.size) or "not given",
        "onsets": periods or "not given",
        "visit_gap": "from the data" if known.visit_gap is None else known.visit_gap,
    }
    return _labelled(known, vars(known) | in_words)


def _of_the_model(answer: Answer) -> dict[str, object]:
    model = answer.model
    in_words = {
        "family": FAMILIES[model.family].label,
        "nu": write_nu(model.nu),
        "death_rate": _death_rate(answer),
        "referral_by": model.referral_by or "nothing",
    }
    return _labelled(model, vars(model) | in_words)


def _labelled(group: object, values: dict[str, Any]) -> dict[str, object]:
    return {option.label: values[name] for name, option in declared(group).items() if name in values}


def _death_rate(answer: Answer) -> object:
    if isinstance(stated := answer.model.death_rate, tuple):
        return "; ".join(f"{sex} from {age:g}: {_written(rate)}".strip() for age, sex, rate in stated)
    if stated is None:
        return "not given" if answer.cohort.death is None else "from the deaths on file"
    return stated


def _written(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return "; ".join(f"{name} = {_written(item)}" for name, item in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_written, value)) or "none"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
