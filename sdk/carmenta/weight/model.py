"""The default weight model: polynomial MAP with a population prior, plus drift.

    reading(t) = start + offset + reference(t, BMI) + spread(BMI) [cubic(t) + drift(t)] + noise

The offset is her error about her pre-pregnancy weight, or all of it if she gave none. The cubic
passes through the origin, and the drift is a random walk. All are Gaussian, so the posterior is
exact. The cubic and the offset are four coefficients b on a basis X, independent, and each with
her spread as its SD.

Given b, the drift's posterior covariance is q u(min(s, t)) v(max(s, t)), where q is its daily
variance. u is straight between readings: it starts at 0 with slope c = 1, and a reading of
precision λ adds q λ u to c. Between readings v = 1 / c - k u, where k is the sum over the later
readings of q λ / (c before × c after). So whatever the drift smooths is straight between readings
too, the lines come from running sums, and the only recursion is one short step a reading.
"""

from typing import NamedTuple

import numpy as np

from carmenta._interpolation import hats
from carmenta._xp import (
    Array,
    Namespace,
    column_dots,
    floats,
    inverse,
    length,
    pick,
    pick_by_row,
    running_sum,
    scan,
    sum_after,
    tabulated,
    tally_by_row,
)
from carmenta.priors.weight import KNOT_BMIS, KNOT_DAYS, WeightParameters
from carmenta.weight.dating import LAST_DAY, TERM_DAY
from carmenta.weight.screening import Screened

DAYS = LAST_DAY + 1
# Only for choosing a reference curve when she gave no height.
ASSUMED_HEIGHT_M = 1.65
# So wide that her readings alone settle the level.
UNKNOWN_START_SD_KG = 30.0

_IDENTITY = np.eye(4)


class Smoother(NamedTuple):
    """The drift's posterior. Each field is (women, readings), and holds until the next reading."""

    day: Array
    precision: Array
    u: Array
    """On the reading's day."""
    c: Array
    q_over_c: Array
    qk: Array

    def lines(self, xp: Namespace, series: Array) -> tuple[Array, Array]:
        """The drift's posterior mean, had the readings been each of (n, women, readings).

        It is given as the value on each reading's day, and the slope from there.
        """
        weighted = series * self.precision
        before = running_sum(xp, weighted * self.u)
        after = sum_after(xp, weighted * (self.q_over_c - self.qk * self.u))
        per_u = after - before * self.qk
        return before * self.q_over_c + per_u * self.u, per_u * self.c


class Posterior(NamedTuple):
    """(women, DAYS), unless it says otherwise."""

    weight_kg: Array
    variance: Array
    """Of her true weight."""
    expected_kg: Array
    """Before any reading."""
    loadings: Array
    """(women, 4, DAYS): how her weight moves with b, once the drift has answered."""
    b: Array
    """(women, 4): the offset first."""
    b_covariance: Array
    noise_variance: Array
    """A scalar."""
    spread: Array
    """(women, 1)."""
    smoother: Smoother
    reading_kg: Array
    """(women, readings): the mean of the readings of that day, or 0."""
    day_precision: Array
    """(women, readings): that of the mean."""


def cubic_basis(xp: Namespace, day: Array) -> Array:
    """(3, len(day)): a line, a bow and a wave, which are far less alike than x, x² and x³."""
    x = day / TERM_DAY
    bow = x * (1.0 - x) * 4.0
    return xp.stack([x, bow, bow * (x * 2.0 - 1.0)])


@tabulated
def _tables(xp: Namespace) -> tuple[Array, Array, Array]:
    day = floats(xp, xp.arange(DAYS))
    return day, hats(xp, KNOT_DAYS, day).T, cubic_basis(xp, day)


