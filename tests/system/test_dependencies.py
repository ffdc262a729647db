"""One run of CMake names all that a system lacks, and docs/building.md lists the same."""
import re
import subprocess

import pytest

from harness import ROOT

REQUIRED = re.findall(r"^ *require\((\S+) (\S+) ([^\s)]+)", (ROOT / "cmake/dependencies.cmake").read_text(), re.MULTILINE)


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    """The tests share a folder, so that the compiler is examined once."""
    return tmp_path_factory.mktemp("build")


def complaints(build, *flags, without=()):
    """The lines of the one error with which CMake must end."""
    hidden = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}={name in without}" for name, _, _ in REQUIRED]
    cmake = subprocess.run(["cmake", "-S", ROOT, "-B", build, "-G", "Ninja", "-DRWZ_TESTS=ON", "-UCMAKE_PROJECT_INCLUDE",
                            "-U*_DIR", *hidden, *flags], capture_output=True, text=True)
    assert cmake.returncode != 0 and cmake.stderr.count("CMake Error") == 1, cmake.stderr
    assert "docs/building.md" in cmake.stderr, cmake.stderr
    return {line.strip() for line in cmake.stderr.splitlines() if "(Debian: " in line}


def test_every_missing_library_is_named_at_once(build):
    assert complaints(build, without=[name for name, _, _ in REQUIRED]) == {
        f"{name}{'' if least == 'any' else f' {least} or later'}: not found (Debian: {package})"
        for name, least, package in REQUIRED}


def test_a_library_is_not_blamed_for_one_that_it_needs(build):
    lines = complaints(build, without=["SQLite3", "Protobuf", "fmt"])
    assert {line.split()[0] for line in lines} == {"SQLite3", "Protobuf", "fmt"}


def test_what_is_too_old_is_named_with_its_version(build, tmp_path):
    (tmp_path / "compiler.cmake").write_text("set(CMAKE_CXX_COMPILER_ID GNU)\nset(CMAKE_CXX_COMPILER_VERSION 8.5.0)\n")
    (tmp_path / "CLI11Config.cmake").touch()
    (tmp_path / "CLI11ConfigVersion.cmake").write_text("set(PACKAGE_VERSION 1.9.1)\n")
    assert complaints(build, f"-DCMAKE_PROJECT_INCLUDE={tmp_path}/compiler.cmake", f"-DCLI11_DIR={tmp_path}") == {
        "GCC 12 or later: found only 8.5.0 (Debian: g++)", "CLI11 2.1 or later: found only 1.9.1 (Debian: libcli11-dev)"}


@pytest.mark.parametrize("name, least, package", REQUIRED)
def test_the_manual_and_the_installer_agree_with_cmake(name, least, package):
    rows = [[cell.strip() for cell in row.split("|")] for row in (ROOT / "docs/building.md").read_text().splitlines()]
    assert any(least in row and package in " ".join(row).replace(",", "").split() for row in rows)
    assert package in re.split(r'[\s"]', (ROOT / "deploy/install-packages").read_text())


def test_fmt_is_included_as_its_later_versions_need():
    """From 12.2 fmt/core.h lacks fmt::format, and from 11 fmt/format.h lacks fmt::join. Debian's versions notice neither."""
    sources = {file: file.read_text() for top in ("server", "storage", "client", "tests")
               for file in (ROOT / top).rglob("*.[ch]pp")}
    assert [file for file, text in sources.items()
            if "<fmt/core.h>" in text or ("fmt::join" in text and "<fmt/ranges.h>" not in text)] == []
