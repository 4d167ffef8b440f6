"""Who was on file, who was left out and why, and what became of those analysed."""

import numpy as np

from referral_core.model.people import deaths_watched
from referral_core.report.charts.images.flow import Box, Flow
from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.data_methods import subgroup
from referral_core.report.documents.paper.cells import capitalised
from referral_core.report.documents.paper.records import Figure, sentences
from referral_core.report.documents.small_counts import HIDDEN
from referral_core.report.words.events import reached


def outcomes(briefing: Briefing) -> dict[str, int | None]:
    """How follow-up ended. The counts add up to the number analysed, and None is a hidden one."""
    cohort, small = briefing.results.cohort, briefing.small
    nobody = np.zeros(len(cohort), bool)
    died = nobody if cohort.death is None else deaths_watched(cohort)[0]
    treated = nobody if cohort.treatment is None else cohort.treatment <= cohort.follow_up_end
    others = {
        "Died first": int(died.sum()),
        "Began treatment first": int((treated & ~cohort.event & ~died).sum()),
        "Event-free when last seen": int((~cohort.event & ~died & ~treated).sum()),
    }
    others = {name: count for name, count in others.items() if count}
    had_it, events = capitalised(reached(briefing.analysis.wording)), int(cohort.event.sum())
    if small.hides(events, len(cohort)):
        return dict.fromkeys([had_it, *others])
    # The number of events is given elsewhere, so it cannot guard another count. So is the number of deaths.
    known = {had_it: events}
    if "Died first" in others and not small.hides(others["Died first"], len(cohort) - events):
        known["Died first"] = others.pop("Died first")
    return {**known, **small.shown(others)}


def flow_figure(briefing: Briefing) -> Figure:
    cohort, wording = briefing.results.cohort, briefing.analysis.wording
    left_out = briefing.small.left_out(cohort)
    boxes = _down_to_the_subgroup(briefing, left_out.on_file)
    if len(cohort.excluded):
        reasons = [_counted(why, count) for why, count in left_out.reasons.items()]
        boxes.append(Box(_counted("Left out", left_out.in_all), reasons, "side"))
    else:
        boxes.append(Box(_counted("Left out", 0), place="side"))
    ends = [_counted(name, count) for name, count in outcomes(briefing).items()]
    boxes.append(Box(_counted("Analysed", len(cohort)), ends))
    return Figure(
        f"Flow of people from the records of {wording.place} to the analysis",
        Flow(boxes),
        sentences(
            "Anyone with several problems is counted under the first." * (len(left_out.reasons) > 1),
            "The last box shows how each person's follow-up ended.",
        ),
        ". ".join(f"{box.heading}: {'; '.join(box.details)}".removesuffix(": ") for box in boxes) + ".",
    )


def _down_to_the_subgroup(briefing: Briefing, wanted: int | None) -> list[Box]:
    if not (whose := subgroup(briefing.analysis.data)):
        return [Box(_counted("People on file", wanted))]
    outside: int | None = briefing.results.cohort.outside_subgroup
    if outside and briefing.small.is_small(outside):
        outside = None
    return [
        Box(_counted("People on file", None if wanted is None or outside is None else wanted + outside)),
        Box(_counted("Outside the subgroup", outside), place="side"),
        Box(_counted(f"In the subgroup {whose}", wanted)),
    ]


def _counted(who: str, count: int | None) -> str:
    """With spaces that do not break."""
    return f"{who} ({HIDDEN})" if count is None else f"{who} (n\u00a0=\u00a0{count:,})"
