"""`verify` runs each copy of the array form, on every short length, between guard pages."""

import json
import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import cfgen
from cfgen.check.forms import LONGEST, short_array_indices
from tests import compilers


@pytest.fixture(autouse=True)
def in_empty_folder(cli):
    compilers.tool("gcc")


@cache
def source(lang="c", **options):
    """A kernel on so few numbers that its check is quick."""
    options = {"interval": (0.5, 0.5001), "m": 2, "dtype": "float32", **options}
    return cfgen.build("exp", name="k", **options).source(lang)


def with_fault(text, function, fault):
    """`function` runs as it did, and then runs `fault`."""
    parameters = "(const float *x, float *y, size_t n)"
    head = f"void {function}{parameters}\n{{"
    assert text.count(head) == 1
    call = f"{head}\n    {function}_sound(x, y, n);\n    {fault}\n}}\n"
    start = text.index(head)
    end = text.index("\n}\n", start) + 3
    features = re.search(r"__attribute__\(\(target.*\n(?=static $)", text[:start])
    sound = text[start:end].replace(function, f"{function}_sound", 1)
    return f"{text[:start]}{sound}{features[0] if features else ''}static {call}{text[end:]}"


def verified(text, name="k.c", **options):
    Path(name).write_text(text)
    return cfgen.verify(name, **options)


def copies(result):
    return {each["name"]: each for each in result.report["copies"]}


def can_run(name):
    """Whether the processor has what the copy needs, as Linux tells it."""
    needs = {"loop": [], "avx2": ["avx2", "fma"], "avx512": ["avx512dq", "avx512vl", "fma"]}
    info = Path("/proc/cpuinfo")
    if not info.exists():
        pytest.skip("the processor's features are not known")
    return set(needs[name]) <= set(info.read_text().split())


@pytest.mark.parametrize(
    ("target", "names"),
    [("portable", ["loop", "avx2", "avx512"]), ("avx2", ["loop", "avx2"])],
)
def test_the_report_lists_the_copies(cli, target, names):
    Path("k.c").write_text(source(target=target))
    status, out, _ = cli("verify k.c --json --cflags '-O2 -std=c99 -Wall -Wextra -Werror'")
    (report,) = json.loads(out)["files"]
    assert status == 0
    assert [(each["name"], each["ran"]) for each in report["copies"]] == [
        (name, can_run(name)) for name in names
    ]
    assert f"that ran: {', '.join(filter(can_run, names))}" in report["message"]


def test_copies_that_are_switched_off_are_not_said_to_have_run():
    result = verified(source(), cflags="-O2 -DCFGEN_PLAIN")
    assert result.passed
    assert [each["ran"] for each in copies(result).values()] == [True, False, False]
    assert "the avx2 copy was not run: CFGEN_PLAIN" in str(result)


def test_a_copy_that_the_processor_lacks_is_not_run():
    lacking = "#define __builtin_cpu_supports(feature) 0\n"
    text = with_fault(source(), "k_avx2", "__builtin_trap();")
    result = verified(text.replace("#include <float.h>", lacking + "#include <float.h>"))
    assert (result.passed, copies(result)["avx2"]["ran"]) == (True, False)
    assert "the avx2 copy was not run" in str(result)


def test_a_released_file_has_no_copies():
    result = cfgen.verify(Path(__file__).parents[1] / "data/made_by_0.1.0/rational.c")
    assert (result.passed, result.report["copies"], "copy" in str(result)) == (True, [], False)


def test_only_a_function_of_two_arrays_and_a_length_is_a_copy():
    more = "void k_neon(float *x) { *x = 0; }\n// void k_neon(float *x, float *y, int n) {}\n"
    assert "neon" not in copies(verified(source() + more))


@pytest.mark.parametrize("name", ["loop", "avx2", "avx512"])
def test_one_wrong_copy_fails_if_it_can_be_run(name):
    result = verified(with_fault(source(), f"k_{name}", "if (n) y[0] += 1e-3f;"))
    assert result.passed != can_run(name)
    assert f"{name} copy" in str(result)
    assert result.passed or result.report["worst"]["form"] == name


