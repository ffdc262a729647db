import os
import pty
import signal
import subprocess

import grpc
import pytest

from harness import ENDLESS, Server, wait_until


@pytest.fixture
def secure(home):
    server = Server(home, "--tls server/tls --verbose")
    server.root = server.admin("setup --user root")
    server.certificate = home.folder / "server" / "tls" / "server.crt"
    yield server.start()
    server.stop()


def channel_to(server):
    return grpc.secure_channel(server.address, grpc.ssl_channel_credentials(server.certificate.read_bytes()),
                               [("grpc.enable_http_proxy", 0)])


def as_user(server, token):
    return {"env": {"RWZ_SERVER": server.address, "RWZ_CERT": str(server.certificate), "RWZ_TOKEN": token}}


def test_every_call_refuses_a_missing_a_wrong_and_a_revoked_token(secure, api):
    revoked = secure.admin("token add eve --admin")
    assert api.call(channel_to(secure), "GetStatus", revoked)[0].user == "eve"
    secure.admin("token revoke eve")
    assert len(api.methods) >= 12
    for method in api.methods:
        for token, cause in (None, "needs a token"), (secure.root[:-1], "not known"), (revoked, "revoked"):
            with pytest.raises(grpc.RpcError) as refusal:
                api.call(channel_to(secure), method, token)
            assert refusal.value.code() == grpc.StatusCode.UNAUTHENTICATED and cause in refusal.value.details(), method


def test_login_stores_all_that_is_needed_and_tokens_stay_secret(home, secure):
    home.run(f"login {secure.address} --cert", secure.certificate, input="wrong\n", status=1)
    home.run(f"login {secure.address} --cert", secure.certificate, input=secure.root + "\r\n")
    assert (home.folder / ".config/rwz/client.json").stat().st_mode & 0o077 == 0
    home.run("flux --radius 10 --lmax 2")
    assert [(group["user"], group["entries"]) for group in home.json("cache stats")["groups"]] == [("root", 3)]
    assert home.json("status --local")["cached_modes"] == 0
    for file in [secure.log_file, *secure.cache.parent.glob("cache*")]:
        assert secure.root[4:].encode() not in file.read_bytes()
    other_name = secure.address.replace("127.0.0.1", "localhost")
    assert "needs a token" in home.run(f"status --server {other_name} --cert", secure.certificate, status=1).stderr
    home.run("logout")
    assert home.json("status")["cache_file"] == str(home.cache)


def test_roles(home, secure):
    ada, bob = (as_user(secure, secure.admin(f"token add {user}")) for user in ("ada", "bob"))
    for name in "one", "two":
        home.run(f"{ENDLESS} --detach --name {name}", **ada)
    assert "only ada or an admin" in home.run("jobs cancel one", status=1, **bob).stderr
    home.run("cache export copy.sqlite", **bob)
    for words in "import copy.sqlite", "prune --old-solvers", "backup whole.sqlite":
        assert "only an admin" in home.run(f"cache {words}", status=1, **bob).stderr
        home.run(f"cache {words}", **as_user(secure, secure.root))
    watcher = home.start("jobs watch one", **bob)
    watcher.stdout.readline()
    secure.admin("token revoke bob")
    assert watcher.wait(60) == 1 and "revoked" in watcher.stderr.read()
    assert home.json("jobs cancel one", **ada)["state"] == "cancelled"
    assert home.json("jobs cancel two", **as_user(secure, secure.root))["state"] == "cancelled"


def test_a_revocation_ends_the_users_jobs_and_the_log_says_who_did_what(home, server):
    root = server.token("root", "--admin")
    for user in "ada", "bob", "cy":
        home.run(f"{ENDLESS} {server.at} --detach --name {user}", **server.token(user))
    server.admin("token revoke ada")
    server.admin("token revoke bob --keep-jobs")
    wait_until(lambda: server.status(**root)["running_jobs"] == 2)
    assert [server.state(user, **root) for user in ("ada", "bob")] == ["cancelled", "running"]
    home.run(f"jobs cancel cy {server.at}", **root)
    home.run(f"cache backup copy.sqlite {server.at}", **root)
    assert "job=cy user=cy state=cancelled by=root" in server.log() and "cache backup user=root" in server.log()


