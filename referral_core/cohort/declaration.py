"""How an option is declared: as one field of a dataclass, which everything that shows the option reads."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

ROUTES = ("dates", "durations", "ages")
"""The ways in which a table can give its times. Each has a constructor."""


@dataclass(frozen=True)
class Option:
    default: Any
    label: str
    """Its row in the table of settings, by which scripts find it in a workbook."""
    help: str
    """For the constructors' docstrings and the widget's tooltip, so in words that suit both."""
    prompt: str = ""
    """The widget's label, where `label` would not do."""
    choices: Mapping[Any, str] = field(default_factory=dict)
    """Each value that it may have, with its everyday name."""
    routes: tuple[str, ...] = ROUTES
    """The constructors that take it."""
    is_column: bool = False
    added: tuple[int, Any] | None = None
    """The version of the saved file that added it, and the JSON value that does what earlier releases did.

    That value is written out, so that the default is free to change.
    """


def option(default: Any, label: str, help: str, **more: Any) -> Any:
    """A dataclass field. The arguments are those of `Option`."""
    return field(default=default, metadata={"option": Option(default, label, help, **more)})


def column(label: str, help: str, **more: Any) -> Any:
    """An option that names a column of the table."""
    return option(None, label, help, is_column=True, **more)


def declared(settings: Any) -> dict[str, Option]:
    """The options of a dataclass or of an instance, by name, in order."""
    return {each.name: each.metadata["option"] for each in fields(settings) if "option" in each.metadata}
