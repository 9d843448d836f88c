"""carmenta period"""

import datetime as dt
from pathlib import Path
from typing import Any

import click

from carmenta import _checks, readers
from carmenta.cli import figures, options, output, reading
from carmenta.cycle.forecast import METHODS, forecast_period
from carmenta.cycle.packing import logged_starts
from carmenta.cycle.records import CycleHistory
from carmenta.cycle.result import DayEstimate, PeriodForecast
from carmenta.priors.cycle import CyclePrior

PLOTTED_DAYS = 75


@click.command("period")
@click.argument("file", type=options.FILE_OR_FOLDER)
@click.option("--usual-length", type=float, metavar="DAYS", help="What she says her cycle is.")
@click.option("--age", type=float, metavar="YEARS")
@click.option("--pause", multiple=True, metavar="FIRST[..LAST]", help="A pregnancy or other break.")
@click.option("--hormonal", is_flag=True, help="She uses hormonal contraception.")
@click.option("--new-thermometer", type=options.DATE, multiple=True, help="Its first day.")
@click.option("--method", type=click.Choice(METHODS), default="auto")
@options.today
@options.prior
@options.as_json
@options.plot
@reading.flags
def command(
    file: Path,
    usual_length: float | None,
    age: float | None,
    pause: tuple[str, ...],
    hormonal: bool,
    new_thermometer: tuple[dt.date, ...],
    method: str,
    today: dt.date | None,
    prior: Path | None,
    as_json: bool,
    plot: Path | None,
    how: readers.ReadOptions,
) -> None:
    """Forecast her next period, from the starts or bleeding, and any temperatures, in FILE."""
    with output.progress("Reading") as progress:
        logged, report = readers.read_cycles(file, how, progress=progress)
    reading.print_report(report)
    pauses = [
        (_checks.date("--pause", first), _checks.date("--pause", last) if last else None)
        for first, _, last in (text.partition("..") for text in pause)
    ]
    history = CycleHistory(
        period_starts=logged.period_starts,
        temperatures=logged.temperatures,
        bleeding_days=logged.bleeding_days,
        usual_length_days=usual_length,
        age_years=age,
        pauses=[*logged.pauses, *pauses],
        hormonal_contraception=hormonal,
        thermometer_changes=new_thermometer,
    )
    chosen = CyclePrior.load(prior) if prior else None
    if method == "gp-ssm":
        from carmenta.cycle.methods.gp_ssm.model import fit_gp_ssm

        with output.progress("Sampling") as progress:
            model = fit_gp_ssm(history, today=today, prior=chosen, progress=progress)
        result = model.forecast(history, today, prior=chosen)
    else:
        result = forecast_period(history, today=today, method=method, prior=chosen)
    if plot:
        draw(result, history, plot)
    if as_json:
        click.echo(result.model_dump_json())
    else:
        show(result)


def _span(estimate: DayEstimate) -> str:
    first, last = estimate.interval(0.8)
    return f"{estimate.date} (80%: {first} to {last})"


def show(result: PeriodForecast) -> None:
    facts = [("Status", result.status + f", by {result.days_late} d" * bool(result.days_late))]
    if result.last_start:
        facts.append(("Last start", f"{result.last_start}; today is day {result.cycle_day}"))
        facts.append(("Typical cycle", f"{result.typical_length_days:g} days"))
    if result.if_none_missed and (result.days_late or result.missed_log_probability >= 0.25):
        facts.append(("Next period", f"{_span(result.if_none_missed)}, if none went unlogged"))
        facts.append(
            ("One went unlogged", f"{output.percent(result.missed_log_probability)} chance")
        )
        facts.append(("Allowing for that", _span(result.upcoming[0])))
    elif result.upcoming:
        facts.append(("Next period", f"{_span(result.upcoming[0])}, in {result.days_to_go} d"))
        facts += [("Then", _span(period)) for period in result.upcoming[1:]]
    if result.ovulation and (result.ovulation.confirmed or result.missed_log_probability < 0.25):
        basis = "confirmed by temperature" if result.ovulation.confirmed else "unconfirmed"
        facts.append(("Ovulation", f"{_span(result.ovulation)}, {basis}"))
    output.print_facts(f"Period forecast on {result.today}", facts)
    output.print_notes(result.notes)


def draw(result: PeriodForecast, history: CycleHistory, path: Path) -> None:
    today, first = result.today, result.today - dt.timedelta(PLOTTED_DAYS)
    last = (result.interval(0.98) or (today, today))[1] + dt.timedelta(4)
    readings = [reading for reading in history.temperatures if first <= reading[0] <= today]
    with figures.figure(path) as figure:
        panels: Any = figure.subplots(1 + bool(readings), sharex=True, squeeze=False)[:, 0]
        if readings:
            panels[0].plot(*zip(*readings, strict=True), ".-", color=figures.MEASURED, lw=0.6)
            panels[0].set_ylabel("Temperature (°C)")
        for chances, colour, label in (
            (result.ovulation and result.ovulation.probabilities, figures.FORECAST, "Ovulation"),
            (result.probabilities, figures.PERIOD, "Next period"),
        ):
            if chances:
                heights = [100 * chance for chance in chances.values()]
                panels[-1].bar(list(chances), heights, color=colour, alpha=0.85, label=label)
        starts = [day for day in logged_starts(history, today) if day >= first]
        for panel in panels:
            for index, start in enumerate(starts):
                panel.axvline(start, color=figures.PERIOD, label=None if index else "Logged start")
            panel.axvline(today, color="grey", ls=":", label="Today")
        title = f"Next period: {_span(result.upcoming[0])}" if result.upcoming else "No forecast"
        panels[0].set_title(title if result.status == "expected" else f"{title}; {result.status}")
        panels[-1].set(ylabel="Chance on the day (%)", xlim=(first, last))
        panels[-1].legend(loc="upper left", frameon=True, edgecolor="none", framealpha=0.95)
