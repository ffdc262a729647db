"""A trajectory's way from a file or an array to a job, and what a server keeps of it. test_worldlines.py has the numbers."""
import contextlib
import hashlib
import json
import os
import re
import signal
import sqlite3
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
import h5py
import numpy as np
import pytest

from harness import BIN, ROOT, Server, numbers_of, wait_until

sys.path.insert(0, str(ROOT / "client" / "python"))
import rwz  # noqa: E402

QUICK = "--mode 2,2 --tol 1e-3"


def circle(rows=400, step=1.0, radius=10.0):
    t = step * np.arange(rows)
    return np.column_stack([t, np.full(rows, radius), t * radius ** -1.5])


def digest(table):
    return hashlib.sha256(table.astype("<f8").tobytes()).hexdigest()


def save(home, table, name="path.txt", header="t r phi", **options):
    np.savetxt(home.folder / name, table, header=header, **options)
    return name


def change(file, sql):
    with contextlib.closing(sqlite3.connect(file, timeout=30)) as connection, connection:
        connection.execute(sql)


def uploads(server):
    return server.log().count("trajectory stored")


def put(api, server, *parts):
    method = api.methods["PutTrajectory"]
    rows = api.class_of(method.input_type)
    with server.channel() as channel:
        invoke = channel.stream_unary("/rwz.v1.Solver/PutTrajectory", rows.SerializeToString,
                                      api.class_of(method.output_type).FromString)
        return invoke((rows(t=t, r=r, phi=phi) for t, r, phi in parts), timeout=120).digest


def found(api, server, name):
    try:
        with server.channel() as channel:
            return api.call(channel, "FindTrajectory", digest=name)[0].digest == name
    except grpc.RpcError as error:
        assert error.code() == grpc.StatusCode.NOT_FOUND
        return False


@pytest.fixture
def python(home, monkeypatch):
    for key in os.environ.keys() - home.env.keys():
        monkeypatch.delenv(key)
    for key, value in {**home.env, "RWZD": str(BIN / "rwzd")}.items():
        monkeypatch.setenv(key, value)


def test_it_says_what_it_read(home):
    table = np.column_stack([circle(), np.full(400, 3.78)])
    result = home.run("orbit --format json --trajectory", save(home, table, header="t:0 r:1 phi:2 Pphi:3"))
    assert "by line 1, read column 1 (t:0) as t, column 2 (r:1) as r, column 3 (phi:2) as phi; 400 rows" in result.stderr
    assert json.loads(result.stdout)["trajectory"]["digest"] == digest(circle())
    text = "".join(f"{phi!r};x;{t!r};{r!r}\n" for t, r, phi in circle().tolist()).replace(".", ",")
    assert home.json("orbit --trajectory - --columns phi,_,t,r", input=text)["trajectory"]["digest"] == digest(circle())


@pytest.mark.parametrize("column, value, cause", [
    (0, 3, "the times must rise"), (1, 14, "speed of light"), (1, 1.9, "not outside the horizon"), (2, np.nan, "not a number")])
def test_a_bad_row_is_refused_with_its_file_and_line(home, column, value, cause):
    table = circle()
    table[100, column] = value
    message = home.run("flux --trajectory", save(home, table), status=2).stderr
    assert "path.txt: line 102: " in message and cause in message


def test_other_bad_input_is_refused(home):
    save(home, np.delete(circle(), slice(100, 300), axis=0), "gap.txt")
    save(home, circle(5), "short.txt")
    save(home, circle(), "bare.txt", header="")
    for words, cause in [("flux --trajectory gap.txt", "gap.txt: line 102: the gap"), ("flux --trajectory short.txt", "too few"),
                         ("flux --trajectory bare.txt", "--columns t,r,phi"), ("flux --trajectory none.txt", "cannot be read"),
                         ("flux --trajectory .", "cannot be read"), ("flux --radius 10 --columns t,r,phi", "--trajectory"),
                         ("sweep --trajectory gap.txt", "--trajectory"), ("sweep --isco", "--isco")]:
        assert cause in home.run(words, status=2).stderr


def test_too_many_rows_are_refused_before_any_is_read(home):
    # The times do not rise, and the third line is no row: reading would have found that first.
    (home.folder / "long.txt").write_text("t r phi\n0 10 0\n0 x\n" + "0 10 0\n" * 9_999_999)
    assert "more rows than the limit of 10000000" in home.run("flux --trajectory long.txt", status=2).stderr
    (home.folder / "long.txt").unlink()


