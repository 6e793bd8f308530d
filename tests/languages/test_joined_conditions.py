"""Each language spells "this condition or that one", be it rare or not."""

from pathlib import Path

import numpy as np
import pytest

from cfgen.formats import FORMATS, Format
from cfgen.program.builder import Builder
from cfgen.program.interpreter import run
from cfgen.program.ops import Program
from cfgen.program.rare import rare_condition
from tests import compilers
from tests.languages.test_sqrt import kernel_of


def halved_outside(dtype: Format, *, is_rare: bool) -> Program:
    """x/2 below -1, above 2 and at 1/4; else x*x. The first condition is read again afterwards."""
    builder = Builder(dtype.name)
    x = builder.x
    below = x.less(-1).named("below")
    outside = (below | (x.like(2).less(x) | x.equals(0.25))).named("outside")
    if is_rare:
        outside = outside.rarely()
    chosen = outside.select(x * 0.5, x * x).named("chosen")
    return builder.finish(below.select(-chosen, chosen))


@pytest.mark.parametrize("is_rare", [False, True], ids=["plain", "rare"])
@pytest.mark.parametrize("dtype", FORMATS.values(), ids=FORMATS)
@pytest.mark.parametrize("lang", ["python", "fortran"])
def test_either_condition_selects(lang: str, dtype: Format, is_rare: bool, tmp_path: Path) -> None:
    program = halved_outside(dtype, is_rare=is_rare)
    assert (rare_condition(program) is not None) == is_rare
    # Some blocks hold no such argument, some hold one, and the last few elements hold two.
    x = np.linspace(0.5, 2, 1029).astype(dtype.name)
    x[[300, 767, 1025, 1028]] = -3, 0.25, 5, -7
    for points in (x, x[:300]):
        expected = np.where((points > 2) | (points == 0.25), points / 2, points * points)
        expected = np.where(points < -1, -points / 2, expected)
        assert run(program, points).tolist() == expected.tolist()
        for y in compilers.outputs(kernel_of(program), lang, points, tmp_path):
            assert y.tolist() == expected.tolist()
