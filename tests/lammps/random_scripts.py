"""Small random LAMMPS scripts, each a function of its seed.

A script keeps clear of the differences from `ewald` that docs/compatibility.md lists, and of
nothing else.
"""

import random

import numpy as np
from harness import OBSERVE, save
from random_force_fields import ForceField
from systems import STYLES, box, chains, ions, molecules, pairs, rods, water

# Stands for the lines that choose the kspace style.
KSPACE = "@kspace@"
# A line that starts with one of these marks is only for periodize, or only for its peer.
ONLY_OURS, ONLY_PEER = "@ours@", "@peer@"
# The real-space error at the shortest Coulomb cutoff, 5.5, is then below 1e-7.
G_EWALD = 0.72

GROUPS = "group odd id 1:999:2\ngroup even id 2:999:2"

TABLE = """
    pair_style lj/cut/coul/long 4 5.5
    pair_coeff * * 0.1 2.0
    pair_modify table 0
    shell rm -f ewald.table
    pair_write 1 1 2000 r 0.3 5.5 ewald.table SAME 0.3 0.3
    pair_style table spline 2000 ewald
    pair_coeff * * ewald.table SAME
"""
LJ_LONG = "lj/cut/coul/long 0.1 2.0"
# Only a split gets these right.
SPLIT_STYLES = [
    ("lj/cut/coul/long/soft 2 0.5 10 4 5.5", "* * 0.1 2.0 1.0", "1 2 0.1 2.0 0.6"),
    ("coul/long/soft 1 4 5.5", "* * 0.7"),
    ("hybrid lj/cut/coul/long 4 5.5", f"* * {LJ_LONG}", "2 2 none"),
    # If both types had one sub-style, LAMMPS would read coefficients that nobody has set.
    ("hybrid lj/cut/coul/long 4 5.5 coul/long 5.5", f"1 1 {LJ_LONG}", "2 2 coul/long", "1 2 none"),
    ("hybrid lj/cut 4 lj/cut/coul/long 4 5.5", f"* * {LJ_LONG}", "1 2 lj/cut 0.1 2.0"),
    ("hybrid/molecular lj/cut 4 lj/cut/coul/long 4 5.5", "* * lj/cut 0.1 2.0", f"* * {LJ_LONG}"),
    ("hybrid/scaled 1.0 lj/cut 4 0.6 coul/long 5.5", "* * lj/cut 0.1 2.0", "* * coul/long"),
    ("hybrid/overlay coul/long 5.5 coul/long 5.5", "* * coul/long 1", "1 1 coul/long 2"),
    ("dpd/coul/slater/long 0 3 1 0.6 5.5", "* * 1.0 0.0 yes", "1 2 1.0 0.0 no"),
]
SOFT_TIP4P = (
    "lj/cut/tip4p/long/soft 1 2 1 1 0.15 2 0.5 10 4 5.8",
    "1 1 0.16 3.15 0.8",
    "* 2 0.0 1.0 1.0",
)
# With these, nothing but Coulomb acts, and the forces can be compared with an exact sum.
COULOMB_ONLY = [("coul/long 5.5", "* *"), ("lj/cut/coul/long 3 6", "* * 0 1"), ("zero 5", "* *")]

