"""Runs LAMMPS on an instrumented script, and shows how far it is."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Sequence
from pathlib import Path

from .script import SETTING_MARK, STEPS_MARK, switch_to
from .text import InputError, words_of


class Progress:
    """Follows LAMMPS's screen output. A terminal gets one line that changes, a file a few."""

    def __init__(self, title: str) -> None:
        self.stage = "preparing"
        self._title = title
        self._steps = 0.0
        self._first_step: int | None = None
        self._started = self._shown = time.monotonic()
        self._show(self.stage)

    def follow(self, line: str) -> None:
        word = next(iter(line.split()), "")
        if line.startswith(STEPS_MARK) and line.split()[-1].isdigit():
            self._steps = int(line.split()[-1])
        elif line.startswith(SETTING_MARK):
            self.stage = "running"
        elif self.stage == "running" and line.startswith("Loop time"):
            self.stage = "measuring the force error"
            self._show(self.stage)
        elif self.stage == "running" and word.isdigit():
            self._reach(int(word))

    def _reach(self, step: int) -> None:
        now = time.monotonic()
        if self._first_step is None:
            self._first_step, self._started = step, now
        done = step - self._first_step
        if done > 0 and now - self._shown > (0.5 if sys.stderr.isatty() else 60):
            left = (now - self._started) * (self._steps / done - 1) / 60
            outlook = f" of {self._steps}, {left:.1f} min left" if done <= self._steps else ""
            self._show(f"step {done}{outlook}")

    def _show(self, text: str) -> None:
        start, end = ("\r\033[K", "") if sys.stderr.isatty() else ("", "\n")
        print(f"{start}{self._title}: {text}", end=end, file=sys.stderr, flush=True)
        self._shown = time.monotonic()

    def finish(self, text: str) -> None:
        self._show(text)
        if sys.stderr.isatty():
            print(file=sys.stderr)


def _cannot_start(command: Sequence[str], problem: OSError) -> InputError:
    return InputError(f"cannot start {command[0]}: {problem}; check --lammps")


def refusal(lammps: Sequence[str], folder: Path, commands: list[str], setting: str) -> str | None:
    """LAMMPS's error for the kspace style of a setting, if it has one before there are atoms."""
    plugins = [command for command in commands if words_of(command)[:1] == ["plugin"]]
    text = "\n".join([*plugins, switch_to(setting)[0], ""])
    if "$" in text:  # only the whole script knows its variables
        return None
    with tempfile.TemporaryDirectory() as scratch:
        (script := Path(scratch) / "in.style").write_text(text, encoding="utf-8")
        command = [*lammps, "-in", str(script), "-log", "none", "-nocite"]
        try:
            done = subprocess.run(
                command, cwd=folder, stdout=subprocess.PIPE, text=True, errors="replace"
            )
        except OSError as problem:
            raise _cannot_start(lammps, problem) from problem
    return next((line for line in done.stdout.splitlines() if line.startswith("ERROR")), None)


def run_lammps(command: Sequence[str], folder: Path, title: str) -> bool:
    """Returns whether the measured run came to its end, and prints LAMMPS's error if any."""
    progress = Progress(title)
    last_lines: deque[str] = deque(maxlen=4)
    try:
        process = subprocess.Popen(
            command, cwd=folder, stdout=subprocess.PIPE, text=True, errors="replace"
        )
    except OSError as problem:
        raise _cannot_start(command, problem) from problem
    with process:
        for line in process.stdout or ():
            last_lines.append(line)
            progress.follow(line)
    progress.finish(f"failed while {progress.stage}" if process.returncode else "done")
    if process.returncode:
        print("".join(f"    {line}" for line in last_lines), end="", file=sys.stderr)
    return progress.stage not in ("preparing", "running")
