from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "generated_examples"
FILES = sorted(path for path in EXAMPLES.rglob("*") if path.suffix in (".c", ".py", ".f90"))


def test_there_are_examples_in_each_language():
    assert {path.suffix for path in FILES} == {".c", ".py", ".f90"}


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_example_is_what_its_command_makes(path, cli):
    text = path.read_text()
    command = next(line for line in text.splitlines() if "cfgen build" in line)
    assert cli(command.partition("cfgen ")[2]).out == text
