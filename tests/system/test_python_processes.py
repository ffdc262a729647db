"""The private server, under threads, workers and awkward folders."""
from pathlib import Path

import pytest

from harness import wait_until
from python_package import environment, printed_by  # noqa: F401

THREADS = """
import rwz
from concurrent.futures import ThreadPoolExecutor
with ThreadPoolExecutor(4) as pool:
    list(pool.map(lambda radius: rwz.flux(radius=radius, modes=(2, 2)), [7, 8, 9, 10]))
print(rwz.status()["modes_computed"])
"""

WORKERS = """
import multiprocessing, os, rwz

def work(radius):
    return rwz.flux(radius=radius, lmax=2)

if __name__ == "__main__":
    first = work(7)
    rwz.sweep(orbits={"radius": [7]}, lmax=2)
    job = rwz.submit.flux(radius=8, lmax=2)
    with multiprocessing.get_context(os.environ["METHOD"]).Pool(2) as pool:
        results = pool.map_async(work, [7, 8, 9]).get(60)
    print(results == [first, job.result(), work(9)])
"""

FORKED_IN_A_CALL = """
import multiprocessing, rwz

def work(radius):
    try:
        rwz.flux(radius=radius, lmax=2)
    except RuntimeError as error:
        return error

modes = iter(rwz.submit.flux(radius=10, lmax=2))
next(modes)
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply_async(work, [7]).get(60), len(list(modes)))
"""


def recording_rwzd(home):
    """The environment in which each start of rwzd adds its process id to a file, and that file."""
    program, started = home.folder / "rwzd", home.folder / "started"
    program.write_text(f'#!/bin/sh\necho $$ >> "{started}"\nexec "{home.env["RWZD"]}" "$@"\n')
    program.chmod(0o755)
    return {"RWZD": str(program), "PATH": f"{Path(home.env['RWZD']).parent}:{home.env['PATH']}"}, started


def has_ended(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except OSError:
        return True


@pytest.mark.parametrize("name", ["x" * 150, "100%41 #1?"], ids=["long", "odd"])
def test_threads_share_one_server_whatever_the_temporary_folder_is_called(home, name):
    (home.folder / name).mkdir()
    env, started = recording_rwzd(home)
    assert printed_by(home, THREADS, TMPDIR=str(home.folder / name), **env) == "4\n"
    assert len(started.read_text().split()) == 1 and not list((home.folder / name).iterdir())


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_workers_return_results_and_leave_no_folder_or_server(home, method):
    (home.folder / "tmp").mkdir()
    env, started = recording_rwzd(home)
    assert printed_by(home, WORKERS, METHOD=method, TMPDIR=str(home.folder / "tmp"), **env) == "True\n"
    assert not list((home.folder / "tmp").iterdir())
    wait_until(lambda: all(map(has_ended, started.read_text().split())), 30)


def test_a_worker_forked_during_a_call_says_so_and_does_not_hang(home):
    assert printed_by(home, FORKED_IN_A_CALL).endswith('get_context("spawn") 2\n')
