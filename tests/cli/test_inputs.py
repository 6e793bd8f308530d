import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cfgen
from cfgen.problem.parser import parse_function as parse

INPUTS = json.loads((Path(__file__).parents[1] / "data" / "inputs.json").read_text("utf-8"))
TOKENS = [
    *(
        "x y t pi π e 0 1 2.5 1e400 1e-400 0x1p3 1b-1 .5d0 sin exp log besselj gamma pow np. f(x)="
    ).split(),
    *"+ - − * / ^ ** .^ ² ( ) [ ] { } , ; | ! _ ' \" \\ # : . √ ·".split(),
    " ",
]


@pytest.mark.parametrize("spellings", INPUTS["typed"], ids=lambda spellings: spellings[0])
def test_spellings_give_one_approximant(cli, spellings):
    reports = [json.loads(cli(f"fit {each} --json").out) for each in spellings]
    first, *others = ([float(c) for c in report["numerator"]] for report in reports)
    for other in others:
        assert other == pytest.approx(first, rel=1e-12, abs=1e-14)


@pytest.mark.parametrize("case", INPUTS["refusals"], ids=lambda case: case["args"])
def test_refusals_name_the_cause(cli, case):
    status, out, err = cli(f"fit {case['args']}")
    assert (status, out) == (2, "")
    assert [word for word in case["says"] if word not in err] == []


@settings(max_examples=600)
@given(st.lists(st.sampled_from(TOKENS), max_size=10).map("".join) | st.text(max_size=20))
def test_any_text_is_refused_or_read_as_it_prints(text):
    try:
        expression = parse(text)
    except cfgen.InputError as error:
        assert str(error)
    else:
        assert str(parse(str(expression))) == str(expression)


@pytest.mark.parametrize(
    "arguments",
    [
        f"'{'(' * 3000}x{')' * 3000}' --interval 0 1 -m 3",
        f"{'x+' * 20000}x --interval 0 1 -m 3",
        "exp --interval 0 1 -m 3 -n 61",
        "exp --interval 0 1 -m 3 --method cf --terms 100001",
        "exp --interval 0 1 --ulp 1 --max-pieces 4097",
    ],
    ids=["nesting", "length", "degree", "terms", "pieces"],
)
def test_limits_are_named(cli, arguments):
    status, _, err = cli(f"build {arguments}")
    assert status == 2
    assert any(limit in err.replace(",", "") for limit in ("60", "10000", "4096"))


@pytest.mark.parametrize(
    "line",
    [
        "build 'sign(x)' --interval -1 -0.01 --interval 0.01 1 -m 15",
        "fit exp --interval=0:1 -m 3 --interval [1, 2]",
        "fit exp --disk 0 1 --disk=0,2 -m 3",
        "table exp --interval 0..1 --interval=0 1 -m 3",
        "verify k.c --interval 0 1 --interval 1 2",
    ],
)
def test_a_second_domain_is_refused(cli, line):
    status, out, err = cli(line)
    assert (status, out) == (2, "")
    assert "more than once" in err


def test_the_last_of_another_repeated_flag_wins_with_a_warning(cli):
    status, _, err = cli(
        "fit exp --interval 0 1 -m2 -m 3 --json --json -o a --output=b --fix 0=1 --fix 1=1"
    )
    warned = [line.split()[1] for line in err.splitlines() if line.startswith("warning")]
    assert (status, sorted(warned)) == (0, ["--json", "--output", "-m"])
    assert [path.name for path in Path().iterdir()] == ["b"]
    assert json.loads(Path("b").read_text())["m"] == 3


@pytest.mark.parametrize(
    ("shared", "own", "cause"),
    [
        ("", "interval = [0, 1]\nmax-pieces = 1\nmax_pieces = 2", "given twice"),
        ("", "interval = [0, 1]\n--interval = [1, 2]", "given twice"),
        ("interval = [0, 1]\n[defaults]\ninterval = [1, 2]", "", "given twice"),
        ("", "interval = [0, 1, 2, 3]", "two endpoints"),
        ("", "interval = '0:1, 2:3'", "two endpoints"),
        ("", "interval = [[0, 1], [2, 3]]", "not a number"),
        ("", "disk = [0, 1, 2]", "radius"),
    ],
)
def test_a_manifest_drops_nothing_in_silence(cli, shared, own, cause):
    kernel = "[[kernel]]\nfunction = 'exp'\nm = 3\noutput = 'k.c'"
    Path("cfgen.toml").write_text(f"{shared}\n{kernel}\n{own}\n")
    status, _, err = cli("make")
    assert (status, Path("k.c").exists()) == (2, False)
    assert cause in err
