"""Where every source puts what it finds, and what it had to skip."""

import datetime as dt
from array import array
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, overload

from carmenta._frozen import Frozen
from carmenta._progress import Progress
from carmenta.cycle.records import LOOKS_LIKE_FAHRENHEIT, TEMPERATURE
from carmenta.errors import InputError, ReadError
from carmenta.readers import dates, quantities
from carmenta.readers.cells import Cell, UnreadableError, tidy
from carmenta.readers.options import DateOrder, ReadOptions
from carmenta.weight.records import WEIGHT

Wanted = Literal["weight", "cycle", "heart_rate", "respiratory_rate", "spo2", "blood_pressure"]
Sample = tuple[dt.datetime, float]

# More skipped rows than this are counted, and not listed.
MOST_LISTED = 1000
_EPOCH = dt.datetime(1970, 1, 1)
_NO_ZONE = 1 << 20


class Skipped(Frozen):
    file: str
    line: int
    """In JSON or a database, the entry's number."""
    reason: str


class Report(Frozen):
    """What was made of a file. Reasons quote her values, so show it to her and do not log it."""

    source: str
    rows_read: int
    rows_skipped: int
    skipped: tuple[Skipped, ...]
    remarks: tuple[str, ...]
    """Whatever was worked out and not stated, such as a unit."""


class Samples(Sequence[Sample]):
    """(time, value) pairs in the file's order, held at 20 bytes each, as years of them may come."""

    def __init__(self) -> None:
        self._seconds, self._offsets, self._values = array("d"), array("i"), array("d")

    def append(self, time: dt.datetime, value: float) -> None:
        offset = time.utcoffset()
        self._seconds.append((time.replace(tzinfo=None) - _EPOCH).total_seconds())
        self._offsets.append(_NO_ZONE if offset is None else int(offset.total_seconds()))
        self._values.append(value)

    def __len__(self) -> int:
        return len(self._values)

    @overload
    def __getitem__(self, index: int) -> Sample: ...
    @overload
    def __getitem__(self, index: slice) -> list[Sample]: ...
    def __getitem__(self, index: int | slice) -> Sample | list[Sample]:
        if isinstance(index, slice):
            return [self[place] for place in range(len(self))[index]]
        offset = self._offsets[index]
        zone = None if offset == _NO_ZONE else dt.timezone(dt.timedelta(seconds=offset))
        time = _EPOCH + dt.timedelta(seconds=self._seconds[index])
        return time.replace(tzinfo=zone), self._values[index]

    def last_days(self, days: float, until: dt.date | None = None) -> list[Sample]:
        """Those of the last so many days on record, up to the end of `until`."""
        stop = ((until - _EPOCH.date()).days + 1) * 86_400 if until else float("inf")
        first = max((s for s in self._seconds if s < stop), default=0) - days * 86_400
        return [self[i] for i, seconds in enumerate(self._seconds) if first <= seconds < stop]


class Entry(NamedTuple):
    """One thing that a file says, as it says it."""

    line: int
    when: Cell
    value: Cell = None


class Harvest:
    def __init__(
        self,
        wanted: Wanted,
        options: ReadOptions,
        progress: Progress | None = None,
    ) -> None:
        self.wanted, self.options = wanted, options
        self.progress = progress or (lambda done, total: None)
        self.file = ""
        self.measured: list[tuple[dt.date, float]] = []
        """Weights or temperatures."""
        self.samples = Samples()
        self.starts: list[dt.date] = []
        self.bleeding: list[tuple[dt.date, str]] = []
        self.pauses: list[tuple[dt.date, dt.date | None]] = []
        self.remarks: dict[str, None] = {}
        self.skipped: list[Skipped] = []
        self.rows_skipped = self.rows_read = 0
        # One row can hold several things. This marks the lines of the file that gave any.
        self._counted = bytearray()

    def begin(self, file: str) -> None:
        self.file, self._counted = file, bytearray()

    def skip(self, line: int, reason: str) -> None:
        self.rows_skipped += 1
        if len(self.skipped) < MOST_LISTED:
            self.skipped.append(Skipped(file=self.file, line=line, reason=reason))

    def remark(self, text: str) -> None:
        self.remarks[text] = None

    def count(self, line: int) -> None:
        self._counted.extend(bytes(max(line + 1 - len(self._counted), 0)))
        self.rows_read += not self._counted[line]
        self._counted[line] = 1

    def dated(
        self, entries: Sequence[Entry], order: DateOrder | None = None
    ) -> Iterator[tuple[Entry, dt.datetime]]:
        """Those with a readable date. `order` is the source's own, and the option overrides it."""
        cells, lines = [tidy(e.when) for e in entries], [e.line for e in entries]
        found, remark = dates.parse_column(cells, lines, self.options.date_order or order)
        if remark:
            self.remark(remark)
        for entry, when in zip(entries, found, strict=True):
            if isinstance(when, UnreadableError):
                self.skip(entry.line, str(when))
            else:
                yield entry, when

    def measurements(
        self, entries: Sequence[Entry], *, unit: str | None = None, order: DateOrder | None = None
    ) -> None:
        """Weights, temperatures or samples, whichever are wanted."""
        kind = "temperature" if self.wanted == "cycle" else self.wanted
        rows = list(self.dated(entries, order))
        cells = [tidy(entry.value) for entry, _ in rows]
        near = self.options.near_kg if kind == "weight" else None
        if unit == "st" and not self.options.unit:
            quantities.refuse_pointed_stones(cells)
        values, inferred = quantities.parse_column(kind, cells, self.options.unit or unit, near)
        if inferred:
            self.remark(f"No unit is given. Only {inferred} fits the {kind}s, so that was used.")
        quantity = {"weight": WEIGHT, "temperature": TEMPERATURE}.get(kind)
        in_fahrenheit = []
        for (entry, when), cell, value in zip(rows, cells, values, strict=True):
            if isinstance(value, UnreadableError):
                self.skip(entry.line, "no value" if cell is None else str(value))
                continue
            try:
                if quantity:
                    self.measured.append((when.date(), quantity.check(kind, value)))
                else:
                    self.samples.append(when, value)
                self.count(entry.line)
            except InputError as error:
                self.skip(entry.line, str(error))
                if error.code == LOOKS_LIKE_FAHRENHEIT.code:
                    in_fahrenheit.append(f"Line {entry.line}: {error}")
        if 2 * len(in_fahrenheit) > len(rows):
            raise ReadError(
                f"{in_fahrenheit[0]} Or give --unit F.", code=LOOKS_LIKE_FAHRENHEIT.code
            )

    def periods(self, entries: Sequence[Entry], order: DateOrder | None = None) -> None:
        """Each value is "start", or a flow."""
        for entry, when in self.dated(entries, order):
            if entry.value == "start":
                self.starts.append(when.date())
            else:
                self.bleeding.append((when.date(), entry.value))
            self.count(entry.line)

    def report(self, source: str) -> Report:
        return Report(
            source=source,
            rows_read=self.rows_read,
            rows_skipped=self.rows_skipped,
            skipped=sorted(self.skipped, key=lambda row: (row.file, row.line)),
            remarks=tuple(self.remarks),
        )
