"""The README and every page of the manual: their examples run, the flags that they name exist, and their links lead somewhere.

A page's `sh` and `python` blocks run in order in a fresh home, in one shell and one interpreter, as if a reader typed them.
So a page must make its own inputs. `text` and `pycon` blocks are only shown.
"""
import contextlib
import functools
import os
import re
import signal
import subprocess
import sys
import textwrap
from typing import NamedTuple

import pytest

from harness import BIN, ROOT, free_port, wait_until

PAGES = {page.name: page for page in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}
SHOWN = ("text", "pycon")

# The blocks that cannot run in a test, by their page and their first words. Their flags are still checked.
NOT_RUN = {
    ("deployment.md", "tar -xzf"): "needs the archive; test_package.py and deploy/check unpack and run it",
    ("deployment.md", "apptainer build"): "needs Apptainer and the image; deploy/check runs them",
    ("building.md", "cmake --preset"): "a whole build, which ./run has made; test_install.py installs it",
    ("building.md", "micromamba create"): "downloads a compiler and every library, and makes a whole build",
    ("deployment.md", "cd deploy"): "needs a Docker engine; deploy/check runs the image",
    ("deployment.md", "deploy/install-packages"): "needs root and apt; deploy/check installs the package",
    ("deployment.md", "sudo -u rwz"): "needs root and systemd",
    ("performance.md", "tests/bench/"): "benchmarks, which take minutes each and need an idle machine",
    ("performance.md", "deploy/checks/aarch64"): "needs a cross compiler and QEMU; deploy/check runs it",
    ("validation.md", "build/tests/audit"): "whole audits, of up to half an hour; ./run tests has their cheaper cases",
}
# Programs that would build or install what the test already has. test_python.py installs the package.
STAND_INS = {
    "run": f'case $1 in build | tests) ;; *) exec "{BIN}/rwz" "$@" ;; esac',
    "pip": f'[ "$1" = install ] && cd "{ROOT}" && case $2 in ./*) [ -d "${{2%%[[]*}}" ] ;; esac',
}

PRINTS = {
    "README.md": ["2.0316005570"],
    "conventions.md": ["2.28428", "6.85284", "9.137127"],
    "harmonics.md": ["Z_hor_re"],
    "inspirals.md": ["peak of the strain of (2,2): u = 3.97"],
    "recoil.md": ["km/s"],
    "selfforce.md": ["scattering angle"],
    "sharing.md": ["tonight"],
    "sweeps.md": ["second"],
    "tutorial.md": ["6.15037254", "(13, 7)", "from 0.108 to 0.27", "periastron = 10.5", "angle = 1.7",
                    "lost 3.21331e-05, radiated 3.21331e-05"],
}
AFTERWARDS = {"waveforms.md": "assert len(u) > 100"}

# Each reads the names of blocks from its input, runs them, and marks them as done. The shell stops at any command that
# fails, even within a pipe, unless that was only cut short by a reader such as `head`.
INTERPRETERS = {
    "sh": ["bash", "-c", """
        set -E -o pipefail
        trap 'status=$?; [ $status = 141 ] || { echo "status $status: $BASH_COMMAND" >&2; exit $status; }' ERR
        while read -r block; do . "$block" < /dev/null; touch "$block.done"; done"""],
    "python": [sys.executable, "-B", "-u", "-W", "error::UserWarning", "-c", textwrap.dedent("""
        import pathlib, sys
        names = {"__name__": "__main__"}
        for block in map(str.strip, sys.stdin):
            exec(compile(pathlib.Path(block).read_text(), block, "exec"), names)
            pathlib.Path(block + ".done").touch()""")],
}
FENCE = re.compile(r"^ *(```+|~~~+) *(\S*)[^\n]*\n(.*?)^ *\1 *$", re.MULTILINE | re.DOTALL)
FLAG = r"(?<![\w-])--[a-z][a-z0-9-]*"


class Block(NamedTuple):
    language: str
    code: str


def blocks_of(text):
    return [Block(language, textwrap.dedent(code)) for _, language, code in FENCE.findall(text)]


def prose_of(text):
    return FENCE.sub("", text)


