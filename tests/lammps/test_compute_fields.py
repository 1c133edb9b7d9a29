"""compute periodize/atom, against exact sums."""

import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from harness import ACCURACY, OBSERVE, REAL, RUN_ZERO, exact_sum, rms, save
from systems import SALT_PAIRS, TILTED, WATER_PAIRS, ions, water

VOLT = 23.060549  # in kcal/mol/e
COLUMNS = "c_at[1] c_at[2] c_at[3] c_at[4]"
# The exact sum gives energies and forces, so each probe gets a charge too weak to matter.
FAINT = 1e-12


def assert_exact(state, weights=(0, 0, 0), chosen=slice(None)):
    charges = np.where(state.charges == 0, FAINT, state.charges)
    exact = exact_sum(replace(state, charges=charges), weights, virials=False)
    potentials, fields = 2 * exact.energies / charges, exact.forces / charges[:, None]
    found = VOLT * state.columns[chosen]
    assert rms(found[:, 1:] - fields[chosen]) <= 3 * ACCURACY * REAL.force
    assert rms(found[:, 0] - potentials[chosen]) <= 10 * ACCURACY * REAL.energy


def measured(lammps, setup, keywords="", group="all", **how):
    lammps.run(
        f"""
        {setup}
        kspace_style periodize {ACCURACY} {keywords}
        compute at {group} periodize/atom
        {OBSERVE}
        {RUN_ZERO}
        {save(columns=COLUMNS)}
        """,
        **how,
    )
    return lammps.state()


@pytest.mark.parametrize("boundary", ["p p p", "p p f", "f f p", "f f f"])
@pytest.mark.parametrize(("keywords", "ranks"), [("", 2), ("split ewald", 1)])
def test_charges_and_probes_in_every_periodicity(lammps, boundary, keywords, ranks):
    setup = ions().load(boundary) + SALT_PAIRS + "set atom 1*9 charge 0"
    assert_exact(measured(lammps, setup, keywords, ranks=ranks))


@pytest.mark.parametrize("keywords", ["", "split no", "split ewald"])
def test_special_pairs_count_with_their_weights(lammps, keywords):
    setup = water(TILTED).load() + WATER_PAIRS + "special_bonds lj/coul 0 0 1\nset atom 2 charge 0"
    assert_exact(measured(lammps, setup, keywords, ranks=2))


def test_atoms_outside_the_group_are_sources_and_get_zeros(lammps):
    state = measured(lammps, ions().load() + SALT_PAIRS + "group some id 1:10", group="some")
    assert_exact(state, chosen=slice(10))
    assert not state.columns[10:].any()


def test_metal_units_give_the_same_volts(lammps):
    real = measured(lammps, ions().load() + SALT_PAIRS)
    metal = measured(lammps, ions().load(units="metal") + SALT_PAIRS)
    assert metal.columns == pytest.approx(real.columns, abs=1e-3)


def test_the_trajectory_does_not_notice_it(lammps):
    def final_positions(commands):
        lammps.run(f"""
            {ions().load()}
            {SALT_PAIRS}
            set atom 1*8 charge 0
            kspace_style periodize 1e-3 precision double near fmm
            velocity all create 1000 1
            fix move all nve
            {commands}
            {OBSERVE}
            run 20 post no
            {save()}
        """)
        return lammps.state().positions

    watched = "compute at all periodize/atom\ndump at all custom 5 values c_at[1]"
    assert final_positions(watched) == pytest.approx(final_positions(""), abs=1e-12, rel=0)


def test_mistakes_are_named(lammps):
    setup = ions().load() + SALT_PAIRS
    assert "takes no arguments" in lammps.error(setup + "compute at all periodize/atom field")
    script = setup + "kspace_style ewald 1e-4\ncompute at all periodize/atom" + RUN_ZERO
    assert "needs kspace_style periodize" in lammps.error(script, ranks=2)


def test_the_examples_profile_gives_the_applied_voltage(lammps):
    example = Path(__file__).resolve().parents[2] / "examples" / "potential_profile"
    lammps.run((example / "in.potential_profile").read_text(), arguments=["-var", "steps", "100"])
    voltage = re.search(r"^Voltage across the cell: (\S+) V", lammps.screen, re.MULTILINE)[1]
    assert float(voltage) == pytest.approx(2.0, rel=0.01)
    subprocess.run([sys.executable, example / "plot.py"], cwd=lammps.folder, check=True)
    assert (lammps.folder / "profile.png").read_bytes().startswith(b"\x89PNG")


def test_special_weights_that_only_the_pair_style_knows_are_refused(lammps):
    script = f"""
        {water().load()}
        pair_style hybrid/overlay coul/long 5.5 lj/cut 5.5
        pair_coeff * * coul/long
        pair_coeff * * lj/cut 0.1 1
        special_bonds lj/coul 0.1 0.1 0.1
        pair_modify pair coul/long special coul 0.5 0.5 0.5
        kspace_style periodize 1e-4
        compute at all periodize/atom
        dump at all custom 1 values c_at[1]
        run 0
    """
    assert "cannot apply special_bonds" in lammps.error(script)
