"""What one pregnancy says about the weight prior, and what a sum of many does to it.

The parameters that a cohort teaches are the gain in each of six stretches of pregnancy, the
covariance of the cubic, and the variances of the offset, the drift and the noise. How these vary
with BMI stays as published, so that a contribution need not carry her BMI.
"""

import datetime as dt
from collections.abc import Iterable, Sequence

import numpy as np

from carmenta import _checks
from carmenta._checks import DateLike
from carmenta._interpolation import ramps
from carmenta._messages import Problem
from carmenta._progress import Progress
from carmenta._xp import Array, Namespace, floats, pick, pick_by_row
from carmenta.errors import NotEnoughDataError
from carmenta.federation import step
from carmenta.federation.scheme import Scheme, fitted
from carmenta.priors.weight import (
    KNOT_DAYS,
    STRETCH_DAYS,
    STRETCHES,
    WeightEvidence,
    WeightParameters,
    WeightPrior,
)
from carmenta.weight import packing, wording
from carmenta.weight.dating import day_of
from carmenta.weight.model import DAYS, posterior
from carmenta.weight.records import Pregnancy
from carmenta.weight.screening import screen

# Score and information of the stretches, then of the cubic, then of the three variances.
SIZES = (STRETCHES, STRETCHES * (STRETCHES + 1) // 2, 6, 6, 3, 3)
# Many honest contributions are longer. That costs little, as score and information shrink together,
# and both the privacy noise and a liar's pull are in proportion to it.
CLIP_NORM = 1.5
# All but the first part are scaled down, so that the clip is spent on the mean curve.
MINOR = 0.5
# The published figures count for as much as this many women: populations differ from them.
LEAST_EVIDENCE = 10.0

TOO_FEW_WOMEN = Problem(
    "too_few_pregnancies",
    "fitting a prior needs at least {needed} single pregnancies with a weighing, and there are "
    "{value}.",
    NotEnoughDataError,
)

_STRETCH_LENGTHS = np.diff(STRETCH_DAYS).astype(np.float64)
_VARIANCES = ("offset_sd_kg", "drift_sd_kg", "noise_sd_kg")


def statistics(
    xp: Namespace,
    *,
    day: Array,
    kg: Array,
    pre_pregnancy_kg: Array,
    height_m: Array,
    twins: Array,
    today: Array,
    prior: Array,
) -> tuple[Array, Array]:
    """The E-step: (women, size) additive statistics, and whether each woman has any."""
    readings = screen(xp, day, kg, pre_pregnancy_kg, today)
    fit = posterior(xp, readings, height_m, prior)
    day, precision = readings.day, fit.smoother.precision
    miss_kg = fit.reading_kg - pick_by_row(xp, fit.weight_kg, day)
    pull = precision * miss_kg

    whitening = WeightParameters.unpack(xp, prior).drift_sd_kg * xp.asarray(_STRETCH_LENGTHS**0.5)
    daily = ramps(xp, STRETCH_DAYS, floats(xp, xp.arange(DAYS))) * whitening
    basis = pick(xp, daily, day)
    series = xp.permute_dims(basis, (2, 0, 1))
    unexplained = (series - fit.smoother.lines(xp, series)[0]) * precision
    loadings = pick_by_row(xp, xp.permute_dims(fit.loadings, (1, 0, 2)), day)
    shared = xp.permute_dims(loadings * precision, (1, 0, 2)) @ basis
    information = xp.permute_dims(unexplained, (1, 0, 2)) @ basis - xp.permute_dims(
        shared, (0, 2, 1)
    ) @ (fit.b_covariance @ shared)

    identity = xp.asarray(np.eye(4))
    b = fit.b / fit.spread
    learnt = identity - fit.b_covariance / xp.square(fit.spread)[:, :, None]
    excess = b[:, :, None] * b[:, None, :] - learnt
    # Scaling every variance at once has a known score, which leaves the drift's as a remainder.
    count = xp.sum(precision / fit.day_precision, axis=1)
    freedom = xp.sum(precision * pick_by_row(xp, fit.variance, day), axis=1)
    noise = xp.sum(pull * miss_kg, axis=1) + freedom - count
    overall = (
        xp.sum(pull * (fit.reading_kg - pick_by_row(xp, fit.expected_kg, day)), axis=1) - count
    )
    drift = overall - noise - xp.sum(excess * identity, axis=(1, 2))
    known = floats(xp, readings.start_known)
    scores = xp.stack([excess[:, 0, 0] * known, drift, noise], axis=1)
    drift_freedom = freedom - xp.sum(learnt * identity, axis=(1, 2))
    amounts = xp.stack([learnt[:, 0, 0] * known, drift_freedom, count - freedom], axis=1)
    # One keen weigher must not outweigh many others.
    share = 1.0 / (amounts + xp.asarray([1.0, 2.0, 2.0]))

    minor = [
        step.triangle(xp, information, STRETCHES),
        step.triangle(xp, excess[:, 1:, 1:], 3),
        step.triangle(xp, learnt[:, 1:, 1:], 3),
        scores * share,
        amounts * share,
    ]
    usable = (count > 0.0) & ~twins
    vectors = xp.concat(
        [(pull[:, None, :] @ basis)[:, 0, :], xp.concat(minor, axis=1) * MINOR], axis=1
    )
    return vectors * floats(xp, usable)[:, None], usable


def contribution_kernel(xp: Namespace, **inputs: Array) -> dict[str, Array]:
    vectors, usable = statistics(xp, **inputs)
    return {"contribution": step.clip(xp, vectors, CLIP_NORM), "usable": usable}


def _packed(pregnancies: Sequence[Pregnancy], today: dt.date) -> list[dict[str, Array]]:
    groups = ([pregnancies[i] for i in group] for group in packing.groups(pregnancies))
    return [packing.pack(group, [day_of(p.due_date, today) for p in group]) for group in groups]


def contributions(pregnancies: Sequence[Pregnancy], prior: WeightPrior, today: dt.date) -> Array:
    return step.gather(statistics, _packed(pregnancies, today), prior, sum(SIZES), CLIP_NORM)


def contribution(pregnancy: Pregnancy, prior: WeightPrior, today: dt.date) -> Array:
    if pregnancy.twins:
        raise wording.TWINS_GIVE_NOTHING.error("twins", True)
    vectors = contributions([pregnancy], prior, today)
    if not len(vectors):
        raise wording.NOTHING_TO_GIVE.error("weights", len(pregnancy.weights))
    return vectors[0]


def fault(vector: Array) -> str | None:
    _, stretches, excess, learnt, scores, amounts = step.split(vector / MINOR, SIZES)
    narrowed = step.symmetric(learnt, 3)
    # No log says more of a stretch than her own drift allows, which the whitening makes about 1.
    told = step.symmetric(stretches, STRETCHES)
    if not (step.is_information(told) and step.is_information(1.05 * np.eye(STRETCHES) - told)):
        return "the information about the mean curve is negative, or more than one log holds"
    if not all(
        map(
            step.is_information,
            (narrowed, np.eye(3) - narrowed, narrowed + step.symmetric(excess, 3)),
        )
    ):
        return "the moments of the cubic are those of no distribution"
    if amounts.min() < -step.SLACK or amounts.max() > 1 or (scores + amounts).min() < -step.SLACK:
        return "a variance is negative, or known too well"
    return None


def update(prior: WeightPrior, total: Array, count: int, noise_sd: float) -> WeightPrior:
    """The M-step of one round."""
    return _advance(prior, prior, total, count, noise_sd)[0]


def _advance(
    prior: WeightPrior, anchor: WeightPrior, total: Array, count: int, noise_sd: float
) -> tuple[WeightPrior, float]:
    """Step from `prior`, where `total` was computed, against the evidence that `anchor` holds."""
    now, then = prior.parameters, anchor.parameters
    score, *minor = step.split(total, SIZES)
    information, excess, learnt, scores, amounts = (part / MINOR for part in minor)
    to_knots = ramps(np, STRETCH_DAYS, np.array(KNOT_DAYS, float))

    whitening = now.drift_sd_kg * np.sqrt(_STRETCH_LENGTHS)
    per_kg = np.outer(whitening, whitening)
    evidence = _no_less_than(np.array(anchor.evidence.stretches) * per_kg, LEAST_EVIDENCE)
    gone_kg = np.subtract(now.reference_kg, then.reference_kg)[0]
    gone = np.diff(np.interp(STRETCH_DAYS, KNOT_DAYS, gone_kg)) / whitening
    mean = step.weigh(
        score - evidence @ gone,
        step.symmetric(information, STRETCHES),
        evidence,
        most=count,
        noise_sd=noise_sd,
    )

    # While the mean is wrong, its error passes for spread; so the variances wait for it.
    settled = 1 / (1 + 4 * mean.move @ mean.move)
    minor_noise = 0.5 * (noise_sd / MINOR) ** 2
    amounts = np.clip(amounts, 0, count)
    worth = settled * (amounts + 1e-9) / (amounts + 1e-9 + 4 * minor_noise)
    held = np.array(anchor.evidence.variances)
    sds = np.array([getattr(now, name) for name in _VARIANCES])
    pull = (np.array([getattr(then, name) for name in _VARIANCES]) / sds) ** 2 - 1
    ratios = np.clip(1 + (worth * scores + held * pull) / (worth * amounts + held), 0.4, 2.5)

    narrowed = step.symmetric(learnt, 3)
    amount = float(np.clip(np.trace(narrowed) / 3, 0, count)) + 1e-9
    cubic_worth = settled * amount / (amount + 2 * minor_noise)
    factor = np.array(now.cubic_factor_kg)
    back = np.linalg.pinv(factor) @ np.array(then.cubic_factor_kg)
    cubic_pull = anchor.evidence.cubic * (back @ back.T - np.eye(3)) / cubic_worth
    factor = step.reshape_covariance(
        factor,
        step.symmetric(excess, 3) + cubic_pull,
        narrowed,
        anchor.evidence.cubic,
        worth=cubic_worth,
    )

    parameters = now.moved(
        reference_kg=now.reference_kg + to_knots @ (mean.move * whitening),
        cubic_factor_kg=factor,
        **dict(zip(_VARIANCES, sds * np.sqrt(ratios), strict=True)),
    )
    stronger = WeightEvidence(
        stretches=((step.MEMORY * evidence + mean.information) / per_kg).tolist(),
        cubic=max(step.MEMORY * anchor.evidence.cubic + cubic_worth * amount, LEAST_EVIDENCE),
        variances=np.maximum(step.MEMORY * held + worth * amounts, LEAST_EVIDENCE / 2).tolist(),
    )
    changes = {"parameters": parameters, "evidence": stronger, "users": anchor.users + count}
    size = max(np.abs(mean.move).max(), np.abs(ratios - 1).max())
    return prior.model_copy(update=changes), float(size)


def _no_less_than(matrix: Array, least: float) -> Array:
    amounts, axes = np.linalg.eigh(matrix)
    return (axes * np.maximum(amounts, least)) @ axes.T


def fit_weight_prior(
    pregnancies: Iterable[Pregnancy],
    method: str = "auto",
    *,
    today: DateLike | None = None,
    progress: Progress | None = None,
) -> WeightPrior:
    """Fit the prior to a cohort by EM, from the bundled one. Pregnancies may be unfinished.

    `method="polynomial"` instead fits the prior of that method, as its paper does.
    """
    women = _checks.instances("pregnancies", pregnancies, Pregnancy)
    day = _checks.today(today)
    base = WeightPrior.bundled()
    if _checks.choice("method", method, ("auto", "polynomial")) == "polynomial":
        from carmenta.weight.methods.polynomial import fit_prior

        polynomial, count = fit_prior(women, day)
        return fitted(base.model_copy(update={"polynomial": polynomial, "users": count}))
    packed = _packed(women, day)
    return step.fit(
        base,
        statistics,
        packed,
        _advance,
        size=sum(SIZES),
        too_few=TOO_FEW_WOMEN,
        field="pregnancies",
        progress=progress,
    )


SCHEME = Scheme(
    kind="weight",
    prior_type=WeightPrior,
    record_type=Pregnancy,
    size=sum(SIZES),
    clip_norm=CLIP_NORM,
    contribution=contribution,
    contributions=contributions,
    fault=fault,
    update=update,
)
