"""deploy/install-packages, with stand-ins for the system's package tools."""
import subprocess

import pytest

from harness import ROOT

STAND_INS = {"dpkg-query": "exit 1", "sudo": 'exec "$@"', "apt-get": 'echo "apt-get $*" >&2; [ "$1" = update ]'}


@pytest.fixture
def attempt(tmp_path):
    """On a system that has nothing, and on which nothing can be installed."""
    for name, script in STAND_INS.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    return lambda **env: subprocess.run([ROOT / "deploy/install-packages", "build", "optional", "wheel", "tests", "slurm"],
                                        env={"PATH": f"{tmp_path}:/usr/bin:/bin", **env}, capture_output=True, text=True)


def test_it_says_what_it_will_install_and_takes_no_daemon(attempt):
    said, _, install, *_ = attempt().stderr.splitlines()
    packages = install.partition("--no-install-recommends ")[2]
    assert "cmake" in packages and said.endswith(packages)
    assert {"munge", "slurmd", "slurmctld", "slurm-client", "slurm-wlm-basic-plugins"}.isdisjoint(packages.split())


def test_a_user_who_cannot_install_is_told_the_other_ways(attempt):
    done = attempt()
    assert done.returncode == 1 and all(way in done.stderr for way in ("archive", "wheel", "Apptainer", "conda-forge"))
    assert attempt(RWZ_NO_INSTALL="1").returncode == 0
