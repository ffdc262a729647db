"""The licences of what the archive bundles, from the Debian packages that it came from."""
import re
import shutil
import subprocess
from pathlib import Path
from typing import Iterable

# These are compiled into the programs, so no file of the archive leads to them.
COMPILED_IN = ("libgrpc++-dev", "libgrpc-dev", "libprotobuf-dev", "libabsl-dev", "libre2-dev", "libc-ares-dev",
               "libsqlite3-dev", "libsqlitecpp-dev", "libeigen3-dev", "libcli11-dev", "libfmt-dev", "libspdlog-dev")
COMPILED_IN_FILES = (Path("/usr/include/boost/version.hpp"),)
COMMON = Path("/usr/share/common-licenses")
PREFACE = """rwz is under the MIT licence, in the file LICENSE. It comes with unchanged copies of the following libraries,
each under its own licence. Those are in the files named after the packages, and the texts that they refer to are in
common-licenses/.

The libraries are those of {system}. There, `apt-get source SOURCE=VERSION` fetches the source of each.
You may replace any file of lib/ with your own build of that library.

"""


def _query(*words: str) -> str:
    return subprocess.run(["dpkg-query", *words], capture_output=True, text=True).stdout


def packages_of(files: Iterable[Path]) -> set[str]:
    """A package may list a file under /lib that is really under /usr/lib."""
    spellings = {file: (str(file.resolve()), str(file.resolve()).removeprefix("/usr")) for file in files}
    found = _query("--search", *(spelling for both in spellings.values() for spelling in both))
    owners: dict[str, str] = {
        path: package for package, path in re.findall(r"^([^\s:,]+)(?::\S+)?: (.*)$", found, re.MULTILINE)}
    packages = {file: owners.get(both[0], owners.get(both[1], "")) for file, both in spellings.items()}
    if orphans := [str(file) for file, package in packages.items() if not package]:
        raise SystemExit(f"no package has {', '.join(orphans)}, so its licence is not known")
    return set(packages.values())


def write_licences(folder: Path, bundled: Iterable[Path]) -> None:
    (folder / COMMON.name).mkdir(parents=True)
    release = re.search(r'^PRETTY_NAME="(.*)"', Path("/etc/os-release").read_text(), re.MULTILINE)
    index = PREFACE.format(system=release[1] if release else "Debian") + f"{'package':32} SOURCE=VERSION\n"
    for package in sorted({*packages_of([*bundled, *COMPILED_IN_FILES]), *COMPILED_IN}):
        text = Path("/usr/share/doc", package, "copyright").read_bytes()
        (folder / package).write_bytes(text)
        for name in set(re.findall(rb"common-licenses/([\w.+-]*\w)", text)):
            if (COMMON / name.decode()).is_file():
                shutil.copyfile(COMMON / name.decode(), folder / COMMON.name / name.decode())
        source = _query("--show", "--showformat=${source:Package}=${source:Version}\n", package).split()[0]
        index += f"{package:32} {source}\n"
    (folder / "README").write_text(index)
