"""Pregnancies to a kernel's arrays, and its arrays to results."""

import datetime as dt
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from operator import itemgetter

import numpy as np

from carmenta._batches import chunks
from carmenta._frozen import ReadOnlyDict
from carmenta._messages import Note
from carmenta._notes import read_notes
from carmenta._xp import Array, pick_by_row
from carmenta.weight import wording
from carmenta.weight.curve import PLACES, Curve
from carmenta.weight.dating import LAST_DAY, TERM_DAY, GestationalAge
from carmenta.weight.iom import BMI_CATEGORIES, IOM_CLASSES
from carmenta.weight.records import Pregnancy
from carmenta.weight.result import WeightForecast
from carmenta.weight.screening import EARLIEST_DAY

_DATE, _KG = itemgetter(0), itemgetter(1)
_SPANS = [dt.timedelta(day) for day in range(LAST_DAY + 1)]
_AGES = [str(GestationalAge.of_day(day)) for day in range(LAST_DAY + 1)]


def groups(pregnancies: Sequence[Pregnancy]) -> Iterator[list[int]]:
    """Places of those to run together, enough to spread numpy's cost a call, in bounded memory."""
    return chunks([len(pregnancy.weights) ** 2 for pregnancy in pregnancies], 256, 4_000_000)


def pack(pregnancies: Sequence[Pregnancy], today: Sequence[int]) -> dict[str, Array]:
    """The inputs that the forecast and the contribution share. `today` is in gestational days."""
    logs = [_within(pregnancy) for pregnancy in pregnancies]
    counts = [len(log) for log in logs]
    filled = np.arange(max(counts)) < np.array(counts)[:, None]
    day, kg = np.zeros(filled.shape, np.int64), np.zeros(filled.shape)
    flat = list(chain.from_iterable(logs))
    day[filled] = np.fromiter(map(dt.date.toordinal, map(_DATE, flat)), np.int64, len(flat))
    day -= np.array([p.due_date.toordinal() - TERM_DAY for p in pregnancies])[:, None]
    day *= filled
    kg[filled] = np.fromiter(map(_KG, flat), np.float64, len(flat))
    return {
        "day": day,
        "kg": kg,
        "pre_pregnancy_kg": np.array([p.pre_pregnancy_kg or 0.0 for p in pregnancies]),
        "height_m": np.array([p.height_m or 0.0 for p in pregnancies]),
        "twins": np.array([p.twins for p in pregnancies]),
        "today": np.array(today, np.int64),
    }


def _within(pregnancy: Pregnancy) -> Sequence[tuple[dt.date, float]]:
    """An imported log can span years; the kernel would only ignore the rest."""
    log, first = pregnancy.weights, pregnancy.due_date - _SPANS[TERM_DAY]
    earliest, last = first - _SPANS[-EARLIEST_DAY], first + _SPANS[LAST_DAY]
    if not log or (earliest <= log[0][0] and log[-1][0] <= last):
        return log
    return log[bisect_left(log, earliest, key=_DATE) : bisect_right(log, last, key=_DATE)]


def unpack(
    outputs: Mapping[str, Array],
    pregnancies: Sequence[Pregnancy],
    days: Sequence[tuple[int, int]],
    *,
    method: str,
    prior_version: str,
    more_notes: tuple[Note, ...] = (),
) -> list[WeightForecast]:
    """`days` holds each woman's gestational days of `today` and `on`."""
    firsts = [pregnancy.due_date - _SPANS[TERM_DAY] for pregnancy in pregnancies]
    notes = read_notes(outputs, wording.REMARKS, firsts)
    on_days, curve = np.array([on for _, on in days]), (outputs["curve_kg"], outputs["curve_sd_kg"])
    curves = np.stack(curve, axis=1, dtype=np.float32)
    numbers = np.array(
        [
            *(pick_by_row(np, part, on_days) for part in curve),
            *(
                outputs[name]
                for name in ("gain_kg", "gain_sd_kg", "gain_so_far_kg", "start_kg", "bmi")
            ),
            *outputs["iom_range_kg"].T,
            *outputs["weekly_rate_kg"].T,
        ]
    )
    # By column: a list for each woman would keep the garbage collector busy.
    rows = zip(*numbers.round(PLACES).tolist(), strict=True)
    chances = zip(*outputs["iom_probabilities"].T.tolist(), strict=True)
    categories, classes = outputs["bmi_category"].tolist(), outputs["iom_class"].tolist()
    results = []
    for i, row in enumerate(rows):
        weight, sd, gain, gain_sd, so_far, start, bmi, least, most, slowest, fastest = row
        first, (today, on), (below, within, above) = firsts[i], days[i], next(chances)
        tall, guided = categories[i] >= 0, classes[i] >= 0
        results.append(
            WeightForecast.trusted(
                method=method,
                prior_version=prior_version,
                today=first + _SPANS[today],
                gestational_age=_AGES[today],
                due_date=first + _SPANS[TERM_DAY],
                on=first + _SPANS[on],
                weight_kg=weight,
                sd_kg=sd,
                gain_kg=gain,
                gain_sd_kg=gain_sd,
                gain_so_far_kg=so_far,
                pre_pregnancy_kg=start,
                bmi=bmi if tall else None,
                bmi_category=BMI_CATEGORIES[categories[i]] if tall else None,
                iom_range_kg=(least, most) if guided else None,
                iom_class=IOM_CLASSES[classes[i]] if guided else None,
                iom_probabilities=ReadOnlyDict(below=below, within=within, above=above)
                if guided
                else None,
                weekly_rate_kg=(slowest, fastest) if slowest >= 0 else None,
                curve=Curve(first, start, curves[i, :, : max(TERM_DAY, today, on) + 1].copy()),
                notes=notes[i] + more_notes,
            )
        )
    return results
