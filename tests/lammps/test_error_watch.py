"""The error stays within the request between checks, while the charges rearrange themselves."""

import re
from dataclasses import replace

import numpy as np
import pytest
from harness import OBSERVE, REAL, exact_sum, rms, save
from systems import SALT_PAIRS, WATER_PAIRS, box, crystal, ions, of_charges, water

INTERVAL = 20


def melting_crystal():
    salt = crystal(box(36, 36, 36), rattle=0.0, per_edge=12)
    dynamics = """
        velocity all create 10 1
        timestep 2
        fix move all nve/limit 0.1
        fix heat all temp/rescale 5 10 12000 1 1
    """
    return salt.load() + SALT_PAIRS, dynamics


def evaporating_drop():
    dynamics = """
        region drop sphere 17 17 17 16 side out
        delete_atoms region drop mol yes
        change_box all x final -300 334 y final -300 334 z final -300 334
        velocity all create 300 1 loop geom
        timestep 1
        fix move all nve/limit 0.1
        fix heat all temp/rescale 5 300 9000 1 1
    """
    return water(box(34, 34, 34), 11).load("f f f") + WATER_PAIRS, dynamics


def ions_in_a_field():
    salt = ions(box(40, 40, 40), per_edge=10)
    dynamics = """
        change_box all z final -30 70
        velocity all create 1000 1
        timestep 2
        fix move all nve/limit 0.1
        fix cool all temp/rescale 5 3000 3000 1 1
        fix field all efield 0 0 25
        fix walls all wall/reflect zlo EDGE zhi EDGE
    """
    return salt.load("p p f") + SALT_PAIRS, dynamics


def frames(path):
    """For each frame of a dump, its rows."""
    parts = path.read_text().split("ITEM: TIMESTEP")[1:]
    return [np.loadtxt(part.splitlines()[9:]) for part in parts]


@pytest.mark.parametrize("accuracy", [1e-4, 1e-5])
@pytest.mark.parametrize("story", [melting_crystal, evaporating_drop, ions_in_a_field])
def test_the_error_never_exceeds_the_request(lammps, story, accuracy):
    setup, dynamics = story()
    columns = "id x y z f_own[1] f_own[2] f_own[3]"
    exactly = "sort id format float %.17g"
    lammps.run(f"""
        {setup}
        kspace_style periodize {accuracy}
        {OBSERVE}
        fix own all store/force
        {dynamics}
        dump all all custom {INTERVAL} path {columns}
        dump_modify all {exactly}
        run 400
        {save()}
        clear
        {setup}
        {dynamics}
        kspace_style periodize {accuracy}
        set group all charge 0
        dump all all custom {INTERVAL} rest id fx fy fz
        dump_modify all {exactly}
        rerun path dump x y z box no
    """)
    state = lammps.state()
    path, rest = frames(lammps.folder / "path"), frames(lammps.folder / "rest")
    assert len(path) == len(rest) == 21
    assert rms(path[-1][:, 1:4] - path[0][:, 1:4]) > 3, "the atoms have left their places"
    errors = []
    for rows, uncharged in zip(path, rest):
        exact = exact_sum(replace(state, positions=rows[:, 1:4]), virials=False)
        errors.append(rms(rows[:, 4:] - uncharged[:, 1:] - exact.forces) / (accuracy * REAL.force))
    print(np.round(errors, 2))
    assert max(errors) <= 1


def relative_error(found):
    return rms(found.forces - exact_sum(found, virials=False).forces) / REAL.force


def new_plans(lammps):
    return re.findall(r"step (\d+): new parameters, as (.*?) \((.*?)\)", lammps.screen)


@pytest.mark.parametrize(("ranks", "keywords"), [(1, ""), (2, ""), (1, "smooth no")])
def test_charges_that_part_are_seen_though_no_atom_is_shared(lammps, ranks, keywords):
    salt = crystal(box(36, 36, 36), rattle=0.1, per_edge=12)
    setup = salt.load() + SALT_PAIRS + f"kspace_style periodize 1e-4 {keywords}"
    parting = """
        run 1 post no
        variable by_half atom 2*(z<lz/2)-1
        set group all charge v_by_half
        run 1 post no
    """
    assert relative_error(lammps.coulomb(setup, parting, ranks=ranks)) <= 1e-4
    ((_, reason, changes),) = new_plans(lammps)
    assert reason == "the force error grew"
    assert changes.startswith("order from")


@pytest.mark.parametrize("ranks", [1, 2])
def test_one_large_ion_crosses_a_cold_crystal(lammps, ranks):
    salt = crystal(box(36, 36, 36), rattle=0.0, per_edge=12)
    with_ion = of_charges(salt.cell, [*salt.positions, (3, 2.5, 2)], [*salt.charges, 40])
    steps = range(0, 45, 3)
    legs = "".join(f"run {step} upto post no\n{save(f'at{step}')}" for step in steps)
    lammps.run(
        f"""
        {with_ion.load()}
        pair_style zero 2
        pair_coeff * *
        kspace_style periodize 1e-5
        {OBSERVE}
        group ion id {len(with_ion.charges)}
        fix push ion move linear 0.2 0.2 0.2 units box
        {legs}
        """,
        ranks=ranks,
    )
    assert max(relative_error(lammps.state(f"at{step}")) for step in steps) <= 1e-5
    assert len(new_plans(lammps)) <= 1


def test_a_cloud_that_flies_apart_gets_wider_leaves_in_a_few_steps(lammps):
    drop = crystal(box(35, 35, 35), rattle=0.3, per_edge=12)
    lammps.run(f"""
        {drop.load("f f f")}
        change_box all x final -200 200 y final -200 200 z final -200 200
        pair_style zero 20
        pair_coeff * *
        kspace_style periodize 1e-4
        variable vx atom 0.1*(x-17)
        variable vy atom 0.1*(y-17)
        variable vz atom 0.1*(z-17)
        velocity all set v_vx v_vy v_vz units box
        fix move all nve
        run 60 post no
    """)
    # The cloud is 7 times as wide in the end, and leaves of the first size would hold one atom.
    sizes = [float(size) for size in re.findall(r"leaves of (\S+)", lammps.screen)]
    assert sizes[-1] > 3 * sizes[0]
    assert 1 <= len(new_plans(lammps)) <= 5
    assert {reason for _, reason, _ in new_plans(lammps)} == {"the density changed"}


@pytest.mark.parametrize("ranks", [1, 2])
def test_widom_insertions_of_a_weak_charge_are_like_ewalds(lammps, ranks):
    def excess_potential(style):
        lammps.run(
            f"""
            {water(box(31, 31, 31), 10).load()}
            pair_style coul/long 9
            pair_coeff * *
            pair_modify table 0
            kspace_style {style}
            fix trials all widom 1 8 1 5 300 charge 0.001
            thermo_style custom step f_trials[1]
            run 1 post no
            print "excess $(f_trials[1])"
            """,
            ranks=ranks,
        )
        return float(re.search(r"^excess (\S+)", lammps.screen, re.MULTILINE)[1])

    # A potential errs by about the accuracy times a length of 10 Angstrom at most.
    allowed = 0.001 * 1e-4 * REAL.energy * 10
    found = excess_potential("periodize 1e-4")
    assert found == pytest.approx(excess_potential("ewald 1e-7"), abs=allowed)
