"""What every part of a result can do: be compared, shown in short, and made into a table."""
import dataclasses
import textwrap
from typing import Any, Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from .._optional import optional_module

Integers = NDArray[np.int64]
Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Booleans = NDArray[np.bool_]
Texts = NDArray[np.str_]
Table = dict[str, Any]
Tables = dict[str, Callable[[], Table]]

# These say how the numbers were fetched, and not what they are.
_NOT_COMPARED = ("cached", "job")


def parts(record: Any) -> dict[str, Any]:
    """The fields that are not None."""
    return {field.name: value for field in dataclasses.fields(record) if (value := getattr(record, field.name)) is not None}


def mapped(value: Any, change: Callable[[Any], Any]) -> Any:
    """With every array or number in it changed, however deep."""
    if isinstance(value, Record):
        return dataclasses.replace(value, **{name: mapped(part, change) for name, part in parts(value).items()})
    return None if value is None else change(value)


def flat(values: dict[str, Any], prefix: str = "") -> Table:
    """The columns, named as in the command line's CSV: nested names are joined by _, and a complex number is _re and _im."""
    columns: Table = {}
    for name, value in values.items():
        if isinstance(value, Record):
            columns.update(flat(parts(value), f"{prefix}{name}_"))
        elif np.iscomplexobj(value):
            imaginary = np.where(np.isnan(value), np.nan, np.imag(value))
            columns.update({f"{prefix}{name}_re": np.real(value), f"{prefix}{name}_im": imaginary})
        elif value is not None:
            columns[prefix + name] = value
    return columns


def picked(record: Any, names: str) -> dict[str, Any]:
    return {name: getattr(record, name) for name in names.split()}


def as_rows(columns: Table) -> Table:
    """Copies of the columns, broadcast against each other and then flattened."""
    return {name: column.flatten() for name, column in zip(columns, np.broadcast_arrays(*columns.values()))}


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, dict) and isinstance(other, dict):
        return all(_same(one.get(key), other.get(key)) for key in {*one, *other}.difference(_NOT_COMPARED))
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(_same, one, other))
    if any(value is None or isinstance(value, (Record, dict, list)) for value in (one, other)):
        return type(one) is type(other) and bool(one == other)
    return bool(np.shape(one) == np.shape(other) and np.all((one == other) | ((one != one) & (other != other))))


def _brief(value: Any) -> str:
    if isinstance(value, Record):
        return f"{type(value).__name__}(...)"
    return f"<array {np.shape(value)}>" if np.ndim(value) else repr(np.asarray(value).item())


def wrapped(text: str, indent: str = "  ") -> str:
    return textwrap.fill(text, 80, initial_indent=indent, subsequent_indent="    ", break_on_hyphens=False)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Record:
    """Two are equal if all their numbers are, with NaN equal to NaN. Iterating gives the rows of `to_dict()`, each as a dict."""

    def to_dict(self, table: str | None = None) -> dict[str, NDArray[Any]]:
        """One of `tables()`, by default the first, as flat columns with the names of the command line's CSV."""
        tables = self._tables()
        if table is not None and table not in tables:
            raise ValueError(f"table = {table!r} is not allowed: this {type(self).__name__} has {', '.join(tables)}")
        return as_rows(tables[table or next(iter(tables))]())

    def to_pandas(self, table: str | None = None) -> Any:
        """The same table as `to_dict`, as a pandas DataFrame."""
        return optional_module("pandas", "to_pandas()", "to_dict() gives the same columns").DataFrame(self.to_dict(table))

    def tables(self) -> list[str]:
        """The names that `to_dict` and `to_pandas` take."""
        return list(self._tables())

    def _tables(self) -> Tables:
        return {"values": lambda: flat(parts(self))}

    def __iter__(self) -> Iterator[dict[str, Any]]:
        columns = self.to_dict()
        return (dict(zip(columns, row)) for row in zip(*columns.values()))

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return _same(parts(self), parts(other))

    def __hash__(self) -> int:
        return hash(tuple(value for value in parts(self).values() if isinstance(value, float) and value == value))

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={_brief(value)}" for name, value in parts(self).items())
        return wrapped(f"{type(self).__name__}({fields})", "")