# The command, the values to compare, and whether they are per atom.
COMPUTES = [
    ("all pe/atom", ["c_{}"], True),
    ("all pe/atom pair", ["c_{}"], True),
    ("all pe/atom kspace bond", ["c_{}"], True),
    ("all stress/atom NULL virial", [f"c_{{}}[{k}]" for k in range(1, 7)], True),
    ("all stress/atom NULL pair", ["c_{}[2]"], True),
    ("all coord/atom cutoff 5", ["c_{}"], True),
    ("all cluster/atom 2.5", ["c_{}"], True),
    ("all orientorder/atom degrees 1 2 nnn NULL cutoff 4.5", ["c_{}[1]"], True),
    ("all pe pair", ["c_{}"], False),
    ("all pe pair kspace", ["c_{}"], False),
    ("all pressure NULL pair bond", ["c_{}[1]", "c_{}[4]"], False),
    ("all pressure NULL kspace", ["c_{}[4]"], False),
    ("all rdf 5 2 2", ["c_{}[5][3]"], False),
    ("odd group/group even", ["c_{}", "c_{}[1]"], False),
    ("odd group/group all kspace yes", ["c_{}", "c_{}[2]"], False),
    ("all fep 300 atom charge 1 v_small", ["c_{}[1]"], False),
]
# These give the same whether or not the pair style has a share of Coulomb.
COMPUTES_OF_SUMS = ["all pe/atom", "all stress/atom NULL virial", "all pe pair kspace"]
# A skin and a rule for new lists. No atom crosses such a skin in the few steps of a run.
REBUILD_RULES = [
    "0.7 bin\nneigh_modify every 1 delay 0 check yes once no",
    "2 nsq\nneigh_modify every 1 delay 0 check yes once no",
    "1.5 multi\nneigh_modify every 1 delay 0 check yes once no binsize 0",
    "0.02 bin\nneigh_modify every 1 delay 0 check yes once no",
    "0 bin\nneigh_modify every 1 delay 0 check no once no",
    "1 bin\nneigh_modify every 2 delay 0 check no once no",
    "2 bin\nneigh_modify every 3 delay 6 check yes once no",
    "2 bin\nneigh_modify every 1 delay 0 check yes once yes",
]
# This rule is valid only if the Coulomb cutoff reaches well beyond the van der Waals terms.
NO_SKIN = "0 bin\nneigh_modify every 50 delay 0 check no once no"
EVERY_STEP = "2 bin\nneigh_modify every 1 delay 0 check no once no"
LJ_WEIGHTS = ["0 0 0.5", "0 0 0.5", "0 0 0", "0 0 1", "0 1 1", "0.001 0.4 0.7"]
THERMOSTATS = [
    "all nve",
    "all nve/limit 0.05",
    "odd nve",
    "all nvt temp 300 300 50",
]
FIXES = [
    "all langevin 300 300 100 7",
    "all temp/berendsen 300 300 50",
    "all efield 0.01 0 0.02",
    "even setforce 0 NULL 0",
    "all momentum 2 linear 1 1 1",
    "all balance 2 1.0 shift x 5 1.05",
    "odd viscous 0.5",
]


