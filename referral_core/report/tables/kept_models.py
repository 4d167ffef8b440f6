"""Kept models side by side, with a column for each."""

from collections.abc import Sequence

from referral_core.analysis.answer import Answer
from referral_core.analysis.answer.groups import contrasts_shown
from referral_core.analysis.entries import write_nu, write_size
from referral_core.analysis.kept_models import Compared, aic, obstacle_between
from referral_core.inference.ratios import contrast_ratios
from referral_core.model.families import FAMILIES
from referral_core.report.tables.columns import estimates
from referral_core.report.words import effects
from referral_core.report.words.progression import risk_of
from referral_core.typeset.cells import Count, Number, Ratio, Share, capitalised, joined, listed
from referral_core.typeset.table import Cell, Table


def figures(compared: Sequence[Compared]) -> Table | None:
    """The headline, who was analysed, the AIC, and what each model is."""
    if not (answers := _fitted(compared)):
        return None
    sets = _comparable(answers)
    columns = {name: _figures(answer, name, sets) for name, answer in answers.items()}
    if len({one.model.nu for one in answers.values() if one.fit}) > 1:
        for name, answer in answers.items():
            columns[name]["Cut points"] = write_nu(answer.model.nu) if answer.fit else ""
    rows: list[list[Cell]] = [
        [row, *(column[row] for column in columns.values())]
        for row in next(iter(columns.values()))
        if any(column[row] != "" for column in columns.values())
    ]
    notes = [aic_warning(compared), "A lower AIC is better, and a gap under 2 says little."]
    # The error itself may quote a patient's cell.
    notes += (
        f"“{one.kept.name}” is not shown, as its settings do not suit this data file."
        for one in compared
        if not one.answer
    )
    if any("hybrid" in answer.fits for answer in answers.values()):
        notes.append("The hybrid has no AIC, so each is that of the same model by full likelihood.")
    if len(answers) > 1:
        notes.append("No interval allows for having chosen among models.")
    return Table("The alternative models, side by side", ["Model", *answers], rows, notes)


def ratios(compared: Sequence[Compared]) -> Table | None:
    """Each row's label names the reference, which may differ between models."""
    answers, found = _fitted(compared), dict[str, list[list[Cell]]]()
    for name, answer in answers.items():
        asked = list(contrasts_shown(answer.cohort).values())
        if asked and (main := answer.regression):
            table = contrast_ratios(answer.regressions[main], asked)
            for one, ratio in zip(asked, estimates(table), strict=True):
                figure: Cell = Ratio(ratio) if answer.trusts(main) else "not to be relied on"
                found.setdefault(one.covariate, []).append([name, one.named(), figure])
    if not found:
        return None
    notes = [
        effects.how_to_read(next(iter(answers.values())).wording.event),
        "A blank is a comparison that the model does not make.",
    ]
    if any(answer.unaccounted for answer in answers.values()):
        notes.append(
            "They describe the people whom the clinic's data can account for, and use no known size."
        )
    rows = [row for of_one_covariate in found.values() for row in of_one_covariate]
    # Columns come in the order of their first rows, so every model has a cell in the first comparison.
    first = {row[0]: row for row in rows if row[1] == rows[0][1]}
    rows = [
        *(first.get(name, [name, rows[0][1], ""]) for name in answers),
        *(r for r in rows if r[1] != rows[0][1]),
    ]
    title = "Time ratios under each of the alternative models"
    return Table(title, ["Model", "Time ratio", "Estimate"], rows, notes, "side by side")


def aic_warning(compared: Sequence[Compared]) -> str:
    """Empty if every AIC compares with every other."""
    answers = _fitted(compared)
    if len(sets := _comparable(answers)) < 2:
        return ""
    first, *others = (names[0] for names in sets)
    reasons = (
        f"“{name}” does not compare with “{first}”: {obstacle_between(answers[first], answers[name])}."
        for name in others
    )
    return joined("Compare AICs only where they have the same letter.", *reasons)


def _fitted(compared: Sequence[Compared]) -> dict[str, Answer]:
    return {one.heading: one.answer for one in compared if one.answer}


def _comparable(answers: dict[str, Answer]) -> list[list[str]]:
    """The models with an AIC, in sets within which those compare."""
    sets: list[list[str]] = []
    for name in (name for name, answer in answers.items() if answer.likelihood):
        if own := next((one for one in sets if not obstacle_between(answers[one[0]], answers[name])), None):
            own.append(name)
        else:
            sets.append([name])
    return sets


def _figures(answer: Answer, name: str, sets: list[list[str]]) -> dict[str, Cell]:
    cohort, score = answer.cohort, answer.likelihood
    letter = next((chr(ord("A") + number) for number, names in enumerate(sets) if name in names), "")
    subgroup = (f"{column}: {', '.join(values)}" for column, values in answer.analysis.data.keep)
    return {
        capitalised(risk_of(answer)): headline_figure(answer),
        "Method": _method(answer),
        "People analysed": Count(len(cohort)),
        "Events": Count(int(cohort.event.sum())),
        "AIC": Number(aic(score), 1) if score else "none",
        "AICs that compare": letter if len(sets) > 1 else "",
        "Covariates": effects.design_in_brief(cohort) or "none",
        "Distribution": FAMILIES[answer.model.family].label,
        "Subgroup": "; ".join(subgroup),
        "Allows for": listed(answer.allows_for),
    }


def headline_figure(answer: Answer) -> Share | str:
    if not (curve := answer.headline):
        return "no estimate"
    if not answer.trusts(curve.key):
        return "not to be relied on"
    return Share(risk) if (risk := curve.risk) and curve.time == answer.horizon else "outside follow-up"


def _method(answer: Answer) -> str:
    if not (curve := answer.headline):
        return ""
    details = [f"from {answer.unit.words(curve.start)}"] if curve.start else []
    if answer.unaccounted and answer.fit:
        details.append(
            f"{write_size(answer.results.outside.size)} people, by the {answer.fit.method} estimator"
        )
    if answer.regression == "hybrid" and answer.model.paper_weights:
        details.append("with the paper's weights")
    return ", ".join(filter(None, [str(curve.label), *details, answer.proviso().strip()]))
