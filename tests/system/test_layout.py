"""The folders are the architecture. Their order is read from the diagram in docs/architecture.md."""
import re

import pytest

from harness import ROOT

PAGE = (ROOT / "docs/architecture.md").read_text()
SOURCES = sorted(str(file.relative_to(ROOT)) for top in ("server", "storage", "client")
                 for file in (ROOT / top).rglob("*.[ch]pp"))
# Which files may ask for the kind of an orbit, and not for its course.
KIND = r"OrbitKind|\.kind\(\)|\bbound\(\)|Repetition::"
KNOW_THE_KIND = {"server/core/include/rwz/orbit.hpp", "server/core/accuracy/regime.hpp", "server/programs/messages.cpp",
                 "client/output/orbit_text.cpp"}


def stages():
    """Every line of the diagram that has no others under it, from the first stage to the last."""
    diagram = re.search(r"```text\n(.*?)```", PAGE, re.DOTALL)[1]
    paths, above = [], []
    for indent, name in re.findall(r"^( *)(\S+)", diagram, re.MULTILINE):
        above[len(indent) // 2:] = [name]
        paths.append("".join(above))
    return [path for path in paths if not any(other != path and other.startswith(path) for other in paths)]


def stage_of(file):
    found = [index for index, stage in enumerate(stages()) if file.startswith(stage)]
    assert found, f"{file} is in no stage of docs/architecture.md"
    return found[0]


def includes(file):
    for name in re.findall(r'^#include "(.*)"', (ROOT / file).read_text(), re.MULTILINE):
        yield ("proto/" if name.startswith("rwz/v1/") else "server/core/include/" if name.startswith("rwz/") else "") + name


def files_with(pattern):
    return {file for file in SOURCES if re.search(pattern, (ROOT / file).read_text())}


def test_the_diagram_has_only_what_exists():
    assert len(stages()) > 20 and all((ROOT / stage).exists() for stage in stages())


def test_a_stage_includes_only_those_before_it():
    assert [(file, other) for file in SOURCES for other in includes(file) if stage_of(other) > stage_of(file)] == []


def test_only_the_core_sees_its_stages():
    private = r'#include "server/core/'
    assert {file for file in files_with(private) if not file.startswith("server/core/") or "/include/" in file} == set()


def test_no_stage_of_the_core_needs_the_entry():
    assert {file for file in files_with('#include "rwz/solve.hpp"') if re.match(r"server/core/(?!include)\w+/", file)} == set()


def test_few_files_ask_for_the_kind_of_orbit():
    assert {file for file in files_with(KIND) if not file.startswith("server/core/motion/")} == KNOW_THE_KIND


def test_the_core_chooses_by_goal_in_two_places():
    assert {file for file in files_with(r"case Goal::|[=!]= Goal::") if file.startswith("server/core/")} == {
        "server/core/measure/demands.hpp", "server/core/accuracy/criterion.cpp"}


@pytest.mark.parametrize("top", ["server", "storage", "client"])
def test_the_tests_mirror_the_source(top):
    folders = {file.parent.relative_to(ROOT / "tests") for file in (ROOT / "tests" / top).rglob("*_test.cpp")}
    assert folders and all((ROOT / folder).is_dir() for folder in folders)