def test_the_numbers_are_sent_once_and_are_the_key(home, server):
    first = home.json(f"flux {QUICK} {server.at} --trajectory", save(home, circle()))
    other = save(home, circle()[:, ::-1], "other.csv", "phi,radius,time", delimiter=",", comments="", fmt="%.17g")
    second = home.json(f"flux {QUICK} {server.at} --trajectory", other)
    assert numbers_of(second) == numbers_of(first)
    assert [mode["cached"] for mode in first["modes"] + second["modes"]] == [False, True]
    assert uploads(server) == 1
    assert home.json(f"cache stats {server.at}")["trajectories"] == 1


def test_without_a_server_only_the_results_are_stored(home):
    words = f"flux {QUICK} --trajectory {save(home, circle())}"
    assert [home.json(words)["modes"][0]["cached"] for _ in range(2)] == [False, True]
    assert home.json("cache stats")["trajectories"] == 0


def test_a_job_goes_on_after_the_server_is_killed(home):
    server = Server(home, "--threads 1").start()
    words = f"flux --lmax 6 --tol 1e-5 --trajectory {save(home, circle(3000))}"
    home.run(f"{words} {server.at} --detach --name long")
    server.stop(signal.SIGKILL)
    expected = home.json(words)
    (home.folder / "path.txt").unlink()
    server.start()
    assert numbers_of(home.json(f"jobs watch long {server.at}")) == numbers_of(expected)
    assert "job resumed" in server.log() and uploads(server) == 0
    server.stop()


def test_the_server_checks_and_names_a_table_itself(server, api):
    table = circle(5000)
    table[0, 0] = -0.0
    assert not found(api, server, digest(circle(5000)))
    assert put(api, server, table[:3000].T, table[3000:].T) == digest(circle(5000))
    assert found(api, server, digest(circle(5000)))
    for parts, cause in [((table[:50].T, table[:50].T), "row 51 of the trajectory"), ((([0, 1], [10], [0]),), "2 values of t"),
                         ((), "too few rows")]:
        with pytest.raises(grpc.RpcError) as refusal:
            put(api, server, *parts)
        assert refusal.value.code() == grpc.StatusCode.INVALID_ARGUMENT and cause in refusal.value.details()
    assert uploads(server) == 1


def test_a_job_cannot_name_a_table_that_the_server_lacks(server, api):
    with pytest.raises(grpc.RpcError) as refusal, server.channel() as channel:
        api.call(channel, "Submit", spec={"orbit": {"trajectory": "0" * 64}, "flux": {}})
    assert refusal.value.code() == grpc.StatusCode.NOT_FOUND


@pytest.mark.parametrize("damage", ["UPDATE pieces SET data = zeroblob(49152) WHERE number = 1",
                                    "DELETE FROM pieces WHERE number = 2"])
def test_a_damaged_copy_is_sent_again(home, server, damage):
    words = f"orbit {server.at} --step 500 --trajectory {save(home, circle(5000))}"
    before = home.json(words)["samples"]
    change(server.cache, damage)
    assert [home.json(words)["samples"] for _ in range(2)] == [before, before]
    assert uploads(server) == 2


def test_prune_keeps_what_a_job_names_or_is_about_to(home, server, api):
    home.run(f"orbit {server.at} --trajectory", save(home, circle()))
    put(api, server, circle(50).T)
    assert home.json(f"cache prune --max-size 0 {server.at}")["removed_trajectories"] == 0
    change(server.cache, "UPDATE trajectories SET used = used - 1000")
    assert home.json(f"cache prune --max-size 0 {server.at}")["removed_trajectories"] == 1
    assert home.json(f"cache prune --ended-jobs {server.at}")["removed_trajectories"] == 1
    stats = home.json(f"cache stats {server.at}")
    assert (stats["trajectories"], stats["trajectory_bytes"]) == (0, 0)
    assert home.json(f"orbit {server.at} --trajectory path.txt")["samples"] and uploads(server) == 3


def test_a_table_that_no_job_has_named_expires(server, api):
    old = put(api, server, circle(50).T)
    change(server.cache, "UPDATE trajectories SET used = used - 100000")
    new = put(api, server, circle(60).T)
    assert found(api, server, new) and not found(api, server, old)


