"""The neighbor list that the style fills for the pair style, against LAMMPS's own."""

import re

import numpy as np
import pytest
from harness import OBSERVE, PERIODIZE, RUN_ZERO, TIGHT_EWALD, assert_agree, save
from systems import CUBE, SALT_PAIRS, TILTED, WATER_PAIRS, box, chains, ions, pairs, water
from test_electrodes import CONP, PLATES, capacitor

# LAMMPS's own search stops at an atom's second neighbor.
ONLY_OUR_SEARCH = "\nneigh_modify one 1\n"
# The style leaves any list that has no bins to LAMMPS.
LAMMPS_SEARCH = "\nneighbor 2.0 nsq\nneigh_modify one 10000\n"
DYNAMICS = """
    atom_modify sort 3 2
    neigh_modify every 3 check no
    fix move all nve/limit 0.1
    run 9
"""
WATER_WITHOUT_COULOMB = WATER_PAIRS.replace("/coul/long", "")


def neighbor_counts(lammps):
    return [int(each) for each in re.findall(r"Total # of neighbors = (\d+)", lammps.screen)]


def chain_pairs(style):
    return f"""
        special_bonds lj 0 0.3 0.5 coul 0 0.5 1
        pair_style {style}
        pair_coeff 1 1 0.5 2.0
        pair_coeff 2 2 0.2 1.5
    """


def assert_same_list(lammps, setup, ranks=1):
    script = setup + PERIODIZE + "kspace_modify compute no" + OBSERVE
    script += ONLY_OUR_SEARCH + DYNAMICS + save()
    lammps.run(script + LAMMPS_SEARCH + "run 0" + save("peer"), ranks=ranks)
    ours, theirs = lammps.state(), lammps.state("peer")
    first, second = neighbor_counts(lammps)
    assert first == second > 0
    assert ours.energy == pytest.approx(theirs.energy, rel=1e-12)
    assert np.allclose(ours.forces, theirs.forces, rtol=1e-10, atol=1e-10)
    assert np.allclose(ours.virial, theirs.virial, rtol=1e-10, atol=1e-9)


@pytest.mark.parametrize(
    "setup",
    [
        chains().load() + chain_pairs("lj/charmm/coul/long 3 5"),
        chains().load() + chain_pairs("lj/cut/coul/long 5") + "pair_coeff 1 2 0.3 1.7 2.5",
        chains(TILTED).load() + chain_pairs("lj/cut 13"),
        water().load() + WATER_WITHOUT_COULOMB,
        ions().load() + "pair_style buck 6\npair_coeff * * 900 0.3 10",
    ],
    ids=["switched", "several-cutoffs", "own-images", "idle-hydrogens", "no-bonds"],
)
@pytest.mark.parametrize(("newton", "ranks"), [("on", 1), ("on", 3), ("off", 2)])
def test_list_matches_that_of_lammps(lammps, setup, newton, ranks):
    assert_same_list(lammps, f"newton {newton}" + setup, ranks)


@pytest.mark.parametrize("seed", range(6))
def test_list_matches_in_random_cells(lammps, seed):
    random = np.random.default_rng(seed)
    cell = box(*random.uniform(9, 25, 3), *(seed % 2) * random.uniform(-4, 4, 3))
    boundary = "p p p" if seed % 2 else " ".join(random.choice(["p", "m"], 3))
    style = WATER_PAIRS.replace("5.5", str(random.uniform(4, 12)))
    assert_same_list(lammps, water(cell).load(boundary) + style, ranks=1 + seed % 3)


def test_list_matches_in_a_vacuum_with_empty_ranks(lammps):
    system = water()
    system.cell = 40 * CUBE
    system.positions[:6] += 200
    assert_same_list(lammps, system.load() + WATER_PAIRS, ranks=4)


@pytest.mark.parametrize(
    ("exclusions", "newton", "ranks"),
    [
        ("group solid solid", "on", 2),
        ("group solid solid", "off", 2),
        ("group solid solid exclude group odd odd exclude group solid odd", "on", 1),
        ("type 1 2", "on", 1),
        ("molecule/intra odd exclude molecule/inter solid", "on", 1),
    ],
    ids=["solid", "solid-newton-off", "groups", "types", "molecules"],
)
def test_list_matches_with_exclusions(lammps, exclusions, newton, ranks):
    setup = f"newton {newton}" + chains().load() + chain_pairs("lj/cut/coul/long 7")
    setup += f"group solid id 1:22\ngroup odd id 1:999:2\nneigh_modify exclude {exclusions}"
    assert_same_list(lammps, setup, ranks)


