"""The check that docs/moving-from-pppm.md has users paste into their scripts."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def test_pasted_check_finds_the_error_that_the_log_gives(lammps):
    (check,) = re.findall(
        r"```lammps\n(.*?)```", (ROOT / "docs/moving-from-pppm.md").read_text(), re.S
    )
    script = (ROOT / "examples/water/in.water").read_text()
    lammps.run(re.sub(r"(?m)^kspace_style.*\n", lambda line: line[0] + check, script))
    logged = float(re.search(r"absolute RMS force error = (\S+)", lammps.screen)[1])
    found = re.search(
        r"^energy (\S+) against (\S+), RMS force difference (\S+)", lammps.screen, re.M
    )
    assert float(found[1]) == pytest.approx(float(found[2]), abs=0.1)
    assert float(found[3]) == pytest.approx(logged, rel=0.25)
