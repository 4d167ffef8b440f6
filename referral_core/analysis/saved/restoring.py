"""Putting a saved analysis back together with its data, or with a later extract."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from referral_core.analysis.entries import onsets_table
from referral_core.analysis.examples.catalogue import EXAMPLES
from referral_core.analysis.saved.file import Saved
from referral_core.analysis.settings import SIMULATED_CREDIT, Analysis, Source
from referral_core.analysis.stale import without_stale
from referral_core.cohort.cohort import Cohort
from referral_core.cohort.settings import DataSettings, build_cohort, load_table
from referral_core.community.known_size import StatedSize
from referral_core.errors import DataError
from referral_core.inference.cautions import stood_for
from referral_core.inference.life_table import life_table
from referral_core.reading.cells import quote


@dataclass(frozen=True, eq=False)
class Restored:
    """`notice` is empty, or says that the data is not what the analysis was saved with."""

    source: Source
    cohort: Cohort
    notice: str


def find_data(saved: Saved, at_hand: Iterable[Source] = ()) -> Source | None:
    """The very file that the analysis was saved with, if it is at hand or built in."""
    return _with_digest(saved.data_file.sha256, at_hand)


def cohort_from(source: Source, settings: DataSettings) -> Cohort:
    return build_cohort(load_table(source.content, source.name, settings), settings)


def restore(
    saved: Saved, source: Source, build: Callable[[Source, DataSettings], Cohort] = cohort_from
) -> Restored:
    """Raises `DataError` if the saved settings do not make a cohort of this data."""
    same = source.digest == saved.data_file.sha256
    try:
        cohort = build(source, saved.settings.data)
    except DataError as error:
        differs = "" if same else ", which is not the file that it was saved with"
        raise DataError(
            f"The saved analysis cannot be run on {quote(source.name)}{differs}. {error}",
            problems=error.problems,
        ) from None
    # A truth and a credit belong to the bytes, whatever the file is now called.
    if (example := _with_digest(source.digest)) is not None:
        source = replace(example, name=source.name)
    elif same and saved.data_file.simulated and not source.simulated:
        source = replace(source, credit=SIMULATED_CREDIT)
    return Restored(source, cohort, "" if same else _differs(saved))


def check_outside(analysis: Analysis, restored: Restored) -> None:
    """Raises `DataError` if the data rules out the saved size or onsets, as a later extract may.

    The dashboard opens such an analysis with a serious warning instead, so that it can be put right there.
    """
    outside, cohort = analysis.outside, restored.cohort
    if analysis.model.event_first_is_lost:
        return
    try:
        if outside.size is not None:
            StatedSize.checked(outside.size, outside.reaching, len(cohort) + stood_for(cohort))
        if outside.onsets:
            life_table(cohort, onsets_table(outside.onsets), reaching=outside.reaching)
    except DataError as error:
        raise DataError(
            f"The saved size or onsets of the community cannot be used with {quote(restored.source.name)}. "
            f"{error.describe(arguments=False)} Open both in the dashboard, correct it, and save the "
            "analysis again."
        ) from None


def _with_digest(digest: str, at_hand: Iterable[Source] = ()) -> Source | None:
    sources = (*at_hand, *(example.source for example in EXAMPLES.values()))
    return next((source for source in sources if source.digest == digest), None)


def _differs(saved: Saved) -> str:
    close = saved.settings.data.close
    stated = "" if close is None else f" ({quote(close)})"
    truth = " That file was simulated, and its simulated truth does not apply here."
    truth = truth if saved.data_file.simulated else ""
    return (
        f"The data differs from the file that this analysis was saved with, {quote(saved.data_file.name)}, "
        f"so the numbers may differ too.{truth} Check that the close of "
        f"recruitment{stated} and the wording are still right.{_stated_for_that_file(saved.settings)}"
    )


def _stated_for_that_file(analysis: Analysis) -> str:
    """For the command, which can neither ask nor offer a setting back, and so runs what was saved."""
    names = [reset.name for reset in without_stale(analysis, analysis, other_file=True).resets]
    if analysis.data.invalid == "exclude":
        names.append("the agreement to leave out rows that cannot be analysed")
    return (
        f" These were given for that file, and are used as they stand: {'; '.join(names)}." if names else ""
    )
