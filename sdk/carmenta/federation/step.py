"""One step of EM from summed statistics, lengthened and weighed by their evidence.

A contribution holds posterior moments, whitened by the prior. Their departure from what the prior
expects is the *score* of the marginal likelihood (Fisher's identity), and how far the posterior
has narrowed is the *information*. Plain EM divides the summed score by the number of people, and
so crawls when each tells little. Dividing by the summed information reaches the same fixed point
in a few steps.

With privacy noise of variance σ² on the sums, a direction with information i is worth only the
share i / (i + σ²) of it. The step is then a Kalman update against the evidence that the prior
already holds, so a small or noisy round moves it little.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from carmenta._messages import Problem
from carmenta._progress import Progress
from carmenta._xp import Array, Namespace, pick
from carmenta.federation.scheme import P, fitted
from carmenta.priors.document import Prior

Statistics = Callable[..., tuple[Array, Array]]

# What is kept of earlier evidence in each round, since an app's users change over the years.
MEMORY = 0.8
# A float32 contribution may miss a bound by this much.
SLACK = 1e-4
MOST_ITERATIONS, FEWEST_WOMEN = 40, 5
# A central fit has no noise to hide, so its clip need only guard against wild records.
LOOSE_NORM = 9.0


class Step(NamedTuple):
    move: Array
    information: Array
    """What the round was worth, net of its noise."""


def weigh(
    score: Array, information: Array, evidence: Array, *, most: float, noise_sd: float
) -> Step:
    """The move of n parameters. `information` and `evidence` are (n, n).

    `most` bounds the information that so many people could hold in any direction.
    """
    amounts, axes = np.linalg.eigh(information)
    amounts = np.clip(amounts, 0, most)
    worth = amounts / (amounts + noise_sd**2) if noise_sd else np.ones_like(amounts)
    gained = (axes * (worth * amounts)) @ axes.T
    return Step(np.linalg.solve(evidence + gained, (axes * worth) @ axes.T @ score), gained)


def reshape_covariance(
    factor: Array, score: Array, information: Array, evidence: float, *, worth: float
) -> Array:
    """The Cholesky factor of the covariance after one step, valid whatever the noise did.

    `score` sums E[bbᵀ] - I and `information` sums I - Cov[b], for the whitened effects b.
    """
    amounts, axes = np.linalg.eigh(information)
    scale = axes / np.sqrt(worth * np.maximum(amounts, 0) + evidence)
    change, turn = np.linalg.eigh(worth * scale.T @ score @ scale)
    root = factor @ axes @ turn * np.sqrt(np.clip(1 + change, 0.4, 2.5))
    return np.linalg.cholesky(root @ root.T + 1e-9 * np.eye(len(root)))


def clip(xp: Namespace, vectors: Array, norm: float) -> Array:
    """Shorten each row to just within `norm`, so that it is still within it as float32."""
    limit = norm * (1 - 1e-6)
    size = xp.sqrt(xp.sum(vectors * vectors, axis=1, keepdims=True))
    return vectors * (limit / xp.maximum(size, limit))


def gather(
    statistics: Statistics,
    packed: Sequence[Mapping[str, Array]],
    prior: Prior,
    size: int,
    norm: float,
) -> Array:
    """(people, size): the clipped statistics of all who have any, from their packed groups."""
    rows = [np.empty((0, size))]
    for inputs in packed:
        vectors, usable = statistics(np, **inputs, prior=prior.parameters.vector())
        rows.append(clip(np, vectors[usable], norm))
    return np.concatenate(rows)


def triangle(xp: Namespace, matrices: Array, size: int) -> Array:
    """(people, size, size), symmetric, to the entries on and above the diagonal."""
    rows, columns = np.triu_indices(size)
    flat = xp.reshape(matrices, (-1, size * size))
    return pick(xp, flat, xp.asarray(rows * size + columns), axis=1)


def symmetric(entries: Array, size: int) -> Array:
    """The inverse of `triangle`, for one matrix."""
    matrix = np.zeros((size, size))
    rows, columns = np.triu_indices(size)
    matrix[rows, columns] = matrix[columns, rows] = entries
    return matrix


def split(vector: Array, sizes: Sequence[int]) -> list[Array]:
    return np.split(vector, np.cumsum(sizes)[:-1])


def is_information(matrix: Array) -> bool:
    return bool(np.linalg.eigvalsh(matrix)[0] >= -SLACK)


def fit(
    base: P,
    statistics: Statistics,
    packed: Sequence[Mapping[str, Array]],
    advance: Callable[[P, P, Array, int, float], tuple[P, float]],
    *,
    size: int,
    too_few: Problem,
    field: str,
    progress: Progress | None,
) -> P:
    """EM on a whole cohort, until `advance`, which also gives its step's length, hardly moves."""
    prior = base
    for iteration in range(MOST_ITERATIONS):
        vectors = gather(statistics, packed, prior, size, LOOSE_NORM)
        if len(vectors) < FEWEST_WOMEN:
            raise too_few.error(field, len(vectors), needed=FEWEST_WOMEN)
        prior, moved = advance(prior, base, vectors.sum(axis=0), len(vectors), 0.0)
        if progress:
            progress(iteration + 1, MOST_ITERATIONS)
        if moved < 2e-3:
            break
    return fitted(prior)
