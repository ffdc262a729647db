import contextlib
import subprocess

import pytest
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

from harness import ROOT, Home, Server
from small_cluster import small_cluster
from small_disk import SmallDisk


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


@pytest.fixture(scope="module")
def slurm():
    with small_cluster() as command:
        yield command


@pytest.fixture
def mount():
    """Gives a function that mounts a SmallDisk for the length of the test."""
    def mount(folder, megabytes):
        try:
            return disks.enter_context(SmallDisk(folder, megabytes))
        except PermissionError:
            pytest.skip("mounting a small file system needs root, or `unshare --map-root-user`")

    with contextlib.ExitStack() as disks:
        yield mount


class Api:
    """Raw calls, made from nothing but proto/, as a client in another language would make them."""

    def __init__(self, descriptors):
        self.descriptors = descriptors
        self.pool = descriptor_pool.DescriptorPool()
        for file in descriptor_pb2.FileDescriptorSet.FromString(descriptors).file:
            self.pool.Add(file)
        # Protobuf has the first from version 4.22, and the second before version 6.
        self.class_of = (getattr(message_factory, "GetMessageClass", None)
                         or message_factory.MessageFactory(self.pool).GetPrototype)
        self.methods = {method.name: method for service in ("Solver", "Cache")
                        for method in self.pool.FindServiceByName(f"rwz.v1.{service}").methods}

    def call(self, *arguments, **fields):
        return list(self.open(*arguments, **fields))

    def open(self, channel, method_name, token=None, **fields):
        """The responses, unread: every call is a stream, of one message or more."""
        method = self.methods[method_name]
        request = self.class_of(method.input_type)(**fields)
        invoke = channel.stream_stream(f"/{method.containing_service.full_name}/{method_name}",
                                       type(request).SerializeToString,
                                       self.class_of(method.output_type).FromString)
        return invoke(iter([request]), metadata=[("authorization", f"Bearer {token}")] if token else [], timeout=120)


@pytest.fixture(scope="session")
def api(tmp_path_factory):
    file = tmp_path_factory.mktemp("api") / "api.binpb"
    subprocess.run(["protoc", "--include_imports", f"-o{file}", "rwz/v1/solver.proto", "rwz/v1/cache.proto"],
                   cwd=ROOT / "proto", check=True)
    return Api(file.read_bytes())
