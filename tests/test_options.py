from dataclasses import fields

import numpy as np
import pytest

import cfgen
from cfgen.options import (
    BuildOptions,
    ClaimOptions,
    FitOptions,
    Options,
    VerifyOptions,
    read_options,
)


@pytest.mark.parametrize(
    ("keywords", "record"),
    [((BuildOptions, FitOptions), Options), ((VerifyOptions,), ClaimOptions)],
)
def test_each_keyword_has_a_field(keywords, record):
    assert {each.name for each in fields(record)} == {
        key for each in keywords for key in each.__annotations__
    }


@pytest.mark.parametrize(
    ("given", "name"),
    [(float, "float64"), ("float", "float32"), (np.float32, "float32"), (" Double", "float64")],
)
def test_a_dtype_has_several_spellings(given, name):
    assert read_options({"dtype": given}).dtype.name == name


def test_the_command_repeats_what_was_given_in_one_order_and_spelling():
    """The seals of stored files depend on these words. A default is there only if it was given."""
    keywords = {
        "outside": "unchecked",
        "max_pieces": "1",
        "tol": "1e-3",
        "fma": False,
        "dtype": "f64",
        "exact_at": [],
        "fix": {1: 1},
        "parity": "ODD",
        "method": "best",
        "error": "abs",
        "n": 0,
    }
    source = cfgen.build("sin", (-1, 1), **keywords).source()
    assert (
        "cfgen build 'sin(x)' --interval -1 1 -n 0 --error absolute --method best --parity odd "
        "--fix 1=1 --dtype float64 --tol 0.001 --max-pieces 1 --outside unchecked "
        "--name sin_approx --lang c\n"
    ) in source


@pytest.mark.parametrize("domain", [{"interval": (0, 1), "outside": "nan"}, {"disk": (0, 1)}])
def test_a_report_holds_only_plain_data(domain):
    def kinds(value):
        if isinstance(value, dict):
            value = [*value, *(each for key, each in value.items() if key != "problem")]
        if isinstance(value, list):
            return {kind for each in value for kind in kinds(each)}
        return {type(value)}

    report = cfgen.build("exp", m=2, scheme="horner", method="cf", **domain).report
    assert kinds(report) <= {str, int, float, bool, type(None)}
