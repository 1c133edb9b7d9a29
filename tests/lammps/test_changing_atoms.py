"""Charges, atoms and bonds that change during a run."""

from dataclasses import replace

import numpy as np
import pytest
from harness import (
    ACCURACY,
    OBSERVE,
    PERIODIZE,
    REAL,
    TIGHT_EWALD,
    Units,
    assert_agree,
    exact_sum,
    save,
)
from systems import SALT_PAIRS, WATER_MOLECULE, WATER_PAIRS, as_file, ions, water

SALT = ions().load() + SALT_PAIRS
WATER = water().load() + WATER_PAIRS + WATER_MOLECULE


def test_charge_equilibration(lammps):
    parameters = as_file("1 2.0 14.0 0.7 0 0\n2 8.0 13.0 1.0 0 0\n")
    qeq = f"""
        fix charges all qeq/shielded 1 5.5 1e-8 200 {parameters}
        fix move all nve
        run 5
    """
    found = lammps.assert_exact(SALT + PERIODIZE, qeq)
    assert len(np.unique(found.charges)) == 64


def test_adapted_charges(lammps):
    ramp = "variable q equal 1+0.2*step\nfix ramp all adapt/fep 1 atom charge 1 v_q\nrun 5"
    assert lammps.assert_exact(SALT + PERIODIZE, ramp).charges.max() == pytest.approx(2)


def test_charges_that_grow_from_zero(lammps):
    ramp = """
        set group all charge 0
        variable up equal step/8
        variable down equal -step/8
        fix ramp all adapt/fep 1 atom charge 1 v_up atom charge 2 v_down
        run 8
    """
    assert lammps.assert_exact(SALT + PERIODIZE, ramp).charges.max() == 1


def test_adapted_scale(lammps):
    ramp = """
        pair_style coul/long 5
        pair_coeff * *
        variable scale equal 1-step/4
        fix ramp all adapt 1 kspace v_scale pair coul/long scale * * v_scale
        run 3
    """
    found = lammps.coulomb(SALT + PERIODIZE, ramp)
    assert_agree(found, exact_sum(found, units=Units(REAL.coulomb / 4, REAL.pressure)))


def test_free_energy_perturbation(lammps):
    fep = """
        variable up equal 0.1
        variable down equal -0.05
        compute fep all fep 300 atom charge 1 v_up atom charge 2 v_down
        fix wanted all ave/time 1 1 1 c_fep[1]
        fix move all nve
        run 2
    """
    lammps.run(WATER + PERIODIZE + OBSERVE + fep + save(values=["c_fep[1]"]))
    state = lammps.state()
    perturbed = replace(state, charges=state.charges + np.where(state.types == 1, 0.1, -0.05))
    change = exact_sum(perturbed, virials=False).energy - exact_sum(state, virials=False).energy
    assert state.values[0] == pytest.approx(change, abs=81 * ACCURACY * REAL.energy)


@pytest.mark.parametrize(
    ("setup", "moves", "accepted"),
    [
        (WATER, "gcmc 1 8 0 0 7 300 8.0 0.5 mol water", "f_moves[4]"),
        (WATER, "gcmc 1 6 2 0 7 300 -25.0 0.5 mol water", "f_moves[6]"),
        (
            SALT + "set group all mol 0",
            "gcmc 1 10 0 1 7 3000 -20.0 0.5 charge 1.0",
            "f_moves[4]+f_moves[6]",
        ),
        (SALT, "atom/swap 1 8 7 3000 types 1 2", "f_moves[2]"),
    ],
    ids=["insertion", "deletion", "ions", "swap"],
)
def test_monte_carlo_takes_the_path_of_ewald(lammps, setup, moves, accepted):
    action = f"fix moves all {moves}\ncompute_modify thermo_temp dynamic/dof yes\nrun 3"
    states = []
    for kspace in (PERIODIZE, TIGHT_EWALD.replace("1e-10", "1e-8")):
        lammps.run(setup + kspace + OBSERVE + action + save(values=[accepted]))
        states.append(lammps.state())
    ours, ewald = states
    assert ours.values[0] == ewald.values[0] > 0
    assert np.array_equal(ours.positions, ewald.positions)
    assert_agree(ours, ewald, 2 * ACCURACY, virial=abs(ours.charges.sum()) < 1e-9)


def test_widom_insertion(lammps):
    action = "fix test all widom 1 12 0 7 3000 mol water\nrun 2"
    potentials = []
    for kspace in (PERIODIZE, TIGHT_EWALD):
        lammps.run(WATER + kspace + OBSERVE + action + save(values=["f_test[1]"]))
        potentials.append(lammps.state().values[0])
    assert potentials[0] == pytest.approx(potentials[1], abs=10 * ACCURACY * REAL.energy)
    assert potentials[0] != 0


@pytest.mark.parametrize("start", ["", "delete_atoms group all mol yes"], ids=["film", "empty"])
def test_deposition(lammps, start):
    deposit = f"""
        {start}
        change_box all z final 0 40
        region above block 0 12 0 12 18 30
        fix rain all deposit 4 0 2 7 region above near 3 mol water units box
        fix move all nve
        run 10
    """
    setup = water().load("p p f") + WATER_PAIRS + WATER_MOLECULE + PERIODIZE
    assert len(lammps.assert_exact(setup, deposit).ids) == (12 if start else 93)


def test_new_bonds_are_excluded(lammps):
    action = """
        bond_coeff 1 1.0 3.0
        fix link all bond/create 2 1 2 3.0 1 iparam 1 1 jparam 1 2
        fix move all nve
        run 3
    """
    lammps.assert_like(TIGHT_EWALD, SALT, action + 'print "made $(bonds) bonds"')
    assert "made 0 bonds" not in lammps.screen


@pytest.mark.parametrize("atom_map", ["array", "hash"])
@pytest.mark.parametrize("ranks", [1, 2])
def test_deleted_atoms_that_stay_in_the_special_lists(lammps, atom_map, ranks):
    setup = f"atom_modify map {atom_map}" + water().load() + WATER_PAIRS + "pair_coeff * 2 0.1 2\n"
    setup += "kspace_style ewald 1e-4\ngroup gone id 5 80 81\ndelete_atoms group gone bond yes\n"
    setup += "set atom 4 charge -0.6238\nset atom 79 charge 0.2"
    dynamics = "neigh_modify every 2 check no\nfix move all nve\nrun 4"
    lammps.assert_like(TIGHT_EWALD, setup, dynamics, ranks=ranks)