@pytest.mark.parametrize("format", ["table", "csv", "json"])
def test_another_users_labels_cannot_steer_the_terminal(home, server, api, format):
    text = "\x1b[2J\x9b2J\x07\x7f"
    rows = [{"orbit": {"radius": 10}, "labels": [text]}, {"problem": text, "labels": [text]}]
    api.call(server.channel(), "Submit", name="theirs", spec={"lmax": 2, "sweep": {"label_names": [text], "rows": rows}})
    screen, terminal = pty.openpty()
    assert home.start(f"jobs watch theirs {server.at} --format {format}", stdout=terminal, stderr=terminal).wait(60) == 2
    shown = os.read(screen, 1 << 16).decode()
    assert "[2J" in shown and not any(part in shown for part in ("\x1b[2J", "\x9b", "\x07", "\x7f"))


def test_health_needs_no_certificate_for_localhost(home):
    (home.folder / "own").mkdir()
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-subj",
                    "/CN=lab.example.org", "-keyout", "own/server.key", "-out", "own/server.crt"], cwd=home.folder, check=True)
    server = Server(home, "--tls own").start()
    server.admin(f"health --listen {server.address} --tls own")
    server.stop()
    assert "refused" in home.run(f"health --listen {server.address} --tls own", program="rwzd", status=1).stderr


def test_a_frozen_server_is_not_taken_for_a_tls_mistake(home, secure):
    secure.process.send_signal(signal.SIGSTOP)
    clients = [home.start(f"status {secure.at}"), home.start("status", **as_user(secure, secure.root))]
    errors = [client.communicate()[1] for client in clients]
    secure.process.send_signal(signal.SIGCONT)
    assert all("frozen" in error and "TLS" not in error for error in errors), errors


def test_tls_mistakes_are_explained(home, secure):
    assert "TLS" in home.run(f"status {secure.at}", status=1).stderr
    home.run("setup --cache other/cache.sqlite", program="rwzd")
    assert "not the one" in home.run(f"status {secure.at} --cert other/tls/server.crt", status=1).stderr
    secure.admin(f"health --listen {secure.address} --tls server/tls")


def test_a_tls_client_on_a_plain_port_is_told(home, server):
    home.run("setup --cache other/cache.sqlite", program="rwzd")
    assert "no TLS" in home.run(f"status {server.at} --cert other/tls/server.crt", status=1).stderr


def test_an_expired_certificate_is_named_at_both_ends(home, secure):
    (home.folder / "old").mkdir()
    (home.folder / "old/server.key").write_bytes(secure.certificate.with_suffix(".key").read_bytes())
    subprocess.run(["openssl", "x509", "-in", secure.certificate, "-signkey", "old/server.key", "-days", "0",
                    "-out", "old/server.crt"], cwd=home.folder, check=True)
    assert "expired on" in home.run("--listen 127.0.0.1:0 --tls old", program="rwzd", status=1).stderr
    assert "expired on" in home.run(f"status {secure.at} --cert old/server.crt", status=1).stderr


def test_off_loopback_it_needs_both_tls_and_a_token(home):
    """The cache or the certificate is unusable too, so that even a broken guard would open no port."""
    def refusal(flags):
        return home.run(f"--listen 0.0.0.0:0 {flags}", program="rwzd", status=2).stderr

    (home.folder / "file").touch()
    assert "no TLS and no token" in refusal("--cache file/cache.sqlite")
    assert "has no token" in refusal("--cache file/cache.sqlite --tls nowhere")
    home.run("setup", program="rwzd")
    home.run("token revoke admin", program="rwzd")
    assert "has no token" in refusal("--tls nowhere")
    assert "folder" in home.run("--listen 0.0.0.0:0 --insecure --cache file/cache.sqlite", program="rwzd", status=1).stderr
