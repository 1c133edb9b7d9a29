"""Pair styles with and without Coulomb, special bonds, and models with extra sites."""

import pytest
from harness import OBSERVE, PERIODIZE, RUN_ZERO, TIGHT_EWALD, WHOLE, save
from systems import (
    CUBE,
    LJ,
    STYLES,
    TILTED,
    WATER_MOLECULE,
    WATER_PAIRS,
    chains,
    core_shell,
    ions,
    pairs,
    water,
)

WEIGHTS = (0.0, 0.5, 0.8)
SPECIAL = "\nspecial_bonds lj 0 0 0.5 coul 0.0 0.5 0.8\n"
KEEP_CUTOFF = "kspace_modify cutoff/adjust no\n"


@pytest.mark.parametrize("style", STYLES, ids=lambda style: style[0].split()[0])
def test_whole_force_field_matches_ewald(lammps, style):
    setup = chains().load() + "comm_modify vel yes" + SPECIAL + pairs(*style)
    lammps.assert_like(TIGHT_EWALD, setup)


@pytest.mark.parametrize("style", ["lj/charmm/coul/long 3 5", "lj/cut/coul/long 5"])
def test_whole_force_field_matches_ewald_after_dynamics(lammps, style):
    setup = chains().load() + SPECIAL + pairs(style, "* * 0.5 2.0")
    dynamics = "neigh_modify every 4 check no\nfix move all nve\nrun 11"
    lammps.assert_like(TIGHT_EWALD, setup, dynamics)


def test_charmm_force_switch_keeps_its_own_coulomb_constant(lammps):
    setup = chains().load() + pairs("lj/charmmfsw/coul/long 4 5.5", LJ)
    lammps.assert_like(TIGHT_EWALD, setup)


@pytest.mark.parametrize(
    ("style", "modify"),
    [
        (("lj/cut 4", LJ), ""),
        (("lj/cut/coul/long 5.5", LJ), ""),
        (("lj/cut/coul/long 5.5", LJ), KEEP_CUTOFF),
        (("hybrid/overlay lj/cut 4 coul/exclude 5", "* * lj/cut 0.1 2", "* * coul/exclude"), ""),
    ],
    ids=["no-coulomb", "cutoff-shortened", "cutoff-kept", "coul-exclude"],
)
def test_special_bonds_across_reneighboring(lammps, style, modify):
    setup = chains(TILTED).load() + SPECIAL + pairs(*style) + PERIODIZE + modify
    dynamics = "atom_modify sort 3 2\nneigh_modify every 3 check no\nfix move all nve\nrun 20"
    lammps.assert_exact(setup, dynamics, WEIGHTS)


def test_special_weights_of_a_sub_style(lammps):
    style = pairs("hybrid/overlay lj/cut 4 coul/long 5.5", "* * lj/cut 0.1 2", "* * coul/long")
    own = "pair_modify pair coul/long special coul 0.0 0.25 0.6"
    lammps.assert_exact(chains().load() + SPECIAL + style + own + PERIODIZE, weights=(0, 0.25, 0.6))


def test_no_pair_style(lammps):
    setup = water().load() + "comm_modify cutoff 4\natom_modify sort 0 0\nneighbor 1 nsq"
    lammps.assert_exact(setup + PERIODIZE)


def test_atom_style_template(lammps):
    setup = f"""
        units real
        {WATER_MOLECULE}
        atom_style hybrid template water charge
        lattice sc 4
        region cell block 0 3 0 3 0 3
        create_box 2 cell bond/types 1 angle/types 1
        create_atoms 0 box mol water 5
        mass * 16
    """
    lammps.assert_exact(setup + WATER_PAIRS + PERIODIZE)


@pytest.mark.parametrize("modify", ["", KEEP_CUTOFF], ids=["cutoff-shortened", "cutoff-kept"])
@pytest.mark.parametrize(
    ("first", "how"),
    [
        ("newton off", {"ranks": 2}),
        ("", {"arguments": ["-sf", "opt"]}),
        ("", {"arguments": ["-sf", "omp"], "threads": 2}),
    ],
    ids=["newton-off", "opt", "omp"],
)
def test_accelerators(lammps, first, how, modify):
    setup = first + water().load() + WATER_PAIRS + PERIODIZE + modify
    lammps.assert_exact(setup, "fix move all nve\nrun 3", **how)


TIP4P_PPPM = "kspace_style pppm/tip4p 1e-8\nkspace_modify order 7\npair_modify table 0"
TIP4P = ("lj/cut/tip4p/long 1 2 1 1 0.15 5.5", "1 1 0.16 3.15", "* 2 0.0 1.0")