@pytest.mark.parametrize(
    ("fault", "shown"),
    [
        ("if (n == 67) y[66] += 1e-3f;", "loop copy at length 67"),
        ("if (n == 3 && x == y) y[1] = 0;", "in-place loop copy at length 3"),
        ("if (n == 32 && (size_t)y % 16) y[0] = 0;", "loop copy at length 32"),
        ("if (n == 0) y[0] = 0;", "loop copy at length 0 writes or reads past the end of y"),
        ("if (n == 9) y[n] = 0;", "loop copy at length 9 writes or reads past the end of y"),
        ("if (n == 9) y[-1] = 0;", "loop copy at length 9 writes outside the n elements"),
        ("if (n == 70) (void)((const volatile float *)x)[n];", "length 70 reads past the end"),
        ("if (n == 5) (void)((const volatile float *)x)[-1];", "length 5 reads before the start"),
        ("if (n == 2 && x != y) *(float *)x = 0;", "loop copy at length 2 writes to x"),
        ("if (n == 17) __builtin_trap();", "loop copy at length 17 failed when run"),
        ("if (n == 17) __builtin_exit(0);", "loop copy ended the process"),
    ],
)
def test_a_fault_at_one_length_is_named(fault, shown):
    result = verified(with_fault(source(), "k_loop", fault), cflags="-O1")
    assert not result.passed
    assert shown in str(result)


def test_a_crash_leaves_the_later_copies_unrun():
    result = verified(with_fault(source(), "k_loop", "__builtin_trap();"))
    assert [each["ran"] for each in copies(result).values()] == [True, False, False]


def test_a_fault_of_the_choice_is_the_array_forms():
    head = "void k_array(const float *x, float *y, size_t n)\n{"
    result = verified(source().replace(head, head + " if (n == 1) return;"))
    assert (result.passed, "array form at length 1" in str(result)) == (False, True)


@pytest.mark.parametrize(
    ("options", "argument", "shown"),
    [
        ({"outside": "nan"}, "x[n] > 1", "--outside nan promises"),
        ({"outside": "clamp"}, "x[n] > 1", "--outside clamp promises"),
        ({"interval": ("-inf", "inf"), "m": None, "ulp": 4}, "x[n] != x[n]", "at nan, not nan"),
    ],
)
def test_promises_hold_in_each_tail(options, argument, shown):
    fault = f"if (n == 33 && x != y) while (n--) if ({argument}) y[n] = 7;"
    result = verified(with_fault(source(**options), "k_loop", fault))
    assert not result.passed
    assert re.search(f"loop copy at length 33 gives 7.0 .*{shown}", str(result))


@pytest.mark.parametrize("name", ["loop", "avx2"])
def test_exhaustive_runs_each_copy(name):
    # The fault is for one argument, and only far into an array.
    fault = "if (x != y) for (size_t i = 1000; i < n; i++) y[i] += x[i] == 0x1.024f8ap-1f;"
    text = with_fault(source(interval=(0.5, 0.51)), f"k_{name}", fault)
    result = verified(text, exhaustive=True)
    assert result.passed != can_run(name)
    assert result.passed or f"(0x1.024f8a0000000p-1), {name} copy" in str(result)


def test_a_fortran_tail_is_run():
    compilers.tool("gfortran")
    end = "end subroutine k_array"
    assert end in source("fortran")
    text = source("fortran").replace(end, f"if (size(y) == 19) y(19) = 0\n{end}")
    result = verified(text, "k.f90")
    assert (result.passed, "array form at length 19" in str(result)) == (False, True)


def test_a_disk_kernel_is_run_on_short_arrays():
    text = cfgen.build("exp", disk=(0, 1), m=3, name="k").source("c")
    result = verified(text)
    assert (result.passed, copies(result)["loop"]["ran"]) == (True, True)


@pytest.mark.parametrize("count", [1, 5, 17, 20_000])
def test_the_short_arrays_hold_every_argument(count):
    rounds = short_array_indices(count).reshape(-1, sum(range(LONGEST + 1)))
    assert np.array_equal(np.unique(rounds), np.arange(count))
    assert count > 5 or all(len(set(place)) == count for place in rounds.T)
