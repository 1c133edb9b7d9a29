"""A whole step of rigid water beside one of GROMACS, whose PME is the fastest on a CPU."""

from __future__ import annotations

import contextlib
import re
import resource
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from . import geometry, picture
from .geometry import Array, Water
from .race import TWO_CHARGE_FORCE, Bench, Entrant, in_turns, rms_difference
from .session import BenchmarkError
from .step_suite import ONE_LINE, periodize
from .tables import table
from .workloads import WATER_SHAPES

# For errors near 1e-4, 1e-5 and 1e-6: the mesh's spacing in nm, its order, and erfc at the cutoff.
SETTINGS = ((0.15, 4, 1e-4), (0.12, 5, 1e-5), (0.078, 5, 1e-6))
STEPS_PER_LIST = 20
TIMED_STEPS = 60
KILOJOULES = 4.184  # in a kcal

# The molecule and the dynamics are those of workloads.water_model and WATER_DYNAMICS.
TOPOLOGY = """
[ defaults ]
1 2
[ atomtypes ]
O 15.9994 0 A {oxygen}
H 1.00794 0 A {hydrogen}
[ moleculetype ]
water 1
[ atoms ]
1 O 1 SOL OW 1 {charges[0]}
2 H 1 SOL HW1 1 {charges[1]}
3 H 1 SOL HW2 1 {charges[2]}
[ settles ]
1 1 0.1 0.163298
[ exclusions ]
1 2 3
2 3
[ system ]
water
[ molecules ]
water {molecules}
"""
PME = """
rvdw = 1
rcoulomb = 1
coulombtype = pme
fourierspacing = {}
pme-order = {}
ewald-rtol = {}
"""
PARAMETERS = f"""
dt = 0.002
nstlist = {STEPS_PER_LIST}
tcoupl = v-rescale
tc-grps = System
tau-t = 0.1
ref-t = 300
"""
DYNAMICS = "gen-vel = yes\ngen-temp = 300\ngen-seed = 4721\n"
# A continuation starts from the positions as they are, with no constraints applied first.
FIRST_FORCES = "continuation = yes\nnstfout = 1\n"


@dataclass(frozen=True)
class Model:
    """The Lennard-Jones epsilon and sigma of each kind of atom, in LAMMPS's units, and charges."""

    oxygen: tuple[float, float] = (0.15535, 3.166)
    hydrogen: tuple[float, float] = (0, 0)
    charges: tuple[float, ...] = tuple(geometry.SITE_CHARGES)

    def topology(self, molecules: int) -> str:
        oxygen, hydrogen = (
            f"{sigma / 10} {epsilon * KILOJOULES}"
            for epsilon, sigma in (self.oxygen, self.hydrogen)
        )
        return TOPOLOGY.format(
            oxygen=oxygen, hydrogen=hydrogen, charges=self.charges, molecules=molecules
        )


