"""The systems that run in LAMMPS: their data files, force fields and dynamics."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from . import geometry
from .session import Session

INTEL = "pppm/intel"
VAN_DER_WAALS_CUTOFF = 10.0
STEPS_PER_REBUILD = 10
# Lists are rebuilt about this often in free runs. A fixed rate gives every entrant the same share.
NEIGHBOURS = [
    "neighbor 2.0 bin",
    f"neigh_modify every {STEPS_PER_REBUILD} delay 0 check no one 10000 page 1000000",
]


@dataclass(frozen=True)
class Coulomb:
    """One way to compute the electrostatics."""

    kspace: tuple[str, ...]
    pair_suffix: str = "/coul/long"  # empty if the pair style has no Coulomb term
    cutoff: float = VAN_DER_WAALS_CUTOFF
    # Whether pairs that have no van der Waals term are also spared its cutoff.
    lean_pairs: bool = False
    intel: bool = False  # whether every style that the INTEL package has is taken from it

    def cutoffs(self) -> str:
        return f"{VAN_DER_WAALS_CUTOFF}" + (f" {self.cutoff}" if self.pair_suffix else "")


@dataclass(frozen=True)
class Workload:
    name: str
    data: Path
    model: Callable[[Path, Coulomb], list[str]]
    dynamics: tuple[str, ...]
    slab: bool = False
    # Long-range styles for which the force field's pair style exists.
    peers: tuple[str, ...] = ("pppm", INTEL, "esp", "msm")
    # The Coulomb cutoffs that the search may try, and the one that suits the reference sum.
    cutoffs: tuple[float, ...] = (6, 7, 8, 9, 10, 11, 12, 14)
    reference_cutoff: float = 16

    def setup(self, coulomb: Coulomb) -> list[str]:
        boundary = "boundary p p f" if self.slab else "boundary p p p"
        package = ["package intel 0 omp 0", "suffix intel"] if coulomb.intel else []
        return [*package, "units real", boundary, *self.model(self.data, coulomb), *NEIGHBOURS]

    def header(self) -> tuple[int, list[float]]:
        """The number of atoms and the box's edges."""
        with self.data.open() as lines:
            rows = [line.split() for line, _ in zip(lines, range(40))]
        atoms = next(int(row[0]) for row in rows if row[1:] == ["atoms"])
        axes = (["xlo"], ["ylo"], ["zlo"])
        return atoms, [float(row[1]) - float(row[0]) for row in rows if row[2:3] in axes]


def water_model(data: Path, coulomb: Coulomb) -> list[str]:
    return [
        "atom_style full",
        f'read_data "{data}"',
        f"pair_style lj/cut{coulomb.pair_suffix} {coulomb.cutoffs()}",
        "pair_coeff 1 1 0.15535 3.166",
        "pair_coeff * 2 0 1" + (" 0" if coulomb.lean_pairs else ""),
        "bond_style harmonic",
        "bond_coeff 1 1000 1",
        "angle_style harmonic",
        "angle_coeff 1 100 109.47",
    ]


def salt_pairs(coulomb: Coulomb) -> list[str]:
    """NaCl with Lennard-Jones cores, the one form for which every peer has a pair style."""
    return [
        f"pair_style lj/cut{coulomb.pair_suffix} {coulomb.cutoffs()}",
        "pair_coeff 1 1 0.13 2.35",
        "pair_coeff 2 2 0.10 4.40",
        "pair_modify mix arithmetic",
    ]


def salt_model(data: Path, coulomb: Coulomb) -> list[str]:
    return ["atom_style charge", f'read_data "{data}"', *salt_pairs(coulomb)]


def rhodopsin_model(data: Path, coulomb: Coulomb) -> list[str]:
    return [
        "atom_style full",
        "bond_style harmonic",
        "angle_style charmm",
        "dihedral_style charmm",
        "improper_style harmonic",
        f"pair_style lj/charmm{coulomb.pair_suffix} 8.0 {coulomb.cutoffs()}",
        "pair_modify mix arithmetic",
        "special_bonds charmm",
        f'read_data "{data}"',
    ]


WATER_DYNAMICS = (
    "fix rigid all shake 1e-4 20 0 b 1 a 1",
    "fix move all nvt temp 300 300 100",
    "velocity all create 300 4721",
    "timestep 2",
)
SALT_DYNAMICS = ("fix move all nvt temp 1200 1200 200", "timestep 2")
RHODOPSIN_DYNAMICS = (
    "fix rigid all shake 1e-4 5 0 m 1.0 a 232",
    "fix move all npt temp 300 300 100 z 0 0 1000 mtk no pchain 0 tchain 1",
    "timestep 2",
)

WATER_SHAPES: dict[str, Callable[[], geometry.Water]] = {
    "water": lambda: geometry.bulk([2, 2, 2]),
    "water-4500": lambda: geometry.bulk([1, 1, 1]),
    "water-1500": lambda: geometry.cube(1500),
    "film": lambda: geometry.film(2),
    "film-4500": lambda: geometry.film(1),
    "droplets": lambda: geometry.droplets(3),
    "one-droplet": lambda: geometry.droplets(1),
}
# A small system like the large one, on which settings are compared at an eighth of the cost.
STAND_INS = {
    "water": "water-4500",
    "film": "film-4500",
    "droplets": "one-droplet",
    "salt": "salt-4000",
}


def melt_salt(lammps: Path, small: Path, large: Path) -> None:
    """Melts 4,000 ions, and writes them once as they are and once doubled along each axis."""
    with contextlib.closing(Session(lammps)) as session:
        session.send([
            "units real",
            "atom_style charge",
            "lattice fcc 6.45",
            "region cell block 0 8 0 8 0 8",
            "create_box 2 cell",
            "create_atoms 1 box",
            "lattice fcc 6.45 origin 0.5 0 0",
            "create_atoms 2 box",
            "mass 1 22.99",
            "mass 2 35.45",
            "set type 1 charge 1",
            "set type 2 charge -1",
            *salt_pairs(Coulomb(())),
            "pair_style lj/cut/coul/long 7",
            "kspace_style pppm 1e-3",
            "group sodium type 1",
            "group chloride type 2",
            "delete_atoms random count 48 yes sodium NULL 31",
            "delete_atoms random count 48 yes chloride NULL 37",
            "velocity all create 5000 59",
            "fix move all nve",
            "fix bath all langevin 4000 1200 100 61",
            "timestep 4",
            "run 300",
            "fix bath all langevin 1200 1200 100 67",
            "run 150",
            f'write_data "{small}" nocoeff',
            "replicate 2 2 2",
            f'write_data "{large}" nocoeff',
        ])  # fmt: skip


def prepare(name: str, folder: Path, lammps: Path) -> Workload:
    """The named workload, with its data file written unless it is there already."""
    data = folder / f"{name}.data"
    if name == "rhodopsin":
        peers = ("pppm", INTEL, "msm")
        return Workload(name, data, rhodopsin_model, RHODOPSIN_DYNAMICS, peers=peers)
    if name.startswith("salt"):
        if not data.exists():
            melt_salt(lammps, folder / "salt-4000.data", folder / "salt.data")
        return Workload(name, data, salt_model, SALT_DYNAMICS)
    if not data.exists():
        geometry.write_data_file(WATER_SHAPES[name](), data)
    if "droplet" in name:
        cutoffs = (10, 12, 14, 17, 20, 24, 28, 34, 40, 50, 60)
        return Workload(
            name, data, water_model, WATER_DYNAMICS, cutoffs=cutoffs, reference_cutoff=70
        )
    return Workload(name, data, water_model, WATER_DYNAMICS, slab=name.startswith("film"))
