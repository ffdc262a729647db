"""The built programs, run as a user would run them, in a home of their own."""
import contextlib
import csv
import fcntl
import json
import os
import pty
import re
import signal
import socket
import struct
import subprocess
import termios
import time
import urllib.request
from pathlib import Path
from xml.etree import ElementTree

import grpc

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("RWZ_BUILD", ROOT / "build"))
BIN = BUILD / "bin"
DATA = ROOT / "tests" / "data"
FAULTS = {"LD_PRELOAD": str(BUILD / "tests" / "faults.so")}  # faults.cpp says what it can do
FLUXES = ("edot_inf", "edot_hor", "ldot_inf", "ldot_hor")
FIELDS = {"grav": "gravity", "scalar": "scalar"}
# Keeps every thread busy for many minutes.
ENDLESS = "flux --radius 10 --lmax 6 --initial-data zero --tau-max 2e6"


def reference(name, *group_by):
    """The rows of a table in tests/data, grouped by some of its columns."""
    groups = {}
    with open(DATA / name) as file:
        for row in csv.DictReader(file):
            groups.setdefault(tuple(row[key] for key in group_by), []).append(row)
    return groups


def mode_flags(rows):
    return " ".join(dict.fromkeys(f"--mode {row['l']},{row['m']}" for row in rows))


def by_mode(document):
    return {(str(mode["l"]), str(mode["m"])): mode for mode in document["modes"]}


def number(value):
    return complex(value["re"], value["im"])


def numbers_of(document):
    """The modes, without what depends on who computed them."""
    return [{key: value for key, value in mode.items() if key != "cached"} for mode in document["modes"]]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def plot_texts(file):
    """Each label of an SVG, with its sub- and superscripts in line."""
    return {" ".join("".join(text.itertext()).split()) for text in ElementTree.parse(file).findall(".//{*}text")}


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return result


class Home:
    def __init__(self, folder):
        self.folder = Path(folder)
        self.cache = self.folder / ".cache" / "rwz" / "cache.sqlite"
        self.env = {key: value for key, value in os.environ.items() if not key.startswith(("RWZ", "XDG_"))}
        self.env.update(HOME=str(folder), USER="ada")
        self.processes = []

    def start(self, words, *more, program="rwz", env=None, **options):
        options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        process = subprocess.Popen([BIN / program, *words.split(), *map(str, more)], cwd=self.folder, text=True,
                                   env={**self.env, **(env or {})}, **options)
        self.processes.append(process)
        return process

    def run(self, words, *more, status=0, input=None, **options):
        process = self.start(words, *more, stdin=subprocess.PIPE, **options)
        stdout, stderr = process.communicate(input, timeout=600)
        self.processes.remove(process)
        assert process.returncode == status, stderr
        return subprocess.CompletedProcess(process.args, status, stdout, stderr)

    def on_terminal(self, words, *more, width=80, status=0, **options):
        """The lines that a terminal is left with, of both stdout and stderr."""
        ours, theirs = pty.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", 24, width, 0, 0))
        process = self.start(words, *more, stdout=theirs, stderr=theirs, **options)
        os.close(theirs)
        seen = bytearray()
        with contextlib.suppress(OSError), open(ours, "rb", buffering=0) as terminal:
            while part := terminal.read(65536):
                seen += part
        text = re.sub(r"\r[^\r\n]*\033\[K", "", seen.decode())
        assert process.wait(60) == status, text
        return text.splitlines()

    def json(self, words, *more, **options):
        return json.loads(self.run(words, *more, "--format", "json", **options).stdout)

    def csv(self, words, *more, **options):
        return list(csv.DictReader(self.run(words, *more, "--format", "csv", **options).stdout.splitlines(True)))

    def close(self):
        for process in self.processes:
            process.kill()
            process.communicate()


class Server:
    """A real rwzd on loopback. It keeps its port and its file when it is started again."""

    def __init__(self, home, flags="", log="rwzd.log", **options):
        self.home, self.flags, self.options = home, flags, options
        self.cache = home.folder / "server" / "cache.sqlite"
        self.log_file = home.folder / log
        self.address = "127.0.0.1:0"
        self.program = "rwzd"

    def start(self):
        with open(self.log_file, "w") as log:
            self.process = self.home.start(f"--listen {self.address} {self.flags} --cache", self.cache, program=self.program,
                                           stdout=log, stderr=log, **self.options)
        found = wait_until(lambda: re.search(r"listening on ([\d.:]+)", self.log()) or self.process.poll() is not None)
        assert self.process.poll() is None, self.log()
        self.address = found[1]
        self.at = f"--server {self.address}"
        return self

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        assert self.process.wait(60) == (0 if how == signal.SIGTERM else -how), self.log()
        self.home.processes.remove(self.process)

    def log(self):
        return self.log_file.read_text()

    def status(self, **options):
        return self.home.json(f"status {self.at}", **options)

    def state(self, job, **options):
        return self.home.json(f"jobs show {job} {self.at}", **options)["state"]

    def channel(self):
        return grpc.insecure_channel(self.address, [("grpc.enable_http_proxy", 0)])

    def metrics(self):
        address = re.search(r"metrics on ([\d.:]+)", self.log())[1]
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        lines = opener.open(f"http://{address}/metrics", timeout=60).read().decode().splitlines()
        return dict(line.rsplit(" ", 1) for line in lines)

    def token(self, user, *flags):
        """A new token, as options for Home.run."""
        return {"env": {"RWZ_TOKEN": self.admin(f"token add {user}", *flags)}}

    def admin(self, words, *more, **options):
        return self.home.run(words, *more, "--cache", self.cache, program="rwzd", **options).stdout.strip()

    def cpu_seconds(self):
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def memory(self):
        """The peak so far, in MB."""
        return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{self.process.pid}/status").read_text())[1]) / 1024
