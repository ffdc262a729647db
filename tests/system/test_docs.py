"""The commands of the README and of the manual, run as they stand."""
import contextlib
import os
import re
import signal
import socket
import subprocess
import sys

import pytest

from harness import BIN, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return "".join(re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL))


def run(home, *command):
    env = {**home.env, "PATH": f"{BIN}:{home.env['PATH']}", "PYTHONPATH": str(ROOT / "client/python")}
    process = subprocess.Popen(command, cwd=home.folder, env=env, stdout=subprocess.PIPE, text=True, start_new_session=True)
    try:
        output, _ = process.communicate(timeout=300)
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGTERM)
    assert process.returncode == 0
    return output


def test_the_readme(home):
    """./run has built the programs already, and is what runs this test."""
    (home.folder / "run").write_text(f'#!/bin/sh\n[ "$1" = tests ] || exec "{BIN}/rwz" "$@"\n')
    (home.folder / "run").chmod(0o755)
    assert "2.0316005570" in run(home, "bash", "-ec", blocks("README.md", "sh"))
    assert all((home.folder / name).stat().st_size > 10_000 for name in ("merger.png", "h22.png"))


def test_the_page_on_inspirals(home):
    assert "peak of the strain of (2,2): u = 3.97" in run(home, "bash", "-ec", blocks("docs/inspirals.md", "sh"))


@pytest.mark.parametrize("page, words", [("harmonics.md", "Z_hor_re"), ("recoil.md", "km/s"),
                                         ("selfforce.md", "scattering angle")])
def test_the_pages_on_particular_results(home, page, words):
    assert words in run(home, "bash", "-ec", blocks(f"docs/{page}", "sh"))


def test_the_tutorial(home):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        script = blocks("docs/tutorial.md", "sh").replace("50551", str(probe.getsockname()[1]))
    assert "6.15037254" in run(home, "bash", "-ec", f"trap 'kill $! 2>/dev/null || true' EXIT\n{script}")
    pictures = {picture.name for picture in (ROOT / "docs/images").iterdir()}
    assert pictures - {"merger.png"} == {picture.name for picture in home.folder.glob("*.png")}
    run(home, sys.executable, "-B", "-c", blocks("docs/waveforms.md", "python") + "assert len(u) > 100")
    assert "(20, 8)" in run(home, sys.executable, "-B", "-W", "error::UserWarning", "-c", blocks("docs/tutorial.md", "python"))


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_examples(home, page):
    assert run(home, sys.executable, "-B", "-W", "error::UserWarning", "-c", blocks(page, "python"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target
