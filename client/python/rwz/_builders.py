"""From a job's events to the classes of `results`."""
from __future__ import annotations

from collections import defaultdict
from typing import Any, Callable, Iterable, Iterator

import numpy as np
from google.protobuf import json_format

from ._api import Message
from ._arrays import array, get, joined, optional_record, record
from ._orbit_lists import asked_orbits
from .results import (Adiabatic, Convergence, Encounter, Fluxes, ForceTerms, Harmonics, InspiralSummary, Memory, MemoryTotal,
                      Metric, ModeSettings, Orbit, Particle, Peak, Recoil, RecoilTerms, Result, SelfForce, Snapshot, Spectrum,
                      StrainMemory, Sweep, SweepOrbits, Tail, TailSeries, Total, Waveform)

Others = defaultdict[str, list[Message]]


def _samples(modes: Any) -> Any:
    if isinstance(modes, list):
        return [_samples(mode) for mode in modes]
    return modes.samples if isinstance(modes.samples, dict) else list(modes.samples)


def _shared(modes: Any, name: str) -> Any:
    """A column that is the same in every mode."""
    return array(get(_samples(modes[0] if isinstance(modes, list) else modes), name))


def _only(messages: list[Message], name: str) -> Any:
    return array(get(_samples(messages[0]), name)) if messages else None


def _of_modes(modes: Any) -> dict[str, Any]:
    return {**{name: array(get(modes, name)) for name in ("l", "m", "cached")},
            "mode_tolerance_met": array(get(modes, "tolerance_met")),
            "settings": optional_record(ModeSettings, get(modes, "settings"))}


def _orbit(paths: Any, others: Others, **known: Any) -> Orbit:
    samples = (paths[0] if isinstance(paths, list) else paths).samples
    geodesic, summary = others["header"][0].orbit, others["orbit_summary"][0]
    known.update({name: samples.get(name) for name in ("t", "r", "phi", "seconds", "phase_error")})
    known.update({name: array(get(summary, name)) for name in summary.DESCRIPTOR.fields_by_name})
    return record(Orbit, geodesic, kind=geodesic.kind, adiabatic=record(Adiabatic, samples) if "p" in samples else None,
                  **known)


def _fluxes(modes: Any, others: Others, **known: Any) -> Fluxes:
    return record(Fluxes, modes, total=record(Total, others["total"][0]) if others["total"] else None,
                  **_of_modes(modes), **known)


def _particle(modes: Any, others: Others, **known: Any) -> Particle:
    return record(Particle, _samples(modes), t=_shared(modes, "t"), r=_shared(modes, "r"), **_of_modes(modes), **known)


def _peak(peaks: Message | list[Message | None] | None) -> Peak | None:
    """A mode that has none is not at an end."""
    at_end = array(get(peaks, "at_end"))
    return None if at_end is None else record(Peak, peaks, at_end=at_end == 1)


def _waveform(modes: Any, others: Others, **known: Any) -> Waveform:
    observed = others["polarizations"]
    return record(Waveform, _samples(modes), u=_shared(modes, "u"), seconds=_shared(modes, "seconds"),
                  h_plus=_only(observed, "h_plus"), h_cross=_only(observed, "h_cross"), h_error=_only(observed, "error"),
                  peak=_peak(get(modes, "peak")), memory=optional_record(StrainMemory, get(modes, "memory")),
                  **_of_modes(modes), **known)


def _spectrum(modes: Any, others: Others, **known: Any) -> Spectrum:
    total = others["spectrum_total"]
    return record(Spectrum, _samples(modes), omega=_shared(modes, "omega"), total=_only(total, "de_domega"),
                  total_error=_only(total, "error"), **_of_modes(modes), **known)


def _padded(columns: Any, before: int, after: int) -> Any:
    if isinstance(columns, dict):
        return {name: _padded(column, before, after) for name, column in columns.items()}
    return np.pad(columns.astype(np.result_type(columns, float)), (before, after), constant_values=np.nan)


