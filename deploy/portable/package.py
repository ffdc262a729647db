#!/usr/bin/python3
"""Makes the archive and the wheel, from a build that has the target `portable`. `./run package` calls it.

Both hold the same folder:
    bin/        the launchers
    libexec/    the C library's loader, once under the name of each program
    lib/        the programs and every library that they need, the C library included
    licences/
"""
import argparse
import platform
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from licences import write_licences

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
PROGRAMS = ("rwz", "rwzd")
HDF5_MODULE = "lib/rwz/librwz_hdf5.so"
# The encodings that client/input/text_input.cpp reads, by the C library's module for each.
ENCODINGS = {"UTF-16": ("UTF-16LE", "UTF-16BE"), "UTF-32": ("UTF-32LE", "UTF-32BE"), "CP1252": ("CP1252",),
             "ISO8859-1": ("ISO-8859-1",)}
# The engine needs no C library of the system's, so these are only the oldest tags of each kind that pip knows everywhere.
PLATFORMS = ("manylinux2014", "musllinux_1_1")


def run(*words: str | Path) -> str:
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, target)


def add_encodings(folder: Path, c_library: Path) -> list[Path]:
    modules = [c_library.resolve().parent / "gconv" / f"{module}.so" for module in ENCODINGS]
    for module in modules:
        copy(module, folder / module.name)
    (folder / "gconv-modules").write_text("alias WINDOWS-1252// CP1252//\n" + "".join(
        f"module {name}// INTERNAL {module} 1\n" for module, names in ENCODINGS.items() for name in names))
    return modules


def make_engine(build: Path, folder: Path) -> None:
    portable = build / "deploy" / "portable"
    linked = {folder / HDF5_MODULE: build / HDF5_MODULE, folder / "lib/librwz_portable.so": portable / "librwz_portable.so",
              **{folder / "lib" / f"{program}.bin": build / "bin" / program for program in PROGRAMS}}
    launchers = {folder / "bin" / program: portable / f"{program}_launcher" for program in PROGRAMS}
    for target, source in {**linked, **launchers}.items():
        copy(source, target)
    run("strip", *linked, *launchers)
    needs = run("ldd", *linked.values())
    if missing := re.findall(r"(\S+) => not found", needs):
        raise SystemExit(f"these libraries are missing: {', '.join(missing)}")
    libraries = {name: Path(path) for name, path in re.findall(r"(\S+) => (/\S+)", needs)}
    (loader,) = {Path(path) for path in re.findall(r"^\s+(/\S+) \(0x", needs, re.MULTILINE)}
    for name, path in libraries.items():
        copy(path, folder / "lib" / name)
    for program in PROGRAMS:
        copy(loader, folder / "libexec" / program)
    encodings = add_encodings(folder / "lib" / "gconv", libraries["libc.so.6"])
    write_licences(folder / "licences", [*libraries.values(), loader, *encodings])
    copy(ROOT / "LICENSE", folder / "licences" / "LICENSE")


def make_archive(build: Path, engine: Path, file: Path) -> None:
    def anonymous(entry: tarfile.TarInfo) -> tarfile.TarInfo:
        entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
        entry.mode = 0o755 if entry.mode & 0o100 else 0o644
        return entry

    parts = {"": engine, **{name: ROOT / name for name in ("README.md", "LICENSE", "CITATION.cff", "docs")}}
    for program in PROGRAMS:
        parts[f"share/man/man1/{program}.1.gz"] = build / "deploy" / f"{program}.1.gz"
        parts[f"share/bash-completion/completions/{program}"] = build / "deploy" / f"{program}.bash"
    with tarfile.open(file, "w:gz", compresslevel=6) as archive:
        for name, source in parts.items():
            archive.add(source, str(Path(file.name.removesuffix(".tar.gz"), name)), filter=anonymous)


def make_wheel(engine: Path, work: Path, folder: Path) -> None:
    """The thin package's wheel, with the engine and its two commands added."""
    shutil.copytree(ROOT / "client/python", work / "source", ignore=shutil.ignore_patterns("build", "*.egg-info", "__pycache__"))
    run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir",
        "--wheel-dir", work, work / "source")
    run(sys.executable, "-m", "wheel", "unpack", "--dest", work / "unpacked", *work.glob("*.whl"))
    (information,) = work.glob("unpacked/*/*.dist-info")
    shutil.copytree(engine, information.parent / "rwz_engine")
    copy(HERE / "rwz_engine.py", information.parent / "rwz_engine" / "__init__.py")
    (information / "entry_points.txt").write_text(
        "[console_scripts]\n" + "".join(f"{program} = rwz_engine:{program}\n" for program in PROGRAMS))
    (information / "WHEEL").write_text("Wheel-Version: 1.0\nGenerator: rwz\nRoot-Is-Purelib: false\n" + "".join(
        f"Tag: py3-none-{kind}_{platform.machine()}\n" for kind in PLATFORMS))
    run(sys.executable, "-m", "wheel", "pack", "--dest-dir", folder, information.parent)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("build", type=Path)
    parser.add_argument("folder", type=Path, help="where the two files go")
    arguments = parser.parse_args()
    if not shutil.which("dpkg-query"):
        raise SystemExit("Packaging needs Debian or Ubuntu, whose packages have the licences of the bundled libraries.")
    build, folder = arguments.build.resolve(), arguments.folder
    version = run(build / "bin" / "rwz", "--version").split()[-1]
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as name:
        work = Path(name).resolve()
        (work / "made").mkdir()
        make_engine(build, work / "engine")
        make_archive(build, work / "engine", work / "made" / f"rwz-{version}-linux-{platform.machine()}.tar.gz")
        make_wheel(work / "engine", work, work / "made")
        for file in sorted((work / "made").iterdir()):
            print(file.replace(folder / file.name))


if __name__ == "__main__":
    main()
