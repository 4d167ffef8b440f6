"""What a frozen dataclass needs before its arrays and tables are frozen too."""

from dataclasses import MISSING
from typing import Any, Generic, TypeVar

import numpy as np

T = TypeVar("T")


class ReadOnlyArrays:
    """Makes a dataclass's arrays read-only, after construction and after unpickling."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray) and value.flags.writeable:
                # A copy, since the caller may still write to the original.
                vars(self)[name] = private = value.copy()
                private.flags.writeable = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()


class Copied(Generic[T]):
    """A dataclass field that hands out copies, for pandas objects, which cannot be made read-only."""

    def __init__(self, default: Any = MISSING) -> None:
        self.default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            if self.default is MISSING:
                raise AttributeError(self.name)
            return self.default
        return _copy(vars(instance)[self.name])

    def __set__(self, instance: Any, value: T) -> None:
        vars(instance)[self.name] = _copy(value)


def _copy(value: Any) -> Any:
    return None if value is None else value.copy()
