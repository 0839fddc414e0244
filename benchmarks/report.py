"""Renders results as Markdown tables and a log-log plot."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from benchmarks.figures import duration, megabytes
from benchmarks.results import UNFINISHED, Result, Run


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])


def _cells(run: Run) -> list[str]:
    return [
        run.market,
        run.solver,
        run.outcome,
        ("over " if run.outcome == UNFINISHED else "") + duration(run.solve_seconds),
        "" if run.setup_seconds is None else duration(run.setup_seconds),
        duration(run.process_seconds),
        megabytes(run.peak_bytes),
        "" if run.pivots is None else f"{run.pivots:,}",
        run.check,
    ]


def tables(results: Sequence[Result]) -> dict[str, str]:
    targets = _table(
        ["Work", "Target", "Reached", "Met"],
        ([r.work, r.target, r.reached, "yes" if r.met else "**no**"] for r in results),
    )
    machines = "; ".join(sorted({result.machine for result in results}))
    runs = _table(
        ["Market", "Solver", "Outcome", "Solve", "Setup", "Process", "Memory", "Pivots", "Check"],
        (_cells(run) for result in results for run in result.runs),
    )
    return {"targets": f"{targets}\nMeasured on {machines}.\n", "runs": runs}


def splice(page: Path, sections: dict[str, str]) -> None:
    """Puts each table between the page's lines <!-- NAME --> and <!-- /NAME -->."""
    text = page.read_text(encoding="utf-8")
    for name, table in sections.items():
        found = re.search(f"<!-- {name} -->\n(.*?)<!-- /{name} -->", text, re.DOTALL)
        if not found:
            raise ValueError(f"{page} lacks the lines <!-- {name} --> and <!-- /{name} -->")
        text = f"{text[: found.start(1)]}\n{table}\n{text[found.end(1) :]}"
    page.write_text(text, encoding="utf-8")


def plot(results: Sequence[Result], path: Path) -> None:
    figure = Figure(figsize=(7.5, 4.5), layout="constrained")
    axes = figure.subplots()
    curves = [result for result in results if result.curve]
    for result, marker in zip(curves, "os^vDP", strict=False):
        label = result.work.split(",")[0].replace("`", "")
        axes.loglog(*zip(*result.curve, strict=True), marker=marker, label=label)
    workers = [size for result in curves for size, _ in result.curve]
    ends = [min(workers), max(workers)]
    least = min(seconds / size for result in curves for size, seconds in result.curve) / 2
    axes.loglog(ends, [size * least for size in ends], ":", color="gray", label="linear growth")
    axes.set(xlabel="Workers", ylabel="Solve time (s)")
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
    # Text stays text, and the same results give the same file.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "concave"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