def is_excepted(name, block):
    return any(name == page and block.code.startswith(start) for page, start in NOT_RUN)


def examples_of(name):
    return [block for block in blocks_of(PAGES[name].read_text())
            if block.language in INTERPRETERS and not is_excepted(name, block)]


def pictures_of(name):
    return {os.path.basename(path) for path in re.findall(r"!\[[^]]*\]\(([^)]+)\)", PAGES[name].read_text())}


def run(home, blocks, env=None):
    """Gives what the blocks printed. Any server that they start is on a free port of loopback, and ends with them."""
    folder, port = home.folder / ".blocks", str(free_port())
    folder.mkdir()
    for name, script in STAND_INS.items():
        (folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / name).chmod(0o755)
    (home.folder / "run").symlink_to(folder / "run")
    env = {**home.env, **(env or {}), "PYTHONPATH": str(ROOT / "client/python"), "RWZD_LISTEN": f"127.0.0.1:{port}",
           "MPLBACKEND": "Agg", "DISPLAY": ""}
    env["PATH"] = f"{folder}:{BIN}:{env['PATH']}"
    with open(folder / "output", "a") as output:
        processes = {language: subprocess.Popen(command, cwd=home.folder, env=env, stdin=subprocess.PIPE, stdout=output,
                                                text=True, start_new_session=True) for language, command in INTERPRETERS.items()}
    try:
        for number, block in enumerate(blocks):
            file, done, process = folder / str(number), folder / f"{number}.done", processes[block.language]
            file.write_text(re.sub(r"0\.0\.0\.0:", "127.0.0.1:", re.sub(r":50551\b", f":{port}", block.code)))
            print(file, file=process.stdin, flush=True)
            wait_until(lambda: done.exists() or process.poll() is not None, 300)
            assert done.exists(), f"this block failed:\n{block.code}"
    finally:
        for process in processes.values():
            process.stdin.close()
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(10)
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGTERM)
    return (folder / "output").read_text()


@pytest.mark.parametrize("name", [name for name in PAGES if examples_of(name)])
def test_the_examples_run(home, request, name):
    blocks = [*examples_of(name), Block("python", AFTERWARDS.get(name, ""))]
    on_a_cluster = any("--slurm" in block.code for block in blocks)
    output = run(home, blocks, request.getfixturevalue("slurm").env if on_a_cluster else None)
    assert [words for words in PRINTS.get(name, []) if words not in output] == []
    assert output or not any("print(" in block.code for block in blocks)
    plots = {plot for block in blocks for plot in re.findall(r"--plot (\S+\.png)", block.code)}
    for picture in plots | pictures_of(name):
        assert (home.folder / picture).stat().st_size > 10_000, picture


@pytest.mark.parametrize("language, code", [("sh", "false\ntrue"), ("sh", "rwz flux --radius 2 | cat"),
                                            ("python", "import warnings; warnings.warn('missed')")])
def test_a_failure_within_a_block_is_noticed(home, language, code):
    with pytest.raises(AssertionError, match="this block failed"):
        run(home, [Block(language, code)])


def test_blocks_take_turns_and_keep_their_variables(home):
    blocks = [Block("sh", "a=1; yes | head -1"), Block("python", "b = 2; print(b)"), Block("sh", "echo $a"),
              Block("python", "print(b + 1)")]
    assert run(home, blocks).split() == ["y", "2", "1", "3"]


def commands_that_escape(text):
    """Blocks in a language that is neither run nor only shown, and commands in a block that has no language or no fence."""
    command = r"(?:\$ |(?:rwzd?|\./run|pip|python3?|sudo|import) |(?:build|tests|deploy)/).*"
    found = re.findall(rf"^ {{4,}}({command})", prose_of(text), re.MULTILINE)
    for block in blocks_of(text):
        if not block.language:
            found += re.findall(rf"^{command}", block.code, re.MULTILINE)
        elif block.language not in (*INTERPRETERS, *SHOWN):
            found.append(block.code)
    return found


@pytest.mark.parametrize("name", PAGES)
def test_no_command_escapes_being_run(name):
    assert commands_that_escape(PAGES[name].read_text()) == []


