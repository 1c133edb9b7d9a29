"""The scripts in benchmarks/speed, which are kinds of run other than plain dynamics of a liquid."""

from __future__ import annotations

import contextlib
import functools
import re
from collections.abc import Sequence
from pathlib import Path

from . import picture
from .cost_suites import solver_timing
from .race import Bench, in_turns
from .session import Session, loop_time
from .tables import at_most, table

FOLDER = Path(__file__).resolve().parents[1] / "speed"
NAMES = sorted(path.name.removeprefix("in.") for path in FOLDER.glob("in.*"))
DROP = "drop-in-vapour"


def log_of(bench: Bench, name: str, variable: str, value: str) -> str:
    with contextlib.closing(Session(bench.lammps)) as session:
        choice = f"variable {variable} index {value}"
        return session.send([f'shell cd "{FOLDER}"', choice, f"include in.{name}"])


def over_pppm(bench: Bench, names: Sequence[str], cycles: int) -> str:
    def seconds(name: str, style: str) -> float:
        return loop_time(log_of(bench, name, "style", style)).by(bench.cpu_time)

    rows, ratios = [], {}
    for name in names:
        runs = [functools.partial(seconds, name, style) for style in ("pppm", "periodize")]
        theirs, ours = in_turns(runs, bench.rounds(cycles))
        ratios[name] = ours / theirs
        verdict = at_most(ratios[name], 0.5 if name == "dilute-ions" else 0.8)
        rows.append([name, f"{theirs:.2f}", f"{ours:.2f}", verdict])
    picture.add_bars(bench.folder, picture.AS_SET, ratios)
    header = ["script", "pppm, s", "periodize, s", "ratio"]
    return table("The loop time of each script, with only the style's name changed", header, rows)


def drop_over_uniform(bench: Bench, cycles: int) -> str:
    shapes = ("uniform", "drop")
    peak_bytes = {}

    def seconds_an_atom(shape: str) -> float:
        log = log_of(bench, DROP, "shape", shape)
        atoms = int(re.findall(r"steps with (\d+) atoms", log)[-1])
        peak_bytes[shape] = solver_timing(log, "count")["peak_bytes"] / atoms
        return loop_time(log).by(bench.cpu_time) / atoms

    runs = [functools.partial(seconds_an_atom, shape) for shape in shapes]
    times = in_turns(runs, bench.rounds(cycles))
    rows = [
        [shape, f"{1e6 * seconds:.1f}", at_most(seconds / times[0], 1.5)]
        + [at_most(peak_bytes[shape] / 1000, 1)]
        for shape, seconds in zip(shapes, times)
    ]
    header = ["shape", "loop time, us an atom", "over the uniform", "kB an atom at the peak"]
    return table(f"{DROP}, beside as many charges at one density", header, rows)


def run(bench: Bench, names: Sequence[str], cycles: int) -> str:
    with_peer = [name for name in names if name != DROP]
    tables = over_pppm(bench, with_peer, cycles) if with_peer else ""
    return tables + (drop_over_uniform(bench, cycles) if DROP in names else "")