def _harmonics(modes: Any, others: Others, **known: Any) -> Harmonics:
    """Each mode has its own range of n, so all are padded to one."""
    listed = modes if isinstance(modes, list) else [modes]
    first, last = (int(pick(mode.samples["n"][end] for mode in listed)) for pick, end in ((min, 0), (max, -1)))
    samples = [_padded(mode.samples, mode.samples["n"][0] - first, last - mode.samples["n"][-1])
               if len(listed) > 1 else mode.samples for mode in listed]
    return record(Harmonics, samples if modes is listed else samples[0], n=np.arange(first, last + 1),
                  remainder=array(get(modes, "remainder")), **_of_modes(modes), **known)


def _recoil(series: Any, others: Others, **known: Any) -> Recoil:
    samples = (series[0] if isinstance(series, list) else series).samples
    columns = {name: samples.get(name) for name in ("u", "pdot_x", "pdot_y", "error", "seconds")}
    return record(Recoil, others["recoil_summary"][0], terms=record(RecoilTerms, others["recoil_term"]), **columns, **known)


def _memory(modes: Any, others: Others, **known: Any) -> Memory:
    total = others["memory_total"]
    return record(Memory, modes, total=record(MemoryTotal, total[0]) if total else None, **known)


def _sweep(rows: Any, others: Others, **known: Any) -> Sweep:
    listed = rows if isinstance(rows, list) else [rows]
    waves = iter(others["harmonics"])
    fluxes: list[Fluxes | None] = []
    harmonics: list[Harmonics | None] = []
    for row in listed:
        own = {"info": known["info"], "tolerance_met": row.tolerance_met, "inspiral_summary": None}
        fluxes.append(None if row.failure else _fluxes(list(row.modes), defaultdict(list, total=[row.total]), **own))
        modes = [next(waves) for _ in range(_harmonic_modes(others["header"][0], row))]
        harmonics.append(_harmonics(modes, others, **own) if modes else None)
    header, asked = others["header"][0], others["asked"][0]
    orbits = [{**asked(row.line), **_known_orbit(row)} for row in listed]
    labels = {name: np.array([row.labels[k] if k < len(row.labels) else "" for row in listed])[() if rows is listed else 0]
              for k, name in enumerate(header.label_names)}
    known["tolerance_met"] = known["tolerance_met"] and all(row.skipped or not row.failure for row in listed)
    known.update(orbit=record(SweepOrbits, orbits if rows is listed else orbits[0]), labels=labels or None,
                 row_tolerance_met=array(get(rows, "tolerance_met")))
    return record(Sweep, rows, fluxes=fluxes, harmonics=harmonics if header.with_harmonics else None,
                  failure=np.array([row.failure for row in listed] if rows is listed else rows.failure)[()], **known)


def _known_orbit(row: Message) -> dict[str, Any]:
    if not row.HasField("orbit"):
        return {"kind": ""}
    return {field.name: get(row.orbit, field.name) for field in row.orbit.DESCRIPTOR.fields}


def _harmonic_modes(header: Message, row: Message) -> int:
    """How many follow a sweep's row."""
    return len(row.modes) if header.with_harmonics and not row.failure else 0


def _selfforce(forces: Any, others: Others, **known: Any) -> SelfForce:
    over_times = known["info"]["field"] == "scalar" and known["info"]["orbit"]["kind"] != "circular"
    terms, metric = others["selfforce_term"], others["metric"]
    return record(SelfForce, forces[0] if isinstance(forces, list) and not over_times else forces,
                  terms=record(ForceTerms, terms) if terms else None, metric=record(Metric, metric) if metric else None,
                  encounter=record(Encounter, others["encounter"][0]) if others["encounter"] else None, **known)


