"""Backtest period forecasts against the rules that trackers use."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from carmenta import _checks
from carmenta._frozen import Frozen
from carmenta._messages import Problem
from carmenta._progress import Progress
from carmenta.cycle.forecast import METHODS, forecast_period_batch
from carmenta.cycle.packing import logged_starts
from carmenta.cycle.records import CycleHistory
from carmenta.cycle.result import PeriodForecast
from carmenta.errors import NotEnoughDataError
from carmenta.evaluation import period_cases
from carmenta.evaluation.metrics import Score, score
from carmenta.evaluation.period_cases import GROUPS, PROTOCOLS, Case, Protocol
from carmenta.evaluation.period_rules import OVERDUE_RULES, RULES
from carmenta.priors.cycle import CyclePrior

LEVEL = 0.8
DAYS_BEFORE = (21, 14, 10, 7, 5, 2)
FORGOTTEN_SHARE = 0.1

NO_CASES = Problem(
    "no_cases",
    "a backtest needs someone with more than {needed} whole cycles, and none of the {value} has.",
    NotEnoughDataError,
)


class PeriodRow(Frozen):
    """One forecaster's errors, in days, on one set of cases. Intervals are 80% ones."""

    protocol: Protocol
    days_before: int | None
    group: str
    """How variable her cycles are, or else "all" of them."""
    forecaster: str
    score: Score


def evaluate_period(
    histories: Iterable[CycleHistory],
    *,
    methods: Sequence[str] = ("auto",),
    protocols: Sequence[Protocol] = PROTOCOLS,
    days_before: Sequence[int] = DAYS_BEFORE,
    min_cycles: int = 1,
    prior: CyclePrior | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> list[PeriodRow]:
    """Each forecast sees only what she had logged by then, with at least `min_cycles` cycles.

    "first-day" forecasts each cycle on its first day, and "countdown" so many days before its end.
    The "missed-" protocols first delete one start in ten, and ask on day 0 or on day 40.
    A forecast that gives no date is scored as saying today, with an interval that misses.
    """
    women = _checks.instances("histories", histories, CycleHistory)
    methods = [_checks.choice("methods", method, METHODS) for method in methods]
    rng = np.random.default_rng(seed)
    found: dict[tuple[Protocol, int | None, str, str], list[list[int]]] = defaultdict(list)
    for done, truth in enumerate(map(_with_starts, women), 1):
        forgetful = period_cases.forget_starts(truth, FORGOTTEN_SHARE, rng)
        cases = [
            case
            for protocol in protocols
            for case in period_cases.cases(
                protocol,
                truth,
                forgetful if protocol.startswith("missed") else truth,
                min_cycles=min_cycles,
                days_before=days_before,
            )
        ]
        group = period_cases.variability_group(truth) if cases else ""
        made = {method: _forecasts(method, cases, prior) for method in methods}
        for index, case in enumerate(cases):
            answers = {method: _days(case, results[index]) for method, results in made.items()}
            elapsed = (case.today - case.last_start).days
            rules = {**RULES, **(OVERDUE_RULES if elapsed else {})}
            answers |= {name: [rule(case.lengths, elapsed)] for name, rule in rules.items()}
            for name, answer in answers.items():
                for among in ("all", group) if case.protocol == "countdown" else ("all",):
                    key = case.protocol, case.days_before, among, name
                    found[key].append([(case.onset - case.last_start).days, *answer])
        if progress:
            progress(done, len(women))
    if not found:
        raise NO_CASES.error("histories", len(women), needed=min_cycles)

    rows = []
    groups = ["all", *GROUPS]
    for key in sorted(
        found, key=lambda k: (PROTOCOLS.index(k[0]), groups.index(k[2]), -(k[1] or 0))
    ):
        table = np.array(found[key])
        result = score(table[:, 1], table[:, 0], table[:, 2:] if key[3] in methods else None)
        rows.append(PeriodRow(**dict(zip(PeriodRow.model_fields, (*key, result), strict=True))))
    return rows


def _with_starts(history: CycleHistory) -> CycleHistory:
    """Her periods as starts alone, which are then both the questions and the answers."""
    days = [*history.period_starts, *(day for day, _ in history.bleeding_days)]
    starts = logged_starts(history, max(days)) if days else ()
    return history.model_copy(update={"period_starts": starts, "bleeding_days": ()})


def _forecasts(
    method: str, cases: Sequence[Case], prior: CyclePrior | None
) -> list[PeriodForecast]:
    known, today = [case.known() for case in cases], [case.today for case in cases]
    if method != "gp-ssm" or not cases:
        return forecast_period_batch(known, today, method=method, prior=prior)
    from carmenta.cycle.methods.gp_ssm.model import fit_gp_ssm

    # As in its paper, it is fitted once, on what precedes every case.
    first = today.index(min(today))
    model = fit_gp_ssm(known[first], today=today[first], prior=prior)
    return [model.forecast(*pair, prior=prior) for pair in zip(known, today, strict=True)]


def _days(case: Case, result: PeriodForecast) -> list[int]:
    dates = result.date or case.today, *(result.interval(LEVEL) or (case.last_start,) * 2)
    return [(date - case.last_start).days for date in dates]
