"""The kinds of value that a table or a sentence can hold, and how each reads.

A figure takes one number, or an `Estimate` with its 95% limits. `str` gives "12% (8–17)", `ci` gives
"12% (95% CI 8–17)" and `point` gives "12%".
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from referral_core.intervals import Estimate
from referral_core.typeset.small_counts import is_small, released, threshold

NO_LIMIT = "no limit"
CONFIDENCE_LIMITS = ("95% lower", "95% upper")
_MOST_DECIMALS = 6
_NOT_IN_XML = re.compile(r"[\x00-\x09\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Text:
    """Scripts find a workbook's rows by their text. So `key` goes there, if readers see other words."""

    text: str
    key: str = ""

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Group:
    """The name of a group of so many people, which is not given if they are few."""

    name: str
    people: int

    def __str__(self) -> str:
        return "a small group" if is_small(self.people) else self.name


@dataclass(frozen=True)
class Figure:
    """What every number shares. A kind says how many `decimals` it deserves, and any `bound` on it."""

    value: float | Estimate
    unit: ClassVar[str] = ""
    scale: ClassVar[float] = 1.0
    limit_names: ClassVar[tuple[str, str]] = CONFIDENCE_LIMITS

    def decimals(self, number: float) -> int:
        raise NotImplementedError

    def bound(self, number: float) -> str:
        """Such as "<0.1", in place of a number that is too small or too large to print. Usually empty."""
        return ""

    def shown(self, number: float) -> float:
        """The number that may leave the dashboard. With a threshold, it has no more digits than its text."""
        scaled = self.scale * number
        return (
            scaled if threshold() is None or math.isinf(scaled) else _rounded(scaled, self.decimals(number))
        )

    @property
    def numbers(self) -> tuple[float, ...]:
        """The estimate, then any limits."""
        value = self.value
        return (value.estimate, value.lower, value.upper) if isinstance(value, Estimate) else (float(value),)

    @property
    def has_limits(self) -> bool:
        return isinstance(self.value, Estimate)

    @property
    def drawn(self) -> float:
        """For a chart's mark."""
        return self.shown(self.numbers[0])

    @property
    def point(self) -> str:
        estimate = self.numbers[0]
        return self.digits(estimate) + (self.unit if math.isfinite(estimate) else "")

    @property
    def limits(self) -> str:
        """Such as "8–17". Empty if there are none, or the figure is exact."""
        if not self.has_limits or not self.numbers[1] < self.numbers[2]:
            return ""
        lower, upper = map(self.digits, self.numbers[1:])
        if upper == NO_LIMIT:
            return f"{lower} or more"
        return f"{lower}–{upper}" if lower[0].isdigit() and upper[0].isdigit() else f"{lower} to {upper}"

    @property
    def interval(self) -> str:
        return self.limits and f"95% CI {self.limits}"

    @property
    def ci(self) -> str:
        return f"{self.point} ({self.interval})" if self.limits else self.point

    def __str__(self) -> str:
        return f"{self.point} ({self.limits})" if self.limits else self.point

    def digits(self, number: float) -> str:
        if not math.isfinite(number):
            return NO_LIMIT if math.isinf(number) else ""
        places = self.decimals(number)
        written = self.bound(number) or f"{_rounded(self.shown(number), places):z,.{places}f}"
        return written.replace("-", "−")

    def in_workbook(self, number: float) -> tuple[float | str, str]:
        """The value to store, and the Excel format in which it reads as it does everywhere else."""
        if not math.isfinite(number) or (threshold() and self.bound(number)):
            return self.digits(number), "General"
        if bound := self.bound(number):
            # The bound stands only while the cell holds a number beyond it.
            edge = bound.replace(",", "")
            return self.shown(number), f'[{edge}]"{bound}";General'
        places = self.decimals(number)
        return self.shown(number), f"#,##0.{'0' * places}" if places else "#,##0"


@dataclass(frozen=True)
class Count(Figure):
    """A number of people or events, counted or estimated. This is what protects small counts."""

    def decimals(self, number: float) -> int:
        return 0

    def bound(self, number: float) -> str:
        return f"<{threshold():,}" if is_small(number) else ""

    def shown(self, number: float) -> float:
        return 0 if is_small(number) else released(number)

    def of(self, thing: str, things: str = "") -> Counted:
        """Such as "1 death" or "12 deaths"."""
        return Counted(self, thing, things or f"{thing}s")

    @property
    def people(self) -> Counted:
        return self.of("person", "people")


@dataclass(frozen=True)
class Counted:
    count: Count
    thing: str
    things: str

    def __str__(self) -> str:
        number = self.count.point
        return f"{number} {self.thing if number == '1' else self.things}"


@dataclass(frozen=True)
class Share(Figure):
    """A model's or a curve's proportion, in whole per cents. Rare never reads as impossible."""

    unit: ClassVar[str] = "%"
    scale: ClassVar[float] = 100.0

    def decimals(self, number: float) -> int:
        return int(threshold() is None and 0 < min(abs(number), abs(1 - number)) < 0.0095)

    def bound(self, number: float) -> str:
        edge, low, high = (0.001, "<0.1", ">99.9") if threshold() is None else (0.005, "<1", ">99")
        if 0 < number <= edge:
            return low
        return high if 1 - edge <= number < 1 else ""


