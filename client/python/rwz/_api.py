"""The messages of rwz.v1.

They are built from api.binpb, protoc's description of proto/, because generated code works only with the versions of
protobuf close to the one that made it.
"""
import functools
from importlib import resources
from typing import Any, cast

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

Message = Any
_FILES = [f"rwz/v1/{name}.proto" for name in ("spec", "results", "solver", "cache")]


@functools.cache
def _pool(transposed: bool) -> Any:
    pool = descriptor_pool.DescriptorPool()
    for file in descriptor_pb2.FileDescriptorSet.FromString(resources.files("rwz").joinpath("api.binpb").read_bytes()).file:
        if transposed:
            _transpose(file.message_type)
        pool.Add(file)
    return pool


def _transpose(messages: Any) -> None:
    for message in messages:
        _transpose(message.nested_type)
        message.ClearField("oneof_decl")
        for field in message.field:
            field.ClearField("oneof_index")
            field.ClearField("proto3_optional")
            if field.type == field.TYPE_DOUBLE:
                field.label = field.LABEL_REPEATED
            elif field.name in ("samples", "harmonics"):
                field.label = field.LABEL_OPTIONAL


def _classes(transposed: bool) -> dict[str, Any]:
    pool, factory = _pool(transposed), cast(Any, message_factory)
    make = getattr(factory, "GetMessageClass", None) or factory.MessageFactory(pool).GetPrototype
    return {name: make(descriptor) for file in _FILES
            for name, descriptor in pool.FindFileByName(file).message_types_by_name.items()}


# They are made on import, since two threads that made one at the same time would get classes that do not mix.
_CLASSES, _TRANSPOSED = _classes(transposed=False), _classes(transposed=True)


def message_class(name: str) -> Any:
    return _CLASSES[name]


def transposed_class(name: str) -> Any:
    """The same message with one sample in place of many, and a list in place of each number.

    A parser merges the occurrences of a single message, so this one reads the bytes of the other as columns."""
    return _TRANSPOSED[name]


def method_path(method: str) -> str:
    """The two services share no name of a call."""
    of_cache = method in _pool(transposed=False).FindServiceByName("rwz.v1.Cache").methods_by_name
    return f"/rwz.v1.{'Cache' if of_cache else 'Solver'}/{method}"


def as_dict(message: Message) -> dict[str, Any]:
    """Unlike protobuf's JSON, it keeps zeros, and large integers stay numbers. An enum is the command line's word."""
    def plain(field: Any, value: Any) -> Any:
        if field.enum_type:
            return {number: word for word, number in _words(field).items()}.get(value, "")
        if isinstance(value, (str, bytes, int, float)):
            return value
        return as_dict(value) if hasattr(value, "DESCRIPTOR") else [plain(field, item) for item in value]

    return {field.name: plain(field, getattr(message, field.name)) for field in message.DESCRIPTOR.fields}


def _words(field: Any) -> dict[str, int]:
    values = field.enum_type.values
    prefix = values[0].name.removesuffix("UNSPECIFIED")
    return {value.name.removeprefix(prefix).lower().replace("_", "-"): value.number for value in values[1:]}


def choose(message: Message, field: str, word: str) -> None:
    """Sets an enum field from the word that the command line has for it."""
    choices = _words(message.DESCRIPTOR.fields_by_name[field])
    if (spelt := str(word).replace("_", "-")) not in choices:
        raise ValueError(f"{field} = {word} is not allowed: it must be one of {', '.join(choices)}")
    setattr(message, field, choices[spelt])
