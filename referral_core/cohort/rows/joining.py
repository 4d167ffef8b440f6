"""One row for each person, from a table that names them in an ID column."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from referral_core.arrays import Flags, Floats, Ints
from referral_core.cohort.audit import FIRST_ROW, Audit
from referral_core.cohort.dates.periods import DAYS_PER_YEAR
from referral_core.cohort.dates.reader import DateReader, today
from referral_core.cohort.options import LIMITS, Options
from referral_core.cohort.rows.ids import people_of_rows
from referral_core.cohort.rows.visits import Visits, cell_codes
from referral_core.cohort.times.from_durations import UNITS_PER_YEAR
from referral_core.cohort.times.statuses import list_statuses, read_status
from referral_core.reading.cells import quote, quote_some, says_no_event
from referral_core.reading.date_text import ORDERS
from referral_core.typeset.cells import Count

_FILL_IT_IN = "It may be their first visit or their last. Fill it in or, if it is no visit, delete the row."
_ONE_EACH = ("event_date", "death", "birth", "onset_date", *LIMITS)
# The first word of a rule that names no column, and the roles that may hold the cell at fault.
_ROLES_OF_RULES = {
    "referral": ("referral",),
    "exit": ("exit",),
    "event": ("event_date", "exit"),
    "status": ("event",),
    "death": ("death",),
    "treated": ("treatment",),
    "treatment": ("treatment",),
    "clear": ("last_clear",),
    "last": ("last_clear",),
    "born": ("birth",),
}
Finding = Callable[[Audit], None]
"""Reports a fault or a doubt about some people's rows, once the joined table has an audit."""


@dataclass(frozen=True)
class Joined:
    """Each person keeps the number of their first row."""

    table: pd.DataFrame
    options: Options
    findings: list[Finding] = field(default_factory=list)
    sources: dict[str, Ints] = field(default_factory=dict)
    """For each column in use, the number of the row that each person's value comes from."""

    def report_to(self, audit: Audit) -> None:
        """Give the joined table's audit the faults and doubts, and the rows to name for its own."""
        audit.sources = dict(self.sources)
        for word, roles in _ROLES_OF_RULES.items():
            columns = [audit.find(self.options.column_of(role)) for role in roles]
            if found := [name for name in columns if name in self.sources]:
                audit.blamed[word] = found[0]
        for report in self.findings:
            report(audit)


def join_rows(audit: Audit, options: Options) -> Joined:
    ids = cell_codes(audit.column(options.id, "id"), exact_case=True)
    audit.notes = [note for note in audit.notes if note.kind != "repeated_ids"]
    person = people_of_rows(audit.table, ids)
    if person.max() + 1 == len(person):
        return Joined(audit.table, options)

    times = _times(audit, options)
    joiner = _Joiner(audit, options, Visits.of(person, times["referral"], times["exit"]))
    joiner.check_ids(ids[joiner.visits.position] < 0)
    joiner.take_constants()
    joiner.take_follow_up()
    joiner.take_tests_and_treatment(times)
    joiner.take_covariates()
    joiner.take_age()
    return joiner.joined()


def _times(audit: Audit, options: Options) -> dict[str, Floats]:
    """The times that order a person's rows, in days. NaN where a row has none."""
    roles = ("referral", "exit", "treatment", "last_clear")
    names = {role: options.column_of(role) for role in roles if role in roles[:2] or options.gives(role)}
    if not options.dated:
        days = DAYS_PER_YEAR / UNITS_PER_YEAR.get(options.unit, 1.0)
        return {role: _numbers(audit, audit.column(name, role), days) for role, name in names.items()}
    # The joined table is read again, and gives its own notes then.
    reader = DateReader.scan(Audit(audit.table), {"onset": options.onsets[0]} | names, options.date_order)
    order, latest = reader.order or ORDERS[0], today() + DAYS_PER_YEAR
    return {role: reader.columns[role].periods(order, latest).day("middle") for role in names}


def _numbers(audit: Audit, column: pd.Series, days: float) -> Floats:
    if pd.api.types.is_timedelta64_dtype(column.dtype):
        return column.dt.total_seconds().to_numpy() / 86_400
    return audit.as_numbers(column)[0] * days