def test_a_backup_and_a_repair_keep_it(home, server):
    before = home.json(f"orbit {server.at} --name kept --step 500 --trajectory", save(home, circle(5000)))
    home.run(f"cache backup copy.sqlite {server.at}")
    with open(home.folder / "copy.sqlite", "r+b") as file:
        file.write(bytes(4096))
    report = home.json("cache repair --cache copy.sqlite")
    assert report["repaired"] and report["trajectories"] == 1
    assert home.json("jobs watch kept --cache copy.sqlite")["samples"] == before["samples"]


def test_a_table_that_the_disk_has_no_room_for_leaves_the_server_working(home, mount):
    server = Server(home, "--threads 1")
    mount(server.cache.parent, 4)
    server.start()
    assert "is full" in home.run(f"flux {server.at} --trajectory", save(home, circle(200_000)), status=1).stderr
    assert home.json(f"cache stats {server.at}")["trajectories"] == 0
    assert home.json(f"flux --radius 10 --lmax 2 {server.at}")["tolerance_met"]
    assert server.status()["storage_problem"] == ""
    server.stop()


class Scripted(grpc.GenericRpcHandler):
    """A server that answers the calls it is given by these functions, and knows no others."""

    def __init__(self, **calls):
        self.calls = calls
        self.server = grpc.server(ThreadPoolExecutor(2), [self])
        self.address = f"127.0.0.1:{self.server.add_insecure_port('127.0.0.1:0')}"
        self.server.start()

    def service(self, details):
        call = self.calls.get(details.method.rpartition("/")[2])
        return call and grpc.stream_unary_rpc_method_handler(call)


def test_a_server_from_before_trajectories_is_named_as_such(home, python):
    old = Scripted()
    for words in f"flux --trajectory {save(home, circle())}", "flux --isco", "orbit --radius 10", "flux --p 20 --e 1.2 --to 5":
        assert "too old for --trajectory" in home.run(f"{words} --server {old.address}", status=1).stderr
    with pytest.raises(RuntimeError, match="too old for trajectory"):
        rwz.flux(trajectory=circle(), server=old.address)
    old.server.stop(0)


def test_an_upload_that_breaks_off_is_repeated(home, python):
    attempts = []

    def take(parts, context):
        attempts.append(sum(map(len, parts)))
        if len(attempts) % 2:
            context.abort(grpc.StatusCode.UNAVAILABLE, "the server is stopping")
        return b"\x0a\x40" + digest(circle()).encode()

    flaky = Scripted(FindTrajectory=lambda _, context: context.abort(grpc.StatusCode.NOT_FOUND, ""), PutTrajectory=take,
                     ListJobs=lambda *_: b"", Submit=lambda *_: b"\x0a\x03job")
    assert home.run(f"flux --detach --server {flaky.address} --trajectory", save(home, circle())).stdout == "job\n"
    assert rwz.submit.flux(trajectory=circle(), server=flaky.address).name == "job"
    assert attempts == [attempts[0]] * 4 and attempts[0] > circle().nbytes
    flaky.server.stop(0)


def test_an_upload_that_is_cancelled_leaves_nothing(home, server, api):
    def parts():
        yield api.class_of(api.methods["PutTrajectory"].input_type)(**dict(zip(("t", "r", "phi"), circle().T)))
        wait_until(call_ended.__len__)

    call_ended = []
    with server.channel() as channel:
        call = channel.stream_unary("/rwz.v1.Solver/PutTrajectory", lambda rows: rows.SerializeToString()).future(parts())
        time.sleep(0.3)
        call_ended.append(call.cancel())
    time.sleep(0.3)
    assert home.json(f"cache stats {server.at}")["trajectories"] == 0


def test_the_orbit_command_in_each_format(home):
    words = "orbit --p 10 --e 0.5 --from 0 --to 600 --step 0.5"
    document = home.json(words)
    assert document["command"] == "orbit" and document["separatrix_offset"] == 3 and len(document["samples"]) == 1201
    assert document["radial_period"] == pytest.approx(2 * np.pi / document["orbit"]["omega_r"])
    home.run(f"{words} --output path.csv --plot path.svg")
    assert (home.folder / "path.csv").read_text().startswith("t,r,phi\n")
    table = np.loadtxt(home.folder / "path.csv", delimiter=",", skiprows=1)
    assert table.tolist() == [[sample["t"], sample["r"], sample["phi"]] for sample in document["samples"]]
    assert "horizon" in (home.folder / "path.svg").read_text()
    text = home.run(words).stdout
    assert text.startswith("# orbit, eccentric orbit") and "# radial period = " in text
    assert "normalisation" not in text and "precision" not in text
    for name in "path.csv", "-":
        assert home.json(f"orbit --trajectory {name}", input=text)["trajectory"]["rows"] == 1201


