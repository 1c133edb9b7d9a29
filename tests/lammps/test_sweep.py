"""The script that sweeps LAMMPS's examples gives each kind of input its verdict."""

import os
import subprocess
import sys
from pathlib import Path

from systems import SALT_PAIRS, ions

SWEEP = Path(__file__).parents[2] / "scripts/lib/sweep_examples.py"
PPPM = "kspace_style pppm 1e-4\nkspace_modify mesh 8 8 8\n"
TWICE = """
    pair_style hybrid/overlay coul/long 5 coul/dsf 0.2 5
    pair_coeff * * coul/long
    pair_coeff * * coul/dsf
"""

FLAT = "change_box all boundary p p f\nkspace_modify slab nozforce\n"

INPUTS = {
    "plain": ("include pairs.lmp\n" + PPPM, "matches"),
    "twice": (TWICE + PPPM, "matches"),
    "flat": (SALT_PAIRS + PPPM + FLAT, "refused"),
    "excluded": (SALT_PAIRS + PPPM + "neigh_modify exclude type 1 2\n", "DIFFERS"),
    "broken": (SALT_PAIRS + PPPM + "include missing.lmp\n", "cannot run"),
}


def test_verdicts(lammps, tmp_path):
    lammps.folder = folder = tmp_path / "examples/salt"
    folder.mkdir(parents=True)
    lammps.write("pairs.lmp", SALT_PAIRS)
    lammps.write("in.cutoff", "pair_style coul/cut 5\nrun 10")
    for name, (commands, _) in INPUTS.items():
        lammps.write(f"in.{name}", ions(net_charge=2).load() + commands + "run 1000000")

    options = ["--lmp", os.environ["PERIODIZE_LMP"], "--work", tmp_path / "work"]
    command = [sys.executable, "-B", SWEEP, folder.parent, *options]
    done = subprocess.run(command, capture_output=True, text=True)
    for name, (_, verdict) in INPUTS.items():
        assert f"| salt/in.{name} | {verdict} |" in done.stdout, done.stdout + done.stderr
    assert "2 of the 4 inputs that this LAMMPS can run match" in done.stdout
    assert done.returncode == 1