@pytest.mark.parametrize(
    ("style", "cell", "how"),
    [
        (TIP4P, CUBE, {}),
        (TIP4P, TILTED, {"ranks": 2}),
        (TIP4P, CUBE, {"arguments": ["-sf", "omp"], "threads": 2}),
        (("lj/long/tip4p/long cut long 1 2 1 1 0.15 5.5", *TIP4P[1:]), CUBE, {}),
        (
            (
                "hybrid/overlay lj/cut 5 tip4p/long 1 2 1 1 0.15 5.5",
                "1 1 lj/cut 0.16 3.15",
                "* * tip4p/long",
            ),
            CUBE,
            {},
        ),
    ],
    ids=["cube", "tilted", "omp", "lj-long", "overlay"],
)
def test_tip4p_matches_pppm(lammps, style, cell, how):
    system = water(cell)
    system.positions += 1.8  # molecules across the faces
    dynamics = "fix move all nve\nrun 5"
    lammps.assert_like(TIP4P_PPPM, system.load() + pairs(*style), dynamics, **how)


@pytest.mark.parametrize("modify", ["", KEEP_CUTOFF], ids=["cutoff-shortened", "cutoff-kept"])
@pytest.mark.parametrize("separation", [0.0, 1e-4, 0.05])
def test_core_shell(lammps, separation, modify):
    style = pairs("born/coul/long/cs 5.5", "* * 0 1 0 0 0", "3*4 3*4 1.0 0.3 2.0 0 0")
    setup = core_shell(separation).load() + "bond_coeff 1 50 0" + style + PERIODIZE + modify
    lammps.assert_exact(setup)


def test_close_pairs_cancel_in_mixed_precision_under_respa(lammps):
    setup = core_shell(1e-3).load() + "bond_coeff 1 50 0" + pairs("lj/cut/coul/long 5.5", "* * 0 1")
    setup += "kspace_style periodize 1e-4 precision mixed\nrun_style respa 2 2 bond 1 pair 2"
    lammps.assert_exact(setup, accuracy=1e-4)


DRUDE = "bond_coeff 1 50 0\nfix drude all drude C C D D"
THOLE_LONG = ("lj/cut/thole/long {damping} 5.5", "* * 0.0 2.0 1.0", "1*2 1*2 0.1 2.5 1.0")
THOLE_OVERLAY = (
    "hybrid/overlay lj/cut/coul/long 5.5 thole {damping} 5.5",
    "* * lj/cut/coul/long 0.0 2.0",
    "1*2 1*2 lj/cut/coul/long 0.1 2.5",
    "* * thole 1.0",
)


@pytest.mark.parametrize("style", [THOLE_LONG, THOLE_OVERLAY], ids=["thole-long", "overlay"])
def test_drude(lammps, style):
    # Ewald's erfc is too coarse for close pairs, and the exact sum knows no Thole damping.
    damped, undamped = (pairs(*style).format(damping=each) for each in (2.6, 30))
    lammps.assert_like(TIGHT_EWALD, core_shell(0.8).load() + DRUDE + damped, peer_error=2e-6)
    lammps.assert_exact(core_shell(1e-3).load() + DRUDE + undamped + PERIODIZE)


def test_vouching_for_an_unknown_style(lammps):
    setup = ions().load() + pairs("dsmc 12 10 1 1 100 20", "* * 0.0")
    lammps.run(setup + PERIODIZE + "kspace_modify nocoul dsmc\nwrite_data copy.data")
    assert "Periodize initialization" in lammps.screen


def test_table_setting_survives(lammps):
    script = ions().load() + pairs("coul/long 5.5", "* *") + OBSERVE + PERIODIZE + RUN_ZERO
    script += "pair_modify table 0\nkspace_style ewald 1e-6" + RUN_ZERO + save("first")
    lammps.run(script + "pair_modify table 0" + RUN_ZERO + save("second"))
    assert lammps.state("first").energy == lammps.state("second").energy


@pytest.mark.parametrize(
    ("command", "warning"),
    [
        ("neigh_modify exclude type 1 1", "keep their full Coulomb interaction"),
        (WHOLE + "compute local all pair/local eng", "although compute pair/local needs"),
        ("neigh_modify exclude type 1 1\ncompute both all group/group all", "keep their full"),
        (WHOLE + "compute both all pe pair", "With split ewald"),
        ("pair_modify compute no", "turns off none of Coulomb"),
        ("kspace_modify compute no", "turns off all of Coulomb"),
    ],
)
def test_changes_of_meaning_get_one_warning(lammps, command, warning):
    lammps.run(water().load() + WATER_PAIRS + PERIODIZE + command + 2 * RUN_ZERO)
    assert len(lammps.warnings(warning)) == 1
