"""Existing logs: made-up ones with a known drift, and real ones in every thermo style."""

import gzip
import itertools
import subprocess

import pytest
from drift_study.analysis import analyse
from drift_study.log import read_runs
from drift_study.series import join
from drift_study.text import InputError

REAL_KT = 300 * 0.0019872067


def made_up_log(head="units real\ntimestep 2\n", columns="Step Temp TotEng", rows=41):
    """100 atoms that gain 0.5 kT/ns/atom."""
    per_step = 0.5 * REAL_KT * 100 * 2e-6
    body = "".join(f"{step} 300 {per_step * step - 50:.12f}\n" for step in range(0, 10 * rows, 10))
    tail = f"Loop time of 0.8 on 1 procs for {10 * rows - 10} steps with 100 atoms\n"
    return f"{head}kspace_style pppm 1e-4\nrun 400\n{columns}\n{body}{tail}"


def analysed(folder, text, **options):
    path = folder / "log"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    (series,) = join([read_runs(path)])
    return analyse(series, **options)


@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: ("# 10 \u00c5\n" + text).encode("cp1252"),
        lambda text: text.rstrip().encode(),
        lambda text: gzip.compress(text.encode()),
        lambda text: text.replace("\n200 ", "\nWARNING: 1 2\n200 ").encode(),
        lambda text: (made_up_log(rows=35).replace(" 300 ", " 900 ") + text).encode(),
    ],
)
def test_a_known_drift_is_found_however_the_log_was_saved(tmp_path, saved):
    found = analysed(tmp_path, saved(made_up_log()))
    assert found.drift.value == pytest.approx(0.5, rel=1e-6)
    assert (found.setting, found.atoms, found.seconds_per_step) == ("pppm 1e-4", 100, 0.002)


def test_units_and_timestep_stand_in_for_what_the_log_lacks(tmp_path):
    found = analysed(tmp_path, made_up_log(head=""), units="metal", timestep=0.002)
    assert found.drift.value == pytest.approx(0.5 * 0.0019872067 / 8.617343e-5, rel=1e-6)


def test_a_log_cut_in_the_middle_of_a_number_is_read_up_to_there(tmp_path):
    text = "  100 atoms\n" + made_up_log()
    found = analysed(tmp_path, text[: text.index("\n400 300 -4") + 11])
    assert found.drift.value == pytest.approx(0.5, rel=1e-6)
    assert found.notes == ("unfinished, read up to step 390",)


def test_a_thermostat_leaves_no_drift_to_report(tmp_path):
    head = "units real\ntimestep 2\nfix bath all langevin 300 300 100 1\n"
    assert analysed(tmp_path, made_up_log(head)).drift is None
    assert analysed(tmp_path, made_up_log(head + "unfix bath\n")).drift is not None


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("", "no thermo output"),
        (made_up_log(rows=10), "run longer or print more often"),
        (made_up_log(columns="Step Temp Press"), "add etotal to thermo_style"),
        (made_up_log(head="timestep 2\n"), "give --units"),
        (made_up_log(head="units real\nread_restart old\n"), "give --timestep"),
        (made_up_log().replace("\n200 300", "\n200 -nan"), "not a number at step 200"),
        (made_up_log().replace("\n200 300", "\n100 300"), "do not rise"),
        (made_up_log().replace(" 300 -", " 0 -"), "no kT"),
    ],
)
def test_an_unusable_log_is_refused_with_the_cure(tmp_path, text, cure):
    with pytest.raises(InputError, match=cure):
        analysed(tmp_path, text)


def link(first, last, head="read_restart last\n", offset=0.0):
    """One log of a chain whose 100 atoms gain 0.5 kT/ns/atom."""
    per_step = 0.5 * REAL_KT * 100 * 2e-6
    steps = range(first, last + 1, 10)
    body = "".join(f"{step} 300 {per_step * step - 50 + offset:.12f}\n" for step in steps)
    tail = f"Loop time of 1 on 1 procs for {last - first} steps with 100 atoms\n"
    return (
        f"LAMMPS (22 Jul 2025)\n{head}kspace_style pppm 1e-4\nrun 1\nStep Temp TotEng\n{body}{tail}"
    )