@pytest.mark.parametrize("text", ["```bash\nls\n```", "```\nrwz status\n```", "So:\n\n    rwz status\n"])
def test_a_command_that_would_escape_is_noticed(text):
    assert len(commands_that_escape(text)) == 1


def test_the_lists_above_name_only_what_the_manual_has():
    for name, start in NOT_RUN:
        assert any(block.code.startswith(start) for block in blocks_of(PAGES[name].read_text())), (name, start)
    assert all(examples_of(name) for name in (*PRINTS, *AFTERWARDS))


def test_every_picture_is_shown_and_so_is_made_by_its_page():
    shown = {picture for name in PAGES if examples_of(name) for picture in pictures_of(name)}
    assert shown == {picture.name for picture in (ROOT / "docs/images").iterdir()}


@functools.cache
def help_of(program, *words):
    return subprocess.run([BIN / program, *words, "--help"], capture_output=True, text=True, check=True).stdout


def subcommands_of(*command):
    return re.findall(r"^  ([a-z]+)", help_of(*command).partition("Subcommands:\n")[2].partition("\n\n")[0], re.MULTILINE)


def flags_of(*command):
    """Those that --help lists. A subcommand also takes the flags of the commands above it."""
    own = re.findall(FLAG, " ".join(re.findall(r"^  (-\S+(?: -\S+)*)", help_of(*command), re.MULTILINE)))
    return {*own, *(flags_of(*command[:-1]) if command[1:] else ())}


def flags_within(*command):
    return flags_of(*command).union(*(flags_within(*command, word) for word in subcommands_of(*command)))


@functools.cache
def flags_of_the_audits():
    return {flag for file in (ROOT / "tests/audit").glob("*.?pp") for flag in re.findall(FLAG, file.read_text())}


def unknown_flags(code):
    """The flags in one command that it does not take. Flags that stand alone may be those of any command."""
    words = re.sub(r"^(sudo -u \S+|docker compose exec \S+) ", "", code).replace("./run ", "rwz ").split()
    if words and words[0] in subcommands_of("rwz"):
        words.insert(0, "rwz")
    if words and words[0] in ("rwz", "rwzd"):
        command = [words.pop(0)]
        while words and words[0] in subcommands_of(*command):
            command.append(words.pop(0))
        if words and re.fullmatch("[a-z]+", words[0]) and subcommands_of(*command) and words[0] not in ("build", "tests"):
            return [words[0]]
        known = flags_of(*command)
    elif code.startswith("--"):
        known = flags_within("rwz") | flags_within("rwzd")
    elif code.startswith("build/tests/audit"):
        known = flags_of_the_audits()
    elif code.startswith("tests/bench/"):
        known = re.findall(FLAG, (ROOT / words[0]).read_text())
    else:
        return []
    return [flag for flag in re.findall(FLAG, " ".join(words)) if flag not in known]


@pytest.mark.parametrize("name", PAGES)
def test_the_flags_exist(name):
    text = PAGES[name].read_text()
    scripts = [code.replace("\n", " ") for code in re.findall(r"`([^`]+)`", prose_of(text)) if "--" in code]
    scripts += [re.sub(r" #.*|\\\n", "", block.code) for block in blocks_of(text) if is_excepted(name, block)]
    commands = [code for script in scripts for code in re.split(r"\n| && | \| ", script)]
    # cli.md names these two as flags that are accepted only with the value 0, so --help leaves them out.
    assert [(code, flag) for code in commands for flag in unknown_flags(code) if flag not in ("--spin", "--a")] == []


@pytest.mark.parametrize("code, unknown", [
    ("rwz flux --radius 10 --raduis 10", "--raduis"), ("flux --portrait", "--portrait"), ("--lmax 2 --lmin 2", "--lmin"),
    ("sudo -u rwz rwzd setup --cache FILE --hots NAME", "--hots"), ("rwz cache purge --damaged", "purge")])
def test_a_flag_that_does_not_exist_is_noticed(code, unknown):
    assert unknown_flags(code) == [unknown]


def anchors_of(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ +(.*)", prose_of(page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.strip().lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    page = PAGES[name]
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", re.sub(r"`[^`]+`", "", prose_of(page.read_text()))):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors_of(target), f"{path}#{anchor}"
