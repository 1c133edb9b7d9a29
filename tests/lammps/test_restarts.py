"""A run that is restarted continues the unbroken one."""

import re

import numpy as np
import pytest
from harness import OBSERVE, save
from systems import TILTED, box, crystal, ions, of_charges

PAIRS = """
    pair_style lj/cut/coul/long 3.5 6
    pair_coeff * * 0.1 2.6
    pair_modify table 0
"""
MOVE = "fix move all nve\ntimestep 1"
DOUBLE = "1e-3 precision double near fmm"


def drop_in_vapour():
    drop = crystal(box(36, 36, 36), per_edge=12)
    vapour = ions(box(1200, 1200, 1200), per_edge=8)
    positions = np.vstack([drop.positions + 580, vapour.positions])
    return of_charges(vapour.cell, positions, [*drop.charges, *vapour.charges])


SALT = ions(box(18, 18, 18), per_edge=6)
BAROSTAT = "fix move all npt temp 1500 1500 100 tri 1 1 2000\ntimestep 1"
CAPACITOR = ions(box(18, 18, 24), per_edge=6)
PLATES = """
    group lower id 1:216:6
    group upper id 6:216:6
    group ions subtract all lower upper
    fix plates lower electrode/conp 0 1.8 couple upper 1
    fix move ions nve
    timestep 0.5
"""
STORIES = {
    "bulk": (SALT.load(), DOUBLE, MOVE),
    "barostat": (ions(1.5 * TILTED, per_edge=6).load(), DOUBLE, BAROSTAT),
    "split": (ions(1.5 * TILTED, per_edge=6).load(), DOUBLE + " split ewald", BAROSTAT),
    "electrodes": (CAPACITOR.load("p p f"), DOUBLE, PLATES),
    "slab": (SALT.load("p p s"), DOUBLE, MOVE),
    "wide leaves": (drop_in_vapour().load() + "neigh_modify binsize 30", DOUBLE, MOVE),
}


def unbroken(lammps, setup, style, dynamics, ranks=1):
    """Writes a restart file at step 50 of one run. Returns the energies there and at 150."""
    lammps.run(
        f"""
        {setup}
        {PAIRS}
        kspace_style {style}
        velocity all create 1500 1 loop geom
        {dynamics}
        {OBSERVE}
        restart 50 at*
        thermo_modify format float %.17g
        thermo 50
        run 150 post no
        """,
        ranks=ranks,
    )
    return energies(lammps)


def restarted(lammps, style, dynamics, ranks=1, file="at50", between=""):
    lammps.run(
        f"""
        atom_modify map yes
        read_restart {file}
        neigh_modify binsize 30
        kspace_style {style}
        {between}
        {dynamics}
        {OBSERVE}
        thermo_modify format float %.17g
        thermo 50
        run 100 post no
        {save()}
        """,
        ranks=ranks,
    )
    return energies(lammps)


def energies(lammps):
    rows = re.findall(r"^ *(50|150) +(?:\S+ +){6}(\S+) ", lammps.screen, re.MULTILINE)
    assert [step for step, _ in rows] == ["50", "150"]
    return [float(energy) for _, energy in rows]


def notes(lammps):
    return re.findall(r"The saved state is dropped, as ([a-z ]*[a-z])", lammps.screen)


@pytest.mark.parametrize(
    ("story", "before", "after"),
    [*((story, 1, 1) for story in STORIES), ("bulk", 2, 2), ("barostat", 1, 2), ("slab", 2, 1)],
)
def test_double_precision_continues_to_nine_digits(lammps, story, before, after):
    setup, arguments, dynamics = STORIES[story]
    expected = unbroken(lammps, setup, f"periodize {arguments}", dynamics, before)
    found = restarted(lammps, f"periodize {arguments}", dynamics, after)
    assert found == pytest.approx(expected, rel=1e-9, abs=0)
    assert "continuing with the saved parameters" in lammps.screen
    assert ("wider leaves" in lammps.screen) == (story == "wide leaves")


def test_a_joint_in_mixed_precision_is_only_rounding(lammps):
    expected = unbroken(lammps, SALT.load(), "periodize 1e-3 near fmm", MOVE)
    found = restarted(lammps, "periodize 1e-3 near fmm", MOVE, ranks=2)
    assert "precision = mixed" in lammps.screen
    assert found[0] == pytest.approx(expected[0], rel=2e-7)


def test_a_state_passes_through_a_script_that_only_rewrites_the_file(lammps):
    setup, arguments, dynamics = STORIES["split"]
    expected = unbroken(lammps, setup, f"periodize {arguments}", dynamics)
    lammps.run(f"read_restart at50\nkspace_style periodize {arguments}\nwrite_restart copy")
    lammps.run(f"""
        read_restart at50
        kspace_style periodize {arguments}
        {dynamics}
        run 1 post no
        write_restart later
        clear
        read_restart later
        kspace_style periodize {arguments}
        {dynamics}
        run 1 post no
    """)
    assert lammps.screen.count("continuing with the saved parameters") == 2
    found = restarted(lammps, f"periodize {arguments}", dynamics, file="copy")
    assert found[0] == pytest.approx(expected[0], rel=1e-12)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_state_that_cannot_serve_is_dropped_with_one_note(lammps, ranks):
    style = f"periodize {DOUBLE}"
    expected = unbroken(lammps, SALT.load(), style, MOVE)
    data = (lammps.folder / "at50").read_bytes()
    start = data.index(b"periodize-state 1")
    for changed, cause in [
        (data.replace(b"\ngrid ", b"\ngrit "), "it is damaged"),
        (data[: start - 14] + b"\x7f" + data[start - 13 :], "it is damaged"),
        (data.replace(b"-state 1", b"-state 2"), "a newer release of periodize wrote it"),
    ]:
        (lammps.folder / "changed").write_bytes(changed)
        found = restarted(lammps, style, MOVE, ranks, "changed")
        assert notes(lammps) == [cause]
        assert found[0] == pytest.approx(expected[0], rel=1e-3)
    restarted(lammps, style.replace("1e-3", "1e-4"), MOVE, ranks)
    assert notes(lammps) == ["it was made with another accuracy"]
    restarted(lammps, style, MOVE, ranks, between="group two id 1 2\ndelete_atoms group two")
    assert notes(lammps) == ["the number of atoms changed"]


def test_files_pass_between_periodize_and_other_styles(lammps):
    expected = unbroken(lammps, SALT.load(), "ewald 1e-6", MOVE)
    found = restarted(lammps, "periodize 1e-6", MOVE)
    assert not notes(lammps)
    assert found[0] == pytest.approx(expected[0], rel=1e-5)

    expected = unbroken(lammps, SALT.load(), "periodize 1e-6", MOVE)
    lammps.run("plugin clear\nread_restart at50\nkspace_style ewald 1e-6\nrun 0 post no")
    assert "Unused restart file global fix info" in lammps.screen
    assert restarted(lammps, "ewald 1e-6", MOVE)[0] == pytest.approx(expected[0], rel=1e-5)
