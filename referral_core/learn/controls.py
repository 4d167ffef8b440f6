"""What a student can change. One record draws the control, and checks its value in a link."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

Setting = Mapping[str, Any]
"""Each control's value, under its name."""


@dataclass(frozen=True)
class Slider:
    """`shown` is a printf format. `start` is the value before anyone moves it."""

    name: str
    label: str
    low: float
    high: float
    step: float
    start: float
    shown: str
    about: str

    @property
    def values(self) -> tuple[float, ...]:
        steps = round((self.high - self.low) / self.step)
        return tuple(round(self.low + number * self.step, 6) for number in range(steps + 1))

    @property
    def rule(self) -> str:
        return f"a number from {self.low:g} to {self.high:g}, in steps of {self.step:g}"

    def read(self, text: str) -> float | None:
        """None if the slider has no such stop."""
        try:
            number = round(float(text), 6)
        except ValueError:
            return None
        return next((value for value in self.values if value == number), None)


@dataclass(frozen=True)
class Choice:
    name: str
    label: str
    values: tuple[str, ...]
    start: str
    about: str

    @property
    def rule(self) -> str:
        return " or ".join(self.values)

    def read(self, text: str) -> str | None:
        return text if text in self.values else None


Control = Slider | Choice


def starting(controls: Iterable[Control]) -> dict[str, Any]:
    return {control.name: control.start for control in controls}