class Script:
    """`text` saves a state after each run, under the names in `stages`."""

    def __init__(self, seed):
        self.seed = seed
        self.random = random.Random(seed)
        self.lines = []
        self.stages = []
        self.names = 0
        self.computes, self.fixes = {}, []

        self.boundary = self.random.choice(12 * ["p p p"] + ["p p f", "p p f", "f f p", "s s s"])
        self.exact = self.boundary in ("f f p", "s s s") or self.chance(0.05)
        self.slab = self.boundary == "p p f" and not self.exact
        self.split = "ewald" if self.chance(0.1) else "auto"
        # With a net charge or a slab, the virial of `ewald` is not exact.
        self.virial_agrees = not self.slab
        self.weights = (0, 0, 0)
        self.tip4p = False
        self.charges_changed = False
        # Whether periodize gets the pair style without its Coulomb term, which the peer needs.
        self.bare = False
        self.force_field = None
        self.special_bonds = "special_bonds lj 0 0 0 coul 0 0 0"
        self.has_skin = True
        self.suffix = self.random.choice(5 * [""] + ["/opt", "/opt", "/omp"])
        self.package = "package omp 1" if self.suffix == "/omp" else ""

        self.create_system()
        self.run()
        for _ in range(self.random.choice([0, 1, 1, 2, 3])):
            for _ in range(self.random.choice([1, 1, 2])):
                self.change()
            self.run()
        self.text = "\n".join(self.lines)

    def text_for(self, mark, kspace):
        """The script for one of the two sides, with its kspace commands."""
        other = ONLY_PEER if mark == ONLY_OURS else ONLY_OURS
        lines = [line.removeprefix(mark) for line in self.lines if not line.startswith(other)]
        return "\n".join(lines).replace(KSPACE, kspace)

    def chance(self, probability):
        return self.random.random() < probability

    def add(self, *commands):
        self.lines += commands

    def add_one_of(self, *commands):
        self.add(self.random.choice(commands))

    def has(self, *words):
        return any(word in line for word in words for line in self.lines)

    def new_name(self):
        self.names += 1
        return f"n{self.names}"

    def random_cell(self, shortest, longest):
        edges = [round(self.random.uniform(shortest, longest), 3) for _ in range(3)]
        tilted = self.boundary == "p p p" and self.chance(0.4)
        tilts = [round(self.random.uniform(-0.49, 0.49) * edges[k], 3) for k in (0, 0, 1)]
        return box(*edges, *(tilts if tilted else ()))

    def draw_system(self):
        if self.kind == "ions":
            many = self.chance(0.25)
            cell = self.random_cell(12, 14) if many else self.random_cell(6, 16)
            system = ions(cell, per_edge=4 if many else 2)
            system.charges *= 0.5
            return system
        if self.kind == "water":
            return water(self.random_cell(7, 11), 2)
        if self.kind == "chains":
            return chains(self.random_cell(10, 13))
        if self.kind == "rods":
            return rods(self.random_cell(11, 15), self.bond_length)
        shape = np.array([[0, 0, 0], [1, 0.2, 0], [1.4, 1.1, 0.3], [2.3, 1.5, 0.1]])
        shape -= [1.2, 0.7, 0.1]
        charges, bonds = [0.4, -0.1, 0.2, -0.5], [(1, 2), (2, 3), (3, 4)]
        return molecules(self.random_cell(4.3, 6), 1, shape, charges, [1, 2, 1, 2], bonds=bonds)

    def spread_types(self, system):
        """Gives some molecules further types. An ion's type still tells its charge."""
        system.fewest_types = self.type_count
        size = system.molecule_size
        # The first two molecules keep their types, so that TIP4P always has some water.
        for start in range(2 * size, len(system.types), size):
            types = system.types[start : start + size]
            if self.tip4p and self.type_count > 2 and self.chance(0.4):
                types[:] = self.random.randint(3, self.type_count)
            elif not self.tip4p:
                types[:] = [self.random.randrange(t, self.type_count + 1, 2) for t in types]

    def create_system(self):
        kinds = ["ions", "ions", "ions", "water", "water", "water", "chains"]
        # The exact sum knows neither LAMMPS's choice of a special image nor its cutoff.
        kinds += [] if self.exact else ["rods"]
        kinds += ["one chain"] if self.boundary == "p p p" and not self.exact else []
        self.kind = self.random.choice(kinds)
        self.tip4p = self.kind == "water" and not self.exact and self.chance(0.3)
        self.bare = self.chance(0.12) and self.split == "auto" and self.kind != "rods"
        self.bare = self.bare and not self.exact and not self.tip4p
        self.type_count = self.random.choice([2, 2, 3, 4, 7])
        self.bond_length = round(self.random.uniform(1.7, 2.2), 2)
        system = self.draw_system()
        self.spread_types(system)
        if self.boundary != "p p p":
            # Room for the atoms that lie across the faces.
            system.positions += 4
            system.cell += np.diag([0 if each == "p" else 12 for each in self.boundary.split()])

        self.preamble = ["newton off" if not self.tip4p and self.chance(0.15) else "newton on"]
        # Random forces follow the order of the atoms, which LAMMPS's own choice of bins would tie
        # to the cutoff.
        self.preamble += [self.random.choice(["atom_modify sort 0 0", "atom_modify sort 2 2.0"])]
        self.add(self.package, *self.preamble, system.load(self.boundary), GROUPS)
        self.add("variable small equal 0.01", "velocity all create 600 5 loop geom")
        if self.exact:
            self.add("bond_coeff 1 0 1.0", "angle_coeff 1 0 109.47")
        if self.kind == "rods":
            self.add(f"bond_coeff 1 20 {self.bond_length}")
        if self.chance(0.7):
            self.set_special_bonds()
        self.set_kspace_style()
        self.set_pair_style()
        self.add(OBSERVE, f"fix move {self.random.choice(THERMOSTATS)}")
        for _ in range(self.random.choice([0, 1, 2, 3])):
            self.change()

    def set_kspace_style(self):
        self.add(KSPACE, f"kspace_modify gewald {G_EWALD}")

    def set_special_bonds(self):
        self.weights = self.random.choice([(0, 0, 0), (0, 0, 0.5), (0, 0.5, 1), (0.3, 1, 0.8)])
        if self.exact and self.kind == "water":
            # The exact sum tells 1-2 from 1-3 by the IDs, which fails for O H H.
            self.weights = 3 * self.weights[:1]
        coulomb = " ".join(map(str, self.weights))
        self.special_bonds = f"special_bonds lj {self.random.choice(LJ_WEIGHTS)} coul {coulomb}"
        self.add(self.special_bonds)

    def add_for_each_side(self, commands):
        """`commands` gives the lines for a pair style with or without its Coulomb term."""
        if self.bare:
            self.add(*(ONLY_OURS + line for line in commands(False)))
        self.add(*((ONLY_PEER if self.bare else "") + line for line in commands(True)))

    def listed_style(self):
        """Returns None if the force field is to be a random one. The lists are for two types."""
        if self.exact:
            return self.random.choice(COULOMB_ONLY[: 2 if self.split == "ewald" else 3])
        if self.type_count > 2 or self.bare or self.chance(0.65):
            return None
        if self.tip4p:
            return SOFT_TIP4P
        return self.random.choice(self.random.choice([STYLES, SPLIT_STYLES]))

    def set_pair_style(self):
        self.add("run_style verlet")
        self.unfix()
        self.uncompute("group/group")
        if not self.has_skin:
            self.set_rebuild_rule(EVERY_STEP)
        # LAMMPS keeps old coefficients if the style's name stays, which it may on only one side.
        self.add("pair_style none" if self.bare else "")
        style = self.listed_style()
        self.force_field, self.has_coul_long = None, False
        if not style:
            self.force_field = ForceField(
                self.random, self.type_count, self.suffix, self.tip4p, self.bare
            )
            self.style = self.force_field.style_command().split()[1]
            self.add_for_each_side(self.force_field.commands)
        elif not self.exact and not self.tip4p and self.chance(0.1):
            self.style = "table"
            self.add(TABLE)
        else:
            self.style = style[0].split()[0]
            self.has_coul_long = self.style != "hybrid/scaled" and "* * coul/long" in style
            self.add("comm_modify vel yes" if "dpd" in self.style else "", pairs(*style))
        if not self.force_field or self.chance(0.85):
            self.add("pair_modify table 0")

    def change_coefficients(self):
        field = self.force_field
        if not field:
            return
        if self.chance(0.3):
            field.settings = field.draw_settings()
            self.add(field.settings)
        else:
            term, pair = field.redraw_a_pair()
            self.add_for_each_side(lambda coulomb: [field.coefficient_command(term, pair, coulomb)])

    def type_command(self):
        """Returns a command that changes some atoms' types, or a harmless one for TIP4P."""
        if self.tip4p:
            return "print piece"
        # Swaps need one charge for each type.
        self.charges_changed = True
        self.unfix()
        atoms = self.random.choice(["atom 1", "atom 2*4", "type 1", "group odd"])
        return f"set {atoms} type {self.random.randint(1, self.type_count)}"

    def remove_bonds(self):
        """The special lists stay as they are, until a command makes LAMMPS build them anew."""
        if self.kind not in ("chains", "rods"):
            return
        self.add("delete_bonds all bond 1 remove")
        if self.kind == "rods" and not self.has("group ends"):
            self.add("group ends id 4:16:4", "displace_atoms ends move 1.5 0 0 units box")

    def unfix(self):
        self.add(*(f"unfix {name}" for name in self.fixes))
        self.fixes = []

    def add_fix(self, arguments):
        self.fixes.append(self.new_name())
        self.add(f"fix {self.fixes[-1]} {arguments}")

    def add_compute(self):
        choices = [each for each in COMPUTES if each[0] in COMPUTES_OF_SUMS or not self.bare]
        command, values, per_atom = self.random.choice(choices)
        # The core/shell styles cannot be asked for a single pair.
        if "group/group" in command and self.has("/cs"):
            return
        # PPPM's group/group knows no TIP4P, and its pe/atom leaves the self energy on the oxygen.
        if self.tip4p and ("group/group" in command or command.startswith("all pe/atom")):
            return
        # LAMMPS's self and background terms of group/group follow neither a scale nor a swap.
        if "kspace yes" in command and self.has("adapt", "atom/swap"):
            return
        # The energy of a charged slab is a matter of convention.
        if "fep" in command and self.slab:
            return
        name = self.new_name()
        self.add(f"compute {name} {command}")
        if per_atom:
            self.add(f"compute {name}sum all reduce sum {values[0].format(name)}")
        self.computes[name] = (command, [each.format(name) for each in values], per_atom)

    def uncompute(self, kind=""):
        self.add("thermo_style custom step")
        for name, (command, _, per_atom) in list(self.computes.items()):
            if kind in command:
                self.add(f"uncompute {name}", f"uncompute {name}sum" if per_atom else "")
                del self.computes[name]

    def add_adapt(self):
        self.add("variable fade equal 1-0.1*elapsed")
        reset = self.random.choice(["yes", "no"])
        choices = ["kspace v_fade"] if self.split == "ewald" else []
        if self.has_coul_long:
            choices += ["pair coul/long scale * * v_fade kspace v_fade"]
            choices += ["pair coul/long scale 1 2 v_fade"]
        adaptable = self.force_field.adaptable() if self.force_field and not self.bare else []
        if adaptable:
            choices += [f"{self.random.choice(adaptable)} v_fade scale yes"]
        if choices and not self.has("adapt", "kspace yes", "gcmc", "widom"):
            choice = self.random.choice(choices)
            # Only fix adapt knows the numbers of sub-styles.
            fix = "adapt" if ":" in choice or self.chance(0.5) else "adapt/fep"
            self.add_fix(f"all {fix} 1 {choice} reset {reset}")

    def change_cell(self):
        if self.boundary != "p p p":
            return
        if self.chance(0.5):
            self.add(f"change_box all x scale {self.random.choice([1.000001, 0.97, 1.2])} remap")
        elif not self.exact and not self.has("deform"):
            self.add_fix("all deform 1 y erate 0.002")

    def change_charges(self):
        if self.boundary == "p p p":
            self.virial_agrees, self.charges_changed = self.exact, True
            self.unfix()
            self.add_one_of("set atom 2 charge 0.9", "set type 1 charge 0", "set atom 1 charge -1")

    def change_atoms(self):
        # An overlap may not reach beyond the cutoffs, which are short without a Coulomb term.
        if self.kind != "ions" or self.boundary != "p p p" or self.bare:
            return
        self.virial_agrees = False
        self.add_one_of(
            "delete_atoms overlap 3.2 odd even",
            'run 1 post no every 1 "delete_atoms overlap 3.2 odd even"',
            "replicate 1 1 2",
        )

    def set_respa(self):
        has_levels = self.style in ("lj/cut/coul/long", "lj/charmm/coul/long") and not self.bare
        respa = "run_style respa" + ("/omp" if self.package else "")
        if has_levels and self.has_skin and self.chance(0.5):
            self.add(f"{respa} 3 2 2 bond 1 inner 2 1.5 2.0 outer 3")
        elif self.split == "ewald" and not self.tip4p:
            self.add(f"{respa} 3 2 2 bond 1 pair 2 kspace 3")
        else:
            self.add(f"{respa} 2 2 bond 1 pair 2")

    def set_rebuild_rule(self, rule):
        self.has_skin = rule != NO_SKIN
        self.add(f"neighbor {rule}")

    def change_rebuild_rule(self):
        # The list of a sub-style or of an inner level reaches only as far as its own cutoff.
        field = self.force_field
        has_margin = field and not field.layout and field.longest_cutoff < 5 and not self.bare
        if has_margin and self.kind != "rods" and not self.has("inner") and self.chance(0.5):
            self.set_rebuild_rule(NO_SKIN)
        else:
            self.set_rebuild_rule(self.random.choice(REBUILD_RULES))

    def set_neighbors(self):
        options = ["comm_modify cutoff 7.5", "comm_modify cutoff 8"]
        options += [] if self.has("multi") else ["neigh_modify binsize 3"]
        if self.split == "ewald" and not self.exact:
            options += ["neigh_modify exclude type 1 2", "neigh_modify exclude molecule/intra all"]
        self.add_one_of(*options)

    def add_swaps(self):
        # Fix gcmc inserts ions without a charge.
        if self.has("kspace yes", "gcmc"):
            return
        if self.kind == "ions" and not self.charges_changed and "hybrid" not in self.style:
            self.add_fix("all atom/swap 2 2 9 5000 types 1 2")

    def add_trials(self):
        if self.kind != "ions" or self.boundary != "p p p" or self.charges_changed:
            return
        # LAMMPS itself may crash if an atom is inserted under fix adapt.
        if self.has("gcmc", "widom", "adapt"):
            return
        if self.chance(0.5):
            self.add_fix("all widom 2 3 2 7 3000 charge 0.5")
        else:
            # A deletion leaves a net charge.
            self.virial_agrees = False
            self.add("set group all mol 0")
            self.add_fix("all gcmc 2 2 3 1 7 3000 -30 0.3 overlap_cutoff 1.5")

    def add_constraints(self):
        if self.kind == "water" and not self.has("shake", "deform"):
            self.add_fix("all shake 1e-8 200 0 b 1 a 1")

    def start_afresh(self):
        self.add("clear", self.package)
        self.fixes, self.computes, self.has_skin = [], {}, True

    def restart(self):
        self.add("write_restart copy.restart")
        self.start_afresh()
        self.add("read_restart copy.restart")
        self.set_kspace_style()
        # A restart file has no coefficients of a hybrid style.
        if not self.force_field or self.force_field.layout:
            self.set_pair_style()
        self.add(OBSERVE, "fix move all nve")

    def reread_data(self):
        field = self.force_field
        keeps_pairs = field and not field.layout and field.terms[0].form
        self.add("write_data copy.data" + (" pair ij" if keeps_pairs else " nocoeff"))
        self.start_afresh()
        self.add(*self.preamble, "units real", "atom_style full", f"boundary {self.boundary}")
        self.add("bond_style harmonic", "angle_style harmonic", self.special_bonds)
        if keeps_pairs:
            self.add_for_each_side(lambda coulomb: [field.style_command(coulomb)])
            self.add(field.settings, "pair_modify table 0")
        self.add("read_data copy.data extra/special/per/atom 8", GROUPS)
        self.set_kspace_style()
        if not keeps_pairs:
            self.add("bond_coeff 1 0 1.0", "angle_coeff 1 0 109.47")
            self.set_pair_style()
        self.add(OBSERVE, "fix move all nve")

    def change(self):
        changes = [self.set_special_bonds, self.set_pair_style, self.set_kspace_style]
        changes += [self.set_neighbors, self.change_cell, self.change_charges]
        changes += [self.restart, self.reread_data] + 3 * [self.change_rebuild_rule]
        changes += [lambda: self.add("write_data copy.data nocoeff")]
        changes += [lambda: self.add("displace_atoms odd move 0.1 -0.05 0.1 units box")]
        if not self.exact:
            changes += 5 * [self.add_compute] + 3 * [self.add_adapt, self.change_coefficients]
            changes += [self.uncompute, self.change_atoms, self.set_respa, self.add_swaps]
            changes += 2 * [self.add_trials, self.remove_bonds] + [self.add_constraints, self.unfix]
            changes += 2 * [lambda: self.add_fix(self.random.choice(FIXES))]
            changes += 2 * [lambda: self.add(self.type_command())]
            new_clock = "" if self.has("gcmc", "widom") else "reset_timestep 100"
            changes += [lambda: self.add_one_of("dielectric 2.5", new_clock)]
        self.random.choice(changes)()

    def run_in_pieces(self, pre):
        # Ghosts learn of a new type only with a new list.
        self.set_rebuild_rule(EVERY_STEP)
        command = self.type_command()
        self.add(f'run 3 pre {pre} post no every 2 "{command}"')

    def rerun(self):
        self.unfix()
        self.add("dump frames all custom 2 copy.frames id x y z")
        self.add("dump_modify frames format float %.17g", "run 4 post no", "undump frames")
        self.add("rerun copy.frames dump x y z")

    def advance(self):
        pre = "yes" if self.has("respa") else "no"
        if self.chance(0.07):
            self.run_in_pieces(pre)
        elif self.chance(0.07):
            self.rerun()
        else:
            # In a minimization SHAKE is a spring so stiff that it magnifies rounding, and the
            # tables of rRESPA's inner level give Ewald a wrong energy for close special pairs.
            cannot_relax = self.has("shake", " inner ")
            relax = "run 1" if cannot_relax else "min_style quickmin\nminimize 0 0 3 3"
            self.add_one_of(
                "run 0 post no",
                "run 4 post no",
                "run 4 post no",
                "run 3 post no",
                f"run 2 post no\nrun 3 pre {pre} post no",
                'run 4 post no every 2 "print piece"',
                relax,
            )

    def run(self):
        totals, columns, wanted = ["evdwl", "temp"], [], []
        if self.split == "ewald":
            totals += ["ecoul", "elong"]
        for name, (command, values, per_atom) in self.computes.items():
            compared = self.virial_agrees or not ("virial" in command or "NULL kspace" in command)
            (columns if per_atom else totals).extend(values if compared else [])
            wanted += [f"c_{name}sum"] if per_atom else values
        self.add(f"thermo_style custom step pe temp c_virial[1] {' '.join(wanted)}")
        self.add("thermo_modify norm no")
        self.advance()
        name = f"{self.seed}-{len(self.stages)}"
        self.add(save(name, " ".join(columns), totals))
        self.stages.append((name, [*totals], [*columns], self.virial_agrees, self.weights))
