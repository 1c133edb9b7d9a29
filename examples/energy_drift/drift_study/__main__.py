"""Measures the energy drift of LAMMPS runs. Prints a table, and writes drift.csv and drift.png."""

from __future__ import annotations

import argparse
import math
import os
import re
import shlex
import sys
from pathlib import Path

from . import report
from .analysis import analyse
from .log import read_runs
from .runner import refusal, run_lammps
from .script import commands_to_last_run, instrumented
from .series import join
from .text import InputError
from .units import UNITS

PROJECT_LAMMPS = Path(__file__).resolve().parents[3] / "scripts" / "lmp"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="drift", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)

    run = commands.add_parser("run", help="repeat a script's last run under each kspace setting")
    add = run.add_argument
    add("script", type=Path, help="an NVE input script; LAMMPS runs in its folder")
    add("settings", nargs="+", metavar="setting", help='as in "pppm 1e-4; kspace_modify diff ad"')
    add("--reference", default="periodize 1e-9", help="for the force error (default: %(default)s)")
    add("--every", type=int, default=20, help="steps between samples (default: %(default)s)")
    add("--var", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"))
    add("--lammps", default=shlex.quote(str(PROJECT_LAMMPS)), help="default: scripts/lmp")
    run.set_defaults(units=None, timestep=None, apart=True)

    logs = commands.add_parser(
        "analyse", help="analyse LAMMPS logs; a chain of restarts is one row"
    )
    logs.add_argument("logs", nargs="+", type=Path, metavar="log")
    logs.add_argument("--apart", action="store_true", help="never join the runs of two logs")
    logs.add_argument("--units", choices=UNITS, help="for logs that do not show it")
    logs.add_argument("--timestep", type=float, help="for logs that do not show it")

    for command in (run, logs):
        command.add_argument("-o", "--output", type=Path, default=Path("drift-results"))
    arguments = parser.parse_args()
    if arguments.command == "run" and arguments.every < 1:
        parser.error("--every must be at least 1")
    if arguments.timestep is not None and not 0 < arguments.timestep < math.inf:
        parser.error("--timestep must be positive")
    return arguments


def run_settings(arguments: argparse.Namespace) -> list[Path]:
    """Returns the logs of the runs that came to their end."""
    commands, folder = commands_to_last_run(arguments.script), arguments.script.parent
    # LAMMPS runs in the script's folder, where a relative path would mean something else.
    lammps = [
        os.path.abspath(word) if "/" in word and os.path.exists(word) else word
        for word in shlex.split(arguments.lammps)
    ]
    variables = [word for pair in arguments.var for word in ("-var", *pair)]
    # All that can be found wrong without a run is found before the first.
    texts = [
        instrumented(commands, setting, arguments.reference, arguments.every)
        for setting in arguments.settings
    ]
    if problem := refusal(lammps, folder, commands, arguments.reference):
        raise InputError(f"LAMMPS refuses the --reference '{arguments.reference}': {problem}")
    usable = []
    for number, (setting, text) in enumerate(zip(arguments.settings, texts), 1):
        if problem := refusal(lammps, folder, commands, setting):
            print(f"drift: LAMMPS refuses the setting '{setting}': {problem}", file=sys.stderr)
        else:
            usable.append((number, setting, text))

    arguments.output.mkdir(parents=True, exist_ok=True)
    logs = []
    for number, setting, text in usable:
        name = f"{number}-" + re.sub(r"[^\w.-]+", "_", setting)[:60]
        script, log = (arguments.output / f"{name}.{end}" for end in ("in", "log"))
        script.write_text(text, encoding="utf-8")
        files = ["-in", str(script.resolve()), "-log", str(log.resolve())]
        title = f"[{number}/{len(arguments.settings)}] {setting}"
        if run_lammps([*lammps, *files, "-nocite", *variables], folder, title):
            logs.append(log)
    return logs


def study(arguments: argparse.Namespace) -> bool:
    """Reports whatever can be analysed, and returns whether that was everything."""
    running = arguments.command == "run"
    logs = []
    for path in run_settings(arguments) if running else arguments.logs:
        try:
            logs.append(read_runs(path))
        except InputError as problem:
            print(f"drift: {problem}", file=sys.stderr)
    every_series = join(logs, across_logs=not arguments.apart)
    analyses = []
    for series in every_series:
        try:
            analyses.append(analyse(series, arguments.units, arguments.timestep))
        except InputError as problem:
            print(f"drift: {problem}", file=sys.stderr)
    if len({analysis.time_unit for analysis in analyses}) > 1:
        raise InputError("logs in lj units have no nanoseconds: analyse them apart from the others")
    if analyses:
        print(report.table(analyses), end="")
        for analysis in analyses:
            for note in analysis.notes:
                print(f"{analysis.log}: {note}", file=sys.stderr)
        arguments.output.mkdir(parents=True, exist_ok=True)
        report.write_csv(analyses, arguments.output / "drift.csv")
        report.write_plot(analyses, arguments.output / "drift.png")
        print(f"wrote drift.csv and drift.png in {arguments.output}", file=sys.stderr)
    wanted = arguments.settings if running else arguments.logs
    return len(logs) == len(wanted) and len(analyses) == len(every_series)


if __name__ == "__main__":
    try:
        sys.exit(0 if study(parse_arguments()) else 1)
    except (InputError, OSError) as problem:
        sys.exit(f"drift: {problem}")
    except KeyboardInterrupt:
        sys.exit("\ndrift: interrupted; 'drift analyse' reads the logs written so far")
