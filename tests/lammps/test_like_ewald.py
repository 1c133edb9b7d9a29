"""Scripts that print what they print with `ewald`, after changing that one line."""

import re

import pytest
from systems import LJ, WATER_PAIRS, as_file, box, chains, crystal, ions, molecules, pairs, water

KSPACE = "\n@kspace@\n"
SAME_G = KSPACE + "kspace_modify gewald 0.7\n"
SALT = ions().load()
WATER = water().load()
LJ_LONG = "lj/cut/coul/long 0.1 2.0"
OVERLAY = pairs("hybrid/overlay lj/cut 4 coul/long 5.5", "* * lj/cut 0.1 2.0", "* * coul/long")
PLAIN = pairs("lj/cut/coul/long 4 5.5", LJ)
TWO_COULOMB_STYLES = "hybrid lj/cut/coul/long 5.5 coul/long 5.5"
GROUPS = "group first type 1\ngroup second type 2\n"


def result(*values, run="run 0 post no"):
    words = " ".join(values)
    printed = " ".join(f"$({each})" for each in values)
    return f"""
        thermo_style custom step {" ".join(re.findall(r"c_[][a-z0-9]+", words))} pe
        pair_modify table 0
        {run}
        print "RESULT {printed}"
    """


ENERGY_AND_FORCE = result("pe", "fx[1]", "fy[2]")

TWICE_BONDED = as_file(
    "two bonds on one pair\n\n2 atoms\n2 bonds\n\nCoords\n\n1 0 0 0\n2 1.1 0 0\n\n"
    "Types\n\n1 1\n2 2\n\nCharges\n\n1 0.3\n2 -0.3\n\nBonds\n\n1 1 1 2\n2 1 1 2\n"
)
# Its own charges are 1.2, and the atoms' charges play no part in it.
VASHISHTA = as_file("X X X 20 7 1.2 1.2 4.0 0.5 2.5 0 4.0 0 1.0 2.0 0 0\n")
# The ends are 3.4 apart, and 2.7 through the tilted face.
BENT_CHAIN = molecules(
    box(5.6, 5.0, 9, -2.7),
    1,
    [[0, 0, 0]] * 4,
    [0.5, 0, 0, -0.5],
    [1, 1, 1, 1],
    bonds=[(1, 2), (2, 3), (3, 4)],
)
BENT_CHAIN.positions += [[-1.35, -1.05, 0], [-0.3, -0.8, 0], [0.2, 0.6, 0.3], [1.35, 1.05, 0]]

EWALD_TABLE = """
    pair_modify table 0
    shell rm -f ewald.table
    pair_write 1 1 1000 r 1 5.5 ewald.table LIKE 1 1
    pair_write 1 2 1000 r 1 5.5 ewald.table UNLIKE 1 -1
    pair_style table spline 1000 ewald
    pair_coeff * * ewald.table LIKE
    pair_coeff 1 2 ewald.table UNLIKE
"""


def dilute_box(edge, pair_style="lj/cut/coul/long 4 {}", coefficients=LJ):
    system = ions()
    system.cell, system.positions = system.cell * edge / 12, system.positions * edge / 12
    setup = system.load() + "dielectric 80" + pairs(pair_style.format(edge / 2), coefficients)
    return setup + KSPACE + "fix move all nve" + result("1000*pe", run="run 20 post no")


