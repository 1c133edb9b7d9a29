"""The settings of LAMMPS's own long-range styles, and the LAMMPS commands for them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from .workloads import INTEL, Coulomb, Workload

# The film's box is two thirds vacuum already, so the customary factor of 3 would waste mesh.
SLAB_FACTOR = 1.1
PPPM_STYLES = ("pppm", INTEL)
FINE_MESH = 1.5


@dataclass(frozen=True)
class Peer:
    style: str
    order: int
    differentiation: str
    cutoff: float
    # The error grows with it: PPPM's mesh spacing times g_ewald; the others' requested accuracy.
    coarseness: float
    g_ewald: float = 0.0  # PPPM only
    fine_mesh: bool = False  # ESP only: a finer mesh than its own choice, for a lower order
    lean_pairs: bool = False

    def error_exponent(self) -> float:
        """The rough power of the coarseness that the error follows."""
        return self.order if self.style in PPPM_STYLES else 1.0

    def coulomb(self, workload: Workload) -> Coulomb:
        commands, intel = self._commands(workload), self.style == INTEL
        return Coulomb(commands, self._pair_suffix(), self.cutoff, self.lean_pairs, intel)

    def describe(self, workload: Workload) -> str:
        text = " ".join(self._commands(workload)).replace("kspace_style ", "")
        text = text.replace("kspace_modify ", "").replace(" pressure/scalar no", "")
        return text + (", its own cutoff" if self.style == "msm" else f", {self.cutoff:g} A")

    def _pair_suffix(self) -> str:
        return "/coul/long" if self.style in PPPM_STYLES else f"/coul/{self.style}"

    def _commands(self, workload: Workload) -> tuple[str, ...]:
        if self.style == "msm":
            # MSM chooses the cheapest mesh and cutoff for the accuracy by itself.
            return (
                f"kspace_style msm {self.coarseness:.3g}",
                f"kspace_modify order {self.order} pressure/scalar no",
            )
        modify = f"kspace_modify order {self.order} diff {self.differentiation}"
        if workload.slab:
            modify += f" slab {SLAB_FACTOR}"
        if self.style in PPPM_STYLES:
            # With mesh and g_ewald given, the accuracy is unused. Tuning them directly does better
            # than PPPM's estimate, which knows nothing of molecules or vacuum.
            mesh = _mesh(workload, self.coarseness / self.g_ewald)
            return f"kspace_style {self.style} 1", f"{modify} {mesh} gewald {self.g_ewald:.4g}"
        # The spreading accuracy that gave each order its least error on water.
        spreading = 10 ** (-0.8 * self.order)
        if self.fine_mesh:
            # ESP's own spacing is pi times the cutoff over the bandwidth of its splitting.
            bandwidth = 2.2 - 2.44 * math.log10(self.coarseness)
            modify += " " + _mesh(workload, math.pi * self.cutoff / bandwidth / FINE_MESH)
            spreading /= 2
        return f"kspace_style esp {self.coarseness:.3g} {spreading:.3g}", modify


def _mesh(workload: Workload, spacing: float) -> str:
    _, lengths = workload.header()
    lengths[2] *= SLAB_FACTOR if workload.slab else 1
    return "mesh " + " ".join(str(fft_size(length / spacing)) for length in lengths)


def fft_size(points: float) -> int:
    """The first size from `points` up that LAMMPS accepts: a product of 2, 3 and 5."""
    size = max(math.ceil(points), 2)
    while 30 ** size.bit_length() % size:
        size += 1
    return size


def starting_point(style: str, workload: Workload, accuracy: float) -> Peer:
    digits = round(-math.log10(accuracy))
    cutoff = 10.0 if workload.cutoffs[0] < 10 else 28.0
    # With a slab correction, LAMMPS's `diff ad` misses these accuracies on any mesh.
    differentiation = "ik" if workload.slab else "ad"
    if style in PPPM_STYLES:
        return Peer(style, min(digits + 1, 7), differentiation, cutoff, 0.47)
    if style == "esp":
        return Peer(style, digits + 1, differentiation, cutoff, 20 * accuracy)
    return Peer(style, 10, "ad", 10.0, 5 * accuracy)


def choices(peer: Peer, workload: Workload) -> dict[str, tuple[Any, ...]]:
    """The values that each of the peer's discrete settings may take, in order."""
    if peer.style == "msm":
        return {"order": (4, 6, 8, 10)}
    shared: dict[str, tuple[Any, ...]] = {
        "cutoff": workload.cutoffs,
        "differentiation": ("ik", "ad"),
    }
    return {**shared, "order": tuple(range(3, 8 if peer.style in PPPM_STYLES else 13))}
