import mpmath as mp
import numpy as np
import pytest
import sympy
from flint import ctx

import cfgen
from tests.closeness import close_to


def test_approximant_evaluates_in_every_form(capfd):
    r = cfgen.fit("exp", (0, 1), m=4, n=2)
    x = np.linspace(0, 1, 12).reshape(3, 4)
    assert np.abs(r(x) - np.exp(x)).max() == close_to(r.error, rel=1e-5)
    assert float(r.to_sympy().subs("x", 0.5)) == close_to(r(0.5), rel=1e-15)
    assert float(abs(r(mp.mpf(0)) - 1)) == close_to(r.error, rel=1e-6)
    assert capfd.readouterr() == ("", "")


def test_poles_and_residues():
    r = cfgen.fit("3/(x-2) + 1/(x^2+4)", (-1, 1), m=2, n=3)
    assert r.poles == close_to([-2j, 2j, 2])
    assert r.residues == close_to([0.25j, -0.25j, 3])


def test_sympy_target_and_endpoints():
    t = sympy.Symbol("t")
    from_sympy = cfgen.fit(sympy.sin(t) / t, (0, sympy.pi / 2), m=4)
    assert from_sympy.numerator == cfgen.fit("sin(x)/x", "0:pi/2", m=4).numerator


def test_flints_settings_are_left_alone():
    before = ctx.prec, ctx.cap
    cfgen.build("gamma", (1, 2), m=6, n=6)
    assert (ctx.prec, ctx.cap) == before


def test_unknown_keyword():
    with pytest.raises(cfgen.InputError, match="did you mean dtype"):
        cfgen.build("exp", (0, 1), m=1, dtpye="float32")
