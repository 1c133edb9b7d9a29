"""Finds each peer's fastest setting among those whose measured force error meets a target.

The search walks downhill, one setting at a time. Each candidate is first made as coarse as the
target allows, and then races the best so far in turns, so the machine's load cancels.
"""

from __future__ import annotations

import contextlib
import dataclasses
import json
import math
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from . import peers
from .peers import Peer
from .race import Bench, Entrant, race
from .session import BenchmarkError
from .workloads import STAND_INS, Coulomb, Workload

MAX_TRIALS = 6
CLOSE_ENOUGH = 0.8
CLEAR_WIN = 0.98
# PPPM is cheapest when about this much of its error comes from the real-space cutoff.
REAL_SPACE_SHARE = 0.6


def coarsest(
    error_at: Callable[[float], float], start: float, exponent: float, target: float
) -> float | None:
    """About the largest x with error_at(x) <= target, if the error goes roughly as x^exponent."""
    passed: float | None = None
    failed, failed_error = math.inf, math.inf
    x = start
    for _ in range(MAX_TRIALS):
        error = error_at(x)
        if error <= target:
            passed = x
            if error >= CLOSE_ENOUGH * target:
                break
        elif passed is None and (failed / x) ** exponent > 2 and error > 0.9 * failed_error:
            return None  # something else sets a floor
        else:
            failed, failed_error = x, error
        # Meshes come in steps, so a move towards the target is never a tiny one.
        factor = min(target / error, 10) if error <= target else max(0.7 * target / error, 0.1)
        x *= factor ** (1 / exponent)
        if passed is not None and not passed < x < failed:
            x = math.sqrt(passed * failed)
    return passed


@dataclass
class Search:
    bench: Bench
    workload: Workload
    target: float
    errors: dict[Coulomb, float] = dataclasses.field(default_factory=dict)
    splittings: dict[float, float] = dataclasses.field(default_factory=dict)

    def enter(self, peer: Peer) -> Entrant:
        return self.bench.enter(self.workload, peer.coulomb(self.workload))

    def error(self, peer: Peer) -> float:
        peer = replace(peer, lean_pairs=True)  # the same forces, sooner
        key = peer.coulomb(self.workload)
        if key not in self.errors:
            with contextlib.closing(self.enter(peer)) as entrant:
                self.errors[key] = self.bench.error(self.workload, entrant)
        return self.errors[key]

    def g_ewald(self, cutoff: float) -> float:
        """The splitting at which the cutoff alone causes its share of the error."""
        if cutoff not in self.splittings:

            def for_tail(tail: float) -> float:
                return math.sqrt(-math.log(min(tail, 0.1))) / cutoff

            def error_at(tail: float) -> float:
                return self.error(Peer("pppm", 7, "ik", cutoff, 0.3, for_tail(tail)))

            known = [math.exp(-((g * reach) ** 2)) for reach, g in self.splittings.items()]
            start = known[-1] if known else 10 * self.target
            tail = coarsest(error_at, start, 1.0, REAL_SPACE_SHARE * self.target)
            self.splittings[cutoff] = for_tail(tail or self.target)
        return self.splittings[cutoff]

    def tuned(self, peer: Peer) -> Peer | None:
        """The peer at the coarsest that meets the target, if any does."""
        coarseness = coarsest(
            lambda x: self.error(replace(peer, coarseness=x)),
            peer.coarseness,
            peer.error_exponent(),
            self.target,
        )
        return None if coarseness is None else replace(peer, coarseness=coarseness)

    def candidate(self, peer: Peer) -> Peer | None:
        try:
            if peer.style in peers.PPPM_STYLES:
                peer = replace(peer, g_ewald=self.g_ewald(peer.cutoff))
            if peer.style == "esp":
                own_mesh = self.tuned(replace(peer, fine_mesh=False))
                return own_mesh or self.tuned(replace(peer, fine_mesh=True))
            return self.tuned(peer)
        except BenchmarkError as refusal:
            print(f"  skipped {peer.describe(self.workload)}: {refusal}", file=sys.stderr)
            return None

    def beats(self, challenger: Peer, holder: Peer) -> bool:
        atoms, _ = self.workload.header()
        with (
            contextlib.closing(self.enter(challenger)) as new,
            contextlib.closing(self.enter(holder)) as old,
        ):
            new_time, old_time = race([new, old], max(1, 10_000 // atoms), cpu_time=True)
        text = challenger.describe(self.workload)
        print(f"  {new_time / old_time:.2f} of the best so far: {text}", file=sys.stderr)
        return new_time < CLEAR_WIN * old_time

    def best(self, start: Peer) -> Peer | None:
        knobs = peers.choices(start, self.workload)
        orders = [order for order in knobs["order"] if order >= start.order]
        first = (self.candidate(replace(start, order=order)) for order in orders[:3])
        holder = next(filter(None, first), None)
        if holder is None:
            return None
        for knob, values in knobs.items():
            if start.lean_pairs and knob != "cutoff":
                continue  # it starts from the best with the full pair list
            holder = self._walk(holder, knob, values)
        return holder

    def _walk(self, holder: Peer, knob: str, values: tuple[Any, ...]) -> Peer:
        place = values.index(getattr(holder, knob))
        for direction in (values[:place][::-1], values[place + 1 :]):
            before = holder
            for value in direction:
                challenger = self.candidate(replace(holder, **{knob: value}))
                if challenger is None or not self.beats(challenger, holder):
                    break
                holder = challenger
            if holder is not before:
                break
        return holder


def best_peer(
    bench: Bench, name: str, target: float, style: str, lean_pairs: bool = False
) -> Peer | None:
    """The style's best setting for a workload, or None if none meets the target. Cached."""
    variant = "-lean" if lean_pairs else ""
    path = bench.folder / "peers" / f"{name}-{target:.0e}-{style.replace('/', '-')}{variant}.json"
    if not path.exists():
        search = Search(bench, bench.workload(name), target)
        if name in STAND_INS:
            small = best_peer(bench, STAND_INS[name], target, style, lean_pairs)
            found = (search.tuned(small) or search.best(small)) if small else None
        else:
            plain = best_peer(bench, name, target, style) if lean_pairs else None
            start = plain or peers.starting_point(style, search.workload, target)
            print(f"searching {path.stem}", file=sys.stderr)
            found = search.best(replace(start, lean_pairs=lean_pairs))
        path.parent.mkdir(exist_ok=True)
        path.write_text(json.dumps(dataclasses.asdict(found) if found else None))
    fields = json.loads(path.read_text())
    return Peer(**fields) if fields else None
