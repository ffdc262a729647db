"""The Python package of this checkout, for the tests that call it in their own process."""
import os
import subprocess
import sys

import pytest

from harness import BIN, ROOT

PACKAGE = ROOT / "client" / "python"
sys.path.insert(0, str(PACKAGE))
import rwz  # noqa: E402, F401


@pytest.fixture(autouse=True)
def environment(home, monkeypatch):
    home.env["RWZD"] = str(BIN / "rwzd")
    for key in os.environ.keys() - home.env.keys():
        monkeypatch.delenv(key)
    for key, value in home.env.items():
        monkeypatch.setenv(key, value)


def python(home, code, program=sys.executable, **env):
    return subprocess.Popen([program, "-B", "-c", code], cwd=home.folder, env={**home.env, **env}, text=True,
                            stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def printed_by(home, code, **env):
    """What a script prints. It is a file, as the workers of multiprocessing import it."""
    (home.folder / "script.py").write_text(code)
    done = subprocess.run([sys.executable, "-B", "script.py"], cwd=home.folder, capture_output=True, text=True, timeout=120,
                          env={**home.env, "PYTHONPATH": str(PACKAGE), **env})
    assert done.returncode == 0, done.stderr
    return done.stdout