def test_formats_that_hide_the_notes_give_them_on_stderr(home):
    words = f"waveform --lmax 2 --tol 1e-3 --from 100 --to 200 --step 10 --trajectory {save(home, circle())}"
    notes = home.json(words)["conventions"]["notes"]
    as_csv = home.run(f"{words} --format csv")
    assert as_csv.stdout.partition("\n")[0].endswith(",particle_phi")
    for text in as_csv.stderr, home.run(f"{words} --output modes.h5").stderr, home.run(words).stdout:
        assert notes and all(note in text for note in notes)
    with h5py.File(home.folder / "modes.h5") as file:
        attributes = file["OutermostExtraction.dir"].attrs
        assert attributes["trajectory_rows"] == 400 and attributes["trajectory_t_stop"] == 399
    assert re.search(r" r +phi +psi_inner_re", home.run(f"{words} --at particle").stdout)


def test_the_range_of_totals_is_shown(home):
    for words in f"flux --isco {QUICK} --from -100 --to 80", f"spectrum --isco {QUICK} --u-from -100 --u-to 80":
        assert home.json(words)["range"] == {"start": -100, "stop": 80}
        assert "u from -100 to 80" in home.run(f"{words} --plot plot.svg").stdout
        assert "plunge from the ISCO, u from -100 to 80" in (home.folder / "plot.svg").read_text()
    assert "no waveform there" in home.run(f"waveform --isco {QUICK} --at horizon", status=2).stderr


def test_python_takes_a_table_in_any_form(home, server, python):
    table = circle()
    named = dict(zip(("t", "r", "phi"), table.T))
    for form in table, table.T, table.tolist(), tuple(table.T), named, np.rec.fromarrays(table.T, names=list(named)):
        assert rwz.orbit(trajectory=form, server=server.address).info["trajectory"]["digest"] == digest(table)
    fluxes = rwz.flux(trajectory=table, modes=[(2, 2)], tol=1e-3, start=100, stop=300, server=server.address)
    (mode,) = home.json(f"flux {QUICK} --from 100 --to 300 {server.at} --trajectory", save(home, table))["modes"]
    assert mode["cached"] and mode["energy_inf"] == fluxes.energy_inf[0] and uploads(server) == 1


def test_python_refuses_what_is_no_worldline(server, python):
    t, r, phi = circle().T
    for form, cause in [((t, r, phi[:-1]), "399 of phi"), ((t[::-1], r, phi), "row 2 of the trajectory"), (t, "shape"),
                        ({"t": t, "r": r}, "no column phi"), ((t, r, phi * 1j), "real"),
                        ((t, np.ma.masked_where(t == 5, r), phi), "row 6"), (np.broadcast_to(0.0, (10_000_001, 3)), "limit")]:
        with pytest.raises(ValueError, match=cause):
            rwz.flux(trajectory=form, server=server.address)
    with pytest.raises(TypeError, match="read a file first"):
        rwz.flux(trajectory="path.txt", server=server.address)


def test_python_has_the_orbit_and_the_particles_phase(home, python):
    where = {"cache": home.folder / "python.sqlite"}
    path = rwz.orbit(p=10, e=0.5, start=0, stop=3000, step=0.5, **where)
    assert (path.kind, path.p, path.separatrix_offset, path.radius, path.phi.shape) == ("eccentric", 10, 3, None, (6001,))
    (streamed,) = rwz.submit.orbit(p=10, e=0.5, start=0, stop=3000, step=0.5, **where)
    assert np.array_equal(streamed.r, path.r) and streamed.radial_period == path.radial_period
    assert rwz.orbit(trajectory=path, **where).info["trajectory"]["t"]["stop"] == 3000
    particle = rwz.waveform(radius=10, modes=[(2, 2)], start=0, stop=500, step=50, **where).particle
    assert particle.phi == pytest.approx(particle.t * 10 ** -1.5)
    spectrum = rwz.spectrum(isco=True, modes=[(2, 2)], tol=1e-3, u_start=-100, u_stop=80, **where)
    assert spectrum.info["range"] == {"start": -100, "stop": 80} and spectrum.total.max() > 0
