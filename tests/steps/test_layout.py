import pytest

import cfgen
from tests.closeness import close_to


def test_a_far_interval_is_centred():
    report = cfgen.build("log", (1000, 1001), m=4).report
    assert 1000 <= report["pieces"][0]["center"] <= 1001
    assert report["measured"]["ulp"] < 1


def test_high_degree_gets_clenshaw_and_horner_a_warning():
    auto, horner = (
        cfgen.build("max(x,0)", (-1, 1), m=63, scheme=scheme).report
        for scheme in ("auto", "horner")
    )
    assert (auto["scheme"], auto["warnings"]) == ("clenshaw", [])
    assert auto["measured"]["error"] == close_to(0.002259063, rel=1e-5)
    assert horner["measured"]["error"] > 1
    assert f"{horner['measured']['error']:.3g}" in horner["warnings"][0]


def test_coefficients_out_of_range_get_a_scaled_variable():
    report = cfgen.build("exp(x/1e30)", (0, "1e30"), m=8, dtype="float32").report
    assert report["pieces"][0]["scale"] < 1e-29
    assert report["measured"]["ulp"] < 3


@pytest.mark.parametrize("scheme", ["horner", "clenshaw"])
@pytest.mark.parametrize("end", ["1e39", "1e50"])
def test_an_interval_beyond_the_dtype_is_refused_as_such(end, scheme):
    with pytest.raises(cfgen.InputError, match="beyond the range of float32"):
        cfgen.build(f"exp(x/{end})", (0, end), m=3, dtype="float32", scheme=scheme)
