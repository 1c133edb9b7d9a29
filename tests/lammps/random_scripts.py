"""Small random LAMMPS scripts, each a function of its seed.

A script keeps clear of the differences from `ewald` that docs/compatibility.md lists, and of
nothing else.
"""

import random

import numpy as np
from harness import OBSERVE, save
from systems import STYLES, box, chains, ions, molecules, pairs, water

# Stands for the lines that choose the kspace style.
KSPACE = "@kspace@"
# The real-space error at the shortest Coulomb cutoff, 5.5, is then below 1e-7.
G_EWALD = 0.72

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
PLAIN_STYLES = [
    ("lj/cut/coul/long 3 6", "1 1 0.1 2.0", "2 2 0.0 1.0"),
    ("lj/cut/coul/long 7 5.5", "1 1 0.1 2.0", "2 2 0.05 1.5 2.5"),
    ("lj/charmm/coul/long 4 5.5", "* * 0.1 2.0"),
    ("hybrid/overlay lj/cut 4 coul/long 5.5", "1 1 lj/cut 0.1 2.0", "* * coul/long"),
    ("hybrid lj/cut/coul/long 4 5.5", f"1 1 {LJ_LONG}", f"2 2 {LJ_LONG}"),
]
TIP4P_STYLES = [
    ("lj/cut/tip4p/long 1 2 1 1 0.15 4 5.8", "1 1 0.16 3.15", "* 2 0.0 1.0"),
    ("lj/cut/tip4p/long/soft 1 2 1 1 0.15 2 0.5 10 4 5.8", "1 1 0.16 3.15 0.8", "* 2 0.0 1.0 1.0"),
]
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
        self.split = self.random.choice(["auto", "auto", "auto", "ewald"])
        # With a net charge or a slab, the virial of `ewald` is not exact.
        self.virial_agrees = not self.slab
        self.weights = (0, 0, 0)
        self.tip4p = False
        self.charges_changed = False

        self.create_system()
        self.run()
        for _ in range(self.random.choice([0, 1, 1, 2, 3])):
            for _ in range(self.random.choice([1, 1, 2])):
                self.change()
            self.run()
        self.text = "\n".join(self.lines)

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

    def create_system(self):
        small = ["one chain"] if self.boundary == "p p p" and not self.exact else []
        self.kind = self.random.choice(["ions", "ions", "water", "water", "chains", *small])
        if self.kind == "ions":
            system = ions(self.random_cell(6, 16), per_edge=2)
            system.charges *= 0.5
        elif self.kind == "water":
            system = water(self.random_cell(7, 11), 2)
            self.tip4p = not self.exact and self.chance(0.15)
        elif self.kind == "chains":
            system = chains(self.random_cell(10, 13))
        else:
            shape = [[0, 0, 0], [1, 0.2, 0], [1.4, 1.1, 0.3], [2.3, 1.5, 0.1]]
            topology = {"bonds": [(1, 2), (2, 3), (3, 4)]}
            shape = np.array(shape) - [1.2, 0.7, 0.1]
            charges = [0.4, -0.1, 0.2, -0.5]
            system = molecules(
                self.random_cell(4.3, 6), 1, shape, charges, [1, 2, 1, 2], **topology
            )
        if self.boundary != "p p p":
            # Room for the atoms that lie across the faces.
            system.positions += 4
            system.cell += np.diag([0 if each == "p" else 12 for each in self.boundary.split()])

        self.add("newton off" if not self.tip4p and self.chance(0.15) else "newton on")
        # Random forces follow the order of the atoms, which LAMMPS's own choice of bins would tie
        # to the cutoff.
        self.add_one_of("atom_modify sort 0 0", "atom_modify sort 2 2.0")
        self.add(system.load(self.boundary), "group odd id 1:999:2", "group even id 2:999:2")
        self.add("variable small equal 0.01", "velocity all create 600 5 loop geom")
        if self.exact:
            self.add("bond_coeff 1 0 1.0", "angle_coeff 1 0 109.47")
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
        self.add(f"special_bonds lj 0 0 0.5 coul {' '.join(map(str, self.weights))}")

    def set_pair_style(self):
        self.add("run_style verlet")
        self.unfix()
        if self.exact:
            style = self.random.choice(COULOMB_ONLY[: 2 if self.split == "ewald" else 3])
        elif self.tip4p:
            style = self.random.choice(TIP4P_STYLES)
        else:
            style = self.random.choice(self.random.choice([STYLES, PLAIN_STYLES, SPLIT_STYLES]))
        self.style = style[0].split()[0]
        self.has_coul_long = self.style != "hybrid/scaled" and "* * coul/long" in style
        if not self.exact and not self.tip4p and self.chance(0.03):
            self.style, self.has_coul_long = "table", False
            self.add(TABLE)
        else:
            self.add("comm_modify vel yes" if "dpd" in self.style else "", pairs(*style))
        self.add("pair_modify table 0")

    def unfix(self):
        self.add(*(f"unfix {name}" for name in self.fixes))
        self.fixes = []

    def add_fix(self, arguments):
        self.fixes.append(self.new_name())
        self.add(f"fix {self.fixes[-1]} {arguments}")

    def add_compute(self):
        command, values, per_atom = self.random.choice(COMPUTES)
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

    def uncompute(self):
        for name, (_, _, per_atom) in self.computes.items():
            self.add(f"uncompute {name}", f"uncompute {name}sum" if per_atom else "")
        self.computes = {}

    def add_adapt(self):
        self.add("variable fade equal 1-0.1*elapsed")
        fix = self.random.choice(["adapt 1", "adapt/fep 1"])
        reset = self.random.choice(["yes", "no"])
        choices = ["kspace v_fade"] if self.split == "ewald" else []
        if self.has_coul_long and self.style != "table":
            choices += ["pair coul/long scale * * v_fade kspace v_fade"]
            choices += ["pair coul/long scale 1 2 v_fade"]
        if self.style == "lj/cut/coul/long":
            self.add("variable deepen equal 0.02*elapsed")
            choices += ["pair lj/cut/coul/long epsilon 2 2 v_deepen"]
        if choices and not self.has("adapt", "kspace yes"):
            self.add_fix(f"all {fix} {self.random.choice(choices)} reset {reset}")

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
        if self.kind != "ions" or self.boundary != "p p p" or self.exact:
            return
        self.virial_agrees = False
        self.add_one_of(
            "delete_atoms overlap 3.2 odd even",
            'run 1 post no every 1 "delete_atoms overlap 3.2 odd even"',
            "replicate 1 1 2",
        )

    def set_respa(self):
        if self.style in ("lj/cut/coul/long", "lj/charmm/coul/long") and self.chance(0.5):
            self.add("run_style respa 3 2 2 bond 1 inner 2 1.5 2.2 outer 3")
        elif self.split == "ewald" and not self.tip4p:
            self.add("run_style respa 3 2 2 bond 1 pair 2 kspace 3")
        else:
            self.add("run_style respa 2 2 bond 1 pair 2")

    def set_neighbors(self):
        options = ["neighbor 0.7 bin", "neighbor 2 nsq", "neigh_modify every 2 delay 0 check no"]
        options += ["comm_modify cutoff 7.5", "comm_modify cutoff 8", "neigh_modify binsize 3"]
        if self.split == "ewald" and not self.exact:
            options += ["neigh_modify exclude type 1 2", "neigh_modify exclude molecule/intra all"]
        self.add_one_of(*options)

    def add_swaps(self):
        if self.has("kspace yes"):
            return
        if self.kind == "ions" and not self.charges_changed and "hybrid" not in self.style:
            self.add_fix("all atom/swap 2 2 9 5000 types 1 2")

    def add_trials(self):
        if self.kind != "ions" or self.boundary != "p p p" or self.charges_changed:
            return
        if self.has("gcmc", "widom"):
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

    def restart(self):
        self.add("write_restart copy.restart", "clear", "read_restart copy.restart")
        self.fixes, self.computes = [], {}
        self.set_kspace_style()
        if not self.style.startswith(("lj/cut/coul", "lj/cut/tip4p", "lj/charmm", "coul/long")):
            self.set_pair_style()
        self.add(OBSERVE, "fix move all nve")

    def change(self):
        changes = [self.set_special_bonds, self.set_pair_style, self.set_kspace_style]
        changes += [self.set_neighbors, self.change_cell, self.change_charges, self.restart]
        changes += [lambda: self.add("write_data copy.data nocoeff")]
        changes += [lambda: self.add("displace_atoms odd move 0.1 -0.05 0.1 units box")]
        if not self.exact:
            changes += 4 * [self.add_compute] + 2 * [self.add_adapt, self.unfix]
            changes += [self.uncompute, self.change_atoms, self.set_respa, self.add_swaps]
            changes += 2 * [self.add_trials] + [self.add_constraints]
            changes += 2 * [lambda: self.add_fix(self.random.choice(FIXES))]
            new_clock = "" if self.has("gcmc", "widom") else "reset_timestep 100"
            changes += [lambda: self.add_one_of("dielectric 2.5", new_clock)]
        self.random.choice(changes)()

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
        pre = "yes" if self.has("respa") else "no"
        # In a minimization SHAKE is a spring so stiff that it magnifies rounding.
        relax = "run 1" if self.has("shake") else "min_style quickmin\nminimize 0 0 3 3"
        self.add_one_of(
            "run 0 post no",
            "run 4 post no",
            "run 4 post no",
            "run 3 post no",
            f"run 2 post no\nrun 3 pre {pre} post no",
            'run 4 post no every 2 "print piece"',
            relax,
        )
        name = f"{self.seed}-{len(self.stages)}"
        self.add(save(name, " ".join(columns), totals))
        self.stages.append((name, [*totals], [*columns], self.virial_agrees, self.weights))