START = link(0, 200, "units real\ntimestep 2\n")


def chained(folder, *texts, **how):
    for number, text in enumerate(texts):
        (folder / f"log{number}").write_text(text)
    logs = [read_runs(folder / f"log{number}") for number in range(len(texts))]
    return [analyse(series, "real", 2) for series in join(logs, **how)]


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
@pytest.mark.parametrize("concatenated", [False, True])
def test_a_chain_is_one_series_in_any_order(tmp_path, order, concatenated):
    logs = [[START, link(200, 400), link(400, 600)][k] for k in order]
    (found,) = chained(tmp_path, *(["".join(logs)] if concatenated else logs))
    assert found.drift.value == pytest.approx(0.5, rel=1e-6)
    assert found.time * 1e6 == pytest.approx(range(0, 1201, 20))
    assert found.notes == (
        "joined 3 runs, steps 0 to 600; the largest jump at a joint is 0.0e+00 kT/atom",
    )


def test_a_chain_takes_its_units_from_its_first_log_and_shows_a_jump(tmp_path):
    found = analysed(tmp_path, START + link(200, 400, offset=0.03 * REAL_KT * 100))
    assert found.notes[0].endswith("the largest jump at a joint is 3.0e-02 kT/atom")


def test_steps_that_were_run_twice_or_are_missing_are_named(tmp_path):
    killed = link(200, 400, offset=0)
    killed = killed[: killed.index("\n360 300") + 12]
    (found,) = chained(tmp_path, START + killed + link(300, 500) + link(700, 900))
    assert found.drift.value == pytest.approx(0.5, rel=1e-6)
    assert "replaces steps 300 to 350 of" in found.notes[1]
    assert found.notes[2] == "no log has the steps between 500 and 700"


@pytest.mark.parametrize(
    "between", ["velocity all scale 300", "fix bath all nvt temp 300 300 100", "timestep 1"]
)
def test_a_run_that_does_not_continue_the_trajectory_is_left_out_and_named(tmp_path, between):
    def then(commands):
        return analysed(tmp_path, START + link(200, 600, commands + "\n").split("\n", 1)[1])

    assert then("thermo 10").notes[0].startswith("joined 2 runs, steps 0 to 600")
    assert then(between).notes[0].startswith("left out steps 0 to 200 of")


def test_other_settings_and_replicas_keep_their_own_rows(tmp_path):
    other = link(400, 800).replace("pppm", "ewald")
    assert len(chained(tmp_path, link(0, 400), other)) == 2
    assert len(chained(tmp_path, link(0, 400), link(0, 500))) == 2
    assert len(chained(tmp_path, link(0, 400), link(400, 800), across_logs=False)) == 2


ARGON = """
units real
lattice fcc 5.7
region cell block 0 3 0 3 0 3
create_box 1 cell
create_atoms 1 box
mass 1 39.95
pair_style lj/cut 6
pair_coeff 1 1 0.238 3.405
velocity all create 200 1
minimize 0 0 40 100
fix move all nve
variable dt equal 20
timestep ${dt}
thermo 5
"""


def test_every_thermo_style_of_one_real_run_gives_one_drift(tmp_path, build):
    def drift(*commands, output="log"):
        script = "\n".join([ARGON, *commands, "thermo_modify format float %.12g", "run 200\n"])
        files = ["-log", tmp_path / "log", "-screen", tmp_path / "screen"]
        subprocess.run([build / "lmp", *files], input=script, text=True, check=True)
        found = analyse(*join([read_runs(tmp_path / output)]))
        assert (found.atoms, found.time[-1]) == (108, pytest.approx(0.004))
        return found.drift.value

    plain = pytest.approx(drift(), rel=1e-6)
    assert drift(output="screen") == plain
    assert drift("thermo_style multi") == plain
    assert drift("thermo_style yaml") == plain
    assert drift("thermo_style custom time ke pe temp step", "thermo_modify norm yes") == plain
