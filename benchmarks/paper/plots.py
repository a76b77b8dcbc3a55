"""The experiments' pictures."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

Panels = Mapping[str, Mapping[str, Sequence[float]]]
"""For each panel's title, its labelled series."""


def curves(path: Path, panels: Panels, top: float) -> None:
    figure = Figure((9, 3.4), layout="constrained")
    row = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, (title, series) in zip(row, panels.items(), strict=True):
        for label, values in series.items():
            axes.plot(values, label=label)
        axes.set(title=title, xlabel="Iteration")
        axes.grid(alpha=0.3)
    row[0].set(ylabel="Best cost over I-TS's final cost", ylim=(0.97, top))
    row[-1].legend()
    figure.savefig(path, dpi=100)


def bars(path: Path, names: Sequence[str], panels: Panels) -> None:
    figure = Figure((9, 3.4), layout="constrained")
    row = figure.subplots(1, len(panels), squeeze=False)[0]
    for axes, (title, series) in zip(row, panels.items(), strict=True):
        for index, (label, values) in enumerate(series.items()):
            axes.bar(np.arange(len(names)) + (index - 1) * 0.27, values, 0.27, label=label)
        axes.set_xticks(range(len(names)), names)
        axes.set(title=title)
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside right upper")
    figure.savefig(path, dpi=100)
