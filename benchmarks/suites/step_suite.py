"""Whole-step time against measured force error, for periodize and LAMMPS's own styles."""

from __future__ import annotations

import contextlib
import math
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from . import picture
from .race import Bench, Entrant, race
from .search import best_peer
from .tables import at_most, table
from .workloads import INTEL, Coulomb, Workload

ONE_LINE = "periodize, one line changed"
COULOMB_OUT = "periodize, Coulomb out"
LEAN = ", lean pairs"


@dataclass(frozen=True)
class Case:
    """A workload and an accuracy, with the most that periodize may take of the best peer's time."""

    name: str
    accuracy: float
    one_line_target: float | None = None
    coulomb_out_target: float | None = None
    intel_target: float | None = None  # for one line changed, over pppm/intel alone

    @property
    def label(self) -> str:
        return f"{self.name}-{self.accuracy:.0e}"

    @property
    def ways(self) -> tuple[str, ...]:
        return (ONE_LINE, COULOMB_OUT) if self.coulomb_out_target else (ONE_LINE,)


CASES = (
    Case("water", 1e-4, 0.95, 0.25),
    Case("water", 1e-5, 0.90, 0.25),
    Case("water", 1e-6, 0.85, 0.30),
    Case("rhodopsin", 1e-5, 0.95, intel_target=0.8),
    Case("film", 1e-5, None, 0.15),
    Case("droplets", 1e-5, None, 0.15),
    Case("water-1500", 1e-5, 1.0),
    Case("water-4500", 1e-5, 1.0),
    Case("salt", 1e-5, 1.0),
)


@dataclass(frozen=True)
class Result:
    method: str
    setting: str
    error: float
    seconds: float


def periodize(accuracy: float, way: str) -> Coulomb:
    kspace = (f"kspace_style periodize {accuracy:g}",)
    if way == ONE_LINE:
        return Coulomb(kspace)
    return Coulomb(kspace, "", lean_pairs=True)


def tuned_peers(bench: Bench, case: Case) -> dict[str, tuple[str, Coulomb]]:
    """The description and the commands of each peer that can meet the case's accuracy.

    Whoever edits the pair style for periodize can do so for a mesh method too, by sparing the
    hydrogens the van der Waals cutoff. These are the entries with lean pairs.
    """
    workload = bench.workload(case.name)
    found = {}
    for style in (style for style in workload.peers if style in bench.peer_styles):
        for lean in (False, True) if case.coulomb_out_target and style != "msm" else (False,):
            peer = best_peer(bench, case.name, case.accuracy, style, lean)
            if peer:
                name = style + (LEAN if lean else "")
                found[name] = peer.describe(workload), peer.coulomb(workload)
    return found


@contextlib.contextmanager
def started(bench: Bench, runs: Sequence[tuple[Workload, Coulomb]]) -> Iterator[list[Entrant]]:
    """Sets the entrants up, two at a time: this part is not timed."""
    with contextlib.ExitStack() as stack:

        def start(run: tuple[Workload, Coulomb]) -> Entrant:
            return stack.enter_context(contextlib.closing(bench.enter(*run)))

        with ThreadPoolExecutor(2) as pool:
            entrants = list(pool.map(start, runs))
        yield entrants


def cycles_for(workload: Workload, cycles: int) -> int:
    """A small system gets more cycles, so that its timing lasts as long as one of 15,000 atoms."""
    atoms, _ = workload.header()
    return cycles * max(1, 15000 // atoms)


def measure(bench: Bench, case: Case, cycles: int) -> list[Result]:
    print(f"timing {case.label}", file=sys.stderr)
    workload = bench.workload(case.name)
    ways = tuned_peers(bench, case)
    for way in case.ways:
        ways[way] = f"periodize {case.accuracy:g}", periodize(case.accuracy, way)
    with started(bench, [(workload, coulomb) for _, coulomb in ways.values()]) as entrants:
        errors = [bench.error(workload, entrant) for entrant in entrants]
        times = race(entrants, cycles_for(workload, cycles), bench.cpu_time)
    return [
        Result(method, setting, error, seconds)
        for (method, (setting, _)), error, seconds in zip(ways.items(), errors, times)
    ]


def ratio(case: Case, results: Sequence[Result], method: str, with_lean: bool) -> float:
    """The method's time over that of the fastest peer that met the accuracy; NaN if none did."""
    own = next(result for result in results if result.method == method)
    peers = [
        result.seconds
        for result in results
        if not result.method.startswith("periodize")
        and result.error <= case.accuracy
        and (with_lean or not result.method.endswith(LEAN))
    ]
    return own.seconds / min(peers, default=math.nan)


def summary_row(case: Case, results: Sequence[Result]) -> list[str]:
    row = [case.name, f"{case.accuracy:.0e}"]
    worst = max(result.error for result in results if result.method.startswith("periodize"))
    row.append(f"{worst:.1e}" + ("" if worst <= case.accuracy else " MISSED"))
    row.append(at_most(ratio(case, results, ONE_LINE, False), case.one_line_target))
    beside_intel = [result for result in results if result.method in (ONE_LINE, INTEL)]
    over_intel = ratio(case, beside_intel, ONE_LINE, False)
    row.append("" if math.isnan(over_intel) else at_most(over_intel, case.intel_target))
    if case.coulomb_out_target is None:
        return [*row, "", ""]
    row.append(at_most(ratio(case, results, COULOMB_OUT, False), case.coulomb_out_target))
    return [*row, at_most(ratio(case, results, COULOMB_OUT, True), None)]


def title(bench: Bench, case: Case) -> str:
    atoms, _ = bench.workload(case.name).header()
    return picture.label(case.name.split("-")[0], atoms, case.accuracy)


def run(bench: Bench, cases: Sequence[Case], cycles: int) -> str:
    measured = {case: measure(bench, case, cycles) for case in cases}
    bars = {
        title(bench, case): ratio(case, results, ONE_LINE, False)
        for case, results in measured.items()
    }
    picture.add_bars(bench.folder, picture.TUNED, bars)
    details = [
        [case.name, f"{case.accuracy:.0e}", r.method, r.setting]
        + [f"{r.error:.1e}", f"{1e3 * r.seconds:.1f}"]
        for case, results in measured.items()
        for r in results
    ]
    summary_header = ["system", "accuracy", "periodize's error", "one line changed"]
    summary_header += [f"that, over {INTEL}", "Coulomb out", "that, over peers with lean pairs"]
    return table(
        f"Whole steps on one core, in {bench.release}",
        ["system", "accuracy", "method", "setting", "measured error", "ms a step"],
        details,
    ) + table(
        "periodize's step over the fastest peer's",
        summary_header,
        [summary_row(case, results) for case, results in measured.items()],
    )
