"""The one answer that every page and document shows. `answer_for` is the only place that picks its kind."""

from collections.abc import Mapping
from typing import Any

from referral_core.analysis.answer.base import Answer
from referral_core.analysis.answer.corrected import Corrected
from referral_core.analysis.answer.delayed_entry import DelayedEntry
from referral_core.analysis.answer.known_size import WithKnownSize
from referral_core.analysis.results import Results
from referral_core.analysis.settings import Analysis, Extra, Source
from referral_core.checks.finding import Finding

__all__ = ["Answer", "answer_for"]


def answer_for(
    source: Source,
    analysis: Analysis,
    results: Results,
    findings: Mapping[str, Finding] | None = None,
    outcomes: Mapping[Extra, Any] | None = None,
    notice: str = "",
) -> Answer:
    """This is quick: each figure is worked out when it is asked for."""
    kind: type[Answer]
    if results.model.event_first_is_lost:
        kind = DelayedEntry
    elif results.known:
        kind = WithKnownSize
    elif results.main_fit:
        kind = Corrected
    else:
        kind = Answer
    return kind(source, analysis, results, findings or {}, outcomes or {}, notice)