@pytest.mark.parametrize("command", ["fix a all adapt 1 atom charge v_q", "neighbor 2 multi"])
def test_lammps_searches_when_it_must(lammps, command):
    command = "variable q equal 0\n" + command
    script = chains().load() + chain_pairs("lj/cut 5") + PERIODIZE + ONLY_OUR_SEARCH + command
    assert lammps.launch(script + RUN_ZERO) != 0
    assert "Neighbor list overflow" in lammps.screen


def test_list_outlives_the_style(lammps):
    setup = water().load() + WATER_WITHOUT_COULOMB + OBSERVE
    script = setup + PERIODIZE + "kspace_modify compute no" + DYNAMICS
    lammps.run(script + "kspace_style none\nrun 5 pre no" + save())
    lammps.run(setup + DYNAMICS + "run 5 pre no" + save("plain"))
    assert np.allclose(lammps.state().forces, lammps.state("plain").forces, rtol=1e-9)


@pytest.mark.parametrize("style", [WATER_PAIRS, WATER_WITHOUT_COULOMB], ids=["coulomb", "none"])
def test_lists_lose_idle_pairs_until_the_style_is_replaced(lammps, style):
    replace = "kspace_style ewald 1e-4" if "coul" in style else "kspace_style none"
    lammps.run(water().load() + style + PERIODIZE + f"run 0\n{replace}\nrun 0")
    ours, whole = neighbor_counts(lammps)
    assert 0 < ours < whole / 8


@pytest.mark.parametrize(
    "style",
    [
        ("buck/coul/long 5.5", "* * 900 0.3 10", "2 2 0 1 0"),
        ("born/coul/long 5.5", "* * 0.3 0.3 2 10 10", "2 2 0 1 0 0 0"),
        ("lj/charmm/coul/long 4 5.5", "* * 0.1 2", "2 2 0 1"),
    ],
    ids=["buck", "born", "charmm"],
)
def test_idle_pairs_are_found_in_any_plain_style(lammps, style):
    script = ions().load() + pairs(*style) + OBSERVE + PERIODIZE + "run 0" + save()
    lammps.run(script + "kspace_modify neighbor/adjust no\nrun 0" + save("whole"))
    ours, whole = neighbor_counts(lammps)
    assert 0.7 * whole < ours < 0.8 * whole
    assert np.allclose(lammps.state().forces, lammps.state("whole").forces, atol=1e-9)


@pytest.mark.parametrize(
    "reader",
    ["compute rdf all rdf 20 2 2", "fix trials all widom 1 5 2 7 300 charge 0"],
    ids=["compute", "trials"],
)
def test_pair_style_keeps_its_short_list_beside_other_readers(lammps, reader):
    script = water().load() + WATER_PAIRS + OBSERVE + reader + PERIODIZE + DYNAMICS
    lammps.run(script + save() + "kspace_modify neighbor/adjust no\nrun 0" + save("whole"))
    ours, whole = neighbor_counts(lammps)
    assert 0 < ours < whole / 8
    assert_agree(lammps.state(), lammps.state("whole"))


def test_lammps_fills_the_list_that_it_copies_from_that_of_a_fix(lammps):
    script = capacitor(ions()).load("p p f") + PLATES + SALT_PAIRS + OBSERVE + PERIODIZE + CONP
    script += "\ncompute rdf all rdf 20\nfix drift liquid move linear 0.3 0.2 0\nrun 12" + save()
    lammps.run(script + "uncompute rdf" + RUN_ZERO + save("alone"))
    assert_agree(lammps.state(), lammps.state("alone"), 3e-6)


def test_atoms_can_be_balanced_by_their_neighbors_with_coulomb_alone(lammps):
    commands = "comm_style tiled\nfix even all balance 1 0.9 rcb weight neigh 1"
    setup = ions().load() + pairs("coul/long 5.5", "* *") + PERIODIZE + commands
    lammps.assert_exact(setup, "\nrun 2", ranks=2)


def test_run_without_set_up_follows_a_command_that_changed_the_lists(lammps):
    script = water().load() + WATER_PAIRS + OBSERVE + "compute rdf all rdf 20" + PERIODIZE
    script += "fix move all nve\nrun 1\nwrite_data copy.data\nrun 1 pre no" + save()
    lammps.run(script + RUN_ZERO + save("anew"))
    assert_agree(lammps.state(), lammps.state("anew"))


def test_lists_stay_whole_for_a_compute_that_reads_them(lammps):
    rdf = "compute rdf all rdf 20 2 2\nfix wanted all ave/time 1 1 1 c_rdf[*] mode vector"
    coordination = ["c_rdf[20][3]"]
    script = water().load() + WATER_PAIRS + rdf + OBSERVE
    script += PERIODIZE + RUN_ZERO + save(values=coordination)
    lammps.run(script + TIGHT_EWALD + RUN_ZERO + save("ewald", values=coordination))
    assert lammps.state().values[0] > 5
    assert np.array_equal(lammps.state().values, lammps.state("ewald").values)