def posterior(xp: Namespace, readings: Screened, height_m: Array, prior: Array) -> Posterior:
    """`height_m` is 0 where unknown, and `prior` is a `WeightParameters` vector."""
    p = WeightParameters.unpack(xp, prior)
    days, by_day, cubic = _tables(xp)
    bmi = readings.start_kg / xp.square(xp.where(height_m > 0.0, height_m, ASSUMED_HEIGHT_M))
    by_bmi = hats(xp, KNOT_BMIS, bmi)
    expected_kg = (by_bmi @ p.reference_kg + readings.start_kg[:, None]) @ by_day
    spread = by_bmi @ p.spread[:, None]
    offset_sd = by_bmi @ p.offset_spread[:, None] * p.offset_sd_kg
    offset_sd = xp.where(readings.start_known[:, None], offset_sd, UNKNOWN_START_SD_KG)
    r = p.noise_sd_kg * p.noise_sd_kg
    q = xp.minimum(xp.square(spread * p.drift_sd_kg), r)  # more than r would overflow u

    # Several weighings in a day are averaged, and are worth no more than one.
    day, trust = readings.day, readings.trust
    pooled, total_kg = (
        pick_by_row(xp, tally_by_row(xp, day, DAYS, part), day)
        for part in (trust, trust * readings.kg)
    )
    pooled = xp.maximum(pooled, 1e-30)
    reading_kg, day_precision = total_kg / pooled, xp.minimum(pooled, 1.0) / r
    smoother = _smoother(xp, day, day_precision * trust / pooled, q)

    shapes = p.cubic_factor_kg.T @ cubic
    departure_kg = reading_kg - pick_by_row(xp, expected_kg, day)
    level = offset_sd / spread + trust * 0.0
    series = xp.concat([level[None], pick(xp, shapes, day, axis=1), departure_kg[None]], axis=0)
    b, b_covariance, lines = _solve(xp, smoother, series, spread)

    # Each day takes the lines of the last reading up to it. These are the largest arrays of a
    # batch, so they are changed in place where numpy can.
    lines = pick_by_row(xp, lines, running_sum(xp, tally_by_row(xp, day, DAYS)) - 1)
    daily = lines[:7]
    daily *= days
    daily += lines[7:]
    loadings = daily[:4]
    loadings += xp.concat([shapes[:1] * 0.0, shapes], axis=0)[:, None, :]
    loadings = xp.permute_dims(loadings, (1, 0, 2))
    weight_kg = expected_kg + daily[4] + (b[:, None, :] @ loadings)[:, 0, :]
    variance = column_dots(xp, b_covariance @ loadings, loadings) + daily[5] * daily[6]
    return Posterior(
        weight_kg,
        variance,
        expected_kg,
        loadings,
        b,
        b_covariance,
        r,
        spread,
        smoother,
        reading_kg,
        day_precision,
    )


def _solve(
    xp: Namespace, smoother: Smoother, series: Array, spread: Array
) -> tuple[Array, Array, Array]:
    """b, its covariance, and the slopes then the intercepts of seven lines from each reading.

    `series` holds the four columns of X at her readings, then their departure from the expected.
    The lines are the four loadings less the cubic, the smoothed departure, u and q v.
    """
    values, slopes = smoother.lines(xp, series)
    unexplained = (series[:4] - values[:4]) * smoother.precision
    products = xp.permute_dims(unexplained, (1, 0, 2)) @ xp.permute_dims(series, (1, 2, 0))
    beforehand = xp.asarray(_IDENTITY) / xp.square(spread)[:, :, None]
    b_covariance = inverse(xp, products[:, :, :4] + beforehand, 4)
    b = (b_covariance @ products[:, :, 4:])[:, :, 0]

    day, _, u, c, q_over_c, qk = smoother
    slopes = xp.concat([-slopes[:4], slopes[4:], c[None], (-qk * c)[None]], axis=0)
    values = xp.concat(
        [series[:1] - values[:1], -values[1:4], values[4:], u[None], (q_over_c - qk * u)[None]],
        axis=0,
    )
    return b, b_covariance, xp.concat([slopes, values - slopes * day], axis=0)


def _smoother(xp: Namespace, day: Array, precision: Array, q: Array) -> Smoother:
    t, bends = floats(xp, day), precision * q
    gaps = t - xp.concat([t[:, :1], t[:, :-1]], axis=1)
    gap, bend, zero = gaps.T, bends.T, q[:, 0] * 0.0
    if xp is np and len(q) == 1:
        # For one woman, Python's own floats are ten times as quick as arrays of one.
        gap, bend, zero = gaps[0].tolist(), bends[0].tolist(), 0.0

    def step(index: Array, state: tuple[Array, Array]) -> tuple[tuple[Array, Array], Array]:
        u, c = state
        u = u + c * pick(xp, gap, index)
        kick = u * pick(xp, bend, index)
        return (u, c + kick), kick

    _, kicks = scan(xp, length(xp, day, 1), step, (zero, zero + 1.0))
    kicks = xp.reshape(kicks.T, (length(xp, day, 0), -1))
    c = running_sum(xp, kicks) + 1.0
    c_before = c - kicks
    u = running_sum(xp, gaps * c_before)
    return Smoother(t, precision, u, c, q / c, sum_after(xp, bends / (c * c_before)) * q)
