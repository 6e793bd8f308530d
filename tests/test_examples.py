import shutil
from pathlib import Path

import pytest

import cfgen

EXAMPLES = Path(__file__).parents[1] / "generated_examples"


@pytest.mark.parametrize("folder", [EXAMPLES, EXAMPLES / "math"], ids=lambda path: path.name)
def test_examples_are_what_their_manifest_makes(folder, tmp_path):
    assert {made.state for made in cfgen.make(folder, check=True)} == {"current"}
    shutil.copy(folder / "cfgen.toml", tmp_path)
    for made in cfgen.make(tmp_path):
        assert made.path.read_text() == (folder / made.path.name).read_text()


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*_unit.*")), ids=lambda path: path.name)
def test_example_is_what_its_command_makes(path, cli):
    text = path.read_text()
    command = next(line for line in text.splitlines() if "cfgen build" in line)
    assert cli(command.partition("cfgen ")[2]).out == text
