"""What one cycle history says about the cycle prior, and what a sum of many does to it.

For each of five traits, she sends the first two moments of her posterior, in SDs of the prior, and
how far it has narrowed. For the shares of irregular women and of unlogged periods, she sends her
expected count less what the prior expects. No date is among them.
"""

import datetime as dt
from collections.abc import Iterable, Sequence

import numpy as np

from carmenta import _checks
from carmenta._checks import DateLike
from carmenta._messages import Problem
from carmenta._progress import Progress
from carmenta._xp import Array, Namespace, floats, normalised
from carmenta.cycle import lengths, packing, wording
from carmenta.cycle.habits import Trait, habits
from carmenta.cycle.kernel import read_log
from carmenta.cycle.records import CycleHistory
from carmenta.errors import NotEnoughDataError
from carmenta.federation import step
from carmenta.federation.scheme import Scheme
from carmenta.priors.cycle import SHARES, TRAITS, CycleEvidence, CyclePrior

# Means, second moments and narrowing of the traits; then score and information of the shares.
SIZES = (len(TRAITS), len(TRAITS), len(TRAITS), len(SHARES), len(SHARES))
CLIP_NORM = 3.0
# All but the means are scaled down, so that the clip is spent on those.
MINOR = 0.4
# The published figures count for as much as this many women: populations differ from them.
LEAST_EVIDENCE = 10.0
# Her traits are taken to be steady over this many cycles, and older ones are left out.
RECENT_CYCLES = 12

TOO_FEW_WOMEN = Problem(
    "too_few_histories",
    "fitting a prior needs at least {needed} women with a whole natural cycle, and there are "
    "{value}.",
    NotEnoughDataError,
)

_IN_LOGS = np.array([spread.endswith("_spread") for _, spread in TRAITS])


def statistics(xp: Namespace, **inputs: Array) -> tuple[Array, Array]:
    """The E-step: (women, size) additive statistics, and whether each woman has any."""
    log = read_log(xp, **inputs)
    p, grid = log.prior, lengths.grid(xp)
    people = lengths.population(xp, grid, p, log.age_years)
    gap_days = log.line.gap_days[:, -RECENT_CYCLES:]
    seen = lengths.gaps(xp, grid, p.missed_share, gap_days)
    fit = xp.sum(xp.log(seen.total), axis=1)
    fit = xp.exp(xp.maximum(fit - xp.max(fit, axis=1, keepdims=True), -300.0))
    belief = normalised(xp, (people.regular + people.irregular) * fit)
    regular = xp.sum(belief * people.regular / (people.regular + people.irregular), axis=1)
    before, after = normalised(xp, people.regular), normalised(xp, people.regular * fit)

    def trait(z: Array) -> Trait:
        # Against the grid's own prior moments, so that no cycles give exactly no evidence.
        z = z - xp.sum(before * z, axis=1, keepdims=True)
        z = z / xp.sqrt(xp.sum(before * z * z, axis=1, keepdims=True) + 1e-12)
        mean = xp.sum(after * z, axis=1)
        return Trait(mean, xp.sum(after * z * z, axis=1) - mean * mean)

    traits = (
        trait(people.z_mu),
        trait(people.z_sigma),
        *habits(xp, log.line, log.readings, p).traits,
    )
    mean, variance = (xp.stack(list(part), axis=1) for part in zip(*traits, strict=True))
    one = regular * 0.0 + 1.0
    weight = xp.stack([regular, regular, one, one, one], axis=1)

    explains = belief[:, None, :] / seen.total
    logged = xp.sum(explains * (seen.one + seen.two + seen.three), axis=(1, 2))
    unlogged = xp.sum(explains * (seen.two + seen.three * 2.0), axis=(1, 2))
    # One long log must not outweigh many short ones.
    periods = logged + unlogged
    missed = (unlogged - periods * p.missed_share) / (logged + 2.0)
    expected = xp.sum(people.irregular, axis=1)
    irregular = 1.0 - regular - expected
    shares = [
        irregular * 2.0,
        missed * 6.0,
        xp.square(irregular) * 2.0,
        logged / (logged + 2.0) * p.missed_share * 2.0,
    ]
    minor = [
        (mean * mean + variance - 1.0) * weight,
        xp.maximum(1.0 - variance, 0.0) * weight,
        xp.stack(shares, axis=1),
    ]
    usable = xp.any((gap_days > 0) & (gap_days < lengths.FRAME), axis=1) & ~log.hormonal
    vectors = xp.concat([mean * weight, xp.concat(minor, axis=1) * MINOR], axis=1)
    return vectors * floats(xp, usable)[:, None], usable


def contribution_kernel(xp: Namespace, **inputs: Array) -> dict[str, Array]:
    vectors, usable = statistics(xp, **inputs)
    return {"contribution": step.clip(xp, vectors, CLIP_NORM), "usable": usable}


def _packed(histories: Sequence[CycleHistory], today: Sequence[dt.date]) -> list[dict[str, Array]]:
    groups = packing.groups(histories)
    return [packing.pack([histories[i] for i in g], [today[i] for i in g]) for g in groups]


def contributions(histories: Sequence[CycleHistory], prior: CyclePrior, today: dt.date) -> Array:
    packed = _packed(histories, [today] * len(histories))
    return step.gather(statistics, packed, prior, sum(SIZES), CLIP_NORM)


