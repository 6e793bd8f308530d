import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests import compilers

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"(?ms)^```(\w+)\n(.*?)^```", page.read_text("utf-8"))


@pytest.mark.parametrize(
    "name", ["README.md", "docs/tutorial.md", "docs/ci.md", "docs/small-formats.md"]
)
def test_what_a_page_shows_runs(cli, name):
    compilers.tool("gfortran")
    printed = ""
    for language, text in blocks(ROOT / name):
        if language == "toml":
            Path("cfgen.toml").write_text(text)
        elif language == "python":
            subprocess.run([sys.executable, "-c", text], check=True)
        elif language == "c":
            assert [
                line for line in text.splitlines() if line not in printed and "..." not in line
            ] == []
        for line in re.findall(r"(?m)(?:^|# )cfgen (.*)", text) if language == "sh" else ():
            status, out, err = cli(line)
            assert status == 0, err
            printed += out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https:)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("command", ["fit", "build", "verify", "prove", "make", "table", "bench"])
def test_the_reference_has_every_flag(cli, command):
    flags = set(re.findall(r"--[a-z][a-z-]+", cli(f"{command} --help").out)) - {"--help"}
    assert flags
    assert flags <= set(re.findall(r"--[a-z-]+", (ROOT / "docs/reference.md").read_text("utf-8")))
