"""Tune a vital-sign model to one person's record."""

import hashlib
from collections.abc import Iterable
from functools import partial
from statistics import NormalDist
from typing import Any, NamedTuple, get_args

import numpy as np

from carmenta import _checks
from carmenta._checks import Quantity
from carmenta._progress import Progress
from carmenta._xp import Array
from carmenta.vitals import calibration, objectives, records, wording
from carmenta.vitals.kalman import KERNELS
from carmenta.vitals.model import LEVELS, Objective, VitalsModel, VitalsParameters
from carmenta.vitals.monitor import HORIZON
from carmenta.vitals.objectives import Space
from carmenta.vitals.optimisers import OPTIMISERS, maximise
from carmenta.vitals.records import TimeLike, Trace
from carmenta.vitals.replay import filter_batch, log_density, pairs, replay, thinned

ALERT_RATE = Quantity("a day", 0.05, 12)
FEWEST_FORECASTS = 90
# The first samples only settle the filter, and their forecasts are not scored.
WARM_UP = 15
# Only the latest so many minutes with a sample are used.
MOST_MINUTES = 3 * 24 * 60
# A day holds few independent half hours, so the default keeps near the population's setting. These
# say how many hours of her own record weigh as much as that.
PROCESS_HOURS, INTERVAL_HOURS, ALERT_HOURS = 100.0, 48.0, 48.0


class Practice(NamedTuple):
    """Clean samples, at most one a minute, and the forecasts to score on them."""

    trace: Trace
    minutes: float
    origins: Array
    targets: Array

    @classmethod
    def of(cls, clean: Trace, minutes: float) -> "Practice":
        trace = thinned(clean)
        origins, targets = pairs(trace.seconds, minutes)
        return cls(trace, minutes, origins[origins >= WARM_UP], targets[origins >= WARM_UP])

    def log_densities(self, space: Space, points: Array) -> Array:
        made = filter_batch(space.process(points), self.trace, self.minutes)
        truth = np.log(self.trace.values[self.targets, None])
        return log_density(truth, made.mean[self.origins], made.variance[self.origins])

    def skill(self, space: Space, points: Array) -> Array:
        """One less the absolute error, as a share of that of carrying the last value forward."""
        made = filter_batch(space.process(points), self.trace, self.minutes)
        last, truth = self.trace.values[self.origins], self.trace.values[self.targets]
        errors = np.abs(np.exp(made.mean[self.origins]) - truth[:, None]).mean(axis=0)
        return 1 - errors / (np.abs(last - truth).mean() + 1e-4 * truth.mean())


def tune_vitals(
    samples: Iterable[tuple[TimeLike, float]],
    *,
    signal: str = "heart_rate",
    objective: str = "calibrated",
    optimiser: str = "sequential",
    kernels: int = KERNELS,
    queries: int | None = None,
    minutes: float = 30,
    false_alerts_per_day: float = 2.0,
    seed: int = 0,
    progress: Progress | None = None,
) -> VitalsModel:
    """Learn her model from (time, value) samples in any order; a day of them is plenty.

    The objectives "G1", "G2" and "G3" give the model of Colopy et al. exactly, whose intervals are
    not calibrated. `minutes` is the horizon to tune for. `queries` is 250 for those, else 100.
    """
    return tune_trace(
        records.read_samples(samples)[1],
        VitalsModel.population(signal),
        objective=_checks.choice("objective", objective, get_args(Objective)),
        optimiser=_checks.choice("optimiser", optimiser, OPTIMISERS),
        kernels=_checks.whole("kernels", kernels, 1, KERNELS),
        queries=None if queries is None else _checks.whole("queries", queries, 1, 1000),
        minutes=HORIZON.check("minutes", minutes),
        false_alerts_per_day=ALERT_RATE.check("false_alerts_per_day", false_alerts_per_day),
        seed=_checks.whole("seed", seed, 0, 2**64 - 1),
        progress=progress,
    )


