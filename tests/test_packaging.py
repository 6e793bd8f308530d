"""An editable install hides what a wheel would lack."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
SETUPTOOLS = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]


def test_every_package_is_listed():
    folders = [path.parent.relative_to(ROOT) for path in (ROOT / "cfgen").rglob("*.py")]
    found = {".".join(folder.parts) for folder in folders}
    assert set(SETUPTOOLS["packages"]) == found | {"cfgen.templates"}


def test_every_data_file_is_listed():
    patterns = ["*.py", "*.pyc", ".*", *SETUPTOOLS["package-data"]["*"]]
    files = [path for name in ("cfgen", "templates") for path in (ROOT / name).rglob("*")]
    assert [path for path in files if path.is_file() and not any(map(path.match, patterns))] == []
