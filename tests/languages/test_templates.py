from itertools import pairwise
from pathlib import Path

import pytest

import cfgen

CUDA = Path(__file__).parents[2] / "docs" / "templates" / "cuda"


def test_the_cuda_example_qualifies_every_function():
    source = cfgen.build("exp", "-inf inf", dtype="float32", ulp=4, templates=CUDA).source("c")
    lines = source.splitlines()
    signatures = [line for line, following in pairwise(lines) if following == "{"]
    signatures = [line for line in signatures if "_probe(" not in line]  # it is never called
    assert len(signatures) == 7
    assert all("__device__" in line for line in signatures)
    assert "--use_fast_math" in source.partition("#include")[0]


@pytest.mark.parametrize("types", ["--dtype float16", "--dtype bfloat16 --out-dtype float16"])
def test_the_cuda_example_refuses_float16(cli, types):
    status, _, err = cli(f"build exp --interval 1 1.1 --ulp 1 {types} --templates {CUDA} -o k.cu")
    assert (status, "nvcc" in err, "failed" in err, Path("k.cu").exists()) == (
        2,
        True,
        False,
        False,
    )


@pytest.mark.parametrize(
    ("template", "message"),
    [("{% if %}", "kernel.c.j2"), ("{{ nmae }}", "nmae"), ("int f;", "header")],
)
def test_a_faulty_template_is_named(cli, template, message):
    Path("t").mkdir()
    Path("t/kernel.c.j2").write_text(template)
    status, _, err = cli("build exp --interval 0 1 -m 3 --templates t")
    assert (status, message in err) == (2, True)