@dataclass(frozen=True)
class ShareOfPeople(Share):
    """So many people `out_of` so many. It is worked out from the counts as they are shown."""

    out_of: float = 1.0

    @property
    def numbers(self) -> tuple[float, ...]:
        (people,) = super().numbers
        return (min(released(people) / released(self.out_of), 1.0),)

    @property
    def drawn(self) -> float:
        return 0.0 if self._is_hidden else super().drawn

    def bound(self, number: float) -> str:
        if self._is_hidden:
            return f"<{min(math.ceil(100 * (threshold() or 0) / released(self.out_of)), 100)}"
        return super().bound(number)

    @property
    def _is_hidden(self) -> bool:
        return is_small(super().numbers[0])


@dataclass(frozen=True)
class Rate(Figure):
    """A change for each year, in per cents."""

    unit: ClassVar[str] = "%"
    scale: ClassVar[float] = 100.0

    def decimals(self, number: float) -> int:
        return 2 if 0 < abs(self.numbers[0]) < 0.001 else 1


@dataclass(frozen=True)
class Number(Figure):
    """Any number that says nothing of how many people there are. By default, to three significant digits."""

    places: int | None = None

    def decimals(self, number: float) -> int:
        return _places(self.numbers[0], 3) if self.places is None else self.places


@dataclass(frozen=True)
class Quartiles(Number):
    """A median, whose limits are its quartiles and no confidence interval."""

    limit_names: ClassVar[tuple[str, str]] = ("lower quartile", "upper quartile")


@dataclass(frozen=True)
class Exact(Figure):
    """A number that was chosen and not estimated, such as a horizon, with no trailing zeros."""

    def decimals(self, number: float) -> int:
        return len(f"{number:.{_places(number, 3)}f}".partition(".")[2].rstrip("0"))


@dataclass(frozen=True)
class Year(Figure):
    """A calendar year, or a row's number: no thousands are marked."""

    def digits(self, number: float) -> str:
        return f"{number:.0f}"

    def in_workbook(self, number: float) -> tuple[float | str, str]:
        return number, "0"


@dataclass(frozen=True)
class Coefficient(Figure):
    """A parameter, to four decimals unless it is tiny. With `se` and no limits, that goes in the brackets."""

    se: float | None = None

    def decimals(self, number: float) -> int:
        return 4 if abs(self.numbers[0]) >= 0.001 else max(_places(self.numbers[0], 2), 4)

    def __str__(self) -> str:
        return super().__str__() if self.se is None else f"{self.point} ({self.digits(self.se)})"


@dataclass(frozen=True)
class Proportion(Coefficient):
    """A parameter that is a share of people, such as π. With a threshold, it too is a whole per cent."""

    def decimals(self, number: float) -> int:
        return 4 if threshold() is None else 2


@dataclass(frozen=True)
class Ratio(Figure):
    """To two decimals, or more where a limit would blur into the estimate or into 1."""

    def decimals(self, number: float) -> int:
        estimate, *limits = self.numbers
        if number >= 10 or number < 0.1:
            return max(_places(number, 2), 1)
        for places in (2, 3):
            if {round(limit, places) for limit in limits}.isdisjoint((round(estimate, places), 1)):
                return places
        return 4

    def bound(self, number: float) -> str:
        if number < 0.001:
            return "<0.001"
        return ">1,000" if number > 1000 else ""


@dataclass(frozen=True)
class P(Figure):
    """A p-value."""

    def decimals(self, number: float) -> int:
        return 3 if number < 0.1 else 2

    def bound(self, number: float) -> str:
        if number < 0.001:
            return "<0.001"
        return ">0.99" if number > 0.99 else ""

    @property
    def phrase(self) -> str:
        """Such as "p = 0.03" or "p < 0.001"."""
        text = self.point
        return f"p {text[0]} {text[1:]}" if text[0] in "<>" else f"p = {text}"


def years(time: float) -> str:
    number = Exact(time).point
    return "1 year" if number == "1" else f"{number} years"


def listed(words: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def joined(*sentences: str) -> str:
    """As one paragraph, without the empty ones."""
    return " ".join(filter(None, sentences))


def capitalised(name: object) -> str:
    """A name such as "eGFR" keeps its own case."""
    text = str(name)
    first = text.partition(" ")[0]
    return text[:1].upper() + text[1:] if first.islower() and "_" not in first else text


def printable(text: str) -> str:
    """Without the characters that no document can hold."""
    return _NOT_IN_XML.sub(" ", text)


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def _rounded(number: float, places: int) -> float:
    """A half goes away from zero, as it does in Excel. Python alone would send it to the even digit."""
    return round(number * (1 + 1e-14), places)


def _places(number: float, digits: int) -> int:
    """The decimals that give so many significant digits."""
    if number == 0 or not math.isfinite(number):
        return 0
    return min(max(digits - 1 - math.floor(math.log10(abs(number))), 0), _MOST_DECIMALS)
