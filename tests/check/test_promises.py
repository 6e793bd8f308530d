"""What `verify` checks beside the figures, and how it reports a failure of its tools."""

import json
import math
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

import cfgen
from cfgen.check.read_subject import read_subject
from cfgen.languages.claim import claim_lines, read_claim
from tests import compilers
from tests.check.test_verify import edit
from tests.closeness import close_to

SMALL = "build exp --interval 0.5 0.51 -m 2 --dtype float32"


@pytest.fixture(autouse=True)
def needs_compilers():
    compilers.tool("gcc")
    compilers.tool("gfortran")


@pytest.mark.parametrize(
    ("new", "flags"),
    [
        ("core(x == y ? y[0] : x[i])", ""),
        ("core(x[i]) + (x == y && x[i] == 0x1.02468ap-1f)", "--exhaustive"),
    ],
)
def test_a_broken_loop_in_place_fails(cli, new, flags):
    cli(f"{SMALL} -o k.c")
    edit(Path("k.c"), r"core\(x\[i\]\)", new)
    status, out, _ = cli(f"verify k.c {flags}")
    assert (status, "in-place loop copy" in out) == (1, True)


@pytest.mark.parametrize("outside", ["clamp", "nan"])
@pytest.mark.parametrize("suffix", [".c", ".f90", ".py"])
def test_a_guard_that_ends_one_number_late_fails(cli, outside, suffix):
    path = Path(f"k{suffix}")
    line = f"build x --interval 1 1.0001 -m 1 --dtype float32 --outside {outside} -o {path}"
    assert cli(f"{line} --verify").status == 0
    edit(path, r"(?i)(last = )(\w+?)(?=;|_int|\n)", lambda m: f"{m[1]}{int(m[2], 0) + 1}")
    status, out, _ = cli(f"verify {path}")
    assert (status, f"--outside {outside} promises" in out) == (1, True)


def test_a_clamp_that_loses_nan_fails(cli):
    cli(f"{SMALL} --outside clamp -o k.c")
    edit(Path("k.c"), r"\| nan_bits", "| (nan_bits & 0)")
    status, out, _ = cli("verify k.c")
    assert (status, "at nan" in out) == (1, True)


@pytest.mark.parametrize("outside", ["unchecked", "clamp", "nan"])
def test_the_guard_is_known_without_its_key(cli, outside):
    """Release 0.1.0 wrote none."""
    cli(f"{SMALL} --outside {outside} -o k.c")
    text = Path("k.c").read_text()
    record = read_claim(text, "k.c")
    assert record.pop("outside", "unchecked") == outside
    claim = "\n// ".join(claim_lines(record))
    Path("k.c").write_text(re.sub(r"(?s)cfgen-claim.*cfgen-end \w+", claim, text))
    assert read_subject(Path("k.c")).outside == outside


def test_a_narrower_interval_leaves_the_guard_where_it_is(cli):
    cli("build exp --interval 0 1 -m 2 --outside nan -o k.c")
    assert cli("verify k.c --interval 0.25 0.5").status == 0


@pytest.mark.parametrize("outside", ["clamp", "nan"])
@pytest.mark.parametrize(
    ("problem", "said", "limit"),
    [
        ("exp --interval 0 inf --ulp 4", "inf->inf", math.inf),
        ("exp --interval -inf inf --ulp 4", "-inf->0.0", math.inf),
        ("'(2*x+1)/(x+1)' --interval 0 inf -m 1 -n 1", "inf gets about 2.", 2),
    ],
)
def test_the_header_says_what_infinity_gets(cli, problem, said, limit, outside):
    cli(f"build {problem} --dtype float32 --outside {outside} --name k -o k.py")
    text, module = Path("k.py").read_text(), {}
    exec(text, module)
    assert module["k"](math.inf) == close_to(limit)
    assert said in text.replace("\n#", "")
    assert read_subject(Path("k.py")).served[1] == math.inf


def test_a_guard_that_stops_infinity_fails(cli):
    cli("build '1/(x+1)' --interval 0 inf -m 1 -n 1 --dtype float32 --outside nan -o k.c")
    edit(Path("k.c"), "last = 0x7f800000", "last = 0x7f7fffff")
    status, out, _ = cli("verify k.c")
    assert (status, "gives nan at inf" in out) == (1, True)


@pytest.mark.parametrize("compiler", ["false", "true", "no-such-cc"])
def test_junit_is_written_when_a_tool_fails(cli, compiler, monkeypatch):
    cli(f"{SMALL} -o k.c")
    monkeypatch.setenv("CC", compiler)
    status, out, _ = cli("verify k.c k.c --junit out.xml --json")
    assert (status, json.loads(out)["passed"]) == (2, False)
    assert len(ElementTree.parse("out.xml").findall(".//error")) == 2


def test_junit_is_written_when_the_run_breaks_off(cli, monkeypatch):
    def exhausted(*_, **__):
        raise MemoryError

    monkeypatch.setattr(cfgen.api, "verify", exhausted)
    with pytest.raises(MemoryError):
        cli("verify a.c b.c --junit out.xml")
    assert len(ElementTree.parse("out.xml").findall(".//error")) == 2


@pytest.mark.parametrize("outside", ["clamp", "nan"])
def test_a_guard_leaves_the_nan_of_a_period_at_infinity(cli, outside):
    line = f"build sinpi --dtype float32 --ulp 4 --outside {outside} -o k.c --verify"
    assert cli(line).status == 0
