"""A result as a file. The program rwz writes it, so that there is one writer of each format."""
import os
from typing import NamedTuple

from ._api import Message, as_dict, message_class
from ._programs import Place, run_rwz

_FLAGS = {"start": "from", "stop": "to"}


class Origin(NamedTuple):
    place: Place
    waveform: bytes
    """The JobSpec of a waveform whose modes were listed; else empty."""


def origin_of(place: Place, spec: Message | None) -> Origin:
    return Origin(place, spec.SerializeToString() if spec is not None and spec.HasField("waveform") and spec.modes else b"")


def _flags(message: Message, names: dict[str, str]) -> list[str]:
    words, values = [], as_dict(message)
    for field, value in message.ListFields():
        flag = "--" + names.get(field.name, field.name).replace("_", "-")
        if field.name == "modes":
            words += [f"--mode={mode.l},{mode.m}" for mode in value]
        elif field.name == "observer":
            words += [f"--{name}={angle}" for name, angle in values["observer"].items()]
        elif field.message_type:
            words += _flags(value, {"step": "dtau"} if field.name == "numerics" else _FLAGS)
        else:
            words.append(flag if value is True else f"{flag}={values[field.name]}")
    return words


def _command(origin: Origin, job: str, path: str, flags: list[str]) -> list[str]:
    """A waveform's HDF5 needs every m of every l, so one that lacks some is asked for again, by the command that adds them."""
    spec = message_class("JobSpec").FromString(origin.waveform)
    listed = {(mode.l, abs(mode.m)) for mode in spec.modes}
    lacking = listed and len(listed) < sum(degree + 1 for degree in range(min(listed)[0], max(listed)[0] + 1))
    if lacking and path.lower().endswith((".h5", ".hdf5")) and not spec.orbit.trajectory:
        return ["waveform", *_flags(spec, {}), *flags]
    return ["jobs", "watch", *flags, "--", job]


def _identity(path: str) -> tuple[int, int] | None:
    return (os.stat(path).st_ino, os.stat(path).st_mtime_ns) if os.path.exists(path) else None


def save(origin: Origin | None, job: str, path: str, per_mode: bool) -> None:
    if origin is None:
        raise ValueError("only a job's whole result can be saved; for a part of one, use to_pandas().to_csv(path)")
    before = _identity(path)
    flags = [*origin.place.flags(), f"--output={path}", *["--per-mode"] * per_mode]
    outcome = run_rwz("save()", _command(origin, job, path, flags))
    # A missed tolerance or a failed row also sets the status, but the file appears only if it is whole.
    if outcome.status != 0 and _identity(path) in (None, before):
        error = outcome.failure()
        raise type(error)(f"{error}; ask for the waveform with lmax") if "every m" in str(error) else error