def _snapshot(slices: Any, others: Others, **known: Any) -> Snapshot:
    """A mode has an event for each slice, and the slices can differ in length."""
    by_mode: dict[tuple[int, int], list[Message]] = defaultdict(list)
    for own in slices if isinstance(slices, list) else [slices]:
        by_mode[own.l, own.m].append(own)
    modes = list(by_mode.values())
    length = max(len(own.points) for mode in modes for own in mode)
    points = [[[*own.points, *[None] * (length - len(own.points))] for own in mode] for mode in modes]
    facts = [{"l": mode[0].l, "m": mode[0].m, "settings": get(mode[-1], "settings"),
              **{name: all(getattr(own, name) for own in mode) for name in ("cached", "tolerance_met")}} for mode in modes]
    axis: Any = slice(None) if isinstance(slices, list) else 0
    return record(Snapshot, points[axis], tau=array(get(modes[0], "tau")), **_of_modes(facts[axis]), **known)


def _convergence(points: Any, others: Others, **known: Any) -> Convergence:
    columns = {name: array(get(points, name)) for name in ("value", "relative_error", "floor", "cached")}
    return record(Convergence, next(iter(others["convergence_fit"]), None), **columns, **known)


def _tail(tails: Any, others: Others, **known: Any) -> Tail:
    tail = tails[0] if isinstance(tails, list) else tails
    return record(Tail, tail, series=record(TailSeries, list(tail.series)), **known)


# For each command, the kind of event that makes the first axis, and the function that builds the result.
_BUILDERS: dict[str, tuple[str, Callable[..., Result]]] = {
    "flux": ("flux", _fluxes), "particle": ("particle", _particle), "waveform": ("waveform", _waveform),
    "spectrum": ("spectrum", _spectrum), "sweep": ("sweep_row", _sweep), "selfforce": ("selfforce", _selfforce),
    "orbit": ("path", _orbit), "harmonics": ("harmonics", _harmonics), "recoil": ("recoil", _recoil),
    "memory": ("memory", _memory), "snapshot": ("snapshot", _snapshot), "converge": ("convergence_point", _convergence),
    "tail": ("tail", _tail)}


def _builder(header: Message) -> tuple[str, Callable[..., Result]]:
    if header.command not in _BUILDERS:
        raise ValueError(f"a {header.command} job is newer than this package; upgrade it, or run: rwz jobs watch {header.job}")
    return _BUILDERS[header.command]


def _of_job(others: Others) -> dict[str, Any]:
    info = json_format.MessageToDict(others["header"][0], preserving_proto_field_name=True)
    summary = others["inspiral_summary"][0] if others["inspiral_summary"] else None
    if times := get(summary, "range"):
        info["range"] = {"start": times.start, "stop": times.stop}
    return {"info": info, "inspiral_summary": optional_record(InspiralSummary, summary)}


def whole(events: Iterable[Message], spec: Message | None) -> Result:
    by_kind: Others = defaultdict(list)
    for kind, content in joined(events):
        by_kind[kind].append(content)
    kind, build = _builder(by_kind["header"][0])
    by_kind["asked"] = [asked_orbits(by_kind["header"][0], spec)]
    return build(by_kind[kind], by_kind, **_of_job(by_kind), tolerance_met=by_kind["summary"][0].tolerance_met)


def each(events: Iterable[Message], spec: Message | None) -> Iterator[Result]:
    contents = joined(events)
    header = next(contents)[1]
    wanted, build = _builder(header)
    before: Others = defaultdict(list, header=[header], asked=[asked_orbits(header, spec)])
    of_job = _of_job(before)
    for kind, content in contents:
        if kind == wanted:
            if kind in ("sweep_row", "recoil"):
                count = 1 if kind == "recoil" else _harmonic_modes(header, content)
                before["recoil_summary" if kind == "recoil" else "harmonics"] = [next(contents)[1] for _ in range(count)]
            met = content.resolved if kind == "tail" else getattr(content, "tolerance_met", True)
            yield build(content, before, **of_job, tolerance_met=met)
        elif kind in ("orbit_summary", "inspiral_summary", "recoil_term"):
            before[kind].append(content)
            of_job = _of_job(before)
