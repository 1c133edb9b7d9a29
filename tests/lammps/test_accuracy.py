"""What ACCURACY promises, in every unit style, and what the log says of it."""

import re

import numpy as np
import pytest
from harness import OBSERVE, PERIODIZE, REAL, RUN_ZERO, Units, assert_agree, exact_sum, rms, save
from systems import SALT_PAIRS, WATER_PAIRS, box, crystal, ions, of_charges, water

BARE_PAIRS = "pair_style coul/long 3\npair_coeff * *\n"


@pytest.mark.parametrize(
    ("system", "pairs", "near", "accuracy"),
    [
        (ions(box(24, 24, 24), per_edge=8), SALT_PAIRS, "fmm", 1e-4),
        (ions(), SALT_PAIRS, "direct", 1e-10),
        (water(box(19, 19, 19), 6), WATER_PAIRS, "fmm", 1e-6),
        (water(), WATER_PAIRS, "direct", 1e-4),
        (crystal(box(18, 18, 18), per_edge=6), SALT_PAIRS, "fmm", 1e-8),
    ],
    ids=["ions-fmm", "ions-direct", "water-fmm", "water-direct", "crystal-fmm"],
)
def test_forces_meet_the_request(lammps, system, pairs, near, accuracy):
    kspace = f"kspace_style periodize {accuracy} near {near}"
    found = lammps.coulomb(system.load() + pairs + kspace)
    assert_agree(found, exact_sum(found, virials=False), accuracy, virial=False)
    logged = float(re.search(r"measured relative force error = (\S+)", lammps.screen)[1])
    assert logged <= accuracy


def test_a_drop_in_its_vapour_gets_wider_leaves(lammps):
    drop, vapour = ions(box(48, 48, 48), per_edge=20), ions(box(400, 400, 400), per_edge=8)
    positions = np.concatenate([drop.positions + 176, vapour.positions])
    system = of_charges(vapour.cell, positions, [*drop.charges, *vapour.charges])
    found = lammps.coulomb(system.load() + BARE_PAIRS + "kspace_style periodize 1e-5 near fmm")
    assert_agree(found, exact_sum(found, virials=False), 1e-5, virial=False)
    assert "wider leaves" in lammps.screen


CORNERS = np.array(list(np.ndindex(2, 2, 2)))
SIGNS = (-1) ** CORNERS.sum(1)
TWO = box(2, 2, 2)
BODY_CENTRED = of_charges(TWO * 3**-0.5, [[0, 0, 0], [3**-0.5] * 3], [1, -1])


@pytest.mark.parametrize(
    ("system", "boundary", "constant", "tolerance"),
    [
        (of_charges(TWO, CORNERS, SIGNS), "p p p", 1.747564594633182, 1e-11),
        (BODY_CENTRED, "p p p", 1.762674773070988, 1e-11),
        (of_charges(TWO, CORNERS[::2], SIGNS[::2]), "p p f", 1.615542626712825, 1e-10),
        (of_charges(TWO, CORNERS[:2], SIGNS[:2]), "f f p", 2 * np.log(2), 1e-10),
    ],
    ids=["NaCl", "CsCl", "layer", "chain"],
)
def test_madelung_constants(lammps, system, boundary, constant, tolerance):
    setup = system.load(boundary, "lj") + BARE_PAIRS + "kspace_style periodize 1e-12"
    lammps.run(setup + OBSERVE + RUN_ZERO + save())
    found = -2 * lammps.state().energy / len(system.charges)
    assert found == pytest.approx(constant, abs=tolerance)


UNIT_STYLES = {
    "lj": Units(1.0, 1.0),
    "metal": Units(14.399645, 1.6021765e6),
    "si": Units(8.9876e9, 1.0, 1.6021765e-19, 1e-10),
    "cgs": Units(1.0, 1.0, 4.8032044e-10, 1e-8),
    "electron": Units(1.0, 2.94210108e13, 1.0, 1.88972612),
    "micro": Units(8.987556e6, 1.0, 1.6021765e-7, 1e-4),
    "nano": Units(230.7078669, 1.0, 1.0, 0.1),
}


@pytest.mark.parametrize("style", UNIT_STYLES)
def test_unit_styles(lammps, style):
    units, salt = UNIT_STYLES[style], ions()
    scale = units.angstrom
    system = of_charges(salt.cell * scale, salt.positions * scale, salt.charges * units.electron)
    commands = f"""
        bond_style none
        pair_style coul/long {5 * scale}
        pair_coeff * *
        neighbor {scale} bin
        kspace_style periodize 1e-4
    """
    found = lammps.coulomb(system.load(units=style) + commands, units=units)
    assert_agree(found, exact_sum(found, units=units), 1e-4, units)
    absolute, relative = re.findall(r"measured \w+ .*error = (\S+)", lammps.screen)[:2]
    assert float(absolute) == pytest.approx(float(relative) * units.force, rel=1e-4, abs=0)


def test_dielectric(lammps):
    found = lammps.coulomb(water().load() + WATER_PAIRS + "dielectric 4" + PERIODIZE)
    assert_agree(found, exact_sum(found, units=Units(REAL.coulomb / 4, REAL.pressure)))


def test_absolute_accuracy_takes_precedence(lammps):
    kspace = "kspace_style periodize 0.1\nkspace_modify force 1e-5"
    found = lammps.coulomb(ions().load() + SALT_PAIRS + kspace)
    assert rms(found.forces - exact_sum(found, virials=False).forces) <= 1e-5


def test_keywords_reach_the_solver(lammps):
    setup = ions().load() + SALT_PAIRS
    first = "kspace_style periodize 1e-2 order 7 precision double smooth 0.25" + RUN_ZERO
    second = "kspace_style periodize 1e-2 order 6 precision mixed smooth no" + RUN_ZERO
    lammps.run(setup + first + second)
    assert "order = 7, precision = double, smoothing width = 0.25\n" in lammps.screen
    assert "order = 6, precision = mixed, smoothing width = 0\n" in lammps.screen


def test_later_runs_repeat_neither_fit_nor_check(lammps):
    dynamics = "kspace_modify timing yes\nfix move all nve\n" + 3 * "run 4 post no\n"
    lammps.run(water().load() + WATER_PAIRS + PERIODIZE + dynamics)
    assert lammps.counts("checks")[0] > 0
    assert lammps.counts("checks")[1:] == lammps.counts("fits")[1:] == [0, 0]
    assert lammps.counts("evaluations")[1:] == [5, 5]
    assert "Periodize timing: seconds" in lammps.screen


def test_paper_is_cited(lammps):
    lammps.run(PERIODIZE, arguments=["-cite", "log.cite"])
    assert "A Method to Compute Periodic Sums" in (lammps.folder / "log.cite").read_text()
