"""Reads the runs of a LAMMPS log, with thermo output in one-line, multi or yaml style."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from .script import ERROR_MARK, SETTING_MARK
from .text import InputError, read_text, words_of
from .units import UNITS

THERMOSTAT = re.compile(r"(^|/)(nvt|npt|nph|langevin|gle|gld|gjf)(/|$)|^(temp|press)/")
CHANGES_ATOM_COUNT = ("read_data", "read_restart", "replicate", "create_atoms", "delete_atoms")
# After one of these, a run does not continue the trajectory of the run before it.
DISTURBS_ATOMS = ("velocity", "minimize", "displace_atoms", "change_box", "set", "read_dump")
# The first line of a log. It may follow the unfinished last line of another that was cut off.
BANNER = re.compile(r"LAMMPS \(\d+ \w+ \d{4}")


@dataclass
class State:
    """What the commands before a run have set. None is for what the log does not tell."""

    units: str | None = None
    timestep: float | None = None
    atoms: int | None = None
    per_atom: bool | None = None  # thermo_modify norm
    setting: str | None = None
    thermostats: frozenset[str] = frozenset()


@dataclass(eq=False)
class Run:
    log: Path
    state: State
    marked: bool  # as the measured run of a study
    restarted: bool  # whether it starts from a restart file, with the atoms undisturbed
    follows: Run | None  # the run before it in the script, if the atoms are undisturbed since
    rows: list[dict[str, float]] = field(default_factory=list)
    finished: bool = False
    seconds_per_step: float | None = None
    cpu_share: float | None = None
    force_error: float | None = None

    def first_step(self) -> float:
        return self.rows[0]["Step"]

    def last_step(self) -> float:
        return self.rows[-1]["Step"]


def _numbers(words: list[str]) -> list[float] | None:
    try:
        return [float(word) for word in words]
    except ValueError:
        return None


class _Reader:
    def __init__(self, log: Path) -> None:
        self.runs: list[Run] = []
        self._log = log
        self._start_over()

    def _start_over(self) -> None:
        self._state = State()
        self._marked = False
        self._minimizing = False
        self._restarted = False
        # Screen output shows no commands, so its runs cannot be known to follow each other.
        self._shows_commands = False
        self._previous: Run | None = None
        self._open: Run | None = None
        self._columns: list[str] = []
        self._first_valid_step = 0

    def read(self, line: str) -> None:
        if BANNER.search(line):
            self._start_over()
        elif not (self._read_thermo(line) or self._read_report(line)):
            self._read_command(words_of(line))

    def _begin(self, columns: list[str]) -> Run:
        follows = self._previous if self._shows_commands else None
        self._open = Run(self._log, replace(self._state), self._marked, self._restarted, follows)
        self._columns, self._previous = columns, self._open
        self._marked, self._restarted, self._first_valid_step = False, False, 0
        if not self._minimizing:
            self.runs.append(self._open)
        return self._open

    def _read_thermo(self, line: str) -> bool:
        is_yaml = line.startswith(("keywords: [", "- ["))
        words = re.findall(r"[^\s,']+", line.partition("[")[2][:-1]) if is_yaml else line.split()
        if step := re.match(r"-+ Step +(\d+) -+ CPU", line):
            run = self._open if self._open and not self._columns else self._begin([])
            run.rows.append({"Step": float(step[1])})
        elif "Step" in words and "=" not in words and self._is_header(words):
            self._begin(words)
        elif self._open is None:
            return False
        elif shake := re.match(r"SHAKE stats .* on step (\d+)", line):
            # In older releases the lines that follow are all numbers, and start with a type.
            self._first_valid_step = int(shake[1])
        elif self._columns and len(words) == len(self._columns) and (values := _numbers(words)):
            row = dict(zip(self._columns, values))
            if row["Step"] >= self._first_valid_step:
                self._open.rows.append(row)
        elif not self._columns and words[1:2] == ["="] and (values := _numbers(words[2::3])):
            self._open.rows[-1].update(zip(words[::3], values))
        else:
            return False
        return True

    @staticmethod
    def _is_header(words: list[str]) -> bool:
        """Column names are capitalised or have a prefix such as c_; commands and prose are not."""
        names = all(re.fullmatch(r"([A-Z]|[cfv]_)\S*", word) for word in words)
        return names or ("TotEng" in words and words[0] == "Step")

    def _read_report(self, line: str) -> bool:
        last = self.runs[-1] if self.runs and not self._minimizing else None
        if loop := re.match(r"Loop time of (\S+) on \d+ procs for (\d+) steps with (\d+)", line):
            self._state.atoms = int(loop[3])
            if self._open:
                self._open.finished, self._open.state.atoms = True, int(loop[3])
                self._open.seconds_per_step = float(loop[1]) / max(int(loop[2]), 1)
            self._open = None
        elif last and (share := re.match(r"([\d.]+)% CPU use", line)):
            last.cpu_share = float(share[1]) / 100
        elif count := re.fullmatch(r"(?:Deleted \d+ atoms, new total = )(\d+)|(\d+) atoms", line):
            self._state.atoms = int(count[1] or count[2])
        elif line.startswith(SETTING_MARK):
            self._state.setting, self._marked = line[len(SETTING_MARK) :].strip(), True
        elif line.startswith(ERROR_MARK) and (values := _numbers(line.split()[-1:])):
            for run in (run for run in self.runs if run.marked):
                run.force_error = values[0]
        elif line.startswith("Reading restart file"):
            self._restarted, self._previous = True, None
        # Screen output and LAMMPS's `info` show these settings without their commands.
        elif (units := re.fullmatch(r"Unit(?: style *:|s +=) (\w+)", line)) and units[1] in UNITS:
            self._state.units = units[1]
        elif shown := re.fullmatch(r"Time step *: (\S+)", line):
            self._read_command(["timestep", shown[1]])
        else:
            return False
        return True

    def _read_command(self, words: list[str]) -> None:
        # A command with variables is logged twice, the second time with their values.
        if not words or any("$" in word for word in words):
            return
        state, (name, *rest) = self._state, words
        if name in (*DISTURBS_ATOMS, *CHANGES_ATOM_COUNT, "clear"):
            self._restarted, self._previous = name == "read_restart", None
        if name == "clear":
            self._state = State()
        elif name == "units" and rest and rest[0] in UNITS:
            state.units, state.timestep = rest[0], UNITS[rest[0]].default_timestep
        elif name == "timestep" and (values := _numbers(rest)):
            state.timestep = values[0]
        elif name == "kspace_style":
            state.setting = " ".join(rest)
        elif name == "thermo_style":
            state.per_atom = None
        elif name == "thermo_modify" and "norm" in rest[:-1]:
            state.per_atom = rest[rest.index("norm") + 1] in ("yes", "on", "true", "1")
        elif name == "fix" and rest[2:] and THERMOSTAT.search(rest[2]):
            state.thermostats |= {rest[0]}
        elif name == "unfix":
            state.thermostats -= set(rest)
        elif name in ("run", "minimize"):
            self._minimizing, self._open = name == "minimize", None
            self._shows_commands = True
        elif name in CHANGES_ATOM_COUNT:
            state.atoms = None
            if name == "read_restart":  # the file brings its own timestep
                state.timestep = None


def read_runs(path: Path) -> list[Run]:
    """The runs of a log, or of several that were concatenated. They may be unfinished."""
    reader = _Reader(path)
    lines = read_text(path).split("\n")
    # A row that is still being written may end in the middle of a number.
    if not (lines[-1].startswith(ERROR_MARK) or lines[-1].endswith(" atoms")):
        lines.pop()
    for line in lines:
        reader.read(line.strip())
    runs = [run for run in reader.runs if run.rows]
    if not runs:
        raise InputError(f"{path} has no thermo output of a run with a Step column")
    for run in runs:
        # The last entry of an unfinished multi-line log may lack values.
        run.rows = [row for row in run.rows if row.keys() == run.rows[0].keys()]
        for row in run.rows:
            if "TotEng" not in row and {"PotEng", "KinEng"} <= row.keys():
                row["TotEng"] = row["PotEng"] + row["KinEng"]
    return runs
