"""Forecast a pregnancy's weight, for one woman or for many."""

import datetime as dt
from collections.abc import Iterable, Sequence

import numpy as np

from carmenta import _checks
from carmenta._batches import Dates, each_date, each_today, every_result
from carmenta._checks import DateLike
from carmenta._messages import Problem
from carmenta.errors import InputError
from carmenta.priors.weight import WeightPrior
from carmenta.weight import kernel, packing, wording
from carmenta.weight.dating import forecast_days
from carmenta.weight.records import Pregnancy
from carmenta.weight.result import WeightForecast

METHODS = ("auto", "polynomial", "mle", "neighbours", "arima")

NOT_FOR_METHOD = Problem("not_for_method", 'it is for method="{method}", not "{value}".')


def forecast_weight(
    weights: Iterable[tuple[DateLike, float]] = (),
    *,
    due_date: DateLike,
    today: DateLike | None = None,
    on: DateLike | None = None,
    pre_pregnancy_kg: float | None = None,
    height_m: float | None = None,
    twins: bool = False,
    method: str = "auto",
    prior: WeightPrior | None = None,
    cohort: Iterable[Pregnancy] | None = None,
    order: int | None = None,
) -> WeightForecast:
    """Her weight and gain on the day `on`, which is the due date by default.

    `weights` holds (date, kg) in any order, and may be empty if `pre_pregnancy_kg` is given.
    `cohort` is for `method="neighbours"`, and `order` (1 to 5, else 3) for `method="mle"`.
    """
    pregnancy = Pregnancy(
        weights=weights,
        due_date=due_date,
        pre_pregnancy_kg=pre_pregnancy_kg,
        height_m=height_m,
        twins=twins,
    )
    when = _checks.today(today), None if on is None else _checks.date("on", on)
    (result,) = _forecast([pregnancy], [when], method, prior, cohort, order)
    if isinstance(result, InputError):
        raise result
    return result


def forecast_weight_batch(
    pregnancies: Iterable[Pregnancy],
    today: Dates = None,
    *,
    on: Dates = None,
    method: str = "auto",
    prior: WeightPrior | None = None,
    cohort: Iterable[Pregnancy] | None = None,
    order: int | None = None,
) -> list[WeightForecast]:
    """`forecast_weight` for each, in order. `today` and `on` are one date, or one for each.

    The default method is vectorised across women. An error names whose it is.
    """
    women = _checks.instances("pregnancies", pregnancies, Pregnancy)
    whens = zip(each_today(today, len(women)), each_date("on", on, len(women), None), strict=True)
    return every_result("pregnancies", _forecast(women, list(whens), method, prior, cohort, order))


def _forecast(
    women: Sequence[Pregnancy],
    whens: Sequence[tuple[dt.date, dt.date | None]],
    method: str,
    prior: WeightPrior | None,
    cohort: Iterable[Pregnancy] | None,
    order: int | None,
) -> list[WeightForecast | InputError]:
    """Each woman's forecast or error, up to the first error at least."""
    method = _checks.choice("method", method, METHODS)
    prior = WeightPrior.or_bundled(prior)
    for field, value, owner in (("cohort", cohort, "neighbours"), ("order", order, "mle")):
        if value is not None and method != owner:
            raise NOT_FOR_METHOD.error(field, method, method=owner)
    if method != "auto":
        from carmenta.weight.methods.dispatch import forecaster

        forecast_one = forecaster(method, prior, cohort, order)

    results: dict[int, WeightForecast | InputError] = {}
    days = []
    for index, (woman, when) in enumerate(zip(women, whens, strict=True)):
        try:
            days.append(forecast_days(woman.due_date, *when))
            if method != "auto":
                results[index] = forecast_one(woman, *days[index])
        except InputError as error:
            results[index] = error
            break

    vector = prior.parameters.vector()
    for group in packing.groups(women[: len(days)]) if method == "auto" else ():
        members, their_days = [women[i] for i in group], [days[i] for i in group]
        today, on = zip(*their_days, strict=True)
        outputs = kernel.forecast(np, **packing.pack(members, today), on=np.array(on), prior=vector)
        made = packing.unpack(
            outputs, members, their_days, method=method, prior_version=prior.version
        )
        for index, usable, result in zip(group, outputs["usable"].tolist(), made, strict=True):
            results[index] = (
                result if usable else wording.NO_WEIGHT.error("weights", len(women[index].weights))
            )
    return [results[index] for index in range(len(results))]
