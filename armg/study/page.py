"""A study's report: one HTML file with its findings, charts and tables."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

from adapters.reports import charts, html
from armg.study.design import VERSION, Design, Run
from armg.study.findings import percent_above_best, strongest
from armg.study.layouts import Sweep
from armg.study.results import Result
from armg.study.tables import (
    Key,
    Row,
    by_mode,
    by_solver,
    by_sweep,
    count_proven,
    grouped,
    mean,
    mean_score_s,
)
from scheduler.model.block import Mode
from scheduler.solve import Solver

Series = dict[str, list[tuple[float, float]]]
"""The points of each line of a chart."""

_ROUNDING_ERROR = 1e-6
_PAPER = (
    "Liang, Chen and Cui find hybrid mode 7.1 % faster than relay mode on 20 tasks, with less "
    "conflict wait; their genetic algorithm close to CPLEX; and an ant colony clearly worse. "
    "Their task lists are not known here, so their figures cannot be reproduced digit for digit. "
    "paper-ga is their algorithm and exact stands in for CPLEX. They give no settings for the "
    "ant colony. The free mode and ga are not theirs."
)


class Page:
    def __init__(self, design: Design, source: str, measure: str, rows: Sequence[Row]) -> None:
        self.design, self.source, self.measure, self.rows = design, source, measure, rows
        self.compared = [row for row in rows if row.sweep is None]

    def write(self, path: Path, found: Sequence[str], done: Sequence[tuple[Run, Result]]) -> None:
        parts = [html.heading("Findings"), html.bullets(found)]
        if self.compared:
            parts += [*self._modes(), *self._solvers()]
        for sweep, rows in by_sweep(self.rows).items():
            parts += self._sweep(sweep, rows)
        parts += [*_failures(done), html.heading("Method"), html.bullets(self._method())]
        parts += [html.heading("The paper"), html.paragraph(_PAPER)]
        html.write_page(path, f"Study of block {self.design.site.block.name}", parts)

    def _modes(self) -> Iterator[html.Html]:
        rows = strongest(self.compared)
        basis = f"Mean over the seeds, planned by {rows[0].solver}."
        yield html.heading("Modes")
        yield _chart(
            _by_size(by_mode(rows), mean_score_s),
            label=f"{self.measure} (s)",
            caption=basis,
            if_all_zero=f"The {self.measure} is zero in every mode.",
        )
        yield _chart(
            _by_size(by_mode(rows), partial(mean, measure="conflict_wait_s")),
            label="conflict wait (s)",
            caption=f"The time that both cranes lose to each other. {basis}",
            if_all_zero="There is no conflict wait: neither crane loses time to the other.",
        )

    def _solvers(self) -> Iterator[html.Html]:
        rows = self.compared
        yield html.heading("Solvers")
        if len(by_solver(rows)) > 1:
            for mode, own in by_mode(rows).items():
                yield _chart(
                    _by_size(by_solver(own), partial(percent_above_best, rivals=rows)),
                    label="% above best",
                    caption=f"{mode.capitalize()} mode: against the best plan of any solver.",
                    if_all_zero=f"In {mode} mode, all solvers found equally good plans.",
                )
            yield _chart(
                _by_size(by_solver(rows), partial(mean, measure="run_s")),
                label="run time (s)",
                caption="Mean over the modes and seeds.",
                if_all_zero="No solver took a measurable time.",
            )
        groups = grouped(rows, lambda row: (row.tasks, row.mode, row.solver))
        yield self._table(("tasks", "mode", "solver"), list(groups.items()))

    def _sweep(self, sweep: Sweep, rows: Sequence[Row]) -> Iterator[html.Html]:
        own = self.design.site.to_block()
        series: Series = {mode: [] for mode in Mode}
        table_rows = []
        for mode, tried in by_mode(rows).items():
            layouts = grouped(tried, lambda row: row.block)
            for block in sorted(layouts, key=sweep.setting):
                group = layouts[block]
                name = f"{sweep.bays(block)}, the site" if block == own else str(sweep.bays(block))
                table_rows.append(((mode, name), group))
                if len(group) == len(self.design.seeds):  # A mean of fewer would not compare.
                    series[mode].append((sweep.setting(block), mean_score_s(group)))
        yield html.heading(sweep.heading)
        if any(series.values()):
            y_label = f"{self.measure} (s)"
            draw = partial(charts.lines, series, sweep.unit, y_label, mark=sweep.setting(own))
            caption = f"{rows[0].tasks} tasks, planned by ga. The dashed line is the site's own."
            yield charts.on_page(draw, caption)
        else:
            yield html.paragraph("No layout gave a plan for every seed, so there is no chart.")
        varied = "reach" if sweep is Sweep.HYBRID_REACH else "buffer"
        yield html.folded("Show the figures", self._table(("mode", varied), table_rows))

    def _table(
        self, setting_names: Sequence[str], groups: Sequence[tuple[Sequence[object], list[Row]]]
    ) -> html.Html:
        header = [f"{self.measure} (s)", "least", "most", "conflict wait (s)", "relays"]
        header += ["run time (s)", "proven optimal"]
        lines = [[*setting, *_table_cells(rows)] for setting, rows in groups]
        return html.table([*setting_names, *header], lines)

    def _method(self) -> Iterator[str]:
        design, block = self.design, self.design.site.to_block()
        yield f"Tasks: {self.source}."
        yield (
            f"Block: {block.bays} bays, {block.rows} rows and {block.tiers} tiers; buffer "
            f"{list(block.buffer)}, hybrid reach {list(block.hybrid_reach)}, safety distance "
            f"{block.safety_m:g} m."
        )
        yield f"Seeds: {', '.join(map(str, design.seeds))}. Tables give means over them."
        for solver in dict.fromkeys(row.solver for row in self.rows):
            method = design.method(solver, 0)
            limit = f"up to {method.limit_s:g} s" if method.limit_s else "to its own stop"
            if solver is Solver.EXACT and method.ga_start:
                limit += ", from a plan by ga"
            yield f"{solver} ran on one thread, {limit}."
        yield f"Every plan passed the validator. Made by armg-twin {VERSION}."


def _table_cells(rows: Sequence[Row]) -> list[object]:
    scores_s = [row.score_s for row in rows]
    return [
        round(mean_score_s(rows)),
        round(min(scores_s)),
        round(max(scores_s)),
        round(mean(rows, "conflict_wait_s")),
        f"{mean(rows, 'relays'):.1f}",
        f"{mean(rows, 'run_s'):.2f}",
        f"{count_proven(rows)} of {len(rows)}",
    ]


def _by_size(groups: Mapping[Key, list[Row]], value: Callable[[list[Row]], float]) -> Series:
    """For each group, its value against the number of tasks."""
    series: Series = {}
    for name, rows in groups.items():
        sizes = grouped(rows, lambda row: row.tasks)
        series[str(name)] = [(size, value(same_size)) for size, same_size in sizes.items()]
    return series


def _chart(series: Series, label: str, caption: str, if_all_zero: str) -> html.Html:
    """Lines against the number of tasks; bars if there is only one number; or just a sentence."""
    points = [point for line in series.values() for point in line]
    if all(value < _ROUNDING_ERROR for _, value in points):
        return html.paragraph(if_all_zero)
    if len({size for size, _ in points}) > 1:
        return charts.on_page(partial(charts.lines, series, "tasks", label), caption)
    values = {name: value for name, line in series.items() for _, value in line}
    return charts.on_page(partial(charts.bars, values, label), caption)


def _failures(done: Sequence[tuple[Run, Result]]) -> Iterator[html.Html]:
    counts: Counter[tuple[object, ...]] = Counter()
    for run, result in done:
        if not result.measures:
            situation = run.situation
            buffer = str(list(situation.block.buffer))
            setting = (len(situation.tasks), situation.mode, run.method.solver, buffer)
            counts[*setting, result.note] += 1
    if counts:
        yield html.heading("Runs without a plan")
        header = ("tasks", "mode", "solver", "buffer", "cause", "runs")
        yield html.table(header, [(*setting, count) for setting, count in counts.items()])
