"""Runs random scripts with periodize, and compares their output with `ewald` or an exact sum."""

import argparse
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from harness import REAL, Lammps, exact_sum
from random_scripts import ONLY_OURS, ONLY_PEER, Script

ACCURACY = 1e-6
# For each atom, over the force or the energy of two unit charges 1 Angstrom apart.
TOLERANCE = 1e-5
BATCH = 25
FAST, RUNS_ITSELF, SPLIT = "matches, fast", "matches, the pair style runs itself", "matches, split"


def with_periodize(script):
    return script.text_for(ONLY_OURS, f"kspace_style periodize {ACCURACY} split {script.split}")


def with_ewald(script):
    style = "pppm/tip4p 1e-7\nkspace_modify order 7" if script.tip4p else "ewald 1e-9"
    slab = "\nkspace_modify slab 3.0" if script.slab else ""
    return script.text_for(ONLY_PEER, f"kspace_style {style}{slab}")


def run_all(lammps, texts, ranks):
    """Runs the scripts in as few processes as their errors allow, and returns each one's output."""
    screens = []
    while len(screens) < len(texts):
        batch = "".join(f'{text}\nprint "@end"\nclear\n' for text in texts[len(screens) :])
        failed = lammps.launch(batch, ranks=ranks) != 0
        *finished, rest = lammps.screen.split("@end\n")
        screens += [*finished, rest + "\nERROR: LAMMPS stopped"] if failed else finished
    return screens


def first_error(screen):
    found = re.search(r"^ERROR.*", screen, re.MULTILINE)
    return found[0] if found else None


def unit_of(script, value, state):
    """What turns a saved value into an energy."""
    name = re.match(r"c_(\w+)", value)
    command = re.findall(rf"compute {name[1]} (.*)", script.text)[0] if name else ""
    if "pressure" in command:
        return np.linalg.det(state.cell) / REAL.pressure
    return 1 / REAL.pressure if "stress" in command else 1.0


def differences(script, stage, ours, theirs):
    """The quantities of one stage that are out of tolerance."""
    name, totals, columns, virial_agrees, weights = stage
    found = ours.state(name)
    wanted = exact_sum(found, weights) if script.exact else theirs.state(name)
    if len(found.forces) != len(wanted.forces):
        return ["the number of atoms"]
    compared = {"forces": (found.forces, wanted.forces), "energy": (found.energy, wanted.energy)}
    if virial_agrees:
        compared["virial"] = (found.virial, wanted.virial)
    if not script.exact:
        compared["positions"] = (found.positions * REAL.force, wanted.positions * REAL.force)
        for k, value in enumerate(totals):
            unit = unit_of(script, value, found)
            compared[value] = (unit * found.values[k], unit * wanted.values[k])
        for k, value in enumerate(columns):
            unit = unit_of(script, value, found)
            compared[value] = (unit * found.columns[:, k], unit * wanted.columns[:, k])

    def agree(quantity, one, other):
        # The van der Waals energy has no share in the error of a Coulomb sum.
        per_atom = np.shape(one)[:1] == (len(found.forces),)
        atoms = 1 if per_atom or quantity == "evdwl" else len(found.forces)
        return np.allclose(one, other, rtol=TOLERANCE, atol=TOLERANCE * REAL.energy * atoms)

    return [
        f"{quantity} by {np.max(np.abs(np.subtract(*both))):.2g}"
        for quantity, both in compared.items()
        if not agree(quantity, *both)
    ]


def way_of(script, screen):
    """The verdict on a script that matches, by the slowest way that any of its runs took."""
    if script.split == "ewald" or "split ewald, because" in screen:
        return SPLIT
    return RUNS_ITSELF if "the pair style runs itself" in screen else FAST


def compare(seeds, folder, ranks=1):
    """For each seed, a verdict and its detail."""
    scripts = [Script(seed) for seed in seeds]
    ours, theirs = Lammps(folder / "periodize"), Lammps(folder / "ewald")
    ours.folder.mkdir(parents=True, exist_ok=True)
    theirs.folder.mkdir(exist_ok=True)
    with_peer = [each for each in scripts if not each.exact]
    screens = run_all(theirs, [with_ewald(each) for each in with_peer], ranks)
    verdicts = {
        script.seed: ("invalid", first_error(screen))
        for script, screen in zip(with_peer, screens, strict=True)
        if first_error(screen)
    }
    scripts = [each for each in scripts if each.seed not in verdicts]
    screens = run_all(ours, [with_periodize(each) for each in scripts], ranks)
    for script, screen in zip(scripts, screens, strict=True):
        if first_error(screen):
            verdicts[script.seed] = ("FAILS", first_error(screen))
            continue
        faults = [
            f"{stage[0]}: {each}"
            for stage in script.stages
            for each in differences(script, stage, ours, theirs)
        ]
        way = way_of(script, screen)
        verdicts[script.seed] = ("DIFFERS", "; ".join(faults)) if faults else (way, "")
    return verdicts


def main():
    parser = argparse.ArgumentParser(prog="compare-random-scripts", description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--ranks", type=int, default=1)
    parser.add_argument("--show", action="store_true", help="print the first script and stop")
    arguments = parser.parse_args()
    if arguments.show:
        print(with_periodize(Script(arguments.first)))
        return 0

    counts = Counter()
    seeds = range(arguments.first, arguments.first + arguments.count)
    for start in range(0, len(seeds), BATCH):
        with tempfile.TemporaryDirectory() as folder:
            verdicts = compare(seeds[start : start + BATCH], Path(folder), arguments.ranks)
        for seed, (verdict, detail) in sorted(verdicts.items()):
            counts[verdict] += 1
            if detail:
                print(f"seed {seed}: {verdict}: {detail}", flush=True)
    print("; ".join(f"{verdict}: {count}" for verdict, count in counts.most_common()))
    return 1 if counts["FAILS"] or counts["DIFFERS"] else 0


if __name__ == "__main__":
    sys.exit(main())
