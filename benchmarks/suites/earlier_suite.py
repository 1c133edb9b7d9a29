"""This build's times over those of an earlier commit."""

from __future__ import annotations

import contextlib
import functools
import os
import subprocess
import zlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from . import geometry
from .driver import Charges, Driver
from .race import Bench, Entrant, in_turns, race, rms_difference
from .script_suite import seconds_of
from .session import BenchmarkError
from .solver_suites import ACCURACY, random_charges, shaped_water
from .step_suite import ONE_LINE, Case, cycles_for, periodize
from .tables import at_most, table

ROOT = Path(__file__).resolve().parents[2]
# A ratio up to this is within the noise, and counts as no loss.
NO_SLOWER = 1.05


def build_of(earlier: str, folder: Path) -> Path:
    """The build folder that was named, or a build of the commit that is kept under `folder`."""
    if Path(earlier).is_dir():
        for program in ("lmp", "benchmarks/solver_driver"):
            if not (Path(earlier) / program).exists():
                raise BenchmarkError(f"{earlier} is no finished build: it lacks {program}")
        return Path(earlier).resolve()
    git = ["git", "-C", str(ROOT)]
    found = subprocess.run(
        [*git, "rev-parse", "--verify", "--quiet", earlier + "^{commit}"],
        capture_output=True,
        text=True,
    )
    if found.returncode:
        raise BenchmarkError(f"{earlier} is neither a build folder nor a commit")
    commit = found.stdout.strip()
    source = folder / commit
    source.mkdir(parents=True, exist_ok=True)
    # The files get the commit's date, so unpacking them again causes no new compilation.
    archive = subprocess.check_output([*git, "archive", commit])
    subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
    command = ["bash", "-c", "source scripts/lib/setup.sh; build periodizeplugin solver_driver"]
    environment = {**os.environ, "PERIODIZE_BUILD": str(source / "build/default")}
    if subprocess.run(command, cwd=source, env=environment).returncode:
        raise BenchmarkError(f"commit {earlier} does not build")
    return source / "build/default"


def lammps_of(earlier: str, folder: Path) -> Path:
    """The LAMMPS launcher that was named, or that of `build_of`."""
    return (
        Path(earlier).absolute() if Path(earlier).is_file() else build_of(earlier, folder) / "lmp"
    )


def solver_cases(quick: bool) -> list[tuple[str, Charges, float]]:
    shapes = {name: Charges.of(water) for name, water in shaped_water().items()}
    cube = shapes.pop("cube")
    cases = [("cube", cube, accuracy) for accuracy in (1e-4, 1e-5, 1e-6)]
    if quick:
        return cases
    cases += [(name, system, ACCURACY) for name, system in shapes.items()]
    cases += [("cube", Charges.of(geometry.cube(n)), ACCURACY) for n in (1500, 10_000, 250_000)]
    # In their unit cube, this accuracy is about a thousandth of the median force.
    return [*cases, ("random charges", random_charges(100_000), 10.0)]


def solver_row(
    bench: Bench, drivers: Sequence[Driver], case: tuple[str, Charges, float], cycles: int
) -> list[object]:
    """The errors are taken against the earlier solver, at a hundredth of the accuracy."""
    name, system, accuracy = case
    forces = {}

    def seconds(driver: Driver) -> float:
        (cost,) = driver.run([system], accuracy, 9)
        forces[driver] = cost.first_forces
        return cost.seconds

    then, now = in_turns([functools.partial(seconds, one) for one in drivers], bench.rounds(cycles))
    checksum = zlib.crc32(system.positions.tobytes() + system.lengths.tobytes())
    exact = bench.kept(
        f"solver-{checksum:x}-{accuracy:g}",
        lambda: drivers[0].run([system], accuracy / 100, 1)[0].first_forces,
    )
    old_error, new_error = (rms_difference(forces[one], exact) / accuracy for one in drivers)
    return [
        *(name, len(exact), f"{accuracy:.0e}", f"{old_error:.2f}", at_most(new_error, 1)),
        *(f"{1e3 * then:.1f}", f"{1e3 * now:.1f}", f"{now / then:.2f}"),
    ]


def solver(bench: Bench, driver: Driver, earlier: Path, cycles: int) -> str:
    drivers = (replace(driver, program=earlier / "benchmarks/solver_driver"), driver)
    rows = [solver_row(bench, drivers, case, cycles) for case in solver_cases(bench.quick)]
    header = ["system", "atoms", "accuracy", "error over the accuracy, then", "now"]
    return table("The solver, then and now", [*header, "ms then", "ms now", "ratio"], rows)


def steps(bench: Bench, cases: Sequence[Case], earlier: Path, cycles: int) -> str:
    rows = []
    for case in cases:
        workload = bench.workload(case.name)
        run = workload, periodize(case.accuracy, ONE_LINE)
        with (
            contextlib.closing(Entrant(earlier, *run)) as old,
            contextlib.closing(Entrant(bench.lammps, *run)) as new,
        ):
            then, now = race([old, new], cycles_for(workload, bench.rounds(cycles)), bench.cpu_time)
        times = [f"{1e3 * then:.1f}", f"{1e3 * now:.1f}"]
        rows.append([case.label, *times, at_most(now / then, NO_SLOWER)])
    return table("Whole steps, then and now", ["case", "ms then", "ms now", "ratio"], rows)


def scripts(bench: Bench, names: Sequence[str], earlier: Path, cycles: int) -> str:
    benches = (replace(bench, lammps=earlier), bench)
    rows = []
    for name in names:
        runs = [functools.partial(seconds_of, each, name) for each in benches]
        then, now = in_turns(runs, bench.rounds(cycles))
        rows.append([name, f"{then:.2f}", f"{now:.2f}", at_most(now / then, NO_SLOWER)])
    return table(
        "Each script's loop time, then and now", ["script", "s then", "s now", "ratio"], rows
    )
