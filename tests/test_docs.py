import re
import subprocess
import sys
from pathlib import Path

import grimp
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


def test_the_table_of_trusted_code_names_all_that_the_checkers_import():
    section = (ROOT / "docs/proofs.md").read_text("utf-8").split("## The trusted code")[1]
    named = set()
    for folder, modules in re.findall(r"(?m)^\|.*\| `([\w./]+)/` \| (.*) \|$", section):
        names = re.findall(r"`(\w+)`", modules) or ["*"]
        found = [sorted((ROOT / "cfgen" / folder).glob(f"{name}.py")) for name in names]
        assert all(found), modules
        named |= {path.resolve() for paths in found for path in paths}
    graph = grimp.build_graph("cfgen", exclude_type_checking_imports=True, cache_dir=None)
    imported = graph.find_upstream_modules("cfgen.proof", as_package=True)
    imported |= graph.find_descendants("cfgen.proof")
    paths = {(ROOT / name.replace(".", "/")).with_suffix(".py").resolve() for name in imported}
    assert {path for path in paths if path.exists()} - named == set()