@dataclass
class _Joiner:
    audit: Audit
    options: Options
    visits: Visits
    findings: list[Finding] = field(default_factory=list)
    chosen: dict[str, Ints] = field(default_factory=dict)
    """For each column in use, the row that each person's value comes from."""
    first_visit: Ints | None = None
    """The rows that give the referral, where one column holds the date of every visit."""

    def codes(self, name: str) -> Ints:
        return cell_codes(self.audit.column(name, "id"))[self.visits.position]

    def numbered(self, rows: Ints) -> Ints:
        return self.audit.rows[self.visits.position[rows]]

    def fault(self, rows: Flags, rule: str, reason: str, advice: str, column: str | None = None) -> None:
        """Why some people's rows cannot be joined. Each person's first row at fault is named."""
        if rows.any():
            who, first = self.visits.any(rows), self.numbered(self.visits.first(rows))
            self.findings.append(lambda audit: audit.reject(who, rule, reason, advice, column, first))

    def conflict(self, rows: Flags, name: str, where: str = "rows") -> None:
        reason = f"{quote(name)} differs between a person's {where}"
        advice = f"Correct the rows, or check that {quote(self.options.id)} is one person's alone."
        self.fault(rows, "rows_conflict", reason, advice, name)

    def doubt(self, kind: str, before: str, rows: Flags, after: str) -> None:
        if rows.any():
            who, first = self.visits.any(rows), self.numbered(self.visits.first(rows))
            self.findings.append(lambda audit: audit.doubt_rows(kind, before, who, after, first))

    def check_ids(self, blank: Flags) -> None:
        name, matched = self.options.id, self.visits.of_owner(~blank)
        reason = f"{quote(name)} is missing in one of a person's rows"
        advice = "The row's other cells match someone on file, whose follow-up may be incomplete without it."
        self.fault(blank & matched, "missing_id", reason, f"{advice} Say whose row it is.", name)
        self.fault(blank & ~matched, "no_id", f"{quote(name)} is missing", "Say whose row it is.")

    def take_age(self) -> None:
        """An age at onset is the same in every row. An age that changes must be there at the first visit."""
        visits, name, at = self.visits, self.options.age, self.options.age_at
        if name is None or at == "other" or self.audit.find(name) is None:
            return
        codes = self.codes(name)
        self.chosen[name] = visits.first(codes >= 0)
        if at == "onset":
            reason = f"{quote(name)} differs between a person's rows"
            advice = "An age at onset does not change. Is this the age at each visit?"
            self.fault(visits.odd_ones(codes), "rows_conflict", reason, advice, name)
        elif visits.varies(codes).any():
            self.chosen[name] = visits.lowest(visits.start)

    def take_constants(self) -> None:
        options = self.options
        names = [*options.onsets, *map(options.column_of, _ONE_EACH)]
        # An exit that counts from its own row's referral has no meaning beside another's.
        names += [options.referral] if options.exit_from == "referral" else []
        for name in filter(self.audit.find, names):
            codes = self.codes(name)
            self.conflict(self.visits.odd_ones(codes), name)
            self.chosen[name] = self.visits.first(codes >= 0)

    def take_follow_up(self) -> None:
        """From the first referral to the first event or, failing that, the last exit."""
        visits, options = self.visits, self.options
        for role, times in (("referral", visits.start), ("exit", visits.stop)):
            self._check_readable(options.column_of(role), times)
        self._check_intervals()
        self._check_blank_times()
        referral, exit = visits.lowest(visits.start), visits.lowest(-visits.stop)
        if options.event is not None:
            exit = self._take_status(options.event, exit)
        self.chosen[options.column_of("exit")] = exit
        if self.audit.find(options.referral) == self.audit.find(options.exit):
            self.first_visit = referral
        else:
            self.chosen[options.column_of("referral")] = referral

    def _check_readable(self, name: str, times: Floats) -> None:
        column, visits = self.audit.column(name, "id"), self.visits
        codes = self.codes(name)
        garbled = np.isnan(times) & (codes >= 0) & ~says_no_event(column)[visits.position]
        reason = f"{quote(name)} cannot be read in one of a person's rows"
        garbled &= visits.varies(codes)[visits.person]
        self.fault(garbled, "not_a_time", reason, "Correct that cell.", name)

    def _check_blank_times(self) -> None:
        """Passing over a visit with no time could move the referral, the event or the last contact."""
        visits, options, exit = self.visits, self.options, self.options.column_of("exit")
        # With no status to mark a visit, whatever the file repeats at each one does.
        repeated = [*options.onsets, options.column_of("close")]
        marks = repeated if options.event is None else [options.event]
        signs = [self.codes(name) >= 0 for name in filter(self.audit.find, marks)]
        signs.append(~np.isnan(visits.start) & visits.has_intervals())
        dated_by_status = options.event is not None and options.event_date is None
        event = self._events() if dated_by_status else np.zeros(len(visits.person), bool)
        no_exit = visits.without_time(signs, event)
        if options.event_date is not None and self.audit.find(options.referral) != self.audit.find(exit):
            none = says_no_event(self.audit.column(options.event_date, "event_date"))[visits.position]
            no_exit &= ~visits.of_owner((self.codes(options.event_date) >= 0) & ~none)
        for name, rows in ((exit, no_exit), (options.referral, visits.first_interval_without_start())):
            reason = f"{quote(name)} is missing in one of a person's rows"
            self.fault(rows, "missing_time", reason, _FILL_IT_IN, name)

    def _events(self) -> Flags:
        options = self.options
        return read_status(Audit(self.audit.table), options.event, options.event_values)[self.visits.position]

    def _check_intervals(self) -> None:
        visits = self.visits
        start, stop = visits.start, visits.stop
        before, after = visits.neighbours(~np.isnan(start) & ~np.isnan(stop))
        moved = start[after] != start[before]
        overlap = visits.flagged(after[moved & (start[after] < stop[before] - 1e-6)])
        backwards = visits.flagged(np.concatenate([before[moved], after[moved]])) & (start > stop)
        reason = "A person's rows overlap, or run backwards"
        advice = "Each row should start where the one before it stops, or all should give the same referral."
        self.fault(overlap | backwards, "rows_overlap", reason, advice)
        # The next interval often starts on the next day. Rows that are single visits leave no gap.
        if np.any(start < stop):
            gap = visits.flagged(after[moved & (start[after] > stop[before] + 1.001)])
            said = ". They were taken to be followed, and event-free, during the gap."
            self.doubt("gaps", "there is a gap in a person's follow-up before", gap, said)

    def _take_status(self, name: str, last_exit: Ints) -> Ints:
        """Chooses each person's status, and returns the row of their exit."""
        visits, options = self.visits, self.options
        codes = self.codes(name)
        self.conflict(visits.contradicting(codes), name, "rows for one day")
        self.chosen[name] = visits.last(codes >= 0)
        if options.event_date is not None and options.death_values is not None:
            return last_exit
        event = self._events()
        has_event, at = visits.any(event), visits.first(event)
        self.chosen[name] = np.where(has_event, at, self.chosen[name])
        if options.event_date is not None:
            return last_exit

        several_exits = visits.stop[visits.lowest(visits.stop)] < visits.stop[last_exit]
        goes_on = has_event & (visits.stop[at] < visits.stop[last_exit])
        ever_changes = (has_event & ~event[visits.first(codes >= 0)]).any()
        undated = has_event & several_exits & np.isnan(visits.stop[at]) | (goes_on & ~ever_changes)
        reason = f"{quote(name)} does not show at which of a person's visits the event happened"
        advice = "Give the time of the event in a column of its own, or mark only the rows from the event on."
        self.fault(event & undated[visits.person], "event_not_dated", reason, advice, name)
        known = list_statuses(self.audit, name).codes[visits.position] >= 0
        self._check_blank_statuses(name, known, event)
        clear_again = known & ~event & (visits.stop > visits.stop[at][visits.person])
        before = "a row without the event comes after one with it, in"
        after = ". Follow-up ends at the first event."
        self.doubt("rows_after_event", before, clear_again & goes_on[visits.person], after)
        return np.where(goes_on, at, last_exit)

    def _check_blank_statuses(self, name: str, known: Flags, event: Flags) -> None:
        reason = f"{quote(name)} is missing at a person's last visit"
        advice = "Fill it in. They may have had the event, so leaving them out can make the risks too low."
        self.fault(self.visits.after_last_status(known, event), "missing_status", reason, advice, name)
        self.doubt(
            "blank_before_event",
            f"{quote(name)} is missing at a visit just before the first with the event, in",
            self.visits.just_before_event(known, event),
            ". The event was dated at the first visit that records it, and may have been found earlier.",
        )

    def take_tests_and_treatment(self, times: dict[str, Floats]) -> None:
        """The first treatment, and the latest clear test."""
        visits = self.visits
        for role, sign in (("treatment", 1), ("last_clear", -1)):
            if role in times:
                name, at = self.options.column_of(role), times[role][visits.position]
                self._check_readable(name, at)
                filled = visits.first(self.codes(name) >= 0)
                self.chosen[name] = np.where(visits.any(~np.isnan(at)), visits.lowest(sign * at), filled)

    def take_covariates(self) -> None:
        visits, options, changing = self.visits, self.options, []
        taken = set(map(self.audit.find, self.chosen))
        for name in options.describing:
            if (found := self.audit.find(name)) is not None and found not in taken:
                codes = self.codes(name)
                self.conflict(visits.contradicting(codes), name, "rows for one day")
                self.chosen[name] = visits.first(codes >= 0)
                changing += [name] if visits.varies(codes).any() else []
        self.audit.note(
            "rows_joined",
            Count(len(visits.person)),
            f" rows were joined by {quote(options.id)} into ",
            Count(len(visits.firsts)).people,
            ", each numbered by their first row. Follow-up runs from the first visit to the first event, or "
            "to the last visit. Covariates are from the first visit that gives them.",
            f" Later changes in {quote_some(changing)} are not used." if changing else "",
        )

    def joined(self) -> Joined:
        audit, options, position = self.audit, self.options, self.visits.position
        first_rows = np.minimum.reduceat(position, self.visits.firsts)
        table = audit.table.iloc[first_rows].copy(deep=False)
        table.index = pd.Index(audit.rows[first_rows] - table.attrs.get("first_row", FIRST_ROW))
        for name, rows in self.chosen.items():
            table[audit.find(name)] = audit.column(name, "id").array[position[rows]]
        sources = {audit.find(name): self.numbered(rows) for name, rows in self.chosen.items()}
        if self.first_visit is not None:
            first = f"{options.referral} (first)"
            table[first] = audit.column(options.referral, "referral").array[position[self.first_visit]]
            sources[first] = self.numbered(self.first_visit)
            options = replace(options, referral=first)
        return Joined(table, options, self.findings, sources)
