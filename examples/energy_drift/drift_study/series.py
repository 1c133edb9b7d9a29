"""Joins the runs of one or several logs into series, each of which is one trajectory."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace

from .log import Run, State

Row = dict[str, float]


@dataclass
class Series:
    """Runs that continue each other, in the order of their steps."""

    runs: list[Run]
    left_out: list[Run] = field(default_factory=list)  # from the same logs

    def length(self) -> float:
        return self.runs[-1].last_step() - self.runs[0].first_step()

    def state(self) -> State:
        """A restarted run does not show all its settings, so each comes from any run that does."""
        known = {
            each.name: value
            for run in reversed(self.runs)
            for each in fields(State)
            if (value := getattr(run.state, each.name)) is not None
        }
        return replace(State(), **known)

    def rows(self) -> list[Row]:
        """The columns that all runs have. Where two runs overlap, the later one counts."""
        names = set.intersection(*(set(run.rows[0]) for run in self.runs))
        ends = [run.first_step() for run in self.runs[1:]] + [float("inf")]
        return [
            {name: row[name] for name in names}
            for run, end in zip(self.runs, ends)
            for row in run.rows
            if row["Step"] < end
        ]

    def jumps(self) -> list[float]:
        """The changes of the total energy at those joints whose step both runs have printed."""
        return [
            later.rows[0]["TotEng"] - row["TotEng"]
            for earlier, later in zip(self.runs, self.runs[1:])
            for row in earlier.rows
            if row["Step"] == later.first_step() and "TotEng" in row.keys() & later.rows[0].keys()
        ]

    def notes(self) -> list[str]:
        """Accounts for every step of the logs that is not in the series exactly once."""
        notes = []
        for earlier, later in zip(self.runs, self.runs[1:]):
            end, start = earlier.last_step(), later.first_step()
            if start < end:
                notes.append(
                    f"{later.log} replaces steps {start:.0f} to {end:.0f} of {earlier.log}"
                )
            elif start > end:
                notes.append(f"no log has the steps between {end:.0f} and {start:.0f}")
        for run in self.left_out:
            steps = f"steps {run.first_step():.0f} to {run.last_step():.0f}"
            notes.append(f"left out {steps} of {run.log}: that run is not part of this series")
        if not self.runs[-1].finished:
            notes.append(f"unfinished, read up to step {self.runs[-1].last_step():.0f}")
        return notes


def _alike(first: State, second: State) -> bool:
    shown = [
        (getattr(first, name), getattr(second, name)) for name in ("units", "timestep", "atoms")
    ]
    return (
        all(one == other for one, other in shown if one is not None and other is not None)
        and (first.setting, bool(first.per_atom)) == (second.setting, bool(second.per_atom))
        and bool(first.thermostats) == bool(second.thermostats)
    )


def _continues(series: Series, run: Run, across_logs: bool) -> bool:
    last = series.runs[-1]
    if run.marked or last.marked or not _alike(series.state(), run.state):
        return False
    if run.restarted:
        may_join = across_logs or run.log == last.log
        # Two runs that start from the same restart file are replicas, unless the first is empty.
        return may_join and (run.first_step() > series.runs[0].first_step() or not series.length())
    return run.follows is last and run.first_step() == last.last_step()


def join(logs: Sequence[Iterable[Run]], across_logs: bool = True) -> list[Series]:
    """One series for each log: the one that a study marked, that spans logs, or the longest."""
    runs_of = [list(runs) for runs in logs]
    every: list[Series] = []
    series_of: dict[Run, Series] = {}
    all_runs = (run for runs in runs_of for run in runs)
    for run in sorted(all_runs, key=lambda run: (run.first_step(), run.last_step())):
        fitting = [series for series in reversed(every) if _continues(series, run, across_logs)]
        gaps = [abs(series.runs[-1].last_step() - run.first_step()) for series in fitting]
        series = fitting[gaps.index(min(gaps))] if fitting else Series([])
        if not fitting:
            every.append(series)
        series.runs.append(run)
        series_of[run] = series

    def rank(run: Run) -> tuple[bool, bool, float]:
        series = series_of[run]
        return run.marked, any(other.log != run.log for other in series.runs), series.length()

    best = [series_of[max(reversed(runs), key=rank)] for runs in runs_of]
    chosen = {id(series): series for series in best}
    for runs, series in zip(runs_of, best):
        if not series.runs[0].marked:  # a study's other runs only prepare it
            series.left_out += [
                run
                for run in runs
                if id(series_of[run]) not in chosen and run.last_step() > run.first_step()
            ]
    return list(chosen.values())
