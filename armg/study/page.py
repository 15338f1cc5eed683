"""A study's report: one HTML file with its findings, charts and tables."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from adapters.reports import charts, html
from armg.study.design import VERSION, Design, Run
from armg.study.findings import excess, strongest
from armg.study.layouts import Sweep
from armg.study.results import Result
from armg.study.tables import Row, by_mode, grouped, mean, proven, score_s
from scheduler.model.block import Mode
from scheduler.solve import Solver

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
        for sweep, rows in grouped(self.rows, lambda row: row.sweep).items():
            parts += self._sweep(sweep, rows) if sweep else ()
        parts += [*_failures(done), html.heading("Method"), html.bullets(self._method())]
        parts += [html.heading("The paper"), html.paragraph(_PAPER)]
        html.write_page(path, f"Study of block {self.design.site.block.name}", parts)

    def _modes(self) -> Iterator[html.Html]:
        rows = strongest(self.compared)
        by = f"Mean over the seeds, planned by {rows[0].solver}."
        yield html.heading("Modes")
        yield _by_size(rows, "mode", score_s, f"{self.measure} (s)", by)
        yield _by_size(
            rows,
            "mode",
            lambda group: mean(group, "conflict_wait_s"),
            "conflict wait (s)",
            f"The time that both cranes lose to each other. {by}",
        )

    def _solvers(self) -> Iterator[html.Html]:
        rows = self.compared
        yield html.heading("Solvers")
        if len({row.solver for row in rows}) > 1:
            for mode, own in by_mode(rows).items():
                caption = f"{mode.capitalize()} mode: against the best plan of any solver."
                yield _by_size(own, "solver", lambda g: excess(g, rows), "% above best", caption)
            caption = "Mean over the modes and seeds."
            yield _by_size(rows, "solver", lambda g: mean(g, "run_s"), "run time (s)", caption)
        groups = grouped(rows, lambda row: (row.tasks, row.mode, row.solver))
        yield self._table(("tasks", "mode", "solver"), list(groups.items()))

    def _sweep(self, sweep: Sweep, rows: Sequence[Row]) -> Iterator[html.Html]:
        own, lines = self.design.site.to_block(), []
        series: dict[str, list[tuple[float, float]]] = {mode: [] for mode in Mode}
        for mode, tried in by_mode(rows).items():
            groups = grouped(tried, lambda row: row.block)
            series[mode] = [
                (sweep.setting(block), score_s(group))
                for block, group in groups.items()
                if len(group) == len(self.design.seeds)
            ]
            for block, group in sorted(groups.items(), key=lambda item: sweep.setting(item[0])):
                lines.append(((mode, f"{sweep.bays(block)}{', the site' * (block == own)}"), group))
        chart = charts.lines(series, sweep.unit, f"{self.measure} (s)", mark=sweep.setting(own))
        caption = f"{rows[0].tasks} tasks, planned by ga. The dashed line is the site's own."
        yield html.heading(sweep.heading)
        yield html.figure(charts.svg(chart), caption)
        yield self._table(("mode", "reach" if sweep is Sweep.HYBRID_REACH else "buffer"), lines)

    def _table(
        self, names: Sequence[str], groups: Sequence[tuple[Sequence[object], list[Row]]]
    ) -> html.Html:
        header = [f"{self.measure} s", "least", "most", "conflict wait s", "relays", "run time s"]
        lines = []
        for setting, rows in groups:
            scores = [row.score_s for row in rows]
            whole = (score_s(rows), min(scores), max(scores), mean(rows, "conflict_wait_s"))
            fine = (f"{mean(rows, 'relays'):.1f}", f"{mean(rows, 'run_s'):.2f}")
            lines.append([*setting, *map(round, whole), *fine, f"{proven(rows)} of {len(rows)}"])
        return html.table([*names, *header, "proven optimal"], lines)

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
            start = ", from a plan by ga" * (solver is Solver.EXACT and method.ga_start)
            yield f"{solver} ran on one thread, {limit}{start}."
        yield f"Every plan passed the validator. Made by armg-twin {VERSION}."


def _by_size(
    rows: Sequence[Row], by: str, value: Callable[[list[Row]], float], label: str, caption: str
) -> html.Html:
    """A line against the number of tasks for each mode or solver; with one number, a bar."""
    series = {
        str(name): [(size, value(group)) for size, group in grouped(own, lambda r: r.tasks).items()]
        for name, own in grouped(rows, lambda row: getattr(row, by)).items()
    }
    if len({row.tasks for row in rows}) > 1:
        chart = charts.lines(series, "tasks", label)
    else:
        chart = charts.bars({name: points[0][1] for name, points in series.items()}, label)
    return html.figure(charts.svg(chart), caption)


def _failures(done: Sequence[tuple[Run, Result]]) -> Iterator[html.Html]:
    counts = Counter(
        (len(s.tasks), s.mode, run.method.solver, str(list(s.block.buffer)), result.note)
        for run, result in done
        for s in [run.situation]
        if not result.measures
    )
    if counts:
        yield html.heading("Runs without a plan")
        header = ("tasks", "mode", "solver", "buffer", "cause", "runs")
        yield html.table(header, [(*setting, count) for setting, count in counts.items()])