SCRIPTS = {
    "scale of fix adapt ends with its run": SALT
    + OVERLAY
    + KSPACE
    + """
        variable fade equal 1-step/4
        fix fade all adapt 1 pair coul/long scale * * v_fade kspace v_fade
        run 2 post no
        unfix fade
    """
    + PLAIN
    + ENERGY_AND_FORCE,
    "fix adapt scales the pair style alone": SALT
    + OVERLAY
    + SAME_G
    + "variable half equal 0.5\nfix fade all adapt 1 pair coul/long scale 1 2 v_half"
    + ENERGY_AND_FORCE,
    "special neighbor listed twice": SALT
    + f"molecule dimer {TWICE_BONDED}\ncreate_atoms 0 single 3 3 3 mol dimer 1 rotate 0 0 0 1"
    + PLAIN
    + KSPACE
    + result("pe", "fx[65]"),
    "special image is not the nearest": BENT_CHAIN.load()
    + "special_bonds lj/coul 0 0 0.5"
    + pairs("lj/cut/coul/long 7", "* * 0 1")
    + KSPACE
    + "compute p all pressure NULL virial"
    + result("pe", "fx[1]", "fy[1]", "c_p[4]*vol/68568"),
    "delete_atoms within run every": SALT
    + pairs("lj/cut/coul/long 5.5", "1 1 0.1 2.0", "2 2 0 1")
    + KSPACE
    + result("atoms", run='run 1 post no every 1 "delete_atoms overlap 2.9 all all"'),
    "ghost cutoff of the script": SALT
    + PLAIN
    + KSPACE
    + "run 0 post no\nneighbor 0.4 bin\ncomm_modify cutoff 7.5\ncompute g all rdf 6 cutoff 7"
    + result("c_g[6][2]"),
    "dilute box": dilute_box(6000),
    "bonded pair in an excluded group": WATER
    + WATER_PAIRS
    + "group Fixed id 1:3\nneigh_modify exclude group Fixed Fixed"
    + SAME_G
    + "run_style respa 2 2 bond 1 pair 2"
    + ENERGY_AND_FORCE,
    "hybrid/molecular": chains().load()
    + pairs("hybrid/molecular lj/cut 4 lj/cut/coul/long 5.5", "* * lj/cut 0.1 2", f"* * {LJ_LONG}")
    + SAME_G
    + ENERGY_AND_FORCE,
    "hybrid/scaled": SALT
    + pairs("hybrid/scaled 0.4 lj/cut/coul/long 5.5", f"* * {LJ_LONG}")
    + SAME_G
    + ENERGY_AND_FORCE,
    "computes that ask the pair style": SALT
    + OVERLAY
    + SAME_G
    + GROUPS
    + """
        variable one equal 1
        variable less equal -0.2
        compute ti all ti coul/long 1*2 v_one v_one
        compute fep all fep 300 pair coul/long scale 1 2 v_less
        compute both first group/group second
        compute tally first pe/tally second
        compute mop all stress/mop z 6.1 conf
    """
    + result("c_ti", "c_fep[1]", "c_both", "c_tally", "c_mop[3]/100"),
    "pair term of the energy": SALT + PLAIN + SAME_G + "compute e all pe pair" + result("c_e"),
    "pair term of the stress": SALT
    + PLAIN
    + SAME_G
    + "compute stress all stress/atom NULL pair\ncompute sum all reduce sum c_stress[1]"
    + result("c_sum/68568"),
    "pressure of a sub-style": SALT
    + OVERLAY
    + SAME_G
    + "compute p all pressure NULL pair/hybrid coul/long"
    + result("c_p"),
    "born/matrix": crystal().load(triclinic=True)
    + PLAIN
    + SAME_G
    + "compute p all pressure NULL virial\ncompute born all born/matrix numdiff 1e-5 p"
    + result("c_born[1]", "c_born[7]"),
    "soft core": WATER
    + pairs("lj/cut/coul/long/soft 2 0.5 10 5.5", "* * 0 1 1", "1 1 0.15 3.1 0.4", "1 2 0 1 0.4")
    + SAME_G
    + ENERGY_AND_FORCE,
    "pairs switched off": SALT
    + pairs("hybrid lj/cut/coul/long 5.5", f"* * {LJ_LONG}", "2 2 none")
    + SAME_G
    + ENERGY_AND_FORCE,
    "unlike pairs switched off": SALT
    + pairs(TWO_COULOMB_STYLES, f"1 1 {LJ_LONG}", "2 2 coul/long", "1 2 none")
    + SAME_G
    + ENERGY_AND_FORCE,
    "types without Coulomb become charged": SALT
    + pairs("hybrid lj/cut 4 lj/cut/coul/long 5.5", "* * lj/cut 0.1 2", f"1 1 {LJ_LONG}")
    + SAME_G
    + "set type 2 charge 0\nvariable q equal -step/2\nfix up all adapt/fep 1 atom charge 2 v_q"
    + result("pe", "fx[1]", run="run 2 post no"),
    "solid with charges of its own": SALT
    + pairs(
        "hybrid/overlay vashishta lj/cut/coul/long 5.5",
        f"* * vashishta {VASHISHTA} X NULL",
        f"* * {LJ_LONG}",
    )
    + KSPACE
    + ENERGY_AND_FORCE,
    "Ewald table": SALT + PLAIN + SAME_G + EWALD_TABLE + ENERGY_AND_FORCE,
    "Slater smearing switched off": SALT
    + "comm_modify vel yes"
    + pairs("dpd/coul/slater/long 0 4 1 0.6 5.5", "* * 1 0 yes", "1 2 1 0 no")
    + SAME_G
    + ENERGY_AND_FORCE,
    "neigh_modify include": SALT
    + PLAIN
    + SAME_G
    + GROUPS
    + "atom_modify first first\nneigh_modify include first"
    + ENERGY_AND_FORCE,
    "bond style quartic": chains().load()
    + "special_bonds lj/coul 1 1 1\nangle_style none\nbond_style quartic\nbond_coeff 1 1 0 0 3 0"
    + PLAIN
    + SAME_G
    + ENERGY_AND_FORCE,
}


