"""Relaxations, elastic constants and phonons of rock salt, beside a tight Ewald sum."""

import re

import numpy as np
import pytest

EWALD = "ewald 1e-10"
ACCURACIES = [1e-4, 1e-5]


def force_field(kspace):
    return f"""
        pair_style born/coul/long 8.2
        pair_coeff 1 1 0.2637 0.317 2.340 1.0486 0.4993
        pair_coeff 1 2 0.2110 0.317 2.755 6.9906 8.6758
        pair_coeff 2 2 0.1582 0.317 3.170 72.402 145.43
        pair_modify table 0
        kspace_style {kspace}
    """


def rock_salt(kspace, slab=False):
    odd_sites = "basis .5 0 0 basis 0 .5 0 basis 0 0 .5 basis .5 .5 .5"
    return f"""
        units metal
        atom_style charge
        atom_modify map array
        boundary p p {"f" if slab else "p"}
        lattice custom 5.64 basis 0 0 0 basis 0 .5 .5 basis .5 0 .5 basis .5 .5 0 {odd_sites}
        region cell {"block 0 3 0 3 -1 4" if slab else "prism 0 3 0 3 0 3 0 0 0"}
        create_box 2 cell
        region solid block INF INF INF INF -0.1 2.9
        create_atoms 1 region solid basis 5 2 basis 6 2 basis 7 2 basis 8 2
        set type 1 charge 1
        set type 2 charge -1
        mass 1 22.99
        mass 2 35.45
        {force_field(kspace)}
        {"kspace_modify slab 3.0" if slab else ""}
    """


def printed(lammps, script):
    lammps.run(script)
    rows = re.findall(r"^RESULT (.*)", lammps.screen, re.MULTILINE)
    return np.array([row.split() for row in rows], float)


VACANCIES = "group gone id 1 8\ndelete_atoms group gone\n"


@pytest.mark.parametrize("minimizer", ["cg", "fire"])
@pytest.mark.parametrize("kind", ["crystal", "vacancy", "slab"])
def test_a_relaxation_stays_in_place_and_takes_as_long_as_with_ewald(lammps, kind, minimizer):
    def relaxed(kspace):
        script = f"""
            {rock_salt(kspace, slab=kind == "slab")}
            {VACANCIES if kind == "vacancy" else ""}
            displace_atoms all random 0.05 0.05 0.05 8 units box
            mass * 30
            variable start equal $(xcm(all,x))
            min_style {minimizer}
            minimize 0 1e-7 2000 20000
            print "RESULT $(step) $(xcm(all,x)-v_start) $(pe/atoms)"
        """
        return printed(lammps, script)[0]

    iterations, _, energy = relaxed("ewald 1e-8")
    assert iterations < 2000
    for accuracy in ACCURACIES:
        found = relaxed(f"periodize {accuracy}")
        print(f"{kind}, {minimizer}, {accuracy}: {found[0]} iterations against {iterations}")
        assert found[0] <= 1.3 * iterations
        assert abs(found[1]) < 1e-8
        assert found[2] == pytest.approx(energy, abs=15 * accuracy)


def elastic_constants(lammps, kspace):
    """C11, C12 and C44, from strains of 1e-6 of a crystal that is read from a restart file."""
    relax = "min_modify dmax 0.01 line quadratic\nminimize 0 1e-10 100 1000\n"
    script = rock_salt(kspace) + "displace_atoms all random 1e-5 1e-5 1e-5 8 units box\n"
    script += f"fix cell all box/relax aniso 0\n{relax}unfix cell\nwrite_restart relaxed\n"
    for strain in (-1e-6, 1e-6):
        for change in (f"x scale {1 + strain}", f"xy delta $({strain}*ly)"):
            script += f"""
                clear
                read_restart relaxed
                {force_field(kspace)}
                thermo_style custom step pe pxx pyy pxy
                change_box all {change} remap units box
                {relax}
                print "RESULT $(pxx) $(pyy) $(pxy)"
            """
    pressures = printed(lammps, script)
    stretched, sheared = (pressures[:2] - pressures[2:]) / 2e-6
    return np.array([stretched[0], stretched[1], sheared[2]])


def test_elastic_constants_from_restarts_match_those_of_ewald(lammps):
    expected = elastic_constants(lammps, EWALD)
    for accuracy in ACCURACIES:
        found = elastic_constants(lammps, f"periodize {accuracy}")
        print(accuracy, found / expected - 1)
        assert found == pytest.approx(expected, rel=2e-3)


def squared_frequencies(lammps, kspace):
    lammps.run(rock_salt(kspace) + "dynamical_matrix all eskm 1e-6 file matrix")
    matrix = np.loadtxt(lammps.folder / "matrix").reshape(648, 648)
    return np.linalg.eigvalsh((matrix + matrix.T) / 2)


def test_phonon_frequencies_match_those_of_ewald(lammps):
    expected = squared_frequencies(lammps, "ewald 1e-8")
    for accuracy in ACCURACIES:
        found = squared_frequencies(lammps, f"periodize {accuracy}")
        print(accuracy, np.abs(np.sqrt(found[3:] / expected[3:]) - 1).max())
        assert np.abs(found[:3]).max() < 1e-5 * found[3], "translations cost no energy"
        assert np.sqrt(found[3:]) == pytest.approx(np.sqrt(expected[3:]), rel=2e-3)
