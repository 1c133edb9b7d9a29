"""Small seeded systems, and the commands that load them into LAMMPS."""

import itertools
import zlib
from dataclasses import dataclass, field

import numpy as np

# Files by name. The harness writes those that a script mentions.
FILES = {}


def as_file(text):
    name = f"file-{zlib.crc32(text.encode()):08x}"
    FILES[name] = text
    return name


def box(x, y, z, xy=0.0, xz=0.0, yz=0.0):
    return np.array([[x, 0, 0], [xy, y, 0], [xz, yz, z]], float)


CUBE = box(12, 12, 12)
TILTED = box(12, 13, 11, 3.0, -2.0, 4.0)


@dataclass
class System:
    """Molecules are runs of `molecule_size` atoms; their bonds and angles count from 1."""

    cell: np.ndarray
    positions: np.ndarray
    charges: np.ndarray
    types: np.ndarray
    molecule_size: int = 1
    bonds: list = field(default_factory=list)
    angles: list = field(default_factory=list)
    fewest_types: int = 2

    def topology(self, title, members):
        starts = range(0, len(self.charges), self.molecule_size)
        rows = [[start + atom for atom in each] for start in starts for each in members]
        lines = [f"{k + 1} 1 " + " ".join(map(str, row)) for k, row in enumerate(rows)]
        return len(rows), [title, "", *lines, ""] if rows else []

    def data(self, triclinic):
        bond_count, bonds = self.topology("Bonds", self.bonds)
        angle_count, angles = self.topology("Angles", self.angles)
        lines = ["test system", f"{len(self.charges)} atoms", f"{bond_count} bonds"]
        type_count = max(self.fewest_types, self.types.max())
        lines += [f"{angle_count} angles", f"{type_count} atom types"]
        lines += ["1 bond types", "1 angle types"]
        lines += [f"0 {self.cell[k, k]} {axis}lo {axis}hi" for k, axis in enumerate("xyz")]
        tilts = self.cell[[1, 2, 2], [0, 0, 1]]
        if triclinic or tilts.any():
            lines += [f"{tilts[0]} {tilts[1]} {tilts[2]} xy xz yz"]
        lines += ["", "Atoms # full", ""]
        for i, (x, y, z) in enumerate(self.positions):
            molecule = i // self.molecule_size + 1
            lines += [f"{i + 1} {molecule} {self.types[i]} {self.charges[i]} {x} {y} {z}"]
        return "\n".join([*lines, "", *bonds, *angles])

    def load(self, boundary="p p p", units="real", triclinic=False):
        return f"""
            units {units}
            atom_style full
            boundary {boundary}
            read_data {as_file(self.data(triclinic))} extra/bond/per/atom 2 extra/angle/per/atom 1 &
                extra/special/per/atom 8
            mass * 16
            bond_style harmonic
            bond_coeff 1 450 1.0
            angle_style harmonic
            angle_coeff 1 55 109.47
        """


def sites(cell, per_edge):
    """The centres of a grid of cells, and a sign that alternates between neighbors."""
    indices = np.array(list(itertools.product(range(per_edge), repeat=3)))
    return (indices + 0.5) / per_edge @ cell, 1.0 - 2 * (indices.sum(1) % 2)


def of_charges(cell, positions, charges):
    charges = np.array(charges, float)
    return System(cell, np.array(positions, float), charges, np.where(charges > 0, 1, 2))


def crystal(cell=CUBE, rattle=0.2, per_edge=4):
    """Rock salt."""
    centres, signs = sites(cell, per_edge)
    moves = np.random.default_rng(1).uniform(-rattle, rattle, centres.shape)
    return of_charges(cell, centres + moves, signs)


def ions(cell=CUBE, net_charge=0, per_edge=4):
    """Unit charges in random order that keep their distance."""
    system = crystal(cell, 0.3, per_edge)
    charges = np.random.default_rng(2).permutation(system.charges)
    charges[0] += net_charge
    return of_charges(cell, system.positions, charges)


def molecules(cell, per_edge, shape, charges, types, **topology):
    random = np.random.default_rng(3)
    centres, _ = sites(cell, per_edge)
    turned = [np.array(shape) @ np.linalg.qr(random.normal(size=(3, 3)))[0] for _ in centres]
    positions = (centres[:, None] + turned).reshape(-1, 3)
    charges, types = np.tile(charges, len(centres)), np.tile(types, len(centres))
    return System(cell, positions, charges, types, len(shape), **topology)


def water(cell=CUBE, per_edge=3):
    shape = [[0, 0, 0], [0.8165, 0.5774, 0], [-0.8165, 0.5774, 0]]
    topology = {"bonds": [(1, 2), (1, 3)], "angles": [(2, 1, 3)]}
    return molecules(cell, per_edge, shape, [-0.8476, 0.4238, 0.4238], [1, 2, 2], **topology)