def printed(lammps, script, style, **how):
    lammps.run(script.replace("@kspace@", f"kspace_style {style}"), **how)
    return [float(each) for each in re.search(r"^RESULT (.*)", lammps.screen, re.M)[1].split()]


@pytest.mark.parametrize("name", SCRIPTS)
def test_script_prints_what_it_does_with_ewald(lammps, name):
    accuracy = 1e-12 if name == "dilute box" else 1e-7
    expected = printed(lammps, SCRIPTS[name], f"ewald {accuracy / 100}")
    assert all(abs(each) > 0.01 for each in expected)
    for ranks in (1, 2):
        found = printed(lammps, SCRIPTS[name], f"periodize {accuracy}", ranks=ranks)
        assert found == pytest.approx(expected, rel=2e-5, abs=5e-4)


@pytest.mark.parametrize("edge", [300, 3000, 300000])
@pytest.mark.parametrize(
    "style",
    [(), ("hybrid lj/cut/coul/long 4 {}", f"* * {LJ_LONG}")],
    ids=["plain", "hybrid"],
)
def test_memory_does_not_grow_with_the_volume(lammps, edge, style):
    printed(lammps, dilute_box(edge, *style), "periodize 1e-8")
    assert float(re.search(r"memory allocation .* = (\S+)", lammps.screen)[1]) < 20


@pytest.mark.parametrize("accuracy", [1e-4, 1e-5])
def test_small_step_of_free_energy_perturbation(lammps, accuracy):
    # One molecule's charges grow by a part in 100,000.
    system = water(box(16, 16, 16), 5)
    system.types[:3] += 2
    script = system.load() + pairs("lj/cut/coul/long 7", "* * 0 1") + KSPACE
    script += """
        variable oxygen equal -0.8476e-5
        variable hydrogen equal 0.4238e-5
        compute fep all fep 300 atom charge 3 v_oxygen atom charge 4 v_hydrogen
    """
    script += result("c_fep[1]/1e-5", run="run 1 post no")
    expected = printed(lammps, script, "ewald 1e-8")
    found = printed(lammps, script, f"periodize {accuracy}")
    assert found == pytest.approx(expected, abs=3 * accuracy * 332)
    assert abs(expected[0]) > 1
