"""Reduces one series of runs to the figures of the study."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from . import estimates
from .estimates import Array, Estimate
from .script import FLOW_VARIABLE
from .series import Row, Series
from .text import InputError
from .units import UNITS


@dataclass(frozen=True)
class Analysis:
    setting: str
    log: Path  # of the first run
    time_unit: str  # ns, or tau in lj units
    atoms: int
    temperature: float
    time: Array
    energy: Array  # in kT an atom, from zero
    drift: Estimate | None  # None under a thermostat or barostat, as is the noise
    noise: float | None
    force_error: float | None
    flow: float | None  # the largest kinetic energy of the centre of mass, in kT
    density: Estimate | None  # only under a thermostat or barostat
    seconds_per_step: float | None
    cpu_seconds_per_step: float | None
    notes: tuple[str, ...]


def _columns(rows: list[Row], path: Path) -> dict[str, Array]:
    if len(rows) < estimates.MIN_SAMPLES:
        raise InputError(
            f"the run in {path} has {len(rows)} lines of thermo output, and an error bar needs "
            f"{estimates.MIN_SAMPLES}: run longer or print more often (--every, for drift run)"
        )
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    for name, keyword in (("TotEng", "etotal"), ("Temp", "temp")):
        if name not in columns:
            raise InputError(f"{path} has no {name} column: add {keyword} to thermo_style")
        if (broken := columns["Step"][~np.isfinite(columns[name])]).size:
            raise InputError(f"{name} in {path} is not a number at step {broken[0]:.0f}")
    if (np.diff(columns["Step"]) <= 0).any():
        raise InputError(f"the steps in {path} do not rise: did two runs write to it at once?")
    if columns["Temp"].mean() <= 0:
        raise InputError(f"the temperature in {path} is zero, so there is no kT to measure in")
    return columns


def _elapsed(columns: dict[str, Array], timestep: float | None, path: Path) -> Array:
    if "Time" in columns:
        time = columns["Time"]
    elif timestep is not None:
        time = columns["Step"] * timestep
    else:
        raise InputError(f"{path} does not show the timestep: give --timestep")
    elapsed: Array = time - time[0]
    return elapsed


def analyse(series: Series, units: str | None = None, timestep: float | None = None) -> Analysis:
    """`units` and `timestep` stand in for what the logs do not show."""
    path, state = series.runs[0].log, series.state()
    columns = _columns(series.rows(), path)
    style = state.units or units
    if style is None:
        raise InputError(f"{path} does not show the unit style: give --units")
    atoms = int(columns["Atoms"][-1]) if "Atoms" in columns else state.atoms
    if not atoms:
        raise InputError(f"{path} does not show the number of atoms: wait for the run to end")
    constants = UNITS[style]
    time = _elapsed(columns, state.timestep or timestep, path) * constants.nanoseconds
    temperature = float(columns["Temp"].mean())
    thermal = constants.boltzmann * temperature
    per_atom = style == "lj" if state.per_atom is None else state.per_atom
    per_kt_and_atom = 1 / thermal / (1 if per_atom else atoms)
    energy = (columns["TotEng"] - columns["TotEng"][0]) * per_kt_and_atom

    notes = series.notes()
    if len(series.runs) > 1:
        steps = columns["Step"]
        joined = f"joined {len(series.runs)} runs, steps {steps[0]:.0f} to {steps[-1]:.0f}"
        if jumps := series.jumps():
            largest = max(map(abs, jumps)) * per_kt_and_atom
            joined += f"; the largest jump at a joint is {largest:.1e} kT/atom"
        notes.insert(0, joined)
    if state.thermostats:
        fixes = ", ".join(sorted(state.thermostats))
        notes.append(f"no drift or noise, as fix {fixes} does not conserve the energy")
    flow, density = columns.get(f"v_{FLOW_VARIABLE}"), columns.get("Density")
    run = max(series.runs, key=lambda each: (each.finished, len(each.rows)))
    wall, share, error = run.seconds_per_step, run.cpu_share, run.force_error
    return Analysis(
        setting=state.setting or path.name,
        log=path,
        time_unit="tau" if style == "lj" else "ns",
        atoms=atoms,
        temperature=temperature,
        time=time,
        energy=energy,
        drift=None if state.thermostats else estimates.drift(time, energy),
        noise=None if state.thermostats else estimates.noise(columns["Step"], energy),
        force_error=None if error is None else error / constants.two_charge_force,
        flow=None if flow is None else flow.max() * constants.kinetic_to_energy / thermal,
        density=estimates.mean(density) if density is not None and state.thermostats else None,
        seconds_per_step=wall,
        cpu_seconds_per_step=wall * share if wall and share else None,
        notes=tuple(notes),
    )
