"""From a job's events to the classes of `results`."""
from __future__ import annotations

from collections import defaultdict
from typing import Any, Callable, Iterable, Iterator

import numpy as np
from google.protobuf import json_format

from ._api import Message
from ._arrays import array, get, joined, optional_record, record
from .results import (Adiabatic, Encounter, Fluxes, ForceTerms, Harmonics, InspiralSummary, Memory, MemoryTotal, Metric,
                      Orbit, Particle, Peak, Recoil, RecoilTerms, Result, SelfForce, Spectrum, StrainMemory, Sweep, Total,
                      Waveform)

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
    return {name: array(get(modes, name)) for name in ("l", "m", "cached")}


def _orbit(paths: Any, others: Others, **known: Any) -> Orbit:
    samples = (paths[0] if isinstance(paths, list) else paths).samples
    geodesic, summary = others["header"][0].orbit, others["orbit_summary"][0]
    known.update({name: samples.get(name) for name in ("t", "r", "phi", "seconds", "phase_error")})
    known.update({name: array(get(summary, name)) for name in summary.DESCRIPTOR.fields_by_name})
    return record(Orbit, geodesic, kind=geodesic.kind, adiabatic=record(Adiabatic, samples) if "p" in samples else None,
                  **known)


def _fluxes(modes: Any, others: Others, **known: Any) -> Fluxes:
    return record(Fluxes, modes, total=record(Total, others["total"][0]) if others["total"] else None, **known)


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
    return record(Sweep, rows, fluxes=fluxes, harmonics=harmonics if others["header"][0].with_harmonics else None,
                  failure=np.array([row.failure for row in listed] if rows is listed else rows.failure)[()], **known)


def _harmonic_modes(header: Message, row: Message) -> int:
    """How many follow a sweep's row."""
    return len(row.modes) if header.with_harmonics and not row.failure else 0


def _selfforce(forces: Any, others: Others, **known: Any) -> SelfForce:
    over_times = known["info"]["field"] == "scalar" and known["info"]["orbit"]["kind"] != "circular"
    terms, metric = others["selfforce_term"], others["metric"]
    return record(SelfForce, forces[0] if isinstance(forces, list) and not over_times else forces,
                  terms=record(ForceTerms, terms) if terms else None, metric=record(Metric, metric) if metric else None,
                  encounter=record(Encounter, others["encounter"][0]) if others["encounter"] else None, **known)


# For each command, the kind of event that makes the first axis, and the function that builds the result.
_BUILDERS: dict[str, tuple[str, Callable[..., Result]]] = {
    "flux": ("flux", _fluxes), "particle": ("particle", _particle), "waveform": ("waveform", _waveform),
    "spectrum": ("spectrum", _spectrum), "sweep": ("sweep_row", _sweep), "selfforce": ("selfforce", _selfforce),
    "orbit": ("path", _orbit), "harmonics": ("harmonics", _harmonics), "recoil": ("recoil", _recoil),
    "memory": ("memory", _memory)}


def _builder(header: Message) -> tuple[str, Callable[..., Result]]:
    if header.command not in _BUILDERS:
        raise ValueError(f"a {header.command} job is for the command line: rwz jobs watch {header.job}")
    return _BUILDERS[header.command]


def _of_job(others: Others) -> dict[str, Any]:
    info = json_format.MessageToDict(others["header"][0], preserving_proto_field_name=True)
    summary = others["inspiral_summary"][0] if others["inspiral_summary"] else None
    if times := get(summary, "range"):
        info["range"] = {"start": times.start, "stop": times.stop}
    return {"info": info, "inspiral_summary": optional_record(InspiralSummary, summary)}


def whole(events: Iterable[Message]) -> Result:
    by_kind: Others = defaultdict(list)
    for kind, content in joined(events):
        by_kind[kind].append(content)
    kind, build = _builder(by_kind["header"][0])
    return build(by_kind[kind], by_kind, **_of_job(by_kind), tolerance_met=by_kind["summary"][0].tolerance_met)


def each(events: Iterable[Message]) -> Iterator[Result]:
    contents = joined(events)
    header = next(contents)[1]
    wanted, build = _builder(header)
    before: Others = defaultdict(list, header=[header])
    of_job = _of_job(before)
    for kind, content in contents:
        if kind == wanted:
            if kind in ("sweep_row", "recoil"):
                count = 1 if kind == "recoil" else _harmonic_modes(header, content)
                before["recoil_summary" if kind == "recoil" else "harmonics"] = [next(contents)[1] for _ in range(count)]
            yield build(content, before, **of_job, tolerance_met=getattr(content, "tolerance_met", True))
        elif kind in ("orbit_summary", "inspiral_summary", "recoil_term"):
            before[kind].append(content)
            of_job = _of_job(before)