def tune_trace(
    trace: Trace,
    population: VitalsModel,
    *,
    objective: str = "calibrated",
    optimiser: str = "sequential",
    kernels: int = KERNELS,
    queries: int | None = None,
    minutes: float = 30,
    false_alerts_per_day: float = 2.0,
    seed: int = 0,
    progress: Progress | None = None,
) -> VitalsModel:
    """`tune_vitals`, on checked arguments."""
    usual = population.parameters
    too_short = partial(
        wording.TOO_SHORT.error, "samples", needed=FEWEST_FORECASTS, horizon=minutes
    )
    real = thinned(trace.only(trace.values >= usual.low)).seconds
    if not real.size:
        raise too_short(0)
    recent = trace.seconds >= real[-MOST_MINUTES:][0]
    trace = Trace(trace.seconds[recent] - trace.seconds[recent][0], trace.values[recent])
    first = replay(usual, trace)
    practice = Practice.of(trace.only(first.verdict.worth > 0), minutes)
    if practice.origins.size < FEWEST_FORECASTS:
        raise too_short(practice.origins.size)
    hours = float(first.verdict.worth.sum()) / 60

    space = Space(kernels, drifts=objective == "calibrated")
    search = partial(
        maximise, subsets=space.subsets, optimiser=optimiser, seed=seed, progress=progress
    )
    hers = usual.moved(usual_scatter=first.seen.scatters[1, -1])
    if objective == "calibrated":
        start = space.point(usual.amplitudes, usual.lengths_minutes, usual.noise, usual.drift)
        point = _near(practice, space, start, hours, partial(search, queries=queries or 100))
        hers = _calibrated(hers.moved(**_one(space, point)), trace, hours)
    else:
        point = _published(practice, space, objective, partial(search, queries=queries or 250))
        hers = hers.moved(
            **_one(space, point),
            adaptive=0.0,
            pooled=float(np.median(np.diff(trace.seconds)) < 45),
            quantiles=[NormalDist().inv_cdf(level) for level in LEVELS],
        )

    ratio = false_alerts_per_day / population.false_alerts_per_day
    theirs = usual.alert_threshold * ratio**calibration.RATE_POWER
    own = calibration.alert_threshold([(first, trace)], false_alerts_per_day * hours / 24)
    share = hours * ratio / (hours * ratio + ALERT_HOURS)
    hers = hers.moved(alert_threshold=own**share * theirs ** (1 - share))
    fields = {
        "version": f"tuned-{hashlib.sha256(hers.vector().tobytes()).hexdigest()[:10]}",
        "objective": objective,
        "tuned_hours": round(hours, 1),
        "false_alerts_per_day": false_alerts_per_day,
        "parameters": hers,
    }
    return population.model_copy(update=fields)


def _one(space: Space, point: Array) -> dict[str, Array]:
    return {name: value[0] for name, value in space.settings(point[None, :]).items()}


def _near(practice: Practice, space: Space, start: Array, hours: float, search: Any) -> Array:
    """The most skilful point, less a charge for its distance from the population's."""
    charge = 0.25 * PROCESS_HOURS / hours

    def value(points: Array) -> Array:
        return practice.skill(space, points) - charge * np.sum((points - start) ** 2, axis=1)

    points, values = search(value, start=start)
    return points[values.argmax()]


def _published(practice: Practice, space: Space, objective: str, search: Any) -> Array:
    firsts = []

    def value(points: Array) -> Array:
        densities = practice.log_densities(space, points)
        firsts.append(objectives.g1(densities))
        return firsts[-1] if objective == "G1" else objectives.g2(densities) / objectives.G2_WEIGHT

    points, values = search(value, censor=objectives.CENSOR)
    if objective == "G3":
        values = objectives.g3(np.concatenate(firsts), values)
    return points[values.argmax()]


def _calibrated(hers: VitalsParameters, trace: Trace, hours: float) -> VitalsParameters:
    lacking, quantiles = calibration.intervals([(replay(hers, trace), trace)])
    share = hours / (hours + INTERVAL_HOURS)
    return hers.moved(
        growth=hers.growth * lacking**share,
        quantiles=share * quantiles + (1 - share) * np.array(hers.quantiles),
    )
