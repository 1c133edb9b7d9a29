"""Turns a user's input script into one that measures its last run under one kspace setting."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from .estimates import MIN_SAMPLES
from .text import InputError, read_text, words_of

SETTING_MARK = "Drift study of:"
STEPS_MARK = "Steps to run:"
ERROR_MARK = "RMS force error:"
FLOW_VARIABLE = "drift_flow"
# These move atoms or draw new forces at each set-up, which would count as force error.
DISTURBING_FIXES = ("shake", "rattle", "langevin")
# What comes up to the end of the name of a file that a run writes as it goes.
FILE_NAME = r"""\s+(?:"[^"]*|'[^']*|[^\s#]+)"""
OUTPUTS = (
    r"\s*dump(?:\s+\S+){4}" + FILE_NAME,
    r"\s*fix\s+\S+\s+\S+\s+(?:ave/\S+|print)\s[^#]*\s(?:file|append)" + FILE_NAME,
)


def _whole_commands(text: str) -> Iterator[str]:
    command = ""
    for line in re.sub(r"&[ \t]*\n", "", text).splitlines():
        command += line
        if command.count('"""') % 2:
            command += "\n"
        else:
            yield command
            command = ""
    yield command


def _sparing_files(command: str) -> str:
    """Sends the command's output to a file beside the one that the user's own run wrote."""
    return re.sub(rf"\A(?:{'|'.join(OUTPUTS)})", r"\g<0>.drift", command)


def _expanded(script: Path, folder: Path, parents: tuple[Path, ...]) -> Iterator[str]:
    if script.resolve() in parents:
        raise InputError(f"{script} includes itself")
    for command in _whole_commands(read_text(script)):
        name, *rest = words_of(command) or [""]
        included = folder / " ".join(rest).strip("'\"")
        if name == "include" and included.is_file():
            yield from _expanded(included, folder, (*parents, script.resolve()))
        # The study needs the whole run in its own log, and must not replace the user's restarts.
        elif name not in ("log", "echo", "restart"):
            yield _sparing_files(command)


def _is_read(writing: list[str], later: list[list[str]]) -> bool:
    reading = [writing[0].replace("write", "read"), *writing[1:2]]
    return any(line[:2] == reading for line in later)


def commands_to_last_run(script: Path) -> list[str]:
    """The script up to its last `run`, a command to an entry, with included files put in place."""
    commands = list(_expanded(script, script.parent, ()))
    words = [words_of(command) for command in commands]
    runs = [place for place, line in enumerate(words) if line[:1] == ["run"] and line[1:]]
    if not runs:
        raise InputError(f"{script} has no run command to measure")
    for place, line in enumerate(words):
        if line[:1] == ["jump"] and line[1:2] != ["SELF"]:
            raise InputError(f"{script} jumps to a file by name: use 'jump SELF' or 'include'")
        if line[:1] == ["jump"] and place > runs[-1]:
            raise InputError(f"the last run of {script} is in a loop: end it with one plain run")
    # A restart or data file of the user's must not be replaced, unless the script reads it back.
    words = words[: runs[-1] + 1]
    return [
        commands[place]
        for place, line in enumerate(words)
        if line[:1] not in (["write_restart"], ["write_data"]) or _is_read(line, words[place:])
    ]


def switch_to(setting: str) -> list[str]:
    style, *further_commands = (part.strip() for part in setting.split(";"))
    return [f"kspace_style {style}", *further_commands]


def _force_error_commands(commands: list[str], reference: str) -> list[str]:
    fixes = [line for line in map(words_of, commands) if line[:1] == ["fix"] and line[3:]]
    disturbing = {fix[1]: None for fix in fixes if fix[3].split("/")[0] in DISTURBING_FIXES}
    squares = (f"(f{axis}-f_drift_force[{column}])^2" for column, axis in enumerate("xyz", 1))
    return [
        *(f'if "$(is_defined(fix,{name}))" then "unfix {name}"' for name in disturbing),
        "run 0 post no",
        "fix drift_force all store/state 0 fx fy fz",
        *switch_to(reference),
        "pair_modify table 0",
        f"variable drift_error atom {'+'.join(squares)}",
        "compute drift_error all reduce ave v_drift_error",
        "thermo_style custom step c_drift_error",
        "run 0 post no",
        f'print "{ERROR_MARK} $(sqrt(c_drift_error))"',
    ]


def instrumented(commands: list[str], setting: str, reference: str, every: int) -> str:
    """Earlier runs keep the script's own kspace style, so all settings start from one state."""
    *preparation, run = commands
    _, count, *keywords = words_of(run)
    fewest = (MIN_SAMPLES - 1) * every
    too_short = (
        f"the last run is too short, as an error bar needs {MIN_SAMPLES} samples: "
        f"run at least {MIN_SAMPLES * every} steps, or lower --every"
    )
    if count.isdigit() and int(count) < fewest:
        raise InputError(too_short)
    lines = [
        *preparation,
        # Only LAMMPS knows the length of a run that has a variable or `upto`, or a restart's units.
        f"variable drift_steps equal {count}{'-step' if 'upto' in keywords else ''}",
        f"""if "${{drift_steps}} < {fewest}" then "print 'ERROR: {too_short}'" "quit 1\"""",
        "info system out log",
        *switch_to(setting),
        f"variable {FLOW_VARIABLE} equal mass(all)*(vcm(all,x)^2+vcm(all,y)^2+vcm(all,z)^2)/2",
        f"thermo_style custom step time temp etotal density v_{FLOW_VARIABLE}",
        "thermo_modify norm no flush yes format float %.15g",
        f"thermo {every}",
        f'print "{STEPS_MARK} ${{drift_steps}}"',
        f'print """{SETTING_MARK} {setting} """',
        run,
        *_force_error_commands(commands, reference),
    ]
    return "\n".join(lines) + "\n"
