"""The files that a briefing can be written as, for the command and the Briefing page alike."""

from collections.abc import Callable
from dataclasses import dataclass

from referral_core.report.documents.briefing import Briefing
from referral_core.report.documents.document import briefing_html
from referral_core.report.documents.workbook import briefing_workbook

_OFFICE = "application/vnd.openxmlformats-officedocument"


@dataclass(frozen=True)
class Format:
    file_name: str
    write: Callable[[Briefing], bytes]
    media_type: str
    label: str


FORMATS = {
    "html": Format("briefing.html", briefing_html, "text/html", "Briefing (HTML)"),
    "xlsx": Format("tables.xlsx", briefing_workbook, f"{_OFFICE}.spreadsheetml.sheet", "Tables (Excel)"),
}
