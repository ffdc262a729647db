import gzip
import subprocess

import pytest

from harness import BUILD, reference

PROGRAM = """#include <cstdio>
#include <rwz/solve.hpp>
int main() { std::printf("%.17g", rwz::solve_mode({.orbit = rwz::Orbit::circular(10)}).fluxes.energy_inf.value); }
"""
PROJECT = """cmake_minimum_required(VERSION 3.25)
project(user CXX)
find_package(rwz 1.0 REQUIRED)
add_executable(user user.cpp)
target_link_libraries(user rwz::core)
"""


def output_of(*words, **options):
    return subprocess.run(words, check=True, capture_output=True, text=True, **options).stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    prefix = tmp_path_factory.mktemp("prefix")
    output_of("cmake", "--install", BUILD, "--prefix", prefix)
    return prefix


def test_another_project_finds_and_links_the_core(prefix, tmp_path):
    (tmp_path / "user.cpp").write_text(PROGRAM)
    (tmp_path / "CMakeLists.txt").write_text(PROJECT)
    output_of("cmake", "-GNinja", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=tmp_path)
    output_of("cmake", "--build", "build", cwd=tmp_path)
    (row,) = reference("circular_modes.csv", "field", "radius", "l", "m")["grav", "10", "2", "2"]
    assert float(output_of(tmp_path / "build" / "user")) == pytest.approx(float(row["edot_inf"]), rel=1e-10, abs=0)


def test_the_man_pages_have_the_commands_and_flags(prefix):
    for program, text in ("rwz", '.SH "rwz cache prune"'), ("rwzd", r"\-\-max\-cache\-size"):
        assert text in gzip.decompress((prefix / f"share/man/man1/{program}.1.gz").read_bytes()).decode()


@pytest.mark.parametrize("line, expected", [
    ("rwz fl", ["flux"]), ("rwz cache v", ["verify"]), ("rwz flux --lmax 3 --ra", ["--radius"]),
    ("rwz flux --preset paper-c", ["paper-chebyshev"]), ("rwz flux --cache -", []), ("rwzd token r", ["revoke"])])
def test_bash_completes(prefix, line, expected):
    program, *_ = words = line.split()
    script = (f'source "$0"; COMP_WORDS=("$@"); COMP_CWORD={len(words) - 1}; '
              f'_{program} {program} {words[-1]} {words[-2]}; echo "${{COMPREPLY[@]}}"')
    assert output_of("bash", "-c", script, prefix / "share/bash-completion/completions" / program, *words).split() == expected
