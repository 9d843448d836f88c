"""Read one person's weights, cycles or vital sign from a file, an archive or a folder."""

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from carmenta._documents import PathLike
from carmenta._progress import Progress
from carmenta.cycle.records import CycleHistory
from carmenta.errors import ReadError
from carmenta.readers import columns, sources
from carmenta.readers.cells import quoted
from carmenta.readers.files import ZIP, File, files_in
from carmenta.readers.grids import HEAD_ROWS
from carmenta.readers.harvest import Harvest, Report, Samples, Wanted
from carmenta.readers.options import ReadOptions
from carmenta.vitals.records import signal_name

_LOOKED_FOR = {
    "weight": "a date column and a weight column",
    "cycle": "a date column beside period starts, bleeding or temperatures, or a list of dates",
}


class WeightFile(NamedTuple):
    weights: tuple[tuple[dt.date, float], ...]
    """(date, kg), sorted."""
    report: Report


class CycleFile(NamedTuple):
    history: CycleHistory
    report: Report


class VitalsFile(NamedTuple):
    samples: Samples
    report: Report


def read_weights(
    path: PathLike, options: ReadOptions | None = None, *, progress: Progress | None = None
) -> WeightFile:
    """Raises `ReadError` rather than guess. `progress` gets (done, total) on a long read."""
    harvest, report = _read(path, "weight", options, progress)
    return WeightFile(tuple(sorted(harvest.measured)), report)


def read_cycles(
    path: PathLike, options: ReadOptions | None = None, *, progress: Progress | None = None
) -> CycleFile:
    harvest, report = _read(path, "cycle", options, progress)
    return CycleFile(history_of(harvest), report)


def read_vitals(
    path: PathLike,
    options: ReadOptions | None = None,
    *,
    signal: str = "heart_rate",
    progress: Progress | None = None,
) -> VitalsFile:
    harvest, report = _read(path, signal_name(signal), options, progress)
    return VitalsFile(harvest.samples, report)


def history_of(harvest: Harvest) -> CycleHistory:
    return CycleHistory(
        period_starts=harvest.starts,
        temperatures=harvest.measured,
        bleeding_days=harvest.bleeding,
        pauses=harvest.pauses,
    )


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put a file's name before any `ReadError`."""
    try:
        yield
    except ReadError as error:
        shown = name if name.isprintable() else repr(name)
        raise ReadError(f"{shown}: {error}", code=error.code) from None


def _read(
    path: PathLike, wanted: Wanted, options: ReadOptions | None, progress: Progress | None
) -> tuple[Harvest, Report]:
    harvest = Harvest(wanted, options or ReadOptions(), progress)
    with naming(Path(path).name), files_in(Path(path), harvest.options.encoding) as files:
        source = _read_many(files, harvest) if len(files) != 1 else _read_one(files[0], harvest)
        if not (source and harvest.rows_read):
            raise nothing_usable(files, harvest)
    return harvest, harvest.report(source)


def _read_one(file: File, harvest: Harvest) -> str | None:
    """The name of the source that it turned out to be."""
    harvest.begin(file.name)
    if source := sources.of_file(file):
        if harvest.wanted in source.HOLDS:
            source.read(file, harvest)
        return source.NAME
    if file.is_json:
        return None
    name, table = sources.table_in(file.grids, harvest)
    if table:
        columns.read_table(table, harvest)
    return name if table else None


def _read_many(files: list[File], harvest: Harvest) -> str | None:
    """Every file of a known source. Failing those, the one plain table that fits."""
    names: dict[str | None, None] = {}
    plain = []
    for index, file in enumerate(files):
        with naming(file.name):
            kind = sources.of_file(file) or _peek(file, harvest)
            if kind == sources.PLAIN:
                plain.append(file)
            elif kind:
                before = harvest.rows_read
                name = _read_one(file, harvest)
                names.update({name: None} if harvest.rows_read > before else {})
        file.forget()
        harvest.progress(index + 1, len(files))
    if names or not plain:
        return ", ".join(filter(None, names))
    if len(plain) > 1:
        shown = " and ".join(quoted(file.name) for file in plain[:3])
        raise ReadError(f"{shown} could each be meant. Give the path of one, once unpacked.")
    with naming(plain[0].name):
        return _read_one(plain[0], harvest)


def _peek(file: File, harvest: Harvest) -> str | None:
    """The source of the table that a file begins with, if it holds what is wanted."""
    trial = Harvest(harvest.wanted, harvest.options)
    try:
        name, table = sources.table_in(
            file.grids if file.head.startswith(ZIP) else file.preview, trial
        )
    except ReadError:
        return None  # an archive also holds pictures, routes and the like
    return name if table and not trial.remarks else None


def nothing_usable(files: list[File], harvest: Harvest) -> ReadError:
    what = harvest.wanted.replace("_", " ")
    if harvest.skipped:
        reasons = dict.fromkeys(row.reason for row in harvest.skipped)
        first = next(
            (r for r in harvest.skipped if not r.reason.startswith("no ")), harvest.skipped[0]
        )
        more = f" ({len(reasons) - 1} other reasons)" if len(reasons) > 1 else ""
        why = (
            f"All {harvest.rows_skipped} rows were skipped. Line {first.line}: {first.reason}{more}"
        )
        return ReadError(why.rstrip(".") + ".", code="nothing_usable")
    if len(files) == 1 and (source := sources.of_file(files[0])):
        return ReadError(f"This {source.NAME} file holds no {what} data.", code="nothing_usable")
    looked_for = _LOOKED_FOR.get(harvest.wanted, f"a time column and a {what} column")
    flags = "--start-column, --bleeding-column or " if harvest.wanted == "cycle" else ""
    seen = ""
    if len(files) == 1 and not files[0].is_json and any(grid.rows for grid in files[0].grids):
        rows = (row for grid in files[0].grids for row in grid.rows[:HEAD_ROWS])
        widest = max(rows, key=lambda row: len(row.cells)).cells
        seen = f" Its columns begin {', '.join(quoted(c) for c in widest[:8] if c is not None)}."
    return ReadError(
        f"No {what} data was found. Looked for an app's export, or a table with {looked_for}."
        f"{seen} Name the columns with --date-column and {flags}--value-column.",
        code="nothing_usable",
    )
