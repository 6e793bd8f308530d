import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

MANIFEST = """# réglages
[defaults]
interval = [0, 1]
m = 3

[[kernel]]
function = "exp"
output = ["données/a.c", "a.py"]
report = "a.json"

[[kernel]]
function = "cos"
max-pieces = 1
tol = 1e-3
output = "b.f90"
"""
FILES = ("données/a.c", "a.py", "a.json", "b.f90")


def save(text, encoding="utf-8"):
    Path("cfgen.toml").write_bytes(text.encode(encoding))


def snapshot():
    return {
        path: path.read_bytes()
        for path in Path().rglob("*")
        if path.is_file() and path.name != "cfgen.toml"
    }


@pytest.fixture
def made(cli):
    save(MANIFEST)
    assert cli("make").status == 0
    assert set(snapshot()) == set(map(Path, FILES))
    return snapshot()


def test_what_is_current_is_skipped(cli, made):
    assert cli("make").err.strip() == "4 current"
    assert cli("make --check").status == 0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_manifests_as_people_save_them(cli, made, encoding):
    save(MANIFEST.replace("\n", "\r\n"), encoding)
    assert cli("make --check").status == 0


def test_accented_paths_in_an_ascii_locale(made):
    env = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    subprocess.run([sys.executable, "-m", "cfgen", "make", "--force"], env=env, check=True)
    assert snapshot() == made


@pytest.mark.parametrize(
    ("state", "change"),
    [
        ("missing", lambda: Path("a.py").unlink()),
        ("edited", lambda: Path("a.py").write_text(Path("a.py").read_text() + "x = 1\n")),
        ("stale", lambda: save(MANIFEST.replace("m = 3", "m = 4"))),
    ],
)
def test_check_writes_nothing_and_make_mends(cli, made, state, change):
    change()
    before = snapshot()
    status, _, err = cli("make --check")
    assert (status, f"{state:8}a.py" in err, snapshot()) == (1, True, before)
    assert (cli("make").status, cli("make --check").status) == (0, 0)


def test_a_failing_kernel_does_not_stop_the_others(cli):
    save(MANIFEST.replace('"exp"', '"log"'))
    status, _, err = cli("make")
    assert (status, "unbounded" in err, list(snapshot())) == (2, True, [Path("b.f90")])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("max-pieces", "max-peices", "max-pieces"),
        ("b.f90", "../b.f90", "manifest's folder"),
        ("b.f90", "a.py", "another output"),
        ("m = 3", "m = ", "line 4"),
        ("m = 3", "m =\u00a03", "no-break space"),
        ("[defaults]", "format = 2\n[defaults]", "newer cfgen"),
    ],
)
def test_a_bad_manifest_builds_nothing(cli, old, new, message):
    save(MANIFEST.replace(old, new))
    status, _, err = cli("make")
    assert (status, message in err, snapshot()) == (2, True, {})


@pytest.mark.parametrize("command", ["make", "build cos --interval 0 1 -m 3 -o b.f90"])
def test_a_file_of_the_user_needs_force(cli, command):
    save(MANIFEST)
    Path("b.f90").write_text("! mine\n")
    status, _, err = cli(command)
    assert (status, "--force" in err, Path("b.f90").read_text()) == (2, True, "! mine\n")
    assert cli(f"{command} --force").status == 0
    assert "cos_approx" in Path("b.f90").read_text()


@pytest.mark.parametrize(
    ("owner", "call", "code"), [(os, "fsync", errno.ENOSPC), (Path, "replace", errno.EACCES)]
)
def test_a_failed_write_leaves_the_earlier_files(cli, made, monkeypatch, owner, call, code):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    save(MANIFEST.replace("m = 3", "m = 4"))
    monkeypatch.setattr(owner, call, fail)
    status, _, err = cli("make")
    assert (status, os.strerror(code) in err, snapshot()) == (2, True, made)


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_a_make_stopped_in_mid_write_leaves_the_earlier_files(cli, made, how):
    save(MANIFEST.replace("m = 3", "m = 4"))
    script = (
        "import os, signal, sys; from cfgen.cli.main import run;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        f"os.fsync = lambda _: os.kill(os.getpid(), {how:d}); sys.exit(run(['make']))"
    )
    ran = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=False
    )
    assert (ran.returncode in (-signal.SIGKILL, 130), "Traceback" in ran.stderr) == (True, False)
    assert {path: path.read_bytes() for path in made} == made
    assert (cli("make").status, cli("make --check").status) == (0, 0)
