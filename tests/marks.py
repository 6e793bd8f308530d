"""Marks for single cases of a parametrised test."""

import pytest


def slow_where(is_slow, cases):
    """The cases, of which those that take longest run only with CFGEN_ALL_TESTS=1."""
    return [pytest.param(case, marks=[pytest.mark.slow] * bool(is_slow(case))) for case in cases]