def chains(cell=CUBE):
    """Five atoms in a row, which have 1-2, 1-3, 1-4 and ordinary pairs."""
    shape = [[0.8 * k, 0.6 * (k % 2), 0.1 * k * k] for k in range(-2, 3)]
    bonds = [(k, k + 1) for k in range(1, 5)]
    system = molecules(cell, 2, shape, [0.5, -0.3, 0.4, -0.8, 0.2], [1, 2, 1, 2, 1], bonds=bonds)
    system.positions += 0.2 * cell.sum(0)  # across the faces of the cell
    return system


def rods(cell, bond_length):
    """Four straight chains of four atoms along x, whose 1-4 pairs may be beyond a cutoff."""
    shape = np.array([[bond_length * (k - 1.5), 0, 0] for k in range(4)])
    centres = np.array([[0.5, y, z] for y in (0.25, 0.75) for z in (0.25, 0.75)]) @ cell
    positions = (centres[:, None] + shape).reshape(-1, 3)
    positions[:, 1:] += np.random.default_rng(5).uniform(-0.1, 0.1, (16, 2))
    charges, types = np.tile([0.5, -0.2, 0.1, -0.4], 4), np.tile([1, 2], 8)
    return System(cell, positions, charges, types, 4, bonds=[(1, 2), (2, 3), (3, 4)])


def core_shell(separation):
    """Ions of types 1 and 2, with shells of types 3 and 4."""
    shape = [[0, 0, 0], [separation, 0, 0]]
    system = molecules(CUBE, 4, shape, [1.5, -0.5], [1, 3], bonds=[(1, 2)])
    salt = crystal()
    system.positions += np.repeat(salt.positions - sites(CUBE, 4)[0], 2, axis=0)
    system.charges[1::2] = salt.charges - 1.5
    system.types += np.repeat(salt.types - 1, 2)
    return system


LJ = "* * 0.1 2.0"

# The arguments of pair_style, and then of each pair_coeff.
STYLES = [
    ("born/coul/long 4 5.5", "* * 1.0 0.3 2.0 10 5"),
    ("buck/coul/long 4 5.5", "* * 900 0.3 10"),
    ("buck/long/coul/long cut long 5.5", "* * 900 0.3 10"),
    ("coul/long 5.5", "* *"),
    ("lj/charmm/coul/long 3 4 5.5", LJ),
    ("lj/class2/coul/long 4 5.5", LJ, "2 2 0.0 2.0"),
    ("lj/cut/coul/long 4 5.5", "1 1 0.1 2.0", "2 2 0.0 2.0"),
    ("lj/expand/coul/long 4 5.5", "* * 0.1 1.5 0.2", "1 2 0.0 1.5 0.2"),
    ("lj/long/coul/long cut long 5.5", LJ),
    ("lj/spica/coul/long 4 5.5", "* * lj9_6 0.1 2.0"),
    ("nm/cut/coul/long 4 5.5", "* * 0.1 2.0 10 5"),
    ("coul/slater/long 0.6 5.5", "* *"),
    ("dpd/coul/slater/long 0 3 1 0.6 5.5", "* * 1.0 0.0 yes"),
    ("buck6d/coul/gauss/long 0.9 1.0 5.5", "* * 900 3.0 10 5 0.7"),
    ("lj/switch3/coulgauss/long 5.5 5.5 1.0", "* * 0.1 2.0 1.1"),
    ("mm3/switch3/coulgauss/long 5.5 5.5 1.0", "* * 0.1 2.0 1.1"),
    ("hybrid/overlay morse 4 coul/long 5.5", "* * morse 0.2 1.0 2.0", "* * coul/long"),
    ("hybrid/scaled 0.5 lj/cut 4 1.0 coul/long 5.5", "* * lj/cut 0.1 2.0", "* * coul/long"),
    (
        "hybrid lj/cut/coul/long 4 5.5 buck/coul/long 3 5.5 coul/long 5.5",
        "1 1 lj/cut/coul/long 0.1 2.0",
        "1 2 buck/coul/long 900 0.3 10",
        "2 2 coul/long",
    ),
]


def pairs(style, *coefficients):
    return f"\npair_style {style}\n" + "".join(f"pair_coeff {each}\n" for each in coefficients)


SALT_PAIRS = """
    pair_style lj/cut/coul/long 5.5
    pair_coeff * * 0.3 2.9
    pair_modify shift yes
"""
WATER_PAIRS = """
    pair_style lj/cut/coul/long 5.5
    pair_coeff 1 1 0.15535 3.166
    pair_coeff * 2 0.0 1.0
    pair_modify shift yes
"""
WATER_FILE = as_file("""water
    3 atoms
    2 bonds
    1 angles

    Coords

    1 0 0 0
    2 0.8165 0.5774 0
    3 -0.8165 0.5774 0

    Types

    1 1
    2 2
    3 2

    Charges

    1 -0.8476
    2 0.4238
    3 0.4238

    Bonds

    1 1 1 2
    2 1 1 3

    Angles

    1 1 2 1 3

    Special Bond Counts

    1 2 0 0
    2 1 1 0
    3 1 1 0

    Special Bonds

    1 2 3
    2 1 3
    3 1 2
""")
WATER_MOLECULE = f"\nmolecule water {WATER_FILE}\n"
