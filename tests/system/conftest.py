import subprocess

import pytest
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

from harness import ROOT, Home, Server


@pytest.fixture
def home(tmp_path):
    home = Home(tmp_path)
    yield home
    home.close()


@pytest.fixture
def server(home):
    server = Server(home, "--threads 2").start()
    yield server
    server.stop()


class Api:
    """Raw calls, made from nothing but proto/, as a client in another language would make them."""

    def __init__(self, descriptors):
        self.descriptors = descriptors
        self.pool = descriptor_pool.DescriptorPool()
        for file in descriptor_pb2.FileDescriptorSet.FromString(descriptors).file:
            self.pool.Add(file)
        self.factory = message_factory.MessageFactory(self.pool)
        self.methods = {method.name: method for service in ("Solver", "Cache")
                        for method in self.pool.FindServiceByName(f"rwz.v1.{service}").methods}

    def call(self, channel, method_name, token=None, **fields):
        """The list of responses: every call is a stream, of one message or more."""
        method = self.methods[method_name]
        request = self.factory.GetPrototype(method.input_type)(**fields)
        invoke = channel.stream_stream(f"/{method.containing_service.full_name}/{method_name}",
                                       type(request).SerializeToString,
                                       self.factory.GetPrototype(method.output_type).FromString)
        return list(invoke(iter([request]), metadata=[("authorization", f"Bearer {token}")] if token else [], timeout=60))


@pytest.fixture(scope="session")
def api(tmp_path_factory):
    file = tmp_path_factory.mktemp("api") / "api.binpb"
    subprocess.run(["protoc", "--include_imports", f"-o{file}", "rwz/v1/solver.proto", "rwz/v1/cache.proto"],
                   cwd=ROOT / "proto", check=True)
    return Api(file.read_bytes())
