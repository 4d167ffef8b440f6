"""Every output, read back as text."""

import io
import zipfile
from decimal import ROUND_HALF_UP, Decimal
from xml.etree import ElementTree

from referral_core.report.render.formats import CONSOLE, FORMATS
from tests.report.made import Document, cells

OUTPUTS = FORMATS | {"console": CONSOLE}


def as_excel_shows(cell):
    """For the formats with a fixed number of decimals."""
    if cell.data_type != "n" or not cell.number_format.startswith("#,##0"):
        return str(cell.value)
    step = Decimal(cell.number_format.removeprefix("#,##"))
    return f"{Decimal(f'{cell.value:.15g}').quantize(step, ROUND_HALF_UP):,}"


def readable(name, content):
    """All the text of a file, whatever is packed or hidden inside it, with ordinary spaces."""
    return "\n".join(_texts(name, content)).replace("\u00a0", " ")


def _texts(name, content):
    if name.endswith(".xlsx"):
        yield from (as_excel_shows(cell) for found in cells(content).values() for cell in found)
    elif name.endswith(".html"):
        document = Document(content)
        yield document.text
        yield from (attributes["alt"] for _, attributes in document.tags if "alt" in attributes)
        yield from (readable(".svg", image) for image in document.images)
    elif name.endswith((".docx", ".pptx", ".zip")):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            yield from (readable(part, archive.read(part)) for part in archive.namelist())
    elif name.endswith((".xml", ".svg")):
        for node in ElementTree.fromstring(content).iter():
            if node.tag.endswith(("}p", "}text", "}v", "}title")):
                yield "".join(node.itertext())
            yield from (node.get(alt) for alt in ("descr", "title") if node.get(alt))
    elif name.endswith(".txt"):
        yield " ".join(content.decode().split())
