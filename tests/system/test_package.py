"""The archive and the wheel, unpacked outside the checkout. deploy/check also runs them where no library of ours is installed."""
import json
import re
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import h5py
import pytest

from harness import BUILD, ROOT, Server, numbers_of

pytestmark = pytest.mark.skipif(not shutil.which("dpkg-query"), reason="packaging needs Debian's packages")


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    subprocess.run([sys.executable, "-B", ROOT / "deploy/portable/package.py", BUILD, folder], check=True)
    return folder


@pytest.fixture(scope="module")
def unpacked(dist):
    """In a folder whose name has what a loader's lists and a shell would take apart."""
    with tarfile.open(*dist.glob("rwz-*-linux-*.tar.gz")) as archive:
        archive.extractall(dist / "my tools; $x%")
    (folder,) = (dist / "my tools; $x%").iterdir()
    return folder


def test_the_archive_gives_the_same_numbers_and_writes_hdf5(home, unpacked):
    (home.folder / "link").symlink_to(unpacked / "bin/rwz")
    job = "flux --p 10 --e 0.2 --lmax 3"
    own = home.json(f"{job} --cache other.sqlite --output f.h5", program=home.folder / "link")
    assert numbers_of(own) == numbers_of(home.json(job))
    with h5py.File(home.folder / "f.h5") as file:
        assert file["edot_inf"][()] == own["total"]["edot_inf"]


def test_it_loads_no_library_of_the_system_and_serves_by_name(home, unpacked):
    server = Server(home)
    server.program = unpacked / "bin/rwzd"
    server.start()
    at = "--server " + server.address.replace("127.0.0.1", "localhost")
    assert home.json(f"flux --radius 10 --mode 2,2 {at}", program=unpacked / "bin/rwz")["tolerance_met"]
    libraries = re.findall(r" (/.*\.so[.\d]*)$", Path(f"/proc/{server.process.pid}/maps").read_text(), re.MULTILINE)
    assert len(libraries) > 10 and all(library.startswith(str(unpacked)) for library in libraries)
    assert Path(f"/proc/{server.process.pid}/comm").read_text() == "rwzd\n"
    server.stop()


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_it_reads_every_encoding(home, unpacked, encoding):
    (home.folder / "list.csv").write_text("name,p,e\ncafé €,10,0\n", encoding)
    assert home.csv("sweep list.csv --lmax 2", program=unpacked / "bin/rwz")[0]["label_name"] == "café €"


def test_slurm_tasks_run_from_it(home, unpacked, slurm):
    done = home.run("sweep --radius 9,10 --lmax 3 --slurm --format json", program=unpacked / "bin/rwz", env=slurm.env)
    assert "submitted Slurm job" in done.stderr
    assert all(mode["cached"] for orbit in json.loads(done.stdout)["orbits"] for mode in orbit["modes"])


def test_it_has_the_licences_of_what_it_bundles(unpacked):
    texts = {file.name: file.read_text(errors="replace") for file in (unpacked / "licences").rglob("*") if file.is_file()}
    for package in ("libc6", "libstdc++6", "libssl3", "libhdf5", "libgrpc", "libeigen3", "libboost", "libsqlite3"):
        assert any(name.startswith(package) and name in texts["README"] for name in texts), package
    assert "LESSER GENERAL PUBLIC" in texts["LGPL-2.1"] and "Apache License" in texts["Apache-2.0"]


def test_the_wheel_alone_gives_the_package_and_the_command(home, dist):
    venv = home.folder / "venv"
    subprocess.run([sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", venv], check=True)
    home.run("-m pip install --quiet --no-index", *dist.glob("*.whl"), program=venv / "bin/python")
    bare = {"PATH": str(home.folder / "nothing")}
    example = "".join(re.findall(r"^```python\n(.*?)^```", (ROOT / "README.md").read_text(), re.MULTILINE | re.DOTALL))
    output = home.run("-c", example + "rwz.flux(radius=10, lmax=2).save('f.h5'); print(rwz.__file__)",
                      program=venv / "bin/python", env=bare).stdout
    assert output.splitlines()[-1].startswith(str(venv)) and h5py.is_hdf5(home.folder / "f.h5")
    assert "2.0316005570" in home.run("flux --radius 7.9456 --lmax 20", program=venv / "bin/rwz", env=bare).stdout
