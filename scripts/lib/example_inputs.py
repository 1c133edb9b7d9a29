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

FEP = re.compile(r"compute\s+(\S+)\s+\S+\s+fep(/ta)?\s")
ADAPT_INTERVAL = re.compile(r"^(fix\s+\S+\s+\S+\s+adapt/fep\s+)\S+")
RESPA_KSPACE = re.compile(r"^(run_style\s+respa.*\bpair\s+(\d+).*\bkspace\s+)\d+")
# Fix tmd reaches its target by the end of the run, and 10 steps would tear the molecule apart.
PACED = re.compile(r"fix\s+\S+\s+\S+\s+tmd\s")
# With any kspace style, LAMMPS crashes if this fix is set up twice.
RENEWED = re.compile(r"fix\s+(\S+)\s+\S+\s+pimd/nvt\s.*")

# The steps of each run, by the name of the files that it leaves.
STAGES = {"first": 0, "later": 10}
# Above this, a fine mesh is far cheaper than `ewald`.
MOST_ATOMS_FOR_EWALD = 1200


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

    def script(self, kspace: str, last: list[str], commands: list[str] | None = None) -> str:
        """With another kspace style, the commands in `last`, and then the runs of STAGES."""
        kept = [each for each in commands or self.commands if not MESH_SETTINGS.match(each)]
        lines = [kspace if COULOMB_STYLE.match(each) else each for each in kept]
        # LAMMPS's polynomial for erfc is too coarse for a Drude particle and its core, but a fine
        # table is not.
        drude = any(re.match(r"fix\s+\S+\s+\S+\s+drude\s", each) for each in kept)
        lines += [*last, f"pair_modify table {'20 tabinner 0.0001' if drude else 0}"]
        values = ["vol", "pe", "pxx", "pyy", "pzz", "pxy", "pxz", "pyz"]
        values += [f"c_{found[1]}[1]" for found in map(FEP.match, kept) if found]
        lines += [f"thermo_style custom step {' '.join(values)}", "thermo_modify norm no"]
        pace = " start $(step) stop $(step+300)" if any(map(PACED.match, kept)) else ""
        for stage, steps in STAGES.items():
            lines += [
                f"unfix {found[1]}\n{found[0]}" for found in map(RENEWED.match, kept) if found
            ]
            lines += [
                f"run {steps}{pace} post no",
                f'print "{" ".join(f"$({each})" for each in values)}" file {stage}.totals',
                f"write_dump all custom {stage}.forces id fx fy fz "
                "modify sort id format float %.17g",
            ]
        return "\n".join([*lines, ""])

    def reference(self, g_ewald: str | None) -> str:
        """With a tight `ewald` or PPPM. `g_ewald` is that of periodize, if it split the sum."""
        tip4p = any(re.match(r"kspace_style\s+\S+/tip4p", each) for each in self.commands)
        mesh = f"kspace_style pppm{'/tip4p' if tip4p else ''}"
        small = f"{mesh} 1e-9" if tip4p else "kspace_style ewald 1e-8"
        last = [f'if "$(atoms) > {MOST_ATOMS_FOR_EWALD}" then "{mesh} 2e-8" else "{small}"']
        last += [each for each in self.commands if re.match(r"kspace_modify\s+slab", each)]
        last += [f"kspace_modify order 7 gewald {g_ewald or 0}"]
        commands = self.commands
        if not g_ewald:
            # Without a split, periodize runs on the rRESPA level of the pair style.
            commands = [RESPA_KSPACE.sub(r"\g<1>\g<2>", each) for each in commands]
        return self.script(f"{mesh} 1e-4", last, commands)


def cut_short(commands: list[str]) -> list[str] | None:
    """Up to the first run with a Coulomb kspace style, or if there is a compute fep, with that."""
    wanted = FEP if any(map(FEP.match, commands)) else COULOMB_STYLE
    kept: list[str] = []
    for command in commands:
        is_run = RUN.match(command)
        if is_run and any(map(COULOMB_STYLE.match, kept)):
            if any(map(wanted.match, kept)):
                return kept
        elif not LEFT_OUT.match(command):
            # The coupling parameter is to cross its whole range in the few steps that are run.
            kept.append(ADAPT_INTERVAL.sub(r"\g<1>5", command))
    return None


def find_examples(root: Path) -> list[Example]:
    paths = [each for each in sorted(root.rglob("*")) if INPUT_NAME.search(each.name)]
    cut = {path: cut_short(commands_of(path, path.parent)) for path in paths if path.is_file()}
    return [Example(root, path, commands) for path, commands in cut.items() if commands]
