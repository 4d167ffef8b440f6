"""From bytes to text, in whatever encoding the file was saved."""

from __future__ import annotations

import codecs
import re

from referral_core.errors import DataError
from referral_core.reading.cells import quote
from referral_core.reading.notes import Note

CODE_PAGES = {
    "cp1252": "Western European (Windows)",
    "cp1250": "Central European (Windows)",
    "cp1251": "Cyrillic (Windows)",
    "cp1253": "Greek (Windows)",
    "cp1254": "Turkish (Windows)",
    "cp1255": "Hebrew (Windows)",
    "cp1256": "Arabic (Windows)",
    "cp1257": "Baltic (Windows)",
    "mac_roman": "Western European (Mac)",
    "cp850": "Western European (DOS)",
    "cp932": "Japanese",
    "gb18030": "Chinese (simplified)",
    "big5": "Chinese (traditional)",
    "cp949": "Korean",
}
# UTF-32 comes first, as its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_NOT_ASCII = re.compile(rb"[\x80-\xff]")
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_SAMPLE = 200_000


def decode(content: bytes, encoding: str | None) -> tuple[str, list[Note]]:
    """The text, and a note if its encoding had to be guessed."""
    notes = []
    if known := encoding or _marked_encoding(content):
        text = _decode_as(content, known)
    else:
        try:
            text = content.decode()
        except UnicodeDecodeError:
            guess = _guess_code_page(content)
            text = _decode_western(content) if guess == "cp1252" else _decode_as(content, guess)
            notes.append(_guessed(guess))
    # DOS programs end a file with Ctrl-Z, and some exports pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if len(_CONTROL.findall(text[:_SAMPLE])) > 0.01 * min(len(text), _SAMPLE):
        raise DataError(
            "The file is neither text nor a format that can be read here. "
            "Save it as CSV, Excel, SPSS, Stata, SAS or Parquet."
        )
    return text, notes


def decode_cells(cells: list[bytes], encoding: str | None) -> tuple[list[str], list[Note]]:
    """The texts of a file that does not truly say how they are encoded. Any in UTF-8 are left so."""
    if encoding:
        return [_decode_as(cell, encoding) for cell in cells], []
    legacy = {cell for cell in cells if cell.decode(errors="ignore").encode() != cell}
    guess = _guess_code_page(b" ".join(sorted(legacy)))
    texts = [cell.decode(guess if cell in legacy else "utf-8", errors="replace") for cell in cells]
    return texts, [_guessed(guess)]


def _guessed(code_page: str) -> Note:
    said = f"The file is not in UTF-8, and was read as {CODE_PAGES[code_page]}."
    return Note("encoding", f"{said} If accents look wrong, choose another encoding.")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 still shows: the digits and commas have a zero in every other byte.
    even, odd = content[0:2000:2], content[1:2000:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.5 * len(zeros) and others.count(0) < 0.1 * len(others):
            return encoding
    return None


def _decode_as(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except LookupError:
        cause = f"There is no encoding called {quote(encoding)}."
    except UnicodeError:
        cause = f"The file cannot be read as {quote(encoding)}."
    raise DataError(
        f"{cause} Choose another encoding, or save the file as CSV UTF-8.",
        setting="encoding",
        choices=("utf-8", *CODE_PAGES),
    )


def _guess_code_page(content: bytes) -> str:
    from charset_normalizer import from_bytes

    # Only the words with accents carry evidence, and a table's digits would drown them.
    first = _NOT_ASCII.search(content)
    start = max(0, first.start() - 50) if first else 0
    found = dict.fromkeys(
        word for word in _WORD.findall(content, start, start + _SAMPLE) if not word.isascii()
    )
    sample = b" ".join(found)
    # Western text has an accent here and there. Other alphabets have little else.
    if not re.search(rb"[\x80-\xff]{4}|[\x81\x83\x8d\x8f\x90\x9d]|[a-z][\x82-\x8e\xa3\xb3\xb9][a-z]", sample):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=list(CODE_PAGES)).best()
    return best.encoding if best and best.encoding in CODE_PAGES else "cp1252"


def _decode_western(content: bytes) -> str:
    """Line by line, since rows pasted into a UTF-8 file would otherwise split "modéré" in two categories."""

    def decode_line(line: bytes) -> str:
        try:
            return line.decode()
        except UnicodeDecodeError:
            return line.decode("cp1252", errors="replace")

    return "".join(map(decode_line, content.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)))
