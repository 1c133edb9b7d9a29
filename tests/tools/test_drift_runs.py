"""The drift command on real LAMMPS runs."""

import csv
import math
import os
import subprocess
import sys

import pytest

# 216 hot ions. The short step leaves the integrator little error of its own.
SALT = """
units metal
atom_style charge
lattice fcc 6.39
region cell block 0 3 0 3 0 3
create_box 2 cell
create_atoms 1 box
lattice fcc 6.39 origin 0.5 0 0
create_atoms 2 box
mass * 30
set type 1 charge 1
set type 2 charge -1
pair_style born/coul/long 7
pair_coeff * * 0.211 0.317 2.755 0 0
pair_modify shift yes
neigh_modify delay 0 every 1
kspace_style pppm 1e-3
velocity all create 4000 5501
fix move all nve
timestep 0.002
run 100
timestep 0.0002
run ${steps}
"""


@pytest.fixture
def drift(tmp_path, build, study_folder):
    def run(command, *arguments):
        lammps = ["--lammps", build / "lmp"] if command == "run" else []
        done = subprocess.run(
            [sys.executable, "-B", "-m", "drift_study", command, *lammps, *arguments],
            cwd=tmp_path,
            env={**os.environ, "PYTHONPATH": str(study_folder)},
            capture_output=True,
            text=True,
        )
        results = tmp_path / "drift-results" / "drift.csv"
        done.rows = list(csv.DictReader(results.read_text().splitlines())) if done.stdout else []
        return done

    (tmp_path / "in.salt").write_text(SALT)
    return run


def test_smooth_cells_conserve_energy_better_than_hard_cells_and_pppm(tmp_path, drift):
    fmm = "periodize 1e-3 near fmm"
    settings = ["pppm 1e-3", fmm + " smooth no", fmm]
    options = ["--var", "steps", "1000", "--every", "10", "--reference", "ewald 1e-8"]
    done = drift("run", "in.salt", *settings, *options)
    assert done.returncode == 0, done.stderr
    pppm, hard, smooth = done.rows
    assert [row["setting"] for row in done.rows] == settings
    assert float(smooth["noise"]) < min(float(pppm["noise"]), float(hard["noise"])) / 2
    assert 2e-4 < float(pppm["force_error"]) < 3e-3
    assert 0 < float(smooth["force_error"]) <= 1e-3
    assert "| pppm 1e-3 " in done.stdout
    assert (tmp_path / "drift-results" / "drift.png").read_bytes().startswith(b"\x89PNG")

    again = drift("analyse", *(row["log"] for row in done.rows))
    assert again.rows == done.rows


def test_a_setting_that_fails_is_shown_and_costs_the_others_nothing(drift):
    options = ["--var", "steps", "40", "--every", "1", "--reference", "ewald 1e-6"]
    done = drift("run", "in.salt", "nonsense 1", "ewald 1e-6", *options)
    assert done.returncode == 1
    assert "Unrecognized kspace style 'nonsense'" in done.stderr
    (row,) = done.rows
    # Only the pair style's table sets the run apart from the reference.
    assert float(row["force_error"]) < 1e-6


def test_a_production_script_and_its_chain_of_logs(tmp_path, build, drift):
    (tmp_path / "in.start").write_text(SALT + "write_restart last\n")
    (tmp_path / "in.more").write_text("""
        read_restart last
        kspace_style pppm 1e-3
        fix move all nve
        thermo 2
        run ${steps} upto
        write_restart last
    """)
    for log, script, steps in [("a", "start", 0), ("b", "more", 140), ("c", "more", 180)]:
        files = ["-in", f"in.{script}", "-log", log, "-screen", "none"]
        subprocess.run(
            [build / "lmp", *files, "-var", "steps", str(steps)], cwd=tmp_path, check=True
        )
    done = drift("analyse", "c", "a", "b")
    (row,) = done.rows
    assert float(row["length"]) == pytest.approx(80 * 2e-7)
    assert "joined 3 runs, steps 100 to 180" in done.stderr
    assert "left out steps 0 to 100 of a" in done.stderr

    saved = (tmp_path / "last").read_bytes()
    options = ["--every", "1", "--reference", "ewald 1e-6", "--var", "steps"]
    (row,) = drift("run", "in.more", "ewald 1e-4", *options, "220").rows
    assert float(row["length"]) == pytest.approx(40 * 2e-7)
    assert (tmp_path / "last").read_bytes() == saved
    short = drift("run", "in.more", "ewald 1e-4", *options, "190")
    assert short.returncode == 1
    assert "the last run is too short" in short.stderr


def test_a_wrong_reference_is_found_before_anything_runs(tmp_path, drift):
    done = drift("run", "in.salt", "ewald 1e-4", "--reference", "ewlad 1e-8")
    assert done.returncode == 1
    assert "refuses the --reference" in done.stderr
    assert not (tmp_path / "drift-results").exists()


def test_the_flow_is_the_kinetic_energy_of_the_centre_of_mass_in_kt(tmp_path, drift):
    moving = SALT.replace("run 100", "velocity all set 2 0 0 sum yes units box")
    (tmp_path / "in.moving").write_text(moving)
    options = ["--var", "steps", "40", "--every", "1", "--reference", "ewald 1e-4"]
    (row,) = drift("run", "in.moving", "ewald 1e-4", *options).rows
    joules = 216 * 30 * 1.66053907e-27 * 200**2 / 2
    expected = joules / (1.380649e-23 * float(row["temperature"]))
    assert float(row["flow"]) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("system", ["water", "salt", "film", "droplet", "density"])
def test_the_inputs_of_the_study_run_and_meet_the_accuracy(study_folder, drift, system):
    short = ["--var", "steps", "30", "--var", "melt", "5", "--var", "settle", "5", "--every", "1"]
    script = study_folder / f"in.{system}"
    done = drift("run", script, "periodize 1e-4", "--reference", "periodize 1e-6", *short)
    assert done.returncode == 0, done.stderr
    (row,) = done.rows
    assert 0 < float(row["force_error"]) <= 1e-4
    assert math.isfinite(float(row["density" if system == "density" else "drift"]))
