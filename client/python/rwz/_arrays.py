"""From nested lists of messages to dataclasses of arrays with the same nesting."""
import dataclasses
import functools
import types
import typing
from typing import Any, Iterable, Iterator, TypeVar

import numpy as np

from ._api import Message

Record = TypeVar("Record")
_JOINED_KINDS = ("particle", "waveform", "polarizations", "path")


def _has(message: Message, name: str) -> bool:
    field = message.DESCRIPTOR.fields_by_name.get(name)
    return field is not None and (not (field.message_type or field.containing_oneof) or message.HasField(name))


def get(messages: Any, name: str) -> Any:
    """The field of each message, or None where it has none."""
    if isinstance(messages, list):
        return [get(message, name) for message in messages]
    return getattr(messages, name) if messages is not None and _has(messages, name) else None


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
    return None if first is None else np.array(_plain(values, "" if isinstance(first, str) else np.nan))[()]


@functools.cache
def _nested_records(kind: type) -> dict[str, Any]:
    hints = typing.get_type_hints(kind)
    plain = {name: typing.get_args(hint)[0] if isinstance(hint, types.UnionType) else hint for name, hint in hints.items()}
    return {name: hint for name, hint in plain.items() if dataclasses.is_dataclass(hint)}


def record(kind: type[Record], messages: Any, /, **known: Any) -> Record:
    """Fills each field of a dataclass that is not `known` from the messages' field of the same name."""
    records = _nested_records(typing.cast(Any, kind))
    for name in typing.get_type_hints(kind).keys() - known.keys():
        values = get(messages, name)
        nested = records.get(name)
        known[name] = record(nested, values) if nested and next(_leaves(values), None) is not None else array(values)
    return kind(**known)


def joined(events: Iterable[Message]) -> Iterator[tuple[str, Message]]:
    """Each event's kind and content, with the events of one series as one. Unknown kinds are skipped."""
    held: list[Message] = []
    for event in events:
        if (kind := event.WhichOneof("kind")) is None:
            continue
        content = getattr(event, kind)
        if kind in _JOINED_KINDS:
            held.append(content)
            if content.more:
                continue
            content = type(content)()
            while held:
                content.MergeFrom(held.pop(0))
        yield kind, content
