"""Everything to say above an analysis's numbers, from its file, its fits and its outside knowledge."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from referral_core.analysis.clinic_options import unused_by_delayed_entry
from referral_core.errors import DataError
from referral_core.inference.cautions import Caution
from referral_core.inference.fitted_model import Method, cautions_of
from referral_core.inference.known_community import size_cautions

if TYPE_CHECKING:
    from referral_core.analysis.results import Results

METHOD_NAMES: dict[Method, str] = {"hybrid": "Hybrid", "full": "Full likelihood"}


def gathered(results: Results, refused: Mapping[str, DataError]) -> tuple[Caution, ...]:
    """The serious first. `refused` is the outside knowledge that could not be used."""
    of_method = _of_delayed_entry if results.model.event_first_is_lost else _of_the_fits
    found = [*results.about_the_file, *of_method(results), *_of_outside(results, refused)]
    return tuple(sorted(found, key=lambda caution: not caution.serious))


def _of_the_fits(results: Results) -> Iterator[Caution]:
    """What both estimators say is said once. The rest goes under its estimator's name."""
    methods: dict[Caution, list[Method]] = {}
    for method, reason in results.refusals.items():
        methods.setdefault(Caution(f"No estimate. {reason}", serious=not results.fits), []).append(method)
    for method, fitted in results.fits.items():
        for caution in cautions_of(fitted):
            if caution not in results.about_the_file:
                methods.setdefault(caution, []).append(method)
    for caution, whose in methods.items():
        name = "" if len(whose) > 1 else f"{METHOD_NAMES[whose[0]]}: "
        yield Caution(name + caution.text, caution.serious)
    if results.main_fit is not None and results.main_fit.method == "full":
        yield Caution("The corrected figure shown first is therefore the full likelihood's.")


def _of_delayed_entry(results: Results) -> Iterator[Caution]:
    if results.delayed_entry_note:
        yield Caution(results.delayed_entry_note, results.headline is None or not results.headline.trusted)
    yield from unused_by_delayed_entry(results.cohort, results.model)
    if results.outside.size is not None or results.outside.onsets:
        yield Caution(
            "The community's size and onsets are not used: they need every event to be on file, and here "
            "people who have the event first are lost."
        )


def _of_outside(results: Results, refused: Mapping[str, DataError]) -> Iterator[Caution]:
    for what, error in refused.items():
        reason = error.describe(arguments=False)
        yield Caution(f"The community's {what} could not be used. {reason}", serious=True)
    if results.life_table is not None and results.model.intake_trend:
        yield Caution(
            "The life table does not allow for a changing intake. If the intake grew, it misses earlier "
            "events, and is too low."
        )
    if results.known is not None:
        yield from size_cautions(results.known)
