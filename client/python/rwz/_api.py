"""The messages of rwz.v1.

They are built from api.binpb, protoc's description of proto/, because generated code works only with the versions of
protobuf close to the one that made it.
"""
import functools
from importlib import resources
from typing import Any

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

Message = Any

_pool = descriptor_pool.DescriptorPool()
for _file in descriptor_pb2.FileDescriptorSet.FromString(resources.files("rwz").joinpath("api.binpb").read_bytes()).file:
    _pool.Add(_file)


@functools.cache
def message_class(name: str) -> Any:
    descriptor = _pool.FindMessageTypeByName(f"rwz.v1.{name}")
    factory: Any = message_factory
    if hasattr(factory, "GetMessageClass"):
        return factory.GetMessageClass(descriptor)
    return factory.MessageFactory(_pool).GetPrototype(descriptor)


def choose(message: Message, field: str, word: str) -> None:
    """Sets an enum field from the word that the command line has for it."""
    values = message.DESCRIPTOR.fields_by_name[field].enum_type.values
    prefix = values[0].name.removesuffix("UNSPECIFIED")
    choices = {value.name.removeprefix(prefix).lower().replace("_", "-"): value.number for value in values[1:]}
    if word not in choices:
        raise ValueError(f"{field} = {word} is not allowed: it must be one of {', '.join(choices)}")
    setattr(message, field, choices[word])
