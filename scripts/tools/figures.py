"""What all figures share."""
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Mapping, Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

Curves = Mapping[str, Sequence[tuple[float, float]]]


@dataclass(frozen=True)
class Panel:
    y_label: str
    curves: Curves
    log_y: bool = True


def new_figure(n_panels: int = 1, width: float = 5.2) -> tuple[Any, Any]:
    figure = Figure(figsize=(width * n_panels, 3.9), dpi=100, layout="constrained")
    return figure, figure.subplots(1, n_panels, squeeze=False)[0]


def draw_curves(path: Path, x_label: str, panels: Sequence[Panel], log_x: bool = True) -> None:
    figure, all_axes = new_figure(len(panels), 5.2 if len(panels) < 3 else 4)
    for axes, panel in zip(all_axes, panels):
        for label, points in panel.curves.items():
            axes.plot([x for x, _ in points], [y for _, y in points], "o-", label=label, ms=4)
        axes.set(xlabel=x_label, ylabel=panel.y_label, yscale="log" if panel.log_y else "linear")
        lowest, highest = axes.get_ylim()
        if panel.log_y and highest < 200 * lowest:
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7)))
            axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
            axes.yaxis.set_minor_formatter(NullFormatter())
        if log_x:
            axes.set_xscale("log")
            axes.set_xticks([], minor=True)
        ticks = sorted({x for points in panel.curves.values() for x, _ in points})
        if len(ticks) <= 15 and all(x == round(x) for x in ticks):
            axes.set_xticks(ticks, [f"{x:g}" for x in ticks])
        axes.grid(alpha=0.3)
    if len(panels[0].curves) > 1:
        all_axes[0].legend(fontsize=8)
    figure.savefig(path)
