"""The CMake recipe of docs/ci.md, as it is written there."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from tests import compilers
from tests.test_docs import ROOT, blocks

MANIFEST = """
[[kernel]]
function = "exp"
interval = [0, 1]
m = 4
fma = true
output = "kernels/exp.c"

[[kernel]]
function = "1 + x"
interval = [1, 2]
m = 1
output = "kernels/gamma.c"
"""
APP = "add_executable(app main.c)\ntarget_link_libraries(app PRIVATE kernels)\n"
MAIN = """
#include <stdio.h>
double exp_approx(double);
int main(void) { printf("%.17g", exp_approx(1)); }
"""


class Work(NamedTuple):
    """What one build did."""

    cfgen_runs: int
    compiled: list[str]


class Project:
    """The recipe and a program, with a `cfgen` that counts its runs."""

    def __init__(self, folder: Path, generator: str) -> None:
        self.folder, self.tree, self.log = folder, folder / "build tree", folder / "runs"
        (recipe,) = (text for language, text in blocks(ROOT / "docs/ci.md") if language == "cmake")
        (folder / "CMakeLists.txt").write_text(recipe + APP)
        (folder / "main.c").write_text(MAIN)
        (folder / "cfgen.toml").write_text(MANIFEST)
        real = shlex.join([sys.executable, "-m", "cfgen"])
        script = folder / "bin" / "cfgen"
        script.parent.mkdir()
        script.write_text(f'#!/bin/sh\necho >> {shlex.quote(str(self.log))}\nexec {real} "$@"\n')
        script.chmod(0o755)
        options = [f"-DCMAKE_PROGRAM_PATH={script.parent}", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON"]
        compilers.call("cmake", "-G", generator, "-B", self.tree, *options, cwd=folder)

    def build(self) -> Work:
        self.log.write_text("")
        printed = compilers.call("cmake", "--build", self.tree, cwd=self.folder)
        objects = [line for line in printed.splitlines() if "Building C object" in line]
        names = sorted(line.rpartition("/")[2].partition(".")[0] for line in objects)
        return Work(self.log.read_text().count("\n"), names)

    def run(self) -> float:
        (app,) = self.tree.rglob("app")
        return float(compilers.call(app, cwd=self.folder))


@pytest.mark.parametrize(
    ("generator", "tool"),
    [
        ("Unix Makefiles", "make"),
        pytest.param("Ninja", "ninja", marks=pytest.mark.slow),
        ("Ninja Multi-Config", "ninja"),
    ],
)
def test_the_recipe_does_what_is_needed_and_no_more(
    generator: str, tool: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    for name in ("cmake", "gcc", tool):
        compilers.tool(name)
    for name in [name for name in os.environ if name.startswith("CMAKE_") or name == "CFLAGS"]:
        monkeypatch.delenv(name)
    project, manifest = Project(tmp_path, generator), tmp_path / "cfgen.toml"
    assert project.build() == Work(0, ["exp", "gamma", "main"])
    first = project.run()
    assert first == pytest.approx(2.71828, abs=1e-3)
    for entry in json.loads((project.tree / "compile_commands.json").read_text()):
        assert " -O" in entry["command"] or entry["file"].endswith("main.c")

    manifest.write_text(MANIFEST + "# no kernel changes\n")
    assert [project.build(), project.build()] == [Work(1, []), Work(0, [])]

    manifest.write_text(MANIFEST.replace("m = 4", "m = 5"))
    assert [project.build(), project.build()] == [Work(1, ["exp"]), Work(0, [])]
    assert project.run() != first

    (project.tree / "kernels/gamma.c").unlink()
    assert [project.build(), project.build()] == [Work(1, ["gamma"]), Work(0, [])]

    manifest.write_text("no manifest")
    for _ in range(2):  # a failure is not forgotten
        done = subprocess.run(["cmake", "--build", project.tree], capture_output=True, check=False)
        assert (done.returncode != 0, b"not valid TOML" in done.stderr + done.stdout) == (
            True,
            True,
        )