class Gromacs:
    """The program, and a folder that holds the water in its formats."""

    def __init__(self, program: Path, water: Water, model: Model, folder: Path) -> None:
        self.program = program.absolute() if program.exists() else program
        self.atoms, self.folder = water.atoms, folder
        (folder / "topol.top").write_text(model.topology(self.atoms // 3))
        # Of its formats, this one has enough digits.
        rows = [*water.molecules.reshape(-1, 3), water.lengths]
        *positions, box = ("".join(f"{value / 10:15.9f}" for value in row) for row in rows)
        atoms = [
            f"{index // 3 + 1:5} SOL   {('OW', 'HW1', 'HW2')[index % 3]:5}{index + 1:7}{position}"
            for index, position in enumerate(positions)
        ]
        lines = ["TITLE", "water", "END", "POSITION", *atoms, "END", "BOX", box, "END", ""]
        (folder / "water.g96").write_text("\n".join(lines))

    def call(self, arguments: str) -> str:
        command = [str(self.program), "-nobackup", "-quiet", *arguments.split()]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        if done.returncode:
            raise BenchmarkError(f"gmx {arguments} failed:\n{done.stderr[-1500:]}")
        return done.stdout

    def describe(self) -> str:
        found = re.findall(r"(?:GROMACS version|SIMD instructions): *(\S+)", self.call("--version"))
        return " ".join(["GROMACS", *found])

    def prepare(self, interactions: str, purpose: str) -> None:
        (self.folder / "grompp.mdp").write_text(PARAMETERS + interactions + purpose)
        self.call("grompp -c water.g96")

    def advance(self, options: str) -> None:
        self.call(f"mdrun -nt 1 -pin off -nb cpu -noconfout -nstlist {STEPS_PER_LIST} {options}")

    def forces(self) -> Array:
        """In LAMMPS's units. They end the trajectory, in the program's own precision."""
        self.advance("-nsteps 0")
        path, count = self.folder / "traj.trr", 3 * self.atoms
        width = path.stat().st_size // count
        values = np.fromfile(path, f">f{width}", offset=path.stat().st_size - width * count)
        return values.astype(np.float64).reshape(-1, 3) / (10 * KILOJOULES)

    def step(self, cpu_time: bool) -> float:
        """Its log has no CPU time, so that is what a whole run takes more than one cut short."""

        def cpu_seconds(steps: int) -> float:
            before = resource.getrusage(resource.RUSAGE_CHILDREN)
            self.advance(f"-nsteps {steps - 1} -resetstep {STEPS_PER_LIST}")
            after = resource.getrusage(resource.RUSAGE_CHILDREN)
            return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

        whole = cpu_seconds(STEPS_PER_LIST + TIMED_STEPS)
        if cpu_time:
            return (whole - cpu_seconds(STEPS_PER_LIST)) / TIMED_STEPS
        log = (self.folder / "md.log").read_text()
        return float(re.findall(r"Time: +\S+ +(\S+)", log)[-1]) / TIMED_STEPS


def compare(
    bench: Bench, peer: Gromacs, setting: tuple[float, int, float], cycles: int
) -> tuple[float, float, float, float]:
    """The errors of GROMACS and of periodize, against one Ewald sum, and their steps' seconds."""
    workload = bench.workload("water")
    peer.prepare(PME.format(*setting), FIRST_FORCES)
    error = rms_difference(peer.forces(), bench.reference(workload)) / TWO_CHARGE_FORCE
    peer.prepare(PME.format(*setting), DYNAMICS)
    with contextlib.closing(Entrant(bench.lammps, workload, periodize(error, ONE_LINE))) as ours:
        ours.session.advance(STEPS_PER_LIST)
        timings = [
            lambda: peer.step(bench.cpu_time),
            lambda: ours.session.advance(TIMED_STEPS).by(bench.cpu_time) / TIMED_STEPS,
        ]
        theirs, own = in_turns(timings, bench.rounds(cycles))
    return error, bench.error(workload, ours), theirs, own


def run(bench: Bench, program: Path, cycles: int) -> str:
    water = WATER_SHAPES[bench.workload("water").name]()
    rows, bars = [], {}
    with tempfile.TemporaryDirectory() as scratch:
        peer = Gromacs(program, water, Model(), Path(scratch))
        title = f"A step of {water.atoms:,} atoms of water, at the error of {peer.describe()}"
        for setting in SETTINGS:
            their_error, our_error, theirs, ours = compare(bench, peer, setting, cycles)
            rows.append(
                [", ".join(map(str, setting)), f"{their_error:.1e}", f"{our_error:.1e}"]
                + [f"{1e3 * theirs:.1f}", f"{1e3 * ours:.1f}", f"{ours / theirs:.2f}"]
            )
            bars[picture.label("water", water.atoms, their_error)] = ours / theirs
    picture.add_bars(bench.folder, picture.GROMACS, bars)
    header = ["fourierspacing, pme-order, ewald-rtol", "its error", "periodize's"]
    return table(title, [*header, "GROMACS, ms", "periodize, ms", "ratio"], rows)
