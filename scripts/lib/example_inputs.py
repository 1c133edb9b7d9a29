"""Finds the inputs among LAMMPS's examples that use a Coulomb kspace style, and cuts them short."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

COULOMB_STYLE = re.compile(
    r"kspace_style\s+(ewald(/disp)?|msm(/cg)?|pppm(/cg|/gpu|/stagger|/tip4p)?|scafacos)(\s|$)"
)
INPUT_NAME = re.compile(r"^in[._-]|\.in$")
RUN = re.compile(r"(run|rerun|minimize|temper\S*)\s")
OTHER_PROGRAM = re.compile(r"(geturl|mdi|fix\s+\S+\s+\S+\s+(ipi|mdi/\S+))\s")
# The examples only tidy up with `shell`, and fix imd only waits for a viewer. Fix filter/corotate
# alters the reciprocal part of an Ewald sum alone, which leaves nothing to compare with.
LEFT_OUT = re.compile(r"(shell|fix\s+\S+\s+\S+\s+(imd|filter/corotate))\s")
MESH_SETTINGS = re.compile(r"kspace_modify\s+(mesh|order|gewald|diff)\s")

FIRST_STEP = [
    "thermo_style custom step pe pxx pyy pzz pxy pxz pyz",
    "thermo_modify norm no",
    "run 0 post no",
    'print "$(vol) $(pe) $(pxx) $(pyy) $(pzz) $(pxy) $(pxz) $(pyz)" file sweep.totals',
    "write_dump all custom sweep.forces id fx fy fz modify sort id format float %.17g",
]


def commands_of(path: Path, folder: Path, parents: tuple[Path, ...] = ()) -> list[str]:
    """The lines of a script, with those that are continued joined and included files put in."""
    commands = []
    for line in re.sub(r"&[ \t]*\n", " ", path.read_text(errors="replace")).splitlines():
        words = line.replace('"', "").split()
        included = folder / words[1] if words[:1] == ["include"] and len(words) > 1 else None
        if included and included not in parents and included.is_file():
            commands += commands_of(included, folder, (*parents, included))
        else:
            commands.append(line.strip())
    return commands


@dataclass
class Example:
    """An input up to its first run with a Coulomb kspace style."""

    root: Path
    path: Path
    commands: list[str]

    @property
    def name(self) -> str:
        return str(self.path.relative_to(self.root))

    @property
    def family(self) -> Path:
        """The folder that holds all the files that the input may read."""
        parts = self.path.relative_to(self.root).parts[:-1]
        return self.root.joinpath(*parts[: 2 if parts[:1] == ("PACKAGES",) else 1])

    @property
    def needs_other_program(self) -> bool:
        return any(OTHER_PROGRAM.match(each) for each in self.commands)

    def with_kspace(self, line: str) -> str:
        commands = [line if COULOMB_STYLE.match(each) else each for each in self.commands]
        return "\n".join([*commands, *FIRST_STEP, ""])

    def reference(self) -> str:
        """With a tight Ewald sum, or for TIP4P, which `ewald` lacks, a tight PPPM."""
        tip4p = any(re.match(r"kspace_style\s+\S+/tip4p", each) for each in self.commands)
        kept = [each for each in self.commands if not MESH_SETTINGS.match(each)]
        # LAMMPS's polynomial for erfc is too coarse for a Drude particle and its core, but a fine
        # table is not.
        drude = any(re.match(r"fix\s+\S+\s+\S+\s+drude\s", each) for each in kept)
        table = "20 tabinner 0.0001" if drude else "0"
        kept += [f"pair_modify table {table}", "kspace_modify order 7"]
        style = "pppm/tip4p 1e-9" if tip4p else "ewald 1e-8"
        return Example(self.root, self.path, kept).with_kspace(f"kspace_style {style}")


def find_examples(root: Path) -> list[Example]:
    examples = []
    for path in sorted(root.rglob("*")):
        if not INPUT_NAME.search(path.name) or not path.is_file():
            continue
        kept: list[str] = []
        for command in commands_of(path, path.parent):
            if RUN.match(command) and any(COULOMB_STYLE.match(each) for each in kept):
                examples.append(Example(root, path, kept))
                break
            if not LEFT_OUT.match(command):
                kept.append(command)
    return examples
