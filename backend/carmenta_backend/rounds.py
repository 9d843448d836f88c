"""Rounds: add contributions to the open one, publish it, and go back to an earlier prior.

Every change is one transaction under the lock of the kind's row in `open_rounds`. So a
contribution is counted once or not at all, and a round is published once, by whichever replica.
"""

import datetime as dt
import json
from collections.abc import Sequence
from typing import Any

import numpy as np
from sqlalchemy import Connection, Row, delete, insert, select, update

from carmenta._frozen import Frozen
from carmenta._messages import Problem
from carmenta._xp import Array
from carmenta.federation import step
from carmenta.federation.protocol import Receipt, ReceiptStatus, RoundInfo
from carmenta.federation.scheme import digest
from carmenta.federation.schemes import SCHEMES
from carmenta.priors.document import Prior
from carmenta_backend import privacy
from carmenta_backend.config import Config
from carmenta_backend.database import Database
from carmenta_backend.problems import ApiError
from carmenta_backend.tables import members, open_rounds, priors

# Sums are whole multiples of this, so that their order does not matter and a withdrawal is exact.
GRAIN = 2.0**-30
TERMS = {"epsilon", "delta", "max_rounds", "min_round_size"}
OTHER_TERMS = Problem(
    "other_terms",
    "{value} is not the {promised} that the server promised. Restart it to change that.",
)
_WORDS = np.dtype("<i8")


class Published(Frozen):
    version: str
    published_at: str
    contributions: int
    """In the round that made it."""
    epsilon: float | None


class Status(Frozen):
    """For the operator."""

    kind: str
    round: int
    contributions: int
    priors: tuple[Published, ...]
    """Oldest first. The last is current."""


def _words(data: bytes | None) -> Array:
    return np.frombuffer(data, _WORDS) if data else 0


class Rounds:
    def __init__(self, config: Config) -> None:
        self.config, self.database = config, Database(config)
        with self.database.upgrading() as connection:
            begun = set(connection.scalars(select(open_rounds.c.kind)))
            for kind in SCHEMES.keys() - begun:
                prior = SCHEMES[kind].prior_type.bundled()
                connection.execute(insert(open_rounds).values(kind=kind, **_empty(0, prior)))
                _store(connection, 0, prior, 0, None)

    def promise(self) -> None:
        """Record a server's terms, so that no command publishes on others."""
        with self.database.writing() as connection:
            connection.execute(
                update(open_rounds), {"terms": self.config.model_dump_json(include=TERMS)}
            )

    def keep_promise(self) -> None:
        """Take up the server's terms in place of the defaults."""
        with self.database.engine.connect() as connection:
            terms = json.loads(connection.scalar(select(open_rounds.c.terms).limit(1)) or "{}")
        for name in terms.keys() & self.config.model_fields_set:
            if getattr(self.config, name) != terms[name]:
                raise OTHER_TERMS.error(
                    name, getattr(self.config, name) or "off", promised=terms[name] or "off"
                )
        self.config = self.config.model_copy(update=terms)

    def document(self, kind: str, version: str | None = None) -> tuple[str, str]:
        """The version and the JSON of a prior; the current one by default."""
        with self.database.engine.connect() as connection:
            found = _find(connection, kind, version)
        return found.version, found.document

    def info(self, kind: str) -> RoundInfo:
        with self.database.engine.connect() as connection:
            found = _find(connection, kind, None)
        scheme, shared = (
            SCHEMES[kind],
            ("mode", "epsilon", "max_rounds", "min_round_size", "round_size"),
        )
        return RoundInfo(
            kind=kind,
            round=found.number,
            prior_version=found.version,
            size=scheme.size,
            clip_norm=scheme.clip_norm,
            delta=self.config.epsilon and self.config.delta,
            **{name: getattr(self.config, name) for name in shared},
        )

    def status(self, kind: str) -> Status:
        columns = [priors.c[name] for name in Published.model_fields]
        with self.database.writing() as connection:
            now = _lock(connection, kind)
            rows = connection.execute(
                select(*columns).filter_by(kind=kind).order_by(priors.c.number)
            )
            past = [Published(**row._asdict()) for row in rows]
        return Status(kind=kind, round=now.number, contributions=now._mapping["count"], priors=past)

    def contribute(
        self, kind: str, user: str, prior_version: str, values: Sequence[float]
    ) -> Receipt:
        vector = (_checked(kind, values) / GRAIN).astype(_WORDS)
        kept = vector.tobytes() if self.config.mode == "eternal" else None
        hers = {"kind": kind, "pseudonym": user}
        with self.database.writing() as connection:
            now = _lock(connection, kind)
            joined = {r.round: r for r in connection.execute(select(members).filter_by(**hers))}

            def receipt(status: ReceiptStatus, number: int = now.number) -> Receipt:
                return Receipt(kind=kind, round=number, prior_version=prior_version, status=status)

            if prior_version != now.prior_version:
                # It may be the retry of one that was counted just before its round closed.
                same = select(priors.c.number).filter_by(kind=kind, version=prior_version)
                if (number := connection.scalar(same)) in joined:
                    return receipt("already_counted", number)
                detail = "That is not the current prior. Fetch it, and contribute again."
                raise ApiError(409, "stale_prior", detail, current_version=now.prior_version)
            if now.number in joined:
                before = joined[now.number].vector
                if kept is None or before in (None, kept):
                    return receipt("already_counted")
                connection.execute(
                    update(members).filter_by(**hers, round=now.number).values(vector=kept)
                )
                _add(connection, now, vector - _words(before), 0)
                return receipt("replaced")
            if len(joined) >= self.config.max_rounds:
                detail = f"This user has joined {len(joined)} rounds, which is all that one may."
                raise ApiError(403, "round_limit", detail)
            connection.execute(insert(members), {**hers, "round": now.number, "vector": kept})
            count = _add(connection, now, vector, 1)
            if self.config.round_size and count >= self.config.round_size:
                self._publish(connection, kind)
            return receipt("counted")

    def withdraw(self, kind: str, user: str) -> int:
        """Erase her stored contributions, and take any out of the open round. Gives how many."""
        hers = {"kind": kind, "pseudonym": user}
        with self.database.writing() as connection:
            now = _lock(connection, kind)
            joined = connection.execute(select(members).filter_by(**hers)).all()
            stored = [row for row in joined if row.vector]
            only_summed = any(row.round == now.number and not row.vector for row in joined)
            if not stored and (only_summed or self.config.mode == "ephemeral"):
                raise ApiError(409, "not_kept", "Only sums are kept, so nothing can be withdrawn.")
            for row in stored:
                if row.round == now.number:
                    _add(connection, now, -_words(row.vector), -1)
                    connection.execute(delete(members).filter_by(**hers, round=now.number))
            # Published rounds still count towards her limit.
            connection.execute(update(members).filter_by(**hers).values(vector=None))
        self.database.empty_log()
        return len(stored)

    def publish(self, kind: str) -> Prior:
        with self.database.writing() as connection:
            return self._publish(connection, kind)

    def _publish(self, connection: Connection, kind: str) -> Prior:
        config, scheme, now = self.config, SCHEMES[kind], _lock(connection, kind)
        count = now._mapping["count"]
        if count < config.min_round_size:
            detail = f"The round has {count} contributions, and needs {config.min_round_size}."
            raise ApiError(409, "round_too_small", detail)
        total, noise_sd, statement = _words(now.sums) * GRAIN, 0.0, None
        if config.epsilon:
            total, noise_sd = privacy.add_noise(
                total, scheme.clip_norm, config.epsilon, config.delta
            )
            documents = connection.scalars(select(priors.c.document).filter_by(kind=kind))
            earlier = [scheme.prior_type.from_json(text).privacy for text in documents]
            statement = privacy.statement(config.epsilon, config.delta, config.max_rounds, earlier)
        base = scheme.prior_type.from_json(_find(connection, kind, None).document)
        prior = scheme.update(base, total, count, noise_sd)
        changes = {"source": f"Federated from {base.version}.", "privacy": statement}
        return _open_next(connection, now, prior.model_copy(update=changes), count, config.epsilon)

    def roll_back(self, kind: str, version: str) -> Prior:
        """Publish an earlier prior again, under a new version. The open round is discarded."""
        with self.database.writing() as connection:
            now = _lock(connection, kind)
            prior = SCHEMES[kind].prior_type.from_json(_find(connection, kind, version).document)
            connection.execute(delete(members).filter_by(kind=kind, round=now.number))
            prior = prior.model_copy(update={"source": f"The same as {version}."})
            return _open_next(connection, now, prior, 0, None)


