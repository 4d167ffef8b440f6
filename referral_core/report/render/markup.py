"""HTML comes only from templates, which escape whatever they are given."""

from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

TEMPLATES = Path(__file__).parent / "templates"


def render(template: Path, macro: str, *arguments: Any, **named: Any) -> str:
    """The HTML of one macro. Its template may import those beside it, and those in `TEMPLATES`."""
    macros = _environment(template.parent).get_template(template.name).module
    # A plain string, since jinja's own kind would escape any text that was later added to it.
    return str(getattr(macros, macro)(*arguments, **named)).strip()


@cache
def _environment(folder: Path) -> Environment:
    return Environment(
        loader=FileSystemLoader([folder, TEMPLATES]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
