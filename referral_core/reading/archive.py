"""The parts of a zipped workbook (.xlsx, .xlsb or .ods) that the workbook library says nothing about."""

from __future__ import annotations

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Iterable
from xml.etree import ElementTree

from referral_core.errors import DataError
from referral_core.reading import limits, open_document, sheet_parts
from referral_core.reading.sheet_parts import Survey

_MAIN_PART = re.compile(r"(.*/)?workbook\.(xml|bin)|content\.xml")
_XML_1904 = re.compile(rb"""date1904=["'](1|true)["']|null-date [^>]*date-value=["']1904-""")
# Record types in an .xlsb workbook.
_PROPERTIES, _SHEET = 153, 156
_BLOCK = 2**22


class Archive:
    def __init__(self, content: bytes) -> None:
        self._content = content
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        limits.check_unpacked_size(sum(member.file_size for member in self._zip.infolist()))
        self._members = {_path(member.filename): member for member in self._zip.infolist()}
        mains = sorted(filter(_MAIN_PART.fullmatch, self._members), key=len)
        if not mains:
            raise DataError(
                "The file is a zip archive or a document, not an .xlsx, .xlsb or .ods workbook. "
                "Unpack it, or save the table as .xlsx or CSV."
            )
        self._main, self._binary = mains[0], mains[0].endswith(".bin")
        for member in self._zip.infolist():
            # Reading to the end proves that the member is no larger than it claims.
            with self._zip.open(member) as stream:
                while stream.read(_BLOCK):
                    pass
        self._sheets = {} if self._main == "content.xml" else self._find_sheets()

    def counts_from_1904(self) -> bool:
        if not self._binary:
            with self._zip.open(self._members[self._main]) as stream:
                return _XML_1904.search(stream.read(_BLOCK)) is not None
        part = self._read(self._main)
        return any(kind == _PROPERTIES and part[start] & 1 for kind, start, _ in sheet_parts.records(part))

    def closed_up(self) -> tuple[bytes, dict[str, Survey]]:
        """The workbook with the gaps in its sparse sheets closed, and each sheet's survey, by name."""
        changed: dict[zipfile.ZipInfo, Iterable[bytes]]
        if self._main == "content.xml":
            part, surveys = open_document.close_up(self._read(self._main))
            changed = {self._members[self._main]: [part]} if surveys else {}
        else:
            look = sheet_parts.survey_binary if self._binary else sheet_parts.survey_xml
            close_up = sheet_parts.close_up_binary if self._binary else sheet_parts.close_up_xml
            surveys = {name: look(self._zip.open(member)) for name, member in self._sheets.items()}
            changed = {
                member: close_up(self._zip.open(member), surveys[name])
                for name, member in self._sheets.items()
                if surveys[name].sparse
            }
        return self._copy_with(changed) if changed else self._content, surveys

    def _copy_with(self, changed: dict[zipfile.ZipInfo, Iterable[bytes]]) -> bytes:
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
            for member in self._zip.infolist():
                with copy.open(member.filename, "w") as target:
                    target.writelines(changed[member] if member in changed else [self._zip.read(member)])
        return file.getvalue()

    def _read(self, path: str) -> bytes:
        return self._zip.read(self._members[path])

    def _find_sheets(self) -> dict[str, zipfile.ZipInfo]:
        folder, name = posixpath.split(self._main)
        links = ElementTree.fromstring(self._read(posixpath.join(folder, "_rels", f"{name}.rels")))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        found = {}
        for sheet, link in self._binary_links() if self._binary else self._xml_links():
            target = _path(targets.get(link, ""))
            # Writers differ on whether a target starts from the workbook's folder or from the root.
            for path in (target, _path(f"{folder}/{target}")):
                if path in self._members:
                    found[sheet] = self._members[path]
        return found

    def _xml_links(self) -> list[tuple[str, str]]:
        return [
            (sheet.attrib["name"], link)
            for sheet in ElementTree.fromstring(self._read(self._main)).iterfind(".//{*}sheet")
            for attribute, link in sheet.items()
            if attribute.rpartition("}")[2] == "id"
        ]

    def _binary_links(self) -> list[tuple[str, str]]:
        part, links = self._read(self._main), []
        for kind, start, end in sheet_parts.records(part):
            if kind == _SHEET:
                # After eight bytes come the link and the name, each behind its length.
                link_end = start + 12 + 2 * max(0, struct.unpack_from("<i", part, start + 8)[0])
                name, link = part[link_end + 4 : end], part[start + 12 : link_end]
                links.append((name.decode("utf-16-le"), link.decode("utf-16-le")))
        return links


def _path(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/").lower()).lstrip("/")
