"""`--runner`, which runs what a cross compiler built."""

import platform
import shlex
from pathlib import Path

import pytest

import cfgen
from tests import compilers
from tests.check.test_copies import copies, source, verified, with_fault

BUILD = "build exp --interval 0.5 0.5001 -m 2 --dtype float32"
IS_ARM = platform.machine() in ("aarch64", "arm64")


@pytest.fixture(autouse=True)
def in_empty_folder(cli):
    compilers.tool("gcc")


@pytest.fixture
def runner(monkeypatch):
    """What runs AArch64 code, with CC set to build that."""
    if IS_ARM:
        return "env"
    monkeypatch.setenv("CC", compilers.tool("aarch64-linux-gnu-gcc"))
    compilers.tool("qemu-aarch64")
    return "qemu-aarch64"


def test_the_neon_copy_is_said_not_to_have_run_elsewhere():
    result = verified(source(target="neon"))
    assert (result.passed, copies(result)["neon"]["ran"]) == (True, IS_ARM)
    assert IS_ARM or all(word in str(result) for word in ("neon copy was not", "CC", "--runner"))


def test_every_input_goes_through_the_runner(runner):
    result = verified(source(target="neon"), runner=runner, exhaustive=True)
    assert (result.passed, result.report["exhaustive"]) == (True, True)
    assert [name for name, each in copies(result).items() if each["ran"]] == ["loop", "neon"]


def test_a_stray_read_of_the_neon_copy_fails(runner):
    text = with_fault(
        source(target="neon"), "k_neon", "if (n == 7) (void)((volatile float *)x)[n];"
    )
    result = verified(text, runner=runner)
    assert (result.passed, "neon copy at length 7 reads past" in str(result)) == (False, True)


def test_a_cross_compiled_program_needs_a_runner(cli, runner):
    Path("k.c").write_text(source())
    status, _, err = cli("verify k.c")
    assert (status, "--runner" in err) == ((0, False) if IS_ARM else (2, True))


@pytest.mark.parametrize(
    ("file", "command", "cause"),
    [
        ("k.c", "no-such-runner -x", "'no-such-runner', named by --runner, was not found"),
        ("k.c", "env 'A=1", "cannot read --runner"),
        ("k.c", "false", "the runner false cannot run"),
        ("k.c", "true", "without writing anything"),
        ("k.py", "env", "drop --runner"),
    ],
)
def test_a_bad_runner_exits_2(cli, file, command, cause):
    Path(file).write_text(source("c" if file == "k.c" else "python"))
    status, _, err = cli(f"verify {file} --runner {shlex.quote(command)}")
    assert (status, cause in err) == (2, True)


def test_a_runner_is_one_string():
    with pytest.raises(cfgen.InputError, match="one string"):
        verified(source(), runner=["env"])


def test_the_words_are_split_and_not_expanded(cli):
    script = Path("my runner")
    script.write_text('#!/bin/sh\nprintf %s "$1" > seen\nshift\nexec "$@"\n')
    script.chmod(0o755)
    command = shlex.quote("'./my runner' '$HOME; *'")
    assert cli(f"{BUILD} -o k.c --verify --runner {command}").status == 0
    assert Path("seen").read_text() == "$HOME; *"


def test_linking_falls_back_to_dynamic(monkeypatch):
    script = Path("cc")
    script.write_text('#!/bin/sh\ncase " $* " in *" -static "*) exit 1;; esac\nexec gcc "$@"\n')
    script.chmod(0o755)
    monkeypatch.setenv("CC", "./cc")
    assert verified(source(), runner="env").passed


@pytest.mark.parametrize(("value", "cause"), [('"false"', "runner false"), ("[1]", "one string")])
def test_a_manifest_takes_a_runner(cli, value, cause):
    Path("cfgen.toml").write_text(
        '[[kernel]]\nfunction = "exp"\ninterval = [0, 1]\nm = 2\noutput = "k.c"\n'
        f"verify = true\nrunner = {value}\n"
    )
    status, _, err = cli("make")
    assert (status, cause in err, Path("k.c").exists()) == (2, True, False)
