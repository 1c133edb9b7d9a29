"""The error stays within the request between checks, while the charges rearrange themselves."""

from dataclasses import replace

import numpy as np
import pytest
from harness import OBSERVE, REAL, exact_sum, rms, save
from systems import SALT_PAIRS, WATER_PAIRS, box, crystal, ions, water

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
