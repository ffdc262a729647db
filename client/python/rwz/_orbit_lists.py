"""The rows of a sweep: from arrays, a file or a data frame; and back from a row to the orbit that was asked for."""
import csv
import io
import os
from typing import Any, Callable

import numpy as np

from ._api import Message, message_class
from ._reading import read_orbits

# As the command line orders the axes of a grid.
_AXES = ("radius", "p", "separatrix_offset", "e", "energy", "angular_momentum", "periastron", "apastron", "velocity",
         "impact_parameter")


def _axes(arrays: dict[str, Any], dimensions: int) -> list[dict[str, Any]]:
    """None unless the rows are every combination of the numbers, which is so if each runs along a dimension of its own."""
    along = {name: [k for k, size in enumerate(array.shape, dimensions - array.ndim) if size != 1]
             for name, array in arrays.items()}
    used = [k for own in along.values() for k in own]
    if along.get("retrograde") or len(set(used)) < len(used) or any(len(own) > 1 for own in along.values()):
        return []
    names = [name for name in _AXES if name in arrays]
    if all(along[name] for name in names):
        names.sort(key=along.__getitem__)
    elif len(names) > 2:
        return []
    return [{"name": name, "values": arrays[name].ravel().tolist()} for name in names]


def _of_arrays(numbers: dict[str, Any]) -> Message:
    arrays = {key: np.asarray(values, dtype=bool if key == "retrograde" else float) for key, values in numbers.items()}
    try:
        spread = np.broadcast_arrays(*arrays.values())
    except ValueError:
        shapes = " and ".join(f"{name} has the shape {array.shape}" for name, array in arrays.items())
        raise ValueError(f"{shapes}, which do not match; for every combination, make the first a column, "
                         "as in p=[[8], [10]]") from None
    orbits = zip(*(array.ravel().tolist() for array in spread))
    rows = [{"line": line, "orbit": dict(zip(arrays, orbit))} for line, orbit in enumerate(orbits, 1)]
    return message_class("SweepSpec")(rows=rows, axes=_axes(arrays, spread[0].ndim) if rows else [])


def _as_csv(table: Any) -> str:
    names = getattr(getattr(table, "dtype", None), "names", None) or (table.keys() if hasattr(table, "keys") else None)
    if names is None:
        raise TypeError("orbits must be the path of a file, a DataFrame or a dict of columns")
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(names)
    for row in zip(*(np.asarray(table[name]).tolist() for name in names), strict=True):
        writer.writerow("" if cell != cell else cell for cell in row)
    return text.getvalue()


def sweep_spec(numbers: dict[str, Any], orbits: Any, columns: str | None, field: str | None) -> Message:
    """`numbers` are the keywords that name orbits. A data frame is read as a file is, so that a column which would change the
    physics, such as a spin, is refused and not ignored."""
    if orbits is None:
        if columns is not None:
            raise ValueError("columns names the columns of `orbits`, and there are none")
        return _of_arrays(numbers)
    if numbers.keys() - {"retrograde"} or np.ndim(numbers.get("retrograde", False)):
        raise ValueError(f"orbits clashes with {min(numbers)}: give a list of orbits, or arrays")
    flags = [*([f"--columns={columns}"] if columns else []), *([f"--field={field}"] if field else []),
             *(["--retrograde"] if numbers.get("retrograde") else [])]
    if isinstance(orbits, (str, os.PathLike)):
        return read_orbits(os.path.abspath(orbits), flags)
    spec = read_orbits("-", flags, _as_csv(orbits))
    for row in spec.rows:
        row.line -= 1  # the header is not a row of the frame
    return spec


def asked_orbits(header: Message, spec: Message | None) -> Callable[[int], dict[str, float]]:
    """Gives the numbers that named the orbit on a line. The server does not repeat those of an orbit that it refuses, so a
    job from `attach` has them only if it is a grid."""
    rows = {row.line: row.orbit for row in spec.sweep.rows} if spec is not None else {}

    def asked(line: int) -> dict[str, float]:
        numbers = {}
        if line in rows:
            numbers = {field.name: value for field, value in rows[line].ListFields()}
        elif header.axes:
            places = np.unravel_index(line - 1, [len(axis.values) for axis in header.axes])
            numbers = {axis.name: axis.values[int(place)] for axis, place in zip(header.axes, places)}
        if {"separatrix_offset", "e"} <= numbers.keys():
            numbers.setdefault("p", 6 + 2 * numbers["e"] + numbers["separatrix_offset"])
        if numbers.get("retrograde") and "angular_momentum" in numbers:
            numbers["angular_momentum"] = -abs(numbers["angular_momentum"])
        return numbers

    return asked
