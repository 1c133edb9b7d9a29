"""Styles that periodize has never heard of get what kspace_style ewald gives them."""

import os

import pytest

SCRIPT = """
    plugin load {plugin}
    units real
    atom_style charge
    lattice bcc 3
    region cell block 0 2 0 2 0 2
    create_box 1 cell
    create_atoms 1 box
    mass * 1
    set atom 1*8 charge 1
    set atom 9*16 charge -1
    pair_style {pair}
    pair_coeff * *
    kspace_style {kspace}
    kspace_modify gewald 0.6
    compute result all {compute}
    thermo_style custom pe c_result
    run 0 post no
    print $(c_result) file result
    """


@pytest.mark.parametrize(
    ("pair", "compute"),
    [
        ("coul/long 6", "share"),
        ("other/coul/long", "pe"),
        ("coul/long/gpu", "pe"),
        ("coul/long/intel", "pe"),
    ],
)
def test_an_unknown_style_matches_ewald(lammps, pair, compute):
    def result(kspace):
        plugin = os.environ["PERIODIZE_UNKNOWN_STYLES"]
        lammps.run(SCRIPT.format(plugin=plugin, pair=pair, kspace=kspace, compute=compute))
        return float((lammps.folder / "result").read_text())

    expected = result("ewald 1e-9")
    assert abs(expected) > 1
    assert result("periodize 1e-7") == pytest.approx(expected, abs=1e-3)
