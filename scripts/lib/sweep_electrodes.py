"""Runs LAMMPS's examples of electrodes with periodize and with a tight ewald/electrode."""

from __future__ import annotations

import hashlib
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from example_inputs import commands_of
from numpy.typing import NDArray

ACCURACY = 1e-7
CHARGE_TOLERANCE = 1e-5
COULOMB = 332.06371  # all of these examples have real units

ELECTRODE_STYLE = re.compile(r"kspace_style\s+\S+/electrode\s")
PLAIN_PAIRS = re.compile(r"pair_style\s+lj/cut/coul/long\s+(\S+)\s*([\d.]*)")

# One run, as each sets the matrix up anew, and a few steps, as a ramp begins at zero volts. The fix
# gathers its atoms in the group conp_group.
STEPS = [
    "dump sweep_forces all custom 1 sweep.forces fx fy fz",
    "dump sweep_charges conp_group custom 1 sweep.charges q",
    "dump_modify sweep_forces sort id header no format float %.17g",
    "dump_modify sweep_charges sort id header no format float %.17g",
    'fix sweep all print 1 "$(pe)" file sweep.energies screen no',
    "thermo_style custom step pe",
    "run 2 post no",
    'print "" file sweep.finished',
]


@dataclass
class Input:
    name: str
    path: Path
    commands: list[str]  # up to the first run


@dataclass
class Result:
    forces: NDArray[np.float64]
    charges: NDArray[np.float64]
    energies: NDArray[np.float64]


def find_inputs(root: Path) -> list[Input]:
    inputs = []
    for path in sorted(root.rglob("in.*")):
        commands = commands_of(path, path.parent) if path.is_file() else []
        runs = [number for number, each in enumerate(commands) if each.startswith("run ")]
        if runs and any(ELECTRODE_STYLE.match(each) for each in commands[: runs[0]]):
            inputs.append(Input(str(path.relative_to(root)), path, commands[: runs[0]]))
    return inputs


def with_style(commands: list[str], style: str) -> list[str]:
    return [f"kspace_style {style}" if ELECTRODE_STYLE.match(each) else each for each in commands]


def reference(commands: list[str]) -> list[str]:
    """Ewald's sum with both of its parts cut where their Gaussians have fallen to exp(-16).

    The style's own choice goes by the charges at the start, which the electrodes then change.
    """
    *_, pairs = filter(None, map(PLAIN_PAIRS.match, commands))
    cutoff = pairs[2] or pairs[1]
    slab = any(re.match(r"kspace_modify\s+slab", each) for each in commands)
    # Even ew2d sums images along z, which have to be three widths away.
    stretch = "(1+3*ternary(lx>ly,lx,ly)/lz)" if slab else "1"
    waves = [f"$(ceil(32/v_reach*{edge}/(2*PI)))" for edge in ("lx", "ly", f"lz*{stretch}")]
    return [
        *with_style(commands, "ewald/electrode 1e-9"),
        # A longer cutoff saves most of the waves, of which each costs a pass over the matrix.
        f"variable reach equal ternary(atoms>1000&&{cutoff}<32,32,{cutoff})",
        f"pair_style lj/cut/coul/long {pairs[1]} ${{reach}}",
        "neigh_modify one 20000 page 1000000",
        # LAMMPS's polynomial for erfc is good to only 1e-7.
        "pair_modify table 18 tabinner 0.5",
        f"kspace_modify gewald $(4/v_reach) kmax/ewald {' '.join(waves)}",
        *([f"kspace_modify slab $({stretch}) slab ew2d"] if slab else []),
    ]


def run(lmp: Path, path: Path, commands: list[str], folder: Path) -> None:
    """Works in a copy, because the examples write files."""
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(path.parent, folder, ignore=shutil.ignore_patterns("log.*"))
    (folder / "sweep.in").write_text("\n".join([*commands, *STEPS, ""]))
    with (folder / "sweep.screen").open("w") as screen:
        command = [str(lmp), "-in", "sweep.in", "-log", "none", "-nocite"]
        subprocess.run(command, cwd=folder, stdout=screen, stderr=screen, check=False)


def finished(folder: Path) -> bool:
    return (folder / "sweep.finished").exists()


def error(folder: Path) -> str:
    found = re.search(r"^ERROR[^:]*: (.*)", (folder / "sweep.screen").read_text(), re.MULTILINE)
    return found[1] if found else "LAMMPS ended without a result"


def result(folder: Path) -> Result:
    return Result(
        *(np.loadtxt(folder / f"sweep.{each}") for each in ("forces", "charges", "energies"))
    )


def compare(ours: Result, exact: Result) -> tuple[str, str]:
    """Forces and energy for each atom, over those of two unit charges one length unit apart."""
    rows, steps = len(exact.forces), len(exact.energies)
    force = np.linalg.norm(ours.forces - exact.forces) / (np.sqrt(rows) * COULOMB)
    energy = np.abs(ours.energies - exact.energies).max() * steps / (rows * COULOMB)
    charge = np.linalg.norm(ours.charges - exact.charges) / np.linalg.norm(exact.charges)
    matches = force <= ACCURACY and energy <= ACCURACY and charge <= CHARGE_TOLERANCE
    detail = f"energy {energy:.0e}, force {force:.0e}, charges {charge:.0e}"
    return "matches" if matches else "DIFFERS", detail


def judge(lmp: Path, example: Input, work: Path) -> tuple[str, str]:
    """The verdict, and the differences or its reason."""
    path, commands = example.path, example.commands
    if not any(map(PLAIN_PAIRS.match, commands)):
        return "cannot run", "the reference is made for pair style lj/cut/coul/long"
    tight = reference(commands)
    key = hashlib.sha256("\n".join([*tight, *STEPS]).encode()).hexdigest()[:16]
    exact, ours = work / key / "ewald", work / key / "periodize"
    if not finished(exact):
        run(lmp, path, tight, exact)
    if not finished(exact):
        return "cannot run", error(exact)
    run(lmp, path, with_style(commands, f"periodize {ACCURACY}"), ours)
    return compare(result(ours), result(exact)) if finished(ours) else ("FAILS", error(ours))
