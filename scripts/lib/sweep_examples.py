"""Runs the first steps of LAMMPS's own examples with periodize and with a tight Ewald sum."""

from __future__ import annotations

import argparse
import hashlib
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import sweep_electrodes
from example_inputs import STAGES, Example, find_examples

KSPACE_LINE = "kspace_style periodize 1e-7"
# LAMMPS's `ewald` approximates erfc to about 1e-7, which limits the comparison.
# Later the two trajectories have parted a little, and stiff bonds magnify that.
TOLERANCES = {"first": 1e-6, "later": 1e-5}
# For the energy difference of compute fep, over the energy of two unit charges a unit apart.
FEP_TOLERANCE = 1e-5
RESULT_FILES = ["sweep.screen", *(f"{s}.{kind}" for s in STAGES for kind in ("totals", "forces"))]

# The Coulomb constant, and the pressure of one energy unit in a unit volume.
UNITS = {"lj": (1.0, 1.0), "real": (332.06371, 68568.415), "metal": (14.399645, 1.6021765e6)}


@dataclass
class Outcome:
    verdict: str
    detail: str = ""


class Stage:
    """What one run of an input left in a folder."""

    def __init__(self, folder: Path, stage: str) -> None:
        self.screen = (folder / "sweep.screen").read_text(errors="replace")
        self.finished = (folder / f"{stage}.forces").exists()
        if self.finished:
            totals = np.loadtxt(folder / f"{stage}.totals")
            self.volume, self.energy = totals[:2]
            self.pressure, self.perturbations = totals[2:8], totals[8:]
            self.forces = np.loadtxt(folder / f"{stage}.forces", skiprows=9, ndmin=2)[:, 1:]

    def g_ewald(self) -> str | None:
        found = re.findall(r"G vector \(1/distance\) = (\S+)", self.screen)
        return found[-1] if found else None

    def background_virial(self) -> float:
        """What LAMMPS's own sums leave out of each diagonal element, over the Coulomb constant."""
        charge = re.search(r"net charge = (\S+)", self.screen)
        if not charge:
            return 0.0
        g_ewald = float(self.g_ewald() or "inf")
        return -np.pi * float(charge[1]) ** 2 / (2 * g_ewald**2 * self.volume)

    def error(self) -> str:
        found = re.search(r"^ERROR[^:]*: (.*?)( \(\S+:\d+\))?$", self.screen, re.MULTILINE)
        return found[1] if found else "LAMMPS ended without a result"


def run(lmp: Path, example: Example, script: str, results: Path) -> None:
    """Works in a copy, because the examples write files."""
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch) / "example"
        subprocess.run(["cp", "-rL", example.family, copy], capture_output=True, check=False)
        folder = copy / example.path.parent.relative_to(example.family)
        (folder / "sweep.in").write_text(script)
        with (folder / "sweep.screen").open("w") as screen:
            command = [str(lmp), "-in", "sweep.in", "-log", "none", "-nocite"]
            subprocess.run(command, cwd=folder, stdout=screen, stderr=screen, check=False)
        shutil.rmtree(results, ignore_errors=True)
        results.mkdir(parents=True)
        for name in RESULT_FILES:
            if (folder / name).exists():
                shutil.move(folder / name, results)


def differences(ours: Stage, exact: Stage) -> dict[str, float]:
    """Per atom, and relative to the force or energy of two unit charges one length unit apart."""
    coulomb, pressure_unit = UNITS[re.findall(r"Unit style +: (\w+)", exact.screen)[-1]]
    count = len(exact.forces)
    if len(ours.forces) != count:
        return {"atoms": abs(len(ours.forces) - count)}
    virial = (ours.pressure - exact.pressure) * exact.volume / pressure_unit
    virial[:3] -= coulomb * exact.background_virial()
    found = {
        "energy": abs(ours.energy - exact.energy) / (count * coulomb),
        "force": np.linalg.norm(ours.forces - exact.forces) / (np.sqrt(count) * coulomb),
        "virial": np.abs(virial).max() / (count * coulomb),
    }
    if exact.perturbations.size:
        found["fep"] = np.abs(ours.perturbations - exact.perturbations).max() / coulomb
    return found


def judge(lmp: Path, example: Example, work: Path) -> Outcome:
    if example.needs_other_program:
        return Outcome("cannot run", "it waits for another program")
    folder = work / example.name.replace("/", "_")
    run(lmp, example, example.script(KSPACE_LINE, []), folder / "periodize")
    reference = example.reference(Stage(folder / "periodize", "first").g_ewald())
    cached = folder / hashlib.sha256(reference.encode()).hexdigest()[:16]
    if not (cached / "sweep.screen").exists():
        run(lmp, example, reference, cached)

    details = []
    matches = True
    for stage, tolerance in TOLERANCES.items():
        ours, exact = Stage(folder / "periodize", stage), Stage(cached, stage)
        if not exact.finished:
            return Outcome("cannot run", exact.error())
        if not ours.finished:
            refused = ours.error().startswith("Kspace style periodize cannot")
            return Outcome("refused" if refused else "FAILS", ours.error())
        found = differences(ours, exact)
        limits = {name: FEP_TOLERANCE if name == "fep" else tolerance for name in found}
        matches = matches and all(found[name] <= limits[name] for name in found)
        details.append(", ".join(f"{name} {value:.0e}" for name, value in found.items()))
    way = "split; " if ours.g_ewald() else ""
    return Outcome("matches" if matches else "DIFFERS", way + "; later ".join(details))


def main() -> int:
    parser = argparse.ArgumentParser(prog="sweep-examples", description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help="folders of LAMMPS inputs")
    parser.add_argument("--only", default="", help="a part of the inputs' names")
    parser.add_argument("--lmp", type=Path, required=True, help="LAMMPS with the plugin")
    parser.add_argument("--work", type=Path, required=True, help="keeps logs and Ewald results")
    arguments = parser.parse_args()

    examples: list[Example | sweep_electrodes.Input] = []
    for folder in arguments.folders:
        examples += find_examples(folder.resolve())
        examples += sweep_electrodes.find_inputs(folder.resolve())
    examples = [each for each in examples if arguments.only in each.name]
    if not examples:
        parser.error("found no input with a Coulomb kspace style")

    counts: Counter[str] = Counter()
    print("| input | result | differences, or reason |\n|---|---|---|")
    lmp, work = arguments.lmp.resolve(), arguments.work.resolve()
    for example in examples:
        if isinstance(example, Example):
            outcome = judge(lmp, example, work)
        else:
            outcome = Outcome(*sweep_electrodes.judge(lmp, example, work))
        counts[outcome.verdict] += 1
        print(f"| {example.name} | {outcome.verdict} | {outcome.detail} |", flush=True)
    runnable = len(examples) - counts["cannot run"]
    print(f"\n{counts['matches']} of the {runnable} inputs that this LAMMPS can run match.")
    print(", ".join(f"{verdict}: {count}" for verdict, count in counts.most_common()))
    return 1 if counts["FAILS"] or counts["DIFFERS"] else 0


if __name__ == "__main__":
    sys.exit(main())
