"""Cycle histories to a kernel's arrays, and its arrays to results."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from carmenta._batches import chunks
from carmenta._frozen import ReadOnlyDict
from carmenta._messages import Note
from carmenta._notes import read_notes
from carmenta._xp import Array
from carmenta.cycle import wording
from carmenta.cycle.kernel import Log, read_log
from carmenta.cycle.records import FLOWS, CycleHistory
from carmenta.cycle.result import STATUSES, Ovulation, PeriodForecast, UpcomingPeriod
from carmenta.cycle.timeline import START, timeline
from carmenta.priors.cycle import CyclePrior

# Any day after today would do.
LATER = 1
_BLOCK_DAYS = 1024


def groups(histories: Sequence[CycleHistory]) -> Iterator[list[int]]:
    """Places of those to run together, so few that the arrays stay in the processor's cache."""
    sizes = [len(h.period_starts) + len(h.bleeding_days) + len(h.temperatures) for h in histories]
    return chunks(sizes, 32, 20_000)


def _padded(rows: Sequence[Sequence[float]], fill: float) -> Array:
    table = np.full((len(rows), max(map(len, rows))), fill)
    for index, row in enumerate(rows):
        table[index, : len(row)] = row
    return table


def pack(histories: Sequence[CycleHistory], today: Sequence[dt.date]) -> dict[str, Array]:
    """The inputs of `read_log`, all but the prior."""
    zero = [day.toordinal() for day in today]

    def days(rows: Sequence[Sequence[dt.date | None]]) -> Array:
        offsets = [
            [day.toordinal() - origin if day else LATER for day in row]
            for row, origin in zip(rows, zero, strict=True)
        ]
        return _padded(offsets, LATER)

    marks = [
        sorted(
            [(day, START) for day in history.period_starts]
            + [(day, FLOWS.index(flow)) for day, flow in history.bleeding_days]
        )
        for history in histories
    ]
    return {
        "mark_day": days([[day for day, _ in row] for row in marks]),
        "mark_kind": _padded([[kind for _, kind in row] for row in marks], 0),
        "temperature_day": days([[day for day, _ in h.temperatures] for h in histories]),
        "temperature_c": _padded([[value for _, value in h.temperatures] for h in histories], 0.0),
        "pause_first": days([[first for first, _ in h.pauses] for h in histories]),
        "pause_last": days([[last for _, last in h.pauses] for h in histories]),
        "change_day": days([h.thermometer_changes for h in histories]),
        "usual_length_days": np.array([h.usual_length_days or 0.0 for h in histories]),
        "age_years": np.array([h.age_years or 0.0 for h in histories]),
        "hormonal": np.array([h.hormonal_contraception for h in histories]),
    }


def read_one(history: CycleHistory, today: dt.date, prior: CyclePrior) -> Log:
    """One woman's log, which must allow a forecast."""
    log = read_log(np, **pack([history], [today]), prior=prior.parameters.vector())
    if not (log.line.logged[0, -1] or log.line.paused[0]):
        raise wording.NO_START.error("period_starts", 0)
    return log


def logged_starts(history: CycleHistory, today: dt.date) -> tuple[dt.date, ...]:
    """The first day of each period up to `today`, as a forecast reads her log."""
    inputs = pack([history], [today])
    names = ("mark_day", "mark_kind", "pause_first", "pause_last")
    line = timeline(np, *(inputs[name] for name in names))
    return tuple(today + dt.timedelta(day) for day in line.start[line.logged].tolist())


@lru_cache(maxsize=16)
def _calendar(block: int) -> list[dt.date]:
    """Results share their date objects, or a batch would spend its time and memory on them."""
    first = block * _BLOCK_DAYS
    return [dt.date.fromordinal(day) for day in range(first, first + _BLOCK_DAYS * 3 // 2)]


def unpack(
    outputs: Mapping[str, Array],
    today: Sequence[dt.date],
    *,
    method: str,
    prior_version: str,
    more_notes: tuple[Note, ...] = (),
) -> list[PeriodForecast]:
    notes = read_notes(outputs, wording.REMARKS, today)
    small = {
        name: array.tolist()
        for name, array in outputs.items()
        if name != "chances" and not name.startswith("note_")
    }
    results = []
    for person, day in enumerate(today):
        her = {name: values[person] for name, values in small.items()}
        rows = [_estimate(her, outputs["chances"][person], row, day) for row in range(6)]
        periods = [row and UpcomingPeriod.trusted(**row) for row in rows[:4]]
        ovulation, previous = (
            row and Ovulation.trusted(**row, confirmed=confirmed)
            for row, confirmed in zip(rows[4:], her["confirmed"], strict=True)
        )
        coming, cycle_day = periods[0], her["cycle_day"]
        results.append(
            PeriodForecast.trusted(
                method=method,
                prior_version=prior_version,
                today=day,
                status=STATUSES[her["status"]],
                date=coming.date if coming else None,
                days_to_go=her["median"][0] if coming else None,
                days_late=her["days_late"],
                missed_log_probability=her["missed_log_probability"],
                last_start=day - dt.timedelta(cycle_day - 1) if cycle_day else None,
                cycle_day=cycle_day or None,
                typical_length_days=round(her["typical_length_days"], 1) if cycle_day else None,
                probabilities=coming.probabilities if coming else ReadOnlyDict(),
                if_none_missed=periods[3],
                ovulation=ovulation,
                previous_ovulation=previous,
                upcoming=tuple(periods[:3]) if coming else (),
                notes=notes[person] + more_notes,
            )
        )
    return results


def unpack_one(
    outputs: Mapping[str, Array], today: dt.date, method: str, prior: CyclePrior, *notes: Note
) -> PeriodForecast:
    if not outputs["usable"][0]:
        raise wording.NO_START.error("period_starts", 0)
    return unpack(outputs, [today], method=method, prior_version=prior.version, more_notes=notes)[0]


def _estimate(her: Mapping[str, Any], chances: Array, row: int, today: dt.date) -> Any:
    """The fields of a `DayEstimate`, or None."""
    if not her["present"][row]:
        return None
    block, zero = divmod(today.toordinal() + her["first_day"][row], _BLOCK_DAYS)
    days, first, stop = _calendar(block), her["first"][row], her["last"][row] + 1
    pairs = zip(days[zero + first : zero + stop], chances[row, first:stop].tolist(), strict=True)
    return {"date": days[zero + her["median"][row]], "probabilities": ReadOnlyDict(pairs)}