def contribution(history: CycleHistory, prior: CyclePrior, today: dt.date) -> Array:
    if history.hormonal_contraception:
        raise wording.HORMONAL_GIVES_NOTHING.error("hormonal_contraception", True)
    vectors = contributions([history], prior, today)
    if not len(vectors):
        raise wording.NOTHING_TO_GIVE.error("period_starts", 0)
    return vectors[0]


def fault(vector: Array) -> str | None:
    _, excess, narrowed, scores, amounts = step.split(vector / MINOR, SIZES)
    mean = vector[: len(TRAITS)]
    if min(narrowed.min(), amounts.min()) < -step.SLACK:
        return "an amount of information is negative"
    if narrowed.max() > 1 + step.SLACK or amounts.max() > 2 or abs(scores[0]) > 2:
        return "a trait or a share is known too well"
    if (excess + narrowed - mean**2).min() < -step.SLACK:
        return "the moments of a trait are those of no distribution"
    return None


def update(prior: CyclePrior, total: Array, count: int, noise_sd: float) -> CyclePrior:
    """The M-step of one round."""
    return _advance(prior, prior, total, count, noise_sd)[0]


def _coordinates(prior: CyclePrior) -> tuple[Array, Array, Array]:
    """The centres and spreads on the scale where traits are normal, and the shares' log odds."""
    values = dict(prior.parameters)
    centres, spreads = np.array([[values[name] for name in trait] for trait in TRAITS]).T
    shares = np.array([values[name] for name in SHARES])
    return np.where(_IN_LOGS, np.log(centres), centres), spreads, np.log(shares / (1 - shares))


def _advance(
    prior: CyclePrior, anchor: CyclePrior, total: Array, count: int, noise_sd: float
) -> tuple[CyclePrior, float]:
    """Step from `prior`, where `total` was computed, against the evidence that `anchor` holds."""
    (centres, spreads, odds), then = _coordinates(prior), _coordinates(anchor)
    score, *minor = step.split(total, SIZES)
    excess, narrowed, share_scores, amounts = (part / MINOR for part in minor)
    narrowed = np.clip(narrowed, 0, count)
    held = {name: np.array(evidence) for name, evidence in anchor.evidence}

    def move(name: str, score: Array, amount: Array, back: Array, noise: Array) -> Array:
        """`noise` is the variance on `score`. Also adds what the round was worth to `held`."""
        worth = (amount + 1e-9) / (amount + 1e-9 + noise)
        change = (worth * score + held[name] * back) / (worth * amount + held[name])
        held[name] = np.maximum(step.MEMORY * held[name] + worth * amount, LEAST_EVIDENCE)
        return change

    # A trait that no one measures has only noise for its information, and must not move on it.
    narrowed = np.maximum(narrowed - noise_sd / MINOR, 0)
    shift = move("centres", score, narrowed, (then[0] - centres) / spreads, noise_sd**2)
    # While a centre is wrong, its error passes for spread; so that part is taken off.
    excess = excess - 2 * shift * score + shift**2 * narrowed
    minor_noise = (noise_sd / MINOR) ** 2
    growth = move("spreads", excess, narrowed, (then[1] / spreads) ** 2 - 1, minor_noise)
    # The second share's score is sent at three times its information's scale. The last term makes
    # a long step in log odds about as long as EM's own.
    amounts = np.clip(amounts, 0, 2 * count) * [1.0, 3.0] + np.abs(share_scores) / 2
    turn = move("shares", share_scores, amounts, then[2] - odds, minor_noise)

    centres = centres + np.clip(shift, -3, 3) * spreads
    moved = np.stack(
        [
            np.where(_IN_LOGS, np.exp(centres), centres),
            spreads * np.clip(1 + growth, 0.4, 2.5) ** 0.5,
        ]
    )
    names = [name for trait in TRAITS for name in trait] + list(SHARES)
    values = [*moved.T.ravel(), *1 / (1 + np.exp(-odds - np.clip(turn, -1, 1)))]
    parameters = prior.parameters.moved(**dict(zip(names, values, strict=True)))
    evidence = CycleEvidence(**{name: amount.tolist() for name, amount in held.items()})
    changes = {"parameters": parameters, "evidence": evidence, "users": anchor.users + count}
    size = np.abs(parameters.vector() / prior.parameters.vector() - 1).max()
    return prior.model_copy(update=changes), float(size)


def fit_cycle_prior(
    histories: Iterable[CycleHistory],
    *,
    today: DateLike | None = None,
    progress: Progress | None = None,
) -> CyclePrior:
    """Fit the prior to a cohort by EM, from the bundled one."""
    women = _checks.instances("histories", histories, CycleHistory)
    day, base = _checks.today(today), CyclePrior.bundled()
    # Each log is read as on its own last day, or the temperatures of an old study would be too old.
    logged = ([*woman.period_starts, *dict(woman.bleeding_days)] for woman in women)
    packed = _packed(women, [max((d for d in days if d <= day), default=day) for days in logged])
    return step.fit(
        base,
        statistics,
        packed,
        _advance,
        size=sum(SIZES),
        too_few=TOO_FEW_WOMEN,
        field="histories",
        progress=progress,
    )


SCHEME = Scheme(
    kind="cycle",
    prior_type=CyclePrior,
    record_type=CycleHistory,
    size=sum(SIZES),
    clip_norm=CLIP_NORM,
    contribution=contribution,
    contributions=contributions,
    fault=fault,
    update=update,
)
