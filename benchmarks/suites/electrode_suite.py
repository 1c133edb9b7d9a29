"""LAMMPS's two large examples of constant-potential electrodes, beside pppm/electrode."""

from __future__ import annotations

import contextlib
import itertools
import math
import re
import tempfile
from pathlib import Path

import numpy as np

from .geometry import Array
from .race import TWO_CHARGE_FORCE, Bench, rms_difference
from .session import Session
from .tables import at_most, table

INPUTS = ("graph-il/in.conp", "au-aq/in.ffield")
# The examples have the first, which is beyond periodize's mixed precision.
PEERS = ("pppm/electrode 1e-7", "pppm/electrode 1e-6")
REFERENCE = "periodize 1e-9"  # scripts/sweep-examples compares that sum with ewald/electrode's
STEPS_PER_TURN = 10
TURNS = 2
START = ["run 0 post no"]


def set_up(path: Path, style: str) -> list[str]:
    """The commands of an example before its run, with another kspace style."""
    script = path.read_text().replace(
        "include settings.mod", (path.parent / "settings.mod").read_text()
    )
    script = re.sub(r"(?m)^kspace_style .*", f"kspace_style {style}", script)
    # Defined before SHAKE, the fix sees the forces without those of the constraints.
    script = re.sub(r"(?m)^read_data .*", r"\g<0>\nfix bare all store/force", script)
    return [f'shell cd "{path.parent}"', *script.split("\nrun ")[0].splitlines()]


class Capacitor:
    """A live LAMMPS, the CPU time of its set-up, and its first forces."""

    def __init__(self, lammps: Path, path: Path, style: str) -> None:
        self.session = Session(lammps)
        self.session.send(set_up(path, style))
        self.set_up_seconds = self.session.cpu_seconds(START)
        with tempfile.TemporaryDirectory() as scratch:
            dump = Path(scratch) / "forces"
            save = f'write_dump all custom "{dump}" f_bare[*] modify sort id format float %.12g'
            self.session.send([save])
            self.forces: Array = np.loadtxt(dump, skiprows=9)

    def error(self, exact: Array) -> float:
        return rms_difference(self.forces, exact) / TWO_CHARGE_FORCE

    def close(self) -> None:
        self.session.close()


def two_step_seconds(lammps: Path, path: Path, limit: float) -> float:
    """The peer's set-up with its other way to the matrix. Infinite once it is the slower."""
    with contextlib.closing(Session(lammps)) as session:
        session.send([*set_up(path, PEERS[0]), "kspace_modify amat twostep"])
        return session.cpu_seconds(START, limit)


def step_seconds(bench: Bench, entrants: list[Capacitor], turns: int) -> list[float]:
    seconds = [0.0] * len(entrants)
    for _ in range(turns):
        for index, entrant in enumerate(entrants):
            seconds[index] += entrant.session.advance(STEPS_PER_TURN).by(bench.cpu_time)
    return [each / (turns * STEPS_PER_TURN) for each in seconds]


def reference(bench: Bench, path: Path) -> Array:
    def tight_sum() -> Array:
        with contextlib.closing(Capacitor(bench.lammps, path, REFERENCE)) as tight:
            return tight.forces

    return bench.kept(path.parent.name, tight_sum)


def set_up_row(bench: Bench, path: Path, one_step: float, ours: float) -> list[str]:
    two_step = two_step_seconds(bench.lammps, path, one_step)
    times = [f"{one_step:.1f}", f"{two_step:.1f}" if two_step < math.inf else "stopped as slower"]
    return [path.parent.name, *times, f"{ours:.2f}", at_most(ours / min(one_step, two_step), 0.5)]


def run(bench: Bench, examples: Path, cycles: int) -> str:
    """`examples` is the folder examples/PACKAGES/electrode of LAMMPS."""
    steps, starts = [], []
    for name, style in itertools.product(INPUTS[:1] if bench.quick else INPUTS, PEERS):
        path = examples.resolve() / name
        exact = reference(bench, path)
        with contextlib.closing(Capacitor(bench.lammps, path, style)) as peer:
            matched = f"periodize {peer.error(exact):.2e}"
            with contextlib.closing(Capacitor(bench.lammps, path, matched)) as ours:
                theirs, own = step_seconds(bench, [peer, ours], TURNS * bench.rounds(cycles))
        errors = [f"{each.error(exact):.1e}" for each in (peer, ours)]
        times = [f"{1e3 * theirs:.0f}", f"{1e3 * own:.0f}", at_most(own / theirs, 0.35)]
        steps.append([name, style, *errors, *times])
        if style == PEERS[0]:
            starts.append(set_up_row(bench, path, peer.set_up_seconds, ours.set_up_seconds))
    return table(
        "A step with electrodes, when periodize is asked for the peer's measured error",
        ["input", "peer", "its error", "periodize's", "peer, ms", "periodize, ms", "ratio"],
        steps,
    ) + table(
        f"The set-up beside {PEERS[0]} in CPU time, with the fix's inversion of the matrix",
        ["input", "amat onestep, s", "amat twostep, s", "periodize, s", "ratio"],
        starts,
    )
