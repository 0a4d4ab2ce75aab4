"""The two charts: both bounds over time, and a sweep's value against its limit."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from qstsp._model.design import Design
from qstsp._model.result import Result, Status
from qstsp._reports import palette
from qstsp._reports.facts.series import Series
from qstsp._reports.facts.verdict import sought
from qstsp._reports.figures.fonts import families_for
from qstsp._reports.figures.images import house_style, image
from qstsp._reports.wording import shortened, stated


def bounds_figure(result: Result | Design, width: float, *, as_cost: bool) -> Figure:
    points = [(point.seconds, point.objective, point.bound) for point in result.statistics.trace]
    end = max([result.seconds, *(point[0] for point in points)])
    times, values, bounds = np.array([*points, (end, result.objective, result.bound)], dtype=float).T  # None is NaN
    factor, unit = (1000, "Milliseconds") if end < 1 else (1, "Seconds") if end < 600 else (1 / 60, "Minutes")
    times *= factor

    figure, ax = _chart(width, 3.0, unit)
    noun = sought(result)
    ax.fill_between(times, values, bounds, step="post", color=palette.GRID, alpha=0.7, linewidth=0)
    limit = f"No {noun} {'costs less' if as_cost else 'is worth more'}"
    ax.step(times, bounds, "o-", where="post", markevery=[-1], color=palette.WARNING, label=limit)
    ax.step(times, values, "o-", where="post", markevery=[-1], color=palette.RING, label=f"Best {noun} so far")
    ax.set_xlim(left=0)
    if result.objective and result.bound is not None:
        # The first bound can be a hundred times the last, and would flatten all that follows.
        ceiling = result.bound + 4 * max(abs(result.objective), abs(result.bound))
        lowest = np.nanmin(values)
        if ax.get_ylim()[1] > ceiling:
            ax.set_ylim(lowest - 0.06 * (ceiling - lowest), ceiling)
    if as_cost:  # which is the value's negative
        ax.invert_yaxis()
        ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: stated(-value)))
        ax.set_ylabel("Cost")
    _legend(ax)
    return figure


def sweep_figure(series: Series, width: float) -> Figure:
    figure, ax = _chart(width, 2.2 + width / 4, series.limit_name)
    limits = [row.limit for row in series.rows]
    values = [math.nan if result.objective is None else result.objective for result in series.results]
    ax.plot(limits, values, "o-", color=palette.RING, markersize=5 if len(limits) <= 40 else 2, label="Best ring found")
    if unproved := [row for row in series.rows if row.result.gap and row.result.status != Status.OPTIMAL]:
        at, tops = [row.limit for row in unproved], [row.result.bound or 0.0 for row in unproved]
        ax.vlines(at, [row.result.objective or 0.0 for row in unproved], tops, color=palette.WARNING, linestyle=":")
        ax.plot(at, tops, "_", color=palette.WARNING, markersize=9, label="No ring is worth more")
    if empty := [row.limit for row in series.rows if row.result.ring is None]:
        ax.plot(
            empty, [0.03] * len(empty), "x", color=palette.MUTED, transform=ax.get_xaxis_transform(), label="No ring"
        )
    if unproved or empty:
        _legend(ax)
    ax.xaxis.set_major_locator(MaxNLocator(int(width * 1.2), integer=series.key == "max_nodes", steps=[1, 2, 5, 10]))
    return figure


def sweep_image(series: Series, kind: str) -> bytes:
    with house_style():
        figure = sweep_figure(series, 8)
        title = f"{shortened(series.problem.name, 40)}: the best ring's value for each limit"
        figure.set_layout_engine("constrained", h_pad=0.1, w_pad=0.1)
        figure.suptitle(title, fontsize=11, family=families_for([title])[0])
        return image(figure, kind)


def _chart(width: float, height: float, across: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(width, height), layout="constrained")
    ax = figure.add_subplot()
    ax.set(xlabel=shortened(across, 40), ylabel="Value", axisbelow=True)
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.grid(axis="y", color=palette.GRID)
    ax.tick_params(length=0, labelsize=9, pad=5)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: stated(value)))
    return figure, ax


def _legend(ax: Axes) -> None:
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False, fontsize=8.5, columnspacing=1)
