"""Approximate equality that can fail for numbers of any size."""

import pytest


def close_to(expected, rel=1e-6):
    """Within a relative tolerance. pytest's `approx` also lets any difference below 1e-12 pass."""
    return pytest.approx(expected, rel=rel, abs=0)
