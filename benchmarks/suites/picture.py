"""The README's picture: a bar for each system, of periodize's time over that of its best peer."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure

TUNED = "over the fastest of LAMMPS's styles, tuned"
AS_SET = "over PPPM as a script would set it"
GROMACS = "over GROMACS, at its measured error"
WIN, LOSS = "#2a7ab0", "#d1603d"


def label(system: str, atoms: int, error: float) -> str:
    return f"{system}, {atoms:,} atoms, {error:.0e}".replace("e-0", "e-")


def add_bars(folder: Path, peer: str, ratios: Mapping[str, float]) -> None:
    """Redraws step.png with these bars, beside those that earlier runs left in the folder."""
    store = folder / "bars.json"
    groups: dict[str, dict[str, float]] = {TUNED: {}, AS_SET: {}, GROMACS: {}}
    if store.exists():
        groups.update(json.loads(store.read_text()))
    groups[peer].update({name: ratio for name, ratio in ratios.items() if math.isfinite(ratio)})
    store.write_text(json.dumps(groups, indent=1))
    if filled := {peer: bars for peer, bars in groups.items() if bars}:
        draw(filled).savefig(folder / "step.png", dpi=110)


def draw(groups: Mapping[str, Mapping[str, float]]) -> Figure:
    rows = [len(bars) for bars in groups.values()]
    figure = Figure(figsize=(7, 0.22 * sum(rows) + 0.35 * len(rows) + 0.6), layout="constrained")
    panels = figure.subplots(len(rows), sharex=True, squeeze=False, height_ratios=rows)[:, 0]
    for axes, (peer, bars) in zip(panels, groups.items()):
        ratios = list(bars.values())
        colours = [WIN if ratio < 1 else LOSS for ratio in ratios]
        axes.bar_label(axes.barh(list(bars), ratios, color=colours), fmt="%.2f", padding=3)
        axes.axvline(1, color="grey", linewidth=0.8, zorder=0)
        axes.set_ylim(len(bars) - 0.5, -0.5)
        axes.set_title(peer, loc="left", fontsize="medium", fontweight="bold")
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(left=False)
    panels[-1].set_xlim(0, 1.1 * max(1, *(max(bars.values()) for bars in groups.values())))
    panels[-1].set_xlabel("periodize's time over the peer's, on one core; below 1 it is faster")
    return figure
