"""An answer's caveats, from its file, its fits, its outside knowledge and the user's choices."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from referral_core.analysis.answer.progression import LABELS
from referral_core.analysis.results import Results
from referral_core.analysis.settings import Analysis
from referral_core.caveats import Caveat
from referral_core.errors import Message
from referral_core.estimation.estimator import Method
from referral_core.inference.cautions import doubts_about, stood_for
from referral_core.inference.fitted_model import cautions_of, size_cautions
from referral_core.reading.notes import Note
from referral_core.typeset.cells import Count
from referral_core.typeset.small_counts import Unvetted

SEARCH_NOTE = (
    "Intervals take the cut points as given. They ignore the search that chose them, so they may be a little "
    "too narrow."
)
REMEDY_NOTE = (
    "The model was chosen from the data, after a check failed, and the intervals ignore that choice, so they "
    "may be a little too narrow."
)
_FROM_THE_MAIN_FIT = ("known", "with_deaths")


def of_the_file(notes: Iterable[Note]) -> list[Caveat]:
    """Any subgroup that was kept, and every doubt. They hold whatever the method."""
    return [Caveat(note.kind, note.without_rows) for note in notes if note.doubt or note.kind == "subgroup"]


def of_the_fits(results: Results) -> Iterator[Caveat]:
    """What both estimators say is said once. The rest goes under its estimator's name."""
    about_the_file = doubts_about(results.cohort)
    methods: dict[Caveat, list[Method]] = {}
    for method, refusal in results.refusals.items():
        message = Message("No estimate. ", Unvetted(refusal.reason))
        caveat = Caveat("no fit", message, "note" if results.fits else "unreliable")
        methods.setdefault(caveat, []).append(method)
    for method, fit in results.fits.items():
        for caveat in cautions_of(fit):
            if caveat not in about_the_file:
                methods.setdefault(caveat, []).append(method)
    for caveat, whose in methods.items():
        if len(whose) > 1:
            yield replace(caveat, touches=(*whose, *_FROM_THE_MAIN_FIT))
            continue
        (method,) = whose
        leads = results.main_fit is not None and results.main_fit.method == method
        instead = " The full likelihood leads instead." if _gave_way(results, method, caveat) else ""
        message = Message(f"{LABELS[method].key}: ", Unvetted(caveat.message), instead)
        yield replace(caveat, message=message, touches=(method, *_FROM_THE_MAIN_FIT) if leads else (method,))


def _gave_way(results: Results, method: Method, caveat: Caveat) -> bool:
    """Whether this is why the hybrid does not lead."""
    if method != "hybrid" or results.main_fit is None or results.main_fit.method != "full":
        return False
    return caveat.serious or caveat.cause in ("no fit", "onset windows", "changing intake")


def of_outside_knowledge(results: Results) -> Iterator[Caveat]:
    for what, found in (("size", results.known), ("onsets", results.life_table)):
        if not found and found.failed:
            message = Message(f"The community's {what} could not be used. ", Unvetted(found.reason))
            yield Caveat(f"unusable {what}", message, "doubtful")
    if results.known:
        yield from (replace(one, touches=_FROM_THE_MAIN_FIT) for one in size_cautions(results.known))
    if results.life_table:
        yield from (replace(one, touches=("life_table",)) for one in results.life_table.caveats)
        if results.model.intake_trend:
            text = (
                "The life table does not allow for a changing intake. If the intake grew, it misses earlier "
                "events, and is too low."
            )
            yield Caveat("changing intake", text, touches=("life_table",))


def of_those_left_out(results: Results) -> Iterator[Caveat]:
    cohort = results.cohort
    if not (left_out := len(cohort.excluded)):
        return
    on_file = Count(len(cohort) + left_out)
    said = Message.of("Left out for problems in their rows: {} of {} people.", Count(left_out), on_file)
    if results.fits and (scaled_for := stood_for(cohort)):
        said = Message.of(
            "{} Counts take the {} with a missing value to be like the rest.", said, Count(scaled_for)
        )
    yield Caveat("left out", said)


def of_choices(analysis: Analysis, notice: str) -> Iterator[Caveat]:
    if analysis.uses_remedy:
        yield Caveat("chosen from the data", REMEDY_NOTE)
    elif analysis.uses_searched_nu and not analysis.model.event_first_is_lost:
        yield Caveat("chosen from the data", SEARCH_NOTE)
    if notice:
        yield Caveat("other data", Message(notice))
