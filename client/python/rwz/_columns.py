"""The samples of a long series as arrays, at far less than the cost of a Python object for each number."""
from __future__ import annotations

from typing import Any

import numpy as np

from ._api import Message, transposed_class

Columns = dict[str, Any]
"""For each field that any sample has, an array with NaN where one lacks it, or the Columns of a nested message."""


def is_set(message: Message, name: str) -> bool:
    field = message.DESCRIPTOR.fields_by_name.get(name)
    return field is not None and (not (field.message_type or field.containing_oneof) or message.HasField(name))


def _one_by_one(samples: Any, path: tuple[str, ...]) -> Any:
    def value(message: Message) -> float:
        for name in path:
            if not is_set(message, name):
                return np.nan
            message = getattr(message, name)
        return float(message)

    return np.fromiter(map(value, samples), float, len(samples))


def _columns(samples: Any, descriptor: Any, merged: Message, path: tuple[str, ...]) -> Any:
    columns: Columns = {}
    for field in descriptor.fields:
        values = getattr(merged, field.name)
        if field.message_type:
            if merged.HasField(field.name):
                columns[field.name] = _columns(samples, field.message_type, values, (*path, field.name))
        elif field.type != field.TYPE_DOUBLE:
            columns[field.name] = _one_by_one(samples, (*path, field.name)).astype(int)
        elif len(values) == len(samples):
            columns[field.name] = np.fromiter(values, float, len(samples))
        elif values or not field.containing_oneof:
            # Zeros are not sent, so the places of the others cannot be told from their number.
            columns[field.name] = _one_by_one(samples, (*path, field.name))
    if descriptor.name != "Complex":
        return columns
    numbers = columns["re"].astype(complex)
    numbers.imag = np.where(np.isnan(columns["re"]), 0, columns["im"])
    return numbers


def samples_of(part: Message) -> Any:
    return part.harmonics if part.DESCRIPTOR.name == "HarmonicMode" else part.samples


def columns_of(part: Message) -> Columns:
    """Of one event's samples."""
    if not (samples := samples_of(part)):
        return {}
    merged = transposed_class(part.DESCRIPTOR.name).FromString(part.SerializeToString())
    return dict(_columns(samples, samples[0].DESCRIPTOR, samples_of(merged), ()))


def concatenated(parts: list[Columns], lengths: list[int]) -> Columns:
    """It empties the parts as it goes, so that no more than one column is held twice."""
    whole: Columns = {}
    for name, example in {name: column for part in parts for name, column in part.items()}.items():
        if isinstance(example, dict):
            whole[name] = concatenated([part.pop(name, {}) for part in parts], lengths)
        else:
            whole[name] = np.concatenate([part.pop(name) if name in part else np.full(length, np.nan)
                                          for part, length in zip(parts, lengths)])
    return whole


class Series:
    """The events of one series as one: `samples` has their Columns, and the other fields are the last event's."""

    def __init__(self, last: Message, samples: Columns) -> None:
        self._last, self.samples = last, samples

    def __getattr__(self, name: str) -> Any:
        return getattr(self._last, name)
