#!/usr/bin/python3
"""The names that programs written against rwz rely on: flags, JSON keys, CSV columns, Python names and HDF5 paths.

Run it at a release, with that release built, to add a folder for tests/system/test_released.py to hold later ones to:

    tests/released/interface.py tests/released/VERSION
"""
import dataclasses
import importlib
import inspect
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))
from harness import ROOT, Home, Server  # noqa: E402

ECCENTRIC = "--p 10 --e 0.2 --tol 1e-3"
JOBS = ["flux --radius 10", f"flux {ECCENTRIC}", "flux --p 20 --e 1.2 --mode 2,2 --tol 1e-2",
        "flux --energy 1 --angular-momentum 1 --mode 2,2 --tol 1e-2", f"particle {ECCENTRIC} --mode 2,2",
        "flux --radius 8 --mode 2,2 --preset paper-fd --nodes 200 --tau-max 60 --tol 0.01",
        f"waveform {ECCENTRIC} --mode 2,2 --to 10", "waveform --radius 10 --mode 2,2 --snapshot 0",
        "waveform --radius 10 --lmax 2 --to 10 --inclination 1 --mass 1e6 --small-mass 10 --distance 1000",
        "spectrum --energy 1 --angular-momentum 0 --mode 2,0 --tol 1e-2", "selfforce --radius 10 --metric --tol 1e-4",
        f"selfforce {ECCENTRIC}", "selfforce --p 10 --e 0.2 --field scalar --tol 0.1", "tail --l 0",
        "converge --radius 10 --mode 2,2 --vary step", "sweep list.csv --lmax 2 --tol 1e-3"]
ADMIN = ["status", "jobs list", "jobs show job0", "jobs cancel job0", "cache stats", "cache list", "cache verify",
         "cache prune --old-solvers", "cache import export.sqlite"]


def descriptors(folder):
    files = sorted(str(file.relative_to(ROOT / "proto")) for file in ROOT.glob("proto/**/*.proto"))
    subprocess.run(["protoc", f"-o{folder}/api.binpb", *files], cwd=ROOT / "proto", check=True)
    return Path(folder, "api.binpb").read_bytes()


def flags(home, program, path=""):
    """For each command, its flags, each choice of a flag, and the commands under it."""
    text = home.run(f"{path} --help", program=program).stdout
    names = set()
    for spellings, kind in re.findall(r"^  (-[\w,-]+)(?: (\S+))?", text, re.MULTILINE):
        names.update(spellings.split(","))
        names.update(f"{spellings}={choice}" for choice in kind.split("|") if "|" in kind)
    found = {f"{program}{path}": names}
    for command in re.findall(r"^  (\w+)", text.partition("Subcommands:\n")[2].partition("\n\n")[0], re.MULTILINE):
        found.update(flags(home, program, f"{path} {command}"))
    return found


def key_paths(value, path=""):
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, path + "[]")}
    if isinstance(value, dict):
        return {found for key, item in value.items() for found in key_paths(item, f"{path}.{key}")}
    return {f"{path}: {'number' if type(value) in (int, float) else type(value).__name__}"}


def outputs(home):
    (home.folder / "list.csv").write_text("name,p,e\nfirst,10,0.1\nsecond,10,0\n")
    server = Server(home).start()
    found = {}
    for index, command in enumerate(JOBS + ADMIN):
        if command.startswith("cache import"):
            home.run(f"cache export export.sqlite {server.at}")
        name = f"--name job{index}" if command in JOBS else ""
        found[f"json {command}"] = key_paths(home.json(f"{command} {server.at} {name}"))
        found[f"csv {command}"] = set(home.csv(f"{command} {server.at}")[0])
    home.run(f"waveform --radius 10 --lmax 2 --to 10 --output modes.h5 {server.at}")
    server.stop()
    paths = found["hdf5"] = set()
    with h5py.File(home.folder / "modes.h5") as file:
        paths.update(f"@{key}" for key in file.attrs)
        file.visititems(lambda path, item: paths.update([path, *(f"{path}@{key}" for key in item.attrs)]))
    return found


def members(value):
    if inspect.isfunction(value):
        return set(inspect.signature(value).parameters)
    if dataclasses.is_dataclass(value):
        return {field.name for field in dataclasses.fields(value)} | {name for name in dir(value) if name[0] != "_"}
    return set(getattr(value, "__optional_keys__", ())) or {name for name in vars(value) if name[0] != "_"}


def python_names():
    sys.path.insert(0, str(ROOT / "client/python"))
    found = {}
    public = ("rwz", "rwz.submit", "rwz.results", "rwz.job")
    for module in map(importlib.import_module, public):
        for name, value in vars(module).items():
            if name[0] != "_" and callable(value) and getattr(value, "__module__", "") in public:
                found[f"python {module.__name__}.{name}"] = members(value)
    return found


def interface(home):
    return {**flags(home, "rwz"), **flags(home, "rwzd"), **outputs(home), **python_names()}


if __name__ == "__main__":
    release = Path(sys.argv[1]).resolve()
    descriptors(release)
    with tempfile.TemporaryDirectory() as scratch:
        lines = [f" {json.dumps(key)}: {json.dumps(sorted(names))}" for key, names in interface(Home(scratch)).items()]
    (release / "names.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
