"""The check of scripts/lint on the direction of includes, in small trees of its own."""

import subprocess
import sys
from pathlib import Path

import pytest

CHECK = Path(__file__).resolve().parents[2] / "scripts/lib/check_includes.py"


def check(tree, folder, include, header):
    for name, text in ((header, ""), (f"{folder}/a.cpp", f"// A file.\n#include {include}\n")):
        (tree / name).parent.mkdir(parents=True, exist_ok=True)
        (tree / name).write_text(text)
    command = [sys.executable, CHECK, f"{folder}/a.cpp"]
    return subprocess.run(command, cwd=tree, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("folder", "include", "header"),
    [
        ("kokkos_kernels/tree", None, "kokkos_kernels/atoms/b.hpp"),
        ("kokkos_kernels/cpu", None, "kokkos_kernels/gpu/b.hpp"),
        ("kokkos_kernels", None, "src/math/b.hpp"),
        ("src/solver/step", None, "src/solver/b.hpp"),
        ("src/solver/step", '"../planning/b.hpp"', "src/solver/planning/b.hpp"),
        ("src/solver", None, "lammps_package/common/b.h"),
        ("src/solver", None, "tests/support/b.hpp"),
        ("src/black_box", None, "src/solver/common/b.hpp"),
        ("lammps_package", None, "src/solver/b.hpp"),
        ("lammps_package/pair", "<style/b.h>", "lammps_package/style/b.h"),
    ],
)
def test_an_include_that_points_up_or_across_fails(tmp_path, folder, include, header):
    done = check(tmp_path, folder, include or f'"{header}"', header)
    assert done.returncode == 1
    assert f"{folder}/a.cpp:2: {folder} may not include {header}" in done.stderr


@pytest.mark.parametrize(
    ("folder", "include", "header"),
    [
        ("kokkos_kernels/atoms", None, "kokkos_kernels/tree/b.hpp"),
        ("src/solver/step", '"b.hpp"', "src/solver/step/b.hpp"),
        ("src/solver/common", None, "kokkos_kernels/b.hpp"),
        ("lammps_package/common", '"periodize/b.hpp"', "src/include/periodize/b.hpp"),
        ("tests/solver", None, "src/solver/b.hpp"),
    ],
)
def test_an_include_that_points_down_passes(tmp_path, folder, include, header):
    assert check(tmp_path, folder, include or f'"{header}"', header).returncode == 0


@pytest.mark.parametrize("folder", ["src/new", "src/solver/new"])
def test_a_new_folder_must_get_a_place(tmp_path, folder):
    assert "no place in the order" in check(tmp_path, folder, "<vector>", "b.hpp").stderr
