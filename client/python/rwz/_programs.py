"""Finding rwzd and rwz, and running the second for what only it can do: reading and writing files."""
import importlib
import os
import shutil
import subprocess
from pathlib import Path
from typing import Mapping, NamedTuple

_IN_CHECKOUT = Path(__file__).resolve().parent / "../../../build/bin"
_REFUSED = 2


class Place(NamedTuple):
    """Where a job is kept: on a server, or in a private server's cache. It holds no token, so it is safe to pickle."""
    server: str = ""
    cache: str = ""

    def flags(self) -> list[str]:
        return [f"--cache={self.cache}" if self.cache else f"--server={self.server}"]


def _of_wheel() -> str | None:
    try:
        return os.path.join(importlib.import_module("rwz_engine").BIN, "rwzd")
    except ModuleNotFoundError:
        return None


def _rwzd() -> str | None:
    return os.environ.get("RWZD") or _of_wheel() or shutil.which("rwzd") or shutil.which(str(_IN_CHECKOUT / "rwzd"))


def find_rwzd() -> str:
    if not (program := _rwzd()):
        raise FileNotFoundError(
            "no server is named, and rwzd is not on the PATH. This copy of the package has no engine of its own. To get one:\n"
            "- install the wheel that has it, rwz-*linux*.whl, in place of this package;\n"
            "- or unpack the archive rwz-*-linux-*.tar.gz, and put its bin/ on the PATH or set RWZD to its bin/rwzd;\n"
            "- or name your group's server, with server= or RWZ_SERVER.\n"
            "`./run package` in rwz's source makes the wheel and the archive. Neither needs root to install.")
    return program


def _find_rwz(purpose: str) -> str:
    """The one beside rwzd comes first, as it is of the same version."""
    rwzd = shutil.which(_rwzd() or "rwzd")
    if not (program := (rwzd and shutil.which(str(Path(rwzd).resolve().with_name("rwz")))) or shutil.which("rwz")):
        raise FileNotFoundError(f"{purpose} needs the program rwz, which is neither beside rwzd nor on the PATH; install it "
                                "on this machine, or set RWZD to the path of the rwzd beside it")
    return program


class Outcome(NamedTuple):
    status: int
    messages: list[str]

    def failure(self) -> Exception:
        return (ValueError if self.status == _REFUSED else RuntimeError)(
            self.messages[-1] if self.messages else f"rwz ended with the status {self.status}")


def run_rwz(purpose: str, words: list[str], environment: Mapping[str, str] | None = None, text: str = "") -> Outcome:
    """`purpose` is for the message if rwz is missing, and `text` is its standard input."""
    done = subprocess.run([_find_rwz(purpose), *words], input=text, capture_output=True, encoding="utf-8", errors="replace",
                          env=environment)
    return Outcome(done.returncode, [message.strip() for message in f"\n{done.stderr}".split("\nrwz: ") if message.strip()])