def _checked(kind: str, values: Sequence[float]) -> Array:
    scheme, vector = SCHEMES[kind], np.array(values, np.float64)
    if vector.size != scheme.size:
        detail = f"A {kind} contribution has {scheme.size} values, not {vector.size}."
        raise ApiError(422, "wrong_shape", detail)
    if np.abs(vector).max() > scheme.clip_norm or np.linalg.norm(vector) > scheme.clip_norm:
        raise ApiError(422, "over_clip_norm", f"The norm of the values is over {scheme.clip_norm}.")
    if fault := scheme.fault(vector):
        raise ApiError(422, "impossible_contribution", f"No log could give these values: {fault}.")
    return step.clip(np, vector[None, :], scheme.clip_norm)[0]


def _lock(connection: Connection, kind: str) -> Row[Any]:
    return connection.execute(select(open_rounds).filter_by(kind=kind).with_for_update()).one()


def _find(connection: Connection, kind: str, version: str | None) -> Row[Any]:
    query = select(priors).filter_by(kind=kind).order_by(priors.c.number.desc()).limit(1)
    if version is not None:
        query = query.filter_by(version=version if version.isprintable() else "")
    if not (found := connection.execute(query).first()):
        raise ApiError(404, "no_such_version", f"The {kind} prior has no such version.")
    return found


def _add(connection: Connection, now: Row[Any], vector: Array, people: int) -> int:
    count: int = now._mapping["count"] + people
    sums = (_words(now.sums) + vector).astype(_WORDS).tobytes()
    connection.execute(update(open_rounds).filter_by(kind=now.kind), {"count": count, "sums": sums})
    return count


def _empty(number: int, prior: Prior) -> dict[str, object]:
    return {"number": number, "prior_version": prior.version, "count": 0, "sums": b""}


def _open_next(
    connection: Connection, now: Row[Any], prior: Prior, count: int, epsilon: float | None
) -> Prior:
    # With the digest, a version never names two documents, even if the database is begun again.
    prior = prior.model_copy(update={"version": f"r{now.number + 1}-{digest(prior)}"})
    _store(connection, now.number + 1, prior, count, epsilon)
    connection.execute(
        update(open_rounds).filter_by(kind=prior.kind), _empty(now.number + 1, prior)
    )
    return prior


def _store(
    connection: Connection, number: int, prior: Prior, count: int, epsilon: float | None
) -> None:
    row = {
        "kind": prior.kind,
        "number": number,
        "version": prior.version,
        "document": prior.model_dump_json(),
        "contributions": count,
        "epsilon": epsilon,
        "published_at": dt.datetime.now(dt.UTC).isoformat(timespec="seconds"),
    }
    connection.execute(insert(priors), row)
