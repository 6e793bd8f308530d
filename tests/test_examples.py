import shutil
from pathlib import Path

import pytest

import cfgen

EXAMPLES = Path(__file__).parents[1] / "generated_examples"
# Rebuilding every whole function would take minutes, so these stand for the rest.
_WHOLE = "math/exp math/log math/sin math/asin math/expm1 math/cbrt math/tgamma statistics/ndtri"
REBUILT = [*sorted(EXAMPLES.glob("*_unit.*")), *(EXAMPLES / f"{k}.c" for k in _WHOLE.split())]


@pytest.mark.parametrize("name", [".", "math", "small", "statistics"])
def test_examples_are_current(name):
    assert {made.state for made in cfgen.make(EXAMPLES / name, check=True)} == {"current"}


def test_examples_are_what_their_manifest_makes(tmp_path):
    shutil.copy(EXAMPLES / "cfgen.toml", tmp_path)
    for made in cfgen.make(tmp_path):
        assert made.path.read_text() == (EXAMPLES / made.path.name).read_text()


@pytest.mark.parametrize("path", REBUILT, ids=lambda path: path.name)
def test_example_is_what_its_command_makes(path, cli):
    text = path.read_text()
    command = next(line for line in text.splitlines() if "cfgen build" in line)
    assert cli(command.partition("cfgen ")[2]).out == text
