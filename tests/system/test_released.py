"""What was released stays: each folder of tests/released holds one release's names and stored files."""
import json
import shutil
import sqlite3
import sys

import pytest
from google.protobuf import descriptor_pb2

from harness import ROOT, Server

sys.path.insert(0, str(ROOT / "tests/released"))
import interface  # noqa: E402

RELEASES = sorted(file.parent for file in ROOT.glob("tests/released/*/names.json"))
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def api_parts(descriptors):
    """Each field, enum value and call, with all that a client or a stored message depends on."""
    def of_scope(name, messages, enums):
        for enum in enums:
            yield from ((name, enum.name, value.name, value.number) for value in enum.value)
        for message in messages:
            yield (name, message.name)
            for field in message.field:
                oneof = message.oneof_decl[field.oneof_index].name if field.HasField("oneof_index") else None
                yield (name, message.name, field.name, field.number, field.type, field.type_name, field.label, oneof)
            yield from of_scope(f"{name}.{message.name}", message.nested_type, message.enum_type)

    parts = set()
    for file in descriptor_pb2.FileDescriptorSet.FromString(descriptors).file:
        parts.update((file.name, *part) for part in of_scope(file.package, file.message_type, file.enum_type))
        parts.update((file.package, service.name, call.name, call.input_type, call.output_type, call.client_streaming,
                      call.server_streaming) for service in file.service for call in service.method)
    return parts


def rows(file, table, columns):
    connection = sqlite3.connect(f"file:{file}?mode=ro", uri=True)
    found = set(connection.execute(f"SELECT {columns} FROM {table}"))
    connection.close()
    return found


@pytest.fixture
def server(home, release):
    server = Server(home, "--threads 2")
    server.cache.parent.mkdir()
    shutil.copyfile(release / "cache.sqlite", server.cache)
    shutil.copyfile(release / "cache.sqlite", home.folder / "original.sqlite")
    server.tokens = {role: {"RWZ_TOKEN": token} for role, token in json.loads((release / "tokens.json").read_text()).items()}
    yield server.start()
    server.stop()


def test_the_api_only_grows(release, tmp_path):
    released = api_parts((release / "api.binpb").read_bytes())
    assert len(released) > 400
    assert released - api_parts(interface.descriptors(tmp_path)) == set()


def test_every_flag_key_and_python_name_stays(release, home):
    now = interface.interface(home)
    lost = {where: set(names) - now[where] if where in now else "all of it"
            for where, names in json.loads((release / "names.json").read_text()).items()}
    assert {where: names for where, names in lost.items() if names} == {}


def test_the_cache_keeps_every_row(server, home):
    assert home.json(f"cache verify {server.at}", env=server.tokens["admin"])["problems"] == []
    for table, columns in [("results", "key, solver, user, job, created, cpu_seconds, payload"),
                           ("jobs", "name, owner, state, created, spec"), ("tokens", "user, admin, created, revoked")]:
        original = rows(home.folder / "original.sqlite", table, columns)
        assert len(original) >= 3 and original <= rows(server.cache, table, columns)


def test_the_tokens_keep_their_rights(server, home):
    assert home.json(f"status {server.at}", env=server.tokens["admin"])["admin"]
    assert not home.json(f"status {server.at}", env=server.tokens["user"])["admin"]
    assert "revoked" in home.run(f"status {server.at}", env=server.tokens["revoked"], status=1).stderr


def test_the_jobs_are_collected_or_go_on(server, home):
    token = server.tokens["user"]
    states = {job["name"]: job["state"] for job in home.json(f"jobs list {server.at}", env=token)["jobs"]}
    assert states.pop("running") == "running" and states.pop("cancelled") == "cancelled"
    assert home.json(f"status {server.at}", env=token)["running_jobs"] == 1
    assert len(states) >= 10
    for name in states:
        assert home.json(f"jobs watch {name} {server.at}", env=token)["tolerance_met"]
    assert all(mode["cached"] for mode in home.json(f"flux --radius 10 --lmax 3 {server.at}", env=token)["modes"])


def test_an_export_is_imported_whole(release, home):
    shutil.copyfile(release / "export.sqlite", home.folder / "export.sqlite")
    assert home.json("cache import export.sqlite")["added"] == len(rows(home.folder / "export.sqlite", "results", "key")) > 0
    assert all(mode["cached"] for mode in home.json("flux --radius 10 --lmax 3")["modes"])


def test_the_login_file_still_logs_in(release, server, home):
    text = (release / "client.json").read_text()
    login = home.folder / ".config/rwz/client.json"
    login.parent.mkdir(parents=True)
    login.write_text(text.replace(json.loads(text)["server"], server.address))
    login.chmod(0o600)
    assert home.json("status")["user"] == "bob"


def test_results_that_were_wrong_are_computed_again_and_only_those_are_pruned(release, home):
    if release.name != "1.0":
        pytest.skip("only solver version 1 had them")
    home.cache.parent.mkdir(parents=True)
    shutil.copyfile(release / "cache.sqlite", home.cache)
    before = rows(home.cache, "results", "key")
    assert home.json("cache prune --old-solvers --cache", shutil.copy(home.cache, home.folder / "pruned"))["removed"] == 9
    gone = before - rows(home.folder / "pruned", "results", "key")
    assert gone == {(key,) for key, in before if " r=" not in key or "snapshot" in key or "tol=1e-12 l=2" in key}
    for command, served in [("flux --radius 10 --lmax 3", True), ("particle --radius 10 --mode 2,2", True),
                            ("flux --p 10 --e 0.2 --lmax 2", False), ("waveform --p 10 --e 0.1 --mode 2,2 --tol 1e-2", False),
                            ("flux --energy 1 --angular-momentum 0 --mode 2,0 --tol 1e-3", False)]:
        assert {mode["cached"] for mode in home.json(command)["modes"]} == {served}
