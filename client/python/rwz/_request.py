"""From a function's keywords to a job on a server."""
import reprlib
from typing import Any, Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from . import _trajectory
from ._api import Message, choose, message_class
from ._connection import Connection, connect
from .job import Job, start
from .results._modes import mode_pair

# Solver version 1 ignores these. A later one refuses those that it does not know.
_LATER_ORBIT = ("periastron", "apastron", "velocity", "impact_parameter", "retrograde", "mass_ratio",
                "separatrix_offset", "initial_phase_r", "initial_phase_phi")
_ORBIT = ("radius", "p", "e", "energy", "angular_momentum", "isco", *_LATER_ORBIT)
# A server with an earlier api_revision ignores these fields of a sweep.
_REVISIONS = {"harmonics": 1, "skip_invalid": 1, "selfforce": 2}


def given(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _mode_list(modes: Any) -> list[tuple[int, int]]:
    """A lone (l, m) is a list of one."""
    items = list(modes) if isinstance(modes, Iterable) and not isinstance(modes, str) else None
    if items is None or (items and not any(isinstance(item, Iterable) for item in items)):
        return [mode_pair(modes if items is None else tuple(items))]
    return [mode_pair(item) for item in items]


def _set(spec: Message, key: str, value: Any) -> None:
    if key == "modes":
        spec.modes.extend(message_class("Mode")(l=degree, m=order) for degree, order in value)
        if not spec.modes:
            raise ValueError("modes is empty; leave it out to add l until the sum converges")
        return
    target = spec.orbit if key in _ORBIT else spec if key in spec.DESCRIPTOR.fields_by_name else spec.numerics
    field = "step" if key == "dtau" else key
    if target.DESCRIPTOR.fields_by_name[field].enum_type:
        choose(target, field, value)
        return
    try:
        setattr(target, field, value.item() if isinstance(value, np.generic) else value)
    except TypeError:
        wanted = target.DESCRIPTOR.fields_by_name[field]
        noun = {wanted.TYPE_DOUBLE: "one number", wanted.TYPE_BOOL: "True or False"}.get(wanted.type, "a whole number")
        advice = "; rwz.sweep takes many orbits" if key in _ORBIT and np.ndim(value) else ""
        raise TypeError(f"{key} must be {noun}, and not {reprlib.repr(value)}{advice}") from None


def _require_support(connection: Connection, spec: Message) -> None:
    """Solver version 1 ignores the later names of an orbit, and so could compute another one. A server from before
    trajectories would likewise ignore a range, and give the totals over all time."""
    if spec.orbit.isco or spec.HasField("path") or spec.flux.HasField("u") or spec.spectrum.HasField("u"):
        _trajectory.is_stored(connection, "")
    orbits = [spec.orbit, *(row.orbit for row in spec.sweep.rows)]
    later = {field.name for orbit in orbits for field, _ in orbit.ListFields()}.intersection(_LATER_ORBIT)
    of_sweep = {field.name for field, _ in spec.sweep.ListFields()}.intersection(_REVISIONS)
    if not later and not of_sweep:
        return
    status = connection.call("GetStatus", message_class("StatusRequest")(), "ServerStatus")
    if unknown := (later if status.solver_version < 2 else set()) | {
            name for name in of_sweep if status.api_revision < _REVISIONS[name]}:
        raise RuntimeError(f"the server is too old to know {min(unknown)}; upgrade it")


def start_job(kind: str, details: dict[str, Any] | Message, options: Mapping[str, Any]) -> Job[Any]:
    settings = given(**options)
    for key in "a", "spin":
        if np.any(np.asarray(settings.pop(key, 0)) != 0):
            raise ValueError(f"{key} must be 0: the black hole does not spin, as rwz is for Schwarzschild alone")
    if "modes" in settings:
        settings["modes"] = _mode_list(settings["modes"])
    where = {key: settings.pop(key) for key in ("server", "cache", "threads", "local") if key in settings}
    name, progress = settings.pop("name", ""), settings.pop("progress", None)
    columns = _trajectory.columns_of(settings.pop("trajectory")) if "trajectory" in settings else None
    spec = message_class("JobSpec")(**{kind: details})
    getattr(spec, kind).SetInParent()
    for key, value in settings.items():
        _set(spec, key, value)
    connection = connect(**where)
    _require_support(connection, spec)
    if columns:
        spec.orbit.trajectory = _trajectory.send(connection, columns)
    return start(connection, spec, name, progress)


def listed(values: ArrayLike) -> Any:
    return np.asarray(values, dtype=float).ravel().tolist()


def harmonic_span(n: tuple[int, int] | int | None) -> Message:
    spec = message_class("HarmonicsSpec")()
    if n is not None:
        ends = np.asarray(n)
        if ends.dtype.kind not in "iu" or ends.shape not in ((), (2,)):
            raise ValueError(f"n = {n} is not allowed: it must be a whole number, or (first, last) such as (-5, 20)")
        spec.n.SetInParent()
        spec.n.first, spec.n.last = np.broadcast_to(ends, 2).tolist()
    return spec
