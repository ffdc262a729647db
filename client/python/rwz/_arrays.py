"""From nested lists of messages, or of their columns, to dataclasses of arrays with the same nesting."""
import dataclasses
import functools
import types
import typing
from typing import Any, Iterable, Iterator, TypeVar

import numpy as np

from ._api import Message
from ._columns import Columns, Series, columns_of, concatenated, is_set, samples_of

Record = TypeVar("Record")
_JOINED_KINDS = ("particle", "waveform", "polarizations", "path", "recoil", "harmonics")


def get(messages: Any, name: str) -> Any:
    """The field of each message, or None where it has none."""
    if isinstance(messages, list):
        return [get(message, name) for message in messages]
    if isinstance(messages, dict):
        return messages.get(name)
    return getattr(messages, name) if messages is not None and is_set(messages, name) else None


def _leaves(values: Any) -> Iterator[Any]:
    if isinstance(values, list):
        for value in values:
            yield from _leaves(value)
    elif values is not None:
        yield values


def _plain(values: Any, missing: Any) -> Any:
    if isinstance(values, list):
        return [_plain(value, missing) for value in values]
    return missing if values is None else complex(values.re, values.im) if hasattr(values, "re") else values


def array(values: Any) -> Any:
    """None if every value is missing; else NaN stands for those that are. A single value gives a scalar."""
    first = next(_leaves(values), None)
    if first is None or isinstance(values, np.ndarray):
        return first
    if isinstance(first, np.ndarray) and len(values) == 1:
        return first[np.newaxis]  # a copy would double the memory of one long mode
    return np.array(_plain(values, "" if isinstance(first, str) else np.full(getattr(first, "shape", ()), np.nan)))[()]


@functools.cache
def _nested_records(kind: type) -> dict[str, Any]:
    hints = {field.name: field.type for field in dataclasses.fields(kind)}
    plain = {name: typing.get_args(hint)[0] if isinstance(hint, types.UnionType) else hint for name, hint in hints.items()}
    return {name: hint for name, hint in plain.items() if dataclasses.is_dataclass(hint)}


@functools.cache
def _names(kind: type) -> set[str]:
    return {field.name for field in dataclasses.fields(kind)}


def record(kind: type[Record], messages: Any, /, **known: Any) -> Record:
    """Fills each field of a dataclass that is not `known` from the messages' field of the same name."""
    records = _nested_records(typing.cast(Any, kind))
    for name in _names(typing.cast(Any, kind)) - known.keys():
        values = get(messages, name)
        nested = records.get(name)
        known[name] = optional_record(nested, values) if nested else array(values)
    return kind(**known)


def optional_record(kind: type[Record], messages: Any) -> Record | None:
    """None if every message is missing."""
    return None if next(_leaves(messages), None) is None else record(kind, messages)


def joined(events: Iterable[Message]) -> Iterator[tuple[str, Message]]:
    """Each event's kind and content, with the events of one series as one. Unknown kinds are skipped, and so are
    the modes that the command line added for a file alone."""
    held: list[Columns] = []
    lengths: list[int] = []
    for event in events:
        if (kind := event.WhichOneof("kind")) is None or event.waveform.filler:
            continue
        content = getattr(event, kind)
        if kind in _JOINED_KINDS:
            held.append(columns_of(content))
            lengths.append(len(samples_of(content)))
            if content.more:
                continue
            content, held, lengths = Series(content, concatenated(held, lengths)), [], []
        yield kind, content
